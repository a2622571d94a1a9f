"""Train a model on labelled recordings.

The model that is saved learns from everyone. The whole training is then
repeated without a quarter of the people, to measure the accuracy on them. The
command prints the measured results, and advice on what to record next.

  edgehar train recordings/ -o model.ehar
  edgehar train recordings/ -o model.ehar --flash 8k --instructions 10k --reject 0.05
  edgehar train recordings/ -o model.ehar --count squat,press
  edgehar train hapt.zip -o model.ehar --channels acc --classes 1-6 --exclude-subjects 2,4,9
"""

import argparse
import re
from collections import defaultdict
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

from edgehar.channels import CHANNEL_SETS
from edgehar.commands import arguments
from edgehar.errors import InputError
from edgehar.extras import require_modules
from edgehar.files import check_output
from edgehar.methods import UNKNOWN
from edgehar.methods.retired import spellings
from edgehar.models.file import save_model
from edgehar.progress import log
from edgehar.recordings.recording import Recording
from edgehar.text import listing, percent, printable, table
from edgehar_host.advice import advice
from edgehar_host.budget import CPUS, Budget
from edgehar_host.evaluation.headline import DEFINITIONS, calibration_line, describe, headline_rows
from edgehar_host.methods import RECIPES
from edgehar_host.methods.recipe import Recipe
from edgehar_host.train import train
from edgehar_host.validation import ENDS
from edgehar_host.workers import workers

AUTO = "auto"
DEFAULT = next(iter(RECIPES))

COMMON_OPTIONS = (
    "--output",
    "--method",
    "--classes",
    "--channels",
    "--count",
    "--flash",
    "--ram",
    "--instructions",
    "--paths",
    "--exclude-subjects",
    "--size",
    "--reject",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "data",
        metavar="DATA",
        type=Path,
        help="the labelled recordings: a file, a folder or a zip archive",
    )
    add(
        "-o",
        "--output",
        metavar="MODEL",
        type=Path,
        required=True,
        help="the model file to write, such as model.ehar",
    )
    add(
        "--method",
        type=method_name,
        choices=[*RECIPES, *spellings.METHODS],
        metavar=f"{{{','.join(RECIPES)}}}",
        help="the recognition method (default: recurrent, or the first method that has all the "
        "settings that you give)",
    )
    add(
        "--seed",
        type=int,
        default=0,
        help="the random seed; the same data, settings and seed give the same model (default: 0)",
    )
    add(
        "--classes",
        metavar="LIST",
        action="append",
        default=[],
        help="learn only these activities, separated by commas (default: all)",
    )
    arguments.add_label_sets(
        parser, "the label set to learn, or several to learn their combination (default: label)"
    )
    add(
        "--background",
        metavar="DATA",
        type=Path,
        help="with --reject: recordings of ordinary life, labelled or not, as more examples of "
        "unknown motion. They are read with the same options as the training data",
    )
    add(
        "--channels",
        choices=CHANNEL_SETS,
        help="the sensors to use: the accelerometer alone, or with the gyroscope (default: all "
        "that every recording has)",
    )
    add(
        "--model-rate",
        metavar="HZ",
        type=int,
        help="the model's sample rate, from 10 to 200 Hz (default: the data's rate, or 50 if "
        "that is over 60)",
    )
    add(
        "--settle",
        metavar="SECONDS",
        type=float,
        help="how long a change of activity must last to count in segments, the diary, the LEDs "
        "and events, from 0 to 20. Decisions are not delayed (default: half of a short bout of "
        "each activity in the data, and at most 4)",
    )
    add(
        "--count",
        metavar="LIST",
        action="append",
        default=[],
        help="count the steps or repetitions of these activities, separated by commas. The "
        "recordings need no counts",
    )
    add(
        "--no-validation",
        action="store_true",
        help="skip validation: training is faster, but no accuracy is measured",
    )
    add(
        "--jobs",
        metavar="N",
        type=int,
        help="the number of processes for the default method's cross-validation, or -1 for every "
        "core (default: one per core, up to 12)",
    )
    add(
        "--dask",
        metavar="ADDRESS",
        help="run that cross-validation on the cluster of the Dask scheduler at this address",
    )
    limit = parser.add_argument_group(
        "budget (trains the best model whose firmware fits these limits on an emulated CPU)"
    ).add_argument
    limit(
        "--flash",
        metavar="BYTES",
        type=amount,
        help="the limit on flash for the runtime and the model, such as 8000, 8k or 8KiB",
    )
    limit(
        "--ram",
        metavar="BYTES",
        type=amount,
        help="the limit on RAM, including the stack, such as 2000, 2k or 2KiB",
    )
    limit(
        "--instructions",
        metavar="N",
        type=amount,
        help="the limit on the mean number of instructions per decision, such as 10k",
    )
    limit(
        "--cpu",
        choices=CPUS,
        default=CPUS[0],
        help="the CPU on which the limits are measured (default: %(default)s)",
    )
    arguments.add_json(parser)
    arguments.add_reading(parser)
    _add_settings(parser)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    """Each goes under the heading of its method, unless several methods have it."""
    group = parser.add_argument_group
    own = {method: group(f"settings of --method {method}") for method in RECIPES}
    own[DEFAULT].title = f"settings of the default method, {DEFAULT}"
    shared = group("settings of several methods, which are named in brackets")
    for name, uses in _settings().items():
        method, first = next(iter(uses.items()))
        flag = dict(first.metadata)
        if len(uses) > 1:
            flag["help"] = " ".join(f"[{m}] {use.metadata['help']}." for m, use in uses.items())
        if name == "window":
            flag["type"] = seconds_or_auto
            flag["help"] = (
                f"the window length in seconds, or '{AUTO}' to choose it as 'edgehar windows' "
                f"does. {flag['help']}"
            )
        (shared if len(uses) > 1 else own[method]).add_argument(_flag(name), **flag)


