"""Teaching `unknown`, from distortions and from the user's background."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from edgehar import InputError, Labels, predict
from edgehar.channels import ACCELEROMETER
from edgehar.models.caveats import unknown_caveat
from edgehar.recordings.writer import write_plain_csv
from edgehar_host import RecurrentRecipe, train
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.distortion import Distorter
from edgehar_host.methods.recurrent.search import WEARING
from edgehar_host.methods.recurrent.unknown import consistent_with_unknown
from tests import synthetic

KNOWN = {"order": 2 * ["lie", "stand", "walk"], "seconds": 15}
RECIPE = RecurrentRecipe(wearing="alike", reject=0.1)
LONE = [synthetic.recording(0, **KNOWN)], replace(RECIPE, reject=0.01)


def person(seed, uncalibrated=False):
    """Like a real one, this one holds each posture differently, and changes it now and then."""
    rng, recording = np.random.default_rng(seed), synthetic.recording(seed, **KNOWN)
    tilts = Rotation.from_rotvec(rng.normal(0, 0.2, (18, 3))).as_matrix()
    samples = (recording.samples.reshape(len(tilts), -1, 3) @ tilts).reshape(-1, 3)
    gain, offset = rng.uniform(-1, 1, (2, 3)) * [[0.05], [0.07]] * uncalibrated
    worn = replace(recording, samples=samples * (1 + gain) + offset)
    return worn.part(rng.integers(25), len(samples))  # changes fall anywhere in a frame


@pytest.fixture(scope="module")
def model():
    return train([person(seed) for seed in range(9)], RECIPE, validate=False)


@pytest.fixture(scope="module")
def lone():
    return train(*LONE, validate=False)


def unknown(model, recordings):
    return np.mean([d.activity == "unknown" for r in recordings for d in predict(model, r)])


def test_half_to_twice_the_share_asked_for_is_lost_on_new_people_and_sensors(model):
    strangers = [person(seed, uncalibrated=True) for seed in range(20, 60)]
    assert RECIPE.reject / 2 < unknown(model, strangers) < RECIPE.reject * 2


def test_a_new_activity_and_a_new_posture_are_unknown(model):
    upside_down = replace(r := synthetic.recording(20, order=["stand"]), samples=-r.samples)
    assert unknown(model, [synthetic.recording(20, order=["run"], seconds=30)]) > 0.9
    assert unknown(model, [upside_down]) > 0.9
    assert model.training["distorted_caught"] > 0.8


def test_background_teaches_what_no_distortion_does(lone):
    def leaning(seed):
        """A posture that is only 20 degrees from a known one."""
        stand = synthetic.recording(seed, order=["stand"], seconds=40)
        return replace(stand, samples=stand.samples + np.array([0, 0.34, -0.06]), labels=None)

    life = [leaning(seed) for seed in range(3)]
    assert unknown(lone, [leaning(50)]) < 0.5
    assert unknown(train(*LONE, background=life, validate=False), [leaning(50)]) > 0.9


def test_a_model_of_one_person_still_knows_their_activities_on_another_day(lone):
    assert unknown(lone, [synthetic.recording(seed, **KNOWN) for seed in range(50, 58)]) < 0.1


def test_background_that_is_labelled_as_a_class_is_left_out():
    data = Dataset.of([synthetic.recording(0)], ("lie", "walk"), 50, ACCELEROMETER)
    life = synthetic.recording(1, order=["walk", "run", "lie", "stand"], seconds=4)
    assert [len(bout.samples) for bout in data.with_background([life]).background] == [200, 200]


@pytest.mark.parametrize(
    ("recipe", "gyro", "order", "cure"),
    [
        (RecurrentRecipe(), False, ["run"], "add --reject"),
        (RECIPE, True, ["run"], "--channels acc"),
        (RECIPE, False, ["walk"], "other activities"),
    ],
)
def test_background_that_cannot_serve_is_refused(recipe, gyro, order, cure):
    data = [synthetic.recording(0, gyro=gyro, **KNOWN)]
    with pytest.raises(InputError, match=cure):
        train(data, recipe, background=[synthetic.recording(1, order=order)])


def test_train_and_export_say_whether_there_is_an_answer_for_other_motion(cli, saved, tmp_path):
    data, path = saved(synthetic.recording(0, **KNOWN)), tmp_path / "m.ehar"
    life = synthetic.recording(1, order=["run"])
    write_plain_csv(tmp_path / "life.csv", [replace(life, labels=Labels.of(410 * ["jog"]))])
    flags = ("train", data, "-o", path, "--no-validation", "--subjects", "p0")
    assert "no answer for other motion" in cli(*flags, "--method", "window").out
    assert "no answer for other motion" in cli("export", path, "-o", tmp_path / "a").err
    trained = cli(*flags, "--reject", "0.05", "--background", tmp_path / "life.csv")
    assert "% of distorted copies" in trained.out and "0.1 minutes of background" in trained.err
    assert "no answer" not in trained.out + cli("export", path, "-o", tmp_path / "b").err


def test_low_confidence_alone_is_no_answer_for_other_motion(model):
    assert unknown_caveat(replace(model, settings={"min_confidence": 0.7}))
    assert not unknown_caveat(replace(model, settings={"min_confidence": 0.7, "reject": 0.1}))


@pytest.mark.parametrize("any_way_up", [False, True])
def test_no_posture_is_distorted_where_any_is_allowed(any_way_up):
    data = Dataset.of([synthetic.recording(0)], ("stand", "walk"), 50, ACCELEROMETER)
    distorter = Distorter(data, any_way_up=any_way_up, rng=np.random.default_rng(0))
    means = np.array([distorter.draw(500).mean(axis=0) for _ in range(100)])
    turned = means[:, 2] / np.linalg.norm(means, axis=1) < np.cos(np.radians(45))
    assert turned.mean() == 0 if any_way_up else turned.mean() > 0.3


def test_a_few_turned_wearers_give_way_to_unknown_postures_and_many_do_not():
    few = {WEARING["alike"]: 0.6, WEARING["roughly"]: 0.2, WEARING["mostly"]: 0.2}
    upright = {WEARING["alike"]: 0.75, WEARING["roughly"]: 0.25}
    assert consistent_with_unknown(few) == pytest.approx(upright)
    many = {WEARING["alike"]: 0.5, WEARING["any"]: 0.5}
    assert consistent_with_unknown(many) == many
