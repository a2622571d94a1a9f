"""The default's sizes on HAPT, and whether its firmware drifts from the float model in a day."""

import numpy as np

from benchmarks.common import points, publish
from benchmarks.trials.recipes import SIZE_OF
from benchmarks.trials.sets import SETS
from edgehar import Model
from edgehar_hil import replay
from edgehar_hil.targets import TargetOptions, open_target
from edgehar_host.evaluation.spliced import spliced_accuracy, spliced_windows
from edgehar_host.methods.recurrent.sizes import SIZES

HAPT = SETS["hapt"]
HOURS = 24
SPLICED_CHANGES, SPLICED_WINDOWS = 3, 1000
SIZES_HEADER = (
    "Size",
    f"Spliced K = {SPLICED_CHANGES}, %",
    "Equal to float",
    "M4 instructions, worst",
    "M4 cycles, estimated",
    "M0 instructions",
)


def size_row(size: str, model: Model) -> list[str]:
    spliced = spliced_windows(model, HAPT.test, SPLICED_CHANGES, SPLICED_WINDOWS)
    # Costs hardly vary with the trace, so the emulators play only one recording.
    m4, m0 = (replay(model, HAPT.test[:1], cpu) for cpu in ("cortex-m4", "cortex-m0"))
    assert m4.digest == m0.digest, "the processors disagree"
    costs = m4.worst_instructions, m4.estimated_cycles_per_decision, m0.instructions_per_decision
    return [
        f"`{size}`",
        points(spliced_accuracy(model, *spliced)),
        f"{replay(model, HAPT.test).agreement:.2%}",
        *(f"{cost:,.0f}" for cost in costs),
    ]


def day_rows(model: Model) -> list[list[str]]:
    """The same hour of the test people's signal, again and again, with no reset."""
    signal = np.concatenate([recording.columns(model.channels) for recording in HAPT.test])
    day = np.tile(signal[: 3600 * model.rate], (HOURS, 1))
    with open_target("native", model, TargetOptions()) as target:
        firmware = target.play(day)
    recogniser = model.recogniser()
    reference = [verdict for hour in np.split(day, HOURS) for verdict in recogniser.push(hour)]
    ours, theirs = (
        np.reshape([verdict.activity for verdict in run], (HOURS, -1))
        for run in (firmware, reference)
    )
    return [
        [
            str(hour + 1),
            *(f"{(ours[hour] == other).mean():.2%}" for other in (theirs[hour], ours[0])),
        ]
        for hour in (0, HOURS // 2 - 1, HOURS - 1)
    ]


def main() -> None:
    models = HAPT.sizes([name for name, size in SIZE_OF.items() if size in SIZES])
    rows = [size_row(SIZE_OF[name], model) for name, model in models.items()]
    publish("default.md", "sizes", SIZES_HEADER, rows)
    day_header = ("Hour", "Equal to float", "Equal to the first hour")
    publish("default.md", "day", day_header, day_rows(models["default"]))


if __name__ == "__main__":
    main()
