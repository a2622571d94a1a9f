"""Training WMARM, ours and as published."""

from dataclasses import dataclass

from edgehar.errors import InputError
from edgehar.features.fourier import Fourier
from edgehar.features.statistics import Statistics
from edgehar.methods import Method
from edgehar.methods.wmarm import Wmarm
from edgehar.progress import progress
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.framing import framing
from edgehar_host.fitting import CLASSIFIERS, fit
from edgehar_host.methods.fourier_forest import fit_fourier_forest
from edgehar_host.methods.recipe import Recipe, option
from edgehar_host.methods.wmarm.examples import segment_examples
from edgehar_host.settings import check_choice, check_range

WINDOW = 5.0
MU = 0.7
SMOOTHING = 0.3


@dataclass(frozen=True, kw_only=True)
class WmarmRecipe(Recipe):
    """Settings for WMARM, which handles windows that contain more than one activity.

    It splits the window where the activity changed, and answers from the last segment.

    Args:
        preset: "paper" gives the method as published: Fourier features, and a forest for each
            length of segment.
        window: The window in seconds, from 1 to 16. The default is 5.
        classifier: "network" (the default), "forest", "tree" or "logistic".
        mu: The weight of the last segment's error when the window is split, from 0 to 1. The
            default is 0.7.
        smoothing: How strongly the previous answer is kept, from 0 to 0.95. The default is 0.3,
            or 0 with the preset.

    Example:
        >>> model = train(recordings, WmarmRecipe(window=2, classifier="tree"), validate=False)
        >>> model.settings["method"]
        'wmarm'
    """

    method = Wmarm

    preset: str | None = option(
        str,
        "NAME",
        "'paper' is the method as published, with Fourier features and a random forest for each "
        "segment length",
    )
    window: float | None = option(float, "SECONDS", f"from 1 to 16 (default: {WINDOW:g})")
    classifier: str | None = option(str, "KIND", f"{', '.join(CLASSIFIERS)} (default: network)")
    mu: float | None = option(
        float,
        "SHARE",
        "the weight of the last segment's error when the window is split, from 0 to 1; "
        f"0.5 gives the unweighted method, MARM (default: {MU})",
    )
    smoothing: float | None = option(
        float,
        "SHARE",
        "how strongly the previous answer is kept, to reduce flips, from 0 (off) to 0.95 "
        f"(default: {SMOOTHING}, or 0 with the preset)",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("preset", self.preset, ["paper"])
        check_range("window", self.window, 1, 16)
        check_choice("classifier", self.classifier, CLASSIFIERS)
        check_range("mu", self.mu, 0, 1)
        check_range("smoothing", self.smoothing, 0, 0.95)
        if self.preset and self.classifier:
            raise InputError("--preset paper always uses forests; leave out --classifier")

    def shortest_bout(self, rate: int) -> int:
        frame_length, frames = framing(self.window or WINDOW, rate)
        return frame_length * frames if self.preset else frame_length

    def fit(self, data: Dataset, seed: int) -> Method:
        frame_length, frames = framing(self.window or WINDOW, data.rate)
        shape = (len(data.classes), frame_length, frames)
        mu = MU if self.mu is None else self.mu
        if self.preset:
            lengths = progress(range(1, frames + 1), "Fitting")
            forests = tuple(fit_fourier_forest(data, frame_length, n, seed) for n in lengths)
            return Wmarm(*shape, Fourier(len(data.channels)), forests, mu, self.smoothing or 0.0)
        features = Statistics.for_rate(data.rate)
        inputs, targets = segment_examples(data, features, frame_length, frames, seed)
        classifier = fit(self.classifier or "network", inputs, targets, len(data.classes) + 1, seed)
        smoothing = SMOOTHING if self.smoothing is None else self.smoothing
        return Wmarm(*shape, features, (classifier,), mu, smoothing)
