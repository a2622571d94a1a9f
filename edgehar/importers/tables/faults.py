"""Readings that no working accelerometer gives."""

from itertools import combinations

import numpy as np

from edgehar.arrays import Bools, Floats
from edgehar.importers.options import ReadOptions
from edgehar.importers.raw_recording import whole_rows
from edgehar.importers.tables.merging import MergedTable
from edgehar.recordings import clock
from edgehar.recordings.recording import runs
from edgehar.recordings.units import ACC

LONGEST_DROPOUT = 2.0  # seconds


def drop_zero_fill(file: MergedTable, zeros: Bools, options: ReadOptions) -> None:
    """A logger that has no reading may write 0, 0, 0, which a sensor under gravity never reads.

    Short dropouts stay unless asked, since a gap at each could leave no piece long enough to use.
    """
    raw, fill = file.raw, zeros.copy()
    if options.missing != "skip":
        longest = LONGEST_DROPOUT / (clock.period(raw.time) or 1)
        for start, stop, _ in runs(zeros.view(np.int8)):
            fill[start:stop] &= stop - start >= longest or start == 0  # as a sensor starts up
    fates = (fill, "they are dropped"), (zeros & ~fill, "--skip-missing drops them")
    for rows, fate in fates:
        if rows.any():
            where = raw.place(int(rows.argmax())).removeprefix(raw.report.name)
            raw.report.warn(
                f"the acceleration is 0, 0, 0 in {rows.sum()} rows, first at{where}, which is a "
                f"logger's placeholder and not a measurement; {fate}"
            )
    file.keep(~fill)


def warn_of_copied_axes(file: MergedTable, acceleration: Floats) -> None:
    some, titles = acceleration[:: 1 + len(acceleration) // 10_000], file.signals[ACC].titles
    some = some[whole_rows(some)]
    for a, b in combinations(range(3), 2):
        if np.array_equal(some[:, a], some[:, b]) and len(np.unique(some[:, a])) > 10:
            file.raw.report.warn(
                f"'{titles[a]}' and '{titles[b]}' are identical, which never happens with a real "
                "sensor; check the logger"
            )
            return
