"""Training the hierarchical method, ours and as published."""

from dataclasses import dataclass, replace

from edgehar.channels import SENSORS
from edgehar.methods import Method
from edgehar.methods.hierarchical.method import Hierarchical
from edgehar.methods.hierarchical.search import SEARCHES
from edgehar_host.data.dataset import Dataset
from edgehar_host.data.framing import model_rate
from edgehar_host.methods.hierarchical.arbitration import ARBITRATORS
from edgehar_host.methods.hierarchical.fitting import fit_hierarchical
from edgehar_host.methods.hierarchical.live import with_live_network
from edgehar_host.methods.hierarchical.plan import PRESETS, SHORTEST_WINDOW, USUAL_WINDOWS, Plan
from edgehar_host.methods.recipe import Recipe, option
from edgehar_host.settings import check_choice, check_range

PAPER_RATE = 100


@dataclass(frozen=True, kw_only=True)
class HierarchicalRecipe(Recipe):
    """Settings for the hierarchical method, which dates each change of activity afterwards.

    Live decisions come from the default method's large network. Then several networks, over long
    and short windows, together give the most likely sequence of activities. Giving `preset`,
    `arbitrator` or `search` selects the search of the published papers instead. Training needs the
    `deep` extra. The window networks can be exported as TFLite, but the model cannot be exported
    as C.

    Args:
        preset: "paper" (2020) or "paper-2018" gives the method as published.
        window: The longest window in seconds, from 2 to 60. The default is about half of an
            activity's usual length.
        arbitrator: What corrects a window's label from its neighbours in the papers' search:
            "none", "rules" or "lstm". With `search` alone, validation chooses.
        search: How the papers' search locates a change: by "samples" (unless the preset says
            otherwise), by "windows", or by the slow "naive" scan.

    Example:
        >>> HierarchicalRecipe(window=4, arbitrator="rules")
        HierarchicalRecipe(preset=None, window=4, arbitrator='rules', search=None)
    """

    method = Hierarchical
    optional_sensors = SENSORS[1:]

    preset: str | None = option(
        str,
        "NAME",
        "'paper' (2020) or 'paper-2018' is the method as published, with a network for each pair "
        "of activities",
    )
    window: float | None = option(
        float,
        "SECONDS",
        "the longest window, from 2 to 60 (default: about half of an activity's usual length)",
    )
    arbitrator: str | None = option(
        str,
        "KIND",
        "use the papers' search, and correct each window's label from its neighbours with "
        "'none', 'rules' or 'lstm' (default: the preset's; with --search alone, chosen by "
        "validation)",
    )
    search: str | None = option(
        str,
        "KIND",
        "use the papers' search, and locate each change by 'samples', 'windows' or the slow "
        "'naive' scan (default: samples, unless the preset says otherwise)",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("preset", self.preset, list(PRESETS))
        check_range("window", self.window, USUAL_WINDOWS[0], USUAL_WINDOWS[-1])
        check_choice("arbitrator", self.arbitrator, ARBITRATORS)
        check_choice("search", self.search, SEARCHES)

    def usual_rate(self, data_rate: int) -> int:
        if self.preset:
            return data_rate if data_rate < 0.98 * PAPER_RATE else PAPER_RATE
        return model_rate(data_rate)

    def shortest_bout(self, rate: int) -> int:
        plan = self.plan()
        if plan.published and plan.window:  # which learns from pure windows alone
            return plan.lengths(plan.window, rate)[0]
        return SHORTEST_WINDOW * rate

    def fit(self, data: Dataset, seed: int) -> Method:
        plan = self.plan()
        method = fit_hierarchical(plan, data, seed)
        return method if plan.published else with_live_network(method, data, seed, path=plan.path)

    def plan(self) -> Plan:
        plan = PRESETS[self.preset] if self.preset else Plan()
        return replace(
            plan,
            window=self.window or plan.window,
            arbitrator=self.arbitrator or plan.arbitrator,
            search=self.search or plan.search,
            path=not (self.preset or self.arbitrator or self.search),
        )
