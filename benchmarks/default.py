"""The default on HAPT: beside our other methods after a change, and from seed to seed."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from benchmarks.common import PAGES, points, publish
from benchmarks.trials.scores import played
from benchmarks.trials.sets import SETS
from edgehar_host.evaluation.moments import FRESH, STEP, Moments
from edgehar_host.report.charts import class_colours, style

HAPT = SETS["hapt"]
# The names of kept models, and the flags that train them.
METHODS = {
    "default": "the default",
    "large": "--size large",
    "wmarm": "--method wmarm",
    "wmarm-paper": "--method wmarm --preset paper",
    "mdse": "--method mdse",
    "window1": "--method window --window 1",
}


def draw_since_change(results: Mapping[str, Moments]) -> None:
    with style():
        figure = Figure((8, 3.6), layout="constrained")
        axes = figure.subplots()
        for (name, moments), colour in zip(
            results.items(), class_colours(len(results)), strict=True
        ):
            rows = moments.accuracy_by_age()
            seconds = [row["seconds"] + STEP / 2 for row in rows]
            axes.plot(seconds, [100 * row["accuracy"] for row in rows], color=colour, label=name)
        axes.axvspan(0, FRESH, color="#e0f2fe", zorder=0)
        axes.set(xlim=(0, 8), xlabel="seconds since the activity began", ylabel="accuracy, %")
        axes.grid(color="#e2e8f0")
        figure.legend(loc="outside right upper", frameon=False)
        figure.savefig(PAGES / "accuracy-since-change.png", dpi=120)


def seed_rows() -> list[list[str]]:
    found = [played(HAPT.model("default", seed=s), HAPT.test).headline() for s in HAPT.seeds]
    return [
        [
            name,
            *(points(pick(f[key] or 0 for f in found)) for key in ("accuracy", "fresh_accuracy")),
            f"{pick(f['flips_per_minute'] or 0 for f in found):.1f}",
        ]
        for name, pick in (("Lowest", min), ("Highest", max))
    ]


def main() -> None:
    draw_since_change({flags: played(HAPT.model(n), HAPT.test) for n, flags in METHODS.items()})
    publish("default.md", "seeds", ("", "Accuracy, %", "Fresh, %", "Flips per minute"), seed_rows())


if __name__ == "__main__":
    main()
