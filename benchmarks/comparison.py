"""Every size of the default beside the best that emlearn and micromlgen can do, on three sets."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import publish
from benchmarks.rivals.front import finalists
from benchmarks.rivals.pictures import draw
from benchmarks.rivals.results import Contest
from benchmarks.rivals.search import kept_trials
from benchmarks.rivals.tables import DETAILS, VERDICTS, detail_row, verdict_rows
from benchmarks.trials.recipes import SIZE_OF
from benchmarks.trials.sets import SETS
from edgehar.progress import progress

PAGE = "comparison.md"


def main() -> None:
    results, verdicts = {}, []
    for key in ("hapt", "terrain", "watch"):
        people, sizes = SETS[key], SETS[key].sizes()
        with TemporaryDirectory() as scratch:
            contest = Contest(people, sizes["default"], Path(scratch))
            trials = finalists(kept_trials(key, contest.training, contest.workshop))
            ours = [contest.ours(SIZE_OF[name], model) for name, model in sizes.items()]
            rivals = [contest.rival(t.design) for t in progress(trials, people.title, len(trials))]
        publish(PAGE, key, DETAILS, [*map(detail_row, ours), *map(detail_row, rivals, trials)])
        verdicts += [[people.title, *row] for row in verdict_rows(ours, rivals)]
        results[people.title] = ours + rivals
    publish(PAGE, "verdicts", VERDICTS, verdicts)
    draw(results, "comparison.png", "accuracy", lambda result: result.accuracy)
    draw(results, "comparison-joined.png", "joined accuracy", lambda result: result.joined)


if __name__ == "__main__":
    main()
