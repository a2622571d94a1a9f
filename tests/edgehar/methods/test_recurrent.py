from dataclasses import replace

import numpy as np
import pytest

from edgehar import predict
from edgehar.classifiers.gru import LEAST_UPDATE, step
from edgehar.classifiers.int8 import rounded_gru
from edgehar.methods.recurrent import Hysteresis, with_steps
from edgehar.methods.retired.novelty import LEAST_SQUARES, NoveltyScore
from tests import synthetic


def test_a_step_worked_by_hand():
    # The update gate is half open, the reset gate three quarters, and the candidate sees 0.375 * 2.
    drives = (np.array([0, 4 - 8**0.5]), np.array([0.25]))
    feedback = (np.zeros((1, 2)), np.array([[2.0]]))
    update = LEAST_UPDATE + (1 - LEAST_UPDATE) / 2
    assert step(np.array([0.5]), drives, feedback) == pytest.approx(0.5 + update * (0.75 - 0.5))


def test_a_closed_gate_still_forgets():
    state, drives = np.ones(1), (np.array([-100.0, 0]), np.zeros(1))
    for _ in range(300):
        state = step(state, drives, (np.zeros((1, 2)), np.zeros((1, 1))))
    assert 0 < state[0] < 0.01


def test_the_answer_is_held_until_another_is_clearly_more_likely_and_then_dated():
    answer, found = Hysteresis(hold=0.5), []
    for first in (0.4, 0.6, 0.4, 0.6, 0.6, 0.7, 0.1):
        answer.update([first, 1 - first])
        found.append((answer.activity, answer.age))
    assert found == [(1, 1), (1, 1), (1, 1), (1, 1), (1, 2), (0, 3), (1, 1)]


def test_the_steps_of_posture_keep_their_sign():
    before, now = np.array([0.0, 0.1, 0.2, 5]), np.array([0.01, 0.09, 0.2, 7])
    *features, x, y, z, total = with_steps(before, now)
    assert features == now.tolist()
    assert (y, z) == pytest.approx((-x, 0))
    assert total > x > 0


def test_novelty_grows_with_lasting_distance_and_with_doubt_but_not_with_jitter():
    def score(values, confidence=1.0):
        novelty = NoveltyScore(np.array([[1.0], [9.0]]))
        return [novelty.update(np.array([value]), 0, confidence) for value in values][-1]

    assert score(40 * [1]) == np.log2(LEAST_SQUARES)
    assert score(40 * [3]) == pytest.approx(2, abs=0.01)
    assert score(40 * [3], confidence=0.5) == pytest.approx(3.5, abs=0.02)
    assert score(20 * [3, -1]) < -3


def test_a_trained_network_is_already_as_the_firmware_holds_it(recurrent):
    network = recurrent.method.network
    again = rounded_gru(network)
    for name in ("dense", "gates", "candidate", "output"):
        assert getattr(again, name).weights == pytest.approx(getattr(network, name).weights)


def test_a_change_is_seen_in_its_first_frame_and_dated(recurrent):
    recording = synthetic.recording(50, order=["run", "lie"], seconds=10)
    first = next(d for d in predict(recurrent, recording) if d.activity == "lie")
    assert (first.time, first.began) == pytest.approx((10.48, 10))


def test_an_hour_of_one_activity_leaves_no_trace(recurrent):
    def after(seconds):
        recogniser = recurrent.recogniser()
        recogniser.push(synthetic.recording(1, order=["lie"], seconds=seconds).samples)
        return [v.activity for v in recogniser.push(synthetic.recording(2).samples)]

    assert after(3600) == after(20)


def test_parts_that_do_not_fit_are_refused(recurrent):
    with pytest.raises(ValueError, match="an output for each activity"):
        replace(recurrent.method, classes=recurrent.method.classes + 1)
    network = recurrent.method.network
    with pytest.raises(ValueError, match="fit together"):
        replace(network, candidate=network.output)
