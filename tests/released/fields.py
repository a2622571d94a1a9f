"""The fields of the commands' JSON, as paths such as `evaluate.segments.true_changes`.

`python -m tests.released.surface` pins those of `COMMANDS`. The commands that need a device are
pinned by hand, and checked by `assert_keeps_fields` in the tests that have one.
"""

import gzip
import io
import json
from contextlib import chdir, redirect_stdout
from pathlib import Path

from edgehar.cli import main
from edgehar.recordings.writer import write_plain_csv
from tests import synthetic

HERE = Path(__file__).parent
PINNED = HERE / "fields.txt"
COMMANDS = {
    "convert": "convert ann.csv -o out.csv",
    "download-diary": "download diary-1.uf2",
    "download-takes": "download takes-1.uf2",
    "evaluate": "evaluate {models}/wmarm.ehar ann.csv",
    "evaluate-mdse": "evaluate {models}/mdse.ehar ann.csv",
    "export": "export {models}/window.ehar -o c",
    "hil": "hil {models}/window.ehar ann.csv --min-accuracy 0.1",
    "inspect": "inspect ann.csv",
    "inspect-model": "inspect {models}/recurrent.ehar",
    "predict": "predict {models}/window.ehar ann.csv",
    "predict-segments": "predict {models}/window.ehar ann.csv --segments",
    "summary": "summary {here}/daemon-0.1.0.jsonl --timezone UTC",
    "train": "train people.csv -o model.ehar --method window --classifier tree --window 1",
    "windows": "windows people.csv --min 1 --max 2 --step 1",
}


def paths(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from paths(item, f"{path}[]")


def pinned(name):
    lines = PINNED.read_text().splitlines()
    return {line for line in lines if line.startswith((f"{name}.", f"{name}["))}


def assert_keeps_fields(name, result):
    assert pinned(name), f"no field of {name} is pinned"
    assert not pinned(name) - set(paths(result, name)), "released, and now missing"


def result_of(name, folder):
    """Run one of `COMMANDS` in `folder`, on generated data."""
    people = synthetic.people(3, order=["lie", "run"], seconds=8)
    write_plain_csv(folder / "people.csv", people)
    write_plain_csv(folder / "ann.csv", [people[0].part(0, 300), people[0].part(350, 800)])
    for store in (HERE / "stores").glob("*.uf2.gz"):
        (folder / store.stem).write_bytes(gzip.decompress(store.read_bytes()))
    words = [word.format(here=HERE, models=HERE / "models") for word in COMMANDS[name].split()]
    with chdir(folder), redirect_stdout(io.StringIO()) as output:
        assert main([*words, "--json", "--quiet"]) == 0
    return json.loads(output.getvalue())


def pin(folder):
    found = {path for name in COMMANDS for path in paths(result_of(name, folder), name)}
    lines = found | set(PINNED.read_text().splitlines())
    PINNED.write_text("".join(f"{line}\n" for line in sorted(lines)))
