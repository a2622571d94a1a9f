"""Which rivals are worth having, and whether one of our pipelines is as good on every count."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from benchmarks.rivals.results import Result


class Outcome(Enum):
    """For the rival."""

    MATCHED = "matched"
    FASTER = "faster"
    SMALLER = "smaller"
    CHEAPER = "faster and smaller"
    MORE_ACCURATE = "more accurate"


class Verdict(NamedTuple):
    outcome: Outcome
    against: Result


def front(results: Sequence[Result]) -> list[Result]:
    """Those that no other beats in mean accuracy at no more cost. A design appears only once."""

    def beats(one: Result, other: Result) -> bool:
        same_design = (one.family, one.name) == (other.family, other.name)
        return one.mean > other.mean and (same_design or _excess(one, other) <= 1)

    return [result for result in results if not any(beats(other, result) for other in results)]


def verdict(rival: Result, ours: Sequence[Result]) -> Verdict:
    """Against the one of ours that is as accurate, and does best on the worse of its two costs."""
    if not (accurate := [own for own in ours if own.mean >= rival.mean]):
        return Verdict(Outcome.MORE_ACCURATE, max(ours, key=lambda own: own.mean))
    nearest = min(accurate, key=lambda own: _excess(own, rival))
    outcome = {
        (False, False): Outcome.MATCHED,
        (True, False): Outcome.FASTER,
        (False, True): Outcome.SMALLER,
        (True, True): Outcome.CHEAPER,
    }[rival.instructions < nearest.instructions, rival.flash < nearest.flash]
    return Verdict(outcome, nearest)


def _excess(one: Result, other: Result) -> float:
    return max(one.instructions / other.instructions, one.flash / other.flash)
