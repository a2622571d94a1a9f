"""Label Studio's exports of time series: JSON, JSON-MIN and CSV.

A region's start and end are values of the recording's time column, or row numbers without one.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import unquote

from edgehar.importers import limits
from edgehar.importers.dates import is_date, seconds_of
from edgehar.importers.labels.spans import Spans
from edgehar.importers.report import ReadReport
from edgehar.recordings.recording import MAIN_SET

KEY = "timeserieslabels"
_FILE = re.compile(
    r".*[/=](?:[0-9a-f]{8}-)?([^/=?]+\.(?:csv|tsv|txt|json))(?:\?.*)?", re.IGNORECASE
)

Task = Mapping[str, Any]


def is_export(opening: str) -> bool:
    return f'"{KEY}"' in opening


def read(text: str, report: ReadReport) -> list[Spans]:
    tasks = json.loads(text) if text.lstrip()[0] in "[{" else _rows(text)
    latest: dict[str, dict[str, list[Task]]] = {}
    for task in tasks if isinstance(tasks, list) else [tasks]:
        recording = _recording(task.get("data", task))
        for controls in filter(None, _annotations(task)):
            if recording in latest:
                report.warn("it was annotated more than once, and the last annotation is used")
            latest[recording] = controls
    names = {control for controls in latest.values() for control in controls}
    return [
        Spans(
            [(_time(r["start"], report), _time(r["end"], report)) for r in regions],
            ["+".join(region[KEY]) for region in regions],
            recording=recording,
            label_set=MAIN_SET if len(names) == 1 else control.lower(),
        )
        for recording, controls in latest.items()
        for control, regions in controls.items()
    ]


def _rows(text: str) -> list[Task]:
    """The CSV export is JSON-MIN, with the regions of each control as JSON in a cell."""
    if header := re.search(r"(?m)^.*\b(annotation_)?id\b.*", text):  # a spreadsheet may add lines
        text = text[header.start() :]
    separator = max(",;\t", key=text.partition("\n")[0].count)
    before = csv.field_size_limit(limits.DOCUMENT_BYTES)
    try:
        rows = list(csv.DictReader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    finally:
        csv.field_size_limit(before)
    return [
        {key: json.loads(cell) if is_export(cell) else cell for key, cell in row.items() if cell}
        for row in rows
    ]


def _recording(data: Task) -> str:
    """Its file's name, without the prefix that Label Studio gives an upload."""
    found = (_FILE.fullmatch("/" + unquote(x)) for x in data.values() if isinstance(x, str))
    return next((match[1] for match in found if match), "")


def _annotations(task: Task) -> Iterator[dict[str, list[Task]]]:
    """For each time that the task was annotated, the regions by the name of their control."""
    if "annotations" not in task:
        lists = {name: value for name, value in task.items() if isinstance(value, list) and value}
        yield {name: x for name, x in lists.items() if isinstance(x[0], dict) and KEY in x[0]}
    for annotation in task.get("annotations", ()):
        controls = defaultdict(list)
        for result in () if annotation.get("was_cancelled") else annotation["result"]:
            if KEY in result.get("value", ()):
                controls[result["from_name"]].append(result["value"])
        yield controls


def _time(value: Any, report: ReadReport) -> float:
    dated = isinstance(value, str) and is_date(value)
    return float(seconds_of([value], report)[0] if dated else value)
