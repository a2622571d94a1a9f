"""Limits on what a model's firmware may cost."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points

from edgehar.errors import InputError
from edgehar.models.model import Model
from edgehar.progress import log
from edgehar.recordings.recording import Recording
from edgehar_host.settings import check_choice, check_number, to_plain_numbers

CPUS = ("cortex-m4", "cortex-m0")
SAMPLE_RECORDINGS, SAMPLE_SECONDS = 20, 60

# Builds a model's firmware for a processor, plays recordings to it, and gives each limit's figure.
Meter = Callable[[Model, Sequence[Recording], str], Mapping[str, float]]


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Limits on a model's firmware, for `train`. They are measured on an emulated processor.

    Measuring needs the `firmware` extra. A limit that is None does not apply.

    Args:
        flash: Bytes of flash, for the runtime and the model.
        ram: Bytes of RAM, for the state and the stack.
        instructions: The mean number of instructions per decision. These are not cycles.
        cpu: The processor to measure on: "cortex-m4" (the default) or "cortex-m0".

    Example:
        >>> Budget(flash=8000, cpu="cortex-m0")
        Budget(flash=8000, ram=None, instructions=None, cpu='cortex-m0')
    """

    flash: int | None = None
    ram: int | None = None
    instructions: int | None = None
    cpu: str = CPUS[0]

    def __post_init__(self) -> None:
        to_plain_numbers(self)
        check_choice("cpu", self.cpu, CPUS)
        for name, limit in self._limits().items():
            check_number(name, limit)
            if not limit > 0:
                raise InputError(f"--{name} {limit} is out of range; give a number above 0")

    def _limits(self) -> dict[str, int]:
        given = {"flash": self.flash, "ram": self.ram, "instructions": self.instructions}
        return {name: limit for name, limit in given.items() if limit is not None}


def installed_meter() -> Meter:
    """Measuring needs the packages above this one, so they hand it down."""
    return entry_points(group="edgehar.services")["meter"].load()


class Gauge:
    """Holds models to a budget. They are measured on the middles of some of `recordings`."""

    def __init__(self, budget: Budget, recordings: Sequence[Recording], meter: Meter) -> None:
        self._limits, self._cpu, self._meter = budget._limits(), budget.cpu, meter
        self._sample = []
        for recording in recordings[:: -(-len(recordings) // SAMPLE_RECORDINGS)]:
            spare = max(0, len(recording.time) - round(SAMPLE_SECONDS * recording.rate))
            self._sample.append(recording.part(spare // 2, len(recording.time) - spare // 2))

    def fits(self, model: Model) -> bool:
        return self._excess(self._meter(model, self._sample, self._cpu)) <= 1

    def first_that_fits(self, models: Iterable[Model]) -> tuple[Model, Mapping[str, float]]:
        """The model and its cost."""
        costs = []
        for model in models:
            cost = self._meter(model, self._sample, self._cpu)
            log.info("It needs %s", _flags(cost))
            if self._excess(cost) <= 1:
                return model, cost
            costs.append(cost)
        smallest = _flags(min(costs, key=self._excess))
        raise InputError(f"no model fits the budget on {self._cpu}; the smallest needs {smallest}")

    def _excess(self, cost: Mapping[str, float]) -> float:
        return max((cost[name] / limit for name, limit in self._limits.items()), default=0)


def _flags(cost: Mapping[str, float]) -> str:
    return " ".join(f"--{name} {math.ceil(figure)}" for name, figure in cost.items())
