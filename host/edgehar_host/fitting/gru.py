"""Fitting a gated recurrent network with JAX, which is slow to import: import this module late."""

from dataclasses import dataclass
from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import optax

from edgehar.arrays import Bools, Floats, Ints
from edgehar.classifiers.gru import Gru, Layer, UpdateGated, step
from edgehar.classifiers.network import INPUT_LIMIT, standardise
from edgehar.progress import progress
from edgehar_host.fitting.device import single_core
from edgehar_host.fitting.linear import deviations
from edgehar_host.fitting.pruning import Pruner, Savings

BATCH = 32  # clips
WARM_UP_STEPS = 20
WEIGHT_DECAY = 0.0018  # the share that a hidden layer's weights lose in a step at the peak rate
# This share of clips go on from the state that another clip left, as after hours of wear.
CARRIED = 0.3
PRUNING = (0.2, 0.55)  # the part of the training over which features are dropped, one at a time
NOISE_CLIPS = 1024  # are drawn once, as drawing for each step would cost as much as the step

Parameters = dict[str, jax.Array]

# Muon needs about half the steps that Adam does here. The rate is applied outside it, so that one
# compiled step serves a training of any length.
_OPTIMISER = optax.chain(
    optax.clip_by_global_norm(1.0),
    optax.contrib.muon(1.0, beta=0.9, adam_b2=0.99, consistent_rms=0.25),
)


@dataclass(frozen=True)
class Shape:
    features: int  # how many to keep
    dense: int  # 0 for no dense layer
    units: int
    outputs: int


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float  # at its peak
    noise: float  # on each feature, in deviations: one draw for a clip, and one for each frame

    def pace(self, done: int) -> float:
        """The share of the peak rate."""
        cosine = (1 + np.cos(np.pi * done / self.steps)) / 2
        return min(1, (done + 1) / WARM_UP_STEPS) * cosine


@dataclass(frozen=True, eq=False)
class Sequences:
    """Each array begins (clips, frames)."""

    features: Floats
    targets: Ints
    weights: Floats  # 0 where a frame has no label


def fit_gru(
    examples: Sequences, shape: Shape, savings: Savings, schedule: Schedule, seed: int
) -> tuple[Gru, Ints]:
    """The network, and the features that it kept."""
    rng, steps, noise = np.random.default_rng(seed), schedule.steps, schedule.noise
    mean = examples.features.mean(axis=(0, 1), dtype=float)
    deviation = deviations(examples.features.reshape(-1, len(mean)))
    features = standardise(examples.features, mean, deviation).astype(np.float32)
    clips, frames, count = features.shape
    jitter = noise * rng.standard_normal((NOISE_CLIPS, frames, count), np.float32)
    flat = features.reshape(-1, count)
    pruner = Pruner(flat.T @ flat / len(flat) + 2 * noise**2 * np.eye(count), savings)
    state = np.zeros((BATCH, shape.units), np.float32)

    with jax.default_device(single_core()):
        parameters = _initial(count, shape, rng)
        moments = _start(parameters)
        for done in progress(range(steps), "Fitting"):
            rows = rng.integers(clips, size=BATCH)
            batch = features[rows] + jitter[rng.integers(NOISE_CLIPS, size=BATCH)]
            batch += noise * rng.standard_normal((BATCH, 1, count), np.float32)
            arrays = (batch * pruner.kept, examples.targets[rows], examples.weights[rows])
            state = np.asarray(state) * (rng.random((BATCH, 1)) < CARRIED)
            rates = schedule.pace(done) * np.array([schedule.rate, WEIGHT_DECAY])
            parameters, moments, state = _update(
                parameters, moments, state, *(a.swapaxes(0, 1) for a in arrays), rates
            )
            pruned = np.interp((done + 1) / steps, PRUNING, (0, count - shape.features))
            while (~pruner.kept).sum() < round(pruned):
                parameters = _without_one_feature(parameters, pruner)
    return _network(parameters, pruner.kept, mean, deviation), np.flatnonzero(pruner.kept)


