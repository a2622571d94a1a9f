"""Offsets from UTC, for timestamps that name their time zone."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from edgehar.arrays import Floats
from edgehar.importers.report import ReadReport
from edgehar.recordings.recording import runs

_HOURS = {"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1}
_HOURS |= {"MESZ": 2, "EET": 2, "EEST": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11}
_HOURS |= {"NZST": 12, "NZDT": 13, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_HOURS |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_EPOCH = datetime(1970, 1, 1)
_QUARTER_HOUR = 900  # clocks change only at multiples of it
_LATEST = 2e11  # seconds; within what datetime can hold
_CURE = "write an offset such as +05:30 instead"


def offsets_in(name: str, local: Floats, dated: bool, report: ReadReport) -> Floats:
    """Seconds ahead of UTC for each local time, in the file's order; NaN if that is unknown."""
    if name in _HOURS:
        return np.full(len(local), 3600.0 * _HOURS[name])
    unknown = np.full(len(local), np.nan)
    try:
        zone = ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        hint = ", or check its spelling (on Windows, run: pip install tzdata)" * ("/" in name)
        report.warn(f"the time zone '{name}' is unknown, so it is read as UTC; {_CURE}{hint}")
        return unknown
    if not dated:
        report.warn(f"times in '{name}' have no date, so they are read as UTC; {_CURE}")
        return unknown

    quarters, places = np.unique(local.clip(0, _LATEST) // _QUARTER_HOUR, return_inverse=True)
    moments = [_EPOCH + timedelta(seconds=quarter * _QUARTER_HOUR) for quarter in quarters.tolist()]
    first, second = (
        np.array([_offset(moment.replace(fold=fold), zone) for moment in moments])[places]
        for fold in (0, 1)
    )
    for start, stop, repeated in runs((first > second).astype(np.int8)):
        if repeated:
            change = _second_pass(local, start, stop, first[start] - second[start])
            if change is None:
                report.warn(
                    f"the times are in the hour that repeats in '{name}' when summer time ends, "
                    f"and are read as summer time; if that is wrong, {_CURE}"
                )
            else:
                first[change:stop] = second[change:stop]
    return first


def _offset(moment: datetime, zone: ZoneInfo) -> float:
    return (zone.utcoffset(moment) or timedelta()).total_seconds()


def _second_pass(local: Floats, start: int, stop: int, shift: float) -> int | None:
    """The row from which a repeated hour is in its second pass; None if the rows do not show it."""
    if (jumps := np.flatnonzero(np.diff(local[start:stop]) < -shift / 2)).size:
        return start + int(jumps[0]) + 1
    if start == 0 and stop == len(local):
        return None
    before = local[start] - local[start - 1] if start else np.inf
    after = local[stop] - local[stop - 1] if stop < len(local) else np.inf
    return start if after < before else stop
