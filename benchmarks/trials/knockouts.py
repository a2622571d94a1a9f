"""Firmware that is broken on purpose, in one table, setting or stage at a time.

The parts are found by reading the C, so a new one is tried without being listed. One native program
holds every fault, and an environment variable picks one, because a build for each would be slow.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

from edgehar import Model, Recording
from edgehar.arrays import Floats
from edgehar.methods import Verdict
from edgehar.recordings.resampler import resample
from edgehar_export.c.folder import build, source_files
from edgehar_export.compilers import host_compiler
from edgehar_export.firmware import HARNESS
from edgehar_hil.checks import Limits
from edgehar_hil.comparison import compare
from edgehar_hil.errors import TargetError
from edgehar_hil.targets import Cost, TargetOptions
from edgehar_hil.targets.native import Native

SERIOUS = 0.05  # a fault that changes more of the decisions than this must be caught
HEALTHY = "no fault"
TABLES = "activity_model.c"

TABLE = re.compile(
    r"^static const (?P<type>[\w ()]+) (?P<name>\w+)(?P<sizes>(\[\w*\])*) = \{(?P<body>.*?)\};",
    re.MULTILINE | re.DOTALL,
)
MEMBER = re.compile(r"^    \.(\w+) = (.*),$", re.MULTILINE)
FUNCTION = re.compile(r"^(\w[\w *]*?[ *])(\w+)\([^;{}#]*\)\n\{", re.MULTILINE)
QUALIFIER = re.compile(r"\b(static|inline|EHAR_\w+)\b")

PRELUDE = "extern int knocked_out;\n"
CHOOSER = """
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#define EACH(table, type) \\
    for (type *at = (type *)(table); (char *)at < (char *)(table) + sizeof(table); at++)

int knocked_out;

__attribute__((constructor)) static void knock_out(void)
{
    const struct itimerval hang = {.it_value = {.tv_usec = 100000}};

    setitimer(ITIMER_VIRTUAL, &hang, NULL);
    switch (knocked_out = atoi(getenv("KNOCK_OUT"))) {
%s
    }
}
"""


@dataclass(frozen=True)
class Outcome:
    fault: str
    changed: float  # the share of the healthy firmware's decisions
    caught: bool
    verdicts: list[Verdict] = field(repr=False)


@dataclass(frozen=True)
class Recorded:
    """A target that repeats one run, as a program with a fault need not do the same twice."""

    verdicts: list[Verdict]

    def play(self, samples: Floats) -> list[Verdict]:
        return self.verdicts

    def cost(self) -> Cost:
        return Cost()


class Breakable:
    def __init__(self, model: Model, scratch: Path) -> None:
        self.faults = [HEALTHY]
        self._model = model
        files = {name: text.decode() for name, text in source_files(model).items()}
        tables = files.pop(TABLES)
        files = {name: PRELUDE + FUNCTION.sub(self._skippable, t) for name, t in files.items()}
        files[TABLES] = self._damageable(tables)
        sources = {name: text.encode() for name, text in files.items()}
        program = build(sources, scratch, host_compiler(), HARNESS / "replay_native.c", "-w")
        self._target = Native(program, model, TargetOptions.timeout)

    def _skippable(self, function: re.Match[str]) -> str:
        kind = QUALIFIER.sub("", function[1]).strip()
        nothing = "" if kind == "void" else f"({kind}){{0}}"
        number = self._number(f"{function[2]}() skipped")
        return f"{function[0]} if (knocked_out == {number}) return {nothing};"

    def _damageable(self, tables: str) -> str:
        cases = [
            f"case {self._number(fault)}: {{ {statement}; }} break;"
            for table in TABLE.finditer(tables)
            for fault, statement in _damages(table)
        ]
        writable = TABLE.sub(lambda table: table[0].replace("const ", "", 1), tables)
        return writable + CHOOSER % "\n".join(cases)

    def _number(self, fault: str) -> int:
        if fault not in self.faults:  # a function may have a version for each processor
            self.faults.append(fault)
        return self.faults.index(fault)

    def play(self, fault: str, trace: Recording) -> list[Verdict]:
        _, samples = resample(trace, self._model.rate, self._model.channels)
        with patch.dict(os.environ, KNOCK_OUT=str(self.faults.index(fault))):
            return self._target.play(samples)

    def serious_faults(self, trace: Recording) -> Iterator[Outcome]:
        """Those that run to the end. `hil` fails on a crash or a hang, whatever its limits."""
        healthy = self.play(HEALTHY, trace)
        for fault in self.faults[1:]:
            try:
                broken = self.play(fault, trace)
            except TargetError:
                continue
            if (changed := _changed(healthy, broken)) > SERIOUS:
                yield Outcome(fault, changed, not passes(self._model, trace, broken), broken)


def passes(model: Model, trace: Recording, verdicts: list[Verdict], target: str = "native") -> bool:
    """Whether `hil`, with its default limits, accepts these verdicts from that target."""
    try:
        found = compare(model, [trace], target, nullcontext(Recorded(verdicts)))
    except TargetError:
        return False
    return all(check.passed for check in Limits().check(found))


def _damages(table: re.Match[str]) -> Iterator[tuple[str, str]]:
    """Each fault's name, and the C that causes it."""
    name, kind = table["name"], QUALIFIER.sub("", table["type"]).strip()
    yield f"{name} zeroed", f"memset(&{name}, 0, sizeof {name})"
    if table["sizes"]:
        yield f"{name} shifted", f"memmove({name}, {name} + 1, sizeof {name} - sizeof *{name})"
        yield f"{name} with a bit flipped", f"((char *){name})[(sizeof {name} - 1) / 2] ^= 64"
        if re.fullmatch(r"u?int\d+_t", kind):
            yield f"{name} an eighth smaller", f"EACH({name}, {kind}) *at -= *at / 8"
        if table["type"].startswith("EHAR_FOUR_ROWS"):
            yield from _layer_damages(name)
        return
    for member, value in MEMBER.findall(table["body"]):
        part = f"{name}.{member}"
        yield f"{part} zeroed", f"memset(&{part}, 0, sizeof {part})"
        if value.isdigit():
            yield f"{part} an eighth smaller", f"{part} -= ({part} + 7) / 8"


def _layer_damages(name: str) -> Iterator[tuple[str, str]]:
    for member, kind in (("bias", "int32_t"), ("weights", "int8_t"), ("shift", "uint8_t")):
        rows = f"for (size_t i = 0; i < sizeof {name} / sizeof *{name}; i++)"
        each = f"{rows} EACH({name}[i].{member}, {kind})"
        yield f"{name}.{member} zeroed", f"{each} *at = 0"
        yield f"{name}.{member} an eighth smaller", f"{each} *at -= *at / 8"


def _changed(healthy: Sequence[Verdict], broken: Sequence[Verdict]) -> float:
    kept = {(v.sample, v.activity) for v in healthy} & {(v.sample, v.activity) for v in broken}
    return 1 - len(kept) / len(healthy)
