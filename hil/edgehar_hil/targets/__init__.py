"""Places where a model's firmware can run."""

import math
import re
from contextlib import AbstractContextManager

from edgehar.errors import InputError
from edgehar.models.model import Model
from edgehar_hil.nrf52.wiring import WIRING
from edgehar_hil.targets.target import Cost, Target, TargetOptions

__all__ = ["TARGETS", "Cost", "Target", "TargetOptions", "open_target", "through_sensor"]

TARGETS = ("native", "cortex-m0", "cortex-m4", *WIRING, "qemu", "daemon")
PORT = re.compile(r".*[/\\].*|COM\d+", re.IGNORECASE)  # a path, a pyserial URL or a Windows name


def open_target(name: str, model: Model, options: TargetOptions) -> AbstractContextManager[Target]:
    if name not in TARGETS and not PORT.fullmatch(name):
        raise InputError(
            f"there is no target '{name}'; choose from {', '.join(TARGETS)}, or give a serial port"
        )
    for flag, given, takers in (
        ("--imu", options.imu, ["daemon"]),
        ("--image", options.image, [*WIRING, "qemu"]),
        ("--board-axes", options.board_axes, [*WIRING, "qemu"]),
        ("--save-flash", options.save_flash, [*WIRING]),
        ("--inject", options.inject and name == "daemon", [*WIRING]),
    ):
        if given and name not in takers:
            raise InputError(f"{flag} does not apply to {name}; it is for {', '.join(takers)}")
    if options.save_flash and options.inject:
        raise InputError(
            "a board keeps no diary of injected samples, so --save-flash has nothing to save; "
            "leave out --inject"
        )
    if not 0 < options.timeout < math.inf:
        raise InputError(
            f"a timeout of {options.timeout:g} s is out of range; give a number of seconds above 0"
        )
    return _open(name, model, options)


def _open(name: str, model: Model, options: TargetOptions) -> AbstractContextManager[Target]:
    """Each target is imported on use, because each needs different optional libraries."""
    if name == "native":
        from edgehar_hil.targets.native import open_native

        return open_native(name, model, options)
    if name in ("cortex-m0", "cortex-m4"):
        from edgehar_hil.targets.cortex_m import open_cortex_m

        return open_cortex_m(name, model, options)
    if name in WIRING:
        from edgehar_hil.targets.board import open_board

        return open_board(name, model, options)
    if name == "qemu":
        from edgehar_hil.targets.qemu import open_qemu

        return open_qemu(name, model, options)
    if name == "daemon":
        from edgehar_hil.targets.daemon import open_daemon

        return open_daemon(name, model, options)
    from edgehar_hil.targets.device import open_serial

    return open_serial(name, model, options)


def through_sensor(name: str, inject: bool) -> bool:
    """Whether the trace reaches the target through a virtual IMU, which rounds and resamples."""
    return name == "daemon" or (name in WIRING and not inject)
