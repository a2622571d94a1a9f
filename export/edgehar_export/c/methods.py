"""Methods as tables."""

from dataclasses import dataclass
from functools import singledispatch

from edgehar.classifiers import CERTAIN
from edgehar.errors import InputError
from edgehar.methods.stream import Framed
from edgehar.methods.window import Window
from edgehar.methods.wmarm import Wmarm
from edgehar_export.c.classifiers import add_classifier
from edgehar_export.c.source import Tables, Value, check_limit

MOST_WMARM_FRAMES = 32  # keeps the products of its smoothing within 32 bits


@dataclass(frozen=True)
class CMethod:
    fields: Value  # an ehar_method
    memory_words: int
    scratch_words: int
    feature_words: int = 0  # if it makes its own from the descriptions, which are not pooled
    frames: int | None = None  # in the history, if it needs fewer than the float twin


@singledispatch
def add_method(method: Framed, tables: Tables) -> CMethod:
    """Add its tables. Each method that has a kernel registers here."""
    raise InputError("this method has no C runtime; train with another --method")


@add_method.register
def _add_window(method: Window, tables: Tables) -> CMethod:
    classifier = add_classifier(method.classifier, tables, "classifier")
    pointer = tables.rows("ehar_classifier", "classifiers", [classifier.fields])
    return CMethod(["ehar_window_decide", pointer], method.classes, classifier.scratch_words)


@add_method.register
def _add_wmarm(method: Wmarm, tables: Tables) -> CMethod:
    frames = method.frames
    check_limit("the count of WMARM's frames", frames, MOST_WMARM_FRAMES, "shorten --window")
    added = [add_classifier(c, tables, f"classifier{i}") for i, c in enumerate(method.classifiers)]
    pointer = tables.struct(
        "ehar_wmarm",
        "wmarm",
        classifiers=tables.rows("ehar_classifier", "classifiers", [c.fields for c in added]),
        mu=round(method.mu * CERTAIN),
        smoothing=round(method.smoothing * CERTAIN),
        classifier_count=len(added),
    )
    memory = frames * frames + frames * (method.classes + 1) + frames
    tables.check_words(memory, "EHAR_WMARM_WORDS", frames, method.classes)
    return CMethod(["ehar_wmarm_decide", pointer], memory, max(c.scratch_words for c in added))
