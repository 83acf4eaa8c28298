"""Build the pages of book/real as a fresh clone does, with none of their files."""

import os
import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup

from book._ext.outputs import FINISHED_BAR
from tests.book.pages import copy_machinery
from tools import page_outputs, store
from tools.notebooks import ROOT

FRONT = "# Front\n\nYears: {stored}`cod/years`.\n\n```{stored-figure} texas-totals\nThe *real* totals.\n```\n"
# Any kernel would fail to start, so nothing can be downloaded.
BUILD = """
import myst_nb.core.execute.inline as inline
inline.NotebookClientInline.start_client = None
from jupyter_book.cli.main import main
main()
"""

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the cache folder cannot be moved there")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    copy_machinery(folder)
    shutil.copytree(ROOT / "book/real", folder / "book/real")
    (folder / "book/reference").mkdir()
    shutil.copy(ROOT / "book/reference/references.bib", folder / "book/reference")
    (folder / "book/index.md").write_text(FRONT)
    chapters = ", ".join(f"{{file: book/real/{page.stem}}}" for page in page_outputs.pages())
    (folder / "_toc.yml").write_text(
        f"{{format: jb-book, root: book/index, parts: [{{chapters: [{chapters}]}}]}}"
    )
    environment = {name: value for name, value in os.environ.items() if name != "CPUELIB_DATA"}
    environment |= dict.fromkeys(["XDG_CACHE_HOME", "HOME"], str(folder / ".home"))
    run = subprocess.run(
        [sys.executable, "-c", BUILD, "build", "."],
        cwd=folder,
        env=environment,
        text=True,
        capture_output=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return folder / "_build/html"


def article(site, page):
    html = (site / f"book/{page}.html").read_text(encoding="utf-8")
    return BeautifulSoup(html, "html.parser").select_one("article")


def test_each_page_shows_all_its_output_and_says_that_it_was_stored(site):
    for page in page_outputs.pages():
        shown, text = article(site, f"real/{page.stem}"), page.read_text(encoding="utf-8")
        assert "stored when the page last ran" in shown.select_one("section + .stored-note").text
        assert len(shown.select("figure:has(figcaption) img[alt]")) == text.count("{caption}") > 0
        prose = re.sub(r"(?s)```\{answer\}.*?```\n", "", text)  # a check's numbers are not shown
        assert prose.count("{eval}") <= len(shown.select("span.output.text_plain")) <= text.count("{eval}")
        words = " ".join(shown.get_text(" ").split())
        lines = store.as_read({**page_outputs.read(page), "results": {}})
        outputs = [line for line in lines if not re.search(r"\.png$|: \S+$", line)]
        assert [line for line in outputs if line not in words and not FINISHED_BAR.fullmatch(line)] == []

        notebook = nbformat.read(site / f"_sources/book/real/{page.stem}.ipynb", as_version=4)
        assert notebook.cells[1:] and "{eval}" not in str(notebook.cells)
    assert "A correlation of 0.968 is" in article(site, "real/texas-totals").text

    front = article(site, "index")
    assert "Years: 34." in front.text
    assert front.select_one("figure figcaption em").text == "real"
    assert (site / "book" / front.select_one("figure img")["src"]).is_file()
