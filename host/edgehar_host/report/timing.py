"""The picture of how closely changes are dated."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter


def found_within(points: Sequence[Mapping[str, float]]) -> Figure:
    figure = Figure((11, 2.4), layout="constrained")
    axes = figure.subplots()
    seconds = [point["seconds"] for point in points]
    axes.plot(seconds, [point["share"] for point in points], "o-", color="#0369a1", clip_on=False)
    axes.set(xscale="log", ylim=(0, 1), ylabel="true changes found")
    axes.set_xlabel("allowed error in the time of the change, in seconds")
    axes.set_xticks(seconds, [f"{limit:g}" for limit in seconds])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color="#e2e8f0")
    return figure
