import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from edgehar import Labels, load_model, predict, read_recordings
from edgehar.channels import ACCELEROMETER
from edgehar.recordings.writer import write_plain_csv
from edgehar_host import RecurrentRecipe, evaluate, train
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.splits import folds
from edgehar_host.methods.recurrent.clips import frame_length_for
from edgehar_host.methods.recurrent.network import Plan
from edgehar_host.methods.recurrent.search import PRIOR_SHARES, WEARING, mix_of_wearers
from tests import synthetic
from tests.tools import real_data

QUICK = ("--wearing", "alike", "--no-validation")
UNTRIED = np.dot(PRIOR_SHARES, [wearers.turned for wearers in WEARING.values()])


@pytest.fixture
def cohort(tmp_path):
    write_plain_csv(tmp_path / "cohort.csv", synthetic.people(2, seconds=4))
    return tmp_path / "cohort.csv"


def dataset(recordings):
    return Dataset.of(recordings, tuple(recordings[0].labels.present()), 50, ACCELEROMETER)


def test_the_default_recognises_a_stranger(recurrent, stranger):
    assert evaluate(recurrent, [stranger]).accuracy > 0.9


def share_turned(data):
    mix = mix_of_wearers(data, folds(data, 2, seed=0), 25, seed=0)
    return sum(wearers.turned * share for wearers, share in mix.items())


def test_the_search_turns_the_sensor_only_where_its_axes_mislead():
    # Each person wears the sensor another way for each activity, and walks gently.
    turns = iter(Rotation.random(6, np.random.default_rng(0)))
    loose = [
        replace(
            r := synthetic.recording(seed, order=[name], seconds=30),
            samples=next(turns).apply((r.samples - [0, 0, 1]) * [0.03, 0.03, 0.3] + [0, 0, 1]),
        )
        for seed in range(3)
        for name in ("walk", "stand")
    ]
    data = Dataset.of(loose, ("stand", "walk"), 50, ACCELEROMETER)
    assert share_turned(data) > 2 * UNTRIED
    postures = dataset(synthetic.people(2, order=["lie", "stand"], seconds=30))
    assert share_turned(postures) < UNTRIED


def test_folds_hold_each_person_out_once_unless_a_class_is_theirs_alone():
    recordings = [
        *synthetic.people(5, order=["run", "walk"]),
        synthetic.recording(5, order=["lie"]),
    ]
    found = folds(Dataset.of(recordings, ("lie", "run", "walk"), 50, ACCELEROMETER), 3, seed=0)
    assert sorted(person for fold in found for person in fold) == ["p0", "p1", "p2", "p3", "p4"]


@pytest.mark.parametrize("rate", [10, 25, 200])
def test_one_person_at_any_rate_is_enough(rate):
    model = train([synthetic.recording(0, rate=rate, seconds=20)], validate=False)
    assert evaluate(model, [synthetic.recording(9, rate=100)]).accuracy > 0.75


def test_short_recordings_of_one_activity_each():
    names = 4 * list(synthetic.ACTIVITIES)
    clips = [
        synthetic.recording(i, order=[name], seconds=2, subject=None)
        for i, name in enumerate(names)
    ]
    model = train(clips, RecurrentRecipe(wearing="alike"), validate=False)
    assert evaluate(model, [synthetic.recording(99)]).accuracy > 0.85


def test_brief_activities_get_more_decisions_and_short_recordings_teach_their_changes():
    brief = dataset(synthetic.people(order=["lie", "stand", "walk"], seconds=1.5))
    assert (frame_length_for(brief), frame_length_for(dataset(synthetic.people()))) == (12, 25)
    real = Plan(12, {WEARING["alike"]: 1}, "medium", seed=0).training_clips(brief, 200).codes[:100]
    assert (np.diff(real) != 0).sum() > 400
    assert set(np.diff(real).ravel() % 3) == {0, 1}, "only in the order in which they were recorded"


def test_hapt_validates_well_and_holds_on_another_sensor():
    recordings = read_recordings(real_data("hapt.zip"))
    held_out, test_people = (
        ["1", "5", "7", "25", "29"],
        ["2", "4", "9", "10", "12", "13", "18", "20", "24"],
    )
    training = [r for r in recordings if r.subject not in held_out + test_people]
    model = train(training, classes="1-6", channels="acc", validate=False)
    unseen = [r for r in recordings if r.subject in held_out]
    found = evaluate(model, unseen)
    assert found.accuracy > 0.94
    assert found.fresh_accuracy > 0.87
    assert found.to_json()["calibration_error"] < 0.05
    uncalibrated = [replace(r, samples=r.samples * 1.03 - 0.04) for r in unseen]
    assert evaluate(model, uncalibrated).accuracy > found.accuracy - 0.02


