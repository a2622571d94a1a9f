"""The micro:bit's firmware on QEMU, reached through pyserial as a board at a port would be.

QEMU's micro:bit is the first version, given the second's memory here, so it runs a Cortex-M0 build.
It takes interrupts at any moment, but has no sensor, so samples go over the serial line.
"""

import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from edgehar.errors import InputError
from edgehar.models.model import Model
from edgehar.progress import log
from edgehar.protocol.client import DeviceError
from edgehar.protocol.ports import open_port
from edgehar_export.boards.formats import encode
from edgehar_export.boards.qemu import QEMU_MICROBIT, is_for_cortex_m0
from edgehar_hil.errors import TargetError
from edgehar_hil.targets.board import load_image, open_board
from edgehar_hil.targets.device import Device
from edgehar_hil.targets.target import Cost, Target, TargetOptions

QEMU = "qemu-system-arm"


@contextmanager
def open_qemu(name: str, model: Model, options: TargetOptions) -> Iterator[Target]:
    if not shutil.which(QEMU):
        raise InputError(f"{QEMU} was not found; install it, or use --target microbit-v2")
    content = load_image(QEMU_MICROBIT, model, options).sections[".text"].content
    if not is_for_cortex_m0(content):
        log.warning(
            "%s is for a Cortex-M4, which QEMU's micro:bit lacks, so it runs on the emulated "
            "microbit-v2 instead; for QEMU, run 'edgehar build --board qemu'",
            options.image,
        )
        with open_board(QEMU_MICROBIT.name, model, replace(options, inject=True)) as board:
            yield board
        return
    with serve(encode(QEMU_MICROBIT, content)) as url, open_port(url) as port:
        yield Device(port, model, options.timeout, sizes=Cost(flash_bytes=len(content)))


@contextmanager
def serve(image: bytes) -> Iterator[str]:
    """Boot a HEX file, and give the pyserial URL of its UART."""
    # QEMU inherits a socket that already listens, so there is no race for a free port.
    with (
        TemporaryDirectory(prefix="edgehar-") as scratch,
        socket.create_server(("127.0.0.1", 0)) as listener,
    ):
        Path(scratch, "image.hex").write_bytes(image)
        command = [
            *(QEMU, "-machine", "microbit", "-display", "none", "-monitor", "none"),
            *("-global", f"nrf51-soc.flash-size={len(QEMU_MICROBIT.flash)}"),
            *("-global", f"nrf51-soc.sram-size={QEMU_MICROBIT.ram_bytes}"),
            *("-device", "loader,file=image.hex", "-serial", "chardev:uart"),
            *("-chardev", f"socket,id=uart,fd={listener.fileno()},server=on,wait=off,nodelay=on"),
        ]
        said = Path(scratch, "stderr")
        with said.open("wb") as errors:
            qemu = subprocess.Popen(
                command,
                cwd=scratch,
                stdin=subprocess.DEVNULL,
                stdout=errors,
                stderr=errors,
                pass_fds=[listener.fileno()],
            )
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        except DeviceError as error:
            last_words = said.read_text(errors="replace").strip().partition("\n")[0]
            ended = qemu.poll() is not None
            raise TargetError(f"QEMU ended: {last_words}" if ended else str(error)) from error
        finally:
            qemu.kill()
            qemu.wait()
