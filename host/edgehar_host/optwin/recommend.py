"""OPTWIN, of Liono, Qin and Salim (2016): balance mixed labels against separable classes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real

import numpy as np

from edgehar.arrays import Bools, Floats, Ints
from edgehar.errors import InputError
from edgehar.progress import progress
from edgehar.recordings.label_sets import JOINER, select_sets, set_names
from edgehar.recordings.recording import UNLABELLED, Recording, as_stretches, shared_channels
from edgehar_host.optwin.intervals import Intervals, signals_of

SHORTEST, LONGEST, STEP = 0.6, 5.0, 0.1  # seconds
MOST_SIZES = 1000
BINS = 100
LEAST_PROBABILITY = 1e-7


@dataclass(frozen=True)
class WindowScore:
    """OPTWIN's figures for one length of window.

    Attributes:
        seconds: The window length, in seconds.
        impurity: The fraction of windows that contain more than one label.
        divergence: How well the classes separate: the mean over the features of the largest
            KL divergence between two classes.
        deviation: The squared distance of `divergence` from its mean over all lengths, scaled to
            run from 0 to 1.

    Example:
        >>> curve = recommend_windows(recordings, shortest=1, longest=3, step=1)["label"].curve
        >>> [score.seconds for score in curve], curve[0].impurity < curve[-1].impurity
        ([1, 2, 3], True)
    """

    seconds: float
    impurity: float
    divergence: float
    deviation: float


@dataclass(frozen=True)
class WindowChoice:
    """The window that OPTWIN recommends for one label set.

    Attributes:
        seconds: The recommended window length, in seconds.
        crossed: Whether the curves of impurity and deviation crossed. If not, `seconds` is only
            where they are closest.
        curve: The figures for each length that was tried.

    Example:
        >>> choice = recommend_windows(recordings, shortest=1, longest=3, step=1)["label"]
        >>> choice.seconds in [score.seconds for score in choice.curve]
        True
    """

    seconds: float
    crossed: bool
    curve: tuple[WindowScore, ...]


def recommend_windows(
    recordings: Sequence[Recording],
    label_sets: Sequence[str] = (),
    *,
    shortest: float = SHORTEST,
    longest: float = LONGEST,
    step: float = STEP,
) -> dict[str, WindowChoice]:
    """Recommend a window length for labelled recordings, using the OPTWIN method.

    The result maps the name of each label set to its `WindowChoice`. If there are several sets, the
    last entry is for their combination.

    Args:
        recordings: Labelled recordings.
        label_sets: The label sets to analyse. The default is all; the main one is called "label".
        shortest: The shortest window to try, in seconds. The default is 0.6.
        longest: The longest window to try, in seconds. The default is 5. Lengths that exceed every
            recording are left out.
        step: The step from one length to the next, in seconds. The default is 0.1.

    Example:
        >>> list(recommend_windows(recordings, shortest=1, longest=3, step=0.5))
        ['label']
    """
    recordings = as_stretches(recordings, keep_missing=True)
    sizes = window_sizes(shortest, longest, step)
    sets = select_sets(recordings, label_sets) or set_names(recordings)
    if not sets:
        raise InputError("the data has no labels; add a label column, or see --labels")
    sweep = Sweep([r for r in recordings if set(sets) & set(set_names([r]))], sets)
    sizes = [size for size in sizes if any(Intervals.of(r, size) for r in sweep.recordings)]
    if not sizes:
        raise InputError(f"no labelled recording lasts {shortest:g} s; record for longer")
    scores = [sweep.scores(size) for size in progress(sizes, "Trying windows")]
    curves = {name: np.array([score[name] for score in scores]).T for name in scores[0]}
    return {name: choose(sizes, *curve) for name, curve in curves.items()}


def window_sizes(shortest: float, longest: float, step: float) -> list[float]:
    if not all(isinstance(seconds, Real) for seconds in (shortest, longest, step)):
        raise InputError("shortest, longest and step are not all numbers; give them in seconds")
    if not (
        0 < shortest <= longest and 0 < step < np.inf and longest - shortest < step * MOST_SIZES
    ):
        raise InputError(
            f"cannot try {shortest:g} to {longest:g} s in steps of {step:g}; "
            f"give an increasing range of positive lengths, with at most {MOST_SIZES} steps"
        )
    count = int((longest - shortest) / step + 1e-6) + 1
    return [round(shortest + index * step, 9) for index in range(count)]


@dataclass(frozen=True, eq=False)
class Windows:
    """All windows of one size. `labels` and `impure` are by label set."""

    features: Floats
    labels: Mapping[str, Ints]
    impure: Mapping[str, Bools]


class Sweep:
    """Recordings, ready to be cut at one size after another."""

    def __init__(self, recordings: Sequence[Recording], sets: Sequence[str]) -> None:
        self.recordings = recordings
        self.classes = {name: _classes(recordings, name) for name in sets}
        channels = shared_channels(recordings)
        self._signals = [signals_of(recording, channels) for recording in recordings]
        self._codes = {n: [_codes(r, n, self.classes[n]) for r in recordings] for n in sets}

    def windows(self, seconds: float) -> Windows:
        cuts = {i: cut for i, r in enumerate(self.recordings) if (cut := Intervals.of(r, seconds))}
        labels, impure = {}, {}
        for name, codes in self._codes.items():
            found = [cut.labels(codes[i], len(self.classes[name])) for i, cut in cuts.items()]
            labels[name], impure[name] = map(np.concatenate, zip(*found, strict=True))
        features = np.concatenate([cut.features(self._signals[i]) for i, cut in cuts.items()])
        return Windows(features, labels, impure)

    def scores(self, seconds: float) -> dict[str, tuple[float, float]]:
        """The impurity and the divergence of each set and of the combination."""
        windows = self.windows(seconds)
        bins = to_bins(windows.features)
        scores = {
            name: (float(windows.impure[name].mean()), divergence(bins, labels))
            for name, labels in windows.labels.items()
        }
        if len(scores) > 1:
            mixed = float(np.any(list(windows.impure.values()), axis=0).mean())
            scores[JOINER.join(scores)] = mixed, float(np.mean([d for _, d in scores.values()]))
        return scores


def _classes(recordings: Sequence[Recording], name: str) -> list[str]:
    sets = filter(None, (recording.all_labels.get(name) for recording in recordings))
    return sorted({label for labels in sets for label in labels.names})


def _codes(recording: Recording, name: str, classes: Sequence[str]) -> Ints:
    labels = recording.all_labels.get(name)
    return labels.codes_in(classes) if labels else np.full(len(recording.time), UNLABELLED)


def to_bins(features: Floats) -> Ints:
    """Equal bins over each feature's range. A missing value goes in the middle one."""
    low, high = np.fmin.reduce(features), np.fmax.reduce(features)
    shares = (features - low) / np.where(high > low, high - low, 1)
    return np.minimum(np.nan_to_num(shares, nan=0.5) * BINS, BINS - 1).astype(int)


