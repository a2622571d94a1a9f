"""Replay recordings through compiled firmware, and compare its decisions with the float model's.

The names in `__all__` are the public API. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Comparison", "Difference", "TargetError", "replay"]

if TYPE_CHECKING:
    from edgehar_hil.comparison import Comparison, Difference, replay
    from edgehar_hil.errors import TargetError
else:
    # On first use, or the pytest plugin would load numpy into every test run on the machine.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module("edgehar_hil.comparison"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
