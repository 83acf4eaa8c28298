"""Run the lab in R as a student gets it, and the lines that call the library from R."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.book.pages import need
from tools import workbook

RSCRIPT = shutil.which(os.environ.get("RSCRIPT", "Rscript"))
COLUMNS = ["year", "index", "cv", "lcl", "ucl"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    workbook.write(dict(workbook.companions()), folder)
    return folder / "r-lab"


def run(folder, code):
    (folder / "run.R").write_text(code, encoding="utf-8")
    environment = os.environ | {"RETICULATE_PYTHON": sys.executable}
    return subprocess.run([RSCRIPT, "run.R"], cwd=folder, env=environment, capture_output=True, text=True)


def assert_librarys_index(folder, code, table):
    done = run(folder, f'{code}\nwrite.csv({table}, "from-r.csv")')
    assert done.returncode == 0, done.stderr
    from_r, ours = (pd.read_csv(folder / name)[COLUMNS] for name in ("from-r.csv", "library-index.csv"))
    assert_allclose(from_r, ours, rtol=1e-4)


def test_the_lab_gives_the_librarys_index_cv_and_limits(folder):
    need(RSCRIPT and run(folder, "library(emmeans)").returncode == 0, "there is no R with emmeans")
    assert_librarys_index(folder, (folder / "lab.R").read_text(encoding="utf-8"), "result")


def test_the_library_can_be_called_through_reticulate(folder):
    if not RSCRIPT or run(folder, 'stopifnot(packageVersion("reticulate") >= "1.46")').returncode:
        pytest.skip("there is no R with reticulate 1.46: name one in RSCRIPT")
    section = workbook.R_LAB.read_text(encoding="utf-8").partition("## The library from R")[2]
    snags = """
        sets$boat <- rep_len(c(1L, 2L, 3L), nrow(sets))
        sets$night <- rep_len(c(TRUE, FALSE), nrow(sets))
        sets$boat[1:4] <- NA
        sets$night[5:7] <- NA
        gaps <- cpuelib$standardize(sets, catch = "sharks", factors = c("boat", "night"), warn = FALSE)
        stopifnot(sum(gaps$index$n) == nrow(sets) - 7)
        again <- cpuelib$bootstrap(gaps, replicates = 5, seed = 1, workers = 1, progress = FALSE)
        stopifnot(nrow(again$replicates) == 5)
    """
    assert_librarys_index(folder, re.search(r"(?s)```r\n(.*?)```", section)[1] + snags, "result$index")
