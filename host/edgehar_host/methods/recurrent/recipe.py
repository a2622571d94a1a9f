"""The default method's settings, and the order of its training."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace

from edgehar.errors import InputError
from edgehar.methods import UNKNOWN, Method
from edgehar.methods.recurrent import Recurrent
from edgehar.methods.retired import spellings
from edgehar.progress import log
from edgehar_host.data.augmentation import Wearers
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.framing import FRAME_SECONDS, framing
from edgehar_host.data.splits import folds
from edgehar_host.methods.recipe import MayFit, Recipe, option
from edgehar_host.methods.recurrent.clips import frame_length_for
from edgehar_host.methods.recurrent.network import Fitted, Plan
from edgehar_host.methods.recurrent.search import WEARING, mix_of_wearers
from edgehar_host.methods.recurrent.sizes import DESIGNS, SIZES, USUAL_SIZE, size_of
from edgehar_host.methods.recurrent.training import train_network
from edgehar_host.methods.recurrent.unknown import consistent_with_unknown
from edgehar_host.settings import check_choice, check_range

FOLDS = 3
MOST_REJECTED = 0.5


@dataclass(frozen=True, kw_only=True)
class RecurrentRecipe(Recipe):
    """Settings for the default method: a small recurrent network that learns its own time scales.

    Args:
        wearing: How consistently the sensor is oriented on the body: "alike", "roughly", "mostly"
            or "any". By default, cross-validation chooses.
        size: The size of the network: "large", "medium" (the default), "small", "tiny" or "micro".
        min_confidence: The model answers "unknown" below this confidence, from 0 to 1. By default
            it never does.
        reject: Answer "unknown" on motion unlike the training data. The value, from 0 to 0.5, is
            about the fraction of a new person's familiar moments that are rejected too. The
            default is off.

    Example:
        >>> RecurrentRecipe(size="small", reject=0.05)
        RecurrentRecipe(wearing=None, size='small', min_confidence=None, reject=0.05)
    """

    method = Recurrent

    wearing: str | None = option(
        str,
        "HOW",
        "how consistently the sensor is oriented on the body: 'alike' (within about 6 degrees), "
        "'roughly' (about 16 degrees), 'mostly' (usually alike, but sometimes at any angle) or "
        "'any' (default: chosen by cross-validation)",
    )
    size: str | None = option(
        str,
        "NAME",
        "the size of the network, from the most accurate to the cheapest: "
        f"{', '.join(SIZES)} (default: {USUAL_SIZE})",
    )
    min_confidence: float | None = option(
        float,
        "SHARE",
        f"answer '{UNKNOWN}' when the confidence is below this fraction, from 0 to 1 "
        "(default: 0, never)",
    )
    reject: float | None = option(
        float,
        "SHARE",
        f"answer '{UNKNOWN}' on motion unlike the training data. The value, from 0 to 0.5, is "
        "about the fraction of familiar moments that are rejected too, such as 0.05 (default: off)",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("wearing", self.wearing, list(WEARING))
        check_choice("size", self._size, SIZES)
        check_range("min-confidence", self.min_confidence, 0, 1)
        check_range("reject", self.reject, 0, MOST_REJECTED)

    @property
    def _size(self) -> str | None:
        """`size` stays as it was given, since programs read it back."""
        return self.size and spellings.SIZES.get(self.size, self.size)

    @property
    def any_way_up(self) -> bool:
        return self.wearing is not None and WEARING[self.wearing].turned > 0

    @property
    def learns_unknown(self) -> bool:
        return bool(self.reject)

    def shortest_bout(self, rate: int) -> int:
        return framing(FRAME_SECONDS, rate)[0]

    def fit(self, data: Dataset, seed: int) -> Method:
        return self._fit(self._plan(data, seed), data)

    def candidates(
        self, data: Dataset, seed: int, may_fit: MayFit
    ) -> Iterator[tuple[Recipe, Method]]:
        if self.size:
            yield from super().candidates(data, seed, may_fit)
            return
        usual, (*_, last) = self._plan(data, seed), DESIGNS
        for design in DESIGNS:
            recipe, plan = self._for(design), replace(usual, design=design)
            # The last is always fitted, so that a refusal can say what the smallest model needs.
            if design == last or may_fit(recipe, _method(plan, plan.cheapest(data))):
                yield recipe, self._fit(plan, data)

    def fit_with_alternatives(self, data: Dataset, seed: int) -> tuple[Method, dict[str, Method]]:
        if self.size:
            return super().fit_with_alternatives(data, seed)
        plan = self._plan(data, seed)
        large = replace(plan, design="large")
        # Only its answers are compared, and those need twins only for the limit of `unknown`.
        rival = self._fit(large, data, with_twins=self.learns_unknown)
        return self._fit(plan, data), {"--size large": rival}

    @property
    def _design(self) -> str:
        return self._size or USUAL_SIZE

    def _for(self, design: str) -> "RecurrentRecipe":
        sized = replace(self, size=size_of(design))
        return sized if design in SIZES else DesignedRecipe(**asdict(sized), design=design)

    def _plan(self, data: Dataset, seed: int) -> Plan:
        if (self.reject or self.min_confidence) and UNKNOWN in data.classes:
            raise InputError(
                f"{'--reject' if self.reject else '--min-confidence'} adds the class '{UNKNOWN}', "
                "which the data has already; rename that label, or leave it out with --classes"
            )
        frame_length = frame_length_for(data)
        wearers: Mapping[Wearers, float]
        if self.wearing:
            wearers = {WEARING[self.wearing]: 1.0}
        else:
            wearers = mix_of_wearers(data, folds(data, FOLDS, seed), frame_length, seed)
        if self.reject:
            wearers = consistent_with_unknown(wearers)
        return Plan(frame_length, wearers, self._design, seed, self.reject or 0.0)

    def _fit(self, plan: Plan, data: Dataset, *, with_twins: bool = True) -> Method:
        log.info("Fitting the %s network", plan.design)
        held_out = folds(data, FOLDS, plan.seed) if with_twins else []
        return _method(plan, train_network(plan, data, held_out), self.min_confidence or 0.0)


@dataclass(frozen=True, kw_only=True)
class DesignedRecipe(RecurrentRecipe):
    """A design that a budget chose. Its `size` is the nearest that has a name."""

    design: str

    @property
    def _design(self) -> str:
        return self.design


def _method(plan: Plan, fitted: Fitted, min_confidence: float = 0.0) -> Recurrent:
    return Recurrent(
        classes=max(fitted.network.outputs, fitted.activities + bool(min_confidence)),
        frame_length=plan.frame_length,
        frames=2,
        features=fitted.features,
        network=fitted.network,
        hold=fitted.hold,
        min_confidence=min_confidence,
    )
