"""Forests from scikit-learn, as emlearn and micromlgen run them."""

from dataclasses import dataclass
from typing import Any

import emlearn
import micromlgen
import numpy as np
from emlearn.trees import quantize_probabilities_into_byte
from sklearn.ensemble import RandomForestClassifier

from edgehar.arrays import Floats, Ints

MOST_ROWS = 8_000  # that each tree draws, for each unit of effort
# Roughly, and only to rank candidates: a step down a tree, adding a score, and a split's bytes.
STEP_INSTRUCTIONS, SCORE_INSTRUCTIONS, SPLIT_BYTES = 5, 5, 8


@dataclass(frozen=True)
class Forest:
    """With `leaf_bits` 0 each tree casts one vote. micromlgen tells only the winner."""

    trees: int
    leaves: int  # in each tree
    leaf_bits: int = 0
    tool: str = "emlearn"

    @property
    def family(self) -> str:
        return f"{self.tool} forest"

    def __str__(self) -> str:
        bits = f", {self.leaf_bits}-bit" if self.leaf_bits else ""
        return f"{self.trees} x {self.leaves} leaves{bits}"

    def fit(self, inputs: Floats, codes: Ints, weights: Floats, effort: int = 1) -> Any:
        """A forest of fewer trees, but more than one, is the first trees of this one."""
        count, alone = inputs.shape[1], self.trees == 1
        return RandomForestClassifier(
            self.trees,
            max_leaf_nodes=self.leaves,
            min_samples_leaf=5,
            max_features=count if alone else min(count, round(1.5 * count**0.5)),
            max_samples=min(len(codes), MOST_ROWS * effort * (2 if alone else 1)),
            random_state=0,
        ).fit(inputs, codes, weights)

    def importance(self, fitted: Any) -> Floats:
        return fitted.feature_importances_

    def scores(self, fitted: Any, inputs: Floats) -> Floats:
        rows = np.ascontiguousarray(inputs, np.float32)
        trees = self._trees(fitted)
        total: Floats = np.sum([self._leaves(t)[t.apply(rows)] for t in trees], axis=0)
        if self.tool == "micromlgen":
            return np.eye(total.shape[1])[total.argmax(axis=1)]
        return total / self.trees

    def rough_cost(self, fitted: Any) -> tuple[float, float]:
        """Instructions and bytes."""
        trees = self._trees(fitted)
        leaves = np.concatenate([self._leaves(t)[t.children_left < 0] for t in trees])
        scores = leaves.shape[1] if self.leaf_bits else 1
        steps = sum(t.n_node_samples[1:].sum() / t.n_node_samples[0] for t in trees)
        return (
            STEP_INSTRUCTIONS * steps + SCORE_INSTRUCTIONS * scores * self.trees,
            SPLIT_BYTES * (len(leaves) - self.trees) + scores * len(np.unique(leaves, axis=0)),
        )

    def sources(self, fitted: Any) -> list[str]:
        """Each way in which the tool can write it, with the definitions that glue.c needs."""
        if self.tool == "micromlgen":
            code = micromlgen.port(fitted).replace("#include <cstdarg>", "")
            return [code.replace("#pragma once", "") + _MICROMLGEN]
        converted = emlearn.convert(fitted, dtype="int16_t", leaf_bits=self.leaf_bits)
        sources = []
        for converted.method in ("inline", "loadable"):
            code = converted.save(name="forest")
            in_flash = code.replace("\nEmlTrees forest", "\nstatic const EmlTrees forest")
            sources.append(in_flash + _EMLEARN)
        return sources

    def _trees(self, fitted: Any) -> list[Any]:
        return [tree.tree_ for tree in fitted.estimators_[: self.trees]]

    def _leaves(self, tree: Any) -> Floats:
        shares = tree.value[:, 0]
        if self.leaf_bits:
            return quantize_probabilities_into_byte(shares, self.leaf_bits) / np.float32(255)
        return np.eye(shares.shape[1], dtype=np.float32)[shares.argmax(axis=1)]


_EMLEARN = """
typedef int16_t rival_input;
static const float *rival_scores(rival_input *x, float *scores)
{
    forest_predict_proba(x, INPUTS, scores, CLASSES);
    return scores;
}
"""
_MICROMLGEN = """
typedef float rival_input;
static const float *rival_scores(rival_input *x, float *scores)
{
    const int answer = Eloquent::ML::Port::RandomForest().predict(x);
    for (int i = 0; i < CLASSES; i++) {
        scores[i] = i == answer;
    }
    return scores;
}
"""
