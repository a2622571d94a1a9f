"""TFLite networks, run by LiteRT or, where that has no wheel, by tflite-runtime."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from edgehar.arrays import Floats
from edgehar.errors import InputError, require
from edgehar.extras import install_command
from edgehar.parts import stored_as

OUTPUT = "probabilities"


@stored_as("tflite")
@dataclass(frozen=True, eq=False)
class LiteNetwork:
    """One network, converted twice. The figures compare each with Keras, on training examples."""

    float32: bytes
    int8: bytes | None
    float32_error: float  # the largest, in a probability
    int8_agreement: float | None  # the share of equal decisions

    def __post_init__(self) -> None:
        contents = (self.float32, self.int8 or self.float32)
        require(all(content[4:8] == b"TFL3" for content in contents), "TFLite models")


class Runner:
    """Runs a float or an int8 network on float rows. One thread at a time may use it."""

    def __init__(self, content: bytes) -> None:
        self._interpreter = _interpreter(content)
        self._interpreter.allocate_tensors()
        # Only the signature keeps the inputs' names: conversion shuffles their order.
        signature = self._interpreter.get_signature_runner()
        self.inputs: dict[str, dict[str, Any]] = signature.get_input_details()
        self.output: dict[str, Any] = signature.get_output_details()[OUTPUT]

    def __call__(self, rows: Mapping[str, Floats]) -> Floats:
        """A row at a time, so that no answer depends on what it was batched with."""
        interpreter, outputs = self._interpreter, []
        indexes = [tensor["index"] for tensor in self.inputs.values()]
        columns = [_encoded(rows[name], tensor) for name, tensor in self.inputs.items()]
        for row in zip(*columns, strict=True):
            for index, values in zip(indexes, row, strict=True):
                interpreter.set_tensor(index, values[None])
            interpreter.invoke()
            outputs.append(interpreter.get_tensor(self.output["index"])[0])
        scale, zero = self.output["quantization"]
        return (np.array(outputs, np.float64) - zero) * (scale or 1)


def _encoded(values: Floats, tensor: Mapping[str, Any]) -> Any:
    scale, zero = tensor["quantization"]
    if scale:
        values = np.clip(np.rint(values / scale) + zero, -128, 127)
    return np.ascontiguousarray(values, tensor["dtype"])


def _interpreter(content: bytes) -> Any:
    library = interpreter_library()
    # The default delegate gains nothing on networks this small, and announces itself on stderr.
    plain = library.OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES
    return library.Interpreter(
        model_content=content, num_threads=1, experimental_op_resolver_type=plain
    )


def interpreter_library() -> Any:
    try:
        return import_module("ai_edge_litert.interpreter")
    except ImportError:
        pass
    if int(np.__version__.partition(".")[0]) < 2:  # tflite-runtime crashes under numpy 2
        try:
            return import_module("tflite_runtime.interpreter")
        except ImportError:
            pass
    raise InputError(
        "a hierarchical model needs a TFLite interpreter (LiteRT, or tflite-runtime with numpy "
        f"1) and none is installed; run: {install_command('pi')}"
    )
