"""What the reader refuses. A week at 100 Hz is 60 million rows: 4 GB plain, 12 GB from a phone."""

from collections.abc import Iterable, Iterator

from edgehar.errors import InputError

GB = 10**9
FILE_BYTES = 32 * GB  # unpacked
ARCHIVE_BYTES = 128 * GB  # all of a zip's files, unpacked
DOCUMENT_BYTES = GB // 4  # JSON, CBOR and label files are parsed in one piece
WORKBOOK_BYTES = GB  # unpacked; so is a sheet
SHEET_CELLS = 30_000_000
LINE_CHARACTERS = 1_000_000
COLUMNS = 2000
# Real signals pack about 4 to 1. Past this size, a far higher ratio marks a decompression bomb.
PACKING_RATIO, PACKING_FREE_BYTES = 200, GB // 20


def check_size(name: str, size: int, limit: int = FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"{name} is over the limit of {limit / GB:g} GB; split it")


def check_columns(name: str, count: int) -> None:
    if count > COLUMNS:
        raise InputError(f"{name} is over the limit of {COLUMNS} columns; export fewer")


def bounded(name: str, packed: int, blocks: Iterable[str]) -> Iterator[str]:
    """The text that a file of `packed` bytes unpacks to, for as long as it is within limits."""
    total = 0
    for block in blocks:
        check_size(f"{name}, unpacked,", total := total + len(block))
        check_packing(name, packed, total)
        yield block


def check_packing(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(PACKING_FREE_BYTES, PACKING_RATIO * packed):
        raise InputError(
            f"{name} unpacks to over the limit of {PACKING_RATIO} times its compressed size; "
            "if it really is a recording, unpack it yourself or save it as CSV"
        )
