"""Files that are parsed in one piece, JSON and CBOR, and the libraries that formats need."""

import io
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from edgehar.errors import InputError
from edgehar.extras import require_modules
from edgehar.importers import decoding, limits
from edgehar.importers.report import NoSignalError, ReadReport
from edgehar.importers.source_files import SourceFile

_WRONG_SHAPE = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)
_SPACE = re.compile(r"\s*")


def load(source: SourceFile, encoding: str | None, report: ReadReport) -> Any:
    """Several JSON values in one file, as when each has a line, come as a list."""
    if source.suffix == ".cbor":
        return _load_cbor(source)
    text = text_of(source, encoding, report)
    values: list[Any] = []
    decoder, place = json.JSONDecoder(), len(text) - len(text.lstrip())
    with expecting(source, "JSON"):
        try:
            while place < len(text) or not values:
                value, place = decoder.raw_decode(text, place)
                values.append(value)
                place = _SPACE.match(text, place).end()  # type: ignore[union-attr]
        except json.JSONDecodeError as error:
            raise NoSignalError(
                f"{source.name} line {error.lineno} is not valid JSON; correct it"
            ) from None
    return values if values[1:] else values[0]


def text_of(source: SourceFile, encoding: str | None, report: ReadReport) -> str:
    limits.check_size(source.name, source.size, limits.DOCUMENT_BYTES)
    pieces, size = [], 0
    for piece in decoding.decoded(source, report, encoding):
        limits.check_size(source.name, size := size + len(piece), limits.DOCUMENT_BYTES)
        pieces.append(piece)
    return "".join(pieces)


def _load_cbor(source: SourceFile) -> Any:
    content = source.content(limits.DOCUMENT_BYTES)
    require_library(source, "cbor2")
    import cbor2

    with expecting(source, "CBOR", cbor2.CBORError):
        return cbor2.load(io.BytesIO(content))


def require_library(source: SourceFile, module: str) -> None:
    """Without it the file is passed over, so that the rest of its folder can still be read."""
    try:
        require_modules("formats", module)
    except InputError as error:
        raise NoSignalError(f"{source.name} cannot be read, because {error}") from None


@contextmanager
def expecting(source: SourceFile, what: str, *errors: type[Exception]) -> Iterator[None]:
    """Turn the errors that content of the wrong shape causes into one message."""
    try:
        yield
    except InputError:
        raise
    except _WRONG_SHAPE + errors as error:
        raise NoSignalError(f"{source.name} is damaged, or not {what}; export it again") from error
