"""The site's download works by itself, with no checkout and no repository address.

Nothing is fetched: the notebook runs in an empty environment that borrows this one's other packages.
"""

import sys
from zipfile import ZipFile

import nbformat
import pytest

from tests.environments import empty_environment, run
from tools import editions, notebooks
from tools.bundle import write_bundle

PAGE = """\
# A page

```{code-cell} ipython3
import sys
import cpuelib

assert cpuelib.__file__.startswith(sys.prefix), cpuelib.__file__
print(len(cpuelib.papers.reconstructed_sets("texas")), "sets")
```
"""
OFFLINE = {"PIP_NO_INDEX": "1"}


@pytest.mark.skipif(sys.platform == "win32", reason="the installed library cannot be hidden there")
def test_a_notebook_installs_the_library_from_the_wheel_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(editions, "find_address", lambda root, environment: None)
    page = tmp_path / "page.md"
    page.write_text(PAGE, encoding="utf-8")
    notebook = editions.convert(page, notebooks.with_values(page), "workbook")
    write_bundle({"01-page.ipynb": nbformat.writes(notebook)}, tmp_path / "download.zip")

    with ZipFile(tmp_path / "download.zip") as bundle:
        bundle.extractall(tmp_path / "my course")
    folder = tmp_path / "my course/cpue-notebooks"
    assert sorted(file.suffix for file in folder.iterdir()) == [".ipynb", ".txt", ".whl"]
    assert "start with notebook 01" in (folder / "README.txt").read_text()

    python = empty_environment(tmp_path / "environment")
    settings = {**OFFLINE, "IPYTHONDIR": str(tmp_path / "ipython")}
    assert "22137 sets" in run(python, "-m", "IPython", "01-page.ipynb", cwd=folder, **settings)
