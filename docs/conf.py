"""The manual as a site: `make docs`. The checkout is its source, so links hold."""

import runpy
import shutil
from pathlib import Path

from sphinx.application import Sphinx

import pyawmp

ROOT = Path(__file__).parents[1]
CONTENTS = {
    "Start here": "background installing tutorials/compare glossary",
    "Tutorials": "tutorials/write-a-procedure tutorials/cross-check tutorials/migrate "
    "tutorials/audit",
    "Procedures": "procedures limits areas",
    "Trials": "trials aboriginal-trials age-sex multi-stock small-populations",
    "Results": "statistics report results",
    "The legacy programs": "awmp-programs fin-whales departures ../regression/README",
    "Evidence": "validation legacy-checks performance testing",
    "Reference": "reference generated/python generated/commands "
    "generated/trial-settings generated/procedure-settings architecture bibliography",
}

project = "pyawmp"
release = pyawmp.__version__
html_title = "pyawmp"
html_theme = "furo"
html_show_copyright = False
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "regression/README.md", "docs/*.md", "docs/**/*.md"]
exclude_patterns = [".venv", "build"]
myst_heading_anchors = 4
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True


def _write_reference(app: Sphinx) -> None:
    for script in ("settings_reference.py", "interface_reference.py"):
        write_pages = runpy.run_path(str(ROOT / "scripts" / script))["write_pages"]
        write_pages(ROOT / "docs" / "generated")


def _add_contents(app: Sphinx, name: str, source: list[str]) -> None:
    if name != root_doc:
        return
    for caption, pages in CONTENTS.items():
        entries = "".join(f"docs/{page}\n" for page in pages.split())
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{entries}```\n"


def _add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write_reference)
    app.connect("source-read", _add_contents)
    app.connect("build-finished", _add_index)
