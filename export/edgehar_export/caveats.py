"""What whoever takes an exported model should know of how it was tested."""

from edgehar.models.model import Model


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
