"""The files behind a path, be it one file, a folder or a zip, each perhaps gzipped."""

import gzip
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from edgehar.errors import InputError
from edgehar.importers import limits
from edgehar.text import natural_order

CHUNK = 1 << 20  # bytes
OPENING = 1 << 16  # enough to tell what a file is
_LFS_POINTER = b"version https://git-lfs.github.com/spec/"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)


@dataclass(frozen=True)
class SourceFile:
    """`name` is within what the user gave; `path` also has the folders above, and no .gz."""

    name: str
    path: PurePosixPath
    size: int
    open: Callable[[], IO[bytes]]

    @classmethod
    def of(cls, file: Path, name: str | None = None) -> "SourceFile":
        path = _unzipped(Path(os.path.normpath(file.absolute())).as_posix())
        return cls(name or file.name, path, file.stat().st_size, lambda: file.open("rb"))

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @property
    def folders(self) -> list[str]:
        """The names of those within what the user gave, and of that one too."""
        return list(self.path.parts[-1 - len(PurePosixPath(self.name).parts) : -1])

    def part(self, name: str) -> "SourceFile":
        """One of several recordings in this file, which then counts as their folder."""
        path = self.path.with_suffix("") / (name.replace("/", " ") + self.path.suffix)
        return replace(self, name=f"{self.name}/{name.replace('/', ' ')}", path=path)

    def opening(self) -> bytes:
        return next(self.chunks(OPENING), b"")

    def content(self, limit: int = limits.FILE_BYTES) -> bytearray:
        limits.check_size(self.name, self.size, limit)
        content = bytearray()
        for chunk in self.chunks():
            content += chunk
            limits.check_size(self.name, len(content), limit)
        return content

    def chunks(self, size: int | None = None) -> Iterator[bytes]:
        """The content, unpacked."""
        limits.check_size(self.name, self.size)
        with _unpacking(self.name), self.open() as raw:
            packed = raw.peek(2)[:2] == b"\x1f\x8b"  # type: ignore[attr-defined]
            stream = gzip.GzipFile(fileobj=raw) if packed else raw
            total = 0
            while chunk := stream.read(size or CHUNK):
                if not total:
                    _refuse_pointer(self.name, chunk)
                total += len(chunk)
                limits.check_size(self.name, total)
                if packed and self.size:
                    limits.check_packing(self.name, self.size, total)
                yield chunk


@contextmanager
def open_sources(path: Path) -> Iterator[list[SourceFile]]:
    if not path.exists():
        raise InputError(f"{path} does not exist; check the path")
    with ExitStack() as archives:
        if path.is_dir():
            files = _files_under(path)
            found = [SourceFile.of(file, file.relative_to(path).as_posix()) for file in files]
        elif is_zip(path):
            found = _members(SourceFile.of(path), "", archives)
        else:
            yield [SourceFile.of(path)]
            return
        sources = []
        for source in filter(_visible, found):  # apps export a zip a recording
            zipped = is_zip(source.path)
            sources += _members(source, source.name + "/", archives) if zipped else [source]
        yield sorted(filter(_visible, sources), key=lambda source: natural_order(source.name))


def is_zip(path: Path | PurePosixPath) -> bool:
    return path.suffix.lower() == ".zip"


def _files_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from filter(Path.is_file, (Path(parent, name) for name in names))


@contextmanager
def open_zip(
    source: SourceFile, stream: IO[bytes], limit: int = limits.ARCHIVE_BYTES
) -> Iterator[zipfile.ZipFile]:
    """The archive in `stream`, if it is within the limits."""
    with _unpacking(source.name):
        _refuse_pointer(source.name, stream.read(len(_LFS_POINTER)))
        with zipfile.ZipFile(stream) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.check_size(f"{source.name}, unpacked,", unpacked, limit)
            limits.check_packing(source.name, source.size, unpacked)
            yield archive


def _members(source: SourceFile, prefix: str, archives: ExitStack) -> list[SourceFile]:
    with _unpacking(source.name):
        stream = archives.enter_context(source.open())
    archive = archives.enter_context(open_zip(source, stream))
    files = [member for member in archive.infolist() if not member.is_dir()]
    folder = source.path.with_suffix("")
    names = (member.filename.replace("\\", "/").lstrip("/") for member in files)
    return [
        SourceFile(prefix + name, folder / _unzipped(name), m.file_size, partial(archive.open, m))
        for name, m in zip(names, files, strict=True)
    ]


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked ({error}); create or download the archive again"
        ) from error


def _refuse_pointer(name: str, opening: bytes) -> None:
    if opening.startswith(_LFS_POINTER):
        raise InputError(
            f"{name} is a Git LFS pointer, not the file itself; fetch it with 'git lfs pull'"
        )


def _unzipped(name: str) -> PurePosixPath:
    return PurePosixPath(name[:-3] if name.lower().endswith(".gz") else name)


def _visible(source: SourceFile) -> bool:
    hidden = (".", "__MACOSX", "~$")
    return not any(part.startswith(hidden) for part in PurePosixPath(source.name).parts)
