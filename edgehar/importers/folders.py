"""A set of files: which of them are one recording, and which hold none."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath

import numpy as np

from edgehar.importers.formats import read_tracks
from edgehar.importers.labels.assignment import assign_labels
from edgehar.importers.labels.files import LabelFile
from edgehar.importers.options import ReadOptions
from edgehar.importers.people import assign_people
from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import NoSignalError, ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.importers.tables import names
from edgehar.importers.tables.calibration import calibrate
from edgehar.importers.tables.merging import merge
from edgehar.importers.tables.track import Track
from edgehar.progress import progress

_ANY_CONTENT = (".txt", ".dat", ".log", ".json")  # more often notes and settings than recordings
_SAME_START = 2.0  # seconds between the first samples of one device's sensors


def read_files(
    sources: Sequence[SourceFile],
    label_files: Sequence[LabelFile],
    options: ReadOptions,
    others: list[ReadReport],
) -> list[RawRecording]:
    """Files that hold no signal are noted in `others`, unless that is all of them."""
    tracks, files = [], []
    failures: list[tuple[SourceFile, NoSignalError]] = []
    for source in progress(sources, "Reading"):
        try:
            tracks += read_tracks(source, options)
        except NoSignalError as error:
            failures.append((source, error))
    for group in _group_by_recording(_without_copies(tracks, others)):
        try:
            files.append(merge(group, options))
        except NoSignalError as error:
            failures.insert(0, (group[0].source, error))
    if not files:
        raise max(failures, key=lambda failure: failure[0].size)[1]
    exports = {f.source.path.parent for f in files if not names.without_sensor(f.source.path.stem)}
    for source, failure in failures:
        others.append(report := ReadReport(source.name, "passed over"))
        # An app's export has many files besides the sensors', but a lone CSV was meant to be read.
        if source.suffix in _ANY_CONTENT or exports & set(source.path.parents[:2]):
            report.note("skipped, because it contains no acceleration")
        else:
            report.pass_over(failure)
    calibrate(files, options)
    assign_labels(files, label_files, options, others)
    assign_people(files)
    return [file.raw for file in files]


def _without_copies(tracks: Sequence[Track], others: list[ReadReport]) -> list[Track]:
    """walk.xlsx or walk.cwa beside its export, walk.csv, must not count twice."""
    kept: dict[PurePosixPath, list[Track]] = defaultdict(list)
    for track in tracks:
        namesakes = kept[track.source.path.with_suffix("")]
        if original := next((other for other in namesakes if _is_copy(track, other)), None):
            others.append(report := ReadReport(track.source.name, "passed over"))
            report.note(f"skipped, because the {original.source.suffix} file has the same samples")
        else:
            namesakes.append(track)
    return [track for namesakes in kept.values() for track in namesakes]


def _is_copy(a: Track, b: Track) -> bool:
    ours, theirs = (next(iter(track.values.values()))[:1000] for track in (a, b))
    alike = a.source.suffix != b.source.suffix and ours.shape == theirs.shape
    return alike and np.allclose(ours, theirs, atol=1e-3, equal_nan=True)


def _group_by_recording(tracks: Sequence[Track]) -> list[list[Track]]:
    """The files of a folder whose names differ only in the sensor."""
    folders: dict[PurePosixPath, dict[object, list[Track]]] = defaultdict(lambda: defaultdict(list))
    for track in tracks:
        path = track.source.path
        named = names.sensor_of_file(path.stem)
        key = names.without_sensor(path.stem) if named else track.source
        folders[path.parent][key].append(track)
    for groups in folders.values():
        if "" in groups:
            _join_bare_sensors(groups)
    return [group for groups in folders.values() for group in groups.values()]


def _join_bare_sensors(groups: dict[object, list[Track]]) -> None:
    """Files named only for a sensor, such as Magnetometer.csv, go with x-IMU's Inertial.csv."""
    whole = {key: t for key, group in groups.items() for t in group if t.has_acceleration}
    if "" in whole:
        for key in [key for key in whole if key != "" and _simultaneous(whole[key], whole[""])]:
            groups[""] += groups.pop(key)
    elif len(whole) == 1:
        groups[next(iter(whole))] += groups.pop("")


def _simultaneous(a: Track, b: Track) -> bool:
    """Clocks that start from zero cannot show it."""
    ends = np.array([[np.nanmin(track.time), np.nanmax(track.time)] for track in (a, b)])
    slack = min(_SAME_START, np.diff(ends).min() / 10)
    return bool(ends.min() > _SAME_START and np.abs(ends[0] - ends[1]).max() < slack)
