"""A method's parts (dataclasses of numbers, arrays and other parts) to and from JSON.

The kinds and the field names are the file format: add to them, but never rename one.
"""

import io
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from edgehar.errors import require

T = TypeVar("T", bound=type)

_CLASS_OF_KIND: dict[str, type] = {}
_KIND_OF_CLASS: dict[type, str] = {}


def stored_as(kind: str) -> Callable[[T], T]:
    """Let a dataclass be a part of a model. Its module must be imported by `models/kinds.py`."""

    def register(cls: T) -> T:
        require(kind not in _CLASS_OF_KIND, f"one class of kind '{kind}'")
        _CLASS_OF_KIND[kind], _KIND_OF_CLASS[cls] = cls, kind
        return cls

    return register


class NewerFormatError(Exception):
    """Something that a later release added."""


def encode(value: Any, path: str, members: dict[str, bytes]) -> Any:
    """`value` as JSON. Arrays and TFLite models go into `members`, named by their place."""
    if isinstance(value, np.ndarray):
        stream = io.BytesIO()
        np.save(stream, np.ascontiguousarray(value), allow_pickle=False)
        members[f"{path}.npy"] = stream.getvalue()
        return {"member": f"{path}.npy"}
    if isinstance(value, bytes):
        members[f"{path}.tflite"] = value
        return {"member": f"{path}.tflite"}
    if isinstance(value, tuple):
        return [encode(item, f"{path}/{i}", members) for i, item in enumerate(value)]
    if value is None or isinstance(value, int | float | str):
        return value
    return {"kind": _KIND_OF_CLASS[type(value)]} | {
        f.name: encode(getattr(value, f.name), f"{path}/{f.name}", members) for f in fields(value)
    }


def decode(node: Any, read: Callable[[str], bytes]) -> Any:
    if isinstance(node, list):
        return tuple(decode(item, read) for item in node)
    if not isinstance(node, dict):
        return node
    if "member" in node:
        content = read(node["member"])
        if not node["member"].endswith(".npy"):
            return content
        array = np.load(io.BytesIO(content), allow_pickle=False)
        require(np.isfinite(array).all(), f"finite numbers in {node['member']}")
        return array
    if node["kind"] not in _CLASS_OF_KIND:
        raise NewerFormatError(f"it has a component of the unknown kind '{node['kind']}'")
    values = {key: decode(value, read) for key, value in node.items() if key != "kind"}
    return _CLASS_OF_KIND[node["kind"]](**values)
