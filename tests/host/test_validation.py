"""What `train` measures, and what it advises from that."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from edgehar import Decision, Labels
from edgehar_host import Budget, WindowRecipe, train
from edgehar_host.advice import advice
from edgehar_host.evaluation.moments import Moments
from edgehar_host.validation import Split
from tests import synthetic

QUICK = ("--method", "window", "--window", "1", "--classifier", "tree")
RECIPE = WindowRecipe(window=1, classifier="tree")


def test_the_ends_of_takes_are_hidden_from_training_and_alone_are_judged():
    recording = synthetic.recording(order=["lie", "run"], seconds=8, rate=10)
    split = Split.by_ends([recording], ("lie", "run"))
    assert split.seen[0].labels.codes.tolist() == 60 * [0] + 20 * [-1] + 60 * [1] + 20 * [-1]
    assert split.unseen[0].labels.codes.tolist() == 60 * [-1] + 20 * [0] + 60 * [-1] + 20 * [1]


def test_one_person_is_validated_on_the_ends_and_told_what_to_record(cli, saved, tmp_path):
    data = saved(synthetic.recording(seconds=20))
    outcome = cli("train", data, "-o", tmp_path / "m", *QUICK)
    assert "end of each labelled period. This is too optimistic" in outcome.out
    assert "2 minutes or more of 'lie' (40 s)" in outcome.out
    assert "at least 3 people" in outcome.out
    assert "end of each labelled period" in cli("export", tmp_path / "m", "-o", tmp_path / "c").err
    found = cli("train", data, "-o", tmp_path / "m", *QUICK, "--json").json["validation"]
    assert (found["split"], found["held_out"], found["fresh_accuracy"]) == ("ends", [], None)
    assert found["accuracy"] > 0.9


def test_an_export_says_whether_the_model_was_validated(cli, saved, window, tmp_path):
    assert "never validated" in cli("export", saved(window), "-o", tmp_path / "c").err
    assert "never validated" in (tmp_path / "c" / "README.md").read_text()
    validated = train(synthetic.people(), RECIPE)
    assert "validated" not in cli("export", saved(validated), "-o", tmp_path / "c").err
    assert "validated" not in (tmp_path / "c" / "README.md").read_text()


def test_classes_that_look_alike_are_named_and_more_people_advised():
    def with_a_twin(recording):  # the second stand is called another thing
        names = np.array(recording.labels.names, object)[recording.labels.codes]
        names[np.flatnonzero(names == "stand")[410:]] = "wait"
        return replace(recording, labels=Labels.of(names.tolist()))

    said = advice(train([with_a_twin(r) for r in synthetic.people(8)], RECIPE))
    (confused,) = (line for line in said if "taken for" in line)
    assert "'stand'" in confused
    assert "'wait'" in confused
    assert any(line.startswith("More people should help") for line in said)


def test_a_class_from_few_people_is_named():
    recordings = [
        *synthetic.people(3, order=["run", "walk"]),
        synthetic.recording(3, order=["lie"]),
    ]
    said = advice(train(recordings, RECIPE, validate=False))
    assert "Fewer than 3 people have 'lie'. Add more people that do." in said


@pytest.mark.parametrize(("gain", "advised"), [(-0.01, False), (0, False), (0.01, True)])
def test_the_large_size_is_advised_where_validation_favours_it(gain, advised):
    model = train(synthetic.people(), RECIPE)
    found = {"accuracy": 0.9, "alternatives": {"--size large": 0.9 + gain}}
    said = advice(replace(model, validation={**model.validation, **found}))
    assert any("--size large" in line for line in said) == advised


def test_calibration_error_worked_by_hand():
    recording = synthetic.recording(order=["lie"], seconds=2.1)
    answers = [("lie", 0.95), ("run", 0.95), ("lie", 0.55), ("run", 0.55)]
    decisions = [Decision(0.4 + i / 2, *answer, 0) for i, answer in enumerate(answers)]
    error = Moments.of(recording, decisions, ("lie", "run")).calibration_error()
    assert error == pytest.approx((0.45 + 0.05) / 2)


def test_validation_describes_the_size_that_a_budget_chose(monkeypatch):
    class Ladder(WindowRecipe):
        def candidates(self, data, seed, may_fit):
            for window in (2.0, 1.0):
                yield WindowRecipe(window=window), WindowRecipe(window=window).fit(data, seed)

    def meter(model, recordings, cpu):
        """The longer window would fit, were it trained without the person held out."""
        return {"flash": model.method.frames * len(recordings)}

    monkeypatch.setattr(sys.modules[train.__module__], "installed_meter", lambda: meter)
    model = train(synthetic.people(), Ladder(), budget=Budget(flash=12))
    assert model.settings["window"] == 1
    assert model.validation == train(synthetic.people(), WindowRecipe(window=1)).validation
