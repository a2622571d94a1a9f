"""The daemon as a process of its own: a virtual IMU goes in, and a pseudo-terminal comes out."""

import os
import select
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from edgehar.arrays import Floats
from edgehar.errors import InputError
from edgehar.extras import require_modules
from edgehar.imu.probe import DRIVERS
from edgehar.imu.source import check_rate
from edgehar.methods import Verdict
from edgehar.models.file import model_id, save_model
from edgehar.models.model import Model
from edgehar.protocol.client import Client, DeviceError, to_verdict
from edgehar.protocol.messages import CHANNELS, DecisionMessage, Gap, Message
from edgehar.protocol.ports import READ_WAIT
from edgehar_hil.errors import TargetError
from edgehar_hil.imus import CHIPS
from edgehar_hil.targets.target import DEFAULT_IMU, Cost, TargetOptions


@contextmanager
def open_daemon(name: str, model: Model, options: TargetOptions) -> Iterator["DaemonTarget"]:
    require_modules("pi", "serial", "smbus2")
    imu = options.imu or DEFAULT_IMU
    if imu not in CHIPS:
        raise InputError(f"there is no virtual IMU '{imu}'; choose from {', '.join(CHIPS)}")
    given = CHANNELS if CHIPS[imu].GYROSCOPE else CHANNELS[:3]
    if missing := [channel for channel in model.channels if channel not in given]:
        raise InputError(
            f"the model needs {', '.join(missing)}, which the {imu} does not provide; "
            "choose another --imu, or train with --channels acc"
        )
    check_rate(model.rate)
    with TemporaryDirectory(prefix="edgehar-") as scratch:
        save_model(model, Path(scratch, "model.ehar"))
        yield DaemonTarget(Path(scratch), model, imu, options.timeout)


class PseudoTerminal:
    """The far end of a pseudo-terminal, as a port. The near end is at `path`."""

    in_waiting = 4096  # a read gives what there is

    def __init__(self) -> None:
        import tty

        self._far, self._near = os.openpty()
        tty.setraw(self._near)
        self.path = os.ttyname(self._near)

    def readable(self, wait: float = READ_WAIT) -> bool:
        return bool(select.select([self._far], [], [], wait)[0])

    def read(self, size: int) -> bytes:
        return os.read(self._far, size) if self.readable() else b""

    def write(self, data: bytes) -> None:
        os.write(self._far, data)

    def close(self) -> None:
        os.close(self._far)
        os.close(self._near)


@dataclass(frozen=True)
class DaemonTarget:
    folder: Path
    model: Model
    imu: str
    timeout: float

    def play(self, samples: Floats) -> list[Verdict]:
        motion = np.zeros((len(samples), len(CHANNELS)))
        motion[:, [CHANNELS.index(name) for name in self.model.channels]] = samples
        np.save(trace := self.folder / "trace.npy", motion)
        notes = self.folder / "stderr"
        with closing(PseudoTerminal()) as terminal, notes.open("wb") as stderr:
            bench = ["-m", "edgehar_hil.imus.bench", self.imu, str(trace), str(self.model.rate)]
            run = ["run", str(self.folder / "model.ehar"), "--serial", terminal.path, "--quiet"]
            if self.imu in DRIVERS and DRIVERS[self.imu].ONLY_BY_NAME:
                run += ["--imu", self.imu]
            with subprocess.Popen([sys.executable, *bench, *run], stderr=stderr) as process:
                try:
                    reports = self._listen(terminal, process)
                except DeviceError as error:
                    raise TargetError(str(error)) from error
                finally:
                    process.kill()
        if process.returncode:
            said = notes.read_text(errors="replace").strip().rpartition("\n")[2]
            raise TargetError(f"the daemon ended with status {process.returncode} {said}".strip())
        for gap in (report for report in reports if isinstance(report, Gap)):
            raise TargetError(f"the daemon lost {gap.lost} samples from sample {gap.first} on")
        decisions = (report for report in reports if isinstance(report, DecisionMessage))
        return [to_verdict(decision) for decision in decisions if decision.sample < len(samples)]

    def _listen(
        self, terminal: PseudoTerminal, process: "subprocess.Popen[bytes]"
    ) -> list[Message]:
        client, reports, heard = Client(terminal), [], time.monotonic()
        while process.poll() is None or terminal.readable():
            if new := client.poll():
                reports += new
                heard = time.monotonic()
            elif time.monotonic() - heard > self.timeout:
                raise TargetError(f"the daemon was silent for {self.timeout:g} s")
        if process.returncode == 0:
            if not client.description or client.description.model_id != model_id(self.model):
                raise TargetError("the daemon did not announce the model that it was given")
            if client.missed_frames or client.bad_frames:
                raise TargetError("frames were lost between the daemon and its reader")
        return reports

    def cost(self) -> Cost:
        return Cost()
