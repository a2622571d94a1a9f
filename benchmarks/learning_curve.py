"""How the default's accuracy on new people grows with the people and the minutes recorded."""

import logging
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from benchmarks.common import PAGES, points, publish_csv
from benchmarks.trials.scores import played
from benchmarks.trials.sets import SETS, DataSet
from edgehar import Recording
from edgehar.recordings.recording import runs
from edgehar_host import RecurrentRecipe
from edgehar_host.report.charts import style

PEOPLE = {"hapt": (1, 2, 4, 8), "watch": (1, 2, 4, 7), "terrain": (1, 2, 4)}
SECONDS = {15: "#f59e0b", 60: "#0369a1"}  # of each activity from each person, and its colour
DRAWS = 2
RECIPE = RecurrentRecipe(wearing="roughly")

Curve = Mapping[int, Sequence[float]]  # from a count of people to each draw's accuracy


def takes(data: DataSet, person: str, seconds: float, draw: int) -> list[Recording]:
    """Up to `seconds` of each activity, in two takes or more, from the starts of random bouts."""
    rng, classes, made = np.random.default_rng(draw), data.classes, []
    own = [recording for recording in data.training if recording.subject == person]
    bouts = [(r, *bout) for r in own for bout in runs(r.codes_in(classes))]
    wanted = dict.fromkeys(range(len(classes)), seconds)
    for index in rng.permutation(len(bouts)):
        recording, start, stop, code = bouts[index]
        length = min((stop - start) / recording.rate, wanted.get(code, 0), seconds / 2)
        if length >= 1:
            made.append(recording.part(start, start + round(length * recording.rate)))
            wanted[code] -= length
    return made


def accuracy(data: DataSet, people: int, seconds: int, draw: int) -> float:
    """Each draw starts elsewhere in one shuffled list of people, so that draws overlap little."""
    everyone = np.random.default_rng(0).permutation(sorted({str(r.subject) for r in data.training}))
    chosen = np.roll(everyone, -draw * len(everyone) // DRAWS)[:people]
    recordings = [take for person in chosen for take in takes(data, person, seconds, draw)]
    model = data.model(f"curve-{people}x{seconds}s", RECIPE, seed=draw, recordings=recordings)
    return float(played(model, data.test).right.mean())


def draw_curves(curves: Mapping[tuple[str, int], Curve]) -> None:
    with style():
        figure = Figure((10, 3.4), layout="constrained")
        panels = figure.subplots(1, len(PEOPLE), sharey=True)
        for axes, (key, counts) in zip(panels, PEOPLE.items(), strict=True):
            for seconds, colour in SECONDS.items():
                draws = np.array([curves[key, seconds][people] for people in counts])
                label = f"{seconds} s of each activity from each person"
                axes.plot(counts, draws.mean(axis=1), "o-", color=colour, label=label)
                low, high = draws.min(axis=1), draws.max(axis=1)
                axes.fill_between(counts, low, high, color=colour, alpha=0.15, linewidth=0)
            axes.set(title=SETS[key].title, xscale="log", xlabel="people in the training data")
            axes.set_xticks(counts, map(str, counts))
            axes.xaxis.set_minor_locator(NullLocator())
            axes.grid(axis="y", color="#e2e8f0")
        panels[0].set(ylabel="accuracy on new people", ylim=(None, 1))
        panels[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        keys = panels[0].get_legend_handles_labels()
        figure.legend(*keys, loc="outside upper center", ncols=2, frameon=False)
        figure.savefig(PAGES.parent / "learning-curve.png", dpi=120)


def _cell(draws: Sequence[float]) -> str:
    return f"{points(fmean(draws))} ({100 * min(draws):.0f} to {100 * max(draws):.0f})"


def main() -> None:
    logging.getLogger("edgehar").setLevel(logging.ERROR)
    curves = {
        (key, seconds): {
            people: [accuracy(SETS[key], people, seconds, draw) for draw in range(DRAWS)]
            for people in counts
        }
        for key, counts in PEOPLE.items()
        for seconds in SECONDS
    }
    rows = [
        [SETS[key].title, people, *(_cell(curves[key, seconds][people]) for seconds in SECONDS)]
        for key, counts in PEOPLE.items()
        for people in counts
    ]
    header = ("Data set", "People", *(f"{seconds} s each" for seconds in SECONDS))
    publish_csv("learning-curve.csv", header, rows)
    draw_curves(curves)


if __name__ == "__main__":
    main()
