"""A gated recurrent network. The fixed-point twin is firmware/runtime/ehar_recurrent.c."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from edgehar.arrays import Floats
from edgehar.classifiers.network import INPUT_LIMIT, standardise
from edgehar.errors import require
from edgehar.parts import stored_as

# Every unit takes at least this share of its candidate, so that none can hold a value for good.
LEAST_UPDATE = 1 / 64


@stored_as("layer")
@dataclass(frozen=True, eq=False)
class Layer:
    weights: Floats  # (inputs, outputs)
    bias: Floats

    def __post_init__(self) -> None:
        require(self.weights.shape[1:] == self.bias.shape, "a bias for each output")


@stored_as("gru")
@dataclass(frozen=True, eq=False)
class Gru:
    """Features become an embedding, through `dense` if there is one. Gated units then give logits.

    `gates` gives each unit's update gate, then each one's reset gate. Its rows, and those of
    `candidate`, are first for the embedding and then for the state.
    """

    gates_a_unit: ClassVar[int] = 2

    mean: Floats
    deviation: Floats
    dense: Layer | None
    gates: Layer
    candidate: Layer
    output: Layer

    def __post_init__(self) -> None:
        require(self.mean.shape == self.deviation.shape, "a deviation for each mean")
        require((self.deviation > 0).all(), "positive deviations")
        rows = self.width + self.units
        require(
            (self.dense is None or len(self.dense.weights) == len(self.mean))
            and self.gates.weights.shape == (rows, self.gates_a_unit * self.units)
            and self.candidate.weights.shape == (rows, self.units),
            "layers that fit together",
        )

    @property
    def width(self) -> int:
        """The length of an embedding."""
        return len(self.dense.bias if self.dense else self.mean)

    @property
    def units(self) -> int:
        return len(self.output.weights)

    @property
    def outputs(self) -> int:
        return len(self.output.bias)

    def embed(self, features: Floats) -> Floats:
        """(..., features) to (..., width)."""
        values = standardise(features, self.mean, self.deviation)
        if self.dense is None:
            return values
        return np.clip(values @ self.dense.weights + self.dense.bias, 0, INPUT_LIMIT)

    def run(self, embeddings: Floats, state: Floats | None = None) -> tuple[Floats, Floats]:
        """(time, ..., width) to (time, ..., logits), and the state to go on from."""
        layers = (self.gates, self.candidate)
        drives = [embeddings @ layer.weights[: self.width] + layer.bias for layer in layers]
        feedback = [layer.weights[self.width :] for layer in layers]
        states = np.empty((*embeddings.shape[:-1], self.units))
        newest: Floats = np.zeros(states.shape[1:]) if state is None else state
        for time, drive in enumerate(zip(*drives, strict=True)):
            states[time] = newest = step(newest, drive, feedback)
        return states @ self.output.weights + self.output.bias, newest


@stored_as("update_gated")
@dataclass(frozen=True, eq=False)
class UpdateGated(Gru):
    """Its units have no reset gate (Collins et al. 2017), so the same work buys more of them."""

    gates_a_unit: ClassVar[int] = 1


def step(state: Any, drives: Any, feedback: Any) -> Any:
    """The next state. Training runs this on JAX's arrays, so it uses operators alone.

    `drives` is what the embedding adds to the gates and to the candidate, and `feedback` the
    weights of the state in each.
    """
    units = state.shape[-1]
    gates = (1 + _squash((drives[0] + state @ feedback[0]) / 2)) / 2
    seen = gates[..., units:] * state if gates.shape[-1] > units else state
    candidate = _squash(drives[1] + seen @ feedback[1])
    update = LEAST_UPDATE + (1 - LEAST_UPDATE) * gates[..., :units]
    return state + update * (candidate - state)


def _squash(values: Any) -> Any:
    """Shaped like tanh, but made of two parabolas, which fixed point follows with no table."""
    half = (values / 2).clip(-1, 1)
    return half * (2 - abs(half))
