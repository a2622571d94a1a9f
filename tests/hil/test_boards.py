"""The images that `flash` writes, on the emulated boards, on QEMU and at a port."""

import re
import socket
from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from edgehar.models.file import model_id
from edgehar_export.boards import MICROBIT_V2
from edgehar_export.boards.formats import encode
from edgehar_export.c.model import model_sources
from edgehar_hil import TargetError, replay
from edgehar_hil.targets import qemu
from edgehar_host import WindowRecipe, train
from tests import synthetic
from tests.tools import need
from tests.wearables import built, image_file, tamper


@pytest.fixture(scope="module")
def trace():
    return synthetic.recording(99, order=["lie", "run", "stand", "walk"], seconds=5, gyro=True)


@pytest.fixture(scope="module")
def native(wmarm, trace):
    return replay(wmarm, [trace, trace.part(300, 500)])


@pytest.mark.parametrize(
    ("board", "name", "most_instructions"),
    [("microbit-v2", "wmarm", 54_500), ("xiao-sense", "six_axes", 85_500)],
)
def test_through_the_sensor_a_board_follows_the_reference(
    request, trace, tmp_path, board, name, most_instructions
):
    model = request.getfixturevalue(name)
    image = image_file(model, board, tmp_path)
    found = replay(model, [trace, trace.part(300, 500)], board, image=image)
    assert (found.decisions, found.faults) == (48, [])
    assert found.agreement >= 0.97
    assert 0 <= found.flash_bytes - len(built(model, board).content) < 256
    assert 200 < found.ram_bytes - (built(model, board).ram_bytes - 2048) < 1024, "the stack"
    assert 10_000 < found.instructions_per_decision <= most_instructions


@pytest.mark.parametrize("board", ["microbit-v2", "xiao-sense"])
def test_with_injected_samples_a_board_equals_native(wmarm, trace, native, tmp_path, board):
    image = image_file(wmarm, board, tmp_path)
    found = replay(wmarm, [trace, trace.part(300, 500)], board, image=image, inject=True)
    assert found.digest == native.digest


@pytest.mark.parametrize(("board", "rate"), [("microbit-v2", 13), ("xiao-sense", 200)])
def test_other_rates_and_an_axis_map(board, rate):
    model = train(synthetic.people(2, rate=rate), WindowRecipe(), rate=rate, validate=False)
    trace = synthetic.recording(9, order=["lie", "walk"], rate=rate, seconds=5)
    found = replay(model, [trace], board, board_axes="z,-x,y")
    assert found.agreement >= 0.94
    assert found.estimated_microamps_by_part["sensor"] == pytest.approx({13: 11, 200: 150}[rate])
    assert "ehar_resampler_pop_block" in found.instructions_by_function


def test_qemu_equals_native(wmarm, trace, native):
    need("arm-none-eabi-gcc"), need("qemu-system-arm")
    found = replay(wmarm, [trace, trace.part(300, 500)], "qemu", timeout=60)
    assert (found.digest, found.faults) == (native.digest, [])


def test_a_port_serves_the_right_model_and_refuses_another(cli, saved, wmarm, window, trace):
    need("qemu-system-arm")
    with qemu.serve(built(wmarm, "qemu").image) as url:
        at_port = (saved(trace), "--target", url, "--timeout", 60)
        names = (f"runs model {model_id(wmarm):08x} (lie, run", f"not model {model_id(window):08x}")
        cli("hil", saved(window), *at_port).assert_refused(*names)
        assert cli("hil", saved(wmarm), *at_port, "--json").json["agreement"] >= 0.99


