"""Offer each executable page as a notebook that reads well in plain Jupyter, and all of them in one zip."""

from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx

from book._ext.answers import QUOTED
from tools import bundle
from tools.notebooks import convert

BUNDLE = f"{bundle.NAME}.zip"  # at the top of the site


def is_executable(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})


def _notebook_file(app: Sphinx, page: str) -> Path:
    return Path(app.outdir, "_sources", f"{page}.ipynb")


def _write_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    if doctree is None or not is_executable(app, page):
        return
    quoted = doctree[QUOTED]
    target = _notebook_file(app, page)
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(convert(Path(app.env.doc2path(page)), values=quoted), target)
    context["ipynb_source"] = f"{page}.ipynb"  # the theme makes the button


def _write_bundle(app: Sphinx, error: Exception | None) -> None:
    if error is None and app.builder.format == "html":
        in_order = app.env.collect_relations()
        notebooks = [_notebook_file(app, page) for page in in_order if is_executable(app, page)]
        bundle.write_bundle(notebooks, Path(app.outdir, BUNDLE))


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _write_notebook)
    app.connect("build-finished", _write_bundle)
