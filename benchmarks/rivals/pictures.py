"""Mean accuracy against instructions and against flash, for each data set."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import EngFormatter, LogLocator, NullFormatter

from benchmarks.common import PAGES
from benchmarks.rivals.results import OURS, Result
from edgehar_host.methods.recurrent.sizes import SIZES
from edgehar_host.report.charts import style

Reading = Callable[[Result], float]

LOOKS = {
    OURS: ("#1d4ed8", "o"),
    "emlearn network": ("#c2410c", "s"),
    "emlearn forest": ("#15803d", "^"),
    "micromlgen forest": ("#78716c", "v"),
}
LABEL: dict[str, Any] = {
    "textcoords": "offset points",
    "ha": "center",
    "size": 7.5,
    "zorder": 5,
    "path_effects": [withStroke(linewidth=2, foreground="white")],
}
COSTS: dict[str, Reading] = {
    "instructions per decision": lambda result: result.instructions,
    "flash, bytes": lambda result: result.flash,
}


def draw(results: Mapping[str, Sequence[Result]], file: str) -> None:
    with style():
        figure = Figure((10, 3.1 * len(results)), layout="constrained")
        rows = figure.subplots(len(results), len(COSTS), sharey="row", squeeze=False)
        for row, (title, own) in zip(rows, results.items(), strict=True):
            row[0].set_ylabel(f"{title}: mean accuracy, %")
            for axes, (label, cost) in zip(row, COSTS.items(), strict=True):
                for family in LOOKS:
                    _draw_family(axes, [r for r in own if r.family == family], cost)
                axes.set(xscale="log", xlabel=label, axisbelow=True)
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
                axes.xaxis.set(major_formatter=EngFormatter(), minor_formatter=NullFormatter())
                axes.margins(0.1)
                axes.grid(color="#e2e8f0")
        keys = rows[0][0].get_legend_handles_labels()
        figure.legend(*keys, loc="outside upper center", ncols=len(LOOKS), frameon=False)
        figure.savefig(PAGES / file, dpi=110)


def _draw_family(axes: Axes, results: Sequence[Result], cost: Reading) -> None:
    """Its points, and a line for the best accuracy that each cost buys."""
    ranked, family = sorted(results, key=cost), results[0].family
    colour, marker = LOOKS[family]
    costs, accuracies = [cost(r) for r in ranked], [100 * r.mean for r in ranked]
    best = [max(accuracies[: i + 1]) for i in range(len(ranked))]
    axes.step(costs, best, where="post", color=colour, linewidth=2 if family == OURS else 1)
    size, layer = (48, 4) if family == OURS else (22, 3)
    axes.scatter(costs, accuracies, size, colour, marker=marker, label=family, zorder=layer)
    if family == OURS:
        for result, x, y in zip(ranked, costs, accuracies, strict=True):
            if result.name in SIZES:
                axes.annotate(result.name, (x, y), (-3, 6), color=colour, **LABEL)