def test_below_the_least_confidence_the_answer_is_unknown():
    recipe = RecurrentRecipe(min_confidence=0.8)
    model = train([synthetic.recording(0, seconds=20)], recipe, validate=False)
    assert model.classes[-1] == "unknown"
    recording = synthetic.recording(5)
    decisions = predict(model, replace(recording, samples=recording.samples[:, [1, 2, 0]] * 0.6))
    decisions += predict(model, recording)
    assert {(d.activity == "unknown", d.confidence < 0.8) for d in decisions} == {
        (True, True),
        (False, False),
    }


def test_unknown_is_wrong_in_each_label_set_of_a_combination():
    recording = synthetic.recording(0, order=["lie", "run"], seconds=20)
    pace = Labels(("still", "moving"), recording.labels.codes)
    data = [replace(recording, label_sets={"pace": pace})]
    model = train(data, RecurrentRecipe(reject=0.3), label_sets=["label", "pace"], validate=False)
    found = evaluate(model, [replace(data[0], samples=recording.samples[:, ::-1] * 0.7)]).to_json()
    assert sum(row[-1] for row in found["confusion"]) > 0
    assert found["label_sets"]["pace"]["accuracy"] == found["accuracy"]


def test_a_label_named_unknown_cannot_be_confused_with_that_answer(cli, saved, stranger, tmp_path):
    labels = Labels(("unknown", *stranger.labels.names[1:]), stranger.labels.codes)
    path = saved(replace(stranger, labels=labels))
    outcome = cli(
        "train", path, "-o", tmp_path / "m", "--min-confidence", "0.5", "--no-validation", "-q"
    )
    outcome.assert_refused("rename")


def test_processes_and_a_dask_cluster_give_the_same_model(cli, cohort, tmp_path):
    from distributed import LocalCluster

    cli("train", cohort, "-o", tmp_path / "serial", *QUICK, "--jobs", "1")
    cli("train", cohort, "-o", tmp_path / "processes", *QUICK, "--jobs", "2")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        cli("train", cohort, "-o", tmp_path / "dask", *QUICK, "--dask", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks > 0
    assert len({(tmp_path / name).read_bytes() for name in ("serial", "processes", "dask")}) == 1


FIT_ON_CORES = """
import os, sys
os.sched_setaffinity(0, map(int, sys.argv[1:]))
import numpy as np
from edgehar_host.fitting.gru import Schedule, Sequences, Shape, fit_gru
rng = np.random.default_rng(0)
inputs, targets = rng.random((64, 40, 40), "f"), rng.integers(6, size=(64, 40))
examples = Sequences(inputs, targets, np.ones((64, 40), "f"))
network, _ = fit_gru(examples, Shape(40, 48, 48, 6), np.ones_like, Schedule(10, 0.01, 0.1), seed=0)
print(network.gates.weights.tobytes().hex())
"""


@pytest.mark.skipif(sys.platform != "linux" or os.cpu_count() < 2, reason="needs two Linux cores")
def test_the_count_of_cores_does_not_change_a_network():
    cores = [str(core) for core in os.sched_getaffinity(0)]
    command = [sys.executable, "-c", FIT_ON_CORES]
    assert subprocess.check_output(command + cores[:1]) == subprocess.check_output(command + cores)


def test_settings_that_the_default_lacks_choose_their_method(cli, cohort, tmp_path):
    said = cli("train", cohort, "-o", tmp_path / "m", "--mu", "0.5", "--no-validation").err
    assert "--method wmarm" in said and "the default has no --mu" in said
    assert load_model(tmp_path / "m").settings == {"method": "wmarm", "mu": 0.5}


def test_a_model_for_any_way_up_warns_of_no_orientation(recurrent, caplog):
    upright = synthetic.recording(0, order=["run", "walk"], seconds=30)
    turned = replace(upright, samples=-upright.samples)
    predict(train([upright], RecurrentRecipe(wearing="any"), validate=False), turned)
    assert "orientation" not in caplog.text
    predict(recurrent, turned)
    assert "orientation" in caplog.text
