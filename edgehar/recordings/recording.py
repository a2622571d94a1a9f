"""A recording in memory."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from edgehar.arrays import Bools, Floats, Ints
from edgehar.channels import ACCELEROMETER, channel_names
from edgehar.errors import InputError
from edgehar.recordings.clock import after_gaps, period
from edgehar.text import brief, to_name, to_names

UNLABELLED = -1
MAIN_SET = "label"
UNNAMED = "recording"


@dataclass(frozen=True, eq=False)
class Labels:
    """One label for each sample of a recording. `Labels.of` is the easy way to make them.

    Args:
        names: The name of each class. Numbers become text.
        codes: For each sample, an index of `names`, or -1 if the sample is unlabelled.
        aliases: Other spellings by which a class can be selected, such as a data set's numbers,
            each mapped to the name of its class.

    Example:
        >>> Labels(("sit", "walk"), [1, 1, -1, 0]).present()
        ['sit', 'walk']
    """

    names: tuple[str, ...]
    codes: Ints
    aliases: Mapping[str, str] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.names, str) or not isinstance(self.names, Iterable):
            raise InputError(f"{brief(self.names)} is not a list of names; give one name per class")
        names, codes = tuple(map(to_name, self.names)), np.asarray(self.codes)
        whole = codes.dtype.kind in "iub" or (codes.dtype.kind == "f" and not (codes % 1).any())
        if codes.ndim != 1 or not whole:
            raise InputError(
                "the labels' codes are not a list of whole numbers; "
                "give one index per sample, or use Labels.of(labels)"
            )
        if len(codes) and not UNLABELLED <= codes.min() <= codes.max() < len(names):
            raise InputError(
                f"the labels' codes run from {codes.min():g} to {codes.max():g}; give 0 to "
                f"{len(names) - 1} for the {len(names)} names, or -1 for no label"
            )
        _set(self, names=names, codes=codes if codes.dtype.kind == "i" else codes.astype(np.int32))

    @classmethod
    def of(cls, labels: Iterable[object]) -> "Labels":
        """Make labels from a list that has a name or a number for each sample.

        Args:
            labels: One label per sample. An empty string, None or NaN means unlabelled.

        Example:
            >>> labels = Labels.of(["walk", "walk", None, 7])
            >>> labels.names, labels.codes.tolist()
            (('walk', '7'), [0, 0, -1, 1])
        """
        seen: dict[object, int] = {}
        try:
            indexes = np.fromiter((seen.setdefault(x, len(seen)) for x in labels), np.int32)
        except TypeError:
            raise _not_labels(labels) from None
        code_of = {"": UNLABELLED}
        codes = [code_of.setdefault(to_name(label), len(code_of) - 1) for label in seen]
        return cls(tuple(code_of)[1:], np.array(codes, np.int32)[indexes])

    def codes_in(self, classes: Sequence[str]) -> Ints:
        """Return the index of each sample's label in `classes`, or -1 if it is not there."""
        index = {name: code for code, name in enumerate(to_names(classes))}
        lookup = [index.get(name, UNLABELLED) for name in self.names]
        return np.array([*lookup, UNLABELLED], np.int32)[self.codes]

    def present(self) -> list[str]:
        """Return the names that label at least one sample."""
        return [self.names[code] for code in np.unique(self.codes) if code != UNLABELLED]

    def at(self, rows: slice | Bools | Ints) -> "Labels":
        """Return the labels of some `rows`, given as a slice, a mask or a list of indexes."""
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True, eq=False)
class Recording:
    """One person's sensor samples, with optional labels. Lists are accepted wherever arrays are.

    A step in `time` of over half a second (and over five usual steps) is a gap. Models make no
    decisions during a gap, and restart after it. `read_recordings` returns a file with gaps as
    several recordings of the same `name`.

    Args:
        time: The time of each sample in seconds, in increasing order.
        samples: A row for each sample and a column for each channel. Acceleration is in g with
            gravity included, and rotation in deg/s.
        channels: The name of each column: ax, ay, az (the default), optionally then gx, gy, gz.
        labels: The activities that a model learns: `Labels`, or a name or number for each sample.
        subject: The wearer's name. Validation holds out whole people, so give it if you can.
        name: Names the recording in messages, and groups recordings that have no `subject`.
        label_sets: Further labels by name, such as a posture besides the activity.
        missing: A mask with the shape of `samples`, true where a value is only a placeholder.
            Models skip those samples.

    Example:
        >>> time = [n / 50 for n in range(100)]
        >>> still = Recording(time, 100 * [[0, 0, 1]], labels=100 * ["stand"], subject="ann")
        >>> round(still.rate), round(still.seconds), still.labels.names
        (50, 2, ('stand',))
    """

    time: Floats
    samples: Floats
    channels: tuple[str, ...] = ACCELEROMETER
    labels: Labels | None = field(default=None, kw_only=True)
    subject: str | None = field(default=None, kw_only=True)
    name: str = field(default=UNNAMED, kw_only=True)
    label_sets: Mapping[str, Labels] = field(default_factory=dict, kw_only=True)
    missing: Bools | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        self._convert_fields()
        count, width = self.time.size, len(self.channels)
        if self.time.ndim != 1 or self.samples.shape != (count, width):
            raise InputError(
                f"{self.name} has times of shape {self.time.shape}, samples of shape "
                f"{self.samples.shape} and {width} channels; give one time for each row of "
                "samples, and name each column in channels"
            )
        if len(set(self.channels)) < width:
            raise InputError(f"{self.name} names a channel twice; give each column its own name")
        if self.missing is not None and self.missing.shape != self.samples.shape:
            raise InputError(
                f"{self.name}: missing does not match the samples; give a mask of the same shape"
            )
        if any(len(labels.codes) != count for labels in self.all_labels.values()):
            raise InputError(
                f"{self.name}: the labels do not match the samples; give one label per sample"
            )
        if not (np.isfinite(self.samples).all() and np.isfinite(self.time).all()):
            raise InputError(f"{self.name} holds NaN or infinity; remove those samples")
        if count < 2 or (np.diff(self.time) < 0).any() or self.time[-1] == self.time[0]:
            raise InputError(
                f"{self.name}: time does not advance; give two or more increasing times"
            )

    def _convert_fields(self) -> None:
        name = to_name(self.name)
        if not isinstance(self.label_sets, Mapping):
            raise InputError(f"{name}: label_sets is not a dict; map each set's name to its labels")
        samples = _numbers(self.samples, f"{name}: the samples are not a table of numbers", "g")
        missing = None if self.missing is None else np.asarray(self.missing, bool)
        if missing is not None and missing.shape == samples.shape[:1] and samples.ndim == 2:
            missing = np.broadcast_to(missing[:, None], samples.shape)
        _set(
            self,
            time=_numbers(self.time, f"{name}: the times are not numbers", "seconds"),
            samples=samples,
            channels=channel_names(self.channels),
            labels=None if self.labels is None else _as_labels(self.labels),
            subject=to_name(self.subject) or None,
            name=name,
            label_sets={to_name(key): _as_labels(x) for key, x in self.label_sets.items()},
            missing=missing,
        )

    @cached_property
    def _after_gaps(self) -> Ints:
        return after_gaps(self.time)

    @property
    def all_labels(self) -> dict[str, Labels]:
        """Every label set by name. The main set, `labels`, is called "label"."""
        return ({MAIN_SET: self.labels} if self.labels else {}) | dict(self.label_sets)

    @property
    def rate(self) -> float:
        """The measured sample rate in Hz, not counting gaps."""
        time, after = self.time, self._after_gaps
        span = time[-1] - time[0] - (time[after] - time[after - 1]).sum()
        return float((len(time) - 1 - len(after)) / span) if span > 0 else 1 / period(time)

    @property
    def seconds(self) -> float:
        """The recorded time in seconds, not counting gaps."""
        return len(self.time) / self.rate

    def columns(self, channels: Sequence[str]) -> Floats:
        """Return the samples of the named `channels`, as columns in the order given."""
        channels = channel_names(channels)
        if missing := [name for name in channels if name not in self.channels]:
            raise InputError(
                f"{self.name} lacks {', '.join(missing)}, which the model needs; "
                "record those too, or train with --channels acc"
            )
        if channels == self.channels:
            return self.samples
        return self.samples[:, [self.channels.index(name) for name in channels]]

    def codes_in(self, classes: Sequence[str]) -> Ints:
        """Return the index of each sample's label in `classes`, or -1 if it is not there."""
        if self.labels is None:
            return np.full(len(self.time), UNLABELLED, np.int32)
        return self.labels.codes_in(classes)

    def part(self, start: int, stop: int) -> "Recording":
        """Return a recording of the samples from index `start` up to, but excluding, `stop`."""
        try:
            rows = slice(start, stop).indices(len(self.time))
        except TypeError:
            raise InputError(
                f"part({start}, {stop}) takes sample numbers, not seconds; give whole numbers"
            ) from None
        return self._at(slice(*rows))

    def _at(self, rows: slice | Bools) -> "Recording":
        return replace(
            self,
            time=self.time[rows],
            samples=self.samples[rows],
            labels=self.labels and self.labels.at(rows),
            label_sets={name: labels.at(rows) for name, labels in self.label_sets.items()},
            missing=None if self.missing is None else self.missing[rows],
        )


