"""One self-contained HTML page: the totals, and a strip for each day.

It uses no template library and no plotting library, so that a Pi can write it.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from html import escape
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from edgehar.arrays import Floats
from edgehar.files import atomic_file
from edgehar.methods import UNKNOWN
from edgehar.summary.text import duration, notes, period_rows, set_rows, total_rows
from edgehar.summary.timeline import NOTHING
from edgehar.summary.totals import DAY, HOUR, Day, Summary

COLUMNS = 288  # in a strip, so five minutes each in a day
HEIGHT = 100
SPANS = (60, 240, 600, 1200, 2400, HOUR, 2 * HOUR, 4 * HOUR, 12 * HOUR, DAY)  # for undated strips
# Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#f0e442", "#333333")
UNKNOWN_COLOUR = "#c3cad5"  # it fills most of a worn day, and the activities must stand out from it


def write_page(path: Path, summary: Summary, figures: dict[str, Any], zone: str) -> None:
    """`figures` are the summary's JSON."""
    page, days = _Page(summary), summary.days
    doubtful = {day["day"] for day in figures["days"] if day["doubtful"]}
    dates = " to ".join(dict.fromkeys(day.label for day in (*days[:1], *days[-1:])))
    template = Template(files(__package__).joinpath("page.html").read_text("utf-8"))
    html = template.substitute(
        title=f"Activity, {dates}" if days else "Activity",
        covered=duration(summary.covered),
        zone=escape(f" Days and hours are in {zone}." if days else ""),
        totals=_table(total_rows(figures), [page.key(number) for number in summary.order]),
        notes=escape(" ".join(notes(figures))),
        legend="".join(page.legend()),
        strips="\n".join([*page.dated_strips(doubtful), *page.undated_strips()]),
        counts="\n".join([*page.count_charts(), *_sets(figures)]),
        days=_table(period_rows(figures, "day")),
    )
    with atomic_file(path) as stream:
        stream.write(html.encode(errors="replace"))


