"""The features of rhythm and band levels as tables. ehar_rhythm.h describes them."""

from dataclasses import replace
from itertools import pairwise

from edgehar.channels import Q15
from edgehar.features.rhythm import FLOOR, LAGS, MAGNITUDE, PAST, Kind, RhythmFeatures
from edgehar_export.c import fixed
from edgehar_export.c.features import CFeatures, Frame, add_features
from edgehar_export.c.measures import Measures
from edgehar_export.c.source import Tables


@add_features.register
def _add_rhythm(features: RhythmFeatures, tables: Tables, frame: Frame) -> CFeatures:
    tables.headers.add("ehar_rhythm.h")
    measures = Measures(features.measures, frame._replace(kept_whole=True))
    rows, points = features.table.tolist(), features.points
    profiles = {signal for kind, signal, _ in rows if kind != Kind.BAND}
    edges = [i * frame.method.frame_length // points for i in range(points + 1)]
    pointer = tables.struct(
        "ehar_rhythm",
        "rhythm",
        measures=measures.fields(tables),
        describe_measures=measures.describe,
        table=tables.rows("ehar_rhythm_feature", "rhythm_table", rows),
        spans=tables.rows("ehar_span", "spans", [fixed.span(b - a) for a, b in pairwise(edges)]),
        floors=[fixed.log2(round(FLOOR * Q15) * points * signals) for signals in (3, 1)],
        count=len(rows),
        points=points,
        memory_shift=features.memory_shift,
        uses_profile=[int(signal in profiles) for signal in (0, MAGNITUDE)],
        uses_magnitude=int(MAGNITUDE in features.table[:, 1]),
    )
    memory = 1 + 2 * len(LAGS) + 4 * (PAST + points)
    tables.check_words(memory, "EHAR_RHYTHM_WORDS", points)
    count = len(features.measures.table) + len(rows)
    kernel = measures.within(tables, "ehar_rhythm_describe", pointer, count)
    return replace(kernel, feature_words=memory)
