import re

from tests.tools import ROOT


def rows(path):
    lines = [line for line in (ROOT / path).read_text().splitlines() if line.startswith("| ")]
    return [[cell.strip(" *") for cell in line.split("|")[1:-1]] for line in lines]


def test_the_readme_repeats_the_comparison_exactly():
    """Accuracy, fresh accuracy, flips, joined accuracy, instructions and flash."""
    measured = [
        [cell.split(" (")[0] for cell in row[2:6] + row[7:9]]
        for row in rows("docs/benchmarks/comparison.md")
    ]
    quoted = [row[2:] for row in rows("README.md") if re.fullmatch(r"[\d.]+", row[-1])]
    assert quoted
    assert [row for row in quoted if row not in measured] == []
