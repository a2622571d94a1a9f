"""The rows of the comparison's tables."""

from collections.abc import Iterator, Sequence

from benchmarks.common import points
from benchmarks.rivals.front import Trial
from benchmarks.rivals.results import Result

FIGURES = ("Accuracy", "Fresh", "Flips", "Joined", "Other sensor")
DETAILS = ("Pipeline", "Validation", *FIGURES, "Instructions", "Flash, KB", "RAM, KB")
VERDICTS = ("Set", "Rival", "Our size", "Accuracy", "Joined", "Instructions", "Flash", "Result")


def detail_row(result: Result, trial: Trial | None = None) -> list[str]:
    fastest, smallest = result.fastest, result.smallest
    instructions, flash = f"{fastest.instructions:,.0f}", f"{smallest.flash / 1000:.1f}"
    if fastest != smallest:
        instructions += f" ({smallest.instructions:,.0f})"
        flash += f" ({fastest.flash / 1000:.1f})"
    return [
        _title(result),
        points(trial.accuracy) if trial else "",
        *map(points, (result.accuracy, result.fresh)),
        f"{result.flips:.1f}",
        *map(points, (result.joined, result.other_sensor)),
        instructions,
        flash,
        f"{min(build.ram for build in result.builds) / 1000:.1f}",
    ]


def verdict_rows(ours: Sequence[Result], rivals: Sequence[Result]) -> Iterator[list[str]]:
    """For each rival that no other rival beats in accuracy and in both costs."""
    for rival in sorted(rivals, key=lambda result: -result.accuracy):
        if any(_beats(other, rival) for other in rivals if other is not rival):
            continue
        if not (enough := [size for size in ours if size.accuracy >= rival.accuracy]):
            figures = map(points, (rival.accuracy, rival.joined))
            yield [_title(rival), "none", *figures, "", "", "**The rival is more accurate**"]
            continue
        size = min(enough, key=lambda result: result.instructions)
        ratios = size.instructions / rival.instructions, size.flash / rival.flash
        outcome = {
            (False, False): "We cost less",
            (True, False): "**The rival is faster**",
            (False, True): "**The rival is smaller**",
            (True, True): "**The rival is faster and smaller**",
        }[ratios[0] > 1, ratios[1] > 1]
        yield [
            _title(rival),
            f"`{size.name}`",
            f"{points(size.accuracy)} / {points(rival.accuracy)}",
            f"{points(size.joined)} / {points(rival.joined)}",
            *(f"{ratio:.2f}" for ratio in ratios),
            outcome,
        ]


def _beats(one: Result, other: Result) -> bool:
    cheaper = one.instructions <= other.instructions and one.flash <= other.flash
    return cheaper and one.accuracy > other.accuracy


def _title(result: Result) -> str:
    return f"{result.family}: {result.name}"