class _Page:
    def __init__(self, summary: Summary) -> None:
        self._summary, self._order, self._count = summary, summary.order, len(summary.names)
        self._first_hour = summary.day_start
        by_name = sorted(self._order, key=summary.names.__getitem__)  # the same from week to week
        known = [number for number in by_name if summary.names[number] != UNKNOWN]
        self._colours = dict.fromkeys(by_name, UNKNOWN_COLOUR)
        self._colours |= {number: _colour(place) for place, number in enumerate(known)}

    def key(self, number: int) -> str:
        return f'<i style="background: {self._colours[number]}"></i>'

    def legend(self) -> Iterator[str]:
        for number in self._order:
            yield f"<span>{self.key(number)}{escape(self._summary.names[number])}</span> "

    def dated_strips(self, doubtful: set[str]) -> Iterator[str]:
        if not (days := self._summary.days):
            return
        clock = [f"{(self._first_hour + hour) % 24:02}:00" for hour in range(0, 25, 6)]
        columns = [self._by_wall_clock(day) for day in days]
        yield "<h2>Day by day</h2>" + _axis(clock)
        for day, (seconds, whole) in zip(days, columns, strict=True):
            changed = "" if len(day.hours) == 24 else f" ({len(day.hours)} h)"
            label = f"{date.fromisoformat(day.label):%a} {day.label}{changed}"
            label += " ?" * (day.label in doubtful)
            yield self._strip(label, seconds, whole)
        if len(worn := self._summary.worn) > 1:
            pairs = zip(days, columns, strict=True)
            seconds = np.sum([seconds for day, (seconds, _) in pairs if day.label in worn], axis=0)
            yield "<h2>The average day</h2>" + _axis(clock)
            yield self._strip(
                f"{len(worn)} days worn", seconds, seconds[:, :NOTHING].sum(axis=1), "tall"
            )

    def undated_strips(self) -> Iterator[str]:
        if not (days := self._summary.undated):
            return
        longest = max(day.timeline.end - day.hours[0].start for day in days)
        span = next((span for span in SPANS if span >= longest), DAY)
        yield "<h2>Without a date</h2><p>Time since each power-up or recording began.</p>"
        yield _axis(duration(span * quarter / 4) for quarter in range(5))
        for day in days:
            edges = day.hours[0].start + np.linspace(0, span, COLUMNS + 1)
            seconds = day.timeline.seconds_between(edges, self._count)
            yield self._strip(day.label.capitalize(), seconds, np.diff(edges))

    def count_charts(self) -> Iterator[str]:
        """A bar for each day, in a strip for each activity that is counted."""
        summary, days = self._summary, self._summary.days
        if len(days) < 2 or not summary.counts.any():
            return
        yield "<h2>Count by day</h2>" + _axis([days[0].label, days[-1].label])
        for number in (number for number in self._order if summary.counts[number]):
            counts = [round(day.counts[:, number].sum()) for day in days]
            name, most = escape(summary.names[number]), max(*counts, 1)
            bars = "".join(
                f'<rect x="{place}.1" width=".8" y="{most - count}" height="{count}">'
                f"<title>{day.label}: {count:,}</title></rect>"
                for place, (day, count) in enumerate(zip(days, counts, strict=True))
            )
            yield (
                f'<div class="strip bars"><span>{name}<br>up to {most:,}</span><svg role="img" '
                f'aria-label="{name}" viewBox="0 0 {len(days)} {most}" preserveAspectRatio="none" '
                f'fill="{self._colours[number]}">{bars}</svg></div>'
            )

    def _by_wall_clock(self, day: Day) -> tuple[Floats, Floats]:
        """Each column's seconds and length. An hour that comes twice shares its columns."""
        each = COLUMNS // 24
        parts = [np.linspace(hour.start, hour.end, each, endpoint=False) for hour in day.hours]
        edges = np.append(parts, day.hours[-1].end)
        firsts = [each * ((hour.of_day - self._first_hour) % 24) for hour in day.hours]
        places = np.add.outer(firsts, range(each)).ravel()
        seconds = np.zeros((COLUMNS, self._count + 1))
        np.add.at(seconds, places, day.timeline.seconds_between(edges, self._count))
        return seconds, np.bincount(places, np.diff(edges), COLUMNS).astype(float)

    def _strip(self, label: str, seconds: Floats, whole: Floats, style: str = "") -> str:
        """Each column is stacked from the activities' shares, so short bouts are not lost."""
        shares = seconds[:, self._order].cumsum(axis=1) / np.maximum(whole, 1e-9)[:, None]
        tops, totals = np.rint(HEIGHT * shares).astype(int), seconds.sum(axis=0)
        paths = [
            f'<path fill="{self._colours[number]}" d="{_outline(tops[:, place])}"><title>'
            f"{escape(self._summary.names[number])}: {duration(totals[number])}</title></path>"
            for place, number in enumerate(self._order)
            if totals[number]
        ]
        return (
            f'<div class="strip {style}"><span>{label}</span><svg role="img" aria-label="{label}" '
            f'viewBox="0 0 {COLUMNS} {HEIGHT}" preserveAspectRatio="none">'
            f"{''.join(reversed(paths))}</svg></div>"
        )


def _sets(figures: dict[str, Any]) -> Iterator[str]:
    if rows := list(set_rows(figures)):
        table = _table([["Day", "Activity", "Sets", "Count in each"], *rows])
        yield f'<h2>Sets</h2><div class="wide sets">{table}</div>'


def _outline(tops: Iterable[int]) -> str:
    steps = (f"V{HEIGHT - top}h{len(list(same))}" for top, same in groupby(tops))
    return f"M0 {HEIGHT}{''.join(steps)}V{HEIGHT}z"


def _axis(labels: Iterable[str]) -> str:
    ticks = "".join(f"<span>{label}</span>" for label in labels)
    return f'<div class="strip axis"><div>{ticks}</div></div>'


def _table(rows: Iterable[Sequence[str]], keys: Sequence[str] = ()) -> str:
    header, *body = ([escape(cell) for cell in row] for row in rows)
    for row, key in zip(body, keys, strict=False):
        row[0] = key + row[0]
    lines = ["".join(f"<th>{cell}</th>" for cell in header)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in body]
    return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _colour(place: int) -> str:
    return COLOURS[place] if place < len(COLOURS) else f"hsl({137.5 * place % 360:.0f} 45% 62%)"
