"""The wearable's images on the emulated boards: agreement, size, work, current and speed."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from benchmarks.common import points, publish, publish_csv
from benchmarks.trials.sets import SETS
from edgehar import Model, Recording, load_model, predict
from edgehar.channels import ACCELEROMETER
from edgehar.recordings.recording import as_stretches
from edgehar.recordings.resampler import resample
from edgehar_hil import Comparison, replay
from edgehar_hil.imus.trace import Trace
from edgehar_hil.wording import battery_days
from edgehar_host import evaluate

PAGE = "boards.md"
RATE = 50
PARTS = ("sensor", "I2C bus", "LEDs", "clocks", "processor", "interface chip")
NOISES_MG = (0, 1, 2, 3)
CASES = (  # the board, the model, and how many of the test people
    ("microbit-v2", "everyday", 9),
    ("xiao-sense", "everyday", 9),
    ("microbit-v2", "HAPT", 9),
    ("xiao-sense", "HAPT", 9),
    ("xiao-sense", "HAPT, 6 axes", 3),
)
SENSOR_RATES = (26, 52)  # the XIAO's for `everyday`, and the next
ALIASING_MODES = ("walk", "run", "bike", "train")
ALIASING_SECONDS = 300  # of each recording
INJECTED_TARGETS = ("microbit-v2", "xiao-sense", "qemu")
INJECTED_SECONDS = 120


def timed_replay(
    name: str, model: Model, traces: Sequence[Recording], target: str, inject: bool
) -> tuple[Comparison, tuple[str, ...]]:
    """The result, and its row for the table of speeds."""
    started = sum(os.times()[:4])
    found = replay(model, traces, target, inject=inject)
    cpu_seconds = sum(os.times()[:4]) - started
    minutes = sum(len(trace.time) for trace in traces) / RATE / 60
    equal = ("no", "yes")[found.digest == replay(model, traces).digest] if inject else "n/a"
    feed = "serial line" if inject else "sensor"
    return found, (target, name, feed, equal, f"{minutes:.0f}", f"{cpu_seconds:.0f}")


def noisy(recordings: Sequence[Recording], milli_g: float) -> list[Recording]:
    random = np.random.default_rng(0)
    return [replace(one, samples=random.normal(one.samples, milli_g / 1000)) for one in recordings]


def sampled_at(recording: Recording, sensor_rate: int) -> Recording:
    """As by a sensor with no filter, which folds faster motion into its band."""
    rate = round(recording.rate)
    motion = Trace(resample(recording, rate, ACCELEROMETER)[1], rate)
    time = np.arange(int(motion.seconds * sensor_rate)) / sensor_rate
    return Recording(recording.time[0] + time, motion(time)[:, :3])


def aliasing_row(model: Model, mode: str) -> list[str]:
    """The agreement and the steps at each rate, against those of the recordings at 100 Hz."""
    own = [one for one in SETS["transport"].everyone if one.name.startswith(mode)]
    longest = [max(as_stretches([one]), key=lambda part: part.seconds) for one in own]
    traces = [one.part(0, round(ALIASING_SECONDS * one.rate)) for one in longest]
    wanted = [predict(model, one) for one in traces]
    row = [mode, f"{sum(run[-1].count or 0 for run in wanted):,}"]
    for rate in SENSOR_RATES:
        found = [predict(model, sampled_at(one, rate)) for one in traces]
        equal = [
            a.activity == b.activity
            for runs in zip(wanted, found, strict=True)
            for a, b in zip(*runs, strict=False)
        ]
        row += [points(float(np.mean(equal))), f"{sum(run[-1].count or 0 for run in found):,}"]
    return row


def publish_aliasing(model: Model) -> None:
    header = ["Recordings", "Steps at 100 Hz"]
    for rate in SENSOR_RATES:
        header += [f"Agreement at {rate} Hz, %", f"Steps at {rate} Hz"]
    publish_csv("boards-aliasing.csv", header, [aliasing_row(model, m) for m in ALIASING_MODES])


def main() -> None:
    data = SETS["hapt"]
    test = data.test
    one_each = list({recording.subject: recording for recording in reversed(test)}.values())
    models = {
        "everyday": load_model("everyday"),
        "HAPT": data.model("default"),
        "HAPT, 6 axes": replace(data, channels=None).model("six-axes"),
    }
    sizes, currents, speeds = [], [], []
    for board, name, people in CASES:
        found, speed = timed_replay(name, models[name], one_each[:people], board, inject=False)
        speeds.append(speed)
        counts = (found.flash_bytes, found.ram_bytes, found.instructions_per_decision)
        named = (board, name, people, f"{found.decisions:,}")
        sizes.append((*named, points(found.agreement), *(f"{count:,.0f}" for count in counts)))
        total, parts = found.estimated_microamps or 0, found.estimated_microamps_by_part
        drawn = [parts[part] for part in PARTS]
        figures = (*drawn, total - sum(drawn), total, battery_days(total))
        currents.append((board, name, *(f"{figure:,.0f}" for figure in figures)))
    short = [one_each[0].part(0, INJECTED_SECONDS * RATE)]
    for target in INJECTED_TARGETS:
        speeds.append(timed_replay("HAPT", models["HAPT"], short, target, inject=True)[1])
    header = ("Board", "Model", "People", "Decisions", "Agreement, %", "Flash, B", "RAM, B")
    publish(PAGE, "agreement", (*header, "Instructions per decision"), sizes)
    parts_header = [part[0].upper() + part[1:] for part in PARTS]
    totals_header = ("Others", "Total, µA", "Days on 100 mAh")
    publish(PAGE, "current", ("Board", "Model", *parts_header, *totals_header), currents)
    scores = (evaluate(models["HAPT"], noisy(test, noise)) for noise in NOISES_MG)
    noise_header = ("Added noise, mg RMS", *map(str, NOISES_MG))
    publish(PAGE, "noise", noise_header, [("Accuracy, %", *(points(s.accuracy) for s in scores))])
    publish_aliasing(models["everyday"])
    columns = (
        "Target",
        "Model",
        "Samples arrive by",
        "Equal to native",
        "Trace, min",
        "CPU time, s",
    )
    publish_csv("boards-speed.csv", columns, speeds)


if __name__ == "__main__":
    main()
