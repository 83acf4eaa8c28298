"""Predict on rows, then average. tests/outside compares the variances with R's."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Backward, DataError, Forward, ModelError
from tests.surveys import make_sets, prepare

SETS = make_sets()
FAMILIES = ["delta-lognormal", "delta-gamma", "negative-binomial", "tweedie"]
GRID = pd.DataFrame({"area": list("AABD"), "season": "fall", "depth": [15.0, 20, 25, 30], "noise": 0.0})


def index_on(rows, sets=SETS, **options):
    return prepare(sets, predict_on=rows, **options).standardize().index


@pytest.mark.parametrize("rows", ["sets", GRID], ids=["sets", "grid"])
def test_it_is_the_mean_of_statsmodels_predictions(rows):
    sets = SETS.assign(present=(SETS.sharks > 0) * 1, cpue=SETS.sharks / SETS.hooks)
    terms = " ~ C(year) + area + season + depth + noise"
    presence = smf.glm("present" + terms, sets, family=sm.families.Binomial()).fit()
    gamma = sm.families.Gamma(sm.families.links.Log())
    size = smf.glm("cpue" + terms, sets[sets.present == 1], family=gamma).fit(tol=1e-12)
    table = SETS if isinstance(rows, str) else rows
    years = [table.assign(year=year) for year in range(2000, 2005)]
    index = index_on(rows, family="delta-gamma")
    assert_allclose(
        index["index"], [(presence.predict(y) * size.predict(y)).mean() for y in years], rtol=1e-6
    )
    assert_allclose(index.p, [presence.predict(y).mean() for y in years])


@pytest.mark.parametrize("family", FAMILIES)
def test_with_year_alone_any_rows_give_the_standard_sets_index(family):
    options = {"factors": (), "covariates": (), "family": family}
    columns = ["index", "cv", "scaled_cv", "p", "p_se", "c", "c_se", "log_mean", "log_se"]
    assert_allclose(index_on(GRID, **options)[columns], index_on(None, **options)[columns])


@pytest.mark.parametrize("family", FAMILIES)
def test_one_row_at_the_mean_is_the_standard_set(family):
    sets = SETS.assign(sharks=SETS.sharks + 1)
    row, options = sets[["depth", "noise"]].mean().to_frame().T, {"factors": (), "family": family}
    columns = ["index", "cv", "scaled_cv"]
    assert_allclose(index_on(row, sets, **options)[columns], index_on(None, sets, **options)[columns])


def test_weights_spread_each_size_over_its_rows():
    weighted = index_on(GRID, weights={"area": {"A": 2, "B": 3, "C": 0, "D": 1}})
    assert_allclose(weighted[["index", "cv"]], index_on(GRID.iloc[[0, 1, 2, 2, 2, 3]])[["index", "cv"]])


def test_perfect_levels_have_a_chance_of_0_or_1():
    sets = SETS.assign(sharks=SETS.sharks.mask(SETS.area == "A", 0).mask(SETS.area == "B", SETS.sharks + 1))
    rest = index_on(GRID.tail(1), sets).p
    assert_allclose(index_on(GRID, sets).p, (0 + 0 + 1 + rest) / 4)


def test_a_curve_is_held_beyond_the_range_of_its_part_and_the_result_says_so():
    options = {"factors": (), "covariates": (), "smooths": "depth"}
    deepest = SETS.depth[SETS.sharks > 0].max()
    far = prepare(SETS, predict_on=pd.DataFrame({"depth": [500, 900]}), **options).standardize()
    assert_allclose(far.index.c, index_on(pd.DataFrame({"depth": [deepest]}), **options).c)
    assert "positive part's curve of depth is held at its end value in 2 of them" in repr(far)
    assert far.health().query("not ok").check.tolist()[-1] == "rows predicted on"


def test_the_table_needs_only_the_final_models_columns_in_any_spelling():
    table = pd.DataFrame({"AREA": ["a ", "b"], "Season": "FALL", "depth": ["20", "25"]})
    result = prepare(SETS, predict_on=table).standardize(Backward(bar="noise"))
    exact = prepare(SETS, predict_on=GRID.iloc[1:3]).standardize(Backward(bar="noise"))
    assert_allclose(result.index["index"], exact.index["index"])
    with pytest.raises(DataError, match="predict on.*'noise'"):
        cpuelib.bootstrap(result, 5, seed=1, reselect=True)


@pytest.mark.parametrize(
    ("rows", "options", "error", "words"),
    [
        (GRID.drop(columns="depth"), {}, DataError, "table to predict on.*no column 'depth'"),
        (GRID.assign(area="Z"), {}, DataError, "'area' has 'Z', which no set"),
        (GRID.assign(depth=[1, np.nan, 2, 3]), {}, DataError, "'depth' has an empty cell in row 1"),
        (GRID.assign(area=["A", None, "B", "D"]), {}, DataError, "'area' has an empty cell in row 1"),
        (GRID.assign(depth="deep"), {}, DataError, "table to predict on.*'depth'"),
        (GRID.head(0), {}, DataError, "has no rows"),
        (GRID, {"weights": {"area": dict.fromkeys("ABCD", 1)}}, DataError, "no row to predict on at 'C'"),
        ("grid.csv", {}, ModelError, "must be 'sets', a DataFrame or a Grid"),
        ("sets", {"index_variance": "correlated"}, ModelError, "independent"),
    ],
)
def test_a_bad_table_is_named(rows, options, error, words):
    with pytest.raises(error, match=words):
        index_on(rows, **options)


@pytest.mark.parametrize("rows", [None, "sets", GRID], ids=["standard", "sets", "grid"])
def test_the_bootstrap_agrees_with_the_formulas(rows):
    result = prepare(SETS, predict_on=rows, family="delta-gamma").standardize()
    resampled = cpuelib.bootstrap(result, 150, seed=1, progress=False)
    assert_allclose(resampled.replicates.mean(), result.index["index"], rtol=0.05)
    assert_allclose(
        resampled.index[["cv", "scaled_cv"]].mean(), result.index[["cv", "scaled_cv"]].mean(), 0.1
    )
    assert resampled.index.columns[-1] == result.index.columns[-1] == "scaled_cv"


def test_steps_peels_and_combine_use_the_same_rows():
    survey = prepare(SETS, predict_on=GRID)
    result = survey.standardize(Forward())
    assert_allclose(cpuelib.step_indices(result).iloc[:, -1], result.index.scaled)
    assert_allclose(cpuelib.combine(result.presence.fit, result.positive.fit)["index"], result.index["index"])
    earlier = prepare(SETS[SETS.year < 2004], predict_on=GRID)
    fits = [earlier.parts[name].fit(part.terms) for name, part in result.parts.items()]
    assert_allclose(cpuelib.retrospective(result, 1)[2003].dropna(), cpuelib.combine(*fits).scaled)


def test_with_two_equal_years_the_scaled_cv_has_a_closed_form():
    """Each scaled value is 2 I / (I + J), so its CV is half that of the ratio of the two."""
    one = SETS[SETS.year == 2000]
    index = index_on(
        None, pd.concat([one, one.assign(year=2001)]), factors=(), covariates=(), family="tweedie"
    )
    assert_allclose(index.scaled_cv, np.sqrt(2) * index.cv / 2)
