"""Output that appears whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import BinaryIO

from edgehar.errors import InputError
from edgehar.progress import log
from edgehar.text import brief


def as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{brief(path)} is not a path; give a string or a pathlib.Path")
    return Path(path)


def check_output(path: Path, *inputs: Path, folder: bool = False) -> None:
    """Refuse an output that cannot be written, before any long work is spent on it."""
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError(f"{path} is also an input and would be overwritten; choose another output")
    if path.exists() and path.is_dir() != folder:
        found, wanted = ("file", "folder") if folder else ("folder", "file")
        raise InputError(f"{path} is a {found}; give the name of a {wanted}")
    parent = next(parent for parent in path.absolute().parents if parent.exists())
    if not path.exists() and not (parent.is_dir() and os.access(parent, os.W_OK)):
        raise InputError(f"cannot write in {parent}; choose a folder that you can write to")


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and take its place only if the block ends well."""
    check_output(path)
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_folder(folder: Path, names: Iterable[str], marker: str) -> None:
    """Let `names` be replaced only in an earlier output, which is known by its file `marker`."""
    check_output(folder, folder=True)
    clashes = [name for name in names if (folder / name).exists()]
    if clashes and not (folder / marker).exists():
        raise InputError(f"{folder / clashes[0]} would be overwritten; choose an empty folder")


def write_folder(
    folder: Path, files: Mapping[str, bytes], marker: str, reserved: Iterable[str] = ()
) -> None:
    """Put `files` in `folder`, leaving whatever else is there.

    The exception is what an earlier output left under the globs `reserved`, where a build would
    take it up. That is renamed rather than deleted, in case it is the user's own.
    """
    check_folder(folder, files, marker)
    patterns = reserved if (folder / marker).exists() else ()
    earlier = sorted(path for pattern in patterns for path in folder.glob(pattern))
    with ExitStack() as drafts:  # no file takes its place until all are written
        for name, content in files.items():
            stream = drafts.enter_context(atomic_file(folder / name))
            stream.write(content)
            stream.flush()
    for path in earlier:
        if path.relative_to(folder).as_posix() not in files:
            aside = _set_aside(path)
            log.warning(
                "%s is not part of the new output, so it was renamed to %s", path, aside.name
            )


def _set_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.old{number or ''}") for number in count())
    return path.rename(next(name for name in names if not name.exists()))
