"""The rows of the comparison's tables, and of its CSV file."""

from collections import Counter
from collections.abc import Iterator, Sequence

from benchmarks.common import points
from benchmarks.rivals.results import Result
from benchmarks.rivals.verdicts import Outcome, Verdict, front, verdict

_SHARED = ("Mean", "Recorded", "Joined", "Instructions")
TALLY = ("Set", "Rivals on the front", *(outcome.value.capitalize() for outcome in Outcome))
FRONTS = ("Pipeline", *_SHARED, "Flash, KB", "Verdict")
EVERY_ROW = (
    *("Data set", "Tool", "Pipeline", *_SHARED, "Flash", "RAM", "Fresh", "Flips", "Other sensor"),
    *("Instructions of smallest build", "Flash of fastest build", "Verdict"),
    *("Validation", "Training data", "Smoothing memory", "Smoothing margin"),
)


def tally_row(ours: Sequence[Result], rivals: Sequence[Result]) -> list[int]:
    counts = Counter(verdict(rival, ours).outcome for rival in front(rivals))
    return [counts.total(), *(counts[outcome] for outcome in Outcome)]


def front_rows(ours: Sequence[Result], rivals: Sequence[Result]) -> Iterator[list[str]]:
    for result in _ranked([*ours, *front(rivals)]):
        figures = [*_shared(result), f"{result.flash / 1000:.1f}"]
        if result in ours:
            yield [f"edgehar `{result.name}`", *figures, ""]
        else:
            tool = result.family.split()[0]
            yield [f"{tool}, {result.name}", *figures, _worded(verdict(result, ours))]


def every_row(ours: Sequence[Result], rivals: Sequence[Result]) -> Iterator[list[object]]:
    judged = front(rivals)
    for result in _ranked([*ours, *rivals]):
        figures, choice = result.figures, ["", "", "", ""]
        if trial := result.trial:
            settings = trial.design.augmentation, *trial.design.smoothing
            choice = [points(trial.accuracy), *map(str, settings)]
        yield [
            *(result.family, result.name, *_shared(result), result.flash, result.ram),
            *(points(figures.fresh), f"{figures.flips:.1f}", points(figures.other_sensor)),
            *(round(result.smallest.instructions), result.fastest.flash),
            _worded(verdict(result, ours)) if result in judged else "",
            *choice,
        ]


def _ranked(results: Sequence[Result]) -> list[Result]:
    return sorted(results, key=lambda result: -result.mean)


def _shared(result: Result) -> list[str]:
    accuracies = result.mean, result.figures.recorded, result.figures.joined
    return [*map(points, accuracies), f"{result.instructions:,.0f}"]


def _worded(found: Verdict) -> str:
    if found.outcome is Outcome.MATCHED:
        return f"matched by `{found.against.name}`"
    return f"**{found.outcome.value}** than `{found.against.name}`"
