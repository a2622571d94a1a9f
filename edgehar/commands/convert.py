"""Convert recordings to plain CSV, keeping their sample rate.

Plain CSV has the columns time,ax,ay,az[,gx,gy,gz][,label][,subject]. Time is in
seconds, acceleration in g and rotation in degrees per second.

  edgehar convert phyphox-export/ -o walk.csv
  edgehar convert edge-impulse-export.zip -o project.csv
  edgehar convert serial.txt --rate 119 --axes y,-x,z -o punch.csv
"""

import argparse
from pathlib import Path

from edgehar.commands import arguments
from edgehar.errors import InputError
from edgehar.files import check_output
from edgehar.progress import log
from edgehar.recordings.recording import shared_channels
from edgehar.recordings.writer import clock_shifts, write_plain_csv
from edgehar.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("path", metavar="PATH", type=Path, help="the recordings: a file, a folder or a zip archive")
    add("-o", "--output", metavar="OUT.csv", type=Path, required=True, help="the CSV file to write")
    arguments.add_json(parser)
    arguments.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args.output, args.path, *([Path(args.labels)] if args.labels else []))
    if args.output.exists() and args.path.resolve() in args.output.resolve().parents:
        raise InputError(
            f"{args.output} is also an input and would be overwritten; choose another output"
        )
    recordings = arguments.read(args, args.path)
    channels = shared_channels(recordings)
    if lost := {name: None for r in recordings for name in r.channels if name not in channels}:
        log.warning("leaving out %s, which some recordings lack", ", ".join(lost))
    if any(clock_shifts(recordings)):
        log.info(
            "Shifting the times of later recordings, so that a gap separates each from the last"
        )
    write_plain_csv(args.output, recordings)
    samples = sum(len(recording.time) for recording in recordings)
    if args.json:
        counts = {"recordings": len(recordings), "samples": samples}
        arguments.print_json({"output": str(args.output), **counts, "channels": channels})
    else:
        print(printable(f"{args.output}: {samples:,} samples of {', '.join(channels)}"))
    return 0
