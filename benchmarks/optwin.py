"""OPTWIN's window beside a fixed window of 1 s and a full sweep with three classifiers."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import f1_score
from sklearn.naive_bayes import GaussianNB
from sklearn.tree import DecisionTreeClassifier

from benchmarks.common import HAPT_TEST_SUBJECTS, data_file, points, publish_csv
from edgehar import Labels, Recording, read_recordings
from edgehar.arrays import Floats, Ints
from edgehar.recordings.selection import select_subjects
from edgehar_host.optwin.recommend import Sweep, recommend_windows

USUAL_WINDOW = 1.0  # seconds
# The people to choose the sweep's size on, and those to test on. The rest are fitted on.
SPLITS = {
    "HAPT": ("1,7,14,19,25", HAPT_TEST_SUBJECTS),
    "HASC": ("person102", "person103,person106"),
    "CHEST": ("1,7,13", "3,5,10,14"),
}
CLASSIFIERS: dict[str, Callable[[], Any]] = {
    "Naive Bayes": GaussianNB,
    "Tree": lambda: DecisionTreeClassifier(min_samples_leaf=2, random_state=0),
    "Forest": lambda: RandomForestClassifier(20, random_state=0),
}
COARSE = ("moving", "still", "transition")


def with_coarse_labels(recording: Recording) -> Recording:
    """HAPT's activities 1-3, 4-6 and 7-12 as three classes."""
    assert recording.labels
    coarse = np.array([*3 * [0], *3 * [1], *6 * [2], -1])[recording.labels.codes]
    return replace(recording, label_sets={"coarse": Labels(COARSE, coarse)})


def labelled_windows(sweep: Sweep, seconds: float, name: str) -> tuple[Floats, Ints]:
    windows = sweep.windows(seconds)
    labelled = windows.labels[name] >= 0
    classes = np.array(sweep.classes[name])
    return windows.features[labelled], classes[windows.labels[name][labelled]]


def sweep_scores(parts: Sequence[Sweep], sizes: Sequence[float], name: str) -> dict[str, Floats]:
    """For each classifier, its macro F1 at each size on the validation and on the test people."""
    scores: dict[str, list[list[float]]] = {kind: [] for kind in CLASSIFIERS}
    for seconds in sizes:
        fitting, *held_out = (labelled_windows(part, seconds, name) for part in parts)
        for kind, classifier in CLASSIFIERS.items():
            fitted = classifier().fit(*fitting)
            scores[kind].append([macro_f1(y, fitted.predict(x)) for x, y in held_out])
    return {kind: np.array(found).T for kind, found in scores.items()}


def macro_f1(truth: Ints, answers: Ints) -> float:
    return f1_score(truth, answers, labels=np.unique(truth), average="macro")


def rows(data: str, costs: list[list[str]]) -> Iterator[list[str]]:
    everyone = read_recordings(data_file(f"{data.lower()}.zip"))
    if data == "HAPT":
        everyone = [with_coarse_labels(recording) for recording in everyone]
    validation, test = SPLITS[data]
    started = time.process_time()
    choices = recommend_windows(select_subjects(everyone, without=[test]))
    chosen = time.process_time()

    sets = list(everyone[0].all_labels)
    groups = [select_subjects(everyone, without=[validation, test])]
    groups += [select_subjects(everyone, [people]) for people in (validation, test)]
    parts = [Sweep(group, sets) for group in groups]
    sizes = [point.seconds for point in choices["label"].curve]
    scores = {name: sweep_scores(parts, sizes, name) for name in sets}
    costs.append([data, f"{chosen - started:.1f}", f"{time.process_time() - chosen:.0f}"])

    for name in sets:
        for kind, (validated, tested) in scores[name].items():
            picks = (USUAL_WINDOW, choices[name].seconds, sizes[validated.argmax()])
            cells = [f"{points(tested[sizes.index(size)])} ({size:g} s)" for size in picks]
            yield [data, name, kind, *cells, f"{points(tested.min())} to {points(tested.max())}"]


def main() -> None:
    costs: list[list[str]] = []
    header = ["Data", "Label set", "Classifier", "Fixed", "OPTWIN", "Sweep", "Range over all sizes"]
    publish_csv("optwin-f1.csv", header, [row for data in SPLITS for row in rows(data, costs)])
    publish_csv("optwin-time.csv", ["Data", "OPTWIN, CPU s", "Sweep, CPU s"], costs)


if __name__ == "__main__":
    main()
