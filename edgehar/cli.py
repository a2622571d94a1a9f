"""The `edgehar` command.

A subcommand is a module in the entry-point group `edgehar.commands`. Its docstring is its help;
it has `add_arguments(parser)`, and `run(args)`, which returns the exit status.
"""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib.metadata import entry_points, version
from typing import NoReturn

from edgehar.errors import InputError
from edgehar.extras import EXTRA_OF_MODULE, missing_extra
from edgehar.progress import log
from edgehar.text import printable

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


class _OneLine(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        kind = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        return kind + printable(record.getMessage())


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="edgehar",
        description="Activity recognition for wearables, from IMU recordings to fixed-point C.",
        epilog="Start with 'edgehar demo', and run 'edgehar COMMAND --help' for a command's "
        "options. The exit status is 0 for success, 1 if a check failed, and 2 for bad "
        "input.",
    )
    parser.add_argument("--version", action="version", version=f"edgehar {version('edgehar')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    commands = list(entry_points(group="edgehar.commands"))
    named = [command for command in commands if command.name in argv[:1]]
    for command in named or commands:
        module = command.load()
        subparser = subparsers.add_parser(
            command.name,
            help=module.__doc__.splitlines()[0],
            description=module.__doc__,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new flag could break a script that abbreviates an old one
        )
        subparser.set_defaults(run=module.run)
        if named:
            module.add_arguments(subparser)
            subparser.add_argument(
                "-q",
                "--quiet",
                action="store_true",
                help="hide progress messages; warnings and errors are still shown",
            )
    return parser


def _run(argv: Sequence[str]) -> int:
    args = _parser(argv).parse_args(argv or ["--help"])
    log.setLevel(logging.WARNING if args.quiet else logging.INFO)
    try:
        status: int = args.run(args)
    except ModuleNotFoundError as error:
        module = (error.name or "").partition(".")[0]
        if module in EXTRA_OF_MODULE:
            raise missing_extra(module) from error
        raise
    sys.stdout.flush()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_OneLine())
    log.addHandler(handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        log.error("%s", error)
        return BAD_INPUT
    except BrokenPipeError:
        # Python flushes stdout again as it exits, and would complain a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error
        log.error("%s; check the path, its permissions and the free space", cause)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    finally:
        log.removeHandler(handler)
