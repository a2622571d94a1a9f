"""A model as NAME_model.h and NAME_model.c."""

from itertools import accumulate
from typing import Any

from edgehar.errors import InputError
from edgehar.methods.stream import Framed
from edgehar.models.caveats import validation_caveat
from edgehar.models.file import model_id
from edgehar.models.model import Model, credits_of
from edgehar_export.c import mdse, measures, recurrent, rhythm  # noqa: F401 (they register their tables)
from edgehar_export.c.bouts import add_settling
from edgehar_export.c.counting import add_counting
from edgehar_export.c.features import Frame, add_features
from edgehar_export.c.fourier import scale_fourier
from edgehar_export.c.gravity import add_posture
from edgehar_export.c.methods import add_method
from edgehar_export.c.naming import DEFAULT_NAME
from edgehar_export.c.retired import multiscale  # noqa: F401
from edgehar_export.c.source import Tables, check_limit, comment, identifiers, string_literal

RUNTIME_VERSION = 4
MOST_CLASSES = 33  # EHAR_MOST_CLASSES
LONGEST_FRAME = 128  # the range of ehar_mean
MOST_WORKSPACE_WORDS = 65535


def model_sources(model: Model, name: str = DEFAULT_NAME) -> dict[str, bytes]:
    """The two files, by name. A model past one of the runtime's limits is refused."""
    if not isinstance(model.method, Framed):
        raise InputError(
            f"{model.method.name} models have no C runtime; "
            "use --format tflite, or another --method"
        )
    method = scale_fourier(model.method)
    check_limit("the count of classes", len(model.classes), MOST_CLASSES, "choose with --classes")
    check_limit("a frame's length", method.frame_length, LONGEST_FRAME, "lower --model-rate")

    tables = Tables()
    words = _add_pipeline(model, method, tables)
    tables.rows("char *const", "class_names", [string_literal(text) for text in model.classes])
    values = {
        "model": model,
        "name": name,
        "posture": add_posture(model, tables),
        "settling": add_settling(model, tables),
        "counting": model.counting and add_counting(model.counting, model.rate, tables),
        "id": model_id(model),
        "runtime_version": RUNTIME_VERSION,
        "workspace_words": words,
        "class_identifiers": identifiers(model.classes),
        "tables": tables,
    }
    return {f"{name}_model.{end}": render(f"activity_model.{end}", **values) for end in "hc"}


def _add_pipeline(model: Model, method: Framed, tables: Tables) -> int:
    """Returns the size of the workspace, in words."""
    counts = model.counting is not None  # the counter reads the whole frame, after the decision
    features = add_features(method.features, tables, Frame(method, len(model.channels), counts))
    decider = add_method(method, tables)
    frames = decider.frames or method.frames
    length, channels = features.kept or (method.frame_length, len(model.channels))

    frame_words = length * channels
    scratch = 0 if features.works_in_place and not counts else frame_words
    sizes = (
        max(frame_words, scratch + features.scratch_words, scratch + decider.scratch_words),
        features.feature_words + decider.feature_words,
        frames * features.description_words,
        decider.memory_words,
    )
    *starts, words = accumulate(sizes)
    check_limit("the workspace, in words,", words, MOST_WORKSPACE_WORDS, "shorten --window")
    parts = ("scratch", "features", "history", "memory")
    tables.struct(
        "struct ehar_pipeline",
        "pipeline",
        features=features.fields,
        method=decider.fields,
        remember="ehar_remember_frame" if frames > 1 else "NULL",
        layout=dict(zip(parts, (scratch, *starts), strict=True)),
        kept={"length": length, "channels": channels},
        frame_length=method.frame_length,
        frames=frames,
    )
    return words


def render(template: str, /, **values: Any) -> bytes:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("edgehar_export.c"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.globals.update(
        validation_caveat=validation_caveat, credits_of=credits_of, comment=comment
    )
    return templates.get_template(f"{template}.j2").render(values).encode()
