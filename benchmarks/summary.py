"""Time and memory of summarising a month."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import COST_HEADER, command_cost, publish
from edgehar.protocol.json_lines import timestamp, to_line

DAYS = 31
STEP = 0.5  # seconds between decisions, as with the default model
ORIGIN = datetime(2027, 3, 1, tzinfo=UTC).timestamp()
ACTIVITIES = ("lying", "sitting", "standing", "walking", "walking upstairs", "running")
LINES_A_FILE = 400_000  # about the daemon's 50 MB


def bouts() -> Iterator[tuple[float, float, str]]:
    """Two changes a minute, day and night."""
    random, start, activity = np.random.default_rng(0), 0.0, 0
    while start < DAYS * 86400:
        end = start + STEP * int(random.integers(4, 117))
        activity = (activity + int(random.integers(1, len(ACTIVITIES)))) % len(ACTIVITIES)
        yield start, end, ACTIVITIES[activity]
        start = end


def log_lines() -> Iterator[str]:
    for start, end, activity in bouts():
        for time in np.arange(start + STEP, end + STEP / 2, STEP).tolist():
            decision = {"type": "decision", "time": time, "activity": activity}
            yield to_line(decision | {"confidence": 0.9687, "utc": timestamp(ORIGIN + time)})
        segment = {"type": "segment", "start": start, "end": end, "activity": activity}
        yield to_line(segment | {"utc": timestamp(ORIGIN + start)})


def write_logs(folder: Path) -> list[Path]:
    lines = log_lines()
    for number in count():
        if not (text := "".join(islice(lines, LINES_A_FILE))):
            break
        (folder / f"activity.jsonl.{99 - number}").write_text(text)
    return sorted(folder.glob("activity.jsonl.*"))


def write_diary(path: Path) -> Path:
    rows = (f"{timestamp(ORIGIN + a)},{timestamp(ORIGIN + b)},{name}\n" for a, b, name in bouts())
    path.write_text("start,end,activity\n" + "".join(rows))
    return path


def measure(name: str, files: list[Path], *flags: str | Path) -> list[str]:
    size = sum(file.stat().st_size for file in files) / 1e6
    return [name, f"{size:.0f}", *command_cost("summary", *files, *flags)]


def main() -> None:
    with TemporaryDirectory() as scratch:
        logs, report = write_logs(Path(scratch)), ("--report", Path(scratch, "month.html"))
        rows = [
            measure(f"The daemon's log, in {len(logs)} files", logs),
            measure("The same, with `--report`", logs, *report),
            measure("A diary, with `--report`", [write_diary(Path(scratch, "diary.csv"))], *report),
        ]
    publish("summary.md", "summary", ("Input", "Size, MB", *COST_HEADER), rows)


if __name__ == "__main__":
    main()
