"""A file's bytes as text, in blocks of whole lines."""

import codecs
from collections.abc import Iterator
from itertools import chain

from edgehar.errors import InputError
from edgehar.importers import limits
from edgehar.importers.report import NoSignalError, ReadReport
from edgehar.importers.source_files import CHUNK, SourceFile
from edgehar.progress import progress

SHORTEST_BLOCK = 100_000  # characters; the first block has to reach past any banner
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def blocks(source: SourceFile, report: ReadReport, encoding: str | None = None) -> Iterator[str]:
    """Lines end in \\n, and only the last block can end otherwise."""
    held = ""
    for text in decoded(source, report, encoding):
        # Cut only once more has come, so that the last block has the lines before the last too.
        if len(held) > SHORTEST_BLOCK and (cut := _last_break(held)):
            yield held[:cut]
            held = held[cut:]
        start = held.rfind("\n") + 1
        held += text
        end = held.find("\n", start)
        if (len(held) if end < 0 else end) - start > limits.LINE_CHARACTERS:
            raise InputError(
                f"{source.name} has a line over the limit of {limits.LINE_CHARACTERS:,} "
                "characters; give a table with one sample per line"
            )
    if held:
        yield held


def _last_break(text: str, spare: int = 8) -> int:
    """A line end, `spare` lines before the last, that is not within quotes."""
    cut = len(text)
    for _ in range(spare):
        cut = text.rfind("\n", 0, cut - 1) + 1 or cut
    if text[cut - 1] != "\n":
        return 0
    if '"' in text and text.count('"', 0, cut) % 2:
        return text.rfind("\n", 0, text.rfind('"', 0, cut)) + 1 or cut
    return cut


def decoded(source: SourceFile, report: ReadReport, encoding: str | None = None) -> Iterator[str]:
    chunks = source.chunks()
    first = next(chunks, b"")
    known = _evident_encoding(first) or encoding
    if not known and _is_binary(first[:4096].rstrip(b"\0")):
        raise NoSignalError(
            f"{source.name} is not text, and its extension is not that of a known format; "
            "export it as CSV"
        )
    decoder = codecs.getincrementaldecoder(known or "utf-8")("replace" if known else "strict")
    everything = chain([first], chunks)
    carriage = ""
    for chunk in progress(everything, source.path.name, source.size // CHUNK + 1):
        try:
            text = decoder.decode(chunk)
        except UnicodeDecodeError as error:
            decoder = codecs.getincrementaldecoder(_fallback(error.object, report))("replace")
            text = decoder.decode(error.object)
        text = carriage + text.replace("\0", "")  # a power cut leaves zeros on an SD card
        text, carriage = (text[:-1], "\r") if text.endswith("\r") else (text, "")
        yield text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    if carriage:
        yield "\n"


def opening(source: SourceFile, encoding: str | None) -> str:
    """The first lines, roughly decoded, to tell what a file is by."""
    start = source.opening()
    text = start.decode(_evident_encoding(start) or encoding or "utf-8", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _fallback(content: bytes, report: ReadReport) -> str:
    text = content.decode(errors="replace")
    bad = text.count("\N{REPLACEMENT CHARACTER}")
    if len(text) - len(text.encode("ascii", "ignore")) > 10 * bad:
        report.warn("some bytes are not valid UTF-8")
        return "utf-8"
    report.warn("not UTF-8, so read as Windows-1252; if names look wrong, set --encoding")
    return "cp1252"


def _is_binary(start: bytes) -> bool:
    """A stray zero is only noise on a serial line."""
    return start.count(0) > 1 and sum(byte < 9 for byte in start) > len(start) / 100


def _evident_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.8 * len(high) and 0 not in low:
            return encoding
    return None


def lines(source: SourceFile, report: ReadReport, encoding: str | None = None) -> Iterator[str]:
    for block in blocks(source, report, encoding):
        yield from block.removesuffix("\n").split("\n")
