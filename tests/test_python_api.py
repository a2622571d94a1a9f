"""What a caller can get wrong: each case gives the right result, or an error with the cure."""

from dataclasses import replace

import numpy as np
import pytest

from edgehar import InputError, Labels, Recording, load_model, predict, save_model, segments
from edgehar.models.file import model_id
from edgehar_export import export_arduino, export_c, export_tflite
from edgehar_host import (
    Budget,
    MdseRecipe,
    WindowRecipe,
    WmarmRecipe,
    evaluate,
    recommend_windows,
    train,
)
from tests import synthetic

QUICK = WindowRecipe(window=1, classifier="tree")
TIME, STILL = np.arange(100) / 50, np.tile([0.0, 0.0, 1.0], (100, 1))


def quick(recordings, **settings):
    return train(recordings, QUICK, **{"validate": False} | settings)


def with_gap(recording, row, seconds=30):
    return replace(
        recording, time=recording.time + seconds * (np.arange(len(recording.time)) >= row)
    )


def halves(recording, row):
    return [recording.part(0, row), recording.part(row, len(recording.time))]


@pytest.mark.parametrize("rate", [50, 104])
def test_a_gap_is_as_two_recordings(window, rate):
    whole = synthetic.recording(9, order=["run", "run", "lie"], rate=rate)
    broken = with_gap(whole, 400)
    assert (broken.rate, broken.seconds) == pytest.approx((whole.rate, whole.seconds))
    decisions, apart = predict(window, broken), [predict(window, h) for h in halves(broken, 400)]
    assert decisions == apart[0] + apart[1]
    assert not [d for d in decisions if broken.time[399] < d.time < broken.time[400]]
    assert segments(decisions) == segments(apart[0]) + segments(apart[1])
    assert evaluate(window, [broken]).to_json() == evaluate(window, halves(broken, 400)).to_json()


def test_training_and_optwin_do_not_bridge_a_gap():
    broken = with_gap(synthetic.recording(), 700)
    assert model_id(quick([broken])) == model_id(quick(halves(broken, 700)))
    assert recommend_windows([broken], step=1) == recommend_windows(halves(broken, 700), step=1)


def test_placeholders_for_missing_values_are_skipped(window, stranger):
    missing = np.zeros(stranger.samples.shape, bool)
    missing[500:1000] = True
    marked = replace(stranger, samples=np.where(missing, 0, stranger.samples), missing=missing)
    parts = stranger.part(0, 500), stranger.part(1000, len(stranger.time))
    assert predict(window, marked) == predict(window, parts[0]) + predict(window, parts[1])


def test_lists_and_integer_labels_train_the_same_model():
    plain = synthetic.recording(names={"lie": "0", "run": "1", "stand": "2", "walk": "3"})
    numbers = np.array(plain.labels.names, int)[plain.labels.codes]
    coded = Labels((0, 1, 2, 3), numbers.astype(np.uint8))
    for labels in (numbers, numbers.tolist(), numbers.astype(float), Labels.of(numbers), coded):
        listed = Recording(plain.time.tolist(), plain.samples.tolist(), labels=labels, subject=7)
        model = quick(listed)
        assert (model_id(model), model.training["groups"]) == (model_id(quick([plain])), ["7"])
    assert quick(listed, classes=[1, 3]).classes == ("1", "3")


def test_integer_samples_are_not_rounded_when_resampled(window):
    walk = synthetic.recording(order=["run"], rate=104)
    whole = np.rint(walk.samples)
    found = [predict(window, replace(walk, samples=s)) for s in (whole, whole.astype(int))]
    assert found[0] == found[1]


def test_one_string_stands_for_a_list_of_names(stranger):
    assert quick(iter([stranger]), classes="run,lie").classes == ("lie", "run")
    for channels in ("acc", "ax, ay, az", ["ax", "ay", "az"]):
        assert quick(stranger, channels=channels).channels == ("ax", "ay", "az")
    posture = replace(stranger, labels=None, label_sets={"posture": stranger.labels})
    assert list(quick(posture, label_sets="posture").training["label_sets"]) == ["posture"]
    assert list(recommend_windows(posture, "posture", step=2)) == ["posture"]


