"""The daemon's CPU, memory, start-up and agreement, and whether it lasts for days."""

import json
import math
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import points, publish, publish_csv
from benchmarks.trials.recipes import RECIPES
from benchmarks.trials.sets import SETS
from edgehar import load_model, predict, read_recordings, save_model
from edgehar.daemon.log_feed import BOUTS, LogFeed
from edgehar.daemon.log_file import OLDER_FILES, LogFile
from edgehar.daemon.output_queue import OutputQueue
from edgehar.daemon.settings import Settings
from edgehar.protocol.json_lines import timestamp
from edgehar.recordings.writer import write_plain_csv
from edgehar_hil import replay
from edgehar_hil.targets.daemon import PseudoTerminal

PAGE = "daemon.md"
TRACES = 3
HOUR, DAY = 3600, 86400
SD_PAGE = 4096  # bytes
SOAK_HOURS = {"default": 72, "hierarchical": 3}
LAP_MULTIPLE = 600  # samples, so that every lap of a soak has its decisions at the same places
SIX_AXES = ("mpu6050", "lsm6ds3tr-c", "lsm6dsox", "lsm9ds1", "icm20948")
THREE_AXES = ("lis3dh", "lsm303agr", "adxl345")
EDGEHAR = (sys.executable, "-m", "edgehar")


def write_models(folder: Path) -> None:
    data = SETS["hapt"]
    models = {name: data.model(name) for name in ("default", "hierarchical")}
    six_axes = replace(data, channels=None)
    models["wmarm"] = six_axes.model("wmarm-six-axes-100hz", RECIPES["wmarm"], rate=100)
    for name, model in models.items():
        save_model(model, model_file(folder, name))


def model_file(folder: Path, name: str) -> Path:
    return folder / f"{name}.ehar"


def write_traces(folder: Path) -> None:
    test = SETS["hapt"].test
    length = len(test[0].time)
    np.save(folder / "trace.npy", test[0].samples)
    write_plain_csv(folder / "trace.csv", [test[0].part(0, length - length % LAP_MULTIPLE)])
    write_plain_csv(folder / "traces.csv", test[: 2 * TRACES : 2])


def resident_megabytes(pid: int, field: str = "VmRSS") -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6


def live_row(folder: Path, model: str, chip: str) -> list[str]:
    """In real time, to a pseudo-terminal and a log."""
    with (
        closing(PseudoTerminal()) as terminal,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager,
        TemporaryDirectory() as scratch,
    ):
        manager.bind(address := f"{scratch}/notify")
        manager.settimeout(60)
        run = [
            "run",
            str(model_file(folder, model)),
            "--serial",
            terminal.path,
            "--log",
            f"{scratch}/log",
        ]
        command = [sys.executable, "-m", "benchmarks.meters.daemon", chip, f"{folder}/trace.npy"]
        with subprocess.Popen(
            [*command, *run, "-q"],
            env=os.environ | {"NOTIFY_SOCKET": address},
            stdout=subprocess.PIPE,
        ) as daemon:
            manager.recv(64)
            ticks = Path(f"/proc/{daemon.pid}/stat").read_text().split()[13:15]
            assert daemon.stdout
            os.set_blocking(daemon.stdout.fileno(), False)
            while not (share := daemon.stdout.readline()):
                terminal.read(4096)
            peak = resident_megabytes(daemon.pid, "VmHWM")
            daemon.terminate()
        lost = json.loads(Path(scratch, "log").read_text().splitlines()[-1])["lost_samples"]
    start_up = sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
    return [model, chip, f"{float(share):.1%}", f"{peak:.0f}", f"{start_up:.1f}", str(lost)]


def live(folder: Path) -> None:
    cases = (("default", "lsm9ds1"), ("wmarm", "mpu6050"), ("hierarchical", "mpu6050"))
    header = ("Model", "IMU", "Share of a core", "Peak, MB", "Start-up, CPU s", "Lost samples")
    publish(PAGE, "live", header, [live_row(folder, *case) for case in cases])


def agreement_rows(folder: Path, name: str, chips: tuple[str, ...]) -> Iterator[list[object]]:
    path = model_file(folder, name)
    model, traces = load_model(path), read_recordings(folder / "traces.csv")
    flags = "--replay", folder / "traces.csv", "--speed", "0", "-q"
    printed = subprocess.check_output([*EDGEHAR, "run", path, *flags])
    reports = (json.loads(line) for line in printed.splitlines())
    found = [
        (r["time"], r["activity"], r["confidence"]) for r in reports if r["type"] == "decision"
    ]
    decisions = (decision for trace in traces for decision in predict(model, trace))
    expected = [(round(d.time, 6), d.activity, round(d.confidence, 4)) for d in decisions]
    equal = sum(a == b for a, b in zip(found, expected, strict=True))
    yield [name, "`--replay`", len(found), f"{100 * equal / len(found):.2f}"]
    for chip in chips:
        compared = replay(model, traces, "daemon", imu=chip)
        yield [name, chip, compared.decisions, points(compared.agreement)]


