"""SensiML's .dcli: for each file, its metadata and the segments of each labelling session."""

from collections import defaultdict
from typing import Any

from edgehar.importers.labels.spans import Counting, Spans
from edgehar.importers.people import subject_in
from edgehar.importers.report import ReadReport
from edgehar.recordings.recording import MAIN_SET


def read(captures: Any, report: ReadReport) -> list[Spans]:
    """A session is one labelling of the whole project, so only the fullest is read."""
    sizes: dict[str, int] = defaultdict(int)
    for session in (s for capture in captures for s in capture.get("sessions", ())):
        sizes[session["session_name"]] += len(session["segments"])
    chosen = max(sizes, key=sizes.__getitem__, default=None)
    if len(sizes) > 1:
        report.warn(
            f"it has {len(sizes)} labelling sessions, and the one with the most labels is used: "
            f"'{chosen}'"
        )
    found = []
    for capture in captures:
        sessions = [s for s in capture.get("sessions", ()) if s["session_name"] == chosen]
        groups = defaultdict(list)
        for segment in (segment for session in sessions for segment in session["segments"]):
            groups[segment["name"].strip().lower()].append(segment)
        subject = subject_in({item["name"]: item["value"] for item in capture.get("metadata", ())})
        found += [
            Spans(
                [(float(segment["start"]), float(segment["end"])) for segment in segments],
                [str(segment["value"]) for segment in segments],
                Counting.INDEXES,
                str(capture["file_name"]),
                group if len(groups) > 1 else MAIN_SET,
                subject,
            )
            for group, segments in (groups or {MAIN_SET: []}).items()
        ]
    return found
