"""Selection, held to statsmodels and to the rules' definitions."""

from math import nan

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Backward, ChooseRandom, Conventions, Forward, ModelError
from cpuelib._analysis.fit_tables import final_fit
from cpuelib._analysis.survey import without_trend_warnings
from cpuelib._fit import design, families
from tests.surveys import make_sets, prepare

SETS = make_sets(n=900)


def plain(part, terms):
    formula = " + ".join(["C(year)", *terms]) if terms is not None else "1"
    if part == "presence":
        sets = SETS.assign(y=(SETS.sharks > 0) * 1)
        return smf.glm(f"y ~ {formula}", sets, family=sm.families.Binomial()).fit(tol=1e-12)
    return smf.ols(f"np.log(sharks / hooks) ~ {formula}", SETS[SETS.sharks > 0]).fit()


def per_df(fit):
    return (fit.ssr if hasattr(fit, "ssr") else fit.deviance) / fit.df_resid


@pytest.mark.parametrize("part", ["presence", "positive"])
def test_every_forward_statistic_equals_statsmodels(part):
    null = per_df(plain(part, None))
    steps = prepare(SETS).parts[part].select(Forward(alpha=1, min_gain=0)).steps[1:]
    assert len(steps) > 1
    for step in steps:
        before = plain(part, step.model)
        for row in step.table.itertuples():
            after = plain(part, [*step.model, row.term])
            expected = [
                per_df(after),
                100 * (null - per_df(after)) / null,
                100 * (per_df(before) - per_df(after)) / null,
                2 * (after.llf - before.llf),
                after.aic + 2 * (part == "positive"),  # SAS and R count the residual variance
            ]
            assert_allclose(
                [row.deviance_df, row.pct_diff, row.delta, row.chi_square, row.aic], expected, rtol=1e-7
            )


@pytest.mark.parametrize("part", ["presence", "positive"])
def test_every_backward_test_equals_statsmodels(part):
    steps = prepare(SETS).parts[part].select(Backward(alpha=0)).steps
    assert len(steps) == 5
    for step in steps:
        expected = plain(part, step.model).wald_test_terms(scalar=True).table.pvalue
        tests = step.table.set_index("term")["p_chi_square" if part == "presence" else "p_f"]
        assert_allclose(tests[list(step.model)], expected[list(step.model)].astype(float), rtol=1e-6)
        assert step.term == (expected[list(step.model)].idxmax() if step.model else None)


def test_sparse_slabs_give_the_dense_result(monkeypatch):
    sets = SETS.assign(vessel=SETS.index % 23)
    dense = prepare(sets, factors=["vessel"], covariates=["depth"]).standardize(None, "vessel").index
    monkeypatch.setattr(design, "_DENSE_WORK", 0)
    monkeypatch.setattr(design, "_SLAB", 100)
    sparse = prepare(sets, factors=["vessel"], covariates=["depth"]).standardize(None, "vessel")
    assert not isinstance(final_fit(sparse.presence.fit).estimates.design.X, np.ndarray)
    assert_allclose(sparse.index[["index", "cv"]], dense[["index", "cv"]], rtol=1e-7)


@without_trend_warnings()  # the checks' models have the same names, with other columns
def test_no_model_is_fitted_twice(monkeypatch):
    fitted, logistic = [], families.logistic
    monkeypatch.setattr(families, "logistic", lambda d: fitted.append(tuple(d.slices)) or logistic(d))
    survey = prepare(SETS)
    for rule in (Forward(), Forward(0.5, 0), Backward(), None):
        survey.standardize(rule, ChooseRandom())
    assert len(fitted) == len(set(fitted)) > 8
    assert survey.presence.fit(["depth", "area"]) is survey.presence.fit(["area", "depth"])


@pytest.mark.parametrize("family", ["delta-lognormal", "delta-gamma", "negative-binomial", "tweedie"])
@pytest.mark.parametrize("rule", [Backward(alpha=0.001), Forward(alpha=0.001, min_gain=0.2)])
def test_the_true_terms_are_found(rule, family):
    result = prepare(make_sets(seed=1, n=4000), family=family).standardize(rule)
    truth = {"presence": {"area", "depth"}, "positive": {"season"}, "catch": {"area", "depth", "season"}}
    assert [set(part.terms) for part in result.parts.values()] == [truth[name] for name in result.parts]


