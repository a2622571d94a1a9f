"""The default's bouts, settled and not: on sets with real changes, and on brief gestures."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.common import data_file, points, publish
from benchmarks.trials.sets import SETS, DataSet
from edgehar import Model, Recording, predict, read_recordings, segments
from edgehar_host.evaluation.bouts import Bouts

PAGE = "nine-sets.md"
WITH_CHANGES = ("hapt", "hasc", "terrain", "getup")
GESTURERS, BACKGROUND = ("g1", "g2"), "background"
WAYS = ("settled", "not settled")


def both_ways(model: Model, recordings: Sequence[Recording]) -> list[Bouts]:
    return [
        Bouts.joined([Bouts.of(r, segments(predict(each, r)), model.classes) for r in recordings])
        for each in (model, replace(model, settling=None))
    ]


def bout_figures(model: Model, recordings: Sequence[Recording]) -> list[float]:
    """Bout F1, segments per bout, and the mean error of the total times; each both ways."""
    found = [bouts.figures(model.classes) for bouts in both_ways(model, recordings)]
    errors = [
        [abs(total["error"]) for total in each["totals"].values() if total["true_seconds"]]
        for each in found
    ]
    return [
        *(100 * each["f1"] for each in found),
        *(each["segments_per_bout"] for each in found),
        *(100 * float(np.mean(each)) for each in errors),
    ]


def found_and_true(bouts: Bouts, background: int) -> list[str]:
    """Of the gestures made, and of those reported, the share that meets one on the other side.

    First it may be of any kind, and then it must be of the same.
    """
    sides, shares = (bouts.truth, bouts.answer), []
    either = (bouts.truth != background) & (bouts.answer != background)
    for met, codes in product((either, either & (bouts.truth == bouts.answer)), sides):
        runs = bouts.runs(codes)
        shares.append(len(set(runs[met])) / len(set(runs[codes != background])))
    return [points(share) for share in shares]


def publish_sets() -> None:
    found = {}
    for data in (SETS[key] for key in WITH_CHANGES):
        models = (data.model("default", seed=seed) for seed in data.seeds)
        found[data.title] = np.mean([bout_figures(model, data.test) for model in models], axis=0)
    found["**Mean**"] = np.mean(list(found.values()), axis=0)
    digits = {"Bout F1": 1, "Segments per bout": 2, "Error in total time, %": 1}
    rows = [
        [title, *map("{0[0]:.{1}f} ({0[1]:.{1}f})".format, row.reshape(-1, 2), digits.values())]
        for title, row in found.items()
    ]
    publish(PAGE, "bouts", ("Set", *digits), rows)


def publish_gestures() -> None:
    everyone, tried = read_recordings(data_file("gestures-arm.zip")), []
    for person in GESTURERS:
        data = DataSet(f"gestures-{person}", "Gestures", everyone.copy, person)
        tried += [both_ways(data.model("default", seed=seed), data.test) for seed in data.seeds]
    background = data.model("default").classes.index(BACKGROUND)
    rows = [
        [way.capitalize(), *found_and_true(Bouts.joined(parts), background)]
        for way, parts in zip(WAYS, zip(*tried, strict=True), strict=True)
    ]
    header = ("Bouts", "Found", "True", "Found, same kind", "True, same kind")
    publish(PAGE, "gestures", header, rows)


def main() -> None:
    logging.getLogger("edgehar").setLevel(logging.ERROR)
    publish_sets()
    publish_gestures()


if __name__ == "__main__":
    main()
