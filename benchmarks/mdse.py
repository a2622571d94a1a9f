"""MDSE on four of the paper's data sets, as in its Tables 2 and 3, and its firmware on HAPT."""

import math
import time
import tracemalloc
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.common import (
    FIRMWARE_HEADER,
    HAPT_BASIC_ACTIVITIES,
    HAPT_TEST_SUBJECTS,
    data_file,
    kept_model,
    points,
    publish,
    publish_csv,
)
from benchmarks.trials.recipes import RECIPES
from benchmarks.trials.sets import SETS
from edgehar import Model, Recording, read_recordings
from edgehar.arrays import Ints
from edgehar.channels import ACCELEROMETER
from edgehar.methods.mdse.method import Mdse
from edgehar.methods.mdse.policy import Policy
from edgehar.recordings.selection import select_classes, select_subjects
from edgehar_hil import replay
from edgehar_host import evaluate
from edgehar_host.data.dataset import Dataset
from edgehar_host.methods.mdse.learner import learn_policy
from edgehar_host.methods.mdse.recipe import MOST_WINDOWS, MdseRecipe, votes_on
from edgehar_host.methods.mdse.split import split_bouts
from edgehar_host.methods.mdse.theory import Voters
from edgehar_host.methods.mdse.tradeoff import Outcome

PAGE = "papers.md"
STRIDE = 1.5  # seconds between test windows
MOST_TEST_WINDOWS = 3000
MINUTE = 3000  # samples of HAPT
EMULATED_EVERY = 6  # of the test recordings

# The file, the classes, the rate, and the people to test on.
PAPERS_SETS = {
    "HAPT": ("hapt.zip", HAPT_BASIC_ACTIVITIES, 50, HAPT_TEST_SUBJECTS),
    "DSA": ("dsa-torso.zip", [], 25, "p4,p8"),
    "HASC": ("hasc.zip", [], 100, "person103,person106"),
    "CHEST": ("chest.zip", ["1,3,4,5"], 52, "12-15"),
}
HEADLINES = ("Single", "Full", "MDSE", "Cost")
PUBLISHED_MEANS = ("As published, split at random", 79.8, 85.6, 85.1, 26.9)  # of mdse-published.csv
HEADER = (
    *HEADLINES,
    *("Cheapest first", "Cost of cheapest first", "Random K", "Cost of random K"),
    *("Mean votes", "Bound on votes"),
)


@dataclass(frozen=True)
class Trial:
    """A model's votes on test windows of one activity."""

    method: Mdse
    votes: Ints
    truth: Ints

    @classmethod
    def of(cls, model: Model, test: Dataset) -> "Trial":
        method = model.method
        assert isinstance(method, Mdse)
        window, stride = int(method.lengths[-1]), round(STRIDE * test.rate)
        windows, truth = test.pure_windows(window, stride, MOST_TEST_WINDOWS)
        return cls(method, votes_on(method, windows), truth)

    def under(self, policy: Policy) -> Outcome:
        return Outcome.of(policy, self.votes, self.truth, self.method.costs)

    def figures(self) -> list[float]:
        """In the order of `HEADER`."""
        policy, count = self.method.policy, self.votes.shape[1]
        own, fixed = self.under(policy), self.under(Policy.cheapest_first(policy.beta, policy.eta))
        full = self.under(Policy.cheapest_first(policy.beta, count))
        errors = (self.votes != self.truth[:, None]).mean(axis=0)
        bound = Voters(count, self.method.classes, errors.max()).size_bound(policy.beta, policy.eta)
        shares = (1 - errors[-1], full.accuracy, own.accuracy, own.cost, fixed.accuracy, fixed.cost)
        return [*(100 * np.array([*shares, *self.at_random(math.ceil(own.size))])), own.size, bound]

    def at_random(self, count: int) -> tuple[float, float]:
        """The accuracy and cost of `count` subsequences, drawn anew for each window."""
        chosen = np.random.default_rng(0).random(self.votes.shape).argsort(axis=1)[:, :count]
        tally = np.eye(self.method.classes)[np.take_along_axis(self.votes, chosen, 1)].sum(axis=1)
        return (tally.argmax(axis=1) == self.truth).mean(), count / self.votes.shape[1]


@dataclass(frozen=True)
class Split:
    name: str
    training: Dataset
    test: Dataset

    def trial(self, preset: str | None, classifier: str) -> Trial:
        def fit() -> Model:
            data, recipe = self.training, MdseRecipe(preset=preset, classifier=classifier)
            method = recipe.fit(data, seed=0)
            return Model(
                classes=data.classes, rate=data.rate, channels=data.channels, method=method
            )

        name = f"{self.name}-mdse-{preset or 'default'}-{classifier}"
        return Trial.of(kept_model(name.lower(), fit), self.test)


def splits(name: str) -> tuple[Split, Split]:
    """At random, as in the paper, and by person."""
    file, classes, rate, people = PAPERS_SETS[name]
    everyone = read_recordings(data_file(file))
    data = Dataset.of(everyone, select_classes(everyone, classes), rate, ACCELEROMETER)
    tested = {str(r.subject) for r in select_subjects(everyone, only=[people])}
    return (
        Split(f"{name}-random", *split_bouts(data, 5 * rate, 4, seed=1)),
        Split(f"{name}-person", data.without(tested), data.only(tested)),
    )


def accuracy_rows(trials: dict[tuple[str, str], Trial]) -> list[list[str]]:
    """The last row is the mean."""
    found = {key: trial.figures() for key, trial in trials.items()}
    found["Mean", ""] = np.mean(list(found.values()), axis=0).tolist()
    return [[*key, *(f"{number:.1f}" for number in row)] for key, row in found.items()]


