"""A stored classifier back as scikit-learn's estimator, which is all that micromlgen reads."""

from typing import Any

import numpy as np

from edgehar.classifiers import Classifier
from edgehar.classifiers.forest import Forest
from edgehar.classifiers.network import Network
from edgehar.errors import InputError

CURE = "train with --classifier tree or forest, or export with --format arduino"


def to_estimator(classifier: Classifier, features: int) -> Any:
    """A logistic regression takes its features standardised."""
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.linear_model import LogisticRegression

    if isinstance(classifier, Forest):
        trees = [_tree(classifier, root, features) for root in classifier.roots.tolist()]
        if len(trees) == 1:
            return trees[0]
        forest = RandomForestClassifier(len(trees))
        return _fitted(forest, classifier.outputs, features, estimators_=trees)
    if not isinstance(classifier, Network) or len(classifier.weights) > 1:
        raise InputError(f"micromlgen cannot write a {type(classifier).__name__.lower()}; {CURE}")
    if classifier.outputs == 2:
        raise InputError(
            f"micromlgen swaps the answers of a logistic regression with two classes; {CURE}"
        )
    weights, bias = classifier.weights[0].T.astype(float), classifier.biases[0].astype(float)
    return _fitted(LogisticRegression(), len(bias), features, coef_=weights, intercept_=bias)


def _tree(forest: Forest, root: int, features: int) -> Any:
    from sklearn.tree import DecisionTreeClassifier
    from sklearn.tree._tree import NODE_DTYPE, TREE_LEAF, Tree

    links, depths = [root], [0]
    for index, link in enumerate(links):  # breadth first: the list grows as it is read
        if link >= 0:
            links += forest.children[link].tolist()
            depths += 2 * [depths[index] + 1]
    link_of = np.array(links)
    is_split = link_of >= 0
    nodes = np.zeros(len(links), NODE_DTYPE)
    nodes["left_child"] = np.where(is_split, 2 * is_split.cumsum() - 1, TREE_LEAF)
    nodes["right_child"] = np.where(is_split, 2 * is_split.cumsum(), TREE_LEAF)
    nodes["feature"][is_split] = forest.feature[link_of[is_split]]
    nodes["threshold"][is_split] = forest.threshold[link_of[is_split]]
    values = np.zeros((len(links), 1, forest.outputs))
    values[~is_split, 0] = forest.leaves[~link_of[~is_split]]
    tree = Tree(features, np.array([forest.outputs], np.intp), 1)
    tree.__setstate__(
        {"max_depth": max(depths), "node_count": len(links), "nodes": nodes, "values": values}
    )
    return _fitted(DecisionTreeClassifier(), forest.outputs, features, tree_=tree)


def _fitted(estimator: Any, classes: int, features: int, **learned: Any) -> Any:
    shape = {"n_classes_": classes, "n_features_in_": features, "n_outputs_": 1}
    vars(estimator).update(learned, classes_=np.arange(classes), **shape)
    return estimator
