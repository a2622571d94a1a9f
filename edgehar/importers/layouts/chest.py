"""CHEST, of Casale et al. (2011): N.csv for person N, with index, x, y, z and activity."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from edgehar.channels import ACCELEROMETER
from edgehar.importers.layouts.common import numbered_labels, read_numbers, starts_like
from edgehar.importers.options import ReadOptions
from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.progress import progress
from edgehar.recordings.recording import MAIN_SET
from edgehar.recordings.units import ACC

RATE = 52  # the index is rounded to five digits, and so of no use
COUNTS_PER_G = 365  # the median radius of spheres fitted to each person's quiet seconds is 361
ACTIVITIES = (
    *("working at computer", "standing up walking and stairs", "standing", "walking"),
    *("stairs", "walking and talking", "talking while standing"),
)


def owns(source: SourceFile) -> bool:
    named = re.fullmatch(r"\d+\.csv", source.path.name)
    return bool(named) and starts_like(source, rb"0(,\d{3,4}){3},[0-7]\s+1,")


def read(
    owned: Sequence[SourceFile], sources: Sequence[SourceFile], options: ReadOptions
) -> Iterator[RawRecording]:
    for source in progress(owned, "Reading"):
        table = read_numbers(source, range(1, 5), ",")
        report, counts = ReadReport(source.name, "CHEST"), table[:, :3]
        if unit := options.units.get(ACC):
            samples = (counts - unit.zero) * unit.scale
        else:  # the zero differs from person to person, by up to 0.7 g
            samples = (counts - np.median(counts, axis=0)) / COUNTS_PER_G
            samples[:, 1] += 1
            report.note(
                f"CHEST is uncalibrated, so {COUNTS_PER_G} counts are read as 1 g and each "
                "person's median posture as upright; --units sets another calibration"
            )
        report.units[ACC] = unit.name if unit else f"{COUNTS_PER_G}/g"
        labels = {MAIN_SET: numbered_labels(table[:, 3], dict(enumerate(ACTIVITIES, 1)))}
        time = np.arange(len(table)) / RATE
        yield RawRecording(report, time, samples, ACCELEROMETER, labels, source.path.stem)
