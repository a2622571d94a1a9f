"""The data samples of micro:bit CreateAI: named actions, each with short recordings in g."""

from typing import Any

import numpy as np

from edgehar.importers.options import ReadOptions
from edgehar.importers.report import NoSignalError, ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.importers.tables.cells import as_samples
from edgehar.importers.tables.track import Track
from edgehar.recordings.recording import MAIN_SET, Labels
from edgehar.recordings.units import TIME

NAME = "CreateAI"
RATE = 50.0  # the micro:bit's default period is 20 ms; the file states none


def owns(document: Any) -> bool:
    actions = _actions(document)
    return isinstance(actions, list) and any(
        isinstance(action, dict) and "recordings" in action for action in actions[:1]
    )


def _actions(document: Any) -> Any:
    """Within a project they are under `data`."""
    return document.get("data") if isinstance(document, dict) else document


def read(source: SourceFile, document: Any, options: ReadOptions) -> list[Track]:
    rate = options.rate or RATE
    takes = [(a["name"], take["data"]) for a in _actions(document) for take in a["recordings"]]
    if not takes:
        raise NoSignalError(f"{source.name} has no recordings; add some in CreateAI")
    tracks = []
    for number, (action, axes) in enumerate(takes, 1):
        part = source.part(f"take {number}")
        report = ReadReport(part.name, NAME, units={TIME: f"samples at {rate:g} Hz"})
        if not options.rate:
            report.note(
                f"CreateAI stores no timestamps, so its usual {RATE:g} Hz is assumed; "
                "--rate sets another"
            )
        samples = as_samples([np.fromiter(axes[axis], float) for axis in "xyz"])
        track = Track.of(part, report, np.arange(len(samples)) / rate, accelerometer=(samples, "g"))
        track.labels[MAIN_SET] = Labels((str(action or ""),), np.zeros(len(samples), np.int32))
        tracks.append(track)
    return tracks
