"""Cross-validation of rivals over the training people, in the folds that the default uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from benchmarks.rivals.design import Classifier
from benchmarks.rivals.frames import Frames, frames_of
from benchmarks.rivals.inputs import Inputs
from benchmarks.rivals.smoothing import Smoothing, answers
from benchmarks.trials.conditions import joined
from edgehar import Model, Recording
from edgehar.arrays import Floats
from edgehar.recordings.recording import UNLABELLED
from edgehar_host.data.dataset import Dataset, group_of
from edgehar_host.data.splits import folds
from edgehar_host.methods.recurrent.recipe import FOLDS

SMOOTHINGS = [
    Smoothing(memory, margin)
    for memory, margins in {
        0: (0, 0.2),
        0.3: (0.1,),
        0.5: (0.05, 0.25),
        0.7: (0.05,),
        0.85: (0.05,),
    }.items()
    for margin in margins
]


class Score(NamedTuple):
    accuracy: float  # the mean of that as recorded and that joined
    smoothing: Smoothing


class Validation:
    """The people of each fold as they were recorded, and joined as the test people are."""

    def __init__(self, recordings: Sequence[Recording], like: Model) -> None:
        self.data = data = dataset(recordings, like)
        held_out, people = folds(data, FOLDS, 0), sorted(data.groups)
        self.folds = [[people.index(name) for name in held] for held in held_out]
        pieces = [
            replace(made, subject=min(held))  # any of them, as only the fold matters
            for held in held_out
            for made in joined([r for r in recordings if group_of(r) in held], like)
        ]
        self.frames = frames_of(dataset([*recordings, *pieces], like))
        judged = np.isin(self.frames.people, np.concatenate(self.folds))
        judged &= self.frames.codes != UNLABELLED
        recorded = np.arange(len(judged)) < len(frames_of(data).codes)
        parts = judged & recorded, judged & ~recorded
        self.worth = np.mean([part / part.sum() for part in parts], axis=0)  # of each frame


def dataset(recordings: Sequence[Recording], like: Model) -> Dataset:
    return Dataset.of(recordings, like.classes, like.rate, like.channels)


@dataclass(frozen=True, eq=False)
class Attempt:
    """Classifiers on one choice of inputs, each fitted once for each fold."""

    validation: Validation
    training: Frames
    inputs: Inputs

    @cached_property
    def _training_inputs(self) -> Floats:
        return self.inputs.of(self.training)

    @cached_property
    def held_out_inputs(self) -> Floats:
        return self.inputs.of(self.validation.frames)

    def fit(self, classifier: Classifier) -> list[Any]:
        codes, weights, people = self.training.codes, self.training.weights, self.training.people
        kept = ((codes != UNLABELLED) & ~np.isin(people, held) for held in self.validation.folds)
        return [
            classifier.fit(self._training_inputs[rows], codes[rows], weights[rows]) for rows in kept
        ]

    def score(self, classifier: Classifier, fitted: Sequence[Any]) -> Score:
        """With the smoothing that suits it best."""
        frames = self.validation.frames
        scores = np.zeros((len(frames.codes), frames.codes.max() + 1), np.float32)
        for held, own in zip(self.validation.folds, fitted, strict=True):
            rows = np.isin(frames.people, held)
            scores[rows] = classifier.scores(own, self.held_out_inputs[rows])
        right = answers(scores, frames, SMOOTHINGS) == frames.codes[:, None]
        accuracy = self.validation.worth @ right
        return Score(float(accuracy.max()), SMOOTHINGS[accuracy.argmax()])
