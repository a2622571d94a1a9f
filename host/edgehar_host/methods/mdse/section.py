"""MDSE's section of an evaluation: accuracy against cost."""

from collections.abc import Mapping, Sequence
from typing import Any

from edgehar.models.model import Model
from edgehar.text import percent, table
from edgehar_host.evaluation.moments import Run
from edgehar_host.methods.mdse.cost import cost_figures
from edgehar_host.report.section import Section


class CostSection(Section):
    def figures(self, model: Model, runs: Sequence[Run]) -> dict[str, Any]:
        return cost_figures(model, runs)

    def text(self, result: Mapping[str, Any]) -> str:
        if not (ensemble := result.get("ensemble")):
            return ""
        bounds = (
            f"{ensemble['size_bound']:.2f}, or {ensemble['exact_size_bound']:.2f} by the exact sum"
        )
        return (
            f"{table(_rows(result))}\nThe paper's bound on the mean number of subsequences: "
            f"{bounds}"
        )

    def html(self, result: Mapping[str, Any]) -> str:
        if not (ensemble := result.get("ensemble")):
            return ""
        from edgehar_host.methods.mdse import charts
        from edgehar_host.report import page
        from edgehar_host.report.charts import svg

        return page.render(
            __package__,
            "section.html",
            ensemble=ensemble,
            rows=_rows(result),
            tradeoff=svg(charts.tradeoff(result)),
            sizes=svg(charts.sizes(ensemble["sizes_by_class"])),
        )


def _rows(result: Mapping[str, Any]) -> list[tuple[str, ...]]:
    ensemble = result["ensemble"]
    own = {**result, "size": ensemble["size"]}
    named = {f"MDSE, beta {ensemble['beta']:g}, eta {ensemble['eta']}": own} | {
        name.replace("_", " ").capitalize(): found for name, found in ensemble["baselines"].items()
    }
    return [("", "Accuracy", "Cost", "Subsequences")] + [
        (name, percent(f["accuracy"]), percent(f["cost_fraction"]), f"{f['size']:.2f}")
        for name, f in named.items()
    ]