def publish_accuracy(
    at_random: list[list[str]], by_person: list[list[str]], default: list[list[str]]
) -> None:
    """Every figure goes into the file, and the main means into the page."""
    tests = {
        "`--preset paper`, split at random": at_random,
        "`--preset paper`, split by person": by_person,
        "`--method mdse`, split by person": default,
    }
    every = [[test, *row] for test, rows in tests.items() for row in rows]
    publish_csv("mdse-accuracy.csv", ("Test", "Set", "Classifier", *HEADER), every)
    means = [[test, *rows[-1][2 : 2 + len(HEADLINES)]] for test, rows in tests.items()]
    publish(PAGE, "mdse-means", ("Mean, %", *HEADLINES), [PUBLISHED_MEANS, *means])


def accuracy_tables() -> None:
    at_random, by_person, default = {}, {}, {}
    for name in PAPERS_SETS:
        random, person = splits(name)
        for kind in ("tree", "logistic", "nearest"):
            at_random[name, kind] = random.trial("paper", kind)
        for kind in ("tree", "logistic"):
            by_person[name, kind] = person.trial("paper", kind)
        default[name, "network"] = person.trial(None, "network")
        if name == "DSA":
            _, unseen = split_bouts(random.training, 5 * random.training.rate, 3, seed=0)
            learning_table(at_random[name, "tree"].method, unseen)
    publish_accuracy(*map(accuracy_rows, (at_random, by_person, default)))


def learning_table(method: Mdse, unseen: Dataset) -> None:
    windows, _ = unseen.pure_windows(int(method.lengths[-1]), method.frame_length, MOST_WINDOWS)
    rows = []
    for beta, eta in ((0.7, 3), (0.95, 5), (0.55, 10)):
        tracemalloc.start()
        started = time.process_time()
        policy = learn_policy(votes_on(method, windows), method.costs, beta, eta)
        seconds, peak = time.process_time() - started, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        size = 4 * len(policy.states)
        rows.append([beta, eta, f"{len(windows):,}", f"{seconds:.1f}", f"{peak / 1e6:.0f}", size])
    header = ("Beta", "Eta", "Windows", "CPU seconds", "Peak, MB", "Policy, B")
    publish_csv("mdse-policy.csv", header, rows)


def firmware_row(model: Model, test: list[Recording], emulated: list[Recording]) -> list[str]:
    minute = [test[0].part(0, MINUTE)]
    digests = {replay(model, minute, t).digest for t in ("native", "cortex-m0", "cortex-m4")}
    m4 = replay(model, emulated, "cortex-m4")
    costs = (m4.flash_bytes, m4.ram_bytes, m4.instructions_per_decision, m4.worst_instructions)
    agreement = f"{replay(model, test).agreement:.2%}"
    return [agreement, "yes" if len(digests) == 1 else "NO", *(f"{cost:,.0f}" for cost in costs)]


def publish_firmware(rows: list[list[str]]) -> None:
    """Every figure goes into the file, and what stopping early saves into the page."""
    header = ("Model", "Equal to float", "Same bits", *FIRMWARE_HEADER)
    publish_csv("mdse-firmware.csv", header, rows)
    work = {row[0]: int(row[header.index("Mean instructions")].replace(",", "")) for row in rows}
    savings = []
    for model in ("mdse", "mdse --preset paper"):
        own, full = work[f"`{model}`"], work[f"`{model} --eta 17`"]
        savings.append([f"`{model}`", f"{own:,}", f"{full:,}", f"{100 * own / full:.0f}"])
    publish(PAGE, "mdse-work", ("Model", "Instructions", "With all votes", "Share, %"), savings)


def hapt_tables() -> None:
    data = SETS["hapt"]
    test = data.test
    some, minute = test[::EMULATED_EVERY], [test[0].part(0, MINUTE)]

    def full(model: Model) -> Model:
        assert isinstance(model.method, Mdse)
        return replace(model, method=replace(model.method, policy=Policy.cheapest_first(0.7, 17)))

    default, paper = data.model("mdse"), data.model("mdse-paper")
    # A model whose work is the same for every window is emulated for one minute.
    models = {
        "`mdse`": (default, some),
        "`mdse --eta 17`": (full(default), minute),
        "`mdse --model-rate 25`": (data.model("mdse-25hz", RECIPES["mdse"], rate=25), some),
        "`mdse --classifier logistic`": (data.model("mdse-logistic"), some),
        "`mdse --classifier tree`": (data.model("mdse-tree"), some),
        "`mdse --preset paper`": (paper, some),
        "`mdse --preset paper --eta 17`": (full(paper), minute),
        "`wmarm --preset paper`": (data.model("wmarm-paper"), minute),
        "`window --preset paper`": (data.model("window-paper"), minute),
    }
    accuracies, firmware = [], []
    for name, (model, emulated) in models.items():
        firmware.append([name, *firmware_row(model, test, emulated)])
        if isinstance(method := model.method, Mdse):
            live = evaluate(model, test)
            shares = map(points, (live.accuracy, live.fresh_accuracy))
            flips, policy = f"{live.flips_per_minute:.1f}", 4 * len(method.policy.states)
            accuracies.append([name, *shares, flips, policy])
    header = ("Model", "Accuracy, %", "Fresh accuracy, %", "Flips per minute", "Policy, B")
    publish_csv("mdse-continuous.csv", header, accuracies)
    publish_firmware(firmware)


if __name__ == "__main__":
    accuracy_tables()
    hapt_tables()
