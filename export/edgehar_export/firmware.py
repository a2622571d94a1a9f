"""Where the hand-written C is."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_SHIPPED = _PACKAGE / "firmware"  # in a wheel; in a clone it stands at the top

FIRMWARE = _SHIPPED if _SHIPPED.is_dir() else _PACKAGE.parents[1] / "firmware"
RUNTIME = FIRMWARE / "runtime"
HARNESS = FIRMWARE / "harness"


def files_in(folder: Path) -> dict[str, bytes]:
    """By their paths within it."""
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def sensing_runtime() -> dict[str, bytes]:
    """The part of the runtime that firmware with no model needs: all but the models' kernels."""
    needed = ("_fixed.c", "_gravity.c", "_lowpass.c", "_resampler.c", "_sums.c", ".h")
    return {name: text for name, text in files_in(RUNTIME).items() if name.endswith(needed)}
