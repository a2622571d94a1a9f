"""The default method as tables. ehar_recurrent.h describes them."""

import numpy as np

from edgehar.arrays import Floats
from edgehar.classifiers import CERTAIN
from edgehar.classifiers.gru import Layer, UpdateGated
from edgehar.classifiers.int8 import BASE_TWO, rounded_gru
from edgehar.errors import require
from edgehar.methods.recurrent import STEPS, Recurrent
from edgehar.methods.retired.novelty import Novelty
from edgehar_export.c.classifiers import MOST_OUTPUTS, add_layer, add_scaling, sums_words
from edgehar_export.c.methods import CMethod, add_method
from edgehar_export.c.source import Tables, Value, check_limit

ONE = 4096  # activations are Q12
MOST_VALUES = 124  # in a layer; keeps its sums, and the novelty's, within 32 bits
NAMED_WORDS = 5
NOVELTY_ONE, SQUARES_OCTAVES = 1024, 16


@add_method.register
def _add_recurrent(method: Recurrent, tables: Tables) -> CMethod:
    network = rounded_gru(method.network)
    features, width, units = len(network.mean), network.width, network.units
    require(features % 4 == width % 4 == units % 4 == 0, "layers in fours")
    check_limit("the size of a layer", max(features, width, units), MOST_VALUES)
    check_limit("the count of a network's outputs", network.outputs, MOST_OUTPUTS)
    tables.headers.add("ehar_recurrent.h")

    def layer(name: str, source: Layer, further_shift: int = 0) -> Value:
        return add_layer(tables, name, source.weights, source.bias, ONE, further_shift)

    # ehar_squash() takes Q14: a quarter of a gate's Q12 sum, and half of a candidate's.
    gates, candidate = network.gates, _scaled(network.candidate, 2)
    if isinstance(network, UpdateGated):
        gates, resets = _side_by_side(gates, candidate), "NULL"
    else:
        own = layer("candidate", candidate)
        resets = tables.struct("ehar_resets", "resets", apply="ehar_apply_resets", candidate=own)

    fields: dict[str, Value] = {
        "scaling": add_scaling(tables, network.mean, network.deviation),
        "resets": resets,
        "dense": layer("dense", network.dense) if network.dense else ["NULL", 0, 0],
        "gates": layer("gates", gates),
        "output": layer("output", _scaled(network.output, BASE_TWO), further_shift=4),  # to Q8
        "hold": round(method.hold * CERTAIN),
        "min_confidence": round(method.min_confidence * CERTAIN),
    }
    dense = width if network.dense else 0
    memory = STEPS + dense + 2 * units + NAMED_WORDS
    tables.check_words(memory, "EHAR_RECURRENT_WORDS", dense, units)
    if method.novelty:
        tables.check_words(1 + width, "EHAR_NOVELTY_WORDS", width)
        memory += 1 + width
        kernel = ["ehar_novelty_decide", _add_novelty(method.novelty, fields, tables)]
    else:
        kernel = ["ehar_recurrent_decide", tables.struct("ehar_recurrent", "recurrent", **fields)]
    scratch = sums_words(tables, max(dense, 2 * units, network.outputs))
    return CMethod(kernel, memory, scratch, frames=1)


def _scaled(layer: Layer, scale: float) -> Layer:
    return Layer(scale * layer.weights, scale * layer.bias)


def _side_by_side(first: Layer, second: Layer) -> Layer:
    return Layer(np.hstack([first.weights, second.weights]), np.hstack([first.bias, second.bias]))


def _add_novelty(novelty: Novelty, recurrent: Value, tables: Tables) -> str:
    def array(name: str, values: Floats) -> str:
        return tables.array("int16_t", name, np.rint(values * NOVELTY_ONE).astype(int))

    return tables.struct(
        "ehar_novelty",
        "novelty",
        recurrent=recurrent,
        centres=array("novelty_centres", novelty.centres),
        limits=array("novelty_limits", novelty.limits + SQUARES_OCTAVES),
    )
