"""A table's rows of titles, as one title a column."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from edgehar.importers.report import NoSignalError
from edgehar.importers.tables import names
from edgehar.importers.tables.dialect import SPACES, TableHead

EXAMPLE = "--columns time,ax,ay,az,-,label"


def titles_of(head: TableHead) -> list[str]:
    """One title a column, with the group above it and the unit below it joined on."""
    rows = [[cell.strip() for cell in row] for row in head.titles]
    if not rows:
        return []

    def telling(n: int) -> tuple[int, int]:
        meanings = filter(None, map(names.meaning_of, rows[n]))
        return sum(3 if meaning.axis else 1 for meaning in meanings), n

    best = max(range(len(rows)), key=telling)
    titles = rows[best]
    if head.dialect.separator == SPACES:  # a unit in brackets is no column of its own
        titles = re.findall(r"[^\s#]+(?: [(\[]\S*)?", " ".join(titles))
    if best:
        titles = list(_grouped(titles, rows[best - 1]))
    for row in rows[best + 1 :]:
        pairs = zip_longest(titles, row[: len(titles)], fillvalue="")
        titles = [f"{title} ({unit.strip('[]')})" if unit else title for title, unit in pairs]
    return titles


def _grouped(titles: Sequence[str], above: Sequence[str]) -> Iterator[str]:
    """Tell equal titles apart by the cell above, which may span several columns."""
    uses, group = Counter(titles), ""
    for title, cell in zip_longest(titles, above[: len(titles)]):
        group = cell or group
        yield f"{group} {title}".strip() if title and uses[title] > 1 else title or cell or ""


def check_header(head: TableHead, titles: Sequence[str], name: str) -> None:
    """Refuse a header that cannot belong to the rows below it."""
    line = head.skipped + 1
    axes = [n for n, title in enumerate(titles or head.rows[0]) if _is_axis(title)]
    if not titles:
        if len(axes) >= 3:
            raise NoSignalError(
                f"{name} line {line} has the header and a row of samples on one line; "
                "add a line break after the header's last name"
            )
        return
    if len(titles) < head.width and all(any(row[len(titles) :]) for row in head.rows[:9]):
        raise NoSignalError(
            f"{name} line {line} has more cells than the header has names; if the comma is also "
            f"the decimal separator, export with semicolons, and otherwise give {EXAMPLE}"
        )
    # Rows of one cell show no separator, so the header may not have been split.
    named = len(re.split("[,;|]", titles[0])) if len(titles) == 1 else len(titles)
    cells = max(map(len, head.rows))
    if named > cells and (len(titles) == 1 or (axes[2:] and axes[2] >= cells)):
        raise NoSignalError(
            f"{name}: the header has {named} names, but the rows from line {line} on have only "
            f"{cells} cell{'s' * (cells > 1)}; the readings were not logged, so record it again"
        )


def _is_axis(title: str) -> bool:
    meaning = names.meaning_of(title)
    return bool(meaning and meaning.axis)
