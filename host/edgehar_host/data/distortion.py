"""Examples of unknown motion: the user's own, distorted beyond anything that a wearer does."""

from collections.abc import Callable

import numpy as np

from edgehar.arrays import Floats
from edgehar.channels import LARGEST
from edgehar_host.data.dataset import Bout, Dataset

# Each range begins well beyond what augmentation.py allows. The first three are of logarithms.
TEMPO, VIGOUR, CALM = (0.45, 1.1), (0.8, 2.0), (-4.5, -1.5)
DEGREES = (50, 180)
SHAKE, KNOTS = np.log([0.06 / 8, 1 / 8]), np.log([1, 25])  # 60 mg to 1 g; turns a second
BEAT, BEAT_SIZE = np.log([0.8, 6]), np.log([0.04 / 8, 0.8 / 8])  # Hz; 40 to 800 mg
HARMONICS, WANDER = 4, 0.1  # of a beat; the deviation of the logarithm of its rate
HURRY, HURRIED_VIGOUR = (0.8, 2.05), (-1, 0.7)
HESITATION = 0.9  # the deviation of a tempo that changes each second, about a mean of 0.5
GRAVITY_SECONDS = 2
LEAST_MOTION = 0.04 / 8  # 40 mg: the tempo and vigour of a stiller activity mean nothing
ALSO_TURNED = 0.4  # the share that get a new posture besides their own distortion


