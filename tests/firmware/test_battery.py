"""What the boards switch off when nobody is there, and the estimate of what they then draw."""

import math
from functools import partial

import pytest

from edgehar import predict, segments
from edgehar.protocol import client
from edgehar.protocol.messages import DecisionMessage, Gap, Health, Mode, Samples
from edgehar_export.boards.leds import FONT
from edgehar_hil import TargetError, replay
from edgehar_hil.imus.lsm6 import FIFO_STATUS
from edgehar_hil.imus.trace import Trace
from edgehar_hil.nrf52.currents import Load
from edgehar_hil.nrf52.interface import State
from edgehar_hil.nrf52.meter import Meter
from edgehar_host import WindowRecipe, train
from tests import synthetic
from tests.firmware.test_store import sessions_of
from tests.tools import ROOT
from tests.wearables import Bench, boot, built, image_file, press, tamper, wear

BOARDS = ["microbit-v2", "xiao-sense"]
MOTION = synthetic.recording(7, order=["walk", "run"], seconds=6).samples
MICROBIT = pytest.mark.parametrize("rig", ["microbit-v2"], indirect=True)
WASTE = (
    Load.AFTER_BOOTLOADER,
    Load.ERRATUM_246,
    Load.EXTERNAL_FLASH,
    Load.INTERFACE_AWAKE,
    Load.MAGNETOMETER,
    Load.POWER_LED,
)


@pytest.fixture(scope="module", params=BOARDS)
def rig(request, wmarm, tmp_path_factory):
    name = request.param
    return boot(name, built(wmarm, name).content, MOTION, tmp_path_factory.mktemp(name))


@pytest.fixture
def board(rig):
    """Flashed, and unplugged at once."""
    rig.start_as_flashed(Trace(MOTION, 50))
    wear(rig, 0.1)
    rig.set_cable(False)
    return rig


def alone(board, seconds):
    """Run with no host. Returns the share of the time for which each load was on."""
    started, before = board.now(), board.meter.seconds()
    wear(board, seconds)
    spent = board.now() - started
    seconds = board.meter.seconds()
    return {load: round((seconds[load] - before[load]) / spent, 9) for load in Load}


def is_lit(board):
    return "#" in "".join(board.matrix()) or any(board.colour())


def test_with_no_host_the_clocks_the_uart_and_the_leds_are_mostly_off(board):
    alone(board, 3)
    shares = alone(board, 7)  # in which walking turns to running
    assert 0 < shares[Load.UART] < shares[Load.CRYSTAL] < 0.02
    assert shares[Load.FAST_CLOCK] < 0.2
    assert shares[Load.COLOUR_LED] == shares[Load.MATRIX_LED] == shares[Load.PWM] == 0
    assert [load for load in WASTE if shares[load]] == []
    assert shares[Load.ERRATUM_246_CURE] == pytest.approx(shares[Load.FAST_CLOCK])
    assert not board.hangs
    assert not board.uart.listening
    assert not is_lit(board)


def test_a_host_keeps_it_awake_and_lit_until_it_goes(board):
    alone(board, 1)
    bench = Bench(board)
    asked = board.now()
    bench.client.set_mode(Mode.STREAM)
    assert board.now() - asked < 0.1, "the first request is not lost"
    bench.run(13)
    assert (board.uart.listening, is_lit(board)) == (True, True)
    alone(board, 12)
    assert (board.uart.listening, is_lit(board)) == (False, False)
    bench.client.leave()
    bench.run(1.1)
    assert (bench.all(Health)[-1].mode, bench.all(Health)[-1].bad_frames) == (Mode.LIVE, 0)


def test_a_client_of_the_first_release_connects_and_follows(board, monkeypatch):
    """It sends nothing to wake the board, nor to keep it awake."""
    monkeypatch.setattr(client, "KEEP_ALIVE_SECONDS", math.inf)
    alone(board, 1)
    bench = Bench(board)
    assert bench.client.handshake().rate == 50
    bench.run(14)
    assert not board.uart.listening
    assert len(bench.all(DecisionMessage)) >= 28
    assert len(bench.all(Health)) >= 14
    bench.client.set_mode(Mode.STREAM)
    bench.run(13)
    assert sum(len(batch.counts) for batch in bench.all(Samples)) > 12.5 * 50
    bench.client.leave()
    bench.run(1.1)
    health = bench.all(Health)[-1]
    assert (health.mode, health.bad_frames, bench.client.missed_frames) == (Mode.LIVE, 0, 0)


