"""Time and memory of summarising a month, and a year."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import COST_HEADER, command_cost, publish
from edgehar.protocol.json_lines import timestamp, to_line

MONTH, YEAR = 31, 365  # days
STEP = 0.5  # seconds between decisions, as with the default model
ORIGIN = datetime(2027, 3, 1, tzinfo=UTC).timestamp()
ACTIVITIES = ("lying", "sitting", "standing", "walking", "walking upstairs", "running")
LINES_A_FILE = 350_000  # about the daemon's 50 MB
CASES = (("A diary", MONTH), ("A diary", YEAR), ("A log of bouts", YEAR), ("A log of decisions", 7))


def bouts(days: int) -> Iterator[tuple[float, float, str]]:
    """Two changes a minute, day and night."""
    random, start, activity = np.random.default_rng(0), 0.0, 0
    while start < days * 86400:
        end = start + STEP * int(random.integers(4, 117))
        activity = (activity + int(random.integers(1, len(ACTIVITIES)))) % len(ACTIVITIES)
        yield start, end, ACTIVITIES[activity]
        start = end


def log_lines(days: int, decisions: bool) -> Iterator[str]:
    def utc(time: float) -> dict[str, object]:
        return {"utc": timestamp(ORIGIN + time), "synchronised": True}

    for start, end, activity in bouts(days):
        for time in np.arange(start + STEP, end + STEP / 2, STEP).tolist() if decisions else ():
            decision = {"type": "decision", "time": time, "activity": activity}
            yield to_line(decision | {"confidence": 0.9687} | utc(time))
        segment = {"type": "segment", "start": start, "end": end, "activity": activity}
        yield to_line(segment | utc(start))


def write_logs(folder: Path, lines: Iterator[str]) -> list[Path]:
    for number in count():
        if not (text := "".join(islice(lines, LINES_A_FILE))):
            break
        hello = to_line({"type": "hello", "run": "1"})
        (folder / f"activity.jsonl.{99 - number}").write_text(hello + text)
    return sorted(folder.glob("activity.jsonl.*"))


def write_diary(path: Path, days: int) -> Path:
    rows = (
        f"{timestamp(ORIGIN + a)},{timestamp(ORIGIN + b)},{name}\n" for a, b, name in bouts(days)
    )
    path.write_text("start,end,activity\n" + "".join(rows))
    return path


def row(kind: str, days: int) -> list[str]:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if kind == "A diary":
            files = [write_diary(folder / "diary.csv", days)]
        else:
            files = write_logs(folder, log_lines(days, decisions=kind == "A log of decisions"))
        size = sum(file.stat().st_size for file in files) / 1e6
        cost = command_cost("summary", *files, "--report", folder / "report.html")
    return [kind, str(days), f"{size:.0f}", *cost]


def main() -> None:
    rows = [row(*case) for case in CASES]
    publish("host.md", "summary", ("Input", "Days", "Size, MB", *COST_HEADER), rows)


if __name__ == "__main__":
    main()
