"""Training MDSE, ours and as published."""

from dataclasses import dataclass, replace

import numpy as np

from edgehar.arrays import Floats, Ints
from edgehar.classifiers import Classifier
from edgehar.classifiers.nearest import Nearest
from edgehar.errors import InputError
from edgehar.features.fourier import Fourier
from edgehar.features.statistics import Statistics
from edgehar.methods import Method
from edgehar.methods.mdse.method import Mdse
from edgehar.methods.mdse.policy import Policy
from edgehar.progress import log, progress
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.framing import framing, model_rate
from edgehar_host.fitting import fit
from edgehar_host.fitting.forest import fit_forest
from edgehar_host.methods.mdse.examples import paper_examples, spliced_examples
from edgehar_host.methods.mdse.learner import FEWEST_WINDOWS, learn_policy
from edgehar_host.methods.mdse.section import CostSection
from edgehar_host.methods.mdse.split import split_bouts
from edgehar_host.methods.mdse.subsequences import COUNT, WINDOW, subsequences
from edgehar_host.methods.mdse.tradeoff import PAPER_BETA, PAPER_ETA, choose_rule
from edgehar_host.methods.recipe import Recipe, option
from edgehar_host.settings import check_choice, check_number, check_range

CLASSIFIERS = ("network", "tree", "logistic", "nearest")
MOST_WINDOWS = 8000  # of the paper's for the classifiers, and of any for the policy
BATCH = 1000  # windows
UNLEARNED = Policy.cheapest_first(PAPER_BETA, PAPER_ETA)


