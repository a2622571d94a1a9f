"""Intel HEX and UF2: the files that bootloaders and probes take."""

import io
import struct
from collections.abc import Iterable, Iterator

from edgehar.errors import InputError, require
from edgehar_export.boards import Board

ERASED = b"\xff"

UF2_BLOCK = struct.Struct("<8I476sI")
UF2_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
UF2_HAS_FAMILY = 0x2000
UF2_PAYLOAD = 256
NRF52833_FAMILY = 0x621E937A
MASTER_BOOT_RECORD = 0x1000  # bytes, which a UF2 bootloader neither reads out nor writes
LARGEST_FLASH = 0x100_0000


def encode(board: Board, content: bytes, pages_to_clear: Iterable[int] = ()) -> bytes:
    """Whatever is flashed passes through here, and so cannot reach a bootloader.

    A UF2 file also blanks the start of each of `pages_to_clear`. A HEX file erases them anyway.
    """
    if len(content) > len(board.flash):
        raise InputError(f"the image runs past {board.flash.stop:#x}; train a smaller model")
    if board.uf2_family:
        above = range(board.flash.start + len(content), board.flash.stop)
        blanks = {address: ERASED for address in sorted(pages_to_clear) if address in above}
        return _to_uf2({board.flash.start: content} | blanks, board.uf2_family)
    from intelhex import IntelHex

    records, text = IntelHex(), io.StringIO()
    records.frombytes(content, board.flash.start)
    records.write_hex_file(text)
    return text.getvalue().encode()


def decode(board: Board, image: bytes, name: str) -> bytes:
    """The flash's content from `board.flash.start`, as the board's bootloader would leave it."""
    from intelhex import IntelHex, IntelHexError

    try:
        if board.uf2_family:
            pieces = _from_uf2(image, board.uf2_family)
        else:
            records = IntelHex(io.StringIO(image.decode("ascii")))
            pieces = {start: records.gets(start, end - start) for start, end in records.segments()}
        end = max((at + len(piece) for at, piece in pieces.items()), default=0)
        require(board.flash.start in pieces, f"it to start at {board.flash.start:#x}")
        require(min(pieces) in board.flash and end <= board.flash.stop, "it to fit the flash")
    except (ValueError, IntelHexError) as error:
        raise InputError(
            f"{name} is not an image for {board.name} ({error}); "
            f"give the {board.image_name} that 'edgehar build' writes"
        ) from error
    content = bytearray(ERASED * (end - board.flash.start))
    for address, piece in pieces.items():
        at = address - board.flash.start
        content[at : at + len(piece)] = piece
    return bytes(content)


def snapshot_to_uf2(board: Board, memory: bytes) -> bytes:
    """A board's flash, given from address 0, as a UF2 bootloader's CURRENT.UF2 has it."""
    start = MASTER_BOOT_RECORD if board.uf2_family else 0
    return _to_uf2({start: memory[start:]}, board.uf2_family or NRF52833_FAMILY)


def memory_of_uf2(image: bytes) -> bytes:
    """The flash from address 0. Any family will do, as bootloaders differ in the one they give."""
    memory = bytearray()
    for address, payload, _ in _uf2_blocks(image):
        require(address < LARGEST_FLASH, "addresses in the flash")
        memory += ERASED * (address + len(payload) - len(memory))
        memory[address : address + len(payload)] = payload
    return bytes(memory)


def _to_uf2(pieces: dict[int, bytes], family: int) -> bytes:
    payloads = [
        (start + at, piece[at : at + UF2_PAYLOAD].ljust(UF2_PAYLOAD, ERASED))
        for start, piece in pieces.items()
        for at in range(0, len(piece), UF2_PAYLOAD)
    ]
    blocks = []
    for number, (address, payload) in enumerate(payloads):
        header = (UF2_HAS_FAMILY, address, UF2_PAYLOAD, number, len(payloads), family)
        blocks.append(UF2_BLOCK.pack(*UF2_MAGIC[:2], *header, payload, UF2_MAGIC[2]))
    return b"".join(blocks)


def _from_uf2(image: bytes, family: int) -> dict[int, bytes]:
    pieces = {}
    for address, payload, found in _uf2_blocks(image):
        require(found == family, f"the family {family:#x}")
        pieces[address] = payload
    return pieces


def _uf2_blocks(image: bytes) -> Iterator[tuple[int, bytes, int]]:
    """The address, payload and family of each."""
    require(image and len(image) % UF2_BLOCK.size == 0, "whole UF2 blocks")
    for *magic, _, address, size, _, total, family, payload, last in UF2_BLOCK.iter_unpack(image):
        require((*magic, last) == UF2_MAGIC, "UF2 blocks")
        require(total * UF2_BLOCK.size == len(image), f"{total} blocks")
        yield address, payload[:size], family
