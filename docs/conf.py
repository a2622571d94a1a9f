"""Sphinx's settings for `make docs`.

The source folder is the root of the repository, so that a link between two Markdown files means
the same on the site as it does in the repository.
"""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

project = "edgehar"
release = metadata.version("edgehar")

root_doc = "docs/index"
source_suffix = {".md": "markdown"}
include_patterns = ["README.md", "docs/**", "hil/example/README.md"]
exclude_patterns = [".*", "build"]  # not worth searching, and a virtual environment is large

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "docs.extensions.navigation",
    "docs.extensions.reference",
]

myst_heading_anchors = 4
myst_enable_extensions = ["deflist"]
highlight_language = "text"
smartquotes_action = "D"  # dashes only: quotes in help text are there to be typed

default_role = "literal"  # docstrings put code in single backticks
autodoc_member_order = "bysource"
autodoc_typehints = "signature"
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
maximum_signature_line_length = 80
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "edgehar"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_extra_path = ["static/index.html"]
html_copy_source = False
html_use_index = False
html_domain_indices = False
html_show_copyright = False
copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True
