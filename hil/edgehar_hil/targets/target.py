"""What every target has in common: its options, its interface and what it measures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from edgehar.arrays import Floats
from edgehar.methods import Verdict
from edgehar.protocol.ports import BAUD

DEFAULT_IMU = "mpu6050"


@dataclass(frozen=True)
class TargetOptions:
    compiler: str = "zig"
    imu: str | None = None  # the virtual chip that the daemon reads
    timeout: float = 10.0  # seconds for which a device may stay silent
    inject: bool = False  # an emulated board takes samples over serial, not from its sensor
    image: Path | None = None  # a HEX or UF2 file to boot, in place of a fresh build
    board_axes: str | None = None  # the axis map of a board's build
    baud: int = BAUD
    save_flash: Path | None = None  # where to write an emulated board's flash afterwards


@dataclass(frozen=True)
class Cost:
    """What a target could measure. Instructions are emulated, and are not cycles."""

    flash_bytes: int | None = None
    ram_bytes: int | None = None
    instructions: Sequence[int] = ()  # for each decision
    instructions_by_function: Mapping[str, int] = field(default_factory=dict)
    estimated_cycles: int | None = None  # of a Cortex-M4, for all the decisions together
    microamps_by_part: Mapping[str, float] = field(default_factory=dict)  # an estimate
    faults: Sequence[str] = ()  # what the device says is wrong with it


class Target(Protocol):
    def play(self, samples: Floats) -> list[Verdict]:
        """From a reset, take one unbroken stretch at the model's rate, in g and deg/s."""

    def cost(self) -> Cost:
        """Over all that was played."""
