"""What a release promises, as sets of lines. `python -m tests.released.surface` pins today's.

Pinning only adds. To make a test here pass by deleting a line or a file is to break a promise.
"""

import argparse
import dataclasses
import inspect
import json
import re
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from edgehar import Recording, predict, read_recordings, save_model, segments
from edgehar.recordings.writer import write_plain_csv
from edgehar_export.firmware import RUNTIME
from edgehar_host import (
    HierarchicalRecipe,
    MdseRecipe,
    MultiscaleRecipe,
    WindowRecipe,
    WmarmRecipe,
    train,
)
from tests import synthetic
from tests.released import fields as json_fields

HERE = Path(__file__).parent
PACKAGES = ("edgehar", "edgehar_host", "edgehar_export", "edgehar_hil")
INTERNAL = {
    "edgehar.Model.method",
    "edgehar.Model.settling",
    "edgehar.Model.counting",
    "edgehar.Model.recogniser",
    "edgehar.Decision.settled",
}


class SmallHierarchicalRecipe(HierarchicalRecipe):
    def plan(self):
        return dataclasses.replace(super().plan(), branches=("spectrum",))


RECIPES = {
    "multiscale": None,  # nothing trains this kind any more
    "recurrent": MultiscaleRecipe(wearing="alike", min_confidence=0.6, reject=0.02),
    "recurrent-half-rate": MultiscaleRecipe(wearing="alike"),
    "recurrent-rhythm": MultiscaleRecipe(wearing="alike", reject=0.02),
    "recurrent-update-gated": MultiscaleRecipe(wearing="alike", size="tiny"),
    "wmarm": WmarmRecipe(),
    "wmarm-paper": WmarmRecipe(preset="paper", window=2),
    "window": WindowRecipe(),
    "counting": WindowRecipe(window=1),
    "mdse": MdseRecipe(),
    "hierarchical": None,  # only the presets still train this kind
    "hierarchical-live": SmallHierarchicalRecipe(window=2),
    "hierarchical-lstm": SmallHierarchicalRecipe(window=2, arbitrator="lstm"),
    "mdse-nearest": None,  # thinned to a fortieth of its examples, to keep the file small
}


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}"
        optional = "" if parameter.default is parameter.empty else ", optional"
        if not f"{name}.{parameter.name}".startswith(tuple(INTERNAL)):
            yield f"{name}({parameter.name}{position}{optional})"


def python_api():
    for package in map(import_module, PACKAGES):
        for short in package.__all__:
            name, thing = f"{package.__name__}.{short}", getattr(package, short)
            yield name
            if inspect.isfunction(thing):
                yield from parameters(name, thing)
            elif not issubclass(thing, Exception):
                fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
                members = {field.name for field in fields if not field.name.startswith("_")}
                if not short.endswith("Recipe"):  # what a recipe does is train's business
                    members |= {member for member in vars(thing) if not member.startswith("_")}
                yield from {f"{name}.{member}" for member in members} - INTERNAL
                if short in ("Recording", "Labels", "Budget") or short.endswith("Recipe"):
                    yield from parameters(name, thing)


def command_line():
    for command in entry_points(group="edgehar.commands"):
        command.load().add_arguments(parser := argparse.ArgumentParser(add_help=False))
        for action in parser._actions:
            for spelling in action.option_strings or [action.metavar or action.dest]:
                yield f"edgehar {command.name} {spelling}"
                yield from (f"edgehar {command.name} {spelling} {c}" for c in action.choices or ())


def c_api():
    code = re.sub(r"/\*.*?\*/", "", (RUNTIME / "edgehar.h").read_text(), flags=re.DOTALL)
    code = " ".join(code.split())
    yield from re.findall(r"\w+ ehar_\w+\([^)]*\)", code)
    yield from re.findall(r"EHAR_\w+ = -?\d+|#define EHAR_(?:COUNTS|CERTAIN)\w* \d+", code)
    for body, name in re.findall(
        r"struct \{([^}]*)\} (ehar_model|ehar_decision|ehar_bout|ehar_sensor);", code
    ):
        fields = (field.strip() for field in body.split(";")[:-1])
        yield from (f"{name}: {field}" for field in fields if "pipeline" not in field)


def surface():
    return {*python_api(), *command_line(), *c_api()}


def behaviour(model):
    decisions = predict(model, *read_recordings(HERE / "trace.csv"))
    return {
        "decisions": [[round(d.time, 3), d.activity, round(d.confidence, 3)] for d in decisions],
        "segments": [[round(s.start, 3), s.activity] for s in segments(decisions)],
    } | ({"counts": [d.count for d in decisions]} if model.counted else {})


def pin():
    listed = HERE / "surface.txt"
    lines = surface() | set(listed.read_text().splitlines() if listed.exists() else ())
    listed.write_text("".join(f"{line}\n" for line in sorted(lines)))
    if not (HERE / "trace.csv").exists():
        trace = synthetic.recording(99, order=["walk", "lie", "run"], seconds=6)
        write_plain_csv(HERE / "trace.csv", [Recording(trace.time, np.round(trace.samples, 3))])
    for name, recipe in RECIPES.items():
        if not (path := HERE / "models" / f"{name}.ehar").exists():
            count = "walk,run" if name == "counting" else ()
            model = train(synthetic.people(seconds=16), recipe, count=count, validate=False)
            save_model(model, path)
            path.with_suffix(".json").write_text(json.dumps(behaviour(model)) + "\n")
    with TemporaryDirectory() as scratch:
        json_fields.pin(Path(scratch))


if __name__ == "__main__":
    pin()
