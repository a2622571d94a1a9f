"""A short day: real sets of exercises, amid rest and walks that are generated.

No recording of ordinary life comes with edgehar. This motion is far tidier than a real wrist's, so
it shows what the commands do, and measures nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from edgehar.arrays import Floats
from edgehar.channels import ACCELEROMETER
from edgehar.recordings.recording import Labels, Recording
from edgehar_hil.demo.smartwatch import RATE

RESTING, WALKING = "resting", "walking"  # as `everyday` names them
LENGTHS = (0.5, 1.5)  # of each rest and walk, as multiples of the usual length
STEPS_PER_SECOND = (1.6, 2.0)
ON_A_DESK, HANGING = (0.0, 0.0, -1.0), (1.0, 0.0, 0.0)  # gravity, in the watch's axes
NOISE = 0.005  # g
BACKGROUND_WALKS, BACKGROUND_SECONDS = 12, 10.0


class Part(NamedTuple):
    label: str
    samples: Floats
    steps: int = 0


def day_around(sets: Sequence[Recording]) -> tuple[Recording, int]:
    """The day, in which each set comes after a rest, a walk and another rest; and its steps."""
    rng, parts = np.random.default_rng(0), []
    for one in sets:
        assert one.labels
        parts += _outing(one.seconds, rng)
        parts.append(Part(one.labels.present()[0], one.columns(ACCELEROMETER)))
    return _joined(parts), sum(part.steps for part in parts)


def background() -> Recording:
    """Other rests and walks than those of the day, for `train --background`."""
    rng = np.random.default_rng(1)
    outings = [_outing(BACKGROUND_SECONDS, rng) for _ in range(BACKGROUND_WALKS)]
    return _joined([part for outing in outings for part in outing])


def _joined(parts: Sequence[Part]) -> Recording:
    samples = np.concatenate([part.samples for part in parts])
    labels = Labels.of(part.label for part in parts for _ in part.samples)
    return Recording(np.arange(len(samples)) / RATE, samples, labels=labels)


def _outing(usual_seconds: float, rng: np.random.Generator) -> list[Part]:
    before, walk, after = usual_seconds * rng.uniform(*LENGTHS, 3)
    return [_rest(before, rng), _walk(walk, rng), _rest(after, rng)]


def _rest(seconds: float, rng: np.random.Generator) -> Part:
    posture = _leaning(ON_A_DESK, rng)
    return Part(RESTING, posture + rng.normal(0, NOISE, (round(seconds * RATE), 3)))


def _walk(seconds: float, rng: np.random.Generator) -> Part:
    """The body bounces at each step, and the arm swings once in two steps."""
    steps = round(seconds * rng.uniform(*STEPS_PER_SECOND))
    phase = np.linspace(0, 2 * np.pi * steps, round(seconds * RATE), endpoint=False)[:, None]
    bounce = 0.25 * np.sin(phase) + 0.08 * np.sin(2 * phase)
    swing = 0.15 * np.sin(phase / 2) * [0, 1, 0]
    motion = _leaning(HANGING, rng) * (1 + bounce) + swing
    return Part(WALKING, motion + rng.normal(0, NOISE, motion.shape), steps)


def _leaning(gravity: Sequence[float], rng: np.random.Generator) -> Floats:
    tilted = np.array(gravity) + rng.normal(0, 0.2, 3)
    return tilted / float(np.linalg.norm(tilted))
