from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from edgehar import Decision, Labels, Recording
from edgehar_host.evaluation.moments import Moments
from tests import synthetic


def test_the_metrics_on_a_case_worked_by_hand():
    # a from 0 s, unlabelled from 5 s, b from 6 s to 10 s: 9 moments of a and 8 of b.
    labels = Labels.of(50 * ["a"] + 10 * [""] + 40 * ["b"])
    recording = Recording(100 + np.arange(100) / 10, np.ones((100, 3)), labels=labels)
    answers = [(0.9, "a"), (2.9, "b"), (3.4, "a"), (7.0, "b")]
    decisions = [Decision(100 + time, name, 1, 100) for time, name in answers]
    # Wrong: 0.5 s (no decision yet), 3 s, 6 s and 6.5 s. Fresh: 0.5 to 2 s and 6 to 8 s.
    assert Moments.of(recording, decisions, ["a", "b"]).headline() == pytest.approx(
        {
            "accuracy": 13 / 17,
            "macro_f1": (14 / 18 + 12 / 15) / 2,
            "fresh_accuracy": 6 / 9,
            "flips_per_minute": 2 / (8 * 0.5 / 60),
        }
    )


def test_evaluate_reports_by_person_and_warns_of_people_seen_in_training(cli, saved, wmarm):
    outcome = cli("evaluate", saved(wmarm), saved(synthetic.recording(1)), "--json")
    assert outcome.json["seen_in_training"] == list(outcome.json["groups"]) == ["p1"]
    assert np.trace(outcome.json["confusion"]) / outcome.json["moments"] == outcome.json["accuracy"]
    assert "trained on person p1" in outcome.err


def test_data_without_the_models_labels_is_refused(cli, saved, awkward, stranger, tmp_path):
    report = ("--report", tmp_path / "report.html")
    cli("evaluate", saved(awkward), saved(stranger), *report).assert_refused("none of")
    unlabelled = saved(replace(stranger, labels=None))
    cli("evaluate", saved(awkward), unlabelled, *report).assert_refused("no labels")
    assert not report[1].exists()


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_keeps_labels_as_text(cli, saved, awkward, tmp_path):
    recording = synthetic.recording(9, names=synthetic.AWKWARD_NAMES, subject="<script>x</script>")
    cli("evaluate", saved(awkward), saved(recording), "--report", tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert page.tags.count("svg") >= 2
    assert not {"b", "script", "link", "img"} & set(page.tags)
    assert all(link.startswith("#") for link in page.links)
    assert all(text in page.text for text in (*awkward.classes, recording.subject))
