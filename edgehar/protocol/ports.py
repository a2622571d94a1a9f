"""Opening a serial port, with an error that names the cure."""

import errno
import os
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING, cast

from edgehar.errors import InputError
from edgehar.extras import require_modules
from edgehar.progress import log
from edgehar.text import listing

if TYPE_CHECKING:
    from serial import Serial

BAUD = 115200
READ_WAIT = 0.05  # seconds for which a read waits for its first byte
WRITE_WAIT = 5.0
PI_5_DEBUG_UART = "ttyAMA10"

_OPENING_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, OverflowError)
if sys.platform != "win32":
    import termios

    _OPENING_ERRORS += (termios.error,)  # from a port that vanishes meanwhile, and no OSError


def open_port(
    name: str, baud: int = BAUD, read_wait: float = READ_WAIT, write_wait: float | None = WRITE_WAIT
) -> "Serial":
    """Open a device, a pyserial URL or ble://NAME for this process alone."""
    if name.lower().startswith("ble://"):
        require_modules("ble", "bleak")
        from edgehar.protocol.ble import BlePort

        return cast("Serial", BlePort(name, read_wait))

    import serial

    try:
        port = serial.serial_for_url(name, baud, timeout=read_wait, do_not_open=True)
        if "://" not in name:
            port.exclusive = True
        if not name.startswith("rfc2217:"):  # which has no such setting
            port.write_timeout = write_wait
        port.open()
    except _OPENING_ERRORS as error:
        raise InputError(_explain(name, error)) from error
    return port


def warn_of_debug_connector(name: str) -> None:
    if Path(name).name == "serial0" and Path(name).resolve().name == PI_5_DEBUG_UART:
        log.warning(
            "%s is this Pi 5's debug connector; for pins 8 and 10, "
            "put dtparam=uart0=on in config.txt, reboot, and give --serial /dev/ttyAMA0",
            name,
        )


def _explain(name: str, error: Exception) -> str:
    if "://" in name:
        return _explain_url(name, error)
    code = error.args[0] if error.args and isinstance(error.args[0], int) else None
    if code == errno.ENOENT:
        from serial.tools.list_ports import comports

        found = listing(sorted(port.device for port in comports())) or "none"
        return (
            f"there is no serial port {name} (found: {found}); plug the device in, "
            "or on a Pi run: sudo raspi-config nonint do_serial_hw 0"
        )
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"no permission to open {name}; run 'sudo usermod -aG dialout $USER' and log in again"
        )
    if code in (errno.EBUSY, errno.EAGAIN):
        return (
            f"{name} is busy; stop the program that holds it ('sudo fuser -v {name}' names it), "
            "such as edgehar's service or a login console"
        )
    if code in (errno.EIO, errno.ENXIO, errno.ENODEV):
        return f"{name} does not respond ({os.strerror(code)}); plug the device in again"
    cause = os.strerror(code) if code else error
    return f"cannot open {name} ({cause}); give a serial port or a pyserial URL, and check --baud"


def _explain_url(url: str, error: Exception) -> str:
    cause = error.__context__  # pyserial keeps no errno of a socket's
    if isinstance(cause, ConnectionRefusedError):
        return (
            f"nothing is listening at {url}; start the server or emulator first, or check the port"
        )
    if isinstance(cause, socket.gaierror):
        return f"the host of {url} is not known; check its name, and the network"
    if isinstance(cause, OSError):
        return f"cannot reach {url} ({cause.strerror or cause}); check the host and the network"
    return (
        f"cannot open {url} ({error}); give a pyserial URL such as socket://HOST:PORT, "
        "or ble://NAME"
    )
