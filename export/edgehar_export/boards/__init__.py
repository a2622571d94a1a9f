"""The boards for which there is a whole wearable. docs/boards.md shows how to add one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from edgehar.channels import ACCELEROMETER, GYROSCOPE
from edgehar.errors import InputError
from edgehar_export.boards.leds import colours, letters


class FlashError(Exception):
    """The board did not take the image, or does not run it: a failed check, not bad input."""


@dataclass(frozen=True, kw_only=True)
class Board:
    name: str  # its C is firmware/boards/NAME.c, with _ for -
    cpu: str
    flash: range  # the addresses that an application may take
    ram_bytes: int
    channels: tuple[str, ...]
    led_symbols: Callable[[Sequence[str]], list[str]]  # what its LEDs show for each class
    has_buttons: bool = False
    drive_id: str  # a pattern for the id on its drive
    uf2_family: int | None = None  # None for Intel HEX
    softdevice: str | None = None  # a pattern for the one that starts an image at flash.start
    probe_ids: tuple[str, ...] = ()  # how the ids of its own debug probe begin
    pyocd_target: str | None = None
    connecting: str  # how to make it appear

    @property
    def image_name(self) -> str:
        return f"{self.name}.{'uf2' if self.uf2_family else 'hex'}"


MICROBIT_V2 = Board(
    name="microbit-v2",
    cpu="cortex-m4",
    flash=range(0x80000),
    ram_bytes=128 * 1024,
    channels=ACCELEROMETER,
    led_symbols=letters,
    has_buttons=True,
    drive_id="^990[3-6]",
    probe_ids=("9903", "9904", "9905", "9906"),
    pyocd_target="nrf52833",
    connecting="plug a micro:bit v2 in with a data cable",
)

# No probe is ever used for it: unlocking the chip would erase its bootloader.
XIAO_SENSE = Board(
    name="xiao-sense",
    cpu="cortex-m4",
    flash=range(0x27000, 0xEA000),  # above the SoftDevice, and as far as the bootloader writes
    ram_bytes=256 * 1024,
    channels=ACCELEROMETER + GYROSCOPE,
    led_symbols=colours,
    drive_id="^(Seeed_XIAO_nRF52840_Sense|nRF52840-SeeedXiaoSense-v1)$",
    uf2_family=0xADA52840,
    softdevice=r"^S140 (version )?7\.",
    connecting="press a XIAO's reset button twice and mount its drive",
)

BOARDS = {board.name: board for board in (MICROBIT_V2, XIAO_SENSE)}


def board_named(name: str) -> Board:
    if name not in BOARDS:
        raise InputError(
            f"there is no board '{name}'; choose {' or '.join(BOARDS)}, "
            "or use 'edgehar export --format arduino'"
        )
    return BOARDS[name]
