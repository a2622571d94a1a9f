"""The folder: micromlgen's class, and our feature code to feed it."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from edgehar.arrays import Floats
from edgehar.channels import Q15
from edgehar.classifiers.forest import Forest
from edgehar.classifiers.network import INPUT_LIMIT, Network
from edgehar.errors import InputError
from edgehar.extras import require_modules
from edgehar.files import check_folder, write_folder
from edgehar.methods.window import Window
from edgehar.models.model import Model
from edgehar.progress import log
from edgehar_export.c.folder import source_files
from edgehar_export.c.fourier import scale_fourier
from edgehar_export.c.model import render
from edgehar_export.c.source import string_literal
from edgehar_export.micromlgen.check import check_port
from edgehar_export.micromlgen.estimators import to_estimator

MARKER = "activity_features.h"
CLASS_NAMES = {"DecisionTreeClassifier": "DecisionTree", "RandomForestClassifier": "RandomForest"}


def export_micromlgen(model: Model, folder: str | PathLike[str]) -> None:
    """Write a window model's classifier as micromlgen does, if that code proves right."""
    method = model.method
    if not isinstance(method, Window):
        raise InputError(
            f"micromlgen can export only a single classifier, and this is a {method.name} model; "
            "train with --method window, or export with --format arduino"
        )
    require_modules("firmware", "micromlgen")
    require_modules("host", "sklearn")
    scaled = scale_fourier(method)  # the classifier must take the features that the C gives
    assert isinstance(scaled, Window)
    classifier = scaled.classifier
    silence = np.zeros((1, method.frames, method.frame_length, len(model.channels)))
    count = method.features.pool(method.features.describe(silence)).shape[1]
    estimator = to_estimator(classifier, count)
    name = CLASS_NAMES.get(type(estimator).__name__, type(estimator).__name__)

    values: dict[str, Any] = {"model": model, "class_name": name, "count": count, "scaling": None}
    if isinstance(classifier, Network):
        mean, deviation = (_floats(Q15 * a) for a in (classifier.mean, classifier.deviation))
        values["scaling"] = {"mean": mean, "deviation": deviation, "limit": INPUT_LIMIT}
    files = source_files(replace(model, method=replace(method, classifier=_idle(classifier))))
    files |= {file: render(f"micromlgen/{file}", **values) for file in (MARKER, "README.md")}
    check_folder(Path(folder), [*files, "model.h"], MARKER)
    log.info("Porting the classifier, and comparing it with scikit-learn")
    files["model.h"] = _port(estimator, name, model.classes)
    compared = check_port(files, render("micromlgen/check.cpp", **values), estimator)
    log.info("They agree on all %d inputs", compared)
    if name == "RandomForest":
        log.warning(
            "micromlgen gives each tree one vote, so a few decisions differ from those of "
            "'edgehar predict'"
        )
    write_folder(Path(folder), files, MARKER)


def _idle(like: Any) -> Forest | Network:
    """The runtime is there for its features alone, so it gets the least classifier of the kind."""
    if isinstance(like, Network):
        nothing = np.zeros((1, like.outputs))
        return Network(np.zeros(1), np.ones(1), (nothing,), (nothing[0],))
    none = np.zeros(0, int)
    leaf = np.eye(1, like.outputs)
    return Forest(np.array([~0]), none, np.zeros(0), none.reshape(0, 2), leaf)


def _floats(numbers: Floats) -> list[str]:
    return [f"{number:#.9g}f" for number in numbers]


def _port(estimator: Any, name: str, classes: tuple[str, ...]) -> bytes:
    from micromlgen import port

    labels = {code: string_literal(label)[1:-1] for code, label in enumerate(classes)}
    # Its code for "attiny" suits every board, while its usual dot product misuses va_start.
    code = port(estimator, classname=name, classmap=labels, platform="attiny")
    # It forgets <stdint.h>, and AVR has no <cstdarg>.
    return (code.replace("<cstdarg>", "<stdint.h>") + "\n").encode()
