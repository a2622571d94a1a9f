"""Axis maps, for a sensor that is mounted otherwise than the one that a model was trained on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from edgehar.arrays import Floats
from edgehar.channels import ACCELEROMETER, GYROSCOPE, MAGNETOMETER
from edgehar.errors import InputError

HELP = (
    "remap the sensor's axes: list the ones that become x, y and z, such as y,-x,z. If the list "
    "begins with a minus sign, write --axes=-x,y,z (default: x,y,z)"
)


@dataclass(frozen=True)
class AxisMap:
    """`y,-x,z` makes the sensor's y the new x, and its x, negated, the new y.

    Three more axes give the gyroscope a map of its own. iOS reports gravity with the opposite sign
    to Android but rotation with the same, which is `-x,-y,-z,x,y,z`.
    """

    axes: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "AxisMap":
        tight = re.sub(r"[\s,+]", "", text.lower())
        axes = tuple(re.findall("-?[xyz]", tight))
        triples = {"".join(sorted(axis[-1] for axis in part)) for part in (axes[:3], axes[-3:])}
        if "".join(axes) != tight or len(axes) not in (3, 6) or triples != {"xyz"}:
            raise InputError(
                f"--axes {text} is not an axis map; name x, y and z once each, as in y,-x,z"
            )
        return cls(axes)

    @classmethod
    def from_numbers(cls, numbers: Sequence[int]) -> "AxisMap":
        """From six of the C API's and the protocol's numbers: 1 is x, and -3 is -z."""
        axes = tuple("-" * (number < 0) + "xyz"[abs(number) - 1] for number in numbers)
        return cls(axes[:3] if axes[:3] == axes[3:] else axes)

    def numbers(self) -> tuple[int, ...]:
        signed = (("xyz".index(axis[-1]) + 1) * (-1 if axis[0] == "-" else 1) for axis in self.axes)
        return tuple(signed)

    def __str__(self) -> str:
        return ",".join(self.axes)

    def then(self, turn: "AxisMap") -> "AxisMap":
        """This map, followed by a `turn` of three axes."""
        triples = (self.axes[start : start + 3] for start in range(0, len(self.axes), 3))
        axes = (a[:-1] + triple["xyz".index(a[-1])] for triple in triples for a in turn.axes)
        return AxisMap(tuple(axis.removeprefix("--") for axis in axes))

    def apply(self, samples: Floats, channels: Sequence[str]) -> Floats:
        """`samples`, whose last dimension is `channels`, on the new axes."""
        turned = samples.copy()
        first, last = self.axes[:3], self.axes[-3:]
        for sensor, axes in ((ACCELEROMETER, first), (GYROSCOPE, last), (MAGNETOMETER, first)):
            if sensor[0] in channels:
                for name, axis in zip(sensor, axes, strict=True):
                    source = samples[..., channels.index(sensor["xyz".index(axis[-1])])]
                    turned[..., channels.index(name)] = -source if axis[0] == "-" else source
        return turned
