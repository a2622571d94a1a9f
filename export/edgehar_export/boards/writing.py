"""Putting an image on a board: through its debug probe, or else through its drive."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edgehar.progress import log
from edgehar_export.boards import FlashError
from edgehar_export.boards.drive import copy_image
from edgehar_export.boards.finding import ConnectedBoard, drive_of
from edgehar_export.boards.probing import probe_session
from edgehar_export.boards.wearable import Wearable

WATCHDOG_FEED = (0x4001_0600, 0x6E52_4635)  # WDT.RR[0], and its reload value


@dataclass(frozen=True)
class Written:
    place: str
    accepted: bool  # the image was read back, or the board's drive was seen to take it


def write(wearable: Wearable, found: ConnectedBoard) -> Written:
    log.info("Writing to %s", found)
    if found.probe:
        try:
            _program(wearable, found.probe)
            return Written(found.place, accepted=True)
        except FlashError as error:
            if not (by_drive := drive_of(found.identity)):
                raise FlashError(
                    f"{error}; plug the board in again, or mount its drive and give --drive"
                ) from error
            log.warning("%s, so trying its %s", error, by_drive.place)
            found = by_drive
    assert found.drive
    return Written(found.place, copy_image(wearable, found.drive))


def _program(wearable: Wearable, probe: Any) -> None:
    from pyocd.flash.file_programmer import FileProgrammer

    board = wearable.board
    with probe_session(board, probe) as session:
        target = session.target
        _erase_chip(target)
        image = Path(board.image_name).absolute()
        image.write_bytes(wearable.image)
        # The old firmware's watchdog survives a reset, and runs with the flash algorithm.
        FileProgrammer(session, lambda _: target.write32(*WATCHDOG_FEED)).program(str(image))
        written = bytes(target.read_memory_block8(board.flash.start, len(wearable.content)))
        if written != wearable.content:
            raise FlashError("the flash differs from what the probe wrote")
        target.reset()


def _erase_chip(target: Any) -> None:
    """All of it and UICR, as the drive does too, and leave it halted.

    Nordic's flash algorithm refuses to erase beside a SoftDevice, which MakeCode and MicroPython
    leave. A locked chip is already open: pyOCD erased it to get in.
    """
    target.reset_and_halt()
    target.write32(*WATCHDOG_FEED)
    if not target.mass_erase():
        raise FlashError("the probe could not erase the chip")
    target.reset_and_halt()
    target.persist_unlock()  # or, with UICR blank, a newer chip would lock at its next power-up
