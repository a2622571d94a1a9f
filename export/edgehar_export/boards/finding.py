"""The boards that are plugged in: by their debug probes, or by their drives."""

import os
import re
import string
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from edgehar.errors import InputError
from edgehar_export.boards import BOARDS, Board

MOUNT_POINTS = ("media/*", "media/*/*", "run/media/*/*", "mnt/*", "Volumes/*")
ID_OF_INFO_FILE = {"INFO_UF2.TXT": "Board-ID", "DETAILS.TXT": "Unique ID"}
LONGEST_INFO = 4096
MICROBIT_V1_IDS = ("9900", "9901")


@dataclass(frozen=True)
class ConnectedBoard:
    """A probe, a drive, or a board that has both. `board` is None if it is none of ours."""

    board: Board | None
    identity: str
    probe: Any = None
    drive: Path | None = None
    info: Mapping[str, str] = field(default_factory=dict)  # what its drive says of itself

    @property
    def place(self) -> str:
        return f"probe {self.identity}" if self.probe else f"drive {self.drive}"

    @property
    def version(self) -> str | None:
        """Of the firmware that takes images."""
        if number := self.info.get("Interface Version"):
            return f"DAPLink {number}"
        return self.info.get("SoftDevice")

    def __str__(self) -> str:
        if self.board:
            name = self.board.name
        elif self.identity.startswith(MICROBIT_V1_IDS):
            name = "a micro:bit v1"
        else:
            name = "another board" if self.probe else f"another board ({self.identity})"
        return f"{name} at {self.place}"


def find_board(board: Board | None, probe_id: str | None, drive: Path | None) -> ConnectedBoard:
    """The one board that fits what the user gave."""
    if drive:
        if not (named := read_drive(drive)):
            raise InputError(
                f"{drive} has no {' or '.join(ID_OF_INFO_FILE)}, so it is not a board's drive; "
                + how_to_connect(board)
            )
        everything = [named]
    else:
        everything = plugged_in()

    fitting = [
        found
        for found in everything
        if found.board and board in (None, found.board)
        if not probe_id or (found.board.probe_ids and probe_id.lower() in found.identity.lower())
    ]
    if len(fitting) == 1:
        return fitting[0]
    seen = ", ".join(map(str, fitting or everything)) or "no probe and no drive"
    if fitting:
        raise InputError(f"found {len(fitting)} boards ({seen}); choose with --probe or --drive")
    wanted = (board.name if board else "board") + (f" at probe {probe_id}" if probe_id else "")
    raise InputError(f"there is no {wanted} to flash (found {seen}); {how_to_connect(board)}")


def plugged_in() -> list[ConnectedBoard]:
    """Each board once: a micro:bit's probe and drive have the same id."""
    drives = list(_drives())
    boards = []
    for found in map(_identify, connected_probes()):
        if same := next((one for one in drives if _same(one.identity, found.identity)), None):
            drives.remove(same)
            found = replace(found, drive=same.drive, info=same.info)
        boards.append(found)
    return boards + drives


def drive_of(identity: str, *likely: Path) -> ConnectedBoard | None:
    """A micro:bit's drive, wherever it is mounted now."""
    return next((found for found in _drives(*likely) if _same(found.identity, identity)), None)


def connected_probes() -> list[Any]:
    from pyocd.core.helpers import ConnectHelper

    return ConnectHelper.get_all_connected_probes(blocking=False, print_wait_message=False)


def mount_points() -> list[Path]:
    if os.name == "nt":
        return [Path(f"{letter}:/") for letter in string.ascii_uppercase]
    found: set[Path] = set()
    for pattern in MOUNT_POINTS:
        with suppress(OSError):
            found |= {path.resolve() for path in Path("/").glob(pattern) if os.path.ismount(path)}
    return sorted(found)


def read_drive(drive: Path) -> ConnectedBoard | None:
    for name, key in ID_OF_INFO_FILE.items():
        text = read_info(drive / name) or ""
        fields = dict(re.findall(r"^([\w -]+):[ \t]*(.*?)\s*$", text, re.MULTILINE))
        if identity := fields.get(key):
            board = next((b for b in BOARDS.values() if re.search(b.drive_id, identity)), None)
            return ConnectedBoard(board, identity, drive=drive, info=fields)
    return None


def read_info(path: Path) -> str | None:
    """One of the short texts on a board's drive, which may go at any moment."""
    with suppress(OSError), path.open(errors="replace") as stream:
        return stream.read(LONGEST_INFO)
    return None


def serial_port_of(found: ConnectedBoard) -> str | None:
    """The port that has the same USB serial number, as a micro:bit's does."""
    from serial.tools import list_ports

    ports = list_ports.comports()
    return next((p.device for p in ports if _same(p.serial_number or "", found.identity)), None)


def how_to_connect(board: Board | None = None) -> str:
    return ", or ".join(one.connecting for one in ([board] if board else BOARDS.values()))


def _drives(*likely: Path) -> Iterator[ConnectedBoard]:
    return filter(None, map(read_drive, [*likely, *mount_points()]))


def _same(identity: str, other: str) -> bool:
    return identity.lower() == other.lower()


def _identify(probe: Any) -> ConnectedBoard:
    board = next((b for b in BOARDS.values() if probe.unique_id.startswith(b.probe_ids)), None)
    return ConnectedBoard(board, probe.unique_id, probe=probe)
