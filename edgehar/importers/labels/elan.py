"""ELAN's own .eaf files, and its tab-delimited export with an annotation a line.

The export with a column for each tier has a header, and is an ordinary table of spans.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from xml.etree import ElementTree

from edgehar.errors import InputError
from edgehar.importers.labels.spans import Spans
from edgehar.importers.tables import names
from edgehar.importers.tables.dialect import Dialect
from edgehar.recordings.recording import MAIN_SET
from edgehar.recordings.units import UNITS

# The export gives the start, the end and perhaps the duration, each in one or more of these forms.
_CLOCK, _SECONDS, _MILLISECONDS = r"\d+:\d\d:\d\d\.\d+", r"\d+[.,]\d+", r"\d+"
_TIME = rf"(?:{_CLOCK}|{_SECONDS}|{_MILLISECONDS}|\d\d:\d\d:\d\d:\d\d)"
_LINE = re.compile(
    rf"(?!{_TIME}\t)(?P<tier>[^\t]+)\t(?P<participant>(?!{_TIME}\t)[^\t]*\t)?"
    rf"(?P<times>(?:{_TIME}\t){{2,12}})(?P<text>[^\t]*)(?:\t.*)?"
)

Annotation = tuple[str, float, float, str]  # the tier, the start and end in seconds, and the text


def is_export(opening: str) -> bool:
    lines = list(islice(_lines(opening), 3))
    found = [_LINE.fullmatch(line) for _, line in lines]
    # A table of samples may start with a name too, but its lines end in numbers.
    worded = any(line and re.search(r"[^\W\d]", line["text"]) for line in found)
    no_participant = all(re.match(r"[^\t]+\t\t", line) for _, line in lines)
    # Without the participant's column, two times could be any table's, and in any unit.
    typical = all(
        x and (x["participant"] or len(x["times"].split()) > 2 or ":" in x["times"]) for x in found
    )
    return bool(found) and typical and (worded or no_participant)


def read_export(name: str, text: str) -> list[Spans]:
    annotations = []
    for number, line in _lines(text):
        found = _LINE.fullmatch(line)
        if not found or len(times := _seconds(found["times"].split())) < 2:
            raise InputError(
                f"{name} line {number} does not have a tier, a start, an end and an annotation; "
                "export it again with both times"
            )
        annotations.append((found["tier"], times[0], times[1], found["text"]))
    return _by_tier(annotations)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """With tabs between the cells, whatever a spreadsheet has since put there."""
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip(" \t,;") and not line.lstrip('"').startswith("#"):
            separator = next((sign for sign in "\t;" if sign in line), ",")
            yield number, "\t".join(map(str.strip, Dialect(separator).split(line)))


def _seconds(cells: list[str]) -> list[float]:
    """Those that are in the first of the forms."""
    if clocks := [cell.split(":") for cell in cells if re.fullmatch(_CLOCK, cell)]:
        return [3600 * int(hour) + 60 * int(minute) + float(rest) for hour, minute, rest in clocks]
    seconds = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(_SECONDS, cell)]
    return seconds or [int(cell) / 1000 for cell in cells if re.fullmatch(_MILLISECONDS, cell)]


def read_eaf(text: str) -> list[Spans]:
    """Annotations that only refer to another have no times of their own, and are left out."""
    root = ElementTree.fromstring(text)
    times = {slot.get("TIME_SLOT_ID"): slot.get("TIME_VALUE") for slot in root.iter("TIME_SLOT")}
    annotations = []
    for tier in root.iter("TIER"):
        for annotation in tier.iter("ALIGNABLE_ANNOTATION"):
            start, end = (times[annotation.get(f"TIME_SLOT_REF{n}")] for n in (1, 2))
            if start and end:
                value = annotation.findtext("ANNOTATION_VALUE", "")
                annotations.append(
                    (tier.attrib["TIER_ID"], int(start) / 1e3, int(end) / 1e3, value)
                )
    return _by_tier(annotations)


def _by_tier(annotations: Iterable[Annotation]) -> list[Spans]:
    """Each tier is a label set. The main one is the only one, or the one named like a label."""
    tiers = defaultdict(list)
    for tier, start, end, text in annotations:
        tiers[tier.lower()].append((start, end, text))
    named = (t for t in tiers if (meaning := names.meaning_of(t)) and meaning.kind == names.LABEL)
    main = next(named if len(tiers) > 1 else iter(tiers), None)
    return [
        Spans(
            [(start, end) for start, end, _ in spans],
            [text for *_, text in spans],
            UNITS["s"],
            label_set=MAIN_SET if tier == main else tier,
        )
        for tier, spans in tiers.items()
    ]
