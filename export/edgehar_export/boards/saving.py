"""Saving what a board has stored, before a flash erases it."""

import os
import sys
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from edgehar.errors import InputError
from edgehar.files import atomic_file
from edgehar.progress import log
from edgehar.protocol.client import DeviceError
from edgehar_export.boards import Board, FlashError
from edgehar_export.boards.finding import ConnectedBoard
from edgehar_export.boards.formats import snapshot_to_uf2
from edgehar_export.boards.reading import CURRENT, connect, read_probe, read_serial, read_uf2

OR_DISCARD = "or give --discard to flash without saving"


def default_folder() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share", "edgehar", "saved")


def read_before_flashing(found: ConnectedBoard, port: str | None) -> bytes:
    """The board's flash, or nothing if it runs firmware that keeps no store."""
    assert found.board
    if found.drive and (found.drive / CURRENT).exists():
        return read_uf2(found.drive / CURRENT)
    silent, refusal = False, None
    if port and not found.board.uf2_family:  # in its bootloader, a XIAO's firmware is not running
        try:
            if (memory := _read_if_running(port)) is not None:
                return memory
            silent = True
        except (InputError, DeviceError) as error:
            refusal = InputError(f"the board's data cannot be saved, because {error}, {OR_DISCARD}")
    if found.probe:
        with suppress(FlashError):
            return read_probe(found.board, found.probe)
    if refusal:
        raise refusal
    if not silent:
        _go_on_unseen(found.board)
    return b""


def _read_if_running(port: str) -> bytes | None:
    with connect(port) as client:
        try:
            client.handshake()
        except DeviceError:
            if client.has_heard_frames:
                raise
            return None
        return read_serial(client) or b""


def _go_on_unseen(board: Board) -> None:
    """A person is asked. A script is not, as it may have flashed so before boards kept data."""
    lacking = f"its drive has no {CURRENT}" if board.uf2_family else "its serial port was not found"
    cause = f"any diary or takes on the board cannot be saved, because {lacking}"
    if sys.stdin and sys.stdin.isatty():
        raise InputError(f"{cause}; run 'edgehar download PORT' first, {OR_DISCARD}")
    log.warning("%s", cause)


def save(memory: bytes, board: Board, folder: Path) -> Path:
    """As a file that `edgehar download` reads. No earlier one is replaced."""
    stem = f"{board.name}-{datetime.now():%Y%m%d-%H%M%S}"
    names = (f"{stem}{f'-{number}' * (number > 1)}.uf2" for number in count(1))
    path = next(path for name in names if not (path := folder / name).exists())
    try:
        with atomic_file(path) as stream:
            stream.write(snapshot_to_uf2(board, memory))
    except (OSError, InputError) as error:
        raise InputError(
            f"the board's data cannot be saved in {folder}; name another folder with --save-to, "
            + OR_DISCARD
        ) from error
    return path
