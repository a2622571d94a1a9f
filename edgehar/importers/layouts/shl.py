"""Sussex-Huawei Locomotion, of Gjoreski et al. (2018), in its two layouts.

The 2018 challenge has a file a channel (Acc_x.txt ... Label.txt), with a minute a line. The data
set itself has UserN/DAY/Hips_Motion.txt and Label.txt, with a sample a line.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.channels import ACCELEROMETER, BAROMETER, GYROSCOPE, MAGNETOMETER
from edgehar.errors import InputError
from edgehar.importers.layouts.common import (
    choose_sensor,
    converted,
    numbered_labels,
    read_numbers,
)
from edgehar.importers.options import ReadOptions
from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.progress import progress
from edgehar.recordings.recording import MAIN_SET
from edgehar.recordings.units import ACC, BARO, GYRO, MAG, TIME, UNITS

RATE = 100
MODES = dict(enumerate(("Still", "Walk", "Run", "Bike", "Car", "Bus", "Train", "Subway"), 1))
POSITIONS = ("hips", "torso", "bag", "hand")
MINUTES_PER_NAME = (
    60  # validation holds out whole names, and so keeps neighbouring minutes together
)
_SENSORS = {
    ACC: (ACCELEROMETER, "m/s2", ("acc_x", "acc_y", "acc_z")),
    GYRO: (GYROSCOPE, "rad/s", ("gyr_x", "gyr_y", "gyr_z")),
    MAG: (MAGNETOMETER, "uT", ("mag_x", "mag_y", "mag_z")),
    BARO: (BAROMETER, "hPa", ("pressure",)),
}


def owns(source: SourceFile) -> bool:
    return bool(re.fullmatch(r"Acc_x\.txt|(Hips|Torso|Bag|Hand)_Motion\.txt", source.path.name))


def read(
    owned: Sequence[SourceFile], sources: Sequence[SourceFile], options: ReadOptions
) -> Iterator[RawRecording]:
    positions = [p for p in POSITIONS if any(s.path.name.lower().startswith(p) for s in owned)]
    prefix = choose_sensor(options, positions) if positions else "acc"
    for source in progress([s for s in owned if s.path.name.lower().startswith(prefix)], "Reading"):
        files = {
            s.path.stem.lower(): s for s in sources if _session_folder(s) == _session_folder(source)
        }
        if positions:
            yield _day(source, files.get("label"))
        else:
            yield from _challenge(source, files)


def _session_folder(source: SourceFile) -> PurePosixPath:
    """Its folder. The challenge comes as train_acc.zip, train_gyr.zip and so on, which are one."""
    folder = source.path.parent
    part = re.fullmatch(r"(train|test)_[a-z]+", folder.name)
    return folder.with_name(part[1]) if part else folder


def _day(source: SourceFile, label_file: SourceFile | None) -> RawRecording:
    table = read_numbers(source, [*range(10), 20], dtype=float)
    report = ReadReport(source.name, "SHL", units={TIME: "ms"})
    parts = zip(_SENSORS.items(), np.split(table[:, 1:], [3, 6, 9], axis=1), strict=True)
    samples = converted(report, **{name: (values, unit) for (name, (_, unit, _)), values in parts})
    labels = {}
    if label_file:
        numbers = read_numbers(label_file, [1])[:, 0]
        _check_shape(label_file, numbers, table[:, 0].shape)
        labels[MAIN_SET] = numbered_labels(numbers, MODES)
    channels = ACCELEROMETER + GYROSCOPE + MAGNETOMETER + BAROMETER
    user = next((part for part in source.path.parts[::-1] if re.fullmatch(r"User\d", part)), None)
    return RawRecording(
        report, table[:, 0] / 1000, samples, channels, labels, user, expects_missing=True
    )


def _challenge(source: SourceFile, files: Mapping[str, SourceFile]) -> Iterator[RawRecording]:
    """A recording a line, since consecutive lines need not be of one journey."""
    present = {name: s for name, s in _SENSORS.items() if set(s[2]) <= set(files)}
    if ACC not in present:
        raise InputError(
            f"{source.name} is only one axis; give the folder that also has Acc_y.txt and Acc_z.txt"
        )
    channels = sum((sensor for sensor, _, _ in present.values()), ())
    scaled = [
        (files[stem], UNITS[unit].scale) for _, unit, stems in present.values() for stem in stems
    ]
    first = read_numbers(source)
    samples = np.empty((*first.shape, len(channels)), np.float32)
    for index, (file, scale) in enumerate(scaled):
        values = read_numbers(file) if index else first
        _check_shape(file, values, first.shape)
        samples[..., index] = values * scale
    label_file = next((file for stem, file in files.items() if stem.endswith("label")), None)
    if label_file:
        _check_shape(label_file, numbers := read_numbers(label_file), first.shape)

    units = {name: unit for name, (_, unit, _) in present.items()}
    for place, line in enumerate(_order(files, len(samples))):
        if place % MINUTES_PER_NAME == 0:
            name = f"{_session_folder(source).name} from line {place + 1}"
            report = ReadReport(name, "SHL challenge", units=units)
        time = (place * first.shape[1] + np.arange(first.shape[1])) / RATE
        labels = {MAIN_SET: numbered_labels(numbers[line], MODES)} if label_file else {}
        yield RawRecording(report, time, samples[line], channels, labels, expects_missing=True)


def _order(files: Mapping[str, SourceFile], count: int) -> Ints:
    """The lines are shuffled, and train_order.txt gives each one's place in time."""
    file = next((file for stem, file in files.items() if stem.endswith("order")), None)
    if not file:
        return np.arange(count)
    _check_shape(file, places := read_numbers(file).ravel(), (count,))
    return np.argsort(places, kind="stable")


def _check_shape(source: SourceFile, values: Floats, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise InputError(f"{source.name} is not as long as the acceleration; download it again")
