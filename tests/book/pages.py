"""The book's sources and its built site, as the tests see them."""

import os
import re
import shutil
from functools import cache
from pathlib import Path

import jupytext
import pytest
import yaml

from tools.notebooks import ROOT, executable_pages

SITE = Path(os.environ.get("BOOK_SITE", ROOT / "_build" / "html")).resolve()
_CONTENTS = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [_CONTENTS["root"], *(chapter["file"] for part in _CONTENTS["parts"] for chapter in part["chapters"])]
TEACHING = [page for page in PAGES if re.match("book/(foundations|papers|practice|real)/(?!scorecard)", page)]


def source(page):
    return (ROOT / f"{page}.md").read_text(encoding="utf-8")


@cache
def code_cells(page):
    if ROOT / f"{page}.md" not in executable_pages():
        return []
    return [cell.source for cell in jupytext.reads(source(page), "md:myst").cells if cell.cell_type == "code"]


def need(thing, reason):
    """Skip without `thing`, or fail where BOOK_REQUIRED says that it must be there."""
    if not thing:
        (pytest.fail if os.environ.get("BOOK_REQUIRED") else pytest.skip)(reason)
    return thing


def built(page):
    need((SITE / "index.html").exists(), "the site is not built: run `make book`")
    return SITE / f"{page}.html"


def trial_page(body):
    """An executable page with this text under its title."""
    header = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
# Trial
"""
    return header + body


def copy_machinery(folder):
    """All that a build needs, but for its pages and their table of contents."""
    for name in ("book/_ext", "book/_static", "book/_templates", "tools", "cpuelib", "data"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
