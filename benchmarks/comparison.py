"""Every size of the default beside the best that emlearn and micromlgen can do, on three sets."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import publish, publish_csv
from benchmarks.rivals.front import finalists
from benchmarks.rivals.pictures import draw
from benchmarks.rivals.results import Contest, Result
from benchmarks.rivals.search import kept_trials
from benchmarks.rivals.tables import EVERY_ROW, FRONTS, TALLY, every_row, front_rows, tally_row
from benchmarks.trials.recipes import SIZE_OF
from benchmarks.trials.sets import SETS, DataSet
from edgehar.progress import progress

PAGE = "comparison.md"


def main() -> None:
    results, tally, rows = {}, [], []
    for people in (SETS[key] for key in ("hapt", "terrain", "watch")):
        ours, rivals = measured(people)
        publish(PAGE, people.key, FRONTS, front_rows(ours, rivals))
        tally.append([people.title, *tally_row(ours, rivals)])
        rows += [[people.title, *row] for row in every_row(ours, rivals)]
        results[people.title] = ours + rivals
    publish(PAGE, "verdicts", TALLY, tally)
    publish_csv("comparison.csv", EVERY_ROW, rows)
    draw(results, "comparison.png")


def measured(people: DataSet) -> tuple[list[Result], list[Result]]:
    """Our pipelines, and the rivals' finalists."""
    sizes = people.sizes()
    like = sizes["default"]
    with TemporaryDirectory() as scratch:
        contest = Contest(people, like, Path(scratch))
        trials = finalists(kept_trials(people.key, people.training, like, contest.workshop))
        ours = [contest.ours(SIZE_OF.get(name, name), model) for name, model in sizes.items()]
        return ours, [contest.rival(trial) for trial in progress(trials, people.title, len(trials))]


if __name__ == "__main__":
    main()
