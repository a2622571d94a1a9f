"""The manual: its build notices mistakes, its reference is whole, and its limits are the code's."""

import re
import subprocess
import sys
import tomllib

import pytest

from docs.extensions import c_api, commands, markup, python_api
from edgehar.imu import source
from edgehar.recordings.resampler import SLOWEST_RATE
from edgehar_export.boards.wearable import RATES
from edgehar_export.c import classifiers, fourier, methods, model
from edgehar_hil import ties
from edgehar_host.train import FASTEST_RATE, FEWEST_SECONDS, MOST_CLASSES
from tests.released import surface
from tests.tools import ROOT

SOUND = {
    "README.md": "# Overview\n\nSee [the page](docs/page.md#a-heading).\n",
    "docs/index.md": "# Home\n\n## Group\n\n- [Overview](../README.md)\n- [Page](page.md): more\n",
    "docs/page.md": "# Page\n\n## A heading\n",
}
MISTAKES = {  # what the warning names, and the text that causes it
    "no-such-page": "[a](no-such-page.md)",
    "no-such-heading": "[a](page.md#no-such-heading)",
    "not-on-this-page": "[a](#not-on-this-page)",
    "no-such-picture": "![a](no-such-picture.png)",
    "no-such-source": "[a](../no-such-source.c)",
}


def build(folder, pages):
    """As `make docs` does, but of other pages."""
    for name, text in pages.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    [recipe] = re.findall(r"-m sphinx .*", (ROOT / "Makefile").read_text())
    arguments = [str(ROOT / "docs") if word == "docs" else word for word in recipe.split()]
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_a_sound_site_builds_and_loads_nothing_from_other_hosts(tmp_path):
    result = build(tmp_path, SOUND)
    assert (result.returncode, result.stderr) == (0, "")
    site = tmp_path / "build/site"
    assert 'href="../README.html">Overview' in (site / "docs/page.html").read_text()
    elsewhere = r"""(?:src=|<link[^>]*href=|url\(|@import )["']?(?:https?:)?//"""
    for file in [*site.rglob("*.html"), *site.rglob("*.css")]:
        assert not re.search(elsewhere, file.read_text()), file
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        assert not re.search(rf"!\[[^]]*\]\(https?:|{elsewhere}", page.read_text()), page


def test_broken_links_and_a_forgotten_page_fail_the_build(tmp_path):
    home = "\n\n".join([SOUND["docs/index.md"], *MISTAKES.values()])
    result = build(tmp_path, SOUND | {"docs/index.md": home, "docs/forgotten.md": "# New\n"})
    assert result.returncode != 0
    assert [name for name in [*MISTAKES, "forgotten"] if name not in result.stderr] == []


def test_every_option_is_under_its_command():
    sections = dict(part.split("\n", 1) for part in commands.markdown().split("\n## ")[1:])
    for line in surface.command_line():
        _, command, spelling, *_ = line.split()
        text = sections[command]
        text += sections["Shared options"] if "#shared-options" in text else ""
        assert re.search(rf"(?m)^`(.*, )?{re.escape(spelling)}[ ,`]", text), line


def test_every_name_of_the_c_header_has_a_heading():
    headings = " ".join(re.findall(r"(?m)^### .*", c_api.runtime()))
    header = (ROOT / "firmware/runtime/edgehar.h").read_text()
    for name in re.findall(r"(?<=#define )EHAR_\w+|\behar_\w+(?=[(;])", header):
        assert f"`{name}`" in headings
    assert "uint8_t filled" not in c_api.runtime(), "a state's fields are private"


def test_the_arduino_class_shows_its_public_methods_without_their_bodies():
    text = c_api.arduino()
    assert all(f"`{name}`" in text for name in ("useMpu6050", "useCallback", "activityName"))
    assert "useBus" not in text and "activity_sketch" not in text


def test_the_python_reference_has_the_public_names_and_no_internal_one():
    text = python_api.markdown()
    names = {line for line in surface.python_api() if re.fullmatch(r"\w+\.\w+", line)}
    names.remove("edgehar_host.MultiscaleRecipe")  # an earlier name of RecurrentRecipe
    assert set(re.findall(r"\.\. auto\w+:: (\S+)", text)) == names
    members = set(re.findall(r"\w+", " ".join(re.findall(r":members: (.*)", text))))
    assert {"of", "part", "write_report"} <= members and not {"recogniser", "fit"} & members


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("see 'edgehar train' or --json", "see `edgehar train` or `--json`"),
        ("such as y,-x,z or --axes=-x,y,z", "such as y,-x,z or `--axes=-x,y,z`"),
        ("[a] <b> *c* `*count`", r"\[a\] \<b\> \*c\* `*count`"),
    ],
)
def test_help_text_is_not_taken_for_markup(text, expected):
    assert markup.inline(text) == expected


LIMITS = {
    f"2 to {MOST_CLASSES}, with at least {FEWEST_SECONDS:g} s": "training",
    f"{SLOWEST_RATE} to {FASTEST_RATE} Hz": "training",
    f"{RATES[0]} to {RATES[-1]} Hz": "wearing",
    f"{SLOWEST_RATE} to {source.FASTEST_RATE} Hz": "labelling",
    f"{classifiers.MOST_FEATURES:,} features, {classifiers.MOST_HIDDEN} units": "firmware",
    f"{classifiers.MOST_TREES} trees, {classifiers.MOST_LINKS:,} splits": "firmware",
    f"decisions) | {model.LONGEST_FRAME} samples": "firmware",
    f"window | {methods.MOST_WMARM_FRAMES} frames": "firmware",
    f"transform | {fourier.LONGEST:,} samples": "firmware",
    f"{model.MOST_WORKSPACE_WORDS:,} words": "firmware",
    f"must reach an agreement of {ties.LEAST_AGREEMENT:.0%}": "hil",
    f"there the default is {ties.LEAST_THROUGH_SENSOR:.0%}": "hil",
    f"at most {ties.MOST_ERROR}.": "hil",
    f"at most {ties.LONGEST_TIE} more than the limit": "hil",
    f"up to {ties.NUDGES} more times": "hil",
}


def test_each_limit_is_stated_on_one_page_with_the_value_in_the_code():
    pages = {page: " ".join(page.read_text().split()) for page in (ROOT / "docs").rglob("*.md")}
    found = {limit: [page for page in pages if limit in pages[page]] for limit in LIMITS}
    assert found == {limit: [ROOT / f"docs/{name}.md"] for limit, name in LIMITS.items()}


def test_every_device_takes_every_rate_that_training_allows():
    assert {SLOWEST_RATE, FASTEST_RATE} <= set(RATES) and FASTEST_RATE <= source.FASTEST_RATE


def test_every_extra_is_explained():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    table = (ROOT / "docs/installing.md").read_text().split("## ")[1]
    listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| ([^|]+)", table)))
    assert set(listed) == set(project["optional-dependencies"])
