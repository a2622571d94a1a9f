"""What a user's CI relies on: limits, JUnit and HTML, the pytest plugin and its example."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from edgehar import save_model
from edgehar.recordings.writer import write_plain_csv
from edgehar_hil import TargetError, replay
from edgehar_hil.targets import native, qemu
from tests import synthetic
from tests.hil.test_replay import swap_axes, tamper
from tests.tools import ROOT, need
from tests.wearables import built

TRACE = synthetic.recording(9, order=["lie", "walk"], seconds=6)


def outcomes(junit):
    cases = ElementTree.parse(junit).iter("testcase")
    marks = ("failure", "error", "skipped")
    return {c.get("name"): next((e.tag for e in c if e.tag in marks), "passed") for c in cases}


def test_each_limit_is_a_check(cli, saved, window, tmp_path):
    limits = ("--max-flash", 1_000_000, "--max-ram", 100, "--max-instructions", 100)
    command = ("hil", saved(window), saved(TRACE), "--junit", junit := tmp_path / "hil.xml")
    outcome = cli(*command, "--target", "cortex-m4", *limits, "--json")
    assert (outcome.status, json.loads(outcome.out)["passed"]) == (1, False)
    assert "bytes of RAM are over the limit of 100" in outcome.err
    assert outcomes(junit) == {
        "agreement": "passed",
        "flash": "passed",
        "ram": "failure",
        "instructions": "failure",
    }
    cli(*command, *limits, "-q").assert_refused("native cannot measure", "--max-flash")
    cli(*command, "--max-ram", 0).assert_refused("above 0")
    cli(*command, "--report", saved(TRACE)).assert_refused("also an input")


def test_the_reports_show_a_failure_and_keep_names_as_text(
    cli, saved, awkward, tmp_path, monkeypatch
):
    swap_axes(monkeypatch)
    junit, page = tmp_path / "hil.xml", tmp_path / "hil.html"
    assert cli("hil", saved(awkward), saved(TRACE), "--junit", junit, "--report", page).status == 1
    failure = ElementTree.parse(junit).find(".//failure")
    assert f"at 0.48 s of r9.csv: float {synthetic.AWKWARD_NAMES['lie']}" in failure.get("message")
    html = page.read_text()
    assert "&lt;b&gt;x&lt;/b&gt; $a_$ {{7*7}}" in html
    assert "<b>" not in html
    assert "Failed" in html
    assert html.count("<line ") == int(re.search(r"r9.csv: (\d+) of 24 differ", html)[1]) > 0


def test_a_hung_native_build_times_out(window, monkeypatch):
    tamper(
        monkeypatch, native, "ehar_stream.c", b"return true;", b"for (volatile int i;; i = 0) {}"
    )
    with pytest.raises(TargetError, match="hung"):
        replay(window, [TRACE], timeout=0.1)


@pytest.fixture
def project(wmarm, tmp_path):
    """A user's repository, with the example as its hil/."""
    folder = shutil.copytree(ROOT / "hil/example", tmp_path / "hil")
    save_model(wmarm, folder / "model.ehar")
    write_plain_csv(folder / "traces/walk.csv", [TRACE])

    def run(*arguments):
        environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [sys.executable, "-m", "pytest", "-p", "edgehar", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_the_examples_workflow_line_passes(project, tmp_path):
    line = re.search(r"run: pytest (.*)", (tmp_path / "hil/workflow.yml").read_text())[1]
    done = project(*shlex.split(line))
    assert done.returncode == 0, done.stdout
    assert list(outcomes(tmp_path / "results/hil.xml").values()) == ["passed"] * 2
    assert 'name="flash_bytes"' in (tmp_path / "results/hil.xml").read_text()
    assert len(list(tmp_path.glob("results/*.html"))) == 2


def test_the_same_file_runs_at_a_port_and_fails_on_another_model(project, wmarm, window, tmp_path):
    need("qemu-system-arm")
    with qemu.serve(built(wmarm, "qemu").image) as url:
        flags = ("hil", "--hil-target", url, "--hil-timeout", "60", "--junitxml", "hil.xml")
        assert project(*flags).returncode == 0
        assert list(outcomes(tmp_path / "hil.xml").values()) == ["passed", "skipped"]
        save_model(window, tmp_path / "hil/model.ehar")
        done = project(*flags, "--hil-target", "native", "-k", "decides")
    assert list(outcomes(tmp_path / "hil.xml").values()) == ["failure", "passed"]
    assert "microbit-v2 runs model" in done.stdout


def test_the_plugin_costs_other_projects_nothing():
    script = (
        "import sys, pytest; before = set(sys.modules); import edgehar_hil.pytest_plugin;"
        "print(*sorted(set(sys.modules) - before))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert loaded == ["edgehar_hil", "edgehar_hil.pytest_plugin"]
