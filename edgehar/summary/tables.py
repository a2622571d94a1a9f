"""Diaries and the output of `predict`, as runs."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from itertools import islice

from edgehar.errors import InputError
from edgehar.importers.report import NoSignalError
from edgehar.summary.runs import Run
from edgehar.summary.timeline import CALENDAR, ROUNDING, Activities, Bout
from edgehar.text import from_cell

SEGMENTS, DECISIONS = ("start", "end", "activity"), ("time", "activity")
MOST_TITLE_LINES = 20
LONGEST_SEGMENT = 366 * 86400


def unknown_kind(name: str) -> NoSignalError:
    return NoSignalError(
        f"{name} is not a diary, a log or the output of 'edgehar predict'; give CSV with the "
        "header start,end,activity, or run 'edgehar predict MODEL FILE' on a recording first"
    )


class TableReader:
    def __init__(self, name: str, activities: Activities, zone: tzinfo | None) -> None:
        self._name, self._activities, self._zone = name, activities, zone
        self._runs = [Run(source=object())]
        self._place = ""

    def read_csv(self, lines: Iterator[str]) -> list[Run]:
        skipped, header, delimiter = self._find_header(lines)
        titles = _titles(header, delimiter)
        columns = [titles.index(title) for title in _kind(titles)]
        rows = csv.reader((line + "\n" for line in lines), delimiter=delimiter)
        try:
            for row in rows:
                self._place = f"line {skipped + rows.line_num}"
                if not any(map(str.strip, row)) or row[0].startswith("#"):
                    continue
                row += [""] * (len(titles) - len(row))
                *times, activity = (row[column].strip() for column in columns)
                if times[0].lower() == titles[columns[0]]:  # files were joined, header and all
                    self._runs.append(Run(source=object()))
                else:
                    self._take(times, from_cell(activity))
        except csv.Error as error:
            raise self._bad(f"what follows is not CSV ({error})", "correct its quotes") from error
        return self._finish()

    def read_json(self, text: str) -> list[Run]:
        try:
            for number, row in enumerate(json.loads(text), 1):
                self._place = f"entry {number}"
                *times, activity = (str(row[title]) for title in _kind(row))
                self._take(times, activity)
        except InputError:
            raise
        except (ValueError, TypeError, RecursionError) as error:
            raise unknown_kind(self._name) from error
        return self._finish()

    def _find_header(self, lines: Iterator[str]) -> tuple[int, str, str]:
        for number, line in enumerate(islice(lines, MOST_TITLE_LINES), 1):
            for delimiter in ",;\t|":
                if _kind(_titles(line, delimiter)):
                    return number, line, delimiter
        raise unknown_kind(self._name)

    def _take(self, times: Sequence[str], name: str) -> None:
        start, *rest = map(self._seconds, times)
        activity, run = self._activities[name], self._runs[-1]
        if not rest:
            if start < run.last_decision:
                run = self._new_run()
            if start > run.last_decision:
                run.add_decision(start, activity)
            return
        segment = Bout(start, rest[0], activity)
        if not 0 <= segment.end - start <= LONGEST_SEGMENT:
            raise self._bad(
                f"the period from {times[0]} to {times[1]} ends before it starts, or lasts over a "
                "year",
                "correct that row",
            )
        if run.segments:
            first = next(iter(run.segments))
            if segment in run.segments and segment != first:  # which a power-up could repeat
                return
            if start < run.last_segment - ROUNDING or first.start < CALENDAR[0] <= start:
                run = self._new_run()
        run.add_segment(segment)

    def _new_run(self) -> Run:
        self._runs.append(Run(self._runs[-1].source))
        return self._runs[-1]

    def _finish(self) -> list[Run]:
        return [run for run in self._runs if run.segments or run.times]

    def _seconds(self, text: str) -> float:
        """Since 1970 for a date, which is in the summary's time zone if it names none."""
        try:
            if ":" not in text and math.isfinite(seconds := float(text.replace(",", "."))):
                return seconds
            moment = datetime.fromisoformat(text)
            return moment.replace(tzinfo=moment.tzinfo or self._zone).timestamp()
        except (ValueError, OverflowError, OSError) as error:
            cure = "write seconds, or a date such as 2027-03-28T14:05:00+02:00"
            raise self._bad(f"'{text[:40]}' is not a time", cure) from error

    def _bad(self, cause: str, cure: str) -> InputError:
        return InputError(f"{self._name}, {self._place}: {cause}; {cure}")


def _titles(header: str, delimiter: str) -> list[str]:
    return [title.strip(' "').lower() for title in header.split(delimiter)]


def _kind(titles: Iterable[str]) -> tuple[str, ...]:
    """A recording may have a time and an activity too, but it has no confidence."""
    found = set(titles)
    if found >= set(SEGMENTS):
        return SEGMENTS
    return DECISIONS if found == set(DECISIONS) or found >= {*DECISIONS, "confidence"} else ()
