"""What the layouts share."""

import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from edgehar.arrays import Floats
from edgehar.errors import InputError
from edgehar.importers import decoding
from edgehar.importers.options import ReadOptions
from edgehar.importers.report import ReadReport
from edgehar.importers.source_files import SourceFile
from edgehar.recordings.recording import UNLABELLED, Labels
from edgehar.recordings.units import UNITS
from edgehar.text import listing


def starts_like(source: SourceFile, pattern: bytes) -> bool:
    return bool(re.match(pattern, source.opening()))


def read_numbers(
    source: SourceFile,
    columns: Iterable[int] | None = None,
    separator: str | None = None,
    dtype: type = np.float32,
) -> Floats:
    """A table of nothing but numbers."""
    used = None if columns is None else list(columns)
    try:
        with warnings.catch_warnings(action="error"):
            blocks = filter(str.strip, decoding.blocks(source, ReadReport(source.name)))
            streams = map(io.StringIO, blocks)
            return np.concatenate(
                [np.loadtxt(s, dtype, delimiter=separator, usecols=used, ndmin=2) for s in streams]
            )
    except InputError:
        raise
    except (ValueError, UserWarning) as error:
        raise damaged(source) from error


def damaged(source: SourceFile) -> InputError:
    return InputError(
        f"{source.name} does not have its data set's original layout; "
        "download it again, or read it with --columns"
    )


def numbered_labels(numbers: Floats, names: Mapping[int, str]) -> Labels:
    """Any number without a name is unlabelled."""
    codes = np.full(len(numbers), UNLABELLED, np.int32)
    for code, number in enumerate(names):
        codes[numbers == number] = code
    return Labels(tuple(names.values()), codes, aliases={str(n): x for n, x in names.items()})


def choose_sensor(options: ReadOptions, known: Sequence[str]) -> str:
    """The one that --sensor names, or else the first."""
    wanted = re.sub(r"[\W_]+", "-", options.sensor or known[0]).lower()
    if wanted not in known:
        raise InputError(f"this data set has no --sensor {wanted}; choose from {listing(known)}")
    return wanted


def converted(report: ReadReport, **sensors: tuple[Floats, str]) -> Floats:
    """Each sensor's readings and the name of their unit, as one array in the channels' units."""
    report.units |= {name: unit for name, (_, unit) in sensors.items()}
    parts = [values * np.float32(UNITS[unit].scale) for values, unit in sensors.values()]
    return np.hstack(parts, dtype=np.float32)
