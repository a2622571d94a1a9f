"""WISDM (Weiss et al. 2019) and Actitracker: `user,activity,time,x,y,z;` in m/s2.

Their clocks restart at will, and Actitracker's file has broken and doubled lines, so each
stretch of rising time is a recording of its own and what cannot be read is counted and dropped.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from edgehar.channels import ACCELEROMETER, GYROSCOPE
from edgehar.importers import decoding
from edgehar.importers.layouts.common import choose_sensor, converted, damaged, starts_like
from edgehar.importers.options import ReadOptions
from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import ReadReport, TimeGap
from edgehar.importers.source_files import SourceFile
from edgehar.importers.tables.cells import TextColumn, as_samples
from edgehar.progress import progress
from edgehar.recordings import clock
from edgehar.recordings.recording import MAIN_SET, Labels
from edgehar.recordings.units import TIME, UNITS

DEVICES = ("phone", "watch")
_NUMBER = r"(-?\d*\.?\d+(?:[eE][-+]?\d+)?)"
_RECORD = rf"(\d{{1,9}}),([A-Za-z]\w*),(\d+),{_NUMBER},{_NUMBER},{_NUMBER},?;"


def owns(source: SourceFile) -> bool:
    named = source.path.suffix.lower() in (".txt", ".csv") and "_gyro_" not in source.path.name
    return named and starts_like(source, rb"\W{0,9}" + _RECORD.encode())


def read(
    owned: Sequence[SourceFile], sources: Sequence[SourceFile], options: ReadOptions
) -> Iterator[RawRecording]:
    worn = {d: [source for source in owned if source.path.stem.endswith(d)] for d in DEVICES}
    devices = [device for device in DEVICES if worn[device]]
    files = {source.path.name: source for source in sources}
    key = files.get("activity_key.txt")
    lines = "\n".join(decoding.lines(key, ReadReport(key.name))) if key else ""
    names = {letter: name for name, letter in re.findall(r"(\w+) *= *([A-Z])\b", lines)}
    for source in progress(worn[choose_sensor(options, devices)] if devices else owned, "Reading"):
        report = ReadReport(source.name, "WISDM")
        if len(devices) > 1 and not options.sensor:
            report.note("the phone's data is read; use --sensor watch for the watch's")
        parts = _stretches(source, report, "accelerometer", "m/s2")
        if "_accel_" in source.path.name and (
            other := files.get(source.path.name.replace("_accel_", "_gyro_"))
        ):
            turning = _stretches(other, report, "gyroscope", "rad/s")
            parts = [_with_gyroscope(part, turning) for part in parts]
        for part in parts:
            (label,) = part.labels[MAIN_SET].names
            named = names.get(label, label)
            labels = replace(part.labels[MAIN_SET], names=(named,), aliases={label: named})
            yield replace(part, labels={MAIN_SET: labels})


def _stretches(
    source: SourceFile, report: ReadReport, sensor: str, unit: str
) -> list[RawRecording]:
    users, activities, stamps, values = TextColumn(), TextColumn(), [], []
    written = 0
    for block in decoding.blocks(source, report):
        written += len(re.findall(r"[^;\s][^;\n]*", block))
        if records := re.findall(_RECORD.encode(), block.encode()):
            user, activity, stamp, *axes = np.array(records, object).T
            users.extend(user)
            activities.extend(activity)
            stamps.append(stamp.astype(float))
            values.append(as_samples([axis.astype(float) for axis in axes]))
    time = np.concatenate(stamps)
    time_unit = clock.evident_unit(time[time > 0]) or UNITS["ns"]
    report.units[TIME] = time_unit.name
    samples = converted(report, **{sensor: (np.concatenate(values), unit)})
    people, labels = users.labels(), activities.labels()
    rows = np.flatnonzero(time > 0)
    if len(rows) < written:
        report.warn(
            f"{written - len(rows)} records that are damaged or have no timestamp are dropped"
        )
    time *= time_unit.scale
    breaks = (np.diff(time[rows]) < 0) | (np.diff(people.codes[rows]) != 0)
    changes = np.diff(labels.codes[rows]) != 0
    for n in np.flatnonzero(changes & ~breaks) if sensor == "accelerometer" else ():
        before, after = time[rows[n : n + 2]].tolist()
        if after - before > clock.SHORTEST_GAP:
            report.gaps.append(TimeGap(before, after - before, None))
    breaks |= changes
    raws = []
    for start, stop in pairwise([0, *(np.flatnonzero(breaks) + 1), len(rows)]):
        at = rows[start:stop]
        if (
            len(at)
            and (np.diff(time[at]) > 0).any()
            and clock.period(time[at]) < clock.SHORTEST_GAP
        ):
            label = Labels((labels.names[labels.codes[at[0]]],), np.zeros(len(at), np.int32))
            person = people.names[people.codes[at[0]]]
            raws.append(
                RawRecording(
                    report, time[at], samples[at], ACCELEROMETER, {MAIN_SET: label}, person
                )
            )
    if not raws:
        raise damaged(source)
    return raws


def _with_gyroscope(raw: RawRecording, turning: Sequence[RawRecording]) -> RawRecording:
    """The stretch that has both sensors, or the accelerometer alone if there is none."""
    for other in turning:
        inside = (raw.time >= other.time[0]) & (raw.time <= other.time[-1])
        same = other.labels[MAIN_SET].names == raw.labels[MAIN_SET].names
        if same and inside.mean() > 0.5 and not len(clock.after_gaps(other.time)):
            both = raw.at(inside)
            axes = [np.interp(both.time, other.time, axis) for axis in other.samples.T]
            samples = np.hstack([both.samples, as_samples(axes)])
            return replace(both, samples=samples, channels=ACCELEROMETER + GYROSCOPE)
    return raw
