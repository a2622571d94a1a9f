"""Daily and Sports Activities, of Altun et al. (2010): aNN/pN/sNN.txt, 5 s and 45 columns each."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import PurePosixPath

import numpy as np

from edgehar.channels import ACCELEROMETER, GYROSCOPE
from edgehar.importers.layouts.common import choose_sensor, converted, read_numbers
from edgehar.importers.options import ReadOptions
from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.progress import progress
from edgehar.recordings.recording import MAIN_SET, Labels

RATE = 25
SEGMENT_SECONDS = 5
# Nine columns each. The last three are a magnetometer in no stated unit, and are left out.
SENSORS = ("torso", "right-arm", "left-arm", "right-leg", "left-leg")


def owns(source: SourceFile) -> bool:
    return bool(re.search(r"/a\d\d/p\d/s\d\d\.txt$", source.path.as_posix()))


def read(
    owned: Sequence[SourceFile], sources: Sequence[SourceFile], options: ReadOptions
) -> Iterator[RawRecording]:
    sensor = choose_sensor(options, SENSORS)
    first = 9 * SENSORS.index(sensor)
    sessions = [list(files) for _, files in groupby(owned, lambda source: source.path.parent)]
    for files in progress(sessions, "Reading"):
        tables = [read_numbers(file, range(first, first + 6), ",") for file in files]
        starts = [SEGMENT_SECONDS * (int(file.path.stem[1:]) - 1) for file in files]
        time = [at + np.arange(len(t)) / RATE for at, t in zip(starts, tables, strict=True)]
        table = np.concatenate(tables)
        activity, person = files[0].path.parts[-3:-1]
        report = ReadReport(str(PurePosixPath(activity, person)), "DSA")
        if not options.sensor:
            report.note(
                f"the {sensor} sensor is read; --sensor can choose {', '.join(SENSORS[1:])}"
            )
        samples = converted(
            report, accelerometer=(table[:, :3], "m/s2"), gyroscope=(table[:, 3:], "rad/s")
        )
        labels = {MAIN_SET: Labels((activity,), np.zeros(len(table), np.int32))}
        yield RawRecording(
            report, np.concatenate(time), samples, ACCELEROMETER + GYROSCOPE, labels, person
        )
