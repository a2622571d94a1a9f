import re

import pytest

from tests.tools import ROOT

README = (ROOT / "README.md").read_text()
COMPARISON = (ROOT / "docs/benchmarks/comparison.md").read_text()
COLUMNS = ("Accuracy", "Fresh", "Flips", "Joined", "Instructions", "Flash")
# For each name in the README: the pipelines that it stands for, and the column that picks one.
MEANINGS = {
    "edgehar": ("edgehar: medium$", "Accuracy"),
    "emlearn's best": ("emlearn ", "Validation"),
    "emlearn, plain window": ("emlearn .* s window", "Joined"),
    "micromlgen's best": ("micromlgen ", "Validation"),
}


def table(text):
    """The first table in the text, with each cell under its column's name, less the unit."""
    lines = re.search(r"(^\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    header, _, *rows = ([cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip((name.split(",")[0] for name in header), row, strict=True)) for row in rows]


def figures(row):
    return [row[column].split(" (")[0] for column in COLUMNS]


def misquoted(readme):
    wrong, data_set = [], ""
    for row in table(readme[readme.index("| Data set |") :]):
        data_set = row["Data set"].split(" (")[0] or data_set
        pattern, column = MEANINGS[row["Model"]]
        measured = table(COMPARISON[COMPARISON.index(f"### {data_set}\n") :])
        rivals = [one for one in measured if re.match(pattern, one["Pipeline"])]
        best = max(float(one[column]) for one in rivals)
        if figures(row) not in [figures(one) for one in rivals if float(one[column]) == best]:
            wrong.append((data_set, row["Model"]))
    return wrong


def test_each_row_of_the_readme_is_the_row_of_the_comparison_that_it_names():
    assert misquoted(README) == []


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("| emlearn's best |", "| edgehar |"),
        ("| emlearn, plain window |", "| emlearn's best |"),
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
