"""What a rival's classifier is given after each frame, in Q15 counts. The C twin is glue.c."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from benchmarks.rivals.frames import Frames
from edgehar.arrays import Floats
from edgehar.channels import Q15
from edgehar.features.levels import level
from edgehar.features.measures import HalfRateFeatures, Kind, SelectedFeatures, Z
from edgehar.features.statistics import Statistics

Feature = tuple[int, int, int]  # a row of the table of `SelectedFeatures`


class Form(IntEnum):
    AVERAGE = 0
    RESTLESSNESS = 1  # the average level of the feature's steps from frame to frame
    DEPARTURE = 2  # half of how far the feature is from its average, which no tree could work out


class Average(NamedTuple):
    feature: Feature
    scale: int  # it runs over about 2**scale frames
    form: int


ANY_FEATURE = [(scale, Form.AVERAGE) for scale in (0, 1, 2, 3, 5)] + [(3, Form.RESTLESSNESS)]
POSTURE = [(s, Form.DEPARTURE) for s in (2, 4, 6)] + [(s, Form.RESTLESSNESS) for s in (1, 5)]


@dataclass(frozen=True)
class Averages:
    """Running averages of the default method's features, at several time scales."""

    rows: tuple[Average, ...]
    half_rate: bool = False  # whether the features use only every second sample

    @classmethod
    def every(cls, frames: Frames) -> "Averages":
        return cls(
            tuple(
                Average((kind, a, b), scale, int(form))
                for kind, a, b in frames.every_feature.table.tolist()
                for scale, form in ANY_FEATURE + POSTURE * (kind == Kind.MEAN and a <= Z)
            )
        )

    @property
    def averaged(self) -> list[Feature]:
        return sorted({row.feature for row in self.rows})

    @property
    def frames(self) -> int:
        return 1 + any(row.form == Form.RESTLESSNESS for row in self.rows)

    def __str__(self) -> str:
        features = f"{len(self.averaged)}{' half-rate' * self.half_rate} features"
        return f"{len(self.rows)} averages of {features}"

    def features(self, rate: int) -> SelectedFeatures:
        every = (HalfRateFeatures if self.half_rate else SelectedFeatures).every(rate, 1)
        return replace(every, table=np.array(self.averaged, np.int32))

    def of(self, frames: Frames) -> Floats:
        table = frames.every_feature.table.tolist()
        features = frames.half_rate_features if self.half_rate else frames.features
        now = features[:, [table.index(list(row.feature)) for row in self.rows]]
        scales, forms = np.array([row[1:] for row in self.rows]).T
        averages, restless = np.array(now, order="C"), forms == Form.RESTLESSNESS
        averages[:, restless] = level(np.abs(now - now[frames.earlier(1)])[:, restless])
        for seen, rows in enumerate(frames.steps[1:], 1):
            kept = (1 - 0.5 ** np.minimum(scales, seen.bit_length())).astype(np.float32)
            averages[rows] += kept * (averages[rows - 1] - averages[rows])
        return np.rint(Q15 * np.where(forms == Form.DEPARTURE, (now - averages) / 2, averages))

    def only(self, wanted: Callable[[Average], bool]) -> "Averages":
        return replace(self, rows=tuple(filter(wanted, self.rows)))

    def best(self, importance: Floats, features: int, rows: int) -> "Averages":
        """The most important `rows` of the most important `features`."""
        totals: dict[Feature, float] = defaultdict(float)
        for row, worth in zip(self.rows, importance, strict=True):
            totals[row.feature] += worth
        kept = sorted(totals, key=lambda feature: -totals[feature])[:features]
        ranked = [self.rows[i] for i in np.argsort(-importance) if self.rows[i].feature in kept]
        return replace(self, rows=tuple(sorted(ranked[:rows])))


@dataclass(frozen=True)
class UsualWindow:
    """The statistics of `--method window`, over the newest `frames` frames."""

    frames: int

    def __str__(self) -> str:
        return f"a {self.frames / 2:g} s window"

    def features(self, rate: int) -> Statistics:
        return Statistics.for_rate(rate)

    def of(self, frames: Frames) -> Floats:
        rows = np.stack([frames.earlier(back) for back in reversed(range(self.frames))], axis=1)
        return np.rint(Q15 * self.features(frames.rate).pool(frames.statistics[rows]))


Inputs = Averages | UsualWindow
