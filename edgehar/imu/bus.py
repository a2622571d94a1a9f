"""An I²C bus, through smbus2."""

import errno
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from edgehar.errors import InputError
from edgehar.text import listing

SMBUS_BLOCK = 32  # the most bytes in an SMBus read
ATTEMPTS = 3
NOT_ACKNOWLEDGED = (121, errno.ENXIO)  # EREMOTEIO on a Pi, ENXIO on some other adapters


class RefusedError(OSError):
    """Nobody acknowledged. That comes before any data, so a FIFO has given nothing away."""


class Bus:
    def __init__(self, name: str) -> None:
        """`name` is a bus's number or its device file."""
        import smbus2

        self.path = f"/dev/i2c-{name}" if name.isdecimal() else name
        self.errors = 0
        self._message = smbus2.i2c_msg
        self._smbus = smbus2.SMBus()
        try:
            self._smbus.open(self.path)
        except OSError as error:
            self.close()
            raise InputError(_explain(self.path, error)) from error

    def close(self) -> None:
        self._smbus.close()

    def claim(self, address: int) -> None:
        """Two readers of one FIFO would each get half of the samples."""
        import fcntl

        try:
            fcntl.lockf(self._smbus.fd, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, address)
        except (BlockingIOError, PermissionError) as error:
            raise InputError(
                f"another edgehar is reading the IMU at {address:#04x} on {self.path}; "
                "stop it first: sudo systemctl stop edgehar"
            ) from error

    def read(self, address: int, register: int, count: int = 1) -> bytes:
        if count <= SMBUS_BLOCK:
            return bytes(self._retry(self._smbus.read_i2c_block_data, address, register, count))
        answer = self._message.read(address, count)
        self._retry(self._smbus.i2c_rdwr, self._message.write(address, [register]), answer)
        return bytes(answer)

    def write(self, address: int, register: int, value: int) -> None:
        self._retry(self._smbus.write_byte_data, address, register, value)

    def _retry(self, transfer: Callable[..., Any], *arguments: object) -> Any:
        for _ in range(ATTEMPTS):
            try:
                return transfer(*arguments)
            except OSError as error:
                self.errors += 1
                if error.errno == errno.ENODEV:
                    raise InputError(
                        f"{self.path} was disconnected; plug its adapter back in"
                    ) from error
                if error.errno not in NOT_ACKNOWLEDGED:
                    raise
        raise RefusedError(NOT_ACKNOWLEDGED[0], "no answer")


def _explain(path: str, error: OSError) -> str:
    if error.errno == errno.ENOENT:
        if others := sorted(bus.name[4:] for bus in Path("/dev").glob("i2c-*")):
            path += f" (--bus could be {listing(others)})"
        return (
            f"there is no I²C bus {path}; on a Pi run 'sudo raspi-config nonint do_i2c 0', "
            "or try edgehar with no sensor: edgehar run MODEL --replay RECORDING"
        )
    if error.errno in (errno.EACCES, errno.EPERM):
        return f"no permission to open {path}; run 'sudo usermod -aG i2c $USER' and log in again"
    return f"{path} is not an I²C bus ({os.strerror(error.errno or 0)}); give --bus 1 on a Pi"
