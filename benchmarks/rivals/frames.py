"""Streams cut into frames, for a rival to train on or to be validated on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.features.measures import HalfRateFeatures, SelectedFeatures
from edgehar.features.statistics import Statistics
from edgehar.recordings.recording import UNLABELLED
from edgehar_host.data.augmentation import vary
from edgehar_host.data.dataset import Dataset, Stream
from edgehar_host.data.framing import FRAME_SECONDS, framing
from edgehar_host.data.splicing import Splicer
from edgehar_host.evaluation.moments import FRESH
from edgehar_host.methods.recurrent.clips import CHANGES, FRAMES, QUICKEST, TEMPO
from edgehar_host.methods.recurrent.network import FRESH_WEIGHT
from edgehar_host.methods.recurrent.search import WEARING

CLIP = 256  # frames; longer streams are cut, so that numpy can follow many side by side
TRAINING_SECONDS = 20_000  # of labelled signal, made up of varied copies if there is less
# The changes of activity in a spliced window, each as likely: the default method's own mix, and the
# pace of the joined recordings. Either makes up half of the training signal.
SPLICES = {"mixed": CHANGES, "steady": (1,)}
SPLICED_FRAMES = round(QUICKEST * FRAMES)
WINDOWS_A_STREAM = 4  # end to end, so that long averages have time to fill


@dataclass(frozen=True)
class Augmentation:
    """`wearing` is a value of `train --wearing`. It also varies gain, offset, vigour and tempo."""

    wearing: str | None = None
    splices: str | None = None  # a key of SPLICES
    weighted: bool = False  # whether fresh frames count for more, as in the default's training

    def __str__(self) -> str:
        splices = f"{self.splices or 'no'} splices"
        return f"{self.wearing or 'not varied'}, {splices}{', weighted' * self.weighted}"


@dataclass(frozen=True, eq=False)
class Frames:
    """Clips end to end. Each array has a row for each frame."""

    rate: int
    samples: Floats  # (frames, samples, channels), as shares of full scale
    codes: Ints  # of the newest sample
    seen: Ints  # how many frames of its clip came before
    weights: Floats  # in training
    people: Ints  # places among the data set's groups, in their sorted order

    @cached_property
    def steps(self) -> list[Ints]:
        """The first frame of every clip, then the second, and so on."""
        order = np.argsort(self.seen, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.seen))[:-1])

    @property
    def every_feature(self) -> SelectedFeatures:
        return SelectedFeatures.every(self.rate, self.samples.shape[-1] // 3)

    @cached_property
    def features(self) -> Floats:
        return self._described(self.every_feature)

    @cached_property
    def half_rate_features(self) -> Floats:
        return self._described(HalfRateFeatures.every(self.rate, self.samples.shape[-1] // 3))

    @cached_property
    def statistics(self) -> Floats:
        return self._described(Statistics.for_rate(self.rate))

    def earlier(self, frames: int) -> Ints:
        """The row of the frame that many before each. A clip's first stands in for any before."""
        return np.arange(len(self.seen)) - np.minimum(self.seen, frames)

    def _described(self, features: SelectedFeatures | Statistics) -> Floats:
        batches = np.array_split(self.samples, len(self.samples) // 2000 + 1)
        return np.concatenate([features.describe(batch) for batch in batches])


def frame_length(rate: int) -> int:
    return framing(FRAME_SECONDS, rate)[0]


def training_frames(data: Dataset, how: Augmentation, seconds: float = TRAINING_SECONDS) -> Frames:
    rng = np.random.default_rng(0)
    copies = int(np.ceil(seconds / data.labelled_seconds))
    length = frame_length(data.rate)
    # Copies start at different samples, so that even unvaried ones give different frames.
    real = [_from(s, copy * length // copies) for copy in range(copies) for s in data.streams]
    spliced = _spliced(data, copies, SPLICES[how.splices], rng) if how.splices else ()
    return frames_of(replace(data, streams=[*real, *spliced]), how)


def _from(stream: Stream, start: int) -> Stream:
    return replace(stream, samples=stream.samples[start:], codes=stream.codes[start:])


def _spliced(
    data: Dataset, copies: int, changes: Sequence[int], rng: np.random.Generator
) -> Iterator[Stream]:
    """As much of each person as `copies` of their labelled signal."""
    length = frame_length(data.rate)
    seconds = WINDOWS_A_STREAM * SPLICED_FRAMES * FRAME_SECONDS
    for seed, person in enumerate(sorted(data.groups)):
        own = data.only({person})
        splicer = Splicer(own.bouts, SPLICED_FRAMES * length, length, seed)
        for _ in range(int(np.ceil(copies * own.labelled_seconds / seconds))):
            samples, codes = splicer.windows(rng.choice(changes, WINDOWS_A_STREAM).tolist())
            yield Stream(np.concatenate(samples), codes.ravel(), person)


def frames_of(data: Dataset, how: Augmentation | None = None) -> Frames:
    """Of each stream in turn, varied and weighted as `how` says."""
    rng, length, people = np.random.default_rng(0), frame_length(data.rate), sorted(data.groups)
    wearers = WEARING[how.wearing] if how and how.wearing else None
    fresh_weight, clips = FRESH_WEIGHT if how and how.weighted else 1.0, []
    for stream in data.streams:
        position = np.arange(len(stream.codes))
        changed = np.diff(stream.codes, prepend=UNLABELLED) != 0
        fresh = position - np.maximum.accumulate(position * changed) < FRESH * data.rate
        tempo = min(np.exp(rng.normal(0, TEMPO)), QUICKEST) if wearers else 1
        count = int(len(position) / tempo) // length
        rows = (np.arange(count * length) * tempo).astype(int).reshape(count, length)
        for start in range(0, count, CLIP):
            clip = rows[start : start + CLIP]
            samples, newest = stream.samples[clip], clip[:, -1]
            if wearers:
                samples = vary(samples[None], data.channels, wearers, rng)[0]
            weights = np.where(fresh[newest], fresh_weight, 1)
            person = np.full(len(clip), people.index(stream.group))
            clips.append((samples, stream.codes[newest], np.arange(len(clip)), weights, person))
    return Frames(data.rate, *map(np.concatenate, zip(*clips, strict=True)))
