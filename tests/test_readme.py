import csv
import re

import pytest

from tests.tools import ROOT

README = (ROOT / "README.md").read_text()
COMPARISON = list(
    csv.DictReader((ROOT / "docs/benchmarks/comparison.csv").read_text().splitlines())
)
# For each name in the README: the pipelines of which it stands for the best, by mean accuracy.
MEANINGS = {
    "edgehar": "edgehar: medium$",
    "emlearn's best": "emlearn ",
    "micromlgen's best": "micromlgen ",
}


def table(text):
    """The first table in the text, with each cell under its column's name, less the unit."""
    lines = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    header, _, *rows = ([cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip((name.split(",")[0] for name in header), row, strict=True)) for row in rows]


def as_quoted(measured):
    """A row of the comparison, in the README's terms."""
    costs = {
        "Instructions": f"{int(measured['Instructions']):,}",
        "Flash": f"{int(measured['Flash']) / 1000:.1f}",
    }
    return measured | costs | {"Accuracy": measured["Recorded"]}


def misquoted(readme):
    wrong, data_set = [], ""
    for row in table(readme[readme.index("| Data set |") :]):
        data_set = row.pop("Data set").split(" (")[0] or data_set
        model = row.pop("Model")
        meant = [
            as_quoted(one)
            for one in COMPARISON
            if one["Data set"] == data_set
            and re.match(MEANINGS[model], f"{one['Tool']}: {one['Pipeline']}")
        ]
        best = max(float(one["Mean"]) for one in meant)
        if not any(row.items() <= one.items() for one in meant if float(one["Mean"]) == best):
            wrong.append((data_set, model))
    return wrong


def test_each_row_of_the_readme_is_the_row_of_the_comparison_that_it_names():
    assert misquoted(README) == []


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("| emlearn's best |", "| edgehar |"),
        ("| micromlgen's best |", "| emlearn's best |"),
        ("| Terrain (leg) |", "| Smartwatch |"),
    ],
)
def test_true_figures_under_another_name_are_found(name, other):
    assert misquoted(README.replace(name, other))


def test_our_figures_for_each_paper_are_in_its_benchmark():
    sections = (ROOT / "docs/benchmarks/papers.md").read_text().split("\n## ")
    rows = table(README[README.index("| Paper |") :])
    assert len(rows) == 5
    for row in rows:
        (section,) = (text for text in sections if text.startswith(row["Paper"].split(",")[0]))
        for figure in re.findall(r"\d+\.\d+", row["Ours"]):
            assert f"| {figure} |" in section, row["Paper"]
