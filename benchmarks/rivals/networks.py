"""Dense networks from scikit-learn, as emlearn runs them: in float, on the FPU."""

import warnings
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from emlearn.net import c_generate_net_loadable
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from edgehar.arrays import Floats, Ints

LEARNING_RATES = (0.02, 0.01, 0.004, 0.001)
ROWS_AT_EACH_RATE, BATCH = 90_000, 512
MOST_PASSES = 20  # over the rows, at each rate
NOISE = 0.15  # on each input in training, in deviations
WEIGHT_DECAY = 0.1  # scikit-learn divides it by the batch
LOGIT_SCALE = 0.15  # so that the margins of smoothing suit logits as they do probabilities
PRODUCT_INSTRUCTIONS, WEIGHT_BYTES = 5, 4  # roughly, and only to rank candidates


class Layers(NamedTuple):
    """The first takes counts, as the standardising is folded into it."""

    weights: list[Floats]
    biases: list[Floats]
    deviations: Floats  # of the inputs


@dataclass(frozen=True)
class Network:
    """ReLU layers, and logits as its scores: with no softmax it needs no maths library."""

    tool: ClassVar[str] = "emlearn"
    family: ClassVar[str] = "emlearn network"

    widths: tuple[int, ...]

    def __str__(self) -> str:
        return f"{' + '.join(map(str, self.widths))} units"

    def fit(self, inputs: Floats, codes: Ints, shares: Floats, effort: int = 1) -> Layers:
        rng = np.random.default_rng(0)
        mean, deviations = inputs.mean(axis=0), inputs.std(axis=0) + 1
        standard = ((inputs - mean) / deviations).astype(np.float32)
        # The rows are drawn here, as scikit-learn's own shuffling takes a quarter of its time.
        network = MLPClassifier(self.widths, alpha=WEIGHT_DECAY, batch_size=BATCH, shuffle=False)
        network.set_params(max_iter=1, warm_start=True, random_state=0)
        count = effort * min(ROWS_AT_EACH_RATE, MOST_PASSES * len(codes))
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            for rate in LEARNING_RATES:
                rows = rng.choice(len(codes), count, p=shares / shares.sum())
                noise = NOISE * rng.standard_normal((count, len(mean)), np.float32)
                network.set_params(learning_rate_init=rate).fit(standard[rows] + noise, codes[rows])
        weights, biases = list(network.coefs_), list(network.intercepts_)
        weights[0] = weights[0] / deviations[:, None]
        biases[0] = biases[0] - mean @ weights[0]
        weights[-1], biases[-1] = LOGIT_SCALE * weights[-1], LOGIT_SCALE * biases[-1]
        return Layers(weights, biases, deviations)

    def importance(self, fitted: Layers) -> Floats:
        first, second, *_ = fitted.weights
        return ((first * np.linalg.norm(second, axis=1)) ** 2).sum(axis=1) * fitted.deviations**2

    def scores(self, fitted: Layers, inputs: Floats) -> Floats:
        for weights, bias in zip(fitted.weights[:-1], fitted.biases, strict=False):
            inputs = np.maximum(inputs @ weights + bias, 0)
        return inputs @ fitted.weights[-1] + fitted.biases[-1]

    def rough_cost(self, fitted: Layers) -> tuple[float, float]:
        """Instructions and bytes."""
        count = sum(array.size for array in fitted.weights + fitted.biases)
        return PRODUCT_INSTRUCTIONS * count, WEIGHT_BYTES * count

    def sources(self, fitted: Layers) -> list[str]:
        """Only the loadable form: emlearn 0.23 fails to write a network inline."""
        activations = ["relu"] * len(self.widths) + ["identity"]
        code = c_generate_net_loadable(activations, fitted.weights, fitted.biases, "net")
        in_flash = code.replace("static EmlNet net", "static const EmlNet net")
        return [_NO_MATHS + in_flash + _SCORES]


_NO_MATHS = """
#include <math.h>
#define expf(x) 0.0f
#define logf(x) 0.0f
#define tanhf(x) 0.0f
"""
_SCORES = """
typedef float rival_input;
static const float *rival_scores(rival_input *x, float *scores)
{
    eml_net_infer((EmlNet *)&net, x, INPUTS);
    return net_buf2;
}
"""
