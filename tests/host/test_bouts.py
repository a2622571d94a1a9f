from dataclasses import replace

import numpy as np
import pytest

from edgehar import InputError, Labels, Recording, Segment, load_model
from edgehar.models.file import model_id
from edgehar_host import HierarchicalRecipe, WindowRecipe, evaluate, train
from edgehar_host.data.dataset import Dataset
from edgehar_host.evaluation.bouts import Bouts
from edgehar_host.settling import settling_for
from tests import synthetic

CLASSES = ("a", "b", "c")


def labelled(letters):
    """A letter for each half second after the first sample; a dot has no label."""
    codes = np.array([CLASSES.index(x) if x != "." else -1 for x in letters[0] + letters])
    time = np.arange(len(codes)) / 2
    return Recording(time, np.zeros((len(codes), 3)), labels=Labels(CLASSES, codes))


def scored(*pairs):
    parts = [
        Bouts.of(
            labelled(truth),
            [Segment(i / 2 + 0.25, i / 2 + 0.75, name) for i, name in enumerate(answer)],
            CLASSES,
        )
        for truth, answer in pairs
    ]
    return Bouts.joined(parts).figures(CLASSES)


@pytest.mark.parametrize(
    ("pairs", "true", "reported", "found"),
    [
        ([("aaaabbbb", "aaaaabbb")], 2, 2, 2),
        ([("aaaabbbb", "aaaaaabb")], 2, 2, 1),  # half is not more than half
        ([("aaaaaaaa", "aaaaacaa")], 1, 3, 1),
        ([("aaa..bbb", "aaaccbbb")], 2, 2, 2),  # what has no label is not judged
        ([("aaaa", "aaaa"), ("aaaa", "bbbb")], 2, 2, 1),  # no bout joins two recordings
        ([("aaaa", "")], 1, 0, 0),
    ],
)
def test_bouts_are_counted_and_found(pairs, true, reported, found):
    figures = scored(*pairs)
    assert (figures["true"], figures["reported"], figures["found"]) == (true, reported, found)
    assert figures["f1"] == 2 * found / (true + reported)
    assert figures["segments_per_bout"] == reported / true


def test_each_activitys_total_time():
    assert scored(("aaaa..bbbb", "aaaaaaacbb"))["totals"] == {
        "a": {"true_seconds": 2, "reported_seconds": 2.5, "error": 0.25},
        "b": {"true_seconds": 2, "reported_seconds": 1, "error": -0.5},
        "c": {"true_seconds": 0, "reported_seconds": 0.5, "error": None},
    }


def test_evaluate_and_its_report_show_them(cli, saved, wmarm, stranger, tmp_path):
    assert evaluate(wmarm, [stranger]).to_json()["bouts"]["f1"] == 1
    report = tmp_path / "report.html"
    printed = cli("evaluate", saved(wmarm), saved(stranger), "--report", report).out
    for text in (printed, report.read_text()):
        assert "bout F1 100.0%, 1.00 segments per bout" in text
        assert "Total time" in text


def test_brief_activities_settle_sooner_and_unknown_last(window):
    codes = np.repeat(4 * [0, 1, 2], 4 * [60 * 50, 2 * 50, 10])
    recording = Recording(
        np.arange(len(codes)) / 50, np.zeros((len(codes), 3)), labels=Labels(CLASSES, codes)
    )
    data = Dataset.of([recording], CLASSES, 50, recording.channels)
    assert window.method.classes == len(CLASSES) + 1
    assert settling_for(window.method, data, None).leads == (8, 2, 1, 8)


def test_among_quick_changes_even_the_longest_activity_settles_soon(window):
    codes = np.repeat(4 * [0, 1, 2], 4 * [7 * 50, 50, 50])
    recording = Recording(
        np.arange(len(codes)) / 50, np.zeros((len(codes), 3)), labels=Labels(CLASSES, codes)
    )
    data = Dataset.of([recording], CLASSES, 50, recording.channels)
    assert settling_for(window.method, data, None).leads == (2, 1, 1, 2)


def test_the_time_can_be_set_or_turned_off(cli, saved, tmp_path):
    data, models = saved(synthetic.recording()), {}
    for seconds in (0, 1.5):
        path = tmp_path / f"{seconds}.ehar"
        flags = ("--method", "window", "--no-validation", "--settle", seconds)
        assert ("lasted 1.5 s" in cli("train", data, "-o", path, *flags).out) == bool(seconds)
        models[seconds] = load_model(path)
    assert models[0].settling is None
    assert set(models[1.5].settling.leads) == {3}
    assert model_id(models[1.5]) != model_id(models[0])
    assert model_id(replace(models[1.5], settling=None)) == model_id(models[0])


@pytest.mark.parametrize(
    ("recipe", "seconds", "words"),
    [
        (WindowRecipe(), -1, "0 to 20"),
        (WindowRecipe(), float("nan"), "0 to 20"),
        (WindowRecipe(), "2", "not a number"),
        (HierarchicalRecipe(), 2, "its own changes"),
    ],
)
def test_a_time_that_cannot_work_is_refused(recipe, seconds, words):
    with pytest.raises(InputError, match=words):
        train([synthetic.recording()], recipe, settle=seconds)