@pytest.mark.parametrize("error", [0, 0.1, -0.1])
def test_a_listener_that_never_speaks_misses_no_decision_in_long_batches(board, monkeypatch, error):
    board.imu.clock_error = error
    monkeypatch.setattr(board, "write", lambda data: None)
    bench = Bench(board)
    bench.run(21)
    samples = [decision.sample for decision in bench.all(DecisionMessage)]
    assert samples == list(range(24, samples[-1] + 1, 25))
    assert 0 < board.imu.played - samples[-1] / 50 < 1.8
    assert [health.uptime for health in bench.all(Health)] == [*range(1, 11), 20]
    assert bench.all(Gap) == []


@pytest.mark.parametrize("rig", ["xiao-sense"], indirect=True)
def test_the_fifo_is_left_to_fill_only_while_nobody_waits(board, monkeypatch):
    def drains_in(run, seconds):
        registers, write = [], board.imu.write
        with monkeypatch.context() as patch:
            patch.setattr(board.imu, "write", lambda data: registers.append(data[0]) or write(data))
            run(seconds)
        return registers.count(FIFO_STATUS)

    bench, unattended = Bench(board), partial(wear, board)
    unattended(6)
    assert drains_in(unattended, 4) in (4, 5)
    bench.client.handshake()
    assert drains_in(bench.run, 4) >= 25
    unattended(12)
    assert drains_in(unattended, 4) in (4, 5), "it told the time, so it is known to have gone"


@pytest.mark.parametrize(("name", "rate"), [("xiao-sense", 50), ("microbit-v2", 12)])
def test_the_diary_dates_a_change_by_its_sample_and_not_by_its_batch(name, rate, tmp_path):
    model = train(synthetic.people(2, rate=rate), WindowRecipe(), rate=rate, validate=False)
    worn = synthetic.recording(9, order=["lie", "walk", "stand"], rate=rate, seconds=7.5)
    board = boot(name, built(model, name).content, worn.samples, tmp_path, rate)
    wear(board, 21)
    Bench(board).client.open_store()
    (session,) = sessions_of(board)
    starts = [start / 10 - board.imu.origin for start, *_ in session.periods[-3:]]
    wanted = [segment.start for segment in segments(predict(model, worn))]
    assert len(wanted) == 3
    assert starts == pytest.approx(wanted, abs=0.2)


@MICROBIT
def test_a_button_shows_the_activity(board):
    alone(board, 18)  # until the last change has settled, since that would be shown too
    for button in "AB":
        assert not is_lit(board)
        press(board, button)
        alone(board, 1)
        assert board.matrix() in FONT.values()
        alone(board, 4)
    assert not board.uart.listening


def test_changes_are_shown_for_a_minute_after_the_wearer_asks(board):
    board.imu.motion = Trace(MOTION, 50, repeat=True)
    alone(board, 1)
    press(board, "A") if board.matrix() else board.press_reset()
    alone(board, 3.5)
    lit = [alone(board, span) for span in (12, 46, 12)]
    soon, _, later = (shares[Load.COLOUR_LED] + shares[Load.PWM] for shares in lit)
    assert soon > 0.1
    assert later == 0


@pytest.mark.parametrize("rig", ["xiao-sense"], indirect=True)
def test_a_xiao_blinks_the_activity_while_it_has_usb_power(board):
    alone(board, 5)
    for plugged in (True, False):
        board.set_cable(plugged)
        alone(board, 0.1)
        assert (alone(board, 2.5)[Load.COLOUR_LED] > 0.01) == plugged


@MICROBIT
def test_the_power_led_goes_out_again_after_usb_or_a_reset_has_lit_it(board):
    def visit_a_computer():
        board.set_cable(True)
        alone(board, 0.5)
        board.set_cable(False)

    for disturb in (visit_a_computer, board.press_reset):
        alone(board, 2)
        assert (board.interface.state, board.interface.led_is_lit) == (State.ASLEEP, False)
        disturb()
        assert board.interface.led_is_lit
    alone(board, 2)
    assert alone(board, 2)[Load.INTERFACE_ASLEEP] == 1
    assert not board.interface.led_is_lit


