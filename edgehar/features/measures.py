"""A chosen list of features of a frame. The fixed-point twin is ehar_measures.c.

Each sensor gives five signals: its three axes, and its motion along and across gravity. The last
two do not depend on which way round the sensor is worn.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import ClassVar, Self

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.channels import LARGEST
from edgehar.errors import require
from edgehar.features import levels
from edgehar.parts import stored_as

X, Y, Z, ALONG, ACROSS = range(5)
SIGNALS = 5  # a sensor


class Kind(IntEnum):
    MEAN = 0
    DEVIATION = 1
    RISE = 2
    FALL = 3
    SHORT_CHANGE = 4
    LONG_CHANGE = 5
    COUPLING = 6  # of two signals, as is the next
    LEAD = 7


@stored_as("measures")
@dataclass(frozen=True, eq=False)
class SelectedFeatures:
    """`table` has a row a feature: its kind, its signal, and a second signal or the same again."""

    stride: ClassVar[int] = 1  # the features use every such sample, and the lags count only those

    short_lag: int
    long_lag: int
    table: Ints

    def __post_init__(self) -> None:
        require(0 < self.short_lag < self.long_lag, "a short lag below the long one")
        require(self.table.shape[1:] == (3,) and self.table.min() >= 0, "a table of features")

    @classmethod
    def every(cls, rate: float, sensors: int) -> Self:
        pairs = ((X, Y), (X, Z), (Y, Z), (ALONG, ACROSS))
        singles = tuple((signal, signal) for signal in range(SIGNALS))
        rows = [
            (kind, first + a, first + b)
            for first in range(0, sensors * SIGNALS, SIGNALS)
            for kind in Kind
            for a, b in (pairs if kind >= Kind.COUPLING else singles)
        ]
        return cls(*levels.lags_for(rate / cls.stride), np.array(rows, np.int32))

    def only(self, columns: Ints) -> Self:
        return replace(self, table=self.table[columns])

    def describe(self, frames: Floats) -> Floats:
        used = frames[..., (frames.shape[-2] - 1) % self.stride :: self.stride, :]
        axes = np.ascontiguousarray(np.moveaxis(used, -1, 0))
        gravity = axes[:3].mean(axis=-1)
        down = gravity / (np.linalg.norm(gravity, axis=0) + levels.NOISE_FLOOR)
        sensors = (_signals(sensor, down) for sensor in np.split(axes, len(axes) // 3))
        means, swings = zip(*(signal for sensor in sensors for signal in sensor), strict=True)
        columns = [
            means[a] if kind == Kind.MEAN else self._feature(Kind(kind), swings[a], swings[b])
            for kind, a, b in self.table.tolist()
        ]
        return np.stack(columns, axis=-1)

    def _feature(self, kind: Kind, a: Floats, b: Floats) -> Floats:
        match kind:
            case Kind.DEVIATION:
                return levels.size(a)
            case Kind.RISE:
                return levels.level(np.maximum(a.max(axis=-1), 0))
            case Kind.FALL:
                return levels.level(np.maximum(-a.min(axis=-1), 0))
            case Kind.SHORT_CHANGE:
                return levels.size(levels.change(a, self.short_lag))
            case Kind.LONG_CHANGE:
                return levels.size(levels.change(a, self.long_lag))
            case Kind.COUPLING:
                return levels.coupling(a, b)
            case _:
                return levels.lead(a, b, self.long_lag)


@stored_as("half_rate_measures")
@dataclass(frozen=True, eq=False)
class HalfRateFeatures(SelectedFeatures):
    """The same features for half the work, from every second sample back from the newest.

    There is no filter first, so fast vibration still counts in the sizes of the signals.
    """

    stride: ClassVar[int] = 2


def _signals(axes: Floats, down: Floats) -> list[tuple[Floats, Floats]]:
    """The mean of each of one sensor's signals, and its swing about that."""
    mean = axes.mean(axis=-1)
    swing = _saturate(axes - mean[..., None])
    along = (swing * down[..., None]).sum(axis=0)
    # Half the sum of sizes is between 0.5 and 0.87 of the length, and needs no root.
    across = _saturate(np.abs(swing - along * down[..., None]).sum(axis=0) / 2)
    spread = across.mean(axis=-1)
    return [
        *zip(mean, swing, strict=True),
        (_saturate((mean * down).sum(axis=0)), _saturate(along)),
        (levels.level(spread), across - spread[..., None]),
    ]


def _saturate(values: Floats) -> Floats:
    return np.clip(values, -1, LARGEST)
