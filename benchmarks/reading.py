"""Time and memory of reading large files."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import COST_HEADER, command_cost, publish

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


def main() -> None:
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
    publish("reading.md", "reading", ("File", "Rows", *COST_HEADER), rows)


if __name__ == "__main__":
    main()
