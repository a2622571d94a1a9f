"""The default method's firmware: its agreement, its cost, and training under a budget."""

import re
from dataclasses import replace

import numpy as np
import pytest

from edgehar import InputError, load_model
from edgehar.features.measures import SIGNALS
from edgehar_hil import replay
from edgehar_hil.meter import measure
from edgehar_hil.targets import TargetOptions, open_target
from edgehar_host import Budget, RecurrentRecipe, train
from edgehar_host.budget import Gauge
from edgehar_host.data.dataset import Dataset
from edgehar_host.methods.recurrent.network import Plan
from tests import synthetic
from tests.tools import need

# Flash, RAM and the worst decision's instructions, for the medium size. Counts are exact, but leave
# a little room: on another processor, training may keep other features.
LIMITS = {"cortex-m4": (7_300, 1_200, 14_500), "cortex-m0": (7_400, 1_250, 32_500)}


@pytest.fixture(scope="module")
def everything():
    """Every kind of feature, both sensors, frames of even length, and both ways to `unknown`."""
    recipe = RecurrentRecipe(size="large", min_confidence=0.7, reject=0.1)
    return train([synthetic.recording(0, gyro=True, seconds=20, rate=52)], recipe, validate=False)


@pytest.fixture(scope="module")
def smallest():
    """No dense layer, and frames of a quarter of a second."""
    recipe = RecurrentRecipe(size="micro", reject=0.1)
    brief = synthetic.recording(0, order=6 * list(synthetic.ACTIVITIES), seconds=1.5)
    return train([brief], recipe, validate=False)


@pytest.fixture(scope="module")
def half_rate():
    """Every second sample of both sensors, from frames of even length."""
    data = [synthetic.recording(0, gyro=True, seconds=20, rate=52)]
    model = train(data, RecurrentRecipe(size="small"), validate=False)
    assert model.method.features.stride == 2 and model.method.features.table[:, 1].max() >= SIGNALS
    return model


@pytest.mark.parametrize("name", ["recurrent", "everything", "smallest", "half_rate"])
def test_every_build_has_the_same_bits_and_follows_the_float_reference(request, stranger, name):
    need("arm-none-eabi-gcc")
    model = request.getfixturevalue(name)
    traces = [stranger, replace(stranger, samples=stranger.samples * 40)]
    builds = [("native", "zig"), ("cortex-m0", "zig"), ("cortex-m4", "zig"), ("cortex-m4", "gcc")]
    found = [replay(model, traces, target, compiler=compiler) for target, compiler in builds]
    assert len({comparison.digest for comparison in found}) == 1
    assert found[0].agreement >= 0.98


def test_a_model_without_rhythm_carries_none_of_its_code(half_rate, recurrent, stranger):
    used = [
        replay(m, [stranger], "cortex-m4").instructions_by_function for m in (half_rate, recurrent)
    ]
    assert ["ehar_rhythm_describe" in functions for functions in used] == [False, True]


def test_confidence_and_onset_follow_the_float_reference(recurrent, stranger):
    samples = stranger.columns(recurrent.channels)
    with open_target("native", recurrent, TargetOptions()) as target:
        pairs = list(zip(target.play(samples), recurrent.recogniser().push(samples), strict=True))
    assert np.mean([abs(a.confidence - b.confidence) for a, b in pairs]) < 0.005
    assert all(a.began == b.began for a, b in pairs)


@pytest.mark.parametrize("cpu", LIMITS)
def test_costs_do_not_grow(recurrent, stranger, cpu):
    found = replay(recurrent, [stranger], cpu)
    costs = (found.flash_bytes, found.ram_bytes, found.worst_instructions)
    assert all(cost <= limit for cost, limit in zip(costs, LIMITS[cpu], strict=True)), costs


def test_the_early_stop_skips_the_network_for_three_still_frames_in_four(stored_multiscale):
    method, still = stored_multiscale.method, synthetic.recording(order=["lie"], seconds=100)

    def products(tolerance):
        model = replace(stored_multiscale, method=replace(method, tolerance=tolerance))
        return replay(model, [still], "cortex-m4").instructions_by_function["ehar_dot"]

    # The first few of the 200 frames are never skipped, as the belief has yet to settle.
    share = products(np.ones(len(method.features.table))) / products(None)
    assert 1 / 4 <= share <= 1 / 4 + 10 / 200


def test_a_budget_is_met_or_the_smallest_cost_is_named(cli, saved, tmp_path):
    data = saved(synthetic.recording(0, seconds=15))
    flags = (data, "-o", tmp_path / "m", "--no-validation", "-q")
    refusal = cli("train", *flags, "--flash", "1k")
    refusal.assert_refused("the smallest needs")
    assert not (tmp_path / "m").exists()
    smallest = re.search("--flash.*", refusal.err)[0].split()
    assert cli("train", *flags, *smallest).status == 0
    assert load_model(tmp_path / "m").settings["design"] == "micro-"
    cost = replay(load_model(tmp_path / "m"), [synthetic.recording(0, seconds=15)], "cortex-m4")
    assert 1000 < cost.flash_bytes <= int(smallest[1])


@pytest.mark.parametrize("name", ["recurrent", "half_rate"])
def test_a_design_is_ruled_out_by_a_stand_in_that_costs_less_than_its_fit(request, stranger, name):
    model = request.getfixturevalue(name)
    data = Dataset.of([stranger], model.classes, model.rate, model.channels)
    design = model.settings.get("size", "medium")
    cheapest = Plan(model.method.frame_length, {}, design, seed=0).cheapest(data)
    method = replace(model.method, features=cheapest.features, network=cheapest.network)
    least, real = (
        measure(m, [stranger], "cortex-m4") for m in (replace(model, method=method), model)
    )
    assert all(real[cost] / 3 < least[cost] < real[cost] for cost in real)


def test_the_best_model_that_fits_wins(stranger):
    costs = {
        "best": {"flash": 900, "ram": 10},
        "next": {"flash": 500, "ram": 50},
        "last": {"flash": 100, "ram": 40},
    }

    def choice(**limits):
        return Gauge(Budget(**limits), [stranger], lambda name, *_: costs[name]).first_that_fits(
            costs
        )[0]

    assert [choice(flash=900), choice(flash=899), choice(flash=899, ram=49)] == list(costs)
    with pytest.raises(InputError, match="--flash 100 --ram 40"):
        choice(flash=99)
