"""Offer the workbook: each page's notebook by itself, the whole folder, and that folder as one zip."""

import os
import re
import shutil
from pathlib import Path
from posixpath import dirname, join, normpath
from typing import Any

from sphinx.application import Sphinx

from book._ext.answers import QUOTED
from tools import bundle, workbook
from tools.address import Address, find_address
from tools.editions import place
from tools.notebooks import with_values

BUNDLE = f"{bundle.NAME}.zip"  # at the top of the site
FOLDER = "workbook"  # beside the single notebooks, in _sources
_NEEDS = "This page as a notebook. It needs the .whl file from the download of all the notebooks"
_LINK = re.compile(r"(?<=\]\()([\w./-]+\.ipynb)(?:#[\w%.~-]*)?")


def is_executable(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})


def _offer_notebook(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    if is_executable(app, page):
        context["ipynb_source"] = f"{page}.ipynb"  # the theme makes the button


def _explain_button(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object) -> None:
    for group in context.get("header_buttons", []):
        for button in group.get("buttons", []):
            if button.get("label") == "download-notebook-button":
                button["tooltip"] = _NEEDS


def for_colab(name: str, notebook: str, address: Address | None) -> str:
    """Colab opens one notebook with no folder around it, so its links need the whole address."""

    def whole(link: re.Match[str]) -> str:
        target = normpath(join(FOLDER, dirname(name), link[1]))
        return (address and address.on_colab(target)) or link[0]

    return _LINK.sub(whole, notebook) if name.endswith(".ipynb") else notebook


def _write_workbook(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    files, singles = dict(workbook.companions()), {}
    for page in app.env.found_docs:
        if is_executable(app, page):
            source = Path(app.env.doc2path(page))
            files.update(
                workbook.notebooks_of(source, with_values(source, app.env.get_doctree(page)[QUOTED]))
            )
            singles[f"{page}.ipynb"] = place(source, "workbook")
    bundle.write_bundle(files, Path(app.outdir, BUNDLE))

    sources, address = Path(app.outdir, "_sources"), find_address(Path(app.srcdir), os.environ)
    published = {name: for_colab(name, content, address) for name, content in files.items()}
    shutil.rmtree(sources / FOLDER, ignore_errors=True)
    workbook.write(published, sources / FOLDER)
    workbook.write({single: published[name] for single, name in singles.items()}, sources)


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _offer_notebook)
    app.connect("html-page-context", _explain_button, priority=600)
    app.connect("build-finished", _write_workbook)
