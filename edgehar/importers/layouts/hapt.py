"""HAPT, of Reyes-Ortiz et al. (2015): acc_expNN_userNN.txt, gyro_... and labels.txt."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from edgehar.channels import ACCELEROMETER, GYROSCOPE
from edgehar.errors import InputError
from edgehar.importers.layouts.common import converted, numbered_labels, read_numbers
from edgehar.importers.options import ReadOptions
from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.progress import progress
from edgehar.recordings.recording import MAIN_SET

RATE = 50
ACTIVITIES = (
    *("WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS", "SITTING", "STANDING", "LAYING"),
    *("STAND_TO_SIT", "SIT_TO_STAND", "SIT_TO_LIE", "LIE_TO_SIT", "STAND_TO_LIE", "LIE_TO_STAND"),
)


def owns(source: SourceFile) -> bool:
    return bool(re.fullmatch(r"acc_exp\d+_user\d+\.txt", source.path.name))


def read(
    owned: Sequence[SourceFile], sources: Sequence[SourceFile], options: ReadOptions
) -> Iterator[RawRecording]:
    files = {source.path.name: source for source in sources}
    spans = None
    if "labels.txt" in files:
        spans = read_numbers(files["labels.txt"], range(5), dtype=int).astype(int)
        if wrong := set(spans[:, 2].tolist()) - set(range(1, len(ACTIVITIES) + 1)):
            raise InputError(f"labels.txt names activity {min(wrong)}; use 1 to 12")
    for source in progress(owned, "Reading"):
        name = source.path.name
        experiment, user = map(int, re.findall(r"\d+", name))
        sensors = {"accelerometer": (read_numbers(source, range(3)), "g")}
        count = len(sensors["accelerometer"][0])
        if gyroscope := files.get(name.replace("acc", "gyro")):
            sensors["gyroscope"] = read_numbers(gyroscope, range(3)), "rad/s"
            if len(sensors["gyroscope"][0]) != count:
                raise InputError(f"{gyroscope.name} is not as long as {name}; download it again")
        labels = {}
        if spans is not None:
            numbers = np.zeros(count)
            for _, _, activity, first, last in spans[spans[:, 0] == experiment]:
                numbers[first - 1 : last] = activity
            labels[MAIN_SET] = numbered_labels(numbers, dict(enumerate(ACTIVITIES, 1)))
        report = ReadReport(name, "HAPT")
        channels = ACCELEROMETER + (GYROSCOPE if gyroscope else ())
        samples = converted(report, **sensors)
        yield RawRecording(report, np.arange(count) / RATE, samples, channels, labels, str(user))