class Distorter:
    """With `any_way_up`, the sensor may be worn at any angle, and so no posture is unknown."""

    def __init__(self, data: Dataset, *, any_way_up: bool, rng: np.random.Generator) -> None:
        self._rate, self._any_way_up, self._rng = data.rate, any_way_up, rng
        self._all = [[b for b in data.bouts if b.code == c] for c in range(len(data.classes))]
        self._moving = [bouts for bouts in self._all if self._motion(bouts) > LEAST_MOTION]
        self._kinds: list[Callable[[int], Floats]] = [self._shaken, self._fidgeting]
        self._kinds += 2 * [self._beating]  # other rhythms are what is most often mistaken
        if self._moving:
            self._kinds += [self._tempo, self._hurried, self._hesitant]
            self._kinds += [self._vigour, self._skewed, self._mixed]
        if not any_way_up:
            self._kinds.append(self._turned)
        if not any_way_up or len(self._moving) == len(self._all):
            self._kinds.append(self._calm)

    def draw(self, length: int) -> Floats:
        """(samples, channels), as shares of full scale."""
        kind = self._kinds[self._rng.integers(len(self._kinds))]
        samples = kind(length)
        if kind != self._turned and not self._any_way_up and self._rng.random() < ALSO_TURNED:
            samples = self._turn(samples)
        return samples.clip(-1, LARGEST)

    def _tempo(self, length: int) -> Floats:
        return self._played(np.full(length, self._factor(TEMPO)))

    def _hurried(self, length: int) -> Floats:
        """A known swing at the pace of brushing or scrubbing."""
        places = np.arange(length) * np.exp(self._rng.uniform(*HURRY))
        gravity, swing = self._parts(self._moving, int(places[-1]) + 2)
        vigour = np.exp(self._rng.uniform(*HURRIED_VIGOUR))
        return _resting(gravity[:length]) + vigour * _interpolated(swing, places)

    def _hesitant(self, length: int) -> Floats:
        """Motion that pauses, hurries and turns back, as most of daily life does."""
        return self._played(0.5 + HESITATION * self._drift(length, seconds=1))

    def _vigour(self, length: int) -> Floats:
        gravity, swing = self._parts(self._moving, length)
        return gravity + self._factor(VIGOUR) * swing

    def _skewed(self, length: int) -> Floats:
        gravity, swing = self._parts(self._moving, length)
        return gravity + self._turn(swing)

    def _mixed(self, length: int) -> Floats:
        gravity, swing = self._parts(self._moving, length)
        return gravity + 0.7 * (swing + self._turn(self._parts(self._moving, length)[1]))

    def _shaken(self, length: int) -> Floats:
        """A known posture with random motion, from a slow sway to a quick tremor."""
        samples = self._piece(self._all, length)
        knots = self._rng.normal(size=(length, samples.shape[1]))
        knots *= np.exp(self._rng.uniform(*SHAKE)) * self._rng.uniform(0.2, 1, knots.shape[1])
        pace = min(1, np.exp(self._rng.uniform(*KNOTS)) / self._rate)
        return _resting(samples) + _interpolated(knots, np.arange(length) * pace)

    def _fidgeting(self, length: int) -> Floats:
        """The same in fits and starts."""
        samples = self._shaken(length)
        mean, vigour = samples.mean(axis=0), np.exp(self._drift(length, seconds=0.5) - 1)
        return mean + vigour[:, None] * (samples - mean)

    def _beating(self, length: int) -> Floats:
        """A known posture with a rhythm of any rate, shape and direction."""
        rng, samples = self._rng, self._piece(self._all, length)
        beat = np.exp(rng.uniform(*BEAT)) / self._rate  # turns a sample
        turns = np.cumsum(beat * np.exp(WANDER * self._drift(length, seconds=1)))[:, None]
        swing, channels = np.zeros(samples.shape), samples.shape[1]
        for harmonic in range(1, min(HARMONICS, int(0.5 / beat)) + 1):
            sizes = rng.normal(size=channels) * rng.random() ** (harmonic - 1)
            swing += sizes * np.sin(2 * np.pi * (harmonic * turns + rng.random(channels)))
        return _resting(samples) + np.exp(rng.uniform(*BEAT_SIZE)) * swing

    def _turned(self, length: int) -> Floats:
        return self._turn(self._piece(self._all, length))

    def _calm(self, length: int) -> Floats:
        """From fidgeting down to lying on a table, any way up."""
        samples = self._piece(self._moving or self._all, length)
        resting = _resting(samples)
        calm = resting + np.exp(self._rng.uniform(*CALM)) * (samples - resting)
        # In its own posture, a calmed motion may look like a still activity.
        own_posture = len(self._moving) == len(self._all) and self._rng.random() < 0.5
        return calm if own_posture else self._turn(calm, (0, 180))

    def _played(self, tempos: Floats) -> Floats:
        places = np.cumsum(tempos) - np.cumsum(tempos).min()
        played = _interpolated(self._piece(self._moving, int(places.max()) + 2), places)
        played[:, 3:] *= tempos[:, None]  # the gyroscope
        return played

    def _drift(self, length: int, seconds: float) -> Floats:
        """Standard normal values, that many seconds apart, joined by straight lines."""
        places = np.arange(length) / (seconds * self._rate)
        return _interpolated(self._rng.normal(size=(int(places[-1]) + 2, 1)), places)[:, 0]

    def _piece(self, classes: list[list[Bout]], length: int) -> Floats:
        return piece(classes[self._rng.integers(len(classes))], length, self._rng)

    def _parts(self, classes: list[list[Bout]], length: int) -> tuple[Floats, Floats]:
        samples = self._piece(classes, length)
        gravity = self._gravity(samples)
        return gravity, samples - gravity

    def _gravity(self, samples: Floats) -> Floats:
        from scipy.ndimage import uniform_filter1d

        gravity = uniform_filter1d(samples, GRAVITY_SECONDS * self._rate, axis=0)
        gravity[:, 3:] = 0
        return gravity

    def _motion(self, bouts: list[Bout]) -> float:
        some = [bout.samples for bout in bouts[:: len(bouts) // 50 + 1]]
        swings = np.concatenate([samples - self._gravity(samples) for samples in some])
        return float(np.median(np.linalg.norm(swings[:, :3], axis=1)))

    def _factor(self, logarithms: tuple[float, float]) -> float:
        return float(np.exp(self._rng.choice([-1, 1]) * self._rng.uniform(*logarithms)))

    def _turn(self, samples: Floats, degrees: tuple[int, int] = DEGREES) -> Floats:
        """About an axis across the mean acceleration, so that gravity moves by the whole angle."""
        from scipy.spatial.transform import Rotation

        axis = np.cross(samples[:, :3].mean(axis=0) + 1e-9, self._rng.normal(size=3))
        angle = np.radians(self._rng.uniform(*degrees))
        turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * angle).as_matrix()
        return (samples.reshape(-1, 3) @ turn).reshape(samples.shape)


def piece(bouts: list[Bout], length: int, rng: np.random.Generator) -> Floats:
    """`length` samples from a bout, each as likely as it is long. More follow one that is short."""
    ends = np.cumsum([len(bout.samples) for bout in bouts])
    parts: list[Floats] = []
    while missing := length - sum(map(len, parts)):
        samples = bouts[np.searchsorted(ends, rng.integers(ends[-1]), side="right")].samples
        parts.append(samples[rng.integers(max(0, len(samples) - missing) + 1) :][:missing])
    return np.concatenate(parts)


def _resting(samples: Floats) -> Floats:
    """The sample of a sensor that is held still in their mean posture."""
    mean = samples[:, :3].mean(axis=0)
    gravity = mean * np.linalg.norm(samples[:, :3], axis=1).mean() / (np.linalg.norm(mean) + 1e-9)
    return np.pad(gravity, (0, samples.shape[1] - 3))


def _interpolated(samples: Floats, places: Floats) -> Floats:
    return np.column_stack([np.interp(places, np.arange(len(samples)), own) for own in samples.T])
