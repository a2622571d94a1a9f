"""Which of the designs that were tried go on to the test people."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.rivals.design import Design
from benchmarks.rivals.inputs import UsualWindow

# To earn a place on a front, a design needs at most these shares of the instructions, or of the
# flash, of every more accurate one there. A family's own front is only sketched.
OVERALL_STEPS, FAMILY_STEPS = (0.85, 0.9), (0.55, 0.4)


@dataclass(frozen=True)
class Trial:
    design: Design
    accuracy: float  # on validation people: the mean of that as recorded and that joined
    instructions: float  # both costs are rough
    flash: float

    @property
    def family(self) -> str:
        return self.design.classifier.family


def finalists(trials: Sequence[Trial]) -> list[Trial]:
    """The shortlist, and the fronts with and without variation of the training data.

    Ours is always varied, and a few validation people cannot show all that this guards against.
    """
    chosen = shortlist(trials)
    for varied in (True, False):
        chosen += overall_front(t for t in trials if bool(t.design.augmentation.wearing) == varied)
    return list(dict.fromkeys(chosen))


def shortlist(trials: Sequence[Trial]) -> list[Trial]:
    """The leaders, the front of all rivals together, and that of each family."""
    chosen = _leaders(trials) + overall_front(trials)
    for own in _families(trials):
        chosen += _front(own, *FAMILY_STEPS)
    return sorted(dict.fromkeys(chosen), key=lambda trial: (trial.family, -trial.accuracy))


def overall_front(trials: Iterable[Trial]) -> list[Trial]:
    return _front(_ranked(trials), *OVERALL_STEPS)


def _leaders(trials: Sequence[Trial]) -> list[Trial]:
    """Each family's most accurate with each kind of splices, and on the usual window."""
    chosen: list[Trial] = []
    for own in _families(trials):
        chosen += {trial.design.augmentation.splices: trial for trial in reversed(own)}.values()
        chosen.append(next(t for t in own if isinstance(t.design.inputs, UsualWindow)))
    return list(dict.fromkeys(chosen))


def _ranked(trials: Iterable[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: (-trial.accuracy, trial.instructions))


def _families(trials: Sequence[Trial]) -> list[list[Trial]]:
    names = sorted({trial.family for trial in trials})
    return [_ranked(trial for trial in trials if trial.family == name) for name in names]


def _front(ranked: Sequence[Trial], fewer_instructions: float, less_flash: float) -> list[Trial]:
    front = list(ranked[:1])
    for trial in ranked:
        quicker = trial.instructions <= fewer_instructions * min(t.instructions for t in front)
        if quicker or trial.flash <= less_flash * min(t.flash for t in front):
            front.append(trial)
    return front


def save_trials(trials: Sequence[Trial], path: Path) -> None:
    rows = [[t.design.to_json(), t.accuracy, t.instructions, t.flash] for t in trials]
    path.write_text(json.dumps(rows, separators=(",", ":")))


def load_trials(path: Path) -> list[Trial]:
    return [Trial(Design.from_json(d), *figures) for d, *figures in json.loads(path.read_text())]
