"""A chosen list of features as tables. ehar_measures.h describes them."""

from edgehar.channels import Q15
from edgehar.features.levels import NOISE_FLOOR
from edgehar.features.measures import ALONG, SIGNALS, Kind, SelectedFeatures
from edgehar_export.c import fixed
from edgehar_export.c.features import CFeatures, Frame, add_features
from edgehar_export.c.source import Tables, Value, check_limit

MOST_FEATURES = 255
FIRST_KERNEL = Kind.SHORT_CHANGE  # EHAR_KERNELS
EXTENT_WORDS = 5


class Measures:
    """The features as the runtime finds them, with only the signals and kernels that they use."""

    def __init__(self, features: SelectedFeatures, frame: Frame) -> None:
        self._features, self._frame = features, frame
        used = {divmod(signal, SIGNALS) for signal in features.table[:, 1:].ravel().tolist()}
        sensors = range(max(sensor for sensor, _ in used) + 1)
        self._resolved = sorted({sensor for sensor, signal in used if signal >= ALONG})
        self._signals = [
            *(SIGNALS * sensor + i for sensor in sensors for i in range(ALONG)),
            *(SIGNALS * sensor + i for sensor in self._resolved for i in range(ALONG, SIGNALS)),
        ]
        self._channels = 3 * len(sensors)
        self._length = -(-frame.method.frame_length // features.stride)

    @property
    def describe(self) -> str:
        thins = self._frame.kept_whole and self._features.stride == 2
        return "ehar_measures_describe_alternate" if thins else "ehar_measures_describe"

    def fields(self, tables: Tables) -> dict[str, Value]:
        """Those of an ehar_measures."""
        tables.headers.add("ehar_measures.h")
        table = self._features.table.tolist()
        further = sorted({kind for kind, _, _ in table if kind >= FIRST_KERNEL})
        kinds = [*range(FIRST_KERNEL), *further]
        rows = [[kinds.index(kind), *map(self._signals.index, pair)] for kind, *pair in table]
        kernels = [self._kernel(Kind(kind)) for kind in further]
        return {
            "table": tables.rows("ehar_measure", "measure_table", rows),
            "kernels": tables.rows("ehar_measure_kernel", "kernels", kernels)
            if kernels
            else "NULL",
            "resolve": "ehar_measures_resolve" if self._resolved else "NULL",
            "span": fixed.span(self._length),
            "floor": self._floor(0),
            "count": len(rows),
            "channels": self._channels,
            "signals": len(self._signals),
            "resolves": [int(sensor in self._resolved) for sensor in range(2)],
        }

    def within(self, tables: Tables, describe: str, pointer: str, count: int) -> CFeatures:
        """For a function `describe` that gives `count` features, the first of which are these."""
        check_limit("the count of features", count, MOST_FEATURES)
        scratch = len(self._signals) * (self._length + EXTENT_WORDS)
        tables.check_words(scratch, "EHAR_MEASURES_SCRATCH_WORDS", len(self._signals), self._length)
        length = self._frame.method.frame_length if self._frame.kept_whole else self._length
        fields: Value = [describe, "NULL", pointer, count]
        return CFeatures(fields, count, 0, scratch, (length, self._channels), works_in_place=True)

    def _kernel(self, kind: Kind) -> Value:
        function, lag = {
            Kind.SHORT_CHANGE: ("ehar_measure_change", self._features.short_lag),
            Kind.LONG_CHANGE: ("ehar_measure_change", self._features.long_lag),
            Kind.COUPLING: ("ehar_measure_coupling", 0),
            Kind.LEAD: ("ehar_measure_lead", self._features.long_lag),
        }[kind]
        return [function, self._floor(lag), lag]

    def _floor(self, lag: int) -> int:
        return fixed.log2(round(NOISE_FLOOR * Q15) * (self._length - lag))


@add_features.register
def _add_measures(features: SelectedFeatures, tables: Tables, frame: Frame) -> CFeatures:
    measures = Measures(features, frame)
    pointer = tables.struct("ehar_measures", "measures", **measures.fields(tables))
    return measures.within(tables, measures.describe, pointer, len(features.table))
