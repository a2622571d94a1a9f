"""How a target fails."""


class TargetError(Exception):
    """The firmware crashed, hung or would not start. This is a failed check, not bad input.

    Example:
        >>> try:
        ...     passed = replay(model, [stranger]).agreement >= 0.99
        ... except TargetError:
        ...     passed = False
        >>> passed
        True
    """
