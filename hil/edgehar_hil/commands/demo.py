"""Train on real smartwatch data, generate C, and check it on an emulated Cortex-M4.

The data is 7 shoulder exercises done by 10 people (Burns et al. 2018), from the seglearn package.
The demo writes the model, its C code, the test recording, and an HTML report that compares the
firmware with the float model and with a plain random forest.

With --data-only it trains nothing, and writes the data for you to train on: people 1 to 8 as CSV
files, person 9 as the flash of an emulated micro:bit recorder, and person 10 as the test recording.
It also generates rest and walks: some as background, and some around person 10's sets as a day.

  edgehar demo
  edgehar demo --data-only -o shoulder
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from edgehar.commands import arguments
from edgehar.extras import require_modules
from edgehar.files import check_folder, write_folder
from edgehar.importers.reader import read_recordings
from edgehar.models.file import save_model
from edgehar.progress import log
from edgehar.recordings.recording import Recording
from edgehar.recordings.writer import write_plain_csv
from edgehar.text import printable, table
from edgehar_export import export_c
from edgehar_hil.comparison import replay
from edgehar_hil.demo import smartwatch
from edgehar_hil.demo.day import background, day_around
from edgehar_hil.demo.report import Trial, side_by_side, write_report
from edgehar_hil.ties import LEAST_AGREEMENT
from edgehar_host import WindowRecipe, evaluate, train
from edgehar_host.evaluation.headline import DEFINITIONS, describe
from edgehar_host.workers import workers

HELD_OUT = "10"
ON_THE_RECORDER = "9"
TARGET = "cortex-m4"
FOREST = WindowRecipe(window=2.5)
TRACE = "smartwatch-trace.csv"
OUTPUTS = {"model": "model.ehar", "c": "c", "trace": TRACE, "report": "report.html"}
DATA_OUTPUTS = {
    "recordings": "recordings",
    "recorder": "recorder.uf2",
    "trace": TRACE,
    "day": "day.csv",
    "background": "background.csv",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        default=Path("edgehar-demo"),
        help="the folder to write (default: %(default)s)",
    )
    parser.add_argument(
        "--data-only", action="store_true", help="write the recordings, and train nothing"
    )
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> int:
    check_folder(args.output, (DATA_OUTPUTS if args.data_only else OUTPUTS).values(), marker=TRACE)
    training = ("seglearn", "sklearn", "jax", "optax", "matplotlib")
    require_modules("host,firmware", *training, "jinja2", "ziglang", "unicorn")
    return (_write_data if args.data_only else _run_demo)(args, smartwatch.load())


def _run_demo(args: argparse.Namespace, recordings: Sequence[Recording]) -> int:
    others = [recording for recording in recordings if recording.subject != HELD_OUT]
    trace_note = (
        f"person {HELD_OUT}, who was left out of training "
        f"({len(recordings) - len(others)} recordings joined into one trace)"
    )
    with _drafted(args.output, OUTPUTS) as paths:
        log.info("[1/4] Training on everyone but person %s", HELD_OUT)
        with workers():
            model = train(others, validate=False)
        save_model(model, paths["model"])
        log.info("[2/4] Generating C")
        export_c(model, paths["c"])
        log.info("[3/4] Replaying person %s on an emulated Cortex-M4", HELD_OUT)
        write_plain_csv(paths["trace"], [_session(recordings, HELD_OUT)])
        (trace,) = read_recordings(paths["trace"])
        ours = Trial(model, trace, replay(model, [trace], TARGET))
        log.info("[4/4] Training and replaying a plain forest, for comparison")
        baseline = train(others, FOREST, validate=False)
        forest = Trial(baseline, trace, replay(baseline, [trace], TARGET))
        write_report(paths["report"], ours, forest, trace_note)

    files = {kind: str(args.output / name) for kind, name in OUTPUTS.items()}
    if args.json:
        figures = evaluate(model, [trace]).headline() | ours.comparison.to_json()
        plain = forest.firmware.moments.headline() | forest.comparison.to_json()
        arguments.print_json(figures | {"forest": plain, "data": trace_note, "files": files})
    else:
        print(f"\nModel: {describe(model)}\nTested on {trace_note}\n")
        print(f"{table(side_by_side(ours, forest))}\n\n{DEFINITIONS}")
        print("Instructions are counted on an emulator, and are not clock cycles.\n")
        print(printable(f"Open {files['report']} in a browser. The C code is in {files['c']}."))
    if ours.comparison.agreement < LEAST_AGREEMENT:
        log.error("the firmware agrees with the float model in fewer than 99% of decisions")
        return 1
    return 0


def _write_data(args: argparse.Namespace, recordings: Sequence[Recording]) -> int:
    from edgehar_hil.demo.recorder import record_takes  # it imports unicorn

    labels = tuple(sorted(smartwatch.EXERCISES.values()))
    people = {str(recording.subject) for recording in recordings} - {HELD_OUT, ON_THE_RECORDER}
    takes = [recording for recording in recordings if recording.subject == ON_THE_RECORDER]
    takes.sort(key=lambda take: take.codes_in(labels)[0])
    day, steps = day_around([one for one in recordings if one.subject == HELD_OUT])
    with _drafted(args.output, DATA_OUTPUTS) as paths:
        for person in people:
            own = [recording for recording in recordings if recording.subject == person]
            write_plain_csv(paths["recordings"] / f"person-{person}.csv", own)
        write_plain_csv(paths["trace"], [_session(recordings, HELD_OUT)])
        write_plain_csv(paths["day"], [day])
        write_plain_csv(paths["background"], [background()])
        log.info("Recording person %s on an emulated micro:bit", ON_THE_RECORDER)
        paths["recorder"].write_bytes(record_takes(takes, labels))

    files = {kind: str(args.output / name) for kind, name in DATA_OUTPUTS.items()}
    if args.json:
        arguments.print_json({"files": files})
    else:
        holds = {
            "recordings": f"{len(people)} people to train on, as labelled CSV files",
            "recorder": f"Person {ON_THE_RECORDER} on an emulated recorder, for 'edgehar download'",
            "trace": f"Person {HELD_OUT}, to test on",
            "day": f"Person {HELD_OUT}, amid generated rest and walks of {steps:,} steps",
            "background": "More generated rest and walks, for 'train --background'",
        }
        print(table([(files[kind], text) for kind, text in holds.items()]))
    return 0


def _session(recordings: Sequence[Recording], person: str) -> Recording:
    return smartwatch.joined([r for r in recordings if r.subject == person], TRACE)


@contextmanager
def _drafted(folder: Path, names: Mapping[str, str]) -> Iterator[dict[str, Path]]:
    """Paths in a scratch folder, whose files reach `folder` only if the block ends well."""
    with TemporaryDirectory(prefix="edgehar-") as scratch:
        yield {kind: Path(scratch, name) for kind, name in names.items()}
        made = (path for path in Path(scratch).rglob("*") if path.is_file())
        files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in made}
    write_folder(folder, files, marker=TRACE)
