"""Time and memory of reading large files, and large sets of small ones."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from benchmarks.common import COST_HEADER, command_cost, publish, publish_csv
from edgehar import read_recordings

RATE = 100
BATCH = 100_000


def write_rows(path: Path, count: int, style: str) -> None:
    """Six noisy axes, a label and a subject."""
    noise = np.random.default_rng(0).normal([0, 0, 1, 0, 0, 0], [0.1] * 3 + [50] * 3, (BATCH, 6))
    values = [",%.4f,%.4f,%.4f,%.2f,%.2f,%.2f" % tuple(row) for row in noise]  # noqa: UP031
    with path.open("w") as file:
        file.write("time,ax,ay,az,gx,gy,gz,label,subject\n".replace(",", ";,"[style != "commas"]))
        for start in range(0, count, BATCH):
            ticks = np.arange(start, start + BATCH)
            stamps = (ticks / RATE).tolist()
            if style == "dates":
                stamps = (np.datetime64("2024-01-01", "ms") + ticks * (1000 // RATE)).astype(str)
            end = f",{('walk', 'sit')[start // BATCH % 2]},p1\n"
            text = "".join(f"{t}{row}{end}" for t, row in zip(stamps, values, strict=True))
            file.write(text.replace(",", ";").replace(".", ",") if style == "commas" else text)


def write_takes(folder: Path, numbers: range) -> None:
    """Ten seconds each, as LABEL/PERSON_NUMBER.csv."""
    (folder / "walk").mkdir(parents=True, exist_ok=True)
    for number in numbers:
        noise = np.random.default_rng(number).normal([0, 0, 1], 0.01, (500, 3))
        rows = np.column_stack([np.arange(500) / 50, noise])
        path = folder / "walk" / f"p{number % 50}_{number}.csv"
        np.savetxt(path, rows, "%.3f", ",", header="time,ax,ay,az", comments="")


def milliseconds_to_read(path: Path) -> str:
    times = []
    for _ in range(30):
        start = process_time()
        read_recordings(path)
        times.append(process_time() - start)
    return f"{1000 * min(times):.1f}"


def measure_sets() -> None:
    rows, written = [], 0
    with TemporaryDirectory() as scratch:
        for count in (1, 500, 5000):
            write_takes(Path(scratch), range(written, written := count))
            one = milliseconds_to_read(Path(scratch, "walk", "p0_0.csv"))
            rows.append([f"{count:,}", *command_cost("inspect", scratch), one])
    publish_csv("reading-folders.csv", ("Files", *COST_HEADER, "One of them, ms"), rows)


def measure_files() -> None:
    rows = []
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "rows.csv")
        for millions, style, words in (
            (1, "plain", "Plain CSV"),
            (1, "commas", "Semicolons and decimal commas"),
            (1, "dates", "Times written as dates"),
            (10, "plain", "Plain CSV"),
        ):
            write_rows(path, millions * 10**6, style)
            rows.append([words, f"{millions} million", *command_cost("inspect", path)])
    publish("host.md", "reading", ("File", "Rows", *COST_HEADER), rows)


if __name__ == "__main__":
    measure_files()
    measure_sets()
