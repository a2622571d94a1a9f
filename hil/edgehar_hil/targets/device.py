"""Any device that speaks the serial protocol: a board at a port, QEMU, or an emulated board."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from edgehar.arrays import Floats
from edgehar.channels import to_counts
from edgehar.errors import InputError
from edgehar.methods import Verdict
from edgehar.models.file import model_id
from edgehar.models.model import Model
from edgehar.protocol.client import Client, DeviceError, Port
from edgehar.protocol.messages import Fault
from edgehar.protocol.ports import open_port
from edgehar.text import listing
from edgehar_export.boards.health import in_words, next_health
from edgehar_hil.errors import TargetError
from edgehar_hil.targets.target import Cost, TargetOptions

# Replayed samples need no sensor, and a trace need not show 1 g at rest.
FAILING = Fault.SELFTEST | Fault.WATCHDOG


@contextmanager
def open_serial(name: str, model: Model, options: TargetOptions) -> Iterator["Device"]:
    with open_port(name, options.baud) as port, device_errors():
        yield Device(port, model, options.timeout)


@contextmanager
def device_errors() -> Iterator[None]:
    try:
        yield
    except DeviceError as error:
        raise TargetError(str(error)) from error


class Device:
    """Refuses a device that runs another model. `sizes` are those of its image, if known."""

    def __init__(
        self,
        port: Port,
        model: Model,
        timeout: float,
        clock: Callable[[], float] = time.monotonic,
        sizes: Cost | None = None,
    ) -> None:
        self.client = Client(port, timeout, clock)
        self._model, self._timeout, self._clock, self._sizes = model, timeout, clock, sizes
        running, wanted = self.client.handshake(), model_id(model)
        if running.model_id != wanted:
            raise InputError(
                f"{running.device} runs model {running.model_id:08x} ({listing(running.classes)}), "
                f"not model {wanted:08x} ({listing(model.classes)}); "
                "flash this model, or give the one that it runs"
            )

    def play(self, samples: Floats) -> list[Verdict]:
        return self.client.replay(to_counts(samples, self._model.channels))

    def faults(self) -> list[str]:
        return in_words(next_health(self.client, self._timeout, self._clock).faults & FAILING)

    def cost(self) -> Cost:
        return replace(self._sizes or Cost(), faults=self.faults())
