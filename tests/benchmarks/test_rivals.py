"""The rivals are chosen by their Python twins and judged by their C, so the two must agree."""

from dataclasses import replace
from functools import partial
from statistics import fmean
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.rivals import results
from benchmarks.rivals.design import Design
from benchmarks.rivals.firmware import FAST, Workshop
from benchmarks.rivals.forests import Forest
from benchmarks.rivals.frames import Augmentation, frames_of, training_frames
from benchmarks.rivals.front import Trial, finalists, load_trials, save_trials
from benchmarks.rivals.inputs import Averages, Form, UsualWindow
from benchmarks.rivals.networks import Network
from benchmarks.rivals.results import Build, Contest, Figures, Result
from benchmarks.rivals.smoothing import Smoothing
from benchmarks.rivals.tables import front_rows, tally_row
from benchmarks.rivals.validation import Validation
from benchmarks.trials.sets import DataSet
from edgehar.channels import ACCELEROMETER
from edgehar_export.compilers import Compiler
from edgehar_host.data.dataset import Dataset
from tests import synthetic
from tests.compile_cache import build_directly
from tests.tools import need

HOW = Augmentation("alike", "mixed", weighted=True)
SMOOTHING = Smoothing(0.7, 0.3)  # strong, so that a slip in it moves every change
LIKE = SimpleNamespace(classes=tuple(synthetic.ACTIVITIES), rate=50, channels=ACCELEROMETER)


def dataset(recordings):
    return Dataset.of(recordings, tuple(synthetic.ACTIVITIES), 50, ACCELEROMETER)


@pytest.fixture(autouse=True)
def _without_the_compile_cache(monkeypatch):
    """It would take the rival's object file for a flag."""
    monkeypatch.setattr(Compiler, "build", build_directly)


@pytest.fixture(scope="module")
def training():
    return training_frames(dataset(synthetic.people(3)), HOW, seconds=400)


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    need("gcc"), need("g++"), need("arm-none-eabi-gcc")
    return Workshop(dataset(synthetic.people(1)), tmp_path_factory.mktemp("rivals"))


def averages(training, half_rate=False):
    """None is of the newest frame alone, so that the answers depend on each form's arithmetic."""
    rows = Averages.every(training).rows
    chosen = [row for row in rows if row.feature[0] <= 1 and row.feature[1] in (0, 3) and row.scale]
    assert {row.form for row in chosen} == set(Form)
    return Averages(tuple(chosen), half_rate)


@pytest.mark.parametrize(
    ("classifier", "window"),
    [
        (Forest(3, 12, leaf_bits=4), None),
        (Forest(3, 12), UsualWindow(4)),
        (Forest(3, 12, tool="micromlgen"), None),
        (Network((8,)), None),
    ],
)
def test_the_compiled_pipeline_answers_as_its_twin(training, workshop, classifier, window):
    inputs = window or averages(training, half_rate=isinstance(classifier, Network))
    rival = Design(HOW, inputs, classifier, SMOOTHING).fit(training)
    stranger = synthetic.recording(9, seconds=4.1, order=4 * ["lie", "run", "stand", "walk"])
    frames = frames_of(dataset([stranger]))
    expected = rival.answers(frames)
    assert len(set(expected)) == len(synthetic.ACTIVITIES)

    sources = classifier.sources(rival.fitted)
    for target in (workshop.on_host(rival, sources[-1]), workshop.on_m4(rival, sources[0], FAST)):
        found = [verdict.activity for verdict in target.play(stranger.samples)]
        assert fmean(np.equal(found, expected)) >= 0.98


def test_the_front_keeps_the_best_the_clearly_cheaper_and_the_usual_window(training, tmp_path):
    def trial(inputs, *figures):
        return Trial(Design(HOW, inputs, Network((8,)), SMOOTHING), *figures)

    running = averages(training)
    trials = [
        trial(running, 0.90, 9800, 9800),  # hardly cheaper than the best
        trial(running, 0.95, 10000, 10000),
        trial(running, 0.85, 5000, 20000),
        trial(running, 0.80, 20000, 5000),
        trial(UsualWindow(4), 0.70, 20000, 20000),
    ]
    save_trials(trials, tmp_path / "trials.json")
    assert finalists(load_trials(tmp_path / "trials.json")) == trials[1:]


