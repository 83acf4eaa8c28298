"""statsmodels and the small library, against R's results in tests/outside and against `standardize`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import cpuelib
from cpuelib import delta, from_fit, selection
from tests.surveys import make_sets, prepare

OUTSIDE = Path(__file__).parent / "outside"
R = pd.read_csv(OUTSIDE / "r_results.csv").groupby(["case", "quantity"]).value.apply(np.array)
MAIN = "C(year) + area + season + depth"


def with_responses(sets):
    return sets.assign(present=(sets.sharks > 0).astype(int), cpue=sets.sharks / sets.hooks)


SETS = with_responses(pd.read_csv(OUTSIDE / "survey.csv"))


def presence(terms=MAIN, sets=SETS):
    return smf.glm(f"present ~ {terms}", sets, family=sm.families.Binomial()).fit(tol=1e-12)


def positive(terms=MAIN, sets=SETS):
    return smf.ols(f"np.log(cpue) ~ {terms}", sets[sets.present == 1]).fit()


def gamma(terms=MAIN, sets=SETS):
    family = sm.families.Gamma(sm.families.links.Log())
    return smf.glm(f"cpue ~ {terms}", sets[sets.present == 1], family=family).fit(tol=1e-12)


def index_and_cv(presence_fit, positive_fit):
    logit, log = from_fit.year_means(presence_fit), from_fit.year_means(positive_fit)
    p, var_p = delta.probability(logit.estimate, logit.se)
    c, var_c = delta.lognormal_mean(log.estimate, log.se, positive_fit.scale, positive_fit.df_resid)
    index, variance = delta.index(p, var_p, c, var_c)
    return index, np.sqrt(variance) / index


CODINGS = [MAIN, "0 + C(year) + C(area, Sum) + C(season, Treatment('s3')) + center(depth)"]


@pytest.mark.parametrize("terms", CODINGS)
def test_the_tests_are_those_of_r_however_the_factors_are_coded(terms):
    expected = stats.chi2.sf(R["binomial", "chi_square"], [6, 4, 2, 1])
    assert_allclose(list(from_fit.p_values(presence(terms)).values()), expected, rtol=1e-5)
    assert_allclose(list(from_fit.p_values(positive(terms)).values()), R["lognormal", "p_f"], rtol=1e-8)


@pytest.mark.parametrize("terms", CODINGS)
@pytest.mark.parametrize("case, fit", [("binomial", presence), ("lognormal", positive), ("gamma", gamma)])
def test_the_means_are_those_of_emmeans(case, fit, terms):
    means = from_fit.year_means(fit(terms))
    assert list(means.index) == list(range(2001, 2008))
    assert_allclose(means.estimate, R[case, "means"], rtol=1e-5)
    assert_allclose(means.se, R[case, "means_se"], rtol=1e-5)


def test_the_index_and_its_cv_are_those_of_r():
    index, cv = index_and_cv(presence(), positive())
    assert_allclose(index, R["index", "index"], rtol=1e-8)
    assert_allclose(cv, R["index", "cv"], rtol=1e-6)


def test_interactions_are_tested_and_averaged_as_in_r():
    fit = positive(f"{MAIN} + C(year):season + area:season + season:depth")
    found = from_fit.p_values(fit)
    assert np.isnan([found[term] for term in MAIN.split(" + ")]).all()
    expected = stats.f.sf(R["interactions", "f_value"][4:], [12, 8, 2], fit.df_resid)
    assert_allclose([found[t] for t in ("C(year):season", "area:season", "season:depth")], expected)
    assert_allclose(from_fit.year_means(fit).estimate, R["interactions", "means"])
    assert_allclose(from_fit.year_means(fit).se, R["interactions", "means_se"])


@pytest.mark.filterwarnings("ignore:.*rank-deficient")
def test_a_year_with_an_empty_cell_has_no_mean_as_in_r():
    assert np.isnan(R["empty cells", "means"]).any()
    assert_allclose(from_fit.year_means(positive("C(year) * area")).estimate, R["empty cells", "means"])


def test_the_other_test_can_be_asked_for():
    f_values, df = R["lognormal", "f_value"], np.array([6, 4, 2, 1])
    found = from_fit.p_values(positive(), test="chi-square")
    assert_allclose(list(found.values()), stats.chi2.sf(f_values * df, df))
    found = from_fit.p_values(presence(), test="F")
    assert_allclose(list(found.values()), stats.f.sf(R["binomial", "chi_square"] / df, df, 801), rtol=1e-5)


def select(fit, rule, sets):
    def fitted(terms):
        return fit(" + ".join(["1", *terms]), sets)

    candidates = ["area", "season", "depth", "noise"]
    if isinstance(rule, cpuelib.Backward):
        return selection.backward(candidates, lambda terms: from_fit.p_values(fitted(terms)), rule)
    return selection.forward(candidates, lambda terms, _: from_fit.score(fitted(terms)), rule)


@pytest.mark.parametrize("rule", [cpuelib.Backward(), cpuelib.Forward()], ids=["backward", "forward"])
@pytest.mark.parametrize("seed", range(3))
def test_the_loops_and_the_index_are_those_of_standardize(rule, seed):
    sets = with_responses(make_sets(seed)).astype({"year": "category"})
    result = prepare(make_sets(seed)).standardize(rule)
    fits = []
    for fit, part in [(presence, result.presence), (positive, result.positive)]:
        kept, steps = select(fit, rule, sets)
        assert [step.reason for step in steps] == [step.reason for step in part.selection.steps]
        fits.append(fit(" + ".join(["year", *kept]), sets))
    index, cv = index_and_cv(*fits)
    assert_allclose(index, result.index["index"], rtol=1e-7)
    assert_allclose(cv, result.index.cv, rtol=1e-6)


def test_a_gamma_is_scored_as_standardize_scores_it():
    _, steps = select(gamma, cpuelib.Forward(), with_responses(make_sets()).astype({"year": "category"}))
    expected = prepare(make_sets(), family="delta-gamma").positive.select(cpuelib.Forward()).steps[1].table
    assert_allclose(steps[1].table[["delta", "chi_square"]], expected[["delta", "chi_square"]], rtol=1e-4)


@pytest.mark.filterwarnings("ignore:.*rank-deficient")
@pytest.mark.parametrize("levels", ["ZABCDE", "ABCZDE"])
def test_a_class_with_no_rows_counts_for_nothing(levels):
    """pd.cut leaves such classes, and so does keeping the positive sets."""
    fit = positive(sets=SETS.assign(area=pd.Categorical(SETS.area, list(levels))))
    assert_allclose(list(from_fit.p_values(fit).values()), R["lognormal", "p_f"])
    assert_allclose(from_fit.year_means(fit).estimate, R["lognormal", "means"])


def test_rows_with_a_blank_count_for_nothing():
    extra = SETS.head(50).assign(area=None, depth=900.0)
    both = pd.concat([extra, SETS], ignore_index=True)
    assert_allclose(from_fit.year_means(presence(sets=both)).estimate, R["binomial", "means"], rtol=1e-6)
    with pytest.raises(cpuelib.ModelError, match="dropna"):
        from_fit.year_means(presence(sets=pd.concat([extra, SETS])))


def test_columns_may_have_any_name_and_covariates_any_unit():
    sets = SETS.rename(columns={"year": "yr", "area": "sea area"}).assign(depth=SETS.depth * 1e4 + 5e6)
    fit = positive("C(yr) + Q('sea area') + season + depth", sets)
    assert_allclose(from_fit.year_means(fit, "yr").estimate, R["lognormal", "means"])
    assert_allclose(list(from_fit.p_values(fit).values()), R["lognormal", "p_f"], rtol=1e-5)


@pytest.mark.filterwarnings("ignore:.*rank-deficient")
def test_a_term_that_repeats_another_has_no_test():
    found = from_fit.p_values(positive(f"{MAIN} + copy", SETS.assign(copy=SETS.area)))
    assert np.isnan([found["area"], found["copy"]]).all()
    assert found["season"] == pytest.approx(R["lognormal", "p_f"][2])


@pytest.mark.parametrize("function", [from_fit.p_values, from_fit.year_means])
@pytest.mark.parametrize("value, word", [(0, "No"), (1, "Every")])
def test_a_perfect_level_is_named(function, value, word):
    fit = presence(sets=SETS.assign(present=SETS.present.where(SETS.area != "B", value)))
    with pytest.raises(cpuelib.ModelError, match=f"{word} set with area = B has a catch"):
        function(fit)


@pytest.mark.parametrize(
    "terms, message",
    [("year + area", r"Write C\(year\)"), ("C(year) + I(depth > 25)", r"Make I\(depth > 25\) a column")],
)
def test_a_formula_that_has_no_yearly_means_is_refused(terms, message):
    with pytest.raises(cpuelib.ModelError, match=message):
        from_fit.year_means(positive(terms))


@pytest.mark.parametrize("function", [from_fit.p_values, from_fit.score, from_fit.year_means])
def test_anything_but_a_formula_fit_is_refused(function):
    for wrong in (positive().model, sm.OLS(SETS.cpue, SETS.depth).fit(), SETS, None):
        with pytest.raises(cpuelib.ModelError, match="Pass the result of smf.ols"):
            function(wrong)
