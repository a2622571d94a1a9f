"""Finding the IMU on a bus, by reading the id register of each chip that it could be.

A read begins by sending the register's number. A chip with no registers, such as some ADCs, takes
that for a command, so a name or an address keeps the probe away from all other addresses.
"""

import errno
from collections.abc import Sequence
from contextlib import suppress

from edgehar.errors import InputError
from edgehar.imu.adxl345 import Adxl345
from edgehar.imu.bus import Bus
from edgehar.imu.driver import Driver
from edgehar.imu.icm20948 import Icm20948
from edgehar.imu.lis3dh import Lis3dh, Lsm303agr
from edgehar.imu.lsm6 import Ism330dhcx, Lsm6ds3trc, Lsm6dso32, Lsm6dsox
from edgehar.imu.lsm9ds1 import Lsm9ds1
from edgehar.imu.mpu6050 import GENUINE, RELATIVES, UNSUPPORTED, Mpu6050
from edgehar.progress import log

AUTO = "auto"
_KINDS: tuple[type[Driver], ...] = (
    *(Mpu6050, Icm20948),
    *(Lsm6ds3trc, Lsm6dsox, Lsm6dso32, Ism330dhcx, Lsm9ds1),
    *(Lis3dh, Lsm303agr, Adxl345),
)
DRIVERS = {kind.NAME: kind for kind in _KINDS}
_PROBED = [kind for kind in _KINDS if not kind.ONLY_BY_NAME]


def find_imu(bus: Bus, name: str = AUTO, address: int | None = None) -> Driver:
    """The one IMU that fits the name and the address."""
    survey = _Survey(bus)
    kinds = _PROBED if name == AUTO else [DRIVERS[name]]
    if name != AUTO:
        for place in kinds[0].ADDRESSES if address is None else [address]:
            with suppress(OSError):
                kinds[0].reveal_id(bus, place)
    found = survey.find(kinds, address) or [_clone_or_refusal(survey, name)]
    if len(found) > 1:
        chips = " and ".join(map(str, found))
        raise InputError(f"{bus.path} has {chips}; choose with --imu or --address")
    [driver] = found
    if isinstance(driver, Mpu6050) and driver.chip_id != GENUINE:
        chip = RELATIVES.get(driver.chip_id, "no chip that edgehar knows")
        log.warning(
            "the chip id %#04x belongs to %s; "
            "it is read as an MPU-6050, so check its values with 'edgehar record'",
            *(driver.chip_id, chip),
        )
    bus.claim(driver.address)
    bus.errors = 0
    return driver


class _Survey:
    """What the chips on a bus have answered. Each register is asked for once."""

    def __init__(self, bus: Bus) -> None:
        self.bus = bus
        self.held: set[int] = set()  # addresses that a kernel driver has
        self._answers: dict[tuple[int, int], int | None] = {}

    @property
    def occupied(self) -> list[int]:
        return sorted({place for (place, _), value in self._answers.items() if value is not None})

    def ask(self, place: int, register: int) -> int | None:
        if (place, register) not in self._answers:
            try:
                self._answers[place, register] = self.bus.read(place, register)[0]
            except OSError as error:
                self._answers[place, register] = None
                if error.errno == errno.EBUSY:
                    self.held.add(place)
        return self._answers[place, register]

    def find(self, kinds: Sequence[type[Driver]], address: int | None) -> list[Driver]:
        found = [
            kind(self.bus, place, chip_id)
            for kind in kinds
            for place in (kind.ADDRESSES if address is None else [address])
            if (chip_id := self.ask(place, kind.ID_REGISTER)) is not None and chip_id in kind.IDS
        ]
        if Lis3dh in kinds and (twins := [d for d in found if isinstance(d, Lsm303agr)]):
            place, register, magnetometer = Lsm303agr.MAGNETOMETER
            wrong = Lis3dh if self.ask(place, register) == magnetometer else Lsm303agr
            found = [d for d in found if (type(d), d.address) != (wrong, twins[0].address)]
        return found


def _clone_or_refusal(survey: _Survey, name: str) -> Driver:
    """No id fitted. Say what is known of the chips that answered, and never guess."""
    cause = f"found no {'IMU' if name == AUTO else name} on {survey.bus.path}"
    supported = f"use one of {', '.join(DRIVERS)}"
    strangers = []
    for place in survey.occupied:
        kinds = [kind for kind in _PROBED if place in kind.ADDRESSES]
        for other in survey.find(kinds, place):
            raise InputError(f"{cause}, but there is {other}; give --imu {other.NAME}")
        if place in Mpu6050.ADDRESSES and (
            chip := UNSUPPORTED.get(survey.ask(place, Mpu6050.ID_REGISTER) or 0)
        ):
            raise InputError(
                f"{cause}: the chip at {place:#04x} has the id of an {chip}, "
                f"for which edgehar has no driver; {supported}"
            )
        strangers.append((place, sorted({kind.ID_REGISTER for kind in kinds or _PROBED})))
    if strangers:
        place, registers = strangers[0]
        if name == Mpu6050.NAME and len(strangers) == 1:
            return Mpu6050(survey.bus, place, survey.ask(place, Mpu6050.ID_REGISTER) or 0)
        ids = ", ".join(f"{survey.ask(place, r) or 0:#04x} in register {r:#04x}" for r in registers)
        raise InputError(
            f"{cause}: a chip answers at {place:#04x}, but edgehar does not know its id ({ids}); "
            f"switch it off and on if another program has used it, or {supported}"
        )
    if survey.held:
        raise InputError(
            f"{cause}, and a kernel driver is using address {min(survey.held):#04x}; "
            "if that is the IMU, remove its dtoverlay from config.txt and reboot"
        )
    raise InputError(
        f"{cause}; check 3.3 V (pin 1), SDA (3), SCL (5) and ground (6), "
        f"and see whether 'i2cdetect -y {survey.bus.path.rpartition('-')[2]}' shows it"
    )