def test_numpy_scalars_can_be_saved(tmp_path, stranger):
    recipe = WindowRecipe(window=np.int64(1), classifier="tree")
    model = train(stranger, recipe, seed=np.int64(3), rate=np.int64(25), validate=False)
    save_model(model, tmp_path / "m.ehar")
    loaded = load_model(tmp_path / "m.ehar")
    assert (loaded.settings["window"], loaded.seed, loaded.rate) == (1, 3, 25)


def test_one_named_subject_does_not_make_files_people(caplog):
    recordings = [synthetic.recording(0), *synthetic.people(subject=None)[1:]]
    model = quick(recordings, validate=True)
    assert (
        model.validation["split"] == evaluate(model, recordings).to_json()["split"] == "recording"
    )
    assert "no subject is named in r1.csv, r2.csv, r3.csv" in caplog.text


def test_recordings_without_names_are_not_taken_for_the_training_data():
    a, b = (Recording(r.time, r.samples, labels=r.labels) for r in synthetic.people(2))
    assert evaluate(quick(a), b).to_json()["seen_in_training"] == []


def test_another_unit_is_warned_of(window, stranger, caplog):
    predict(window, stranger)
    assert not caplog.text
    metric = replace(stranger, samples=9.81 * stranger.samples)
    for call in (
        lambda: predict(window, metric),
        lambda: evaluate(window, metric),
        lambda: quick(metric),
    ):
        caplog.clear()
        call()
        assert "gravity" in caplog.text


MISTAKES = {
    "floats, in seconds": lambda *_: Recording(np.arange(100).astype("datetime64[ms]"), STILL),
    "table of numbers": lambda *_: Recording([0, 1], [[0, 0, 1], [0, 1]]),
    "one time for each row": lambda *_: Recording(TIME, STILL.T),
    "name each column": lambda *_: Recording(TIME, np.hstack([STILL, STILL])),
    "channel twice": lambda *_: Recording(TIME, STILL, ("ax", "ax", "az")),
    "NaN": lambda *_: Recording([0, 1], [[0, 0, 1], [0, None, 1]]),
    "not a dict": lambda *_: Recording(TIME, STILL, label_sets=["a"]),
    "a mask of the same shape": lambda *_: Recording(TIME, STILL, missing=[True]),
    "'walk' is not a list of labels": lambda *_: Recording(TIME, STILL, labels="walk"),
    "one name or number per sample": lambda *_: Labels.of(np.eye(3)),
    "give 0 to 1": lambda *_: Labels(("a", "b"), [1, 2]),
    "use Labels.of": lambda *_: Labels(("a", "b"), ["a", "b"]),
    "one name per class": lambda *_: Labels("walk", [0]),
    "not seconds": lambda _, r: r.part(0.5, 2.5),
    "load_model": lambda _, r: predict("model.ehar", r),
    "first argument": lambda m, r: evaluate([r], m),
    "take one from the list": lambda m, r: predict(m, [r]),
    "read_recordings": lambda *_: train("recordings/"),
    "empty": lambda m, _: evaluate(m, []),
    "result of predict": lambda _, r: segments(r),
    "runs backwards": lambda m, r: segments(2 * predict(m, r)),
    "parentheses": lambda _, r: train([r], WindowRecipe),
    "'wmarm' is not a recipe": lambda _, r: train([r], "wmarm"),
    "not a Budget": lambda _, r: train([r], QUICK, budget=8000),
    "whole number": lambda _, r: train([r], QUICK, seed=None),
    "model-rate '50'": lambda _, r: train([r], QUICK, rate="50"),
    "window 'auto'": lambda *_: WmarmRecipe(window="auto"),
    "beta '0.7'": lambda *_: MdseRecipe(beta="0.7"),
    "flash '8k'": lambda *_: Budget(flash="8k"),
    "in seconds": lambda _, r: recommend_windows([r], step=None),
    "is not a Model": lambda m, _: save_model("model.ehar", m),
    "not a path": lambda *_: load_model(None),
    "'c' is not a Model": lambda *_: export_c("c", "out"),
    "'arduino' is not a Model": lambda *_: export_arduino("arduino", "out"),
    "'tflite' is not a Model": lambda *_: export_tflite("tflite", "out"),
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_gets_its_cause_and_its_cure(window, stranger, words):
    with pytest.raises(InputError, match=words) as caught:
        MISTAKES[words](window, stranger)
    assert "; " in str(caught.value)
    assert "\n" not in str(caught.value)
