"""Fourier features as tables. ehar_fourier.h describes the format."""

import math
from dataclasses import dataclass, replace

import numpy as np

from edgehar.arrays import Floats
from edgehar.channels import Q15
from edgehar.classifiers import Classifier
from edgehar.classifiers.forest import Forest
from edgehar.classifiers.network import Network
from edgehar.errors import require
from edgehar.features.fourier import Fourier
from edgehar.methods.mdse.method import Mdse
from edgehar.methods.stream import Framed
from edgehar.methods.window import Window
from edgehar.methods.wmarm import Wmarm
from edgehar_export.c.features import CFeatures, Frame, add_features
from edgehar_export.c.source import Tables, Value, check_limit

LONGEST, MOST_COLUMNS = 4096, 256
OCTAVE = 2048  # logarithms are Q11
SWING_GAIN = 4


@dataclass(frozen=True)
class ScaledFourier(Fourier):
    """The magnitudes as the firmware holds them. It is never stored.

    At rest most are about one count, which plain Q15 would round away. Trees see only their order,
    so they get logarithms. Networks get every bin but the mean `SWING_GAIN` times over.
    """

    logarithmic: bool

    def pool(self, descriptions: Floats) -> Floats:
        return self.scale(super().pool(descriptions))

    def scale(self, magnitudes: Floats) -> Floats:
        if self.logarithmic:
            return np.log2(np.maximum(magnitudes * Q15, 2.0 ** (-Q15 / OCTAVE))) * OCTAVE / Q15
        count = magnitudes.shape[-1]
        return magnitudes * np.where(np.arange(count) % (count // self.channels), SWING_GAIN, 1)

    def adapt(self, classifier: Classifier) -> Classifier:
        """One that answers from the scaled magnitudes as `classifier` does from the plain."""
        require(isinstance(classifier, Forest) == self.logarithmic, "classifiers of one kind")
        if isinstance(classifier, Forest):
            return replace(classifier, threshold=self.scale(classifier.threshold))
        if isinstance(classifier, Network):
            mean, deviation = self.scale(classifier.mean), self.scale(classifier.deviation)
            return replace(classifier, mean=mean, deviation=deviation)
        return classifier


def scale_fourier(method: Framed) -> Framed:
    """The same method on `ScaledFourier`, if it has Fourier features."""
    plain = method.features
    if isinstance(plain, Fourier) and isinstance(method, Window):
        scaled = ScaledFourier(plain.channels, isinstance(method.classifier, Forest))
        return replace(method, features=scaled, classifier=scaled.adapt(method.classifier))
    if isinstance(plain, Fourier) and isinstance(method, Wmarm | Mdse):
        scaled = ScaledFourier(plain.channels, isinstance(method.classifiers[0], Forest))
        adapted = tuple(map(scaled.adapt, method.classifiers))
        return replace(method, features=scaled, classifiers=adapted)
    return method


@add_features.register
def _add_fourier(features: ScaledFourier, tables: Tables, frame: Frame) -> CFeatures:
    method, channels = frame.method, frame.channels
    lengths = _lengths(method)
    transforms, scratch = add_transforms(tables, lengths)
    tables.headers.add("ehar_fourier.h")
    pointer = tables.struct(
        "ehar_fourier",
        "fourier",
        transforms=transforms,
        logarithmic=str(features.logarithmic).lower(),
    )
    words = channels * method.frame_length
    fields: Value = ["ehar_fourier_describe", "ehar_fourier_pool", pointer, words]
    return CFeatures(fields, words, channels * (max(lengths) // 3), scratch)


def add_transforms(tables: Tables, lengths: list[int]) -> tuple[str, int]:
    """A pointer to them, and the words of scratch that they need."""
    check_limit("a Fourier transform's length", max(lengths), LONGEST, "shorten --window")
    transforms: list[Value] = []
    scratch = 0
    for length in lengths:
        columns = _columns(length)
        rows = length // columns
        turn = Q15 * np.exp(2j * np.pi * np.arange(length) / length)
        pairs = np.rint([turn.real, turn.imag]).clip(1 - Q15, Q15 - 1).astype(int).T
        twiddles = tables.rows("ehar_twiddle", f"twiddles{length}", pairs.tolist())
        transforms.append([twiddles, length, rows, columns, round(OCTAVE * math.log2(length))])
        words = 2 * (rows // 2 + 1) * (columns + 1)
        tables.check_words(words, "EHAR_FOURIER_WORDS", rows, columns)
        scratch = max(scratch, words)
    return tables.rows("ehar_transform", "transforms", transforms), scratch


def _lengths(method: Framed) -> list[int]:
    """Of the segments that the method classifies, in samples."""
    if isinstance(method, Mdse):
        return sorted(set(method.lengths.tolist()))
    fewest = 1 if method.pools_every_length else method.frames
    return [frames * method.frame_length for frames in range(fewest, method.frames + 1)]


def _columns(length: int) -> int:
    """The factor that needs the fewest multiplications."""

    def multiplications(columns: int) -> int:
        return columns * (2 * (length // columns // 2 + 1) ** 2 + 4 * (length // 3))

    return min((n for n in range(1, MOST_COLUMNS + 1) if length % n == 0), key=multiplications)
