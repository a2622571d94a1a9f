"""A running mean of a rival's scores, with hysteresis. The C twin is glue.c."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from benchmarks.rivals.frames import Frames
from edgehar.arrays import Floats, Ints


class Smoothing(NamedTuple):
    memory: float  # the share of the mean that each frame keeps
    margin: float  # by which another activity's mean must lead, for the answer to change


def answers(scores: Floats, frames: Frames, smoothings: Sequence[Smoothing]) -> Ints:
    """For (frames, classes), the answer after each frame with each smoothing."""
    memory, margin = np.array(smoothings, np.float32).T
    means = np.repeat(scores[:, None].astype(np.float32), len(smoothings), axis=1)
    found = np.repeat(scores.argmax(axis=1)[:, None], len(smoothings), axis=1)
    for rows in frames.steps[1:]:
        now, before = means[rows], found[rows - 1]
        now += memory[:, None] * (means[rows - 1] - now)
        best = now.argmax(axis=2)
        leading, own = np.take_along_axis(now, np.stack([best, before], 2), 2).transpose(2, 0, 1)
        means[rows], found[rows] = now, np.where(leading > own + margin, best, before)
    return found