def divergence(bins: Ints, labels: Ints) -> float:
    """For each feature, the largest KL divergence between two classes; then their mean."""
    _, classes, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    largest = []
    for feature in bins.T:
        counts = np.bincount(classes * BINS + feature, minlength=len(sizes) * BINS)
        shares = np.maximum(counts.reshape(-1, BINS) / sizes[:, None], LEAST_PROBABILITY)
        cross = shares @ np.log(shares).T
        largest.append((cross.diagonal()[:, None] - cross).max())
    return float(np.mean(largest))


def choose(sizes: Sequence[float], impurities: Floats, divergences: Floats) -> WindowChoice:
    """The first step over which the two curves' ranges overlap, and its end that is nearer."""
    squared = (divergences - divergences.mean()) ** 2
    deviations = (squared - squared.min()) / (np.ptp(squared) or 1)
    points = zip(sizes, impurities.tolist(), divergences.tolist(), deviations.tolist(), strict=True)
    curve = tuple(WindowScore(*point) for point in points)
    for ends in pairwise(curve):
        impurity, deviation = [e.impurity for e in ends], [e.deviation for e in ends]
        if min(impurity) <= max(deviation) and min(deviation) <= max(impurity):
            centre = sum(impurity + deviation) / 4
            nearer = ends[abs(impurity[1] - centre) < abs(impurity[0] - centre)]
            return WindowChoice(nearer.seconds, True, curve)
    nearest = min(curve, key=lambda point: abs(point.impurity - point.deviation))
    return WindowChoice(nearest.seconds, False, curve)
