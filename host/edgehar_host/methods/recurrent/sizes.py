"""The designs of network: those that `--size` names, and those in between."""

from dataclasses import dataclass, replace

USUAL_ACTIVITIES = 8


@dataclass(frozen=True)
class Design:
    """For the accelerometer alone, and up to 8 activities. The C takes each count in fours."""

    features: int
    dense: int  # 0 for no dense layer
    units: int
    thrift: float  # how much a feature's cost counts against it: the power to which it is raised
    noise: float = 0.05  # on each feature in training, in deviations; a larger network needs more
    patience: int = 2  # a multiple of the training steps; a small network needs more
    rate: float = 0.015  # of learning, at its peak; a small network needs more
    frugal: bool = True  # its features may skip every second sample, and see no rhythm
    grows: bool = True  # with the count of activities

    def scaled(self, sensors: int, activities: int) -> "Design":
        more_features = 1 + (sensors - 1) / 4
        wider = max(1, activities / USUAL_ACTIVITIES) ** 0.7 if self.grows else 1
        counts = (self.features * more_features, self.dense * wider, self.units * wider)
        features, dense, units = (4 * int(count / 4 + 0.5) for count in counts)
        return replace(self, features=features, dense=dense, units=units)


# From the most accurate to the cheapest. Only a budget reaches those named with a sign.
DESIGNS = {
    "large": Design(52, 48, 60, thrift=0, noise=0.25, patience=1, frugal=False, grows=False),
    "medium": Design(28, 20, 24, thrift=0.4, noise=0.12, frugal=False),
    "medium-": Design(24, 16, 16, thrift=0.4, noise=0.07, frugal=False),
    "small+": Design(20, 16, 16, thrift=0.5),
    "small": Design(20, 12, 16, thrift=1),
    "tiny+": Design(16, 12, 12, thrift=1, patience=3, rate=0.04),
    "tiny": Design(16, 12, 8, thrift=2, patience=3, rate=0.04),
    "micro": Design(12, 0, 8, thrift=2.5, patience=3, rate=0.04),
    "micro-": Design(12, 0, 4, thrift=2.5, patience=3, rate=0.04),
}
USUAL_SIZE = "medium"


def size_of(design: str) -> str:
    return design.rstrip("+-")


SIZES = [design for design in DESIGNS if design == size_of(design)]
