"""Export a model as fixed-point C, as an Arduino library or as TFLite networks.

The names in `__all__` are the public API. Submodules are internal.
"""

from edgehar_export.arduino import export_arduino
from edgehar_export.c.folder import export_c
from edgehar_export.tflite import export_tflite

__all__ = ["export_arduino", "export_c", "export_tflite"]