@MICROBIT
@pytest.mark.parametrize("patience", [math.inf, 0.005])
def test_a_long_press_of_reset_switches_the_board_off_until_usb_wakes_it(
    board, monkeypatch, patience
):
    monkeypatch.setattr(board.interface, "patience", patience)
    board.press_reset(long=True)
    alone(board, 2)
    assert (board.interface.state, board.interface.calling) == (State.OFF, False)
    assert (board.clocks.switched_off, board.imu.rate, is_lit(board)) == (True, 0, False)
    assert alone(board, 1)[Load.POWER_LED] == 0
    board.set_cable(True)
    alone(board, 1)
    assert (board.clocks.switched_off, board.imu.rate) == (False, 200)


@MICROBIT
def test_a_line_that_stays_low_does_not_switch_the_board_on_again(board, monkeypatch):
    monkeypatch.setattr(board.interface, "patience", 0.0006)  # so that its reply is never read
    board.press_reset(long=True)
    alone(board, 3)
    assert (board.interface.calling, board.clocks.switched_off) == (True, True)
    board.press_reset()
    alone(board, 1)
    assert board.imu.rate == 200


@pytest.mark.parametrize(
    ("name", "file", "old", "new", "complaint"),
    [
        (
            "xiao-sense",
            "nrf52_clock.c",
            b"NRF_ON_QEMU || ",
            b"!NRF_ON_QEMU || ",
            "UART while the 32 MHz",
        ),
        ("xiao-sense", "nrf52_clock.c", b"if (NRF_ON_QEMU)", b"if (1)", "RTC while the 32 kHz"),
        ("microbit-v2", "nrf52.c", b"board->has_dcdc_inductor", b"1", "DC/DC"),
    ],
)
def test_using_what_is_off_or_absent_fails(window, monkeypatch, name, file, old, new, complaint):
    tamper(monkeypatch, file, old, new)
    with pytest.raises(TargetError, match=complaint):
        replay(window, [synthetic.recording(order=["walk"], seconds=3)], name)


@pytest.mark.parametrize(("name", "limit"), [("xiao-sense", 100), ("microbit-v2", 180)])
def test_the_default_model_keeps_to_its_limit(cli, saved, recurrent, tmp_path, name, limit):
    trace = synthetic.recording(3, order=["walk", "stand"], seconds=15)
    image = image_file(recurrent, name, tmp_path)
    hil = ("hil", saved(recurrent), saved(trace), "--target", name, "--image", image)
    found = cli(*hil, "--max-microamps", limit, "--json").json
    parts = found["estimated_microamps_by_part"]
    assert found["estimated_microamps"] == pytest.approx(sum(parts.values()))
    assert min(parts[part] for part in ("sensor", "processor", "I2C bus", "clocks")) > 1

    over = cli(*hil, "--max-microamps", limit // 2)
    assert (over.status, "estimated microamps are over the limit" in over.err) == (1, True)
    assert "days on 100 mAh" in over.out
    assert (parts["interface chip"] > 1) == (name == "microbit-v2")


def test_a_target_with_no_board_has_no_estimate(cli, saved, window, stranger):
    assert cli("hil", saved(window), saved(stranger), "--json").json["estimated_microamps"] is None
    refused = cli("hil", saved(window), saved(stranger), "--max-microamps", 150)
    refused.assert_refused("--max-microamps", "xiao-sense")


def test_the_meter_counts_a_shared_clock_once():
    time = [0.0]
    meter = Meter(lambda: time[0])
    for time[0], user, needed in [(1, "a", True), (2, "b", True), (3, "a", False), (5, "b", False)]:
        meter.need_fast_clock(user, needed)
    meter.set("leds", Load.COLOUR_LED, 2)
    time[0] = 10
    charge = meter.microcoulombs()
    assert (charge["clocks"], charge["LEDs"]) == (4 * 418, 2 * 5 * 1000)
    assert charge["sleep"] == pytest.approx(31.6)


def test_the_manual_gives_each_current_and_its_source():
    manual = (ROOT / "docs/battery.md").read_text()
    for load in set(Load) - {Load.SENSOR}:
        assert f"| {load.microamps:,} | {load.source} |" in manual