@pytest.mark.parametrize("Rule", [Backward, Forward])
def test_forcing_and_barring_show_in_the_history(Rule):
    selection = prepare(SETS).positive.select(Rule(force="noise", bar=["season"]))
    assert selection.terms == ["noise"]
    assert selection.decisions[["action", "term"]].values.tolist()[:2] == [
        ["forced", "noise"],
        ["barred", "season"],
    ]
    if Rule is Forward:
        assert "would add season, which is barred" in selection.steps[-1].reason


def test_interactions_respect_marginality():
    survey = prepare(SETS, interactions=[("season", "area")])
    steps = survey.positive.select(Backward(alpha=0)).steps
    order = [step.term for step in steps]
    assert order.index("season*area") < min(order.index("area"), order.index("season"))
    assert steps[0].table.set_index("term").note["area"] == "needed by season*area"
    for step in survey.presence.select(Forward(1, 0)).steps[1:]:
        assert "season*area" not in list(step.table.get("term", [])) or {"area", "season"} <= set(step.model)
    assert {"area", "season"} < set(survey.positive.select(Forward(force=[("area", "season")])).terms)
    assert "season*area" not in survey.positive.select(Backward(alpha=1, bar="area")).terms
    with pytest.raises(ModelError, match=r"needs \['area'\]"):
        survey.positive.fit(["season", "season*area"])


def test_each_part_can_have_its_own_rule():
    result = prepare(SETS).standardize({"presence": Backward(alpha=0)})
    assert (result.presence.terms, result.positive.terms) == ([], ["area", "season", "depth", "noise"])


def test_the_rules_at_their_thresholds():
    assert Backward(0.1).decide({"a": 0.1, "b": nan}).term is None
    assert Backward(0.1).decide({"a": 0.1001, "b": 0.05}).term == "a"
    assert Forward(0.05, 1).decide({"a": (1.0, 0.05)}).term == "a"
    assert Forward(0.05, 1).decide({"a": (0.999, 0.0)}).term is None
    assert Forward(0.05, 1).decide({"top": (3, 0.06), "next": (2, 0.001)}).term is None
    assert Forward(0.05, 1).decide({"no test": (3, nan), "next": (2, 0.001)}).term == "next"
    assert ChooseRandom().decide({"a": 10.0, None: 10.0, "b": nan}).term is None


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Backward(alpha=10), "alpha must lie between 0 and 1"),
        (lambda: Backward(test="t"), "test must be one of"),
        (lambda: Forward(min_gain=nan), "min_gain"),
        (lambda: Conventions(positive_df="satterthwaite"), "positive_df must be one of"),
        (lambda: Conventions(presence_variance_by="year"), "presence_scale='free'"),
        (lambda: cpuelib.prepare(SETS, catch="sharks", conventions="sas"), "conventions must be"),
        (lambda: prepare(SETS, family="poisson"), "family must be one of"),
        (lambda: prepare(SETS, interactions=["area"]), "tuple of different columns"),
        (lambda: prepare(SETS, positive_variance_by="depth"), "'depth' is a covariate"),
        (lambda: prepare(SETS).standardize("backward"), "selection must be"),
        (lambda: prepare(SETS).standardize({"binomial": None}), "'binomial'"),
        (lambda: prepare(SETS).standardize(Forward(force="aera")), "'aera' is not among"),
        (lambda: prepare(SETS).standardize(Forward(force="area", bar="area")), "cannot be barred"),
        (lambda: prepare(SETS).standardize(None, "depth"), "'depth' is not one"),
        (lambda: prepare(SETS, family="tweedie", positive_variance_by="area"), "no variance per group"),
        (lambda: prepare(SETS, family="tweedie").presence, "no presence part"),
    ],
)
def test_a_bad_option_is_named(call, words):
    with pytest.raises(ModelError, match=words):
        call()
