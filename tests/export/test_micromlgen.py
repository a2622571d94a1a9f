import subprocess
from dataclasses import replace

import numpy as np
import pytest

from edgehar import predict
from edgehar.channels import to_counts
from edgehar.classifiers.forest import Forest
from edgehar_export.micromlgen import export_micromlgen
from edgehar_export.micromlgen.estimators import to_estimator
from edgehar_host import WindowRecipe, train
from edgehar_host.fitting.forest import fit_forest
from tests import synthetic
from tests.tools import need

SKETCH = """
#include <stdio.h>
#include "activity_features.h"
#include "model.h"

int main()
{
    static ActivityFeatures features;
    Eloquent::ML::Port::%s classifier;
    int16_t sample[ACTIVITY_CHANNELS];
    while (fread(sample, sizeof sample, 1, stdin) == 1)
        if (features.push(sample))
            printf("%%s|", classifier.predictLabel(features.x));
}
"""
STRICT = ["-Wall", "-Wextra", "-Werror"]


def fitted(names=None, classes=(), **settings):
    people = synthetic.people(2, names=names)
    return train(people, WindowRecipe(**settings), classes=classes, validate=False)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("DecisionTree", {"classifier": "tree"}),
        ("LogisticRegression", {"classifier": "logistic"}),
        ("RandomForest", {"preset": "paper"}),
    ],
)
def test_a_sketch_answers_as_predict_does(cli, saved, tmp_path, name, settings):
    model, folder = fitted(synthetic.AWKWARD_NAMES, **settings), tmp_path / "sketch"
    assert cli("export", saved(model), "-o", folder, "--format", "micromlgen").status == 0
    (folder / "sketch.cpp").write_text(SKETCH % name)
    avr = [need("avr-g++"), "-mmcu=atmega2560", "-std=gnu++11", "-fsyntax-only"]
    subprocess.run([*avr, *STRICT, "sketch.cpp"], cwd=folder, check=True)
    sources = [*folder.glob("*.c"), "sketch.cpp"]
    subprocess.run(["cc", *STRICT, *sources, "-lstdc++"], cwd=folder, check=True)

    recording = synthetic.recording(99)
    counts = to_counts(recording.samples, model.channels).tobytes()
    *labels, _ = subprocess.check_output([folder / "a.out"], input=counts).decode().split("|")
    pairs = zip(labels, predict(model, recording), strict=True)
    assert np.mean([label == decision.activity for label, decision in pairs]) > 0.98


def test_a_stored_forest_is_scikit_learns_again():
    rng = np.random.default_rng(0)
    features, probes = rng.uniform(-1, 1, (2, 300, 5)).astype(np.float32)
    forest = fit_forest(features, rng.integers(0, 3, 300), 3, 0, trees=4, depth=5)
    found = to_estimator(forest, 5).predict_proba(probes)
    assert found == pytest.approx(forest.probabilities(probes), abs=1e-6)


def test_a_tree_of_one_leaf(window, tmp_path):
    none = np.zeros(0, int)
    leaf = Forest(np.array([~0]), none, np.zeros(0), none.reshape(0, 2), np.eye(4)[2:3])
    export_micromlgen(replace(window, method=replace(window.method, classifier=leaf)), tmp_path)
    assert "return 2;" in (tmp_path / "model.h").read_text()


def test_what_micromlgen_cannot_do_is_refused(cli, saved, wmarm, tmp_path):
    cases = {
        "swaps the answers": fitted(classifier="logistic", classes=["lie", "run"]),
        "network": fitted(classifier="network"),
        "--method window": wmarm,
    }
    for words, model in cases.items():
        done = cli("export", saved(model), "-o", tmp_path / "out", "--format", "micromlgen")
        done.assert_refused(words)
    assert not (tmp_path / "out").exists()


def test_wrong_code_is_caught(cli, saved, window, tmp_path, monkeypatch):
    import micromlgen

    port = micromlgen.port
    monkeypatch.setattr(micromlgen, "port", lambda *a, **k: port(*a, **k).replace("<=", ">"))
    done = cli("export", saved(window), "-o", tmp_path / "out", "--format", "micromlgen", "-q")
    done.assert_refused("disagrees with scikit-learn")
    assert not (tmp_path / "out").exists()


def test_a_sketchs_own_model_is_not_overwritten(cli, saved, window, tmp_path):
    (tmp_path / "model.h").write_text("mine")
    cli("export", saved(window), "-o", tmp_path, "--format", "micromlgen").assert_refused("model.h")
    assert (tmp_path / "model.h").read_text() == "mine"
