"""The error that users see."""


class InputError(ValueError):
    """Bad input, such as a damaged file or a setting that is out of range.

    The message is one line that gives the cause, then how to fix it.

    Example:
        >>> try:
        ...     load_model("absent.ehar")
        ... except InputError as error:
        ...     print(error)
        there is no model file absent.ehar; check the path, or run 'edgehar train'
    """


def require(condition: object, expectation: str) -> None:
    """Check a model's part as it is built, which is how a damaged file is caught on loading."""
    if not condition:
        raise ValueError(f"expected {expectation}")
