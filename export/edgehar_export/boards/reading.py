"""Reading what a board has stored: over its serial port, through its probe, or from a UF2 file.

Each gives the flash from address 0, with 0xFF for what was not read.
"""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgehar.errors import InputError
from edgehar.progress import progress
from edgehar.protocol.client import Client, DeviceError
from edgehar.protocol.ports import BAUD, open_port
from edgehar_export.boards import Board
from edgehar_export.boards.formats import ERASED, LARGEST_FLASH, memory_of_uf2
from edgehar_export.boards.probing import probe_session
from edgehar_export.store import manifest, pages

CURRENT = "CURRENT.UF2"  # on a UF2 bootloader's drive: all of the flash that it may write
ANSWER_WAIT = 4.0  # seconds
READ_ATTEMPTS = 5  # the board may write to a page while it is read


@contextmanager
def connect(port: str, baud: int = BAUD) -> Iterator[Client]:
    with open_port(port, baud) as line:
        yield Client(line, ANSWER_WAIT)


def read_serial(client: Client) -> bytes | None:
    """None from a device that has no store: a daemon, or firmware of the first release."""
    if (store := client.open_store()) is None:
        return None
    if not store.first_address < store.end_address <= LARGEST_FLASH:
        raise DeviceError(
            "the device reports impossible addresses for its stored data; reset it and try again"
        )
    client.tell_time()
    memory = bytearray(ERASED * store.end_address)
    length = manifest.length_of(client.read_flash(store.first_address, manifest.HEADER.size))
    after = min(store.first_address + length, store.end_address)
    memory[store.first_address : after] = client.read_flash(
        store.first_address, after - store.first_address
    )
    in_use = [
        (sequence, address)
        for address in pages.page_addresses(after, store.end_address)
        if (sequence := pages.sequence_of(client.read_flash(address, pages.HEADER.size)))
    ]
    for _, address in progress(sorted(in_use), "Downloading"):  # the one that still grows is last
        memory[address : address + pages.PAGE_BYTES] = _read_page(client, address)
    return bytes(memory)


def _read_page(client: Client, address: int) -> bytes:
    for _ in range(READ_ATTEMPTS):
        page = client.read_flash(address, pages.PAGE_BYTES)
        if zlib.crc32(page) == client.checksum_flash(address, len(page)):
            return page
    raise DeviceError(
        f"the page at {address:#x} failed its checksum {READ_ATTEMPTS} times; "
        f"{client.advice.lost}, then try again"
    )


def read_probe(board: Board, probe: Any) -> bytes:
    """All of the flash if any page is in use. The firmware runs on meanwhile."""
    with probe_session(board, probe, auto_unlock=False, connect_mode="attach") as session:
        read = session.target.read_memory_block8
        addresses = pages.page_addresses(board.flash.start, board.flash.stop)
        if not any(pages.sequence_of(bytes(read(at, pages.HEADER.size))) for at in addresses):
            return b""
        flash = (bytes(read(at, pages.PAGE_BYTES)) for at in progress(addresses, "Downloading"))
        return ERASED * board.flash.start + b"".join(flash)


def read_uf2(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return memory_of_uf2(stream.read(2 * LARGEST_FLASH + 1))
    except OSError as error:
        raise InputError(
            f"cannot read {path} ({error.strerror}); check that it is there"
        ) from error
    except ValueError as error:
        raise InputError(
            f"{path} is not a complete UF2 file ({error}); give a board's {CURRENT}, or a file "
            "from 'edgehar flash' or 'edgehar hil --save-flash'"
        ) from error
