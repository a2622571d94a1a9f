"""Fill in the reference pages from the source code.

In a page, `<!-- generated: NAME -->` and the note that follows it, which is for readers of the
plain Markdown, are replaced by that part of the reference.
"""

import re

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from docs.extensions import c_api, commands, python_api

GENERATORS = {
    "commands": commands.markdown,
    "python": python_api.markdown,
    "runtime": c_api.runtime,
    "model header": c_api.model_header,
    "arduino": c_api.arduino,
}
PLACEHOLDER = re.compile(r"^<!-- generated: (.+) -->\n(?:.+\n)*", re.MULTILINE)


def fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = PLACEHOLDER.sub(lambda found: GENERATORS[found[1]]() + "\n", source[0])


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("source-read", fill_in)
    app.connect("autodoc-process-signature", python_api.hide_constructor)
    return {"parallel_read_safe": True}