def method_name(text: str) -> str:
    """Refuses before argparse does, which would offer the retired spellings too."""
    name = spellings.METHODS.get(text, text)
    if name not in RECIPES:
        raise argparse.ArgumentTypeError(f"'{text}' is not one of {listing(RECIPES)}")
    return name


def seconds_or_auto(text: str) -> float | str:
    return text if text == AUTO else float(text)


def amount(text: str) -> int:
    match = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(k|kb|kib)?", text.lower())
    if not match:
        raise ValueError(text)
    return round(float(match[1]) * {None: 1, "kib": 1024}.get(match[2], 1000))


def _settings() -> dict[str, dict[str, Field[Any]]]:
    """Each setting's name, to the methods that have it."""
    settings: dict[str, dict[str, Field[Any]]] = defaultdict(dict)
    for method, recipe in RECIPES.items():
        for setting in fields(recipe):
            settings[setting.name][method] = setting
    return settings


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _given(args: argparse.Namespace) -> dict[str, dict[str, Field[Any]]]:
    return {name: uses for name, uses in _settings().items() if getattr(args, name) is not None}


def _recipe(args: argparse.Namespace) -> Recipe:
    given = _given(args)
    able = (method for method in RECIPES if all(method in uses for uses in given.values()))
    method = args.method or next(able, DEFAULT)
    for name, uses in given.items():
        if method not in uses:
            raise InputError(f"--method {method} has no {_flag(name)}; leave that out")
    if args.window == AUTO:
        del given["window"]
    return RECIPES[method](**{name: getattr(args, name) for name in given})


def _warn_of_implied_method(args: argparse.Namespace, method: str) -> None:
    if not args.method and method != DEFAULT:
        log.warning(
            "trained --method %s, the first method with these settings, because the default has "
            "no %s; give --method to choose",
            method,
            listing(_flag(name) for name, uses in _given(args).items() if DEFAULT not in uses),
        )


def _background(args: argparse.Namespace) -> list[Recording]:
    """The flags that choose among the training data's files, people and labels do not apply."""
    everything: dict[str, Any] = {
        "subjects": [],
        "exclude_subjects": [],
        "labels": None,
        "paths": None,
    }
    flags = argparse.Namespace(**vars(args) | everything)
    return arguments.read(flags, args.background) if args.background else []


def run(args: argparse.Namespace) -> int:
    recipe = _recipe(args)
    check_output(args.output, args.data)
    require_modules("host", "sklearn", "scipy", "threadpoolctl", "joblib", "jax", "optax")
    limits = {name: getattr(args, name) for name in ("flash", "ram", "instructions")}
    budget = None if set(limits.values()) == {None} else Budget(**limits, cpu=args.cpu)
    if budget:
        require_modules("firmware", "jinja2", "ziglang", "unicorn", "elftools")
    with workers(args.jobs, args.dask):
        model = train(
            arguments.read(args, args.data, channels=args.channels),
            recipe,
            classes=args.classes,
            label_sets=args.label_set,
            background=_background(args),
            auto_window=args.window == AUTO,
            channels=args.channels,
            rate=args.model_rate,
            budget=budget,
            settle=args.settle,
            count=args.count,
            seed=args.seed,
            validate=not args.no_validation,
        )
    save_model(model, args.output)
    _warn_of_implied_method(args, recipe.method.name)  # only now, so that a refusal is one line
    if args.json:
        shown = ("classes", "rate", "channels", "seed", "settings", "training", "validation")
        result = {"model": str(args.output)} | {name: getattr(model, name) for name in shown}
        arguments.print_json(result | {"advice": advice(model)})
        return 0
    print(printable(f"{args.output}: {describe(model)}"))
    if times := model.training.get("settle_seconds"):
        span = " to ".join(
            f"{time:g}" for time in sorted({min(times.values()), max(times.values())})
        )
        print(f"A change of activity begins a bout once it has lasted {span} s (see --settle).")
    for name, how in model.training.get("counted", {}).items():
        print(
            printable(f"It counts {how['counts']} of {name}, about one in {how['period']:.2g} s.")
        )
    if cost := model.training.get("cost"):
        print(
            f"On an emulated {args.cpu}: {cost['flash']:,} bytes of flash, {cost['ram']:,} bytes "
            f"of RAM, {cost['instructions']:,.0f} instructions per decision"
        )
    if (caught := model.training.get("distorted_caught")) is not None:
        print(f"It answers '{UNKNOWN}' to {percent(caught)} of distorted copies of its activities")
    if found := model.validation:
        if found["split"] == ENDS:
            print(
                "Validated on the end of each labelled period. This is too optimistic,\nbecause "
                "the model was trained on the rest of the same periods:"
            )
        else:
            print(printable(f"Validated by {found['split']}, on {listing(found['held_out'])}:"))
        print(table(headline_rows(found)))
        print(f"\n{DEFINITIONS}\n{calibration_line(found)}")
    if steps := advice(model):
        print("\nWhat to do next:", *(f"- {printable(step)}" for step in steps), sep="\n")
    return 0
