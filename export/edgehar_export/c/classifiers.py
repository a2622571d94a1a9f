"""Classifiers as tables. ehar_tables.h describes each format."""

from dataclasses import dataclass
from functools import singledispatch

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.channels import Q15
from edgehar.classifiers import Classifier, int8
from edgehar.classifiers.forest import Forest
from edgehar.classifiers.int8 import ACTIVATION_ONE, BASE_TWO, gains, rounded
from edgehar.classifiers.nearest import Nearest
from edgehar.classifiers.network import Network
from edgehar.errors import InputError
from edgehar_export.c.source import Tables, Value, check_limit, check_range

# These keep a neuron's sum within 32 bits. Standardised features are 16 times smaller.
MOST_FEATURES, MOST_HIDDEN, LARGEST_BIAS = 4096, 256, 2**30
LARGEST_WEIGHT = 127
HALF_GAIN_STEP = 512  # rounds a product with a Q10 gain
MOST_OUTPUTS = 64
LEAF_WHOLE = 250
MOST_TREES = 128  # their leaves' shares are summed in 16 bits
MOST_LINKS = 32767


@dataclass(frozen=True)
class CClassifier:
    fields: Value  # an ehar_classifier
    scratch_words: int


@singledispatch
def add_classifier(classifier: Classifier, tables: Tables, name: str) -> CClassifier:
    """Add its tables under `name`. Each kind of classifier that has a kernel registers here."""
    raise InputError(
        "this classifier runs on the host alone; train with --classifier network, logistic or tree"
    )


@add_classifier.register
def _refuse_nearest(classifier: Nearest, tables: Tables, name: str) -> CClassifier:
    raise InputError(
        "nearest neighbour keeps all its training data, so it runs on the host alone; "
        "train with --classifier network, logistic or tree"
    )


@add_classifier.register
def _add_network(network: Network, tables: Tables, name: str) -> CClassifier:
    check_limit("the count of a network's outputs", network.outputs, MOST_OUTPUTS)
    network = rounded(network)
    weights = [*network.weights[:-1], network.weights[-1] * BASE_TWO]
    biases = [*network.biases[:-1], network.biases[-1] * BASE_TWO]

    layers: list[Value] = []
    for index, (matrix, bias) in enumerate(zip(weights, biases, strict=True)):
        check_limit(
            "the count of a layer's inputs", len(matrix), MOST_HIDDEN if index else MOST_FEATURES
        )
        layers.append(add_layer(tables, f"{name}_layer{index}", matrix, bias))
    width = max(len(matrix) + -len(matrix) % 4 for matrix in weights)
    mean, gain = _standardisation(network.mean, network.deviation)
    pointer = tables.struct(
        "ehar_network",
        name,
        gain=tables.array("int16_t", f"{name}_gain", gain),
        offset=tables.array("int32_t", f"{name}_offset", HALF_GAIN_STEP - mean * gain),
        layers=tables.rows("ehar_layer", f"{name}_layers", layers),
        features=len(network.mean),
        width=width,
        depth=len(layers),
    )
    sums = sums_words(tables, max(len(bias) for bias in biases))
    return CClassifier(["ehar_network_classify", pointer], width + sums)


def _standardisation(mean: Floats, deviation: Floats) -> tuple[Ints, Ints]:
    return np.rint(mean * Q15).astype(int), np.rint(gains(deviation)).astype(int)


def add_scaling(tables: Tables, mean: Floats, deviation: Floats) -> str:
    """An ehar_scaling for each feature."""
    pairs = np.column_stack(_standardisation(mean, deviation))
    check_range("int16_t", "the features' scaling", pairs)
    return tables.rows("ehar_scaling", "scaling", pairs.tolist())


def sums_words(tables: Tables, outputs: int) -> int:
    """The scratch that ehar_dot() needs for a layer of so many outputs."""
    words = 2 * (outputs + -outputs % 4)
    tables.check_words(words, "EHAR_SUMS_WORDS", outputs)
    return words


def add_layer(
    tables: Tables,
    name: str,
    weights: Floats,
    bias: Floats,
    one: int = ACTIVATION_ONE,
    further_shift: int = 0,
) -> Value:
    """An ehar_layer for inputs in which `one` stands for 1. `further_shift` scales its outputs."""
    rows, offsets, shifts = quantise_layer(weights, bias, one, further_shift)
    check_limit("a layer's largest weight", int(np.abs(rows).max()), LARGEST_WEIGHT)
    check_limit("a layer's largest bias", int(np.abs(offsets).max()), LARGEST_BIAS)
    inputs = rows.size // len(shifts)
    fours = [part.reshape(len(shifts) // 4, -1).tolist() for part in (offsets, rows, shifts)]
    pointer = tables.records(f"EHAR_FOUR_ROWS({inputs})", name, list(zip(*fours, strict=True)))
    return [pointer, inputs, len(bias)]


def quantise_layer(
    weights: Floats, bias: Floats, one: int = ACTIVATION_ONE, further_shift: int = 0
) -> tuple[Ints, Ints, Ints]:
    """The int8 weights as `ehar_dot` takes them, and each row's bias and shift.

    A row's scale is a power of two, so that a shift undoes it and nothing needs 64 bits.
    """
    weights = np.pad(weights, [(0, -size % 4) for size in weights.shape])
    bias = np.pad(bias, (0, -len(bias) % 4))
    shifts = int8.shifts(weights)
    rows = np.rint(weights * 2.0**shifts).astype(int).T
    blocks = rows.reshape(len(rows) // 4, 4, -1, 4).swapaxes(1, 2)
    interleaved = blocks[..., [0, 2, 1, 3]].ravel()
    offsets = np.rint(bias * one * 2.0**shifts).astype(np.int64)
    shifts += further_shift
    return interleaved, offsets + 2**shifts // 2, shifts


@add_classifier.register
def _add_forest(forest: Forest, tables: Tables, name: str) -> CClassifier:
    cure = "use --classifier network"
    check_limit("the count of a forest's trees", len(forest.roots), MOST_TREES, cure)
    check_limit("the count of a forest's splits", len(forest.feature), MOST_LINKS, cure)
    check_limit("the count of a forest's distinct leaves", len(forest.leaves), MOST_LINKS, cure)
    thresholds = np.clip(np.floor(forest.threshold * Q15), -Q15, Q15 - 1).astype(int)
    columns = (forest.feature.tolist(), thresholds.tolist(), forest.children.tolist())
    splits = list(zip(*columns, strict=True))
    shares = np.rint(forest.leaves * LEAF_WHOLE).astype(int)
    pointer = tables.struct(
        "ehar_forest",
        name,
        roots=tables.array("int16_t", f"{name}_roots", forest.roots),
        splits=tables.rows("ehar_split", f"{name}_splits", splits) if splits else "NULL",
        leaves=tables.array("uint8_t", f"{name}_leaves", shares),
        trees=len(forest.roots),
        outputs=forest.outputs,
    )
    return CClassifier(["ehar_forest_classify", pointer], 0)
