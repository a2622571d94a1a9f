"""Time and memory of the commands, start-up and reading included."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import COST_HEADER, HAPT_TEST_SUBJECTS, command_cost, data_file, publish
from benchmarks.trials.sets import SETS

RATE = 50


def write_day(path: Path) -> None:
    """HAPT's test recordings, repeated to fill 24 hours."""
    signal = np.concatenate([recording.samples[:, :3] for recording in SETS["hapt"].test])
    day = np.resize(signal, (24 * 3600 * RATE, 3))
    rows = np.column_stack([np.arange(len(day)) / RATE, day])
    np.savetxt(path, rows, "%.2f,%.4f,%.4f,%.4f", header="time,ax,ay,az", comments="")


def main() -> None:
    with TemporaryDirectory() as scratch:
        model, day = Path(scratch, "model.ehar"), Path(scratch, "day.csv")
        write_day(day)
        choice = ("--channels", "acc", "--classes", "1-6", "--exclude-subjects", HAPT_TEST_SUBJECTS)
        train = ("train", data_file("hapt.zip"), "-o", model, *choice)
        commands: dict[str, tuple[str | Path, ...]] = {
            "`train` on HAPT's 21 people, with validation": train,
            "`predict` with that model on 24 hours at 50 Hz": ("predict", model, day),
            "`train --method wmarm`, the same": (*train, "--method", "wmarm"),
            "`predict` with the WMARM model": ("predict", model, day),
            "`demo`": ("demo", "-o", Path(scratch, "demo")),
        }
        rows = [[name, *command_cost(*arguments)] for name, arguments in commands.items()]
    publish("host.md", "host", ("Command", *COST_HEADER), rows)


if __name__ == "__main__":
    main()
