"""The README's picture: the default and emlearn's best, on the demo's held-out person."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from benchmarks.common import PAGES
from benchmarks.rivals.firmware import Workshop
from benchmarks.rivals.frames import training_frames
from benchmarks.rivals.front import leaders
from benchmarks.rivals.results import decisions
from benchmarks.rivals.search import kept_trials
from benchmarks.trials.sets import SETS
from edgehar import Decision, Model, Recording
from edgehar.arrays import Ints
from edgehar.recordings.recording import runs
from edgehar_hil.commands.demo import HELD_OUT
from edgehar_hil.demo import smartwatch
from edgehar_hil.targets import TargetOptions, open_target
from edgehar_host.data.dataset import Dataset
from edgehar_host.evaluation.moments import Moments
from edgehar_host.report.charts import AXIS_COLOURS, class_colours, style

WATCH = SETS["watch"]


def main() -> None:
    trace = smartwatch.joined([r for r in WATCH.test if r.subject == HELD_OUT], "trace")
    model = WATCH.model("default")
    classes = model.classes
    with open_target("native", model, TargetOptions()) as target:
        ours = decisions(target, trace.time, trace.samples, classes)
    # The rival is picked on this very trace, which can only flatter it.
    theirs = max(
        emlearn_decisions(trace, model),
        key=lambda made: Moments.of(trace, made, classes).right.mean(),
    )
    rows = {"true": trace.codes_in(classes)}
    for name, made in (("edgehar", ours), ("emlearn's best", theirs)):
        found = Moments.of(trace, made, classes).headline()
        figures = f"{found['accuracy']:.0%} right, {found['flips_per_minute']:.1f} flips/min"
        newest = np.searchsorted([d.time for d in made], trace.time, side="right") - 1
        answers = np.array([classes.index(d.activity) for d in made])
        rows[f"{name}\n{figures}"] = answers[newest.clip(0)]
    draw(trace, rows, classes)


def emlearn_decisions(trace: Recording, like: Model) -> Iterator[list[Decision]]:
    """Those of each of its leading designs, compiled."""
    data = Dataset.of(WATCH.training, like.classes, like.rate, like.channels)
    frames = cache(partial(training_frames, data))
    with TemporaryDirectory() as scratch:
        workshop = Workshop(data, Path(scratch))
        for design in (trial.design for trial in leaders(kept_trials(WATCH.key, data, workshop))):
            if design.classifier.tool == "emlearn":
                rival = design.fit(frames(design.augmentation))
                target = workshop.on_host(rival, design.classifier.sources(rival.fitted)[-1])
                yield decisions(target, trace.time, trace.samples, like.classes)


def draw(trace: Recording, rows: Mapping[str, Ints], classes: Sequence[str]) -> None:
    colours = class_colours(len(classes))
    with style():
        figure = Figure((10, 3.3), layout="constrained")
        signal, bands = figure.subplots(2, sharex=True, height_ratios=(2, 3))
        for axis, colour in enumerate(AXIS_COLOURS):
            signal.plot(trace.time, trace.samples[:, axis], color=colour, linewidth=0.3, alpha=0.7)
        for row, codes in enumerate(rows.values()):
            stretches = runs(codes)
            spans = [
                (start / trace.rate, (stop - start) / trace.rate) for start, stop, _ in stretches
            ]
            fills = [colours[code] for *_, code in stretches]
            bands.broken_barh(spans, (row - 0.42, 0.84), facecolors=fills)
        signal.set_ylabel("g")
        bands.set_yticks(range(len(rows)), list(rows))
        bands.set(xlim=(0, trace.seconds), ylim=(len(rows) - 0.5, -0.5), xlabel="seconds")
        keys = [Patch(color=c, label=name) for c, name in zip(colours, classes, strict=True)]
        figure.legend(
            handles=keys,
            loc="outside upper center",
            ncols=7,
            frameon=False,
            columnspacing=1,
            handlelength=1,
        )
        figure.savefig(PAGES / "smartwatch.png", dpi=120)


if __name__ == "__main__":
    main()
