"""What each feature costs the firmware, so that training can prefer the cheap ones.

The figures are rough Cortex-M4 instructions, from `hil --profile`. Only their ratios matter.
"""

import numpy as np

from edgehar.arrays import Bools, Floats
from edgehar.features import rhythm
from edgehar.features.measures import ALONG, SIGNALS, Kind, SelectedFeatures
from edgehar.features.rhythm import MAGNITUDE, RhythmFeatures
from edgehar.methods.recurrent import POSTURE, STEPS

# For a frame of USUAL_SAMPLES, with about 50 for the feature's row of weights.
USUAL_SAMPLES = 13
OWN_COSTS = {
    Kind.MEAN: 60,
    Kind.DEVIATION: 80,
    Kind.RISE: 80,
    Kind.FALL: 80,
    Kind.SHORT_CHANGE: 160,
    Kind.LONG_CHANGE: 155,
    Kind.COUPLING: 210,
    Kind.LEAD: 255,
}
GRAVITY_COST = 900  # of finding one sensor's motion along and across gravity
GYROSCOPE_COST = 660  # of keeping and measuring its three axes
# The points and the axes' profile are not counted. Shared among their users, their cost would grow
# with each that was dropped, and end by dropping them all where they pay well together.
OF_PROFILE_COST, BAND_COST = 70, 170
MAGNITUDE_PROFILE_COST = 1000


def feature_costs(
    features: SelectedFeatures | RhythmFeatures, frame_length: int, kept: Bools
) -> Floats:
    """Shared work is divided among the kept features that need it. Required features cost 0."""
    measures = features.measures if isinstance(features, RhythmFeatures) else features
    count = len(measures.table)
    longer = (frame_length / measures.stride / USUAL_SAMPLES) ** 0.7  # part of the work is fixed
    costs = [longer * _measure_costs(measures, kept[:count]), np.zeros(STEPS)]
    if isinstance(features, RhythmFeatures):
        costs.insert(1, _rhythm_costs(features, kept[count:-STEPS]))
    return np.concatenate(costs)


def _measure_costs(features: SelectedFeatures, kept: Bools) -> Floats:
    kinds, _, signals = features.table.T
    gyroscope, gravity = signals >= SIGNALS, signals % SIGNALS >= ALONG
    shared = [
        (gyroscope, GYROSCOPE_COST),
        (gravity & ~gyroscope, GRAVITY_COST),
        (gravity & gyroscope, GRAVITY_COST),
    ]
    costs = np.array([OWN_COSTS[kind] for kind in kinds]) + _shares(shared, kept)
    costs[:POSTURE] = 0
    return costs


def _rhythm_costs(features: RhythmFeatures, kept: Bools) -> Floats:
    kinds, signals, _ = features.table.T
    bands = kinds == rhythm.Kind.BAND
    shared = [(~bands & (signals == MAGNITUDE), MAGNITUDE_PROFILE_COST)]
    return np.where(bands, BAND_COST, OF_PROFILE_COST) + _shares(shared, kept)


def _shares(shared: list[tuple[Bools, int]], kept: Bools) -> Floats:
    return np.sum([users * cost / max(1, kept[users].sum()) for users, cost in shared], axis=0)
