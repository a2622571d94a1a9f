"""The reference for the C API and the Arduino class, from the comments in their headers.

The headers have ordinary comments and no Doxygen markup: a comment describes the declarations
that follow it, up to the next blank line. One that ends in "Private." leaves them out.
"""

import re
from pathlib import Path
from textwrap import dedent

from docs.extensions.markup import fenced, inline, paragraphs
from edgehar import load_model
from edgehar_export.c.folder import source_files
from edgehar_export.firmware import FIRMWARE, RUNTIME

SAMPLE_MODEL = Path(__file__).parents[2] / "tests/released/models/recurrent.ehar"

# A blank line ends an item, unless what follows is still inside a struct.
ITEM_BREAK = re.compile(r"\n\n(?=\S)")
LEADING_COMMENT = re.compile(r"(?:/\*(.*?)\*/\n?)?(.*)", re.DOTALL)
DECLARED_NAME = re.compile(
    r"^#define (\w+)"  # a macro
    r"|^(?:\}|typedef struct \w+) (\w+);"  # a type
    r"|^(?!typedef)\w[\w *]* \*?(\w+)\("  # a function
    r"|(?:^enum \{|,) (EHAR_\w+) =",  # a constant of an enum without a name
    re.MULTILINE,
)
FUNCTION_BODY = re.compile(r"\n\{\n.*?\n\}", re.DOTALL)


def runtime() -> str:
    header = (RUNTIME / "edgehar.h").read_text()
    declarations = header.split("#ifdef __cplusplus")[1].partition("#endif")[2]
    blocks = []
    for item in ITEM_BREAK.split(declarations.strip()):
        comment, code = _comment_and_code(item)
        if comment.endswith("Private."):
            continue
        if not code:
            blocks.append(f"## {inline(comment.strip('- '))}")
            continue
        names = ["".join(groups) for groups in DECLARED_NAME.findall(code)]
        if not names:
            raise ValueError(f"cannot tell what this part of edgehar.h declares:\n{item}")
        if "fields are private" in " ".join(comment.split()):
            code = f"typedef struct {{ /* private */ }} {names[0]};"
        blocks += [f"### {', '.join(f'`{name}`' for name in names)}"]
        blocks += [fenced(FUNCTION_BODY.sub(";", code), "c"), *paragraphs(comment, "c")]
    return "\n\n".join(blocks)


def model_header() -> str:
    header = source_files(load_model(SAMPLE_MODEL))["activity_model.h"]
    return fenced(header.decode().strip(), "c")


def arduino() -> str:
    header = (FIRMWARE / "arduino/src/activity_wearable.h").read_text()
    public = dedent(header.partition("  public:\n")[2].partition("  private:")[0])
    blocks = []
    for item in re.split(r"\n\n(?=//)", FUNCTION_BODY.sub(";", public).strip()):
        comment = " ".join(re.findall(r"^// ?(.*)", item, re.MULTILINE))
        code = "\n".join(line for line in item.splitlines() if line and line[:2] != "//")
        names = dict.fromkeys(re.findall(r"(\w+)\((?!\*|float)", code))
        blocks += [f"### {', '.join(f'`{name}`' for name in names)}"]
        blocks += [fenced(code, "cpp"), inline(comment)]
    return "\n\n".join(blocks)


def _comment_and_code(item: str) -> tuple[str, str]:
    found = LEADING_COMMENT.fullmatch(item)
    assert found
    return re.sub(r"(?m)^ \* ?", "", found[1] or "").strip(), found[2].strip()
