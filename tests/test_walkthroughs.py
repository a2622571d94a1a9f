"""The check of the walkthroughs can fail, and their commands for real hardware are well formed."""

import re
import shlex

import pytest

from edgehar.cli import _parser
from tests.walkthroughs import BLOCK, PAGES, SITTINGS, run, steps_in, updated

PAGE = """Save this as `it.txt`:

```text
it's 12.5%
```

```console
$ cat it.txt
it's 80.0%
$ seq 5 | sed 's/^/line /'
line 1
...
line 5
$ echo 'error: too big' >&2; false
error: too big
```

```sh
false
```
"""


def followed(page, folder):
    steps = list(steps_in(page))
    run(steps, folder)
    return steps


def test_a_true_page_passes_though_its_numbers_differ_and_can_be_updated(tmp_path):
    steps = followed(PAGE, tmp_path)
    assert [step.problem() for step in steps] == [None] * 4
    assert updated(PAGE, steps) == PAGE.replace("80.0", "12.5")


@pytest.mark.parametrize(
    ("true", "false", "complaint"),
    [
        ("it's 80.0%", "it is 80.0%", "+it's 12.5%"),
        ("...\n", "", "+line 2"),
        ("line 5", "the end", "-the end"),
        ("cat it.txt", "cat it.txt missing.txt", "exited with 1"),
        ("; false", "", "exited with 0"),
    ],
)
def test_a_false_page_fails(tmp_path, true, false, complaint):
    steps = followed(PAGE.replace(true, false), tmp_path)
    assert complaint in next(filter(None, (step.problem() for step in steps)))


def test_every_page_is_followed():
    listed = {name for names in SITTINGS.values() for name in names}
    assert listed == {path.name for path in PAGES.glob("*.md")}


@pytest.mark.parametrize("page", sorted(PAGES.glob("*.md")), ids=lambda path: path.stem)
def test_the_commands_for_real_hardware_have_flags_that_exist(page):
    blocks = (block["text"] for block in BLOCK.finditer(page.read_text()) if block["kind"] == "sh")
    lines = re.findall(r"^(?:\S*/)?edgehar (.*)", "".join(blocks).replace("\\\n", ""), re.MULTILINE)
    assert lines
    for line in lines:
        arguments = shlex.split(line, comments=True)
        _parser(arguments).parse_args(arguments)
