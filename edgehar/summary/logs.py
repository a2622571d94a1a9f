"""The JSON lines of the daemon and of `monitor`, as runs."""

import json
import math
import re
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from edgehar.importers.report import ReadReport
from edgehar.summary.runs import Run
from edgehar.summary.timeline import ROUNDING, Activities, Bout

LONGEST_REPEAT = 30.0  # seconds of decisions that a failed write can send again

# Nearly every line is one of these, and matching is several times faster than parsing.
PLAIN_DECISION = re.compile(
    r'\{"type": ?"decision", ?"time": ?(\d{1,12}(?:\.\d+)?), ?"activity": ?"([^"\\]*)"[^{]*\}'
)


def read_log(lines: Iterable[str], activities: Activities, report: ReadReport) -> list[Run]:
    log = _Log(activities)
    for line in lines:
        plain, run = PLAIN_DECISION.fullmatch(line), log.runs[-1]
        if plain and log.last_decision and (time := float(plain[1])) > run.last_decision:
            run.add_decision(time, activities[plain[2]])
            log.last_decision = line
        elif line.strip():
            log.take(line)
    log.note_origin()
    if log.damaged:
        report.warn(f"skipped {log.damaged} damaged lines, which a power cut can cause")
    return [run for run in log.runs if run.segments or run.times]


class _Log:
    """Where time goes back, a new part begins, and dates tell later which parts are one run.

    Without dates, it has to be settled here whether a report came twice or the device restarted.
    """

    def __init__(self, activities: Activities) -> None:
        self.runs = [Run(source=object(), from_log=True)]
        self.damaged = 0
        self.last_decision = ""  # a line of this run, if no `hello` has come since
        self._activities = activities
        self._greeted = False

    def take(self, line: str) -> None:
        self.note_origin()
        try:
            report = json.loads(line)
            if report["type"] == "hello":
                self._greeted, self.last_decision = True, ""
            elif report["type"] == "decision":
                self._take_decision(report, line)
            elif report["type"] == "segment":
                self._take_segment(report)
        except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
            self.damaged += 1

    def note_origin(self) -> None:
        """From the latest decision, whose `utc` was not read as it went by."""
        try:
            if self.last_decision:
                self.runs[-1].add_origin(_origin(json.loads(self.last_decision), "time"))
        except (ValueError, TypeError):
            self.damaged, self.last_decision = self.damaged + 1, ""

    def _take_decision(self, report: dict[str, Any], line: str) -> None:
        time, origin, run = _seconds(report["time"]), _origin(report, "time"), self.runs[-1]
        activity = self._activities[str(report["activity"])]
        if time <= run.last_decision or (self._greeted and time < run.last_segment):
            recent = max(run.first_decision, run.last_decision - LONGEST_REPEAT)
            repeated = time > recent or (time == run.last_decision and not self._greeted)
            if repeated and origin is None and not run.origins:
                return
            run = self._new_run()
        run.add_decision(time, activity)
        run.add_origin(origin)
        self._greeted, self.last_decision = False, line

    def _take_segment(self, report: dict[str, Any]) -> None:
        start, end, run = _seconds(report["start"]), _seconds(report["end"]), self.runs[-1]
        segment = Bout(start, max(start, end), self._activities[str(report["activity"])])
        origin = _origin(report, "start")
        if start < run.last_segment - ROUNDING:
            restarted = self._greeted and segment == next(iter(run.segments))
            if segment in run.segments and not restarted and origin is None and not run.origins:
                return
            run = self._new_run()
        run.add_segment(segment)
        run.add_origin(origin)
        self._greeted = False

    def _new_run(self) -> Run:
        self.runs.append(Run(self.runs[-1].source, from_log=True))
        self.last_decision = ""
        return self.runs[-1]


def _origin(report: dict[str, Any], time: str) -> float | None:
    if not report.get("utc"):
        return None
    return datetime.fromisoformat(report["utc"]).timestamp() - _seconds(report[time])


def _seconds(value: Any) -> float:
    if not math.isfinite(seconds := float(value)):
        raise ValueError(value)
    return seconds
