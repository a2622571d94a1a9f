"""Features as tables."""

from dataclasses import dataclass
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from edgehar.errors import InputError
from edgehar.features import FrameFeatures
from edgehar.features.statistics import Statistics
from edgehar.methods.stream import Framed
from edgehar_export.c.source import Tables, Value

TOTALS_WORDS_A_SENSOR = 76


class Frame(NamedTuple):
    """What the features are found from."""

    method: Framed
    channels: int
    kept_whole: bool  # whether something else needs every sample of it


@dataclass(frozen=True)
class CFeatures:
    fields: Value  # an ehar_features
    description_words: int
    feature_words: int
    scratch_words: int
    kept: tuple[int, int] | None = None  # the samples and channels of a frame, if not all of them
    works_in_place: bool = False  # whether the frame can be the scratch too


@singledispatch
def add_features(features: FrameFeatures, tables: Tables, frame: Frame) -> CFeatures:
    """Add their tables. Each kind that has a kernel registers here."""
    raise InputError("these features run on the host alone; train with another --method")


@add_features.register
def _add_statistics(features: Statistics, tables: Tables, frame: Frame) -> CFeatures:
    method, channels = frame.method, frame.channels
    described = features.describe(np.zeros((1, method.frames, method.frame_length, channels)))
    words = described.shape[-1]
    lags = tables.struct(
        "ehar_statistics", "statistics", short_lag=features.short_lag, long_lag=features.long_lag
    )
    pool, feature_words = "ehar_statistics_pool", features.pool(described).shape[-1]
    if method.pools_every_length:
        totals = channels // 3 * TOTALS_WORDS_A_SENSOR
        tables.check_words(totals, "EHAR_STATISTICS_TOTALS_WORDS", channels)
        pool, feature_words = "ehar_statistics_pool_growing", feature_words + totals
    fields: Value = ["ehar_statistics_describe", pool, lags, words]
    return CFeatures(fields, words, feature_words, method.frame_length)
