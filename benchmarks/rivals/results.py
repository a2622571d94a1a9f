"""Measuring a compiled pipeline, ours or a rival's, on the test people."""

import json
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, cached_property, partial
from hashlib import sha256
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import kept
from benchmarks.rivals.design import Design, Rival
from benchmarks.rivals.firmware import FAST, SMALL, Workshop
from benchmarks.rivals.frames import training_frames
from benchmarks.rivals.front import Trial
from benchmarks.rivals.validation import dataset
from benchmarks.trials.conditions import joined, on_another_sensor
from benchmarks.trials.sets import DataSet
from edgehar import Decision, Model, Recording
from edgehar.arrays import Floats
from edgehar.recordings.resampler import resample
from edgehar_hil.targets import Target, TargetOptions, open_target
from edgehar_host.evaluation.moments import Moments

OURS = "edgehar"
COSTED_SECONDS = 120  # of the joined recordings; costs hardly vary with the trace
LEAST_AGREEMENT = 0.97  # of an M4 build with the host's, which rounds floats differently


class Build(NamedTuple):
    instructions: float  # per decision
    flash: int
    ram: int


class Figures(NamedTuple):
    """Accuracies, and flips per minute."""

    recorded: float
    joined: float
    fresh: float
    flips: float
    other_sensor: float


@dataclass(frozen=True)
class Result:
    family: str
    name: str
    figures: Figures
    builds: Sequence[Build]
    trial: Trial | None = None  # by which a rival was chosen

    @property
    def mean(self) -> float:
        return (self.figures.recorded + self.figures.joined) / 2

    @property
    def fastest(self) -> Build:
        return min(self.builds)

    @property
    def smallest(self) -> Build:
        return min(self.builds, key=lambda build: build.flash)

    @property
    def instructions(self) -> float:
        return self.fastest.instructions

    @property
    def flash(self) -> int:
        return self.smallest.flash

    @property
    def ram(self) -> int:
        return min(build.ram for build in self.builds)


class _Finalist(NamedTuple):
    """All that is kept of a trained rival. Its costs follow the runtime, so they are not."""

    input_count: int
    sources: list[str]
    figures: list[float]
    answers: list[int]  # on the costed trace

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(self))

    @classmethod
    def load(cls, path: Path) -> "_Finalist":
        return cls(*json.loads(path.read_text()))


class Contest:
    """One data set, at the rate and with the classes and channels of our model `like`."""

    def __init__(self, people: DataSet, like: Model, scratch: Path) -> None:
        training = dataset(people.training, like)
        self.workshop = Workshop(training, scratch)
        self._key, self._like = people.key, like
        self._frames = cache(partial(training_frames, training))
        self._conditions = people.test, joined(people.test, like), on_another_sensor(people.test)
        self._costed = self._conditions[1][0].samples[: COSTED_SECONDS * like.rate]

    def ours(self, name: str, model: Model) -> Result:
        with (
            open_target("native", model, TargetOptions()) as host,
            open_target("cortex-m4", model, TargetOptions()) as m4,
        ):
            return Result(OURS, name, self._figures(host), [self._build(m4, self._answers(host))])

    def rival(self, trial: Trial) -> Result:
        design = trial.design
        digest = sha256(json.dumps(design.to_json()).encode()).hexdigest()[:12]
        file = f"{self._key}-rival-{digest}.json"
        made = kept(file, partial(self._trained, design), _Finalist.save, _Finalist.load)
        compiled = partial(self.workshop.on_m4, Rival(design, None, made.input_count))
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # nearly all the time is the compilers'
            m4s = [pool.submit(compiled, *way) for way in product(made.sources, (SMALL, FAST))]
        builds = [self._build(m4.result(), made.answers) for m4 in m4s]
        name = f"{design.classifier} on {design.inputs}"
        return Result(trial.family, name, Figures(*made.figures), builds, trial)

    def _trained(self, design: Design) -> _Finalist:
        rival = design.fit(self._frames(design.augmentation))
        sources = design.classifier.sources(rival.fitted)
        host = self.workshop.on_host(rival, sources[-1])
        return _Finalist(rival.input_count, sources, list(self._figures(host)), self._answers(host))

    def _answers(self, target: Target) -> list[int]:
        return [verdict.activity for verdict in target.play(self._costed)]

    def _build(self, m4: Target, expected: Sequence[int]) -> Build:
        agreement = fmean(a == b for a, b in zip(self._answers(m4), expected, strict=True))
        assert agreement >= LEAST_AGREEMENT, "it answers unlike the build whose accuracy is given"
        cost = m4.cost()
        assert cost.flash_bytes and cost.ram_bytes
        return Build(fmean(cost.instructions), cost.flash_bytes, cost.ram_bytes)

    def _figures(self, host: Target) -> Figures:
        recorded, in_pieces, other_sensor = (
            Moments.joined([self._played(host, recording) for recording in recordings]).headline()
            for recordings in self._conditions
        )
        return Figures(
            recorded=recorded["accuracy"] or 0.0,
            joined=in_pieces["accuracy"] or 0.0,
            fresh=recorded["fresh_accuracy"] or 0.0,
            flips=recorded["flips_per_minute"] or 0.0,
            other_sensor=other_sensor["accuracy"] or 0.0,
        )

    @cached_property
    def _resampled(self) -> dict[int, tuple[Floats, Floats]]:
        return {
            id(recording): resample(recording, self._like.rate, self._like.channels)
            for recordings in self._conditions
            for recording in recordings
        }

    def _played(self, target: Target, recording: Recording) -> Moments:
        (time, samples), classes = self._resampled[id(recording)], self._like.classes
        made = [
            Decision(time[v.sample], classes[v.activity], v.confidence, time[v.began])
            for v in target.play(samples)
        ]
        return Moments.of(recording, made, classes)