def _set(instance: object, **fields: object) -> None:
    """Assign to the fields of a frozen dataclass while it is being made."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def _numbers(values: ArrayLike, problem: str, unit: str) -> Floats:
    with suppress(TypeError, ValueError):
        array = np.asarray(values)
        if array.dtype.kind not in "mMc":  # dates would silently become nanoseconds
            return array if array.dtype in (np.float32, np.float64) else array.astype(float)
    raise InputError(f"{problem}; convert them to floats, in {unit}")


def _as_labels(labels: Labels | Iterable[object]) -> Labels:
    if isinstance(labels, str | bytes):
        raise _not_labels(labels)
    return labels if isinstance(labels, Labels) else Labels.of(labels)


def _not_labels(value: object) -> InputError:
    return InputError(f"{brief(value)} is not a list of labels; give one name or number per sample")


def check_recording(recording: object) -> Recording:
    if not isinstance(recording, Recording):
        raise InputError(
            f"{brief(recording)} is not a Recording; make one with Recording(time, samples), or "
            "take one from the list that read_recordings(path) returns"
        )
    return recording


def as_stretches(
    recordings: Recording | Iterable[Recording], *, keep_missing: bool = False
) -> list[Recording]:
    """What a caller gave as recordings, checked, and split into stretches that have no gap."""
    if isinstance(recordings, str) or not isinstance(recordings, Iterable):
        recordings = [check_recording(recordings)]
    given = list(map(check_recording, recordings))
    if not given:
        raise InputError("the list of recordings is empty; give at least one")
    found = [part for recording in given for part in _stretches(recording, keep_missing)]
    if not found:
        raise InputError(f"{given[0].name} has no two complete samples in a row; record it again")
    return found


def _stretches(recording: Recording, keep_missing: bool) -> list[Recording]:
    if recording.missing is not None and not keep_missing:
        whole = np.logical_not(recording.missing.any(axis=1))
        if len(np.unique(recording.time[whole])) < 2:
            return []
        recording = recording._at(whole)
    time, cuts = recording.time, recording._after_gaps.tolist()
    if not cuts:
        return [recording]
    return [
        recording.part(a, b) for a, b in pairwise([0, *cuts, len(time)]) if time[b - 1] > time[a]
    ]


def shared_channels(recordings: Sequence[Recording]) -> tuple[str, ...]:
    return tuple(c for c in recordings[0].channels if all(c in r.channels for r in recordings))


def runs(codes: Ints) -> list[tuple[int, int, int]]:
    """The start, stop and code of each stretch of equal codes."""
    edges = [0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)]
    return [(a, b, int(codes[a])) for a, b in pairwise(edges) if b > a]