def test_a_design_with_varied_training_data_goes_forward_beside_a_better_one_without():
    varied = Design(HOW, UsualWindow(4), Network((8,)), SMOOTHING)
    unvaried = replace(varied, augmentation=replace(HOW, wearing=None))
    trials = [Trial(unvaried, 0.91, 1000, 1000), Trial(varied, 0.9, 1000, 1000)]
    assert finalists(trials) == trials


def test_splices_are_half_of_the_training_signal_and_fresh_frames_can_weigh_more():
    data = dataset(synthetic.people(2))
    plain, spliced, weighted = (
        training_frames(data, Augmentation(None, *how), seconds=3000)
        for how in ((), ("mixed",), ("mixed", True))
    )
    assert len(spliced.codes) / len(plain.codes) == pytest.approx(2, abs=0.1)
    assert set(spliced.weights) == {1}
    after_a_change = np.flatnonzero(np.diff(weighted.codes)) + 1
    assert set(weighted.weights[after_a_change]) == {2.5} and weighted.weights.min() == 1


def test_validation_counts_recorded_and_joined_alike_and_keeps_each_fold_apart():
    people = synthetic.people(3)
    validation = Validation(people, LIKE)
    frames, real = validation.frames, len(frames_of(dataset(people)).codes)
    assert [part.sum() for part in np.split(validation.worth, [real])] == pytest.approx([0.5, 0.5])
    for held in validation.folds:
        own = frames.samples[np.isin(frames.people, held), ..., 0]
        theirs = np.concatenate([validation.data.streams[i].samples[:, 0] for i in held])
        assert len(own) > real and np.isin(own, theirs).mean() > 0.99


def test_a_kept_finalist_is_not_trained_again(workshop, tmp_path, monkeypatch):
    monkeypatch.setenv("EDGEHAR_MODELS", str(tmp_path / "kept"))
    monkeypatch.setattr("benchmarks.trials.conditions.PIECES", 10)
    monkeypatch.setattr(results, "training_frames", partial(training_frames, seconds=100))
    everyone = synthetic.people(2)
    contest = Contest(DataSet("toy", "Toy", lambda: everyone, everyone[1].subject), LIKE, tmp_path)
    trial = Trial(Design(HOW, UsualWindow(2), Network((8,)), Smoothing(0, 0)), 0, 0, 0)
    first = contest.rival(trial)
    assert first.mean > 0.8
    monkeypatch.delattr(Design, "fit")
    assert contest.rival(trial) == first


def test_the_verdicts_rank_by_the_mean_and_look_through_all_of_ours():
    def result(name, recorded, joined, instructions, flash):
        figures = Figures(recorded, joined, 0, 0, 0)
        return Result("tool", name, figures, [Build(instructions, flash, 0)])

    ours = [
        result("large", 0.95, 0.91, 20000, 16000),
        result("quick", 0.9, 0.86, 4000, 9000),
        result("lean", 0.9, 0.84, 6000, 4000),
    ]
    rivals = [
        result("best", 0.96, 0.94, 30000, 40000),
        result("fast", 0.92, 0.88, 10000, 32000),
        result("slow to let go", 0.99, 0.6, 40000, 40000),
        result("modest", 0.9, 0.8, 7000, 5000),
        result("modest", 0.9, 0.7, 6999, 5000),  # the same, with other training data
        result("little", 0.8, 0.8, 6500, 3500),
        result("least", 0.7, 0.7, 3000, 3000),
    ]
    assert [(row[0], row[-1]) for row in front_rows(ours, rivals) if row[-1]] == [
        ("tool, best", "**more accurate** than `large`"),
        ("tool, fast", "**faster** than `large`"),
        ("tool, modest", "matched by `lean`"),
        ("tool, little", "**smaller** than `lean`"),
        ("tool, least", "**faster and smaller** than `lean`"),
    ]
    assert tally_row(ours, rivals) == [5, 1, 1, 1, 1, 1]
