from dataclasses import replace

import numpy as np
import pytest

from edgehar import Recording
from edgehar_export.c.folder import source_files
from edgehar_export.compilers import cortex_m_compiler
from edgehar_hil import TargetError, replay
from edgehar_hil.targets import TargetOptions, cortex_m, native, open_target
from edgehar_host import WmarmRecipe, train
from tests import synthetic
from tests.tools import need


@pytest.fixture(scope="module")
def forests():
    return train(synthetic.people(), WmarmRecipe(classifier="forest"), validate=False)


@pytest.fixture(scope="module")
def traces(stranger):
    """Ordinary motion, motion far past the sensor's range, and a sensor lying on a table."""
    still = np.array([0, 0, 1, 0, 0, 0]) + np.random.default_rng(0).normal(0, 3e-4, (500, 6))
    return [
        stranger,
        replace(stranger, samples=stranger.samples * 40),
        Recording(np.arange(500) / 50, still, stranger.channels),
    ]


@pytest.mark.parametrize("name", ["wmarm", "six_axes", "window", "forests"])
def test_targets_follow_the_float_reference_and_equal_one_another(request, traces, name):
    model = request.getfixturevalue(name)
    found = [replay(model, traces, target) for target in ("native", "cortex-m0", "cortex-m4")]
    assert found[0].decisions == 282
    assert found[0].agreement >= 0.99
    assert len({comparison.digest for comparison in found}) == 1


def test_confidence_and_onset_follow_the_float_reference(wmarm, stranger):
    samples = stranger.columns(wmarm.channels)
    with open_target("native", wmarm, TargetOptions()) as target:
        pairs = list(zip(target.play(samples), wmarm.recogniser().push(samples), strict=True))
    assert np.mean([abs(a.confidence - b.confidence) for a, b in pairs]) < 0.005
    assert np.mean([a.began == b.began for a, b in pairs]) > 0.8


@pytest.mark.parametrize("target", ["cortex-m0", "cortex-m4"])
def test_gcc_gives_the_same_bits(wmarm, traces, target):
    need("arm-none-eabi-gcc")
    assert replay(wmarm, traces, target, compiler="gcc").digest == replay(wmarm, traces).digest


def test_the_m4_stays_within_its_budget(cli, saved, wmarm, stranger):
    found = cli("hil", saved(wmarm), saved(stranger), "--target", "cortex-m4", "--json").json
    weights = sum(layer.size for layer in wmarm.method.classifiers[0].weights)
    assert weights < found["flash_bytes"] <= 16_000
    assert 1200 < found["ram_bytes"] <= 4000
    assert 5 * weights < found["instructions_per_decision"] <= found["worst_instructions"] <= 46_000
    assert found["instructions_by_function"]["ehar_dot"] < 2 * 10 * 1.15 * weights, "the DSP path"


def tamper(monkeypatch, target, name, old, new):
    def tampered(model):
        files = source_files(model)
        assert old in files[name]
        return files | {name: files[name].replace(old, new)}

    monkeypatch.setattr(target, "source_files", tampered)


def swap_axes(monkeypatch):
    body = b"bool ehar_push(ehar_state *state, const int16_t *sample, ehar_decision *decision)\n{"
    swap = b"const int16_t swapped[] = {sample[2], sample[1], sample[0]}; sample = swapped;"
    tamper(monkeypatch, native, "ehar_stream.c", body, body + swap)


def test_wrong_firmware_fails_and_shows_the_first_difference(cli, saved, wmarm, monkeypatch):
    swap_axes(monkeypatch)
    paths = saved(wmarm), saved(synthetic.recording(9, order=["lie"]))
    outcome = cli("hil", *paths)
    assert outcome.status == 1
    assert outcome.out.split("Firmware\n")[1].split()[:3] == ["r9.csv", "0.48", "lie"]
    assert cli("hil", *paths, "--min-agreement", "0").status == 0


def test_silent_firmware_agrees_with_nothing(wmarm, stranger, monkeypatch):
    tamper(monkeypatch, native, "ehar_stream.c", b"return true;", b"return false;")
    assert replay(wmarm, [stranger]).agreement == 0


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (b"*(volatile int *)0x40000000 = 1;", "faulted"),
        (b"for (volatile int i = 1; i;) {}", "hung"),
    ],
)
def test_a_crash_or_a_hang_is_a_failed_check(window, stranger, monkeypatch, fault, words):
    tamper(monkeypatch, cortex_m, "ehar_stream.c", b"return true;", fault + b"return true;")
    monkeypatch.setattr(cortex_m, "HANG_INSTRUCTIONS", 1_000_000)
    with pytest.raises(TargetError, match=f"{words} in (ehar_push|close_frame)"):
        replay(window, [stranger], "cortex-m4")


def test_the_emulated_m0_refuses_m4_code(wmarm, stranger, monkeypatch):
    monkeypatch.setattr(cortex_m, "cortex_m_compiler", lambda *_: cortex_m_compiler("cortex-m4"))
    with pytest.raises(TargetError, match="faulted"):
        replay(wmarm, [stranger], "cortex-m0")


def test_instructions_are_counted_exactly(window, stranger, monkeypatch):
    counts = []
    for turns in (b"100", b"200"):  # of a loop with one narrow and two wide instructions
        loop = (
            b'__asm__ volatile("movw r0, #%s; 1: nop.w; subs.w r0, r0, #1; bne 1b" ::: "r0", "cc");'
        )
        tamper(
            monkeypatch, cortex_m, "ehar_stream.c", b"return true;", loop % turns + b"return true;"
        )
        counts.append(replay(window, [stranger], "cortex-m4").instructions_per_decision)
    assert counts[1] - counts[0] == pytest.approx(300)


def test_bad_requests_are_refused(cli, saved, window, stranger, monkeypatch):
    paths = saved(window), saved(stranger)
    cli("hil", *paths, "--target", "z80").assert_refused("z80", "cortex-m4")
    cli("hil", *paths, "--min-agreement", "99").assert_refused("0 to 1")
    monkeypatch.setenv("PATH", "")
    cli("hil", *paths, "--target", "cortex-m4", "--compiler", "gcc").assert_refused(
        "arm-none-eabi-gcc"
    )


def test_the_bouts_of_the_c_are_compared_with_pythons(cli, saved, wmarm, stranger, monkeypatch):
    arguments = ("hil", saved(wmarm), saved(stranger))
    assert cli(*arguments, "--json").json["bout_agreement"] > 0.7
    tamper(monkeypatch, native, "ehar_bouts.c", b"= bouts->since;", b"= decision->sample;")
    outcome = cli(*arguments)
    assert outcome.status == 1
    assert "settle the same decisions differently" in outcome.out + outcome.err
