"""Making one label of `Walk`, `walk` and ` walk`, and one person of `p1` and `P1`."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from edgehar.importers.raw_recording import RawRecording
from edgehar.importers.report import ReadReport
from edgehar.recordings.recording import Labels
from edgehar.text import from_cell, listing


def merge_spellings(raws: Sequence[RawRecording]) -> None:
    """In place. Across all files, the commonest spelling wins."""
    for name in {name for raw in raws for name in raw.labels}:
        _merge_set([raw for raw in raws if name in raw.labels], name)
    _merge_people([raw for raw in raws if raw.subjects is not None])


def _merge_set(raws: Sequence[RawRecording], name: str) -> None:
    best = _commonest([raw.labels[name] for raw in raws])
    for raw in raws:
        raw.labels[name] = _merged(raw.labels[name], best, raw.report, "labels")


def _merge_people(raws: Sequence[RawRecording]) -> None:
    """Two names for one person would put that person on both sides of a validation."""
    people = [
        raw.subjects if isinstance(raw.subjects, Labels) else Labels.of([raw.subjects or ""])
        for raw in raws
    ]
    best = _commonest(people)
    alike = defaultdict(set)
    for name in map(_tidy, best.values()):
        alike[_outline(name)].add(name)
    for raw, names in zip(raws, people, strict=True):
        merged = _merged(names, best, raw.report, "subjects")
        raw.subjects = merged if isinstance(raw.subjects, Labels) else "".join(merged.names) or None
        for name in merged.names:
            if len(twins := sorted(alike[_outline(name)])) > 1:
                quoted = listing(f"'{twin}'" for twin in twins)
                raw.report.warn(
                    f"the subjects {quoted} count as different people; "
                    "if they are one person, give them the same name"
                )


def _outline(name: str) -> tuple[str, ...]:
    """What `p1`, `P_01` and `p1.` have in common."""
    words = re.findall(r"[^\W\d_]+|\d+", name.casefold().removesuffix(".0"))
    return tuple(word.lstrip("0") for word in words) or (name,)


def _commonest(columns: Iterable[Labels]) -> dict[str, str]:
    """For each spelling, the one to use."""
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    for labels in columns:
        counts = np.bincount(labels.codes + 1, minlength=len(labels.names) + 1)[1:]
        for text, count in zip(labels.names, counts.tolist(), strict=True):
            uses[spelling_key(text)][text] += count
    return {text: max(group, key=group.__getitem__) for group in uses.values() for text in group}


def _merged(labels: Labels, best: Mapping[str, str], report: ReadReport, what: str) -> Labels:
    if merged := [
        f"'{x}' into '{_tidy(best[x])}'" for x in labels.names if x != best[x] and spelling_key(x)
    ]:
        report.note(f"{what} that differ in case or spaces are merged: {listing(merged, 4)}")
    new = Labels.of([*(_tidy(best[name]) for name in labels.names), ""])
    if new.names == labels.names:
        return labels
    return replace(labels, names=new.names, codes=new.codes[labels.codes])


def _tidy(text: str) -> str:
    return from_cell(unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ").strip())


def spelling_key(text: str) -> str:
    """The same for names that differ only in case, outer spaces or Unicode form."""
    return _tidy(text).casefold()
