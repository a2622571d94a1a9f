"""Excel workbooks. Each sheet is read as the CSV file that it would be saved as."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any

from edgehar.errors import InputError
from edgehar.importers import documents, limits
from edgehar.importers.formats.text import read_table
from edgehar.importers.options import ReadOptions
from edgehar.importers.report import NoSignalError, ReadReport
from edgehar.importers.source_files import SourceFile, open_zip
from edgehar.importers.tables.track import Track

_ROWS = 20_000  # in a block


def read(source: SourceFile, options: ReadOptions) -> list[Track]:
    """Several sheets with signals are as the files of a folder."""
    content = source.content(limits.WORKBOOK_BYTES)
    documents.require_library(source, "python_calamine")
    from python_calamine import CalamineError, CalamineWorkbook

    tracks, failures = [], {}
    with documents.expecting(source, "an Excel workbook without a password", CalamineError):
        if content.startswith(b"PK"):
            with open_zip(source, io.BytesIO(content), limits.WORKBOOK_BYTES) as archive:
                _check_extent(source.name, archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in book.sheet_names:
            part = source.part(name) if book.sheet_names[1:] else source
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            try:
                blocks = limits.bounded(source.name, len(content), _as_csv(rows))
                tracks.append(read_table(part, blocks, ReadReport(part.name, "Excel"), options))
            except NoSignalError as error:
                failures[name] = len(rows), error
        if not tracks:
            raise max(failures.values(), key=lambda failure: failure[0])[1]
    for name in failures:
        tracks[0].report.note(f"the sheet '{name}' is skipped, because it contains no acceleration")
    if len(tracks) == 1:
        tracks[0].report.name = source.name
        return [replace(tracks[0], source=source)]
    return tracks


def _check_extent(name: str, archive: zipfile.ZipFile) -> None:
    """A sheet is loaded as a full rectangle, which one stray cell can make too large to hold."""
    for member in archive.namelist():
        if member.lower().endswith(".xml"):
            sheet = archive.read(member)
            letters = set(re.findall(rb"""[<:]c\s[^>]*?\br=["']([A-Za-z]+)""", sheet))
            width = max(map(_column_number, letters), default=0)
            rows = re.findall(rb"""\sr=["'][A-Za-z]*(\d{1,18})""", sheet) if width else []
            limits.check_columns(name, width)
            if width * max(map(int, set(rows)), default=0) > limits.SHEET_CELLS:
                raise InputError(
                    f"{name} has a sheet over the limit of {limits.SHEET_CELLS:,} cells; "
                    "delete its unused rows and columns, or save it as CSV"
                )


def _column_number(letters: bytes) -> int:
    return sum((code - ord("@")) * 26**n for n, code in enumerate(letters.upper()[::-1][:9]))


def _as_csv(rows: Iterable[list[Any]]) -> Iterator[str]:
    remaining = iter(rows)
    while some := list(islice(remaining, _ROWS)):
        text = io.StringIO()
        if len(some[0]) == 1:  # a CSV file that was pasted into the first column
            text.writelines(f"{_cell(cell)}\n" for (cell,) in some)
        else:
            csv.writer(text, "excel-tab", lineterminator="\n").writerows(
                map(_cell, row) for row in some
            )
        yield text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value  # or class 1 would be called 1.0
    if isinstance(value, datetime | time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, timedelta):
        return value.total_seconds()
    # A time that is exactly midnight comes as a bare date.
    return f"{value}T00:00:00" if hasattr(value, "year") else value
