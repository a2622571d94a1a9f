"""The tables that the benchmarks write."""

import ast
import fnmatch
import os
import re

from benchmarks import common
from tests.tools import ROOT


def test_a_csv_file_holds_plain_text_and_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(common, "PAGES", tmp_path)
    rows = [["**Mean**", "1,240,882", "3, 1.5"], ["`mdse`", 16, ""]]
    common.publish_csv("table.csv", ["Model", "Flash, B", "Windows"], iter(rows))
    assert (tmp_path / "table.csv").read_bytes() == (
        b'Model,"Flash, B",Windows\nMean,1240882,"3, 1.5"\nmdse,16,\n'
    )


def calls(function, count):
    """The first arguments of each call in the scripts, with * for any that is computed."""
    found = []
    for script in (ROOT / "benchmarks").rglob("*.py"):
        text = script.read_text()
        page = "".join(re.findall(r'(?m)^PAGE = "(.*)"', text)) or "*"
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == function:
                found.append("#".join(pattern(argument, page) for argument in node.args[:count]))
    return found


def pattern(argument, page):
    if isinstance(argument, ast.JoinedStr):
        return "".join(pattern(part, page) for part in argument.values)
    if isinstance(argument, ast.Constant):
        return argument.value
    return page if getattr(argument, "id", "") == "PAGE" else "*"


def unmatched(patterns, names):
    unplaced = [one for one in patterns if not fnmatch.filter(names, one)]
    return unplaced + [n for n in names if not any(fnmatch.fnmatch(n, one) for one in patterns)]


def test_every_table_has_its_place_in_a_page_and_every_place_its_table():
    places = [
        f"{os.path.relpath(page, common.PAGES)}#{name}"
        for page in common.PAGES.parent.rglob("*.md")
        for name in re.findall(r"(?m)^<!-- (\S+) -->\n(?:\|.*\n)*<!-- /\1 -->", page.read_text())
    ]
    assert unmatched(calls("publish", 2), places) == []


def test_every_csv_file_is_written_by_a_script_and_linked_from_a_page():
    files = [file.name for file in common.PAGES.glob("*.csv")]
    measured = [name for name in files if not name.endswith("-published.csv")]
    assert unmatched(calls("publish_csv", 1), measured) == []
    text = "".join(page.read_text() for page in common.PAGES.parent.rglob("*.md"))
    assert [name for name in files if f"{name})" not in text] == []
