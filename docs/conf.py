"""The manual as a site. From the checkout: sphinx-build -W -c docs . build/site"""

import re
import shutil

from sphinx.application import Sphinx

import gasblend

project, release = "gasblend", gasblend.__version__
copyright = "the gasblend developers"
extensions = ["myst_nb", "sphinx.ext.autodoc"]

# The checkout is the source, so that a link is the same here and where the files are browsed.
root_doc = "README"
include_patterns = ["*.md", "docs/*.md", "docs/*.rst", "docs/notebooks/*.ipynb"]
myst_heading_anchors = 4

nb_execution_mode, nb_execution_timeout = "force", 300
nb_execution_in_temp = nb_execution_raise_on_error = nb_execution_show_tb = True

autodoc_member_order, autodoc_class_signature = "bysource", "separated"
autodoc_default_options = {"exclude-members": "__init__, __new__"}
python_maximum_signature_line_length = 80
html_theme, html_title = "furo", f"gasblend {release}"


def _add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """The README's table of pages is the one list of them."""
    if name == root_doc:
        table = source[0].partition("## Documentation")[2]
        pages = dict.fromkeys(re.findall(r"\]\(([\w/-]+)\.(?:md|rst|ipynb)\)", table))
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *pages, "```", ""])


def _add_index(app: Sphinx, failure: Exception | None) -> None:
    """A web server opens index.html."""
    if failure is None and app.builder.format == "html":
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", _add_index)
    app.connect("source-read", _add_contents)
