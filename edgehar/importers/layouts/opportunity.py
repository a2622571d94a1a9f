"""OPPORTUNITY, of Roggen et al. (2010): SN-ADLN.dat and SN-Drill.dat, of 250 columns."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from edgehar.channels import ACCELEROMETER, GYROSCOPE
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
from edgehar.recordings.units import TIME

# The jacket's inertial units, and the first column of each, from 0.
SENSORS = {"back": 37, "right-upper-arm": 50, "right-lower-arm": 63}
SENSORS |= {"left-upper-arm": 76, "left-lower-arm": 89}
_THINGS = {16: "Door 1", 17: "Door 2", 20: "Fridge", 5: "Dishwasher"}
_THINGS |= {19: "Drawer 1", 11: "Drawer 2", 8: "Drawer 3"}
_HIGH_LEVEL = ("Relaxing", "Coffee time", "Early morning", "Cleanup", "Sandwich time")
_GESTURES = {
    0: "None",  # most of the time, and a class: the person is known to make no gesture
    **{406_500 + number: f"Open {thing}" for number, thing in _THINGS.items()},
    **{404_500 + number: f"Close {thing}" for number, thing in _THINGS.items()},
    **{408_512: "Clean Table", 407_521: "Drink from Cup", 405_506: "Toggle Switch"},
}
LABEL_SETS = {
    "locomotion": (243, {1: "Stand", 2: "Walk", 4: "Sit", 5: "Lie"}),
    "high_level": (244, dict(enumerate(_HIGH_LEVEL, 101))),
    "gesture": (249, _GESTURES),
}


def owns(source: SourceFile) -> bool:
    return bool(re.fullmatch(r"S\d-(ADL\d|Drill)\.dat", source.path.name))


def read(
    owned: Sequence[SourceFile], sources: Sequence[SourceFile], options: ReadOptions
) -> Iterator[RawRecording]:
    sensor = choose_sensor(options, list(SENSORS))
    columns = [0, *range(SENSORS[sensor], SENSORS[sensor] + 6)]
    columns += [column for column, _ in LABEL_SETS.values()]
    for source in progress(owned, "Reading"):
        table = read_numbers(source, columns, dtype=float)
        report = ReadReport(source.name, "OPPORTUNITY", units={TIME: "ms"})
        if not options.sensor:
            report.note(
                f"the {sensor} sensor is read; --sensor can choose {', '.join(list(SENSORS)[1:])}"
            )
        # Its notes give the gyroscope as mm/s, for 1000 times the unit's rad/s.
        samples = converted(
            report, accelerometer=(table[:, 1:4], "mg"), gyroscope=(table[:, 4:7], "mrad/s")
        )
        labels = {
            name: numbered_labels(numbers, names)
            for numbers, (name, (_, names)) in zip(table[:, 7:].T, LABEL_SETS.items(), strict=True)
        }
        yield RawRecording(
            report,
            table[:, 0] / 1000,
            samples,
            ACCELEROMETER + GYROSCOPE,
            labels,
            source.path.name[:2],
            np.arange(1, len(table) + 1),
            expects_missing=True,
        )
