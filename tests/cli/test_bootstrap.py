"""The bootstrap's CVs reach what is printed, the report and the assessment files."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from tests.truth import surveys

SETS = surveys.trips(np.random.default_rng(0))[0][["year", "hooks", "trip", "fish"]]
MODEL = "--catch fish --effort hooks"
RESULT = cpuelib.standardize(SETS, catch="fish", effort="hooks", warn=False)
BY_TRIP = cpuelib.bootstrap(RESULT, 60, seed=7, cluster="trip", progress=False)
SPREAD = ["cv", "lcl", "ucl", "scaled_cv"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, cpue):
    monkeypatch.chdir(tmp_path)
    SETS.to_csv("sets.csv", index=False)


@pytest.mark.parametrize("column", ["cv", "scaled_cv"])
@pytest.mark.parametrize("way", ["command", "Python"])
def test_every_file_carries_the_cv_that_was_chosen(cpue, column, way):
    if way == "command":
        out = cpue(
            "sets.csv", f"{MODEL} --bootstrap 60 --cluster trip --seed 7 --cv {column} --out out --csv"
        )[1]
        assert_allclose(pd.read_csv(io.StringIO(out))[SPREAD], BY_TRIP.index[SPREAD])
    else:
        cpuelib.write_report(RESULT, "out", bootstrap=BY_TRIP, cv=column)
    assert_allclose(pd.read_csv("out/index.csv")[SPREAD], BY_TRIP.index[SPREAD])
    log_se = np.sqrt(np.log(1 + BY_TRIP.index[column] ** 2))
    assert_allclose(pd.read_csv("out/jabba_se.csv")["index"], log_se)
    assert_allclose(
        [float(line.split()[4]) for line in open_lines("out/stock_synthesis.txt") if line[:2] == "20"], log_se
    )
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert (
        "bootstrap of 60 surveys, whose sets were drawn by trip" in page and f"column <b>{column}</b>" in page
    )
    settings = json.loads(Path("out/settings.json").read_text())
    assert settings["bootstrap"] == {"replicates": 60, "seed": 7, "reselect": False, "cluster": "trip"}
    assert settings["warnings"] == []


def open_lines(path):
    return Path(path).read_text().splitlines()


def test_only_a_bootstrap_of_the_right_clusters_clears_the_check(cpue):
    failed = [
        "Failed check (index, limits)" in cpue("sets.csv", f"{MODEL} {options}")[2]
        for options in ("", "--bootstrap 60", "--bootstrap 60 --cluster trip")
    ]
    assert failed == [True, True, False]


def test_a_cluster_needs_a_bootstrap(cpue):
    with pytest.raises(SystemExit):
        cpue("sets.csv", f"{MODEL} --cluster trip")


def test_the_bootstrap_of_another_index_is_refused():
    with pytest.raises(cpuelib.ModelError, match="of another index"):
        cpuelib.write_report(cpuelib.standardize(SETS, catch="fish", warn=False), "out", bootstrap=BY_TRIP)


def test_with_weights_no_replicate_loses_a_thin_stratum():
    sets = SETS.assign(zone=np.where(SETS.index % 200 < 3, "thin", "main"), fish=SETS.fish + 1)
    model = {
        "factors": "zone",
        "interactions": [("year", "zone")],
        "weights": {"zone": {"thin": 1, "main": 1}},
    }
    result = cpuelib.standardize(sets, catch="fish", family="delta-gamma", warn=False, **model)
    resampled = cpuelib.bootstrap(result, 300, seed=1, progress=False)
    assert resampled.failures.empty and resampled.drawn == "within years and strata"
    cells = sets.groupby(["year", "zone"]).fish
    assert_allclose(
        resampled.index.se, np.sqrt((cells.var(ddof=0) / cells.size() / 4).groupby("year").sum()), rtol=0.15
    )
