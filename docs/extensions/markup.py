"""Plain text from help and comments, as Markdown."""

import re
from itertools import groupby
from textwrap import dedent

CODE_SPAN = re.compile(r"(`[^`]+`)")
# What a reader would type: a command in quotes, a flag, or a C function.
TYPED = re.compile(r"'((?:edgehar |--)[^']+)'|(?<![\w,=-])(--?[a-z][\w-]*(?:=\S+)?|\w+\(\))")


def fenced(code: str, language: str = "text") -> str:
    return f"```{language}\n{code}\n```"


def inline(text: str) -> str:
    """One paragraph, with its code marked as code and nothing else taken for markup."""
    marked = (
        part if index % 2 else TYPED.sub(lambda found: f"`{found[1] or found[2]}`", part)
        for index, part in enumerate(CODE_SPAN.split(" ".join(text.split())))
    )
    return "".join(
        part if index % 2 else re.sub(r"([\\*_<>\[\]|&#])", r"\\\1", part)
        for index, part in enumerate(CODE_SPAN.split("".join(marked)))
    )


def paragraphs(text: str, language: str = "text") -> list[str]:
    """Indented lines are examples in `language`, and the rest is prose."""
    blocks = []
    for paragraph in re.split(r"\n\s*\n", text.strip("\n")):
        for indented, lines in groupby(paragraph.splitlines(), lambda line: line[0] == " "):
            block = "\n".join(lines)
            blocks.append(fenced(dedent(block), language) if indented else inline(block))
    return blocks
