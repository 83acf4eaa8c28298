"""The library, its data and the command work outside the checkout, from a wheel and from a git URL.

Nothing is downloaded: the package goes into an empty environment that borrows this one's dependencies.
"""

import io
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from cpuelib import papers
from tests.environments import empty_environment, run

ROOT = Path(__file__).parents[1]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
PROBE = """
import importlib.resources, sys, cpuelib
assert cpuelib.__file__.startswith(sys.prefix), cpuelib.__file__
assert not {"matplotlib", "statsmodels", "IPython", "ipywidgets"} & set(sys.modules)
assert (importlib.resources.files("cpuelib._report") / "templates/report.css").is_file()
for series in cpuelib.papers.SERIES:
    assert len(cpuelib.papers.published(series, "index")) and len(cpuelib.papers.reconstructed_sets(series))
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(source, tmp_path):
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", *OFFLINE, ROOT, cwd=tmp_path)
        (target,) = tmp_path.glob("cpuelib-*.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        target = f"git+{ROOT.as_uri()}"  # what is committed, so a data file that git ignores is caught
    else:
        pytest.skip("this copy is not a git repository")

    python = empty_environment(tmp_path / "environment")
    run(python, "-m", "pip", "install", "--ignore-installed", *OFFLINE, target, cwd=tmp_path)
    cpue = shutil.which("cpue", path=Path(python).parent)

    run(python, "-c", PROBE, cwd=tmp_path)
    index = pd.read_csv(io.StringIO(run(cpue, "replicate", "alabama-main", "--csv", cwd=tmp_path)))
    assert index.n.tolist() == papers.published("alabama-main", "index").n.tolist()
    shutil.copy(ROOT / "tests/read/files/survey.sas7bdat", tmp_path)
    run(cpue, "standardize", "survey.sas7bdat", "--catch", "sharks", "--out", "out", cwd=tmp_path)
    assert "120 sets in 4 years" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
