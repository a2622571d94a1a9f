"""Rounding a network to the numbers that the firmware can hold."""

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.channels import Q15
from edgehar.classifiers.gru import Gru, Layer
from edgehar.classifiers.network import Network

ACTIVATION_ONE = 256  # Q8
GAIN_ONE, LARGEST_GAIN = 1024, 16384  # a 17-bit distance times the gain stays within 31 bits
LARGEST_SHIFT = 14
BASE_TWO = float(np.log2(np.e))  # the firmware's softmax raises 2, not e
_SLACK = 1e-4  # octaves; keeps a weight of exactly 127 there, whatever float32 did to it


def gains(deviation: Floats) -> Floats:
    """What turns a Q15 feature's distance from its mean into an activation."""
    return GAIN_ONE * ACTIVATION_ONE / (deviation.astype(float) * Q15)


def shifts(weights: Floats) -> Ints:
    """For each neuron, the largest power of two that keeps its weights within int8."""
    return np.clip(np.floor(_room(weights)), 0, LARGEST_SHIFT).astype(int)


def _room(weights: Floats) -> Floats:
    return np.log2(127 / np.maximum(np.abs(weights).max(axis=0), 1e-12)) + _SLACK


def rounded(network: Network) -> Network:
    """Nearly the same function, with whole gains and int8 weights. Doing it twice adds nothing."""
    weights = [layer.astype(float) for layer in network.weights]
    biases = [bias.astype(float) for bias in network.biases]
    stretch = _to_whole_gains(network.deviation)
    weights[0] *= stretch[:, None]
    # ReLU lets a hidden unit be scaled if the next layer is scaled back. Bringing its largest
    # weight to 127 wins back what a scale that is a power of two would waste.
    for layer in range(len(weights) - 1):
        factor = 2.0 ** (_room(weights[layer]) % 1 - _SLACK)
        weights[layer] *= factor
        biases[layer] *= factor
        weights[layer + 1] /= factor[:, None]
    weights[-1] *= BASE_TWO
    weights = [_to_int8(layer) for layer in weights]
    weights[-1] /= BASE_TWO
    return Network(network.mean, network.deviation * stretch, tuple(weights), tuple(biases))


def rounded_gru(network: Gru) -> Gru:
    """As `rounded`, for a recurrent network."""
    stretch = _to_whole_gains(network.deviation)

    def layer(old: Layer, *, takes_features: bool) -> Layer:
        weights = old.weights.astype(float)
        if takes_features:
            weights[: len(stretch)] *= stretch[:, None]
        return Layer(_to_int8(weights), old.bias)

    return type(network)(
        network.mean,
        network.deviation * stretch,
        layer(network.dense, takes_features=True) if network.dense else None,
        layer(network.gates, takes_features=not network.dense),
        layer(network.candidate, takes_features=not network.dense),
        Layer(_to_int8(network.output.weights * BASE_TWO) / BASE_TWO, network.output.bias),
    )


def _to_whole_gains(deviation: Floats) -> Floats:
    """What each deviation must be multiplied by."""
    ideal = gains(deviation)
    return ideal / np.clip(np.rint(ideal), 1, LARGEST_GAIN)


def _to_int8(weights: Floats) -> Floats:
    return np.rint(weights * 2.0 ** shifts(weights)) / 2.0 ** shifts(weights)
