"""Training one sliding window."""

from dataclasses import dataclass
from math import prod

from edgehar.errors import InputError
from edgehar.features.fourier import Fourier
from edgehar.features.statistics import Statistics
from edgehar.methods import Method
from edgehar.methods.window import Window
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.framing import framing, window_features
from edgehar_host.fitting import CLASSIFIERS, fit
from edgehar_host.methods.fourier_forest import fit_fourier_forest
from edgehar_host.methods.recipe import Recipe, option
from edgehar_host.settings import check_choice, check_range

MOST_WINDOWS = 30_000
WINDOW_RANGE = (0.5, 60.0)


@dataclass(frozen=True, kw_only=True)
class WindowRecipe(Recipe):
    """Settings for the sliding-window baseline, which classifies the last `window` seconds.

    Args:
        preset: "paper" gives the naive baseline of the WMARM paper: a forest on Fourier features.
        window: The window in seconds, from 0.5 to 60. The default is 2.5, or 5 with the preset.
        classifier: "forest" (the default), "tree", "network" or "logistic".

    Example:
        >>> model = train(recordings, WindowRecipe(window=1, classifier="tree"), validate=False)
        >>> model.settings
        {'method': 'window', 'window': 1, 'classifier': 'tree'}
    """

    method = Window

    preset: str | None = option(
        str,
        "NAME",
        "'paper' is the baseline of the WMARM paper, a random forest on Fourier features",
    )
    window: float | None = option(
        float, "SECONDS", "from 0.5 to 60 (default: 2.5, or 5 with the preset)"
    )
    classifier: str | None = option(str, "KIND", f"{', '.join(CLASSIFIERS)} (default: forest)")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("preset", self.preset, ["paper"])
        check_range("window", self.window, *WINDOW_RANGE)
        check_choice("classifier", self.classifier, CLASSIFIERS)
        if self.preset and self.classifier:
            raise InputError("--preset paper always uses forests; leave out --classifier")

    def _framing(self, rate: int) -> tuple[int, int]:
        return framing(self.window or (5.0 if self.preset else 2.5), rate)

    def shortest_bout(self, rate: int) -> int:
        return prod(self._framing(rate))

    def fit(self, data: Dataset, seed: int) -> Method:
        frame_length, frames = self._framing(data.rate)
        shape = (len(data.classes), frame_length, frames)
        if self.preset:
            forest = fit_fourier_forest(data, frame_length, frames, seed)
            return Window(*shape, Fourier(len(data.channels)), forest)
        features = Statistics.for_rate(data.rate)
        windows, codes = data.pure_windows(frame_length * frames, frame_length, MOST_WINDOWS)
        inputs = window_features(features, windows, frame_length)
        classifier = fit(self.classifier or "forest", inputs, codes, len(data.classes), seed)
        return Window(*shape, features, classifier)
