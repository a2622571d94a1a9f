"""On a few seconds of each recording. .ci/check-walkthroughs runs the demo in full."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from edgehar import InputError, load_model, predict, read_recordings
from edgehar_hil.commands import demo
from edgehar_hil.demo import day, smartwatch
from edgehar_host import WindowRecipe, train
from tests.released.fields import assert_keeps_fields

SECONDS = 4


@pytest.fixture
def shortened(monkeypatch):
    kept = [r for r in smartwatch.load() if r.subject in ("1", "2", "9", "10")]
    parts = [recording.part(0, SECONDS * smartwatch.RATE) for recording in kept]
    monkeypatch.setattr(smartwatch, "load", lambda: parts)
    return parts


def test_the_demo_sets_the_firmware_beside_the_float_model_and_a_forest(
    cli, shortened, monkeypatch, tmp_path
):
    quick = WindowRecipe(window=1, classifier="tree")
    monkeypatch.setattr(demo, "train", lambda data, recipe=quick, **how: train(data, recipe, **how))
    found = cli("demo", "-o", tmp_path, "--json").json
    assert_keeps_fields("demo", found)
    assert found["agreement"] >= 0.99
    assert found["forest"]["flash_bytes"] > found["flash_bytes"], "a forest outweighs one tree"
    assert "10" not in load_model(found["files"]["model"]).training["groups"]
    assert (tmp_path / "c" / "activity_model.c").exists()

    page = (tmp_path / "report.html").read_text().replace("\n", "")
    for title, field in (("Flash, bytes", "flash_bytes"), ("RAM, bytes", "ram_bytes")):
        assert (
            f"{title}</th><td></td><td>{found[field]:,}</td><td>{found['forest'][field]:,}" in page
        )
    assert f"Fresh accuracy</th><td>{found['fresh_accuracy']:.1%}</td>" in page
    assert f"<td>{found['accuracy']:.1%}</td><td>{found['forest']['accuracy']:.1%}</td>" in page


def test_the_emulated_recorder_holds_each_take_with_its_label(cli, shortened, tmp_path):
    result = cli("demo", "--data-only", "-o", tmp_path, "--json").json
    assert_keeps_fields("demo-data", result)
    files = result["files"]
    assert {recording.subject for recording in read_recordings(files["recordings"])} == {"1", "2"}
    (background,) = read_recordings(files["background"])
    assert set(background.labels.present()) == {"resting", "walking"}
    assert cli("download", files["recorder"], "-o", tmp_path / "takes.csv").status == 0
    played = sorted((r for r in shortened if r.subject == "9"), key=lambda r: r.labels.present())
    for take, motion in zip(read_recordings(tmp_path / "takes.csv"), played, strict=True):
        assert take.labels.present() == motion.labels.present()
        assert take.seconds == pytest.approx(SECONDS, abs=0.5)
        middle = motion.samples[smartwatch.RATE : -smartwatch.RATE, :3]
        shifted = sliding_window_view(take.samples, middle.shape)[:, 0]  # a press takes a moment
        assert np.abs(shifted - middle).mean(axis=(1, 2)).min() < 0.03


def test_the_day_holds_the_sets_unchanged_amid_walks_whose_steps_can_be_counted():
    sets = [r for r in smartwatch.load() if r.subject == "10" and "abduction" in r.labels.present()]
    made, steps = day.day_around(sets)
    exercise = made.codes_in(["abduction"]) == 0
    assert np.array_equal(made.samples[exercise], np.concatenate([r.samples[:, :3] for r in sets]))
    assert exercise.mean() < 0.5
    assert predict(load_model("everyday"), made)[-1].count == pytest.approx(steps, rel=0.05)


def test_a_pickle_with_another_hash_is_not_opened(monkeypatch):
    monkeypatch.setattr(smartwatch, "SHA256", "0" * 64)
    with pytest.raises(InputError, match="not that of seglearn"):
        smartwatch.load()
