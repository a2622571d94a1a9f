"""Features of the last seconds, which no one frame shows. The fixed-point twin is ehar_rhythm.c.

The accelerometer is averaged down to about 12 points a second. A motion that repeats differs little
from itself one period earlier, so its profile of differences over the lags dips there. That is the
average magnitude difference function (Ross et al. 1974): an autocorrelation with no products.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.channels import LARGEST
from edgehar.errors import require
from edgehar.features.levels import OCTAVES
from edgehar.features.measures import SelectedFeatures
from edgehar.parts import stored_as

POINTS_A_SECOND, MOST_POINTS = 12, 6  # the second is for one frame
LAGS = (2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 18, 24)  # in points
# With more lags than these on offer, a network learns each training person's own tempo.
OFFERED_LAGS = (2, 5, 8, 14)
WIDTHS = (1, 2, 4, 8)  # in points, for the bands around 6, 2.2, 1.1 and 0.5 Hz
PAST = LAGS[-1]  # the points that are kept from earlier frames
FLOOR = 2.0**-9  # 16 mg, so that a sensor at rest has no rhythm
# The signals are x, y, z and this. There are two profiles: of the three axes together, and of this.
MAGNITUDE = 3


class Kind(IntEnum):
    DIP = 0  # a profile's deepest fall from any shorter lag
    LAG = 1  # a profile at one lag, less its mean
    BAND = 2  # the level of one signal within a band


@stored_as("rhythm_features")
@dataclass(frozen=True, eq=False)
class RhythmFeatures:
    """The features of `measures`, and then one for each row of `table`.

    A row holds a kind, a signal (0 for the axes' profile), and a place in LAGS or in WIDTHS.
    """

    measures: SelectedFeatures
    points: int  # that a frame is averaged down to
    table: Ints

    def __post_init__(self) -> None:
        require(0 < self.points <= MOST_POINTS, f"1 to {MOST_POINTS} points in a frame")
        rows = {tuple(row) for row in self.table.tolist()}
        require(bool(rows) and rows <= set(_every_row()), "a table of rhythm features")

    @classmethod
    def every(cls, measures: SelectedFeatures, rate: int, frame_length: int) -> Self:
        points = min(round(POINTS_A_SECOND * frame_length / rate), frame_length, MOST_POINTS)
        return cls(measures, points, np.array(_every_row(), np.int32))

    @property
    def memory_shift(self) -> int:
        """The profiles are running averages over 2 to this power of frames, which is about 2 s."""
        return 2 if 2 * self.points > MOST_POINTS else 3

    def only(self, columns: Ints) -> Self | SelectedFeatures:
        """With nothing of the rhythm among them, the firmware will not carry its code."""
        count = len(self.measures.table)
        measures = self.measures.only(columns[columns < count])
        table = self.table[columns[columns >= count] - count]
        return replace(self, measures=measures, table=table) if len(table) else measures

    def describe(self, frames: Floats) -> Floats:
        """(..., consecutive frames, samples, channels), as from the start of a stream."""
        return RhythmFollower(self).describe(frames)


class RhythmFollower:
    """Describes the frames of one stream, or of a batch of them, as they come."""

    def __init__(self, features: RhythmFeatures) -> None:
        self._features = features
        self._past: Floats | None = None
        self._profiles: dict[int, Floats] = {}

    def describe(self, frames: Floats) -> Floats:
        features = self._features
        new = _points(frames, features.points)
        if self._past is None:  # until there is a past, the first point stands in
            self._past = np.repeat(new[..., :1], PAST, axis=-1)
        signals = np.concatenate([self._past, new], axis=-1)
        self._past = signals[..., -PAST:]
        rows = features.table.tolist()
        wanted = {signal for kind, signal, _ in rows if kind != Kind.BAND}
        profiles = {signal: self._profile(signals, signal) for signal in wanted}
        columns = [
            self._level(np.abs(_band(signals[signal], WIDTHS[place])))
            if kind == Kind.BAND
            else _of_profile(Kind(kind), profiles[signal], place)
            for kind, signal, place in rows
        ]
        return np.concatenate([features.measures.describe(frames), np.stack(columns, -1)], axis=-1)

    def _profile(self, signals: Floats, signal: int) -> Floats:
        """(lags, ..., frames). Levels are averaged, not sizes, so that vigour is soon forgotten."""
        own = signals[MAGNITUDE:] if signal == MAGNITUDE else signals[:MAGNITUDE]
        sizes = (np.abs(own[..., PAST:] - own[..., PAST - lag : -lag]) for lag in LAGS)
        levels = np.moveaxis(np.array([self._level(size.mean(axis=0)) for size in sizes]), -1, 0)
        average = self._profiles.get(signal, np.zeros_like(levels[0]))
        for level in levels:
            level[:] = average = average + (level - average) / 2**self._features.memory_shift
        self._profiles[signal] = average
        return np.moveaxis(levels, 0, -1)

    def _level(self, sizes: Floats) -> Floats:
        """(..., points) to (..., frames)."""
        points = self._features.points
        total = sum(sizes[..., first::points] for first in range(points))
        return np.log2(1 + total / (points * FLOOR)) / OCTAVES


def _every_row() -> list[tuple[int, int, int]]:
    lags = [LAGS.index(lag) for lag in OFFERED_LAGS]
    places = {Kind.DIP: [0], Kind.LAG: lags, Kind.BAND: list(range(len(WIDTHS)))}
    return [
        (kind, signal, place)
        for kind in Kind
        for signal in (range(MAGNITUDE + 1) if kind == Kind.BAND else (0, MAGNITUDE))
        for place in places[kind]
    ]


def _points(frames: Floats, count: int) -> Floats:
    """(..., frames, samples, channels) to (signals, ..., points)."""
    length = frames.shape[-2]
    edges = np.arange(count + 1) * length // count
    shares = np.repeat(np.eye(count) / np.diff(edges), np.diff(edges), axis=0).astype(frames.dtype)
    axes = (np.moveaxis(frames[..., :3], -1, 0) @ shares).reshape(3, *frames.shape[:-3], -1)
    return np.concatenate([axes, np.minimum(np.linalg.norm(axes, axis=0), LARGEST)[None]])


def _band(signal: Floats, width: int) -> Floats:
    """The second difference of three consecutive means, each of `width` points."""
    count = signal.shape[-1] - PAST
    sums = sum(signal[..., lag : signal.shape[-1] - width + 1 + lag] for lag in range(width))
    old, middle, new = (np.asarray(sums)[..., -count - i * width :][..., :count] for i in (2, 1, 0))
    return (old - 2 * middle + new) / width


def _of_profile(kind: Kind, profile: Floats, place: int) -> Floats:
    if kind == Kind.DIP:
        return (np.maximum.accumulate(profile) - profile).max(axis=0)
    return profile[place] - profile.mean(axis=0)
