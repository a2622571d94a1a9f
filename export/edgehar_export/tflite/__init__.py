"""The folder of `export --format tflite`: the networks, and what each takes and gives."""

import json
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from edgehar.channels import UNITS
from edgehar.errors import InputError
from edgehar.files import as_path, write_folder
from edgehar.methods.hierarchical.arbitrators import Lstm, Rules
from edgehar.methods.hierarchical.inputs import IMAGE_COLUMNS, Inputs, step_of
from edgehar.methods.hierarchical.levels import CLIP, pairs
from edgehar.methods.hierarchical.lite import OUTPUT, LiteNetwork, Runner
from edgehar.methods.hierarchical.method import Hierarchical
from edgehar.models.file import model_id
from edgehar.models.model import Model, check_model

DESCRIPTION = "networks.json"


def export_tflite(model: Model, folder: str | PathLike[str], int8: bool = False) -> None:
    """Write a hierarchical model's window networks as TFLite files. TensorFlow is not needed.

    Args:
        model: A model that was trained with `HierarchicalRecipe`.
        folder: The folder to write, which is created if necessary. An earlier export in it is
            replaced, and other files are kept.
        int8: If true, write networks that are fully quantised to int8 instead of float ones.

    Example:
        >>> export_tflite(load_model("hierarchical.ehar"), "networks", int8=True)
        >>> Path("networks/coarse.tflite").exists()
        True
    """
    check_model(model)
    method = model.method
    if not isinstance(method, Hierarchical):
        raise InputError(
            f"a {method.name} model has no TFLite networks; "
            "use --format c, or train with --method hierarchical"
        )
    files, networks = {}, []
    for name, network, role in _networks(model, method):
        content = network.int8 if int8 else network.float32
        if content is None:
            raise InputError("this model holds no int8 networks; leave out --int8")
        files[f"{name}.tflite"], runner = content, Runner(content)
        networks.append(
            {
                "file": f"{name}.tflite",
                **role,
                "inputs": {name: _tensor(tensor) for name, tensor in sorted(runner.inputs.items())},
                "outputs": {OUTPUT: _tensor(runner.output)},
                "against_keras": {"equal_decisions": network.int8_agreement}
                if int8
                else {"largest_error": network.float32_error},
            }
        )
    description = json.dumps(_outline(model, method) | {"networks": networks}, indent=1)
    files[DESCRIPTION] = f"{description}\n".encode()
    files["README.md"] = Path(__file__).with_name("README.md").read_bytes()
    write_folder(as_path(folder), files, marker=DESCRIPTION)


def _networks(
    model: Model, method: Hierarchical
) -> Iterator[tuple[str, LiteNetwork, dict[str, Any]]]:
    """Files are named by number, since the classes' names are users' text."""
    for depth, level in enumerate(method.levels):
        name = f"fine{depth}" if depth else "coarse"
        if not level.paired:
            yield name, level.networks[0], {"level": depth, "classes": model.classes}
            continue
        for (a, b), network in zip(pairs(method.classes), level.networks, strict=True):
            classes = model.classes[a], model.classes[b]
            yield f"{name}_{a}_{b}", network, {"level": depth, "classes": classes}
    if isinstance(method.arbitrator, Lstm):
        yield "arbitrator", method.arbitrator.network, {"level": None, "classes": model.classes}


def _outline(model: Model, method: Hierarchical) -> dict[str, Any]:
    inputs, judge = Inputs(model.rate, model.channels, method.gravity), method.arbitrator
    levels = [
        {
            "window_samples": level.length,
            "mean": {s.branch: s.mean.tolist() for s in level.scalings},
            "deviation": {s.branch: s.deviation.tolist() for s in level.scalings},
        }
        for level in method.levels
    ]
    return {
        "id": f"{model_id(model):08x}",
        "classes": model.classes,
        "rate": model.rate,
        "channels": [{"name": c, "unit": UNITS[c], "step": step_of(c)} for c in model.channels],
        "signals": inputs.signal_names,
        "features": inputs.feature_names,
        "image_columns": list(IMAGE_COLUMNS),
        "image_sensors": list(inputs.sensors),
        "clip": CLIP,
        "threshold": method.threshold,
        "allowed_changes": judge.allowed.tolist() if isinstance(judge, Rules) else None,
        "levels": levels,
    }


def _tensor(details: Mapping[str, Any]) -> dict[str, Any]:
    scale, zero = details["quantization"]
    plain = {"shape": details["shape"].tolist(), "type": details["dtype"].__name__}
    return plain | ({"scale": scale, "zero_point": zero} if scale else {})