def agreement(folder: Path) -> None:
    rows = [
        *agreement_rows(folder, "default", SIX_AXES + THREE_AXES),
        *agreement_rows(folder, "wmarm", SIX_AXES[:2]),
        *agreement_rows(folder, "hierarchical", SIX_AXES[:1]),
    ]
    publish_csv("daemon-agreement.csv", ("Model", "Through", "Decisions", "Equal, %"), rows)


def soak_row(folder: Path, name: str, hours: float) -> list[object]:
    [trace] = read_recordings(path := folder / "trace.csv")
    laps = max(4, math.ceil(hours * HOUR / trace.seconds))
    flags = f"--replay={path}", "--speed=0", f"--repeat={laps}", "-q"
    marks, memory, decisions = [laps * share for share in (0.1, 0.5, 0.9)], [], 0
    answers: dict[int, list[str]] = {1: [], laps - 2: []}  # neither has the stream's start or end
    command = [*EDGEHAR, "run", str(model_file(folder, name)), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as daemon:
        for report in map(json.loads, daemon.stdout or ()):
            if report["type"] == "decision":
                decisions += 1
                lap = (report["time"] - trace.time[0] + 0.5 / trace.rate) / trace.seconds
                if int(lap) in answers:
                    answers[int(lap)].append(report["activity"])
                if marks and lap >= marks[0]:
                    del marks[0]
                    memory.append(f"{resident_megabytes(daemon.pid):.1f}")
    if daemon.returncode:
        sys.exit("the daemon failed")
    same = float(np.mean([early == late for early, late in zip(*answers.values(), strict=True)]))
    lost, dropped = report["lost_samples"], report["dropped_reports"]
    return [name, f"{hours:g}", f"{decisions:,}", ", ".join(memory), points(same), lost, dropped]


def soak(folder: Path) -> None:
    header = (
        *("Model", "Hours", "Decisions", "Memory at 10, 50 and 90%, MB", "Same answers, %"),
        *("Lost samples", "Dropped reports"),
    )
    publish_csv(
        "daemon-long-runs.csv", header, [soak_row(folder, *case) for case in SOAK_HOURS.items()]
    )


def card_row(folder: Path, bouts: int) -> list[object]:
    """A service's second day, fed to its log as the daemon does, on a clock that does not wait."""
    path, length, sizes = folder / f"{bouts}.jsonl", DAY / bouts, [0]

    def report(kind: str, start: float, end: float) -> dict[str, object]:
        span = {"start": round(start, 2), "end": round(end, 2), "activity": "walking"}
        return {"type": kind, **span, "utc": timestamp(1.8e9 + start), "synchronised": True}

    with closing(LogFile(path, 10**9)) as file, closing(OutputQueue(file.write)) as queue:
        feed, start = LogFeed(queue, BOUTS), 0.0
        for second in range(2 * DAY):
            if second >= start + length:
                feed.put(report("segment", start, start := start + length))
            feed.put(report("bout", start, second))
            feed.flush_if_due(second)
            if queue.waiting:
                queue.drain(0, lambda: False)
                sizes = [*sizes, path.stat().st_size] if second > DAY else [path.stat().st_size]
    pages = sum(-(-after // SD_PAGE) - before // SD_PAGE for before, after in pairwise(sizes))
    growth = (sizes[-1] - sizes[0]) / 1e6
    kept = OLDER_FILES * Settings.log_megabytes / growth
    return [
        f"{bouts:,}",
        len(sizes) - 1,
        f"{growth:.2f}",
        f"{pages * SD_PAGE / 1e6:.2f}",
        f"{kept:,.0f}",
    ]


def card(folder: Path) -> None:
    header = ("Bouts a day", "Writes", "Growth, MB", "Pages written, MB", "Days kept")
    publish(PAGE, "card", header, [card_row(folder, bouts) for bouts in (500, 1500, 2880)])


def main() -> None:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_models(folder)
        write_traces(folder)
        live(folder)
        agreement(folder)
        soak(folder)
        card(folder)


if __name__ == "__main__":
    main()
