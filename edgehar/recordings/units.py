"""Units as people spell them, and the --units flag."""

import math
import re
import unicodedata
from dataclasses import dataclass

from edgehar.errors import InputError

STANDARD_GRAVITY = 9.80665
TIME, ACC, GYRO, MAG, BARO = "time", "accelerometer", "gyroscope", "magnetometer", "barometer"


@dataclass(frozen=True)
class Unit:
    """A reading of `x` is `(x - zero) * scale` seconds, g, deg/s, uT or hPa."""

    name: str
    scale: float
    zero: float = 0.0


_SECOND = "(s|secs?|seconds?)"
_PER_SECOND = f"(p|per)?{_SECOND}"
_SPELLINGS = {
    TIME: {
        Unit("s", 1): _SECOND,
        Unit("ms", 1e-3): f"(m|milli){_SECOND}",
        Unit("us", 1e-6): f"(u|micro){_SECOND}",
        Unit("ns", 1e-9): f"(n|nano){_SECOND}",
        Unit("min", 60): "min|minutes",
        Unit("days", 86400): "days",
    },
    ACC: {
        Unit("g", 1): "gs?",
        Unit("m/s2", 1 / STANDARD_GRAVITY): f"m{_PER_SECOND}[2s]",
        Unit("mg", 1e-3): "(m|milli)g",
        Unit("cm/s2", 0.01 / STANDARD_GRAVITY): f"cm{_PER_SECOND}2",
        Unit("mm/s2", 0.001 / STANDARD_GRAVITY): f"mm{_PER_SECOND}2",
        Unit("ft/s2", 0.3048 / STANDARD_GRAVITY): f"ft{_PER_SECOND}2",
    },
    GYRO: {
        Unit("deg/s", 1): f"(d|deg|degrees?){_PER_SECOND}1?",
        Unit("rad/s", math.degrees(1)): f"(rad|radians?){_PER_SECOND}1?",
        Unit("mdeg/s", 1e-3): f"m(d|deg){_PER_SECOND}",
        Unit("mrad/s", math.degrees(1e-3)): f"mrad{_PER_SECOND}",
        Unit("rpm", 6): "rpm",
    },
    MAG: {
        Unit("uT", 1): "(u|micro)t(esla)?",
        Unit("nT", 1e-3): "nt",
        Unit("mT", 1e3): "mt",
        Unit("T", 1e6): "t|tesla",
        Unit("gauss", 100): "g|gauss",
        Unit("mgauss", 0.1): "mg|mgauss",
    },
    BARO: {
        Unit("hPa", 1): "hpa|mbar|millibars?",
        Unit("Pa", 0.01): "pa",
        Unit("kPa", 10): "kpa",
    },
}
UNITS = {unit.name: unit for units in _SPELLINGS.values() for unit in units}
# WitMotion's software writes the micro sign as a look-alike.
_SIGNS = str.maketrans({"°": "deg", "º": "deg", "µ": "u", "\u03bc": "u", "ʯ": "u"})
_COUNTS = re.compile(r"(\d+\.?\d*) *(?:lsb|counts?)? */ *([^@]+)(?:@(-?\d+\.?\d*))?", re.IGNORECASE)


def unit_of(quantity: str, text: str) -> Unit | None:
    plain = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKC", text.translate(_SIGNS)).lower())
    return next((u for u, form in _SPELLINGS[quantity].items() if re.fullmatch(form, plain)), None)


def quantity_of(text: str) -> str | None:
    """What `text` is a unit of. Where it is of two, g is not gauss."""
    return next((quantity for quantity in _SPELLINGS if unit_of(quantity, text)), None)


def parse_units(text: str) -> dict[str, Unit]:
    """Such as `m/s2,rad/s,ms`. Counts are `16.4/dps`, `4096/g` or, with a zero, `365/g@2048`."""
    units = {}
    for word in filter(None, map(str.strip, text.split(","))):
        counts = _COUNTS.fullmatch(word)
        name = counts[2] if counts else word
        quantity = quantity_of(name)
        unit = unit_of(quantity, name) if quantity else None
        if not (quantity and unit) or quantity in units or (counts and not float(counts[1])):
            raise InputError(
                f"cannot use '{word}' in --units; give at most one unit each for acceleration (g, "
                "m/s2, mg, or counts such as 4096/g), rotation (deg/s, rad/s, or counts such as "
                "16.4/dps) and time (s, ms, us or ns)"
            )
        if counts:
            unit = Unit(word, unit.scale / float(counts[1]), float(counts[3] or 0))
        units[quantity] = unit
    return units
