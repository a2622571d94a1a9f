"""The search for each rival's best designs. It sees only the training people."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.common import kept
from benchmarks.rivals.design import Classifier, Design
from benchmarks.rivals.firmware import Workshop
from benchmarks.rivals.forests import Forest
from benchmarks.rivals.frames import SPLICES, Augmentation, training_frames
from benchmarks.rivals.front import Trial, load_trials, overall_front, save_trials, shortlist
from benchmarks.rivals.inputs import Average, Averages, Inputs, UsualWindow
from benchmarks.rivals.networks import Network
from benchmarks.rivals.validation import Attempt, Validation
from edgehar import Model, Recording
from edgehar.arrays import Floats
from edgehar.features.measures import SIGNALS, Kind, Z

log = logging.getLogger(__name__)


class Pool(NamedTuple):
    """Averages to choose from. Each subset is the best part of the one before."""

    holds: Callable[[Average], bool]
    subsets: Sequence[tuple[int, int]]  # counts of features, and of their averages
    half_rate: bool = False


def _of_an_axis(row: Average) -> bool:
    """Those need no direction of gravity."""
    return row.feature[1] % SIGNALS <= Z


def _of_the_accelerometer(row: Average) -> bool:
    return row.feature[1] <= Z


def _plainest(row: Average) -> bool:
    return _of_the_accelerometer(row) and row.feature[0] in (Kind.MEAN, Kind.DEVIATION)


CHEAP_SUBSETS = ((16, 32), (9, 18), (6, 12), (4, 7))
POOLS = (
    Pool(lambda row: True, ((40, 80), (24, 48), (14, 28), (8, 16))),
    Pool(lambda row: row.scale <= 2, ((24, 36), (14, 20), (8, 10))),  # 2 s at most
    Pool(_of_an_axis, CHEAP_SUBSETS),
    Pool(_of_the_accelerometer, CHEAP_SUBSETS),
    Pool(_plainest, ((6, 14), (4, 8), (3, 5), (2, 3)), half_rate=True),
)
WEARINGS = (None, "alike", "roughly", "mostly")
WINDOWS = (2, 4, 8)  # frames
# Each classifier, and the fewest and the most inputs that it is tried on. The first of a family
# also ranks the inputs, chooses the augmentation, and is tried on the usual window.
Family = dict[Classifier, tuple[int, int]]
FORESTS: Family = {
    Forest(12, 64, 4): (0, 80),
    Forest(24, 192): (48, 80),
    Forest(6, 20): (0, 20),
    Forest(1, 32): (0, 20),
    Forest(1, 10): (0, 8),
}
NETWORKS: Family = {
    Network((24,)): (0, 80),
    Network((64, 32)): (36, 80),
    Network((10,)): (0, 48),
    Network((5,)): (0, 14),
}
FEWER_TREES = (1, 2, 4)  # a forest is also tried with its trees divided by these
LEAF_BITS = (0, 4, 8)


def kept_trials(
    name: str, recordings: Sequence[Recording], like: Model, workshop: Workshop
) -> list[Trial]:
    def search() -> list[Trial]:
        return Search(Validation(recordings, like), workshop).trials()

    return kept(f"{name}-rivals.json", search, save_trials, load_trials)


class Search:
    def __init__(self, validation: Validation, workshop: Workshop) -> None:
        self._validation = validation
        self._training = cache(partial(training_frames, validation.data))
        self._cost_of_inputs = cache(workshop.cost_of_inputs)
        self._every = Averages.every(validation.frames)

    def trials(self) -> list[Trial]:
        trials, runners_up = [], {}
        for family in (FORESTS, NETWORKS):
            first = next(iter(family))
            probes = self._augmentations(first)
            best, *others = (trial.design.augmentation for trial in probes)
            runners_up[type(first)] = next(how for how in others if how.splices != best.splices)
            trials += [*probes, *self._family(family, best)]
        # Then the designs on the fronts, at the other rate, and with the next best splices.
        for how, inputs, classifier in _fits(shortlist(trials)):
            if isinstance(inputs, Averages):
                other = replace(inputs, half_rate=not inputs.half_rate)
                trials += self._try([classifier], how, other)[0]
        for how, inputs, classifier in _fits(shortlist(trials)):
            if how != (runner_up := runners_up[type(classifier)]):
                trials += self._try([classifier], runner_up, inputs)[0]
        return trials + list(self._with_variation(trials))

    def _with_variation(self, trials: Sequence[Trial]) -> Iterator[Trial]:
        for how, inputs, classifier in _fits(overall_front(trials)):
            if not how.wearing:
                yield from self._try([classifier], replace(how, wearing="alike"), inputs)[0]

    def _augmentations(self, classifier: Classifier) -> list[Trial]:
        """Best first: each way of wearing, and then the best way with each other option."""
        usual = Augmentation("alike", "mixed")
        importance = self._ranked(classifier, usual, self._every)
        inputs = self._every.best(importance, *POOLS[0].subsets[1])

        @cache
        def tried(how: Augmentation) -> list[Trial]:
            return self._try([classifier], how, inputs)[0]

        def accuracy(how: Augmentation) -> float:
            return max(trial.accuracy for trial in tried(how))

        worn = max((replace(usual, wearing=wearing) for wearing in WEARINGS), key=accuracy)
        options = [replace(worn, splices=splices) for splices in (None, *SPLICES)]
        options.append(replace(max(options, key=accuracy), weighted=True))
        return sorted((t for how in options for t in tried(how)), key=lambda t: -t.accuracy)

    def _family(self, family: Family, how: Augmentation) -> Iterator[Trial]:
        first = next(iter(family))
        for frames in WINDOWS:
            yield from self._try([first], how, UsualWindow(frames))[0]
        # With one sensor, two of the pools are the same.
        pools = {replace(self._every.only(p.holds), half_rate=p.half_rate): p for p in POOLS}
        for inputs, pool in pools.items():
            importance = self._ranked(first, how, inputs)
            for features, rows in pool.subsets:
                inputs = inputs.best(importance, features, rows)
                suited = [each for each, (least, most) in family.items() if least <= rows <= most]
                trials, importance = self._try(suited, how, inputs)
                yield from trials

    def _ranked(self, classifier: Classifier, how: Augmentation, inputs: Averages) -> Floats:
        """How much each input matters."""
        attempt = Attempt(self._validation, self._training(how), inputs)
        return _importance(classifier, attempt.fit(classifier))

    def _try(
        self, classifiers: Sequence[Classifier], how: Augmentation, inputs: Inputs
    ) -> tuple[list[Trial], Floats]:
        """Their trials, and how much each input matters to the first."""
        attempt = Attempt(self._validation, self._training(how), inputs)
        trials, fits = [], [attempt.fit(classifier) for classifier in classifiers]
        around = self._cost_of_inputs(inputs, attempt.held_out_inputs.shape[1])
        for grown, fitted in zip(classifiers, fits, strict=True):
            for classifier in _variants(grown):
                score = attempt.score(classifier, fitted)
                design = Design(how, inputs, classifier, score.smoothing)
                instructions, flash = np.add(around, classifier.rough_cost(fitted[0])).tolist()
                trials.append(Trial(design, score.accuracy, instructions, flash))
        best = max(trial.accuracy for trial in trials)
        log.info("%s on %s; %s: %.1f%%", classifiers[0].family, inputs, how, 100 * best)
        return trials, _importance(classifiers[0], fits[0])


def _importance(classifier: Classifier, fitted: Sequence[Any]) -> Floats:
    return np.mean([classifier.importance(own) for own in fitted], axis=0)


def _fits(trials: Sequence[Trial]) -> list[tuple[Augmentation, Inputs, Classifier]]:
    designs = (trial.design for trial in trials)
    return list(dict.fromkeys((d.augmentation, d.inputs, _plain(d.classifier)) for d in designs))


def _plain(classifier: Classifier) -> Classifier:
    """Without the settings that play no part in fitting."""
    if isinstance(classifier, Network):
        return classifier
    return Forest(classifier.trees, classifier.leaves)


def _variants(grown: Classifier) -> Iterator[Classifier]:
    """Those that need no fitting of their own."""
    if isinstance(grown, Network):
        yield grown
        return
    for trees in {grown.trees} | {grown.trees // n for n in FEWER_TREES if grown.trees // n > 1}:
        yield from (Forest(trees, grown.leaves, bits) for bits in LEAF_BITS)
        yield Forest(trees, grown.leaves, tool="micromlgen")
