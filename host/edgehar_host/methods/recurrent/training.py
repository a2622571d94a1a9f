"""Fitting the final network, and calibrating it by twins that were fitted without some people."""

from collections.abc import Sequence
from statistics import geometric_mean, median

import numpy as np

from edgehar.progress import log
from edgehar_host.data.dataset import Dataset
from edgehar_host.methods.recurrent.network import Fitted, Plan
from edgehar_host.methods.recurrent.scoring import best_temperature, unknown_limit
from edgehar_host.workers import in_parallel

ENOUGH_PEOPLE = 7  # to calibrate the confidence on
USUAL_STRANGENESS = 2.0  # logits, as twins find on real people; for when there can be no twins


def train_network(plan: Plan, data: Dataset, folds: Sequence[set[str]]) -> Fitted:
    """A fold's twin is trained exactly as the network is, but for that fold's people.

    It shows how sure the network may be of strangers, and how unknown they seem to it.
    """
    if not plan.reject:  # whose limit lies in a tail, and so needs everyone
        people = np.cumsum([len(held) for held in folds])
        folds = folds[: int(np.searchsorted(people, ENOUGH_PEOPLE)) + 1]
    jobs = [(_try_twin, plan, data, held) for held in folds]
    fitted, *twins = in_parallel([(plan.fit, data), *jobs], "Fitting")
    temperature = geometric_mean([temperature for temperature, _ in twins] or [1])
    if not plan.reject:
        return fitted.calibrated(temperature)
    if not twins:
        log.warning(
            "nobody can be held out, so --reject may reject more of a new person's moments than "
            "you asked for; train on more people"
        )
    # The median, as a fold with one unusual person would otherwise set the limit for everyone.
    strangeness = median([strangeness for _, strangeness in twins] or [USUAL_STRANGENESS])
    # Each network has logits of its own, so a twin's limit cannot simply be copied.
    limit = _limit(fitted, plan, data) + strangeness
    return fitted.favouring_unknown(-limit).calibrated(temperature)


def _try_twin(plan: Plan, data: Dataset, held: set[str]) -> tuple[float, float]:
    """The best temperature, and how much higher strangers need the limit than its own people do."""
    seen, strangers = data.without(held), data.only(held)
    twin = plan.fit(seen)
    temperature = best_temperature(twin, plan.clips_of(strangers).real())
    if not plan.reject:
        return temperature, 0
    return temperature, _limit(twin, plan, strangers) - _limit(twin, plan, seen)


def _limit(fitted: Fitted, plan: Plan, data: Dataset) -> float:
    return unknown_limit(fitted, plan.clips_of(data).unbroken(), plan.reject)