@dataclass(frozen=True, kw_only=True)
class MdseRecipe(Recipe):
    """Settings for MDSE, an ensemble that stops early to save computation.

    Subsequences of the window vote on the activity in a learned order, until enough of them agree.

    Args:
        preset: "paper" gives the method as published: Fourier features, and a tree for each length.
        window: The window in seconds, from 2 to 16. The default is 5.
        classifier: "network" (the default), "tree" (the preset's), "logistic", or "nearest",
            which cannot be exported as C.
        beta: The fraction of the votes that must agree, above 0.5 and below 1.
        eta: The minimum number of votes, from 1 to 17. With the preset, `beta` and `eta` default to
            0.7 and 3. Without it, they are chosen to balance accuracy and cost.

    Example:
        >>> model = train(recordings, MdseRecipe(window=2, classifier="tree"), validate=False)
        >>> evaluate(model, [stranger]).to_json()["cost_fraction"] < 0.5
        True
    """

    method = Mdse
    sections = (CostSection(),)

    preset: str | None = option(
        str,
        "NAME",
        "'paper' is the method as published, with Fourier features and a decision tree for each "
        "subsequence length",
    )
    window: float | None = option(float, "SECONDS", f"from 2 to 16 (default: {WINDOW:g})")
    classifier: str | None = option(
        str,
        "KIND",
        "network, tree, logistic, or nearest, which cannot be exported as C (default: network, "
        "or tree with the preset)",
    )
    beta: float | None = option(
        float,
        "SHARE",
        "the fraction of the votes that must agree before voting stops, above 0.5 and below 1 "
        f"(default: {PAPER_BETA} with the preset, otherwise chosen to balance accuracy and cost)",
    )
    eta: int | None = option(
        int,
        "COUNT",
        f"the minimum number of votes, from 1 to {COUNT}, which is the full ensemble (default: "
        f"{PAPER_ETA} with the preset, otherwise chosen to balance accuracy and cost)",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("preset", self.preset, ["paper"])
        check_range("window", self.window, 2, 16)
        check_choice("classifier", self.classifier, CLASSIFIERS)
        check_number("beta", self.beta)
        check_number("eta", self.eta)
        if self.beta is not None and not 0.5 < self.beta < 1:
            raise InputError(f"--beta {self.beta} is out of range; give above 0.5 and below 1")
        if self.eta is not None and self.eta not in range(1, COUNT + 1):
            raise InputError(f"--eta {self.eta} is out of range; give a whole number, 1 to {COUNT}")

    def usual_rate(self, data_rate: int) -> int:
        """The paper keeps each data set's own rate, of which the fastest is 100 Hz."""
        return 100 if self.preset and data_rate >= 90 else model_rate(data_rate)

    def shortest_bout(self, rate: int) -> int:
        return self.window_samples(rate) if self.preset else self._framing(rate)[0]

    def window_samples(self, rate: int) -> int:
        frame_length, frames = self._framing(rate)
        return round((self.window or WINDOW) * rate) if self.preset else frame_length * frames

    @property
    def _most(self) -> int:
        """Nearest neighbour's work grows with the square of the windows, so it gets fewer."""
        return MOST_WINDOWS // 2 if self.classifier == "nearest" else MOST_WINDOWS

    def _framing(self, rate: int) -> tuple[int, int]:
        return framing(self.window or WINDOW, rate)

    def fit(self, data: Dataset, seed: int) -> Method:
        # The paper gives the policy half as much as the classifiers; ours does with less.
        window = self.window_samples(data.rate)
        seen, unseen = split_bouts(data, window, 3 if self.preset else 5, seed)
        windows, truth = unseen.pure_windows(window, self._framing(data.rate)[0], self._most)
        if len(truth) < FEWEST_WINDOWS:
            raise InputError(
                f"too little data for MDSE's three-way split: {len(truth)} windows of "
                f"{window / data.rate:g} s are left for the policy, which needs {FEWEST_WINDOWS}; "
                "record more, shorten --window, or try --no-validation"
            )
        method = self._paper_ensemble(seen, seed) if self.preset else self._ensemble(seen, seed)
        votes = votes_on(method, windows)
        if self.preset:
            beta, eta = self.beta or PAPER_BETA, self.eta or PAPER_ETA
        else:
            beta, eta = choose_rule(votes, truth, method.costs, self.beta, self.eta)
        eta = min(int(eta), len(method.lengths))
        log.info("Learning the policy for beta %g and eta %d on %d windows", beta, eta, len(truth))
        policy = learn_policy(votes, method.costs, beta, eta, newest_first=not self.preset)
        return replace(method, policy=policy)

    def _ensemble(self, data: Dataset, seed: int) -> Mdse:
        kind, classes = self.classifier or "network", len(data.classes)
        frame_length, frames = self._framing(data.rate)
        lengths, ages = subsequences(frames)
        features = Statistics.for_rate(data.rate)
        labelled_frames = sum(len(bout.samples) for bout in data.bouts) // frame_length
        most = self._most if kind == "nearest" else np.clip(2000 * classes, 12_000, 24_000)
        count = min(most, 2 * labelled_frames)
        distinct = np.unique(lengths).tolist()
        examples = spliced_examples(data, features, frame_length, distinct, count, seed)
        if kind == "network":  # one for all lengths is as accurate, in a seventh of the flash
            inputs, targets = map(np.concatenate, zip(*examples, strict=True))
            examples = [(inputs, targets)]
        classifiers = tuple(_fit(kind, *e, classes, seed) for e in progress(examples, "Fitting"))
        spans = (lengths * frame_length, ages * frame_length)
        return Mdse(classes, frame_length, frames, features, *spans, classifiers, UNLEARNED)

    def _paper_ensemble(self, data: Dataset, seed: int) -> Mdse:
        kind, classes = self.classifier or "tree", len(data.classes)
        frame_length, window = self._framing(data.rate)[0], self.window_samples(data.rate)
        lengths, ages = subsequences(window)
        features = Fourier(len(data.channels))
        windows, codes = data.pure_windows(window, 3 * frame_length, self._most)
        classifiers = []
        for length in progress(np.unique(lengths).tolist(), "Fitting"):
            examples = paper_examples(windows, codes, features, length, ages[lengths == length])
            classifiers.append(_fit(kind, *examples, classes, seed, pruned=False))
        shape = (classes, frame_length, -(-window // frame_length))
        return Mdse(*shape, features, lengths, ages, tuple(classifiers), UNLEARNED)


def votes_on(method: Mdse, windows: Floats) -> Ints:
    """(windows, samples, channels) to (windows, subsequences)."""
    spare = -windows.shape[1] % method.frame_length  # before the oldest subsequence
    whole = np.pad(windows, [(0, 0), (spare, 0), (0, 0)])
    framed = whole.reshape(len(whole), method.frames, method.frame_length, -1)
    batches = progress(np.array_split(framed, -(-len(framed) // BATCH)), "Voting")
    return np.concatenate([method.votes(method.features.describe(batch)) for batch in batches])


def _fit(
    kind: str, inputs: Floats, targets: Ints, classes: int, seed: int, pruned: bool = True
) -> Classifier:
    if kind == "nearest":
        return Nearest(inputs.astype(np.float32), targets.astype(np.uint8), classes)
    if kind == "tree" and not pruned:
        return fit_forest(inputs, targets, classes, seed, trees=1, depth=None)
    return fit(kind, inputs, targets, classes, seed)
