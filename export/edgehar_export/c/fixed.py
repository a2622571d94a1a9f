"""What the runtime's fixed-point helpers give, for the constants that tables hold ready."""

import math

from edgehar_export.c.source import Value


def log2(x: int) -> int:
    """The very bits of ehar_log2(), which interpolates in a table of 32 steps."""
    whole = x.bit_length() - 1
    step, between = divmod((x << 15 >> whole) - (1 << 15), 1024)
    low, high = (round(32768 * math.log2(1 + i / 32)) for i in (step, step + 1))
    return (whole << 10) + ((low + ((high - low) * between >> 10) + 16) >> 5)


def span(length: int) -> Value:
    """An ehar_span."""
    return [32768 // length, length]
