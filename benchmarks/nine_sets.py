"""The default, its large size and a smoothed forest on each of the nine data sets."""

import logging
from collections.abc import Callable, Sequence
from statistics import fmean

from benchmarks.common import points, publish, publish_csv
from benchmarks.trials.conditions import joined, on_another_sensor
from benchmarks.trials.scores import FOREST, changed_by_a_shift, played, smoothed
from benchmarks.trials.sets import SETS, DataSet
from edgehar import Model, Recording
from edgehar_host import WindowRecipe
from edgehar_host.evaluation.moments import Moments

PAGE = "nine-sets.md"
BRIEF_FOREST = WindowRecipe(window=1)  # for activities that never last 2 s
FLIPS = "Flips per minute"  # the column that is no share
CALIBRATION = "Calibration error"
SHIFTED = "Changed by a shift"
SPREAD = "Between seeds"

Row = dict[str, float]
Play = Callable[[Model, Sequence[Recording]], Moments]


def figures(data: DataSet, model: Model, play: Play = played) -> Row:
    recorded = play(model, data.test)
    real = recorded.headline()
    spliced = play(model, joined(data.test, model)).headline()
    row = {
        "Accuracy": real["accuracy"],
        "Fresh accuracy": real["fresh_accuracy"],
        FLIPS: real["flips_per_minute"],
        "Joined": spliced["accuracy"],
        "Joined, fresh": spliced["fresh_accuracy"],
        "Other sensor": play(model, on_another_sensor(data.test)).headline()["accuracy"],
        SHIFTED: changed_by_a_shift(model, data.test),
        CALIBRATION: recorded.calibration_error(),
    }
    return {column: figure for column, figure in row.items() if figure is not None}


def mean(rows: Sequence[Row]) -> Row:
    """Of the columns that every row has."""
    shared = [column for column in rows[0] if all(column in row for row in rows)]
    return {column: fmean(row[column] for row in rows) for column in shared}


def default_figures(data: DataSet) -> Row:
    rows = [figures(data, data.model("default", seed=seed)) for seed in data.seeds]
    accuracies = [row["Accuracy"] for row in rows]
    return mean(rows) | ({SPREAD: max(accuracies) - min(accuracies)} if len(rows) > 1 else {})


def forest_figures(data: DataSet) -> Row:
    recipe = BRIEF_FOREST if data.key == "getup" else FOREST
    row = figures(data, data.model("forest", recipe), smoothed)
    del row[CALIBRATION]  # smoothing changes the answer, and leaves the confidence of another
    del row[SHIFTED]  # likewise measured without it
    return row


def table(found: Sequence[Row]) -> tuple[list[str], list[list[str]]]:
    """Its header and its rows."""

    def cell(row: Row, column: str) -> str:
        if column not in row:
            return ""
        return f"{row[column]:.1f}" if column == FLIPS else points(row[column])

    columns = list(dict.fromkeys(column for row in found for column in row))
    titles = [*(data.title for data in SETS.values()), "Mean"]
    titled = zip(titles, [*found, mean(found)], strict=True)
    return ["Set", *columns], [[title, *(cell(row, c) for c in columns)] for title, row in titled]


def main() -> None:
    logging.getLogger("edgehar").setLevel(logging.ERROR)  # the other sensor is meant to differ
    large = [figures(data, data.sizes(["default", "large"])["large"]) for data in SETS.values()]
    default = [default_figures(data) for data in SETS.values()]
    forest = [forest_figures(data) for data in SETS.values()]
    publish(PAGE, "default", *table(default))
    publish_csv("nine-sets-large.csv", *table(large))
    publish_csv("nine-sets-forest.csv", *table(forest))
    models = {"The default": default, "`large`": large, "Smoothed forest": forest}
    rows = [
        [name, *(points(row["Accuracy"]) for row in [*found, mean(found)])]
        for name, found in models.items()
    ]
    publish(PAGE, "beside", ("", *(data.title for data in SETS.values()), "Mean"), rows)


if __name__ == "__main__":
    main()
