"""The `hil` fixture and its options. Every pytest run loads this, so it imports nothing else."""

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from edgehar_hil.fixture import Hil


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("edgehar", "edgehar's hardware-in-the-loop replay").addoption
    add(
        "--hil-target",
        metavar="TARGET",
        action="append",
        default=[],
        help="where to run the firmware: an emulator or a serial port, as for 'edgehar hil'. "
        "Repeat the option to run every test on several targets (default: native)",
    )
    add(
        "--hil-timeout",
        metavar="SECONDS",
        type=float,
        help="fail when a device sends nothing for this many seconds (default: 10)",
    )
    add(
        "--hil-report",
        metavar="DIR",
        type=Path,
        help="write an HTML report for each check into this folder",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "hil" in metafunc.fixturenames:
        targets = metafunc.config.getoption("hil_target") or ["native"]
        if len(targets) > 1:
            metafunc.parametrize("hil", targets, indirect=True)


@pytest.fixture
def hil(request: pytest.FixtureRequest) -> "Hil":
    """Replays recordings on --hil-target: hil.check(model, *traces, max_flash=...)."""
    from edgehar_hil.fixture import Hil

    targets = request.config.getoption("hil_target") or ["native"]
    return Hil(getattr(request, "param", targets[0]), request)
