"""Run the commands of docs/walkthroughs, and compare what they print with what the pages show.

    python -m tests.walkthroughs [--update] [wearable] [firmware]

In a page:

- A `console` block holds commands after `$ `, each followed by its output. They run in one shell.
- The output is standard output, then any `error:` line. A command must fail if, and only if, such a
  line is shown. One line of `...` stands for any number of lines.
- A block after "Save ... as `NAME`:" is written to that file.
- An `sh` block needs hardware or installs something, and is not run.

Numbers, ids and the names of activities may differ from those shown, since training does not give
the same bits on every machine. The commands' own limits, such as --min-accuracy, guard the figures.
`--update` writes the real output into the pages.
"""

import argparse
import difflib
import os
import re
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from edgehar_hil.demo.smartwatch import EXERCISES
from tests.broker import Mosquitto
from tests.tools import ROOT

PAGES = ROOT / "docs" / "walkthroughs"
# The pages of one sitting share a folder: the Pi's page uses the demo that the firmware's ran.
SITTINGS = {"wearable": ["wearable.md"], "firmware": ["firmware.md", "pi.md"]}
MQTT_PORT = "1883"  # in a page; the check's own broker listens on a free port instead
LIMIT_SECONDS = 1800

BLOCK = re.compile(
    r"(?:Save\s[^`]*?as\s`(?P<file>[^`]+)`:\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)
COMMAND = re.compile(r"^\$ (?P<line>(?:.*\\\n)*.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.MULTILINE)
ACTIVITY = "|".join(EXERCISES.values())
PYTEST_TIME = r"[\d.]+s(?: \([\d:]+\))?$"
VARIES = re.compile(
    rf'{PYTEST_TIME}|\b[0-9a-f]{{8}}\b|\d(?:[\d,.]*\d)?|"?(?:{ACTIVITY})"?|\bnull\b'
)
ELLIPSIS = "..."


@dataclass
class Step:
    command: str
    shown: list[str]
    span: tuple[int, int] | None = None  # of the shown output, in its page
    printed: list[str] | None = None
    status: int | None = None
    stderr: str = ""

    @property
    def should_fail(self):
        return any(line.startswith("error:") for line in self.shown)

    @property
    def ended_well(self):
        return self.status is not None and (self.status != 0) == self.should_fail

    def abridged(self):
        """What was printed, with as many lines kept on each side of `...` as the page has."""
        if ELLIPSIS not in self.shown:
            return self.printed
        head = self.shown.index(ELLIPSIS)
        tail = len(self.shown) - head - 1
        return [*self.printed[:head], ELLIPSIS, *(self.printed[head:][-tail:] if tail else [])]

    def problem(self):
        if not self.ended_well:
            ending = "did not finish" if self.status is None else f"exited with {self.status}"
            output = [line for line in self.printed or [] if not line.startswith("error:")]
            return "\n".join([f"$ {self.command}", ending, *output, self.stderr])
        if [*map(stable_part, self.shown)] != [*map(stable_part, self.abridged())]:
            changes = difflib.unified_diff(self.shown, self.abridged(), "shown", "printed", n=9)
            return "\n".join([f"$ {self.command}", *(line.rstrip() for line in changes)])
        return None


def stable_part(line):
    return VARIES.sub("#", line).split()


def steps_in(page):
    for block in BLOCK.finditer(page):
        if block["file"]:
            yield Step(f"printf %s {shlex.quote(block['text'])} > {block['file']}", [])
        elif block["kind"] == "console":
            for found in COMMAND.finditer(page, *block.span("text")):
                yield Step(found["line"], found["shown"].splitlines(), found.span("shown"))


def run(steps, folder, mqtt_port=MQTT_PORT):
    """Fill in each step's outcome, up to the first whose exit status is wrong."""
    with TemporaryDirectory() as logs:
        script = ["set -o pipefail"]
        for number, step in enumerate(steps):
            log = shlex.quote(f"{logs}/{number}")
            script += [
                f"{{ {step.command.replace(MQTT_PORT, mqtt_port)}\n}} >{log}.out 2>{log}.err",
                f"status=$?; echo $status >{log}.status",
                f"[ $status {'!=' if step.should_fail else '='} 0 ] || exit",
            ]
        _run_script("\n".join(script), folder)
        for number, step in enumerate(steps):
            if (out := Path(logs, f"{number}.out")).exists():
                step.stderr = out.with_suffix(".err").read_text()
                errors = re.findall(r"^error:.*", step.stderr, re.MULTILINE)
                text = out.read_text().strip("\n").replace(f":{mqtt_port}", f":{MQTT_PORT}")
                step.printed = [line.rstrip() for line in text.splitlines()] + errors
            if (status := out.with_suffix(".status")).exists():
                step.status = int(status.read_text())


def _run_script(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    shell = subprocess.Popen(
        ["bash", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path, "COLUMNS": "80", "TZ": "UTC"},
        stdin=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        with suppress(subprocess.TimeoutExpired):
            shell.wait(LIMIT_SECONDS)
    finally:
        with suppress(ProcessLookupError):  # with whatever it left in the background
            os.killpg(shell.pid, signal.SIGKILL)
        shell.wait()


def updated(page, steps):
    for step in reversed(steps):
        if step.span and step.ended_well:
            start, end = step.span
            page = page[:start] + "".join(f"{line}\n" for line in step.abridged()) + page[end:]
    return page


def follow(names, folder, mqtt_port, update):
    """The problems of these pages, followed one after another in `folder`."""
    folder.mkdir(parents=True)
    problems = []
    for name in names:
        page = (PAGES / name).read_text()
        steps = list(steps_in(page))
        assert steps, f"{name} has no commands"
        run(steps, folder, mqtt_port)
        if update:
            (PAGES / name).write_text(updated(page, steps))
        for step in steps:
            if not (update and step.ended_well) and (problem := step.problem()):
                problems.append(f"{name}: {problem}")
            if not step.ended_well:
                return problems
        print(f"{name}: ran {len(steps)} steps", flush=True)
    return problems


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sittings", nargs="*", help=f"{' or '.join(SITTINGS)} (default: both)")
    parser.add_argument("--update", action="store_true", help="write the output into the pages")
    parser.add_argument("--keep", metavar="DIR", type=Path, help="work in this folder, and keep it")
    args = parser.parse_args()
    with TemporaryDirectory() as scratch, ThreadPoolExecutor() as pool:
        broker = Mosquitto(Path(scratch)).start()
        try:
            folder, port = args.keep or Path(scratch), str(broker.port)
            jobs = [
                pool.submit(follow, SITTINGS[name], folder / name, port, args.update)
                for name in args.sittings or SITTINGS
            ]
            problems = [problem for job in jobs for problem in job.result()]
        finally:
            broker.stop()
    sys.exit("\n\n".join(problems) or 0)


if __name__ == "__main__":
    main()
