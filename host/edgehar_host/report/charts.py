"""The report's pictures, as SVG. Text stays text: the browser draws it, in any script."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from edgehar.arrays import Ints
from edgehar.recordings.recording import UNLABELLED, runs
from edgehar_host.evaluation.moments import FRESH, STEP, Run

SIGNAL_POINTS = 1000  # across the page
AXIS_COLOURS = ("#334155", "#0e7490", "#b45309")
CURVE_STYLES = (("o-", "#0369a1"), (".--", "#f59e0b"), ("s-", "#94a3b8"))


def class_colours(count: int) -> list[str]:
    """Ten strong colours, their pale twins, then a second palette."""
    paired, more = mpl.colormaps["tab20"], mpl.colormaps["tab20b"]
    palette = [*map(paired, range(0, 20, 2)), *map(paired, range(1, 20, 2)), *map(more, range(20))]
    return [to_hex(colour) for colour in palette[:count]]


@contextmanager
def style() -> Iterator[None]:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rc("svg", fonttype="none", hashsalt="edgehar")
        mpl.rc("text", parse_math=False)
        mpl.rc("font", size=9)
        mpl.rc("axes.spines", top=False, right=False)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def svg(figure: Figure) -> Markup:
    stream = io.StringIO()
    figure.savefig(
        stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
    )
    document = stream.getvalue()
    return Markup(document[document.index("<svg") :])


def timeline(lanes: Mapping[str, Sequence[Run]], classes: Sequence[str]) -> Figure:
    """One person's recordings end to end: the signal, the true activity, and each lane's answers.

    Every lane has a run for each of the same recordings.
    """
    names = ["True", *lanes]
    figure = Figure((11, 2.1 + 0.35 * len(names)), layout="constrained")
    signal, bands = figure.subplots(2, sharex=True, height_ratios=(4, len(names)))
    total = sum(run.recording.seconds for run in lanes[names[1]])
    spans: dict[tuple[int, int], list[tuple[float, float]]] = {}
    offset = 0.0
    for parts in zip(*lanes.values(), strict=True):
        recording = parts[0].recording
        edges = np.append(recording.time - recording.time[0], recording.seconds) + offset
        _draw_signal(signal, parts[0], offset, total)
        rows = [recording.codes_in(classes), *(_answers(part, classes) for part in parts)]
        for row, codes in enumerate(rows):
            for start, stop, code in runs(codes):
                spans.setdefault((row, code), []).append((edges[start], edges[stop] - edges[start]))
        offset += recording.seconds
    colours = class_colours(len(classes))
    for (row, code), found in spans.items():
        if code != UNLABELLED:
            bands.broken_barh(found, (row - 0.42, 0.84), color=colours[code], linewidth=0)
    signal.set_ylabel("acceleration, g")
    signal.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False, borderpad=0)
    bands.set(xlim=(0, total), ylim=(len(names) - 0.5, -0.5), xlabel="seconds")
    bands.set_yticks(range(len(names)), names)
    return figure


def _answers(run: Run, classes: Sequence[str]) -> Ints:
    """The newest answer at each sample."""
    decided = np.searchsorted([d.time for d in run.decisions], run.recording.time, side="right")
    return np.array([UNLABELLED, *(classes.index(d.activity) for d in run.decisions)])[decided]


def _draw_signal(axes: Axes, part: Run, offset: float, total: float) -> None:
    """The lowest and highest sample under each point, so that no peak is thinned away."""
    recording = part.recording
    step = max(1, round(total * recording.rate / SIGNAL_POINTS))
    starts = np.arange(0, len(recording.time), step)
    time = recording.time[starts] - recording.time[0] + offset
    for name, colour in zip(("ax", "ay", "az"), AXIS_COLOURS, strict=True):
        values = recording.columns([name])[:, 0]
        low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
        label = None if offset else name
        axes.fill_between(time, low, high, color=colour, alpha=0.55, linewidth=0.5, label=label)
    if offset:
        axes.axvline(offset, color="#94a3b8", linewidth=0.6, linestyle=":")


def since_change(curves: Mapping[str, Sequence[Mapping[str, float]]]) -> Figure:
    """Up to three curves. The second is dashed, as it may lie exactly on the first."""
    figure = Figure((11, 2.6), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(0, FRESH, color="#e0f2fe")
    axes.text(FRESH / 2, 0.05, "fresh", ha="center", color="#0369a1")
    for (name, points), (line, colour) in zip(curves.items(), CURVE_STYLES, strict=False):
        middles = [point["seconds"] + STEP / 2 for point in points]
        accuracies = [point["accuracy"] for point in points]
        axes.plot(middles, accuracies, line, color=colour, clip_on=False, label=name)
    if len(curves) > 1:
        axes.legend(loc="lower right", frameon=False)
    axes.set(
        xlim=(0, 10), ylim=(0, 1), xlabel="seconds since the activity began", ylabel="accuracy"
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color="#e2e8f0")
    return figure
