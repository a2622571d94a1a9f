"""Fitting the convolutions with JAX, which is slow to import: import this module late."""

from collections.abc import Mapping

import jax
import jax.numpy as jnp
import numpy as np
import optax

from edgehar.arrays import Floats, Ints
from edgehar.classifiers.gru import Layer
from edgehar.methods.hierarchical.convolutions import DILATIONS, Convolutions, cell_inputs, convolve
from edgehar.progress import progress
from edgehar.recordings.recording import UNLABELLED
from edgehar_host.data.augmentation import Wearers, vary
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.splicing import Splicer
from edgehar_host.fitting.device import single_core
from edgehar_host.fitting.linear import deviations

WIDTH = 32
CELLS, SHORTEST_PIECE, CHANGES = 96, 4, 2  # in a clip, and the last two in a spliced one
SPLICED_SHARE = 0.25
TEMPO = 0.08  # the deviation of the logarithm of people's tempo
# Training takes this many steps for the root of the count of labelled cells, within limits.
STEPS_PER_ROOT, FEWEST_STEPS, MOST_STEPS = 5, 150, 1500
CLIPS_PER_STEP, BATCH = 4, 24
PEAK_RATE = 0.012

Layers = list[tuple[jax.Array, jax.Array]]

_OPTIMISER = optax.chain(
    optax.clip_by_global_norm(1.0),
    optax.contrib.muon(1.0, beta=0.9, weight_decay=0.1, consistent_rms=0.25),
)


def fit_convolutions(
    data: Dataset, cell: int, wearers: Mapping[Wearers, float], seed: int
) -> Convolutions:
    rng = np.random.default_rng(seed)
    cells = data.labelled_seconds * data.rate / cell
    steps = int(np.clip(STEPS_PER_ROOT * cells**0.5, FEWEST_STEPS, MOST_STEPS))
    samples, codes = _clips(data, cell, CLIPS_PER_STEP * steps, seed)
    kinds = rng.choice(len(wearers), len(samples), p=list(wearers.values()))
    for kind, how in enumerate(wearers):
        if (chosen := kinds == kind).any():
            samples[chosen] = vary(samples[chosen, None], data.channels, how, rng)[:, 0]
    mean = samples.mean(axis=(0, 1), dtype=float).astype(np.float32)
    deviation = deviations(samples.reshape(-1, len(mean))).astype(np.float32)
    inputs = cell_inputs((samples - mean) / deviation, cell)

    with jax.default_device(single_core()):
        layers = _initial(inputs.shape[-1], len(data.classes), rng)
        moments = _start(layers)
        for done in progress(range(steps), "Fitting"):
            rows = rng.integers(len(inputs), size=BATCH)
            rate = np.float32(PEAK_RATE * (1 + np.cos(np.pi * done / steps)) / 2)
            layers, moments = _update(layers, moments, inputs[rows], codes[rows], rate)
    fitted = (Layer(np.asarray(weights), np.asarray(bias)) for weights, bias in _shaped(layers))
    return Convolutions(cell, mean, deviation, tuple(fitted))


def _clips(data: Dataset, cell: int, count: int, seed: int) -> tuple[Floats, Ints]:
    """Real clips around labelled samples, and spliced ones, with a code for each cell."""
    rng, length = np.random.default_rng([seed, 1]), CELLS * cell
    spliced = round(SPLICED_SHARE * count)
    splicer = Splicer(data.bouts, length, SHORTEST_PIECE * cell, seed)
    joined, joined_codes = splicer.windows([CHANGES] * spliced)

    samples = np.concatenate([stream.samples for stream in data.streams])
    codes = np.concatenate([stream.codes for stream in data.streams])
    shape = (count - spliced, 1)
    offsets = np.arange(length) - rng.integers(length, size=shape)
    offsets = np.floor(offsets * np.exp(rng.normal(0, TEMPO, shape))).astype(int)
    rows = (rng.choice(np.flatnonzero(codes != UNLABELLED), shape) + offsets) % len(codes)
    middles = np.concatenate([codes[rows], joined_codes])[:, cell // 2 :: cell]
    return np.concatenate([samples[rows], joined]), middles.astype(np.int32)


def _initial(inputs: int, outputs: int, rng: np.random.Generator) -> Layers:
    counts = [3 * inputs, *[3 * WIDTH] * (len(DILATIONS) - 1)]
    arrays = [(rng.normal(0, rows**-0.5, (rows, WIDTH)), np.zeros(WIDTH)) for rows in counts]
    arrays.append((np.zeros(WIDTH * outputs), np.zeros(outputs)))  # flat: Muon is for hidden layers
    return [(jnp.asarray(w, jnp.float32), jnp.asarray(b, jnp.float32)) for w, b in arrays]


def _shaped(layers: Layers) -> Layers:
    *hidden, (weights, bias) = layers
    return [*hidden, (weights.reshape(WIDTH, -1) / 2, bias)]


def _loss(layers: Layers, inputs: jax.Array, codes: jax.Array) -> jax.Array:
    logits = convolve(inputs, _shaped(layers), jnp)
    truth = jax.nn.one_hot(codes, logits.shape[-1])  # all zeros where there is no label
    return jnp.mean(optax.softmax_cross_entropy(logits, truth))


_start = jax.jit(_OPTIMISER.init)


@jax.jit
def _update(
    layers: Layers, moments: optax.OptState, inputs: jax.Array, codes: jax.Array, rate: jax.Array
) -> tuple[Layers, optax.OptState]:
    changes, moments = _OPTIMISER.update(jax.grad(_loss)(layers, inputs, codes), moments, layers)
    return jax.tree.map(lambda old, change: old + rate * change, layers, changes), moments
