"""The table of other analyses, and the checks of the limits. tests/truth tries them on many surveys."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import cpuelib
from cpuelib._analysis.combine import index_columns
from cpuelib._analysis.pulls import pulls
from cpuelib._analysis.survey import final_fits
from tests.surveys import make_sets
from tests.truth import suite, surveys

SETS = make_sets(n=1200, years=4).assign(boat=np.arange(1200) % 20)
MODEL = {
    "catch": "sharks",
    "effort": "hooks",
    "factors": ["area", "season"],
    "covariates": "depth",
    "warn": False,
}
COMMAND = "--catch sharks --effort hooks --factor area --factor season --covariate depth"


def detail(result, check):
    return result.health().set_index("check").loc[check]


def test_each_rows_options_give_its_move(tmp_path):
    SETS.to_csv(tmp_path / "sets.csv", index=False)
    table = cpuelib.standardize(SETS, **MODEL, predict_on="sets").sensitivities()
    assert set(table.check) == {"effort", "straight line", "interactions", "family"}
    ours = suite.split(f"{COMMAND} --predict-on sets")
    before = suite.command(tmp_path / "sets.csv", ours)[0].set_index("year")["index"]
    for row in table.itertuples():
        options = suite.remedied(ours, f"Run it with {row.options} (in Python")
        ratio = suite.command(tmp_path / "sets.csv", options)[0].set_index("year")["index"] / before
        assert ratio[int(row.later)] / ratio[int(row.earlier)] - 1 == pytest.approx(
            row.move, abs=0.04 if row.quick else 1e-6
        )


def test_the_released_checks_keep_their_rows():
    rule, weights = cpuelib.Backward(alpha=0), {"area": dict.fromkeys("ABCD", 1)}
    checks = cpuelib.standardize(SETS, **MODEL, selection=rule, weights=weights, random="boat").health().check
    released = [
        "left-out terms",
        "standard set",
        "effort",
        "straight line",
        "random term",
        "weights",
        "family",
    ]
    assert checks.value_counts()[released].tolist() == [1] * 7


def test_a_barred_term_is_not_put_back():
    result = cpuelib.standardize(SETS, **MODEL, selection=cpuelib.Backward(bar="depth"))
    assert not result.sensitivities().analysis.str.contains("depth").any()


def test_families_that_differ_are_told_but_advice_runs_one_way():
    sets = surveys.schooling(np.random.default_rng(0))[0]
    rows = [
        detail(cpuelib.standardize(sets, catch="fish", effort="hooks", family=family, warn=False), "family")
        for family in ("delta-lognormal", "delta-gamma")
    ]
    assert [row.ok for row in rows] == [False, True]
    assert "delta-lognormal family would lower" in rows[1].detail and "report both" in rows[1].detail


def test_a_fault_in_a_large_survey_is_found_on_a_sample_and_measured_on_all():
    sets = pd.concat(
        [surveys.saturating_gear(np.random.default_rng(seed))[0] for seed in range(15)], ignore_index=True
    )
    table = cpuelib.standardize(sets, catch="fish", effort="hooks", warn=False).sensitivities()
    assert table[["check", "ok", "quick"]].to_numpy().tolist()[:2] == [
        ["effort", False, False],
        ["family", True, True],
    ]


def test_pulls_give_statsmodels_cluster_robust_errors():
    sets = SETS[SETS.sharks > 0].reset_index(drop=True)
    fits = final_fits(cpuelib.standardize(sets, catch="sharks", covariates="depth", warn=False))
    columns = index_columns(fits, None)
    contrast = np.array([[-1, 0, 0, 1]]) / columns["index"]
    ours = np.sqrt((pulls(fits, columns["gradients"], contrast, sets.boat.to_numpy()) ** 2).sum())
    robust = {"cov_type": "cluster", "cov_kwds": {"groups": sets.boat, "use_correction": False}}
    assert_allclose(
        ours, smf.ols("np.log(sharks) ~ C(year) + depth", sets).fit(**robust).bse["C(year)[T.2003]"]
    )


@pytest.mark.parametrize("family", suite.FAMILIES)
def test_a_dominant_set_is_named_by_its_label(family):
    sets = SETS.set_axis(SETS.index + 5000)
    sets.loc[5007, "sharks"] = 3000
    row = detail(cpuelib.standardize(sets, **MODEL, family=family), "dominant set")
    assert not row.ok and "Check row 5007" in row.detail and "--bootstrap 1000" in row.detail


def test_a_bootstrap_clears_a_dominant_set(tmp_path):
    SETS.assign(sharks=SETS.sharks.mask(SETS.index == 7, 3000)).to_csv(tmp_path / "sets.csv", index=False)
    (_, first, advice), *_, (options, last, messages) = suite.follow(
        tmp_path / "sets.csv", "--catch sharks --effort hooks"
    )
    assert (
        "dominant set" in advice and "Failed check" not in messages and ("--family", "delta-gamma") in options
    )
    assert last.cv.max() > 4 * first.cv.max()


def test_a_column_that_follows_from_the_catch_is_no_cluster():
    sets = SETS.assign(
        caught=np.where(SETS.sharks > 0, "yes", "no"),
        large=SETS.sharks // 10,
        sex=np.where(SETS.sharks > 5, "F", "-"),
    )
    assert detail(cpuelib.standardize(sets, **MODEL), "limits").ok


@pytest.mark.parametrize("family", suite.FAMILIES)
def test_years_whose_empty_sets_went_unreported_are_named(family):
    sets = SETS[(SETS.sharks > 0) | (SETS.year > 2001)]
    assert "has no zeros in 2000, 2001" in cpuelib.prepare(sets, **MODEL, family=family).warnings[0]