def test_a_silent_port_times_out(cli, saved, window, trace, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"socket://127.0.0.1:{silent.getsockname()[1]}"
        junit = tmp_path / "hil.xml"
        outcome = cli(
            "hil", saved(window), saved(trace), "--target", url, "--timeout", 0.3, "--junit", junit
        )
    assert outcome.status == 1
    assert "did not answer the handshake in 0.3 s" in outcome.err
    assert 'failures="1"' in junit.read_text()


def test_a_corrupted_weight_turns_it_red(cli, saved, wmarm, tmp_path):
    (network,) = wmarm.method.classifiers
    weights = network.weights[-1].copy()
    weights.flat[np.abs(weights).argmax()] *= -1
    changed = replace(network, weights=(*network.weights[:-1], weights))
    other = replace(wmarm, method=replace(wmarm.method, classifiers=(changed,)))
    good, bad = (table_bytes(model) for model in (wmarm, other))
    assert sum(a != b for a, b in zip(good, bad, strict=True)) == 1
    content = built(wmarm, "microbit-v2").content
    assert content.count(good) == 1
    (image := tmp_path / "bad.hex").write_bytes(encode(MICROBIT_V2, content.replace(good, bad)))

    # From stillness to running, by way of all the close calls in between.
    run = synthetic.recording(order=["run"], seconds=40)
    vigour = np.linspace(0, 0.8, len(run.time))[:, None] ** 2
    trace = replace(run, samples=[0, 0, 1] + vigour * (run.samples - [0, 0, 1]))
    outcome = cli("hil", saved(wmarm), saved(trace), "--target", "microbit-v2", "--image", image)
    assert outcome.status == 1
    assert "failed its self-test" in outcome.err


def table_bytes(model):
    """The last layer's biases, weights and shifts, as they lie in flash."""
    text = model_sources(model)["activity_model.c"].decode()
    layer = text.rpartition("EHAR_FOUR_ROWS")[2].partition(";")[0]
    members = zip(re.findall(r"\{([^{}]*)\}", layer), cycle(("<i4", "i1", "u1")))
    return b"".join(np.array(numbers.split(","), kind).tobytes() for numbers, kind in members)


@pytest.mark.parametrize(
    ("file", "old", "new", "sign"),
    [
        ("wearable_config.h", b"{ 1, 2, 3 }", b"{ 3, 2, 1 }", "the first differing decision is at"),
        ("lsm303agr.c", b"RANGE_8_G = 0x20", b"RANGE_8_G = 0x00", "confidence"),
    ],
    ids=["swapped axis", "wrong range"],
)
def test_a_wrong_driver_turns_it_red(cli, saved, wmarm, trace, monkeypatch, file, old, new, sign):
    tamper(monkeypatch, file, old, new)
    outcome = cli("hil", saved(wmarm), saved(trace), "--target", "microbit-v2")
    assert outcome.status == 1
    assert "error: agreement" in outcome.err
    assert sign in outcome.err


def test_a_hang_is_named(window, trace, monkeypatch):
    tamper(monkeypatch, "nrf52_watchdog.c", b"(2 * 32768)", b"(32768 / 2)")
    tamper(monkeypatch, "report.c", b"begin(DECISION);", b"for (volatile int i = 1; i;) {}")
    with pytest.raises(TargetError, match="hung in report_decision"):
        replay(window, [trace], "xiao-sense")


def test_bad_requests_are_refused(cli, saved, six_axes, wmarm, trace, tmp_path, monkeypatch):
    def hil(model, *more):
        return cli("hil", saved(model), saved(trace), *more)

    hexadecimal = image_file(wmarm, "microbit-v2", tmp_path)
    hil(six_axes, "--target", "microbit-v2").assert_refused("gyroscope")
    hil(wmarm, "--target", "xiao-sense", "--image", hexadecimal).assert_refused("xiao-sense.uf2")
    hil(wmarm, "--target", "microbit-v2", "--image", saved(trace)).assert_refused("an image")
    hil(wmarm, "--image", hexadecimal).assert_refused("--image", "native")
    hil(wmarm, "--target", tmp_path / "tty").assert_refused("no serial port")
    hil(wmarm, "--timeout", "nan").assert_refused("timeout")
    monkeypatch.setenv("PATH", "")
    hil(wmarm, "--target", "qemu").assert_refused("qemu-system-arm")
