"""How long a change to each activity must last, learned from the bouts in the training data."""

from typing import Any

import numpy as np

from edgehar.bouts import Settling
from edgehar.errors import InputError
from edgehar.methods import Method
from edgehar.methods.stream import Framed
from edgehar.models.model import Model
from edgehar_host.data.dataset import Dataset
from edgehar_host.methods.recipe import Recipe
from edgehar_host.settings import check_range

# Half of a short bout, so that one still stands if the model finds only part of it.
SHORT_QUANTILE, SHARE = 0.25, 0.5
# Of the mean bout of any class. Among quick changes, even a long gesture is found only in pieces.
SHARE_OF_MEAN = 1 / 3
LONGEST_LEARNED = 4.0  # seconds; more would gain little, and keep the LEDs and events waiting
LONGEST_GIVEN = 20.0  # a diary cannot hold back much more, since power may fail


def check_settle(seconds: float | None, recipe: Recipe) -> None:
    check_range("settle", seconds, 0, LONGEST_GIVEN)
    if seconds is not None and not issubclass(recipe.method, Framed):
        raise InputError(
            f"--method {recipe.method.name} places its own changes; leave out --settle"
        )


def settling_for(method: Method, data: Dataset, seconds: float | None) -> Settling | None:
    """With `seconds` for every class, or else with a time for each that its bouts allow."""
    if seconds == 0 or not isinstance(method, Framed):
        return None
    times = [seconds or _learned(data, code) for code in range(len(data.classes))]
    times += [max(times)] * (method.classes - len(times))  # `unknown` has no bouts to learn from
    per_second = data.rate / method.frame_length
    return Settling(tuple(max(1, round(float(time) * per_second)) for time in times))


def settling_record(model: Model) -> dict[str, Any]:
    """What `Model.training` says of it."""
    if not (model.settling and isinstance(model.method, Framed)):
        return {}
    period = model.method.frame_length / model.rate
    leads = zip(model.classes, model.settling.leads, strict=True)
    return {"settle_seconds": {name: round(lead * period, 2) for name, lead in leads}}


def _learned(data: Dataset, code: int) -> float:
    lengths = [len(bout.samples) for bout in data.bouts if bout.code == code]
    own = SHARE * float(np.quantile(lengths, SHORT_QUANTILE)) / data.rate
    return min(own, SHARE_OF_MEAN * data.labelled_seconds / len(data.bouts), LONGEST_LEARNED)
