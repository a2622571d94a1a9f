"""`hil` fails on firmware with any one part broken, and passes healthy firmware on a near tie."""

import json
import re
from dataclasses import replace

import pytest

from benchmarks.trials.knockouts import HEALTHY, Breakable, passes
from edgehar import load_model
from edgehar_export.c.folder import source_files
from edgehar_hil.targets import native
from tests import synthetic
from tests.hil.test_replay import tamper
from tests.tools import ROOT

MODELS = ROOT / "tests/released/models"
HOST_ONLY = ("hierarchical", "mdse-nearest")
KINDS = sorted(path.stem for path in MODELS.glob("*.ehar") if not path.stem.startswith(HOST_ONLY))

FAMILIAR = synthetic.recording(99, seconds=7.5)
# It ends with the sensor on its side, so that the parts that say `unknown` have work to do.
TRACE = replace(FAMILIAR, samples=FAMILIAR.samples.copy())
TRACE.samples[-750:] = FAMILIAR.samples[-750:, [1, 2, 0]]


@pytest.mark.parametrize("kind", KINDS)
def test_every_fault_that_changes_a_twentieth_of_the_decisions_is_caught(kind, tmp_path):
    model = load_model(MODELS / f"{kind}.ehar")
    firmware = Breakable(model, tmp_path)
    tables = re.findall(
        r"static const [\w ()]+ (\w+)", source_files(model)["activity_model.c"].decode()
    )
    assert {f"{name} zeroed" for name in tables if name != "char"} <= {*firmware.faults}

    assert passes(model, TRACE, firmware.play(HEALTHY, TRACE))
    outcomes = list(firmware.serious_faults(TRACE))
    assert [outcome for outcome in outcomes if not outcome.caught] == []
    stages = [outcome for outcome in outcomes if outcome.fault.endswith("skipped")]
    assert min(len(stages), len(outcomes) - len(stages)) >= 10, "the faults take effect"


def test_firmware_that_never_says_unknown_exits_with_1(cli, saved, monkeypatch):
    arguments = ("hil", MODELS / "recurrent.ehar", saved(TRACE), "--json")
    assert cli(*arguments).status == 0
    tamper(
        monkeypatch, native, "activity_model.c", b"ehar_novelty_decide", b"ehar_recurrent_decide"
    )
    outcome = cli(*arguments)
    found = json.loads(outcome.out)
    assert outcome.status == 1
    assert found["confidence_error"] < 0.005, "so the confidences do not give it away"
    assert found["near_ties"] < found["differing"] / 2
