"""The data, the splits and the page-writing that the benchmarks share."""

import csv
import fcntl
import logging
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from edgehar import Model, load_model, save_model

T = TypeVar("T")

PAGES = Path(__file__).parents[1] / "docs" / "benchmarks"
HAPT_TEST_SUBJECTS = "2,4,9,10,12,13,18,20,24"
HAPT_BASIC_ACTIVITIES = ["1-6"]
COST_HEADER = ("CPU seconds", "Peak memory, MB")
FIRMWARE_HEADER = ("Flash, B", "RAM, B", "Mean instructions", "Most instructions")
_PAGE_MARKS = re.compile(r"`|\*\*|(?<=\d),(?=\d{3}\b)")

logging.basicConfig(level=logging.WARNING, format="%(message)s")


def data_file(name: str) -> Path:
    path = Path(os.environ.get("EDGEHAR_DATA", ""), name)
    if not path.exists():
        sys.exit(f"{name} was not found; set EDGEHAR_DATA to the folder that holds it")
    return path


def kept(
    file: str, make: Callable[[], T], save: Callable[[T, Path], object], load: Callable[[Path], T]
) -> T:
    """If EDGEHAR_MODELS names a folder, a result is made only if its file is not there already."""
    if not (path := _kept_path(file)):
        return make()
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.with_name(f".{path.stem}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # under `make -j`, another script may be making it
        if not path.exists():
            print(f"Training {path.stem}", file=sys.stderr, flush=True)
            save(make(), path)
    return load(path)


def kept_model(name: str, fit: Callable[[], Model]) -> Model:
    return kept(f"{name}.ehar", fit, save_model, load_model)


def is_kept(name: str) -> bool:
    path = _kept_path(f"{name}.ehar")
    return path is not None and path.exists()


def _kept_path(file: str) -> Path | None:
    folder = os.environ.get("EDGEHAR_MODELS")
    return Path(folder, file) if folder else None


def publish(page: str, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, and put it between `<!-- name -->` and `<!-- /name -->` in the page."""
    lines = [header, ["---"] * len(header), *rows]
    text = "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
    print(text, flush=True)
    path = PAGES / page
    between = re.compile(rf"(?<=<!-- {name} -->\n).*(?=<!-- /{name} -->)", re.DOTALL)
    with path.open("r+", encoding="utf-8") as file:
        fcntl.flock(file, fcntl.LOCK_EX)  # under `make -j`, two scripts may write one page
        content, found = between.subn(lambda _: text, file.read())
        if not found:
            sys.exit(f"{path} has no place for the table '{name}'")
        file.seek(0)
        file.write(content)
        file.truncate()


def publish_csv(file: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table that is too long for a page, and write it to a CSV file beside the pages.

    Cells may be given as for `publish`: Markdown marks and thousands separators are dropped.
    """
    lines = [[_PAGE_MARKS.sub("", str(cell)) for cell in line] for line in [header, *rows]]
    csv.writer(sys.stdout, lineterminator="\n").writerows(lines)
    with (PAGES / file).open("w", encoding="utf-8", newline="") as output:
        csv.writer(output, lineterminator="\n").writerows(lines)


def points(share: float | None) -> str:
    return "n/a" if share is None else f"{100 * share:.1f}"


def command_cost(*arguments: str | Path) -> list[str]:
    """Run `edgehar` on one core, and return its CPU seconds and its peak memory in MB."""
    command = [sys.executable, "-m", "edgehar", *map(str, arguments), "--quiet"]
    # Through a small parent: a child's peak counts the memory of the process that forked it.
    parent = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    environment = os.environ | {"LOKY_MAX_CPU_COUNT": "1"}
    environment.pop("JAX_COMPILATION_CACHE_DIR", None)  # a user has none
    printed = subprocess.check_output([sys.executable, "-c", parent, *command], env=environment)
    seconds, kilobytes = map(float, printed.split())
    return [f"{seconds:.{int(seconds < 10)}f}", f"{kilobytes * 1024 / 1e6:.0f}"]
