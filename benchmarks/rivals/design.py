"""All that decides a rival's pipeline, and one that has been trained."""

from dataclasses import asdict, dataclass
from typing import Any

from benchmarks.rivals.forests import Forest
from benchmarks.rivals.frames import Augmentation, Frames
from benchmarks.rivals.inputs import Average, Averages, Inputs, UsualWindow
from benchmarks.rivals.networks import Network
from benchmarks.rivals.smoothing import Smoothing, answers
from edgehar.arrays import Ints
from edgehar.recordings.recording import UNLABELLED

Classifier = Forest | Network

FINAL_EFFORT = 4  # a finalist learns from this many times the rows that it had in the search


@dataclass(frozen=True)
class Design:
    augmentation: Augmentation
    inputs: Inputs
    classifier: Classifier
    smoothing: Smoothing

    def fit(self, frames: Frames) -> "Rival":
        labelled = frames.codes != UNLABELLED
        inputs, codes = self.inputs.of(frames)[labelled], frames.codes[labelled]
        fitted = self.classifier.fit(inputs, codes, frames.weights[labelled], FINAL_EFFORT)
        return Rival(self, fitted, inputs.shape[1])

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Design":
        inputs, classifier = stored["inputs"], stored["classifier"]
        rows = tuple(Average(tuple(feature), *rest) for feature, *rest in inputs.get("rows", ()))
        return cls(
            Augmentation(**stored["augmentation"]),
            Averages(rows, inputs["half_rate"]) if rows else UsualWindow(**inputs),
            Forest(**classifier) if "trees" in classifier else Network(tuple(classifier["widths"])),
            Smoothing(*stored["smoothing"]),
        )


@dataclass(frozen=True, eq=False)
class Rival:
    design: Design
    fitted: Any  # what its classifier's `fit` gave
    input_count: int

    def answers(self, frames: Frames) -> Ints:
        """In Python. Figures on test people come from the compiled C instead."""
        design = self.design
        scores = design.classifier.scores(self.fitted, design.inputs.of(frames))
        return answers(scores, frames, [design.smoothing])[:, 0]
