"""Sphinx reads the repository as it is. The README is the front page, and orders the rest."""

import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import railswitch_exact
from railswitch_exact import theory

project = html_title = "railswitch_exact"
release = railswitch_exact.__version__
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb", "railswitch_exact/theory/*.md"]
extensions = ["myst_nb", "sphinx.ext.autodoc"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
nb_render_markdown_format = "myst"
nb_execution_mode = "off"  # `make run-notebooks` checks the stored outputs.

default_role = "code"
autodoc_default_options = {"members": True, "undoc-members": True, "member-order": "bysource"}
autodoc_typehints = "none"
autodoc_preserve_defaults = True
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_show_copyright = html_copy_source = False


def add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    if name != root_doc:
        return
    parts = {
        "Manual": re.findall(r"^\| \[.*\]\((docs/.*)\.md\)", source[0], flags=re.M),
        "Notebooks": ["notebooks/*"],
        "Proofs": [f"railswitch_exact/theory/{name}" for name in theory.NAMES],
    }
    for caption, pages in parts.items():
        lines = ["", "```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```"]
        source[0] += "\n".join(lines)


def add_index(app: Sphinx, error: Exception | None) -> None:
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
