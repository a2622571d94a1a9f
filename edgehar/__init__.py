"""Read recordings, load models and run them. This is all that a Raspberry Pi needs.

The names in `__all__` are the public API. Submodules are internal.
"""

from edgehar.errors import InputError
from edgehar.importers.reader import read_recordings
from edgehar.models.file import load_model, save_model
from edgehar.models.model import Model
from edgehar.prediction import Decision, Segment, predict, segments
from edgehar.recordings.recording import Labels, Recording

__all__ = [
    "Decision",
    "InputError",
    "Labels",
    "Model",
    "Recording",
    "Segment",
    "load_model",
    "predict",
    "read_recordings",
    "save_model",
    "segments",
]
