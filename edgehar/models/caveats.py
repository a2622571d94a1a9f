"""What whoever puts a model to work should know of it."""

from edgehar.methods import UNKNOWN
from edgehar.models.model import Model
from edgehar.text import percent

# A class of one of these names is the user's own answer for everything else.
CATCH_ALLS = {UNKNOWN, "other", "background", "null", "none"}
BETTER = 0.005  # in accuracy


def validation_caveat(model: Model) -> str | None:
    """None if the model was validated on other people or recordings."""
    if not model.validation:
        return "this model was never validated; run 'edgehar evaluate' on people it has not seen"
    if model.validation.get("split") == "ends":
        return (
            "this model was validated only on the end of each labelled period that it was "
            "trained on; run 'edgehar evaluate' on people it has not seen"
        )
    return None


def unknown_caveat(model: Model) -> str | None:
    # Low confidence adds the class too, but a model is sure of most motion that it never saw.
    by_doubt = model.settings.get("min_confidence") and not model.settings.get("reject")
    if CATCH_ALLS & {name.lower() for name in model.classes[: -1 if by_doubt else None]}:
        return None
    return (
        "this model has no answer for other motion, and will call all of it one of its "
        "activities; to wear it all day, train the default method with --reject 0.05"
    )


def size_caveat(model: Model) -> str | None:
    """None unless validation favoured a model that only a larger chip can hold."""
    found = model.validation or {}
    for flags, accuracy in found.get("alternatives", {}).items():
        if accuracy - found["accuracy"] >= BETTER:
            return (
                f"for a micro:bit, a XIAO or a Pi, train with {flags}, which needs up to 32 KB of "
                f"flash: it validated at {percent(accuracy)}, against {percent(found['accuracy'])}"
            )
    return None
