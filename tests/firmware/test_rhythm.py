"""Every feature of rhythm and band levels, against the float twin."""

import ctypes
from dataclasses import replace

import numpy as np
import pytest

from edgehar import Model
from edgehar.bouts import Settling
from edgehar.channels import ACCELEROMETER, Q15
from edgehar.classifiers.gru import Gru, Layer
from edgehar.counting import Counting
from edgehar.features.measures import SelectedFeatures
from edgehar.features.rhythm import RhythmFeatures
from edgehar.methods.recurrent import STEPS, Recurrent
from edgehar.swings import Pace
from edgehar_export.c.folder import source_files
from edgehar_export.compilers import host_compiler
from edgehar_hil import replay
from tests import synthetic

DESCRIBE = """
#include "activity_model.h"
#include "ehar_tables.h"
void describe(const int16_t *samples, size_t count, int16_t *features)
{
    const struct ehar_pipeline *pipeline = activity_model.pipeline;
    const size_t words = pipeline->features.description_words;
    int16_t workspace[ACTIVITY_WORKSPACE_WORDS];
    ehar_state state;
    ehar_decision decision;
    ehar_init(&state, &activity_model, workspace, ACTIVITY_WORKSPACE_WORDS);
    while (ehar_push_block(&state, &samples, &count, &decision))
        for (size_t i = 0; i < words; i++)
            *features++ = workspace[pipeline->layout.history + i];
}
"""


def model_of(features, rate, frame_length):
    inputs = len(features.measures.table) + len(features.table) + STEPS
    layers = [
        Layer(np.zeros(shape), np.zeros(shape[1]))
        for shape in [(inputs + 4, 8), (inputs + 4, 4), (4, 2)]
    ]
    unchanged = np.full(inputs, 1 / 8)  # the features are standardised where they lie
    network = Gru(np.zeros(inputs), unchanged, None, *layers)
    method = Recurrent(2, frame_length, 2, features, network, hold=1)
    return Model(classes=("a", "b"), rate=rate, channels=ACCELEROMETER, method=method)


@pytest.mark.parametrize(("rate", "length"), [(10, 5), (20, 5), (50, 25), (200, 100)])
def test_each_is_within_its_rounding_from_stillness_to_full_scale(rate, length, tmp_path):
    measures = SelectedFeatures.every(rate, 1)
    every = RhythmFeatures.every(measures, rate, length)
    first = 4 + -len(every.table) % 4
    features = replace(every, measures=replace(measures, table=measures.table[:first]))
    for name, content in source_files(model_of(features, rate, length), "activity").items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "describe.c").write_text(DESCRIBE)
    path = host_compiler().build(tmp_path / "a.so", ["-shared", "-fPIC", *tmp_path.glob("*.c")])

    worn = synthetic.recording(rate=rate, seconds=5).samples * 4096
    rattled = np.random.default_rng(0).choice([-Q15, Q15 - 1], (20 * length, 3))
    samples = np.vstack([worn, rattled, np.full((20 * length, 3), -Q15)]).round().astype(np.int16)
    expected = features.describe(samples.reshape(-1, length, 3) / Q15) * Q15
    found = np.zeros(expected.shape, np.int16)
    ctypes.CDLL(str(path)).describe(samples.ctypes, ctypes.c_size_t(len(samples)), found.ctypes)
    # Points are rounded to half a count, a band adds four of them, and the floor is 64 counts.
    assert np.abs(found - expected)[:, first:].max() < 1024 * np.log2(1 + 2 / 64)


def test_a_model_with_these_features_can_count_too():
    measures = SelectedFeatures.every(50, 1)
    every = RhythmFeatures.every(replace(measures, table=measures.table[:4]), 50, 25)
    model = model_of(replace(every, table=every.table[:4]), 50, 25)
    model = replace(model, settling=Settling((1, 1)), counting=Counting((Pace(0, 0.55, True),)))
    found = replay(model, [synthetic.recording(order=["walk"], seconds=15)])
    assert found.count == found.reference_count > 20
