"""A recording session on an emulated micro:bit, so that `edgehar download` has takes to read."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from edgehar.channels import ACCELEROMETER
from edgehar.progress import progress
from edgehar.recordings.recording import Recording
from edgehar_export.boards import BOARDS
from edgehar_export.boards.formats import snapshot_to_uf2
from edgehar_export.boards.wearable import Recorder, build_wearable
from edgehar_hil.emulation.image import ElfSection, Image
from edgehar_hil.imus.trace import Trace
from edgehar_hil.nrf52.board import EmulatedBoard

BOARD = BOARDS["microbit-v2"]
PAUSE_SECONDS = 2  # of stillness before each take, in which its label is chosen
PRESS_SECONDS = 0.05


def record_takes(takes: Sequence[Recording], labels: tuple[str, ...]) -> bytes:
    """The board's flash as a UF2 file, after each take's motion was played to its sensor.

    Each take has one of `labels` throughout. The buttons are pressed as a wearer would press them.
    """
    rate = round(takes[0].rate)
    firmware = build_wearable(Recorder(rate=rate, classes=labels), BOARD).content
    pause = [(PAUSE_SECONDS * rate, 0), (0, 0)]
    motions = [np.pad(take.columns(ACCELEROMETER), pause, mode="edge") for take in takes]
    with TemporaryDirectory(prefix="edgehar-") as scratch:
        image = Image({".text": ElfSection(BOARD.flash.start, firmware)}, {})
        board = EmulatedBoard(BOARD, image, Path(scratch))
        board.power_on(Trace(np.concatenate(motions), rate))
        chosen, start = 0, 0.0
        for take in progress(takes, "Recording"):
            _wear_until(board, start + PAUSE_SECONDS / 4)
            wanted = take.codes_in(labels)[0]
            for _ in range(1 + (wanted - chosen) % len(labels)):  # the first press only shows it
                _press(board, "A")
            _wear_until(board, start + PAUSE_SECONDS)
            _press(board, "B")
            chosen, start = wanted, start + PAUSE_SECONDS + take.seconds
            _wear_until(board, start)
            _press(board, "B")
        return snapshot_to_uf2(BOARD, board.flash.contents())


def _wear_until(board: EmulatedBoard, seconds: float) -> None:
    while board.now() < seconds:
        board.read(4096)  # the board's time passes while its serial port is read


def _press(board: EmulatedBoard, button: str) -> None:
    for down in (True, False):
        board.hold_button(button, down)
        _wear_until(board, board.now() + PRESS_SECONDS)
