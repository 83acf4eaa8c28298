"""Cells of unequal area, and conditions that change by year. tests/outside compares them with R."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Conventions, DataError, Grid, ModelError
from cpuelib._fit.family_names import FAMILIES
from tests.surveys import make_sets

SETS = make_sets(n=1000)
CELLS = pd.DataFrame(
    {"area": list("ABCD") * 5, "depth": np.linspace(15, 32, 20), "km2": np.arange(20) % 3 + 1}
)
YEARLY = pd.concat([CELLS.assign(year=year, depth=CELLS.depth + year - 2002) for year in range(1999, 2005)])
MODEL = {"catch": "sharks", "effort": "hooks", "factors": "area", "covariates": "depth", "warn": False}
WEIGHTS = {"area": {"A": 4, "B": 1, "C": 1, "D": 2}}


def run(predict_on, sets=SETS, **options):
    return cpuelib.standardize(sets, predict_on=predict_on, **MODEL | options)


def numbers(result):
    return result.index[["index", "cv"]]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_a_cell_of_twice_the_area_counts_as_two(family, weights):
    repeated = CELLS.loc[CELLS.index.repeat(CELLS.km2)]
    options = {"family": family, "weights": weights}
    assert_allclose(numbers(run(Grid(CELLS, "km2"), **options)), numbers(run(repeated, **options)))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("weights", [None, WEIGHTS])
def test_each_year_of_a_yearly_grid_is_that_years_own_grid(family, weights):
    options = {"family": family, "weights": weights}
    yearly = numbers(run(Grid(YEARLY, "km2", yearly=True), **options))
    for i in (0, 4):
        own = numbers(run(Grid(YEARLY[YEARLY.year == 2000 + i], "km2"), **options))
        assert_allclose(yearly.loc[i], own.loc[i])


def test_with_its_own_trend_each_area_gives_its_plain_mean():
    cells = pd.DataFrame({"area": list("ABCD"), "km2": [9, 1, 2, 0]})
    options = {"covariates": None, "interactions": [("year", "area")], "family": "delta-gamma"}
    means = (SETS.sharks / SETS.hooks).groupby([SETS.year, SETS.area]).mean().unstack()
    assert_allclose(run(Grid(cells, "km2"), **options).index["index"], means @ [9, 1, 2, 0] / 12, rtol=1e-6)


def test_the_bootstrap_steps_and_peels_use_the_grid():
    result = run(Grid(YEARLY, "km2", yearly=True))
    replicates = cpuelib.bootstrap(result, 150, seed=1, progress=False).replicates
    assert_allclose(replicates.mean(), result.index["index"], rtol=0.04)
    assert_allclose(replicates.std(), result.index.se, rtol=0.25)
    assert_allclose(cpuelib.step_indices(result).iloc[:, -1], result.index.scaled)
    shorter = run(Grid(YEARLY, "km2", yearly=True), SETS[SETS.year < 2004])
    assert_allclose(cpuelib.retrospective(result, 1)[2003][:4], shorter.index.scaled)


def test_the_report_and_the_settings_describe_the_grid(tmp_path, monkeypatch):
    monkeypatch.setattr("cpuelib._report.figures.png", lambda panel: b"")
    page = cpuelib.write_report(run(Grid(YEARLY, "km2", yearly=True)), tmp_path).read_text()
    assert "weighted by km2, each year on its own" in page and "cpuelib.Grid(table=rows, area=" in page
    saved = json.loads((tmp_path / "settings.json").read_text())["standardize"]["predict_on"]
    assert (saved["type"], saved["area"], saved["yearly"], saved["table"]["rows"]) == (
        "Grid",
        "km2",
        True,
        120,
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (CELLS, "'km2' looks like the cells' areas"),
        (Grid(YEARLY, "km2"), "were pooled"),
        (Grid(CELLS.assign(depth=CELLS.depth.mask(CELLS.index == 7, -999)), "km2"), "has -999.* row 7"),
        (Grid(CELLS.assign(depth=CELLS.depth.mask(CELLS.index == 7, 99.9)), "km2"), "has 99.9.* row 7"),
    ],
)
def test_a_doubtful_grid_gets_a_warning(rows, words):
    with pytest.warns(cpuelib.CpueWarning, match=f"In the table to predict on: .*{words}"):
        cpuelib.prepare(SETS, predict_on=rows, **MODEL | {"warn": True})


@pytest.mark.parametrize(
    "rows",
    [
        CELLS.assign(km2=4),
        Grid(pd.concat([CELLS.assign(year=2000), CELLS.assign(year=2001)]), "km2"),
        Grid(YEARLY, "km2", yearly=True),
        SETS,
    ],
)
def test_a_sound_grid_gets_none(rows):
    assert cpuelib.prepare(SETS, predict_on=rows, **MODEL).warnings == []


def test_rows_beyond_the_survey_are_judged_by_their_share_of_the_index():
    def is_ok(depths):
        cells = pd.concat([CELLS, pd.DataFrame({"area": "A", "depth": depths, "km2": 2})])
        sets = SETS.assign(sharks=SETS.sharks * np.exp(-SETS.depth / 5))
        return run(Grid(cells, "km2"), sets).health().set_index("check").ok["rows predicted on"]

    assert is_ok([60] * 10) and not is_ok([-5])


def test_one_district_is_not_told_to_average_over_the_rest():
    sets = SETS.assign(sharks=SETS.sharks * np.where(SETS.area == "A", 2.0 ** (SETS.year - 2000), 1))
    result = run(pd.DataFrame({"area": ["A"]}), sets, covariates=None, interactions=[("year", "area")])
    assert "standard set" not in result.health().query("not ok").check.tolist()


def test_an_area_whose_catches_all_lack_a_covariate_is_not_taken_for_empty():
    sets = SETS.assign(depth=SETS.depth.mask(SETS.area == "D"))
    survey = cpuelib.prepare(sets, predict_on=CELLS, conventions=Conventions(drop_rows="per model"), **MODEL)
    with pytest.raises(ModelError, match="catches where 'area' is 'D', but a blank"):
        cpuelib.combine(survey.presence.fit(["area"]), survey.positive.fit(["area", "depth"]))


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (CELLS, {"area": "size"}, "no column 'size'"),
        (CELLS.assign(km2=-CELLS.km2), {"area": "km2"}, "a negative area in rows 0"),
        (CELLS.assign(km2=CELLS.km2.mask(CELLS.index == 3)), {"area": "km2"}, "an empty cell in row 3"),
        (CELLS.assign(km2=0), {"area": "km2"}, "Every area in 'km2' is zero"),
        (CELLS, {"yearly": True}, "no column 'year'"),
        (YEARLY[YEARLY.year != 2003], {"yearly": True}, "no row for 2003"),
    ],
)
def test_a_bad_grid_is_named(table, options, words):
    with pytest.raises(DataError, match=words):
        run(Grid(table, **options))


def test_a_logarithm_is_worked_out_on_the_grid_and_effort_is_held_at_its_mean():
    logged = SETS.assign(a=np.log(SETS.depth), b=np.log(SETS.hooks))
    by_hand = run(CELLS.assign(a=np.log(CELLS.depth), b=logged.b.mean()), logged, covariates=["a", "b"])
    assert_allclose(numbers(run(CELLS, covariates=["ln(depth)", "ln(hooks)"])), numbers(by_hand))


def test_a_curve_too_large_for_memory_is_refused_before_it_is_built():
    sets = make_sets(n=30_000)
    with pytest.raises(ModelError, match="curve of 'depth' has 2,500 df"):
        cpuelib.standardize(sets, catch="sharks", smooths={"depth": 2500})
