"""The one way in for recordings."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

from edgehar.errors import InputError
from edgehar.files import as_path
from edgehar.importers.folders import read_files
from edgehar.importers.formats import IMPORTERS
from edgehar.importers.labels.files import LabelFile
from edgehar.importers.layouts import LAYOUTS
from edgehar.importers.options import Missing, ReadOptions
from edgehar.importers.raw_recording import RawRecording, to_recordings
from edgehar.importers.report import ReadReport, log_remarks
from edgehar.importers.source_files import SourceFile, is_zip, open_sources
from edgehar.importers.spellings import merge_spellings
from edgehar.importers.tables.names import without_sensor
from edgehar.recordings.axes import AxisMap
from edgehar.recordings.recording import Recording
from edgehar.recordings.units import parse_units
from edgehar.text import brief, to_name


@dataclass(frozen=True)
class ReadResult:
    """A recording's report is the one of the same name."""

    recordings: list[Recording]
    reports: list[ReadReport]


def read_recordings(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    units: str | None = None,
    columns: str | None = None,
    axes: str | None = None,
    sensor: str | None = None,
    labels: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    missing: Missing = "refuse",
) -> list[Recording]:
    """Read a logger's files, or a public data set in its original layout.

    The result has one recording for each person and each period between gaps. Columns, units and
    labels are detected, so most files need none of the keyword arguments. Any assumption that had
    to be made is reported to the logger `edgehar`.

    Args:
        path: A file, a folder or a zip archive.
        rate: The sample rate in Hz of a file that has no time column.
        units: The file's units, such as "m/s2,rad/s,ms", or "4096/g,16.4/dps" for raw counts.
        columns: The meaning of every column in order, such as "time,ax,ay,az,-,label", where "-"
            skips a column, or of some columns by title, such as "ax=A1,ay=A2,az=A3".
        axes: The sensor's axes that become x, y and z, such as "y,-x,z".
        sensor: Which of several sensors to read, such as "wrist".
        labels: Where the labels come from: a label file of start, end and label, "folder" for each
            file's folder name, "name" for the file's name, or "none".
        encoding: The encoding of text files that are not Unicode. The default is cp1252.
        missing: What to do with a row that lacks a value: "refuse" the file (the default), "skip"
            the row, or "keep" it and mark it in `Recording.missing`.

    Example:
        >>> [recording] = read_recordings("stranger.csv")
        >>> round(recording.rate), recording.labels.present()
        (50, ['lie', 'run'])
    """
    if not isinstance(rate, Real | None):
        raise InputError(f"rate {brief(rate)} is not a number; give the sample rate in Hz")
    options = ReadOptions(
        rate=rate,
        units=parse_units(_as_flag(units) or ""),
        columns=_as_flag(columns),
        axes=AxisMap.parse(text) if (text := _as_flag(axes)) else None,
        sensor=_as_flag(sensor),
        labels=None if labels is None else _label_source(labels),
        encoding=encoding,
        missing=missing,
    )
    reading = read_paths([as_path(path)], options)
    log_remarks(reading.reports)
    return reading.recordings


def _as_flag(value: object) -> str | None:
    """A keyword as its flag would have it, so that a list serves as well as text with commas."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    return ",".join(map(to_name, value if isinstance(value, Iterable) else [value]))


def _label_source(labels: str | os.PathLike[str]) -> str:
    return labels if isinstance(labels, str) else str(as_path(labels))


def read_paths(paths: Sequence[Path], options: ReadOptions) -> ReadResult:
    others: list[ReadReport] = []  # of label files, and of files that are passed over
    raws = [raw for path in paths for raw in _read_raw(path, options, others)]
    merge_spellings(raws)
    reports = list(dict.fromkeys(raw.report for raw in raws))
    recordings = []
    while raws:  # so that each can be freed
        recordings += to_recordings(raws.pop(0), options)
    if paths and not recordings:
        raise InputError(
            f"{paths[0]} has no complete sample from that sensor; choose another --sensor"
        )
    for report in reports:
        report.warn_of_gaps()
    return ReadResult(recordings, reports + others)


def _read_raw(path: Path, options: ReadOptions, others: list[ReadReport]) -> list[RawRecording]:
    with open_sources(path) as sources:
        for layout in () if options.columns else LAYOUTS:
            if found := [source for source in sources if layout.owns(source)]:
                return list(layout.read(found, sources, options))
        if not (path.is_dir() or is_zip(path)):
            return read_files(sources, _label_files_beside(path, options), options, others)
        named = Path(options.labels or "")
        given = SourceFile.of(named).path if named.is_file() else None
        labelling = {
            s: LabelFile.recognised(s, options.encoding) for s in sources if s.path != given
        }
        recordings = [s for s, labels in labelling.items() if s.suffix in IMPORTERS and not labels]
        if not recordings:
            raise InputError(
                f"{path} holds no recording; give files that end in {', '.join(IMPORTERS)}"
            )
        return read_files(recordings, list(filter(None, labelling.values())), options, others)


def _label_files_beside(path: Path, options: ReadOptions) -> list[LabelFile]:
    """Those that bear one file's name, and those of its whole project."""
    if options.labels or not (path.is_file() and os.access(path.parent, os.R_OK)):
        return []
    stem = SourceFile.of(path).path.stem
    stems = {stem.lower(), path.name.lower(), without_sensor(stem)}
    found = []
    for file in sorted(path.parent.iterdir()):
        project = file.suffix == ".dcli" or file.name in ("info.labels", "structured_labels.labels")
        if file != path and file.is_file() and (project or file.name[:1] == path.name[:1]):
            labels = LabelFile.recognised(SourceFile.of(file), options.encoding)
            if labels and (project or {labels.stem.lower(), without_sensor(labels.stem)} & stems):
                found.append(labels)
    return found
