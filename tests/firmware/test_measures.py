"""A model keeps only the samples that it reads, and links only the kernels that it names."""

from dataclasses import replace

import numpy as np
import pytest

from edgehar import Model
from edgehar.bouts import Settling
from edgehar.channels import FULL_SCALE
from edgehar.classifiers.gru import Gru, Layer, UpdateGated
from edgehar.counting import Counting
from edgehar.features.measures import ACROSS, SIGNALS, HalfRateFeatures, Kind, X, Y, Z
from edgehar.methods.recurrent import STEPS, Recurrent
from edgehar.swings import Pace
from edgehar_hil.targets import TargetOptions, open_target
from tests import synthetic
from tests.firmware.test_runtime import assert_survives_stress

AXES = [(kind, axis, axis) for kind in (Kind.MEAN, Kind.DEVIATION) for axis in (X, Y, Z)]
LEAN = [*AXES, (Kind.RISE, X, X), (Kind.FALL, Y, Y)]
GYROSCOPE = [*AXES, (Kind.LEAD, SIGNALS, X), (Kind.LONG_CHANGE, *2 * [SIGNALS + ACROSS])]
UNITS, CLASSES = 4, ("a", "b", "c")


def model_of(table, frame_length, kind=Gru):
    """Six channels at half rate, with random weights."""
    rng, inputs = np.random.default_rng(0), len(table) + STEPS
    rows = inputs + UNITS
    shapes = [(rows, kind.gates_a_unit * UNITS), (rows, UNITS), (UNITS, len(CLASSES))]
    layers = [Layer(rng.normal(0, 0.4, shape), np.zeros(shape[1])) for shape in shapes]
    network = kind(np.zeros(inputs), np.full(inputs, 0.1), None, *layers)
    features = HalfRateFeatures(1, 2, np.array(table, np.int32))
    method = Recurrent(len(CLASSES), frame_length, 2, features, network, hold=1)
    return Model(classes=CLASSES, rate=50, channels=tuple(FULL_SCALE)[:6], method=method)


def play(target, model):
    samples = synthetic.recording(gyro=True, seconds=4).columns(model.channels)
    with open_target(target, model, TargetOptions()) as opened:
        return opened.play(samples), model.recogniser().push(samples), opened


@pytest.mark.parametrize(
    ("table", "frame_length", "kind"), [(LEAN, 25, UpdateGated), (GYROSCOPE, 24, Gru)]
)
def test_leaving_samples_out_changes_no_decision(table, frame_length, kind, tmp_path):
    model = model_of(table, frame_length, kind)
    found, expected, _ = play("native", model)
    pairs = zip(found, expected, strict=True)
    assert max(abs(a.confidence - b.confidence) for a, b in pairs) < 0.02

    # A model that counts keeps every sample, and leaves the frame as it is.
    counts = replace(model, settling=Settling((1, 1, 1)), counting=Counting((Pace(0, 0.55, True),)))
    assert [verdict[:4] for verdict in play("native", counts)[0]] == [v[:4] for v in found]
    assert_survives_stress(model, tmp_path)


@pytest.mark.parametrize(
    ("cpu", "limits"), [("cortex-m4", (2_450, 370, 1_950)), ("cortex-m0", (2_600, 410, 4_000))]
)
def test_the_leanest_model_links_no_other_kernel_and_its_costs_do_not_grow(cpu, limits):
    *_, processor = play(cpu, model_of(LEAN, 25, UpdateGated))
    optional = ("ehar_measure_", "ehar_measures_resolve", "ehar_remember", "ehar_sqrt", "ehar_sum")
    optional += ("ehar_apply_resets",)
    assert not [name for name in processor.image.functions if name.startswith(optional)]
    cost = processor.cost()
    costs = (cost.flash_bytes, cost.ram_bytes, max(cost.instructions[1:]))
    assert all(found <= limit for found, limit in zip(costs, limits, strict=True)), costs
