"""What every method's training has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

from edgehar.channels import GYROSCOPE
from edgehar.methods import Method
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.framing import model_rate
from edgehar_host.report.section import Section
from edgehar_host.settings import to_plain_numbers

# Whether an untrained stand-in is within the budget. If not, the real one need not be trained.
MayFit = Callable[["Recipe", Method], bool]


@dataclass(frozen=True, kw_only=True)
class Recipe(ABC):
    """Holds the settings of one method, and fits it. Its fields are `edgehar train`'s flags."""

    method: ClassVar[type[Method]]  # what `fit` gives
    # The sensors that it can use besides the accelerometer.
    optional_sensors: ClassVar[tuple[tuple[str, ...], ...]] = (GYROSCOPE,)
    sections: ClassVar[tuple[Section, ...]] = ()  # what it adds to an evaluation

    def __post_init__(self) -> None:
        to_plain_numbers(self)

    @abstractmethod
    def shortest_bout(self, rate: int) -> int:
        """The unbroken samples that each class needs at least once."""

    @abstractmethod
    def fit(self, data: Dataset, seed: int) -> Method: ...

    def candidates(
        self, data: Dataset, seed: int, may_fit: MayFit
    ) -> Iterator[tuple["Recipe", Method]]:
        """The models that a budget chooses from, best first, each after its own recipe."""
        yield self, self.fit(data, seed)

    def fit_with_alternatives(self, data: Dataset, seed: int) -> tuple[Method, dict[str, Method]]:
        """`fit`, and the models of other settings that validation should try, by their flags."""
        return self.fit(data, seed), {}

    @property
    def any_way_up(self) -> bool:
        """Whether the user has said that the sensor may be worn at any angle."""
        return False

    @property
    def learns_unknown(self) -> bool:
        """Whether it learns from examples of other motion, which a background adds to."""
        return False

    def usual_rate(self, data_rate: int) -> int:
        """The model's rate, unless the user gives one."""
        return model_rate(data_rate)


def option(parse: Any, metavar: str, purpose: str) -> Any:
    """A setting that is also a flag. Left at None, the preset decides."""
    return field(default=None, metadata={"type": parse, "metavar": metavar, "help": purpose})
