"""WMARM on HAPT: spliced windows, continuous recordings, and the firmware."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import ruptures

from benchmarks.common import FIRMWARE_HEADER, points, publish, publish_csv
from benchmarks.trials.sets import SETS
from edgehar import Model, Recording
from edgehar.arrays import Floats, Ints
from edgehar.channels import normalise
from edgehar.methods.wmarm import Wmarm
from edgehar_hil import replay
from edgehar_host import evaluate
from edgehar_host.evaluation.spliced import spliced_accuracy, spliced_windows

PAGE = "papers.md"
WINDOWS = 2000  # for each K
SPLICED_HEADER = ("K = 0", "K = 1", "K = 2", "K = 3")
EMULATED_EVERY = 9  # of the test recordings; the work hardly depends on the signal
PENALTIES = (0.03, 0.1, 0.3, 1.0, 3.0)

Spliced = Sequence[tuple[Floats, Ints]]


def method_of(model: Model) -> Wmarm:
    assert isinstance(model.method, Wmarm)
    return model.method


def varied(model: Model, *, mu: float | None = None, smoothing: float | None = None) -> Model:
    old = method_of(model)
    mu = old.mu if mu is None else mu
    smoothing = old.smoothing if smoothing is None else smoothing
    return replace(model, method=replace(old, mu=mu, smoothing=smoothing))


def live(model: Model, tests: Spliced) -> list[str]:
    return [points(spliced_accuracy(model, *test)) for test in tests]


def from_last(
    model: Model, tests: Spliced, frames_of: Callable[[Floats, Ints], int]
) -> list[float]:
    """The accuracy of the model's classifiers on as many last frames as `frames_of` says."""
    method, accuracies = method_of(model), []
    for windows, codes in tests:
        framed = normalise(windows, model.channels).reshape(len(windows), method.frames, -1, 3)
        described = method.features.describe(framed)
        lengths = np.array(list(map(frames_of, windows, codes)))
        right = 0
        for length in np.unique(lengths):
            answers = method.score(described[lengths == length, -length:]).argmax(axis=1)
            right += (answers == codes[lengths == length, -1]).sum()
        accuracies.append(right / len(windows))
    return accuracies


def spliced_table(ours: Model, paper: Model, tests: Spliced, tuning: Spliced) -> None:
    frame = method_of(paper).frame_length

    def true_last(_: Floats, codes: Ints) -> int:
        return int(np.argmax(np.append(codes[::-1] != codes[-1], True))) // frame

    def partitioned(penalty: float) -> Callable[[Floats, Ints], int]:
        def frames_of(window: Floats, _: Ints) -> int:
            search = ruptures.Pelt("l2", min_size=frame, jump=frame).fit(window)
            return (len(window) - [0, *search.predict(pen=penalty)][-2]) // frame

        return frames_of

    penalty = max(PENALTIES, key=lambda p: sum(from_last(paper, tuning, partitioned(p))))
    baselines: dict[str, Callable[[Floats, Ints], int]] = {
        "The whole window": lambda window, _: len(window) // frame,
        "The last 0.5 s alone": lambda *_: 1,
        f"Optimal partitioning (ruptures, penalty {penalty:g})": partitioned(penalty),
        "The true last segment": true_last,
    }
    rows = [
        ["`wmarm`", *live(ours, tests)],
        ["`wmarm --smoothing 0`", *live(varied(ours, smoothing=0), tests)],
        ["`wmarm --preset paper`", *live(paper, tests)],
        *([name, *map(points, from_last(paper, tests, f))] for name, f in baselines.items()),
    ]
    publish(PAGE, "wmarm-spliced", ("Accuracy, %", *SPLICED_HEADER), rows)


def continuous_table(models: dict[str, Model], test: list[Recording]) -> None:
    rows = []
    for name, model in models.items():
        found = evaluate(model, test)
        shares = map(points, (found.accuracy, found.macro_f1, found.fresh_accuracy))
        rows.append([name, *shares, f"{found.flips_per_minute:.1f}"])
    header = ("Model", "Accuracy, %", "Macro F1, %", "Fresh accuracy, %", "Flips per minute")
    publish(PAGE, "wmarm-continuous", header, rows)


def firmware_table(model: Model, test: list[Recording]) -> None:
    rows = []
    emulated = [(cpu, family) for cpu in ("cortex-m0", "cortex-m4") for family in ("zig", "gcc")]
    builds = [("native", "zig", test)]
    builds += [(*build, test[::EMULATED_EVERY]) for build in (("native", "zig"), *emulated)]
    for target, compiler, recordings in builds:
        found = replay(model, recordings, target, compiler=compiler)
        costs = (
            found.flash_bytes,
            found.ram_bytes,
            found.instructions_per_decision,
            found.worst_instructions,
        )
        rows.append(
            [
                target if target == "native" else f"{target}, {compiler}",
                f"{found.agreement:.2%} of {found.decisions:,}",
                f"`{found.digest}`",
                *("" if cost is None else f"{cost:,.0f}" for cost in costs),
            ]
        )
    publish_csv(
        "wmarm-firmware.csv", ("Target", "Equal to float", "Digest", *FIRMWARE_HEADER), rows
    )


def main() -> None:
    data = SETS["hapt"]
    training, test = data.training, data.test
    ours, paper = data.model("wmarm"), data.model("wmarm-paper")
    tests = [spliced_windows(ours, test, changes, WINDOWS) for changes in range(4)]
    tuning = [spliced_windows(ours, training, changes, 200) for changes in range(4)]
    spliced_table(ours, paper, tests, tuning)
    fewer = [(windows[:500], codes[:500]) for windows, codes in tests]
    sweep = [[mu, *live(varied(paper, mu=mu), fewer)] for mu in (0.3, 0.5, 0.6, 0.7, 0.8, 0.9)]
    publish_csv("wmarm-mu.csv", ("mu", *SPLICED_HEADER), sweep)
    models = {
        "`wmarm`": ours,
        "`wmarm --smoothing 0`": varied(ours, smoothing=0),
        "`wmarm --preset paper`": paper,
        "`window`": data.model("window"),
        "`window --window 1`": data.model("window1"),
    }
    continuous_table(models, test)
    firmware_table(ours, test)


if __name__ == "__main__":
    main()
