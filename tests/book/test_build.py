"""Build a book of two small pages with the real configuration."""

import os
import re
import subprocess
import sys

import nbformat
from bs4 import BeautifulSoup

from tests.book.pages import copy_machinery, trial_page

PAGE = trial_page("""
```{code-cell} ipython3
:tags: [%s]
import sys
answer = 6 * 7
%s;
```

The answer is {eval}`f"{answer:.1f}"`.
""")


def build(folder, code, tags="", **environment):
    copy_machinery(folder)
    (folder / "book/reference").mkdir()
    (folder / "book/reference/references.bib").touch()
    (folder / "book/index.md").write_text("# Front\n")
    (folder / "book/trial.md").write_text(PAGE % (tags, code))
    (folder / "_toc.yml").write_text(
        "{format: jb-book, root: book/index, parts: [{chapters: [{file: book/trial}]}]}"
    )
    config = (folder / "_config.yml").read_text()
    (folder / "_config.yml").write_text(re.sub(r"(?m)^  (url|branch):.*", _blank, config))
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("GITHUB_")}
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    run = subprocess.run(
        [*command, "--warningiserror", "--keep-going"],
        cwd=folder, env=inherited | environment, text=True, capture_output=True,
    )  # fmt: skip
    return run.returncode, run.stdout + run.stderr


def _blank(setting):
    return {"url": '  url: ""', "branch": "  branch: HEAD"}[setting[1]]


def links(folder, page, selector):
    html = (folder / f"_build/html/book/{page}.html").read_text(encoding="utf-8")
    return [link["href"] for link in BeautifulSoup(html, "html.parser").select(selector)]


def test_with_an_address_each_executable_page_has_binder_and_colab_buttons(tmp_path):
    status, log = build(tmp_path, "answer", GITHUB_REPOSITORY="owner/name")
    assert status == 0, log
    assert links(tmp_path, "trial", "a.btn-binder") == [
        "https://mybinder.org/v2/gh/owner/name/HEAD?urlpath=lab%2Ftree%2Fnotebooks%2F01-trial.ipynb"
    ]
    assert links(tmp_path, "trial", "a.btn-colab") == [
        "https://colab.research.google.com/github/owner/name/blob/colab-notebooks/book/trial.ipynb"
    ]
    assert links(tmp_path, "index", "a.btn-binder, a.btn-colab") == []
    assert "without encryption" not in log
    notebook = nbformat.read(tmp_path / "_build/html/_sources/book/trial.ipynb", as_version=4)
    assert notebook.cells[-1].source == "The answer is 42.0."
    assert "git+https://github.com/owner/name" in notebook.cells[0].source


def test_stderr_fails_the_build_and_no_address_means_no_button(tmp_path):
    status, log = build(tmp_path, "print('oops', file=sys.stderr)")
    assert status != 0
    assert "stderr was found" in log
    assert "set `url` under `repository` in _config.yml" in log
    assert links(tmp_path, "trial", "a.btn-binder, a.btn-colab") == []
    assert links(tmp_path, "trial", "a.btn-download-notebook-button") == ["../_sources/book/trial.ipynb"]


WARN = "import warnings, cpuelib; warnings.warn('Mind the <b>gap</b>.', cpuelib.CpueWarning)"


def test_a_tagged_cell_shows_its_warning_as_text_without_a_path(tmp_path):
    status, log = build(tmp_path, WARN, tags="warns")
    assert status == 0, log
    page = BeautifulSoup((tmp_path / "_build/html/book/trial.html").read_text("utf-8"), "html.parser")
    assert [box.text for box in page.select(".cell-warning")] == ["CpueWarning: Mind the <b>gap</b>."]


def test_a_tagged_cell_must_give_the_librarys_warning_and_nothing_else(tmp_path):
    status, log = build(tmp_path, f"{WARN}; print('oops', file=sys.stderr)", tags="warns")
    assert status != 0
    assert "stderr was found" in log and "tagged warns gave no warning" in log
