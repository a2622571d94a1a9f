"""Take the site's navigation from the lists of pages that readers of the Markdown see.

A contents page lists its pages as links at the start of a list item, or in the first cell of a
table's row. On the home page, each heading becomes a group in the sidebar. A page that is in no
list makes Sphinx warn, and so fails the build.
"""

import re

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

HOME = "docs/index"
CONTENTS_PAGES = (HOME, "docs/benchmarks/README")

SECTION = re.compile(r"^(?=## )", re.MULTILINE)
ENTRY = re.compile(r"^(?:- |\| )(\[[^:|\n]+)", re.MULTILINE)
LINK = re.compile(r"\[([^]]+)\]\(([^)#]+)\.md\)")


def toctree(text: str, caption: str = "") -> str:
    links = [link for entry in ENTRY.findall(text) for link in LINK.findall(entry)]
    titles = {page: title[0].upper() + title[1:].replace("`", "") for title, page in links}
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    entries = [f"{title} <{page}>" for page, title in titles.items()]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""]) if entries else ""


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    if page not in CONTENTS_PAGES:
        return
    if page == HOME:
        sections = SECTION.split(source[0])[1:]
        trees = [toctree(text, text.splitlines()[0].removeprefix("## ")) for text in sections]
    else:
        trees = [toctree(source[0])]
    source[0] += "".join(trees)


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", add_navigation)
    return {"parallel_read_safe": True}