def _initial(features: int, shape: Shape, rng: np.random.Generator) -> Parameters:
    def weights(rows: int, columns: int, size: float) -> Floats:
        return rng.normal(0, size / np.sqrt(rows), (rows, columns))

    units = shape.units
    arrays = {
        "drive": weights(shape.dense or features, 2 * units, 0.7),
        # The update gates start at time scales from one frame to about a dozen.
        "drive_bias": np.pad(np.linspace(-2.5, 1.5, units), (0, units)),
        "gate_feedback": weights(units, units, 0.5),
        "candidate_feedback": weights(units, units, 0.5),
        "output": weights(units, shape.outputs, 1).ravel(),  # flat, as Muon is for hidden layers
        "output_bias": np.zeros(shape.outputs),
    }
    if shape.dense:
        arrays["dense"] = weights(features, shape.dense, 1)
        arrays["dense_bias"] = np.full(shape.dense, 0.1)
    return {name: jax.device_put(array.astype(np.float32)) for name, array in arrays.items()}


def _loss(
    parameters: Parameters,
    state: jax.Array,
    features: jax.Array,
    targets: jax.Array,
    weights: jax.Array,
) -> tuple[jax.Array, jax.Array]:
    """Cross-entropy over (frames, clips), and the last state. It follows `Gru.run`."""
    frames, clips, count = features.shape
    units = state.shape[1]
    below = features.reshape(-1, count)
    if "dense" in parameters:
        below = (below @ parameters["dense"] + parameters["dense_bias"]).clip(0, INPUT_LIMIT)
    drive = (below @ parameters["drive"] + parameters["drive_bias"]).reshape(frames, clips, -1)
    feedback = parameters["gate_feedback"], parameters["candidate_feedback"]

    @partial(jax.checkpoint, prevent_cse=False)  # computing again is quicker here than storing
    def advance(state: jax.Array, drives: list[jax.Array]) -> tuple[jax.Array, jax.Array]:
        state = step(state, drives, feedback)
        return state, state

    state, states = jax.lax.scan(advance, state, jnp.split(drive, 2, axis=2))
    logits = states.reshape(-1, units) @ parameters["output"].reshape(units, -1)
    truth = jax.nn.one_hot(targets.ravel(), len(parameters["output_bias"]))
    losses = optax.softmax_cross_entropy(logits + parameters["output_bias"], truth)
    return losses @ weights.ravel() / jnp.maximum(weights.sum(), 1), state


_start = jax.jit(_OPTIMISER.init)


@jax.jit
def _update(
    parameters: Parameters,
    moments: optax.OptState,
    state: jax.Array,
    features: jax.Array,
    targets: jax.Array,
    weights: jax.Array,
    rates: jax.Array,
) -> tuple[Parameters, optax.OptState, jax.Array]:
    gradients, state = jax.grad(_loss, has_aux=True)(parameters, state, features, targets, weights)
    changes, moments = _OPTIMISER.update(gradients, moments, parameters)
    rate, decay = rates
    updated = {
        name: old * (1 - decay * (old.ndim == 2)) + rate * changes[name]
        for name, old in parameters.items()
    }
    return updated, moments, state


def _without_one_feature(parameters: Parameters, pruner: Pruner) -> Parameters:
    first, influence = "drive", np.ones(1)
    if "dense" in parameters:
        first, influence = "dense", np.linalg.norm(parameters["drive"], axis=1)
    weights = pruner.drop_one(np.asarray(parameters[first]), influence)
    return parameters | {first: jax.device_put(weights)}


def _network(parameters: Parameters, kept: Bools, mean: Floats, deviation: Floats) -> Gru:
    arrays = {name: np.asarray(array, float) for name, array in parameters.items()}
    first = "dense" if "dense" in arrays else "drive"
    arrays[first] = arrays[first][kept]
    units = len(arrays["candidate_feedback"])
    feedback = np.hstack([arrays["gate_feedback"], arrays["candidate_feedback"]])
    weights = np.split(np.vstack([arrays["drive"], feedback]), 2, axis=1)
    gates, candidate = map(Layer, weights, np.split(arrays["drive_bias"], 2))
    dense = Layer(arrays["dense"], arrays["dense_bias"]) if "dense" in arrays else None
    output = Layer(arrays["output"].reshape(units, -1), arrays["output_bias"])
    return UpdateGated(mean[kept], deviation[kept], dense, gates, candidate, output)
