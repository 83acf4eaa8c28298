"""selection.py and delta.py, driven by statsmodels formula fits as the Foundations pages drive them."""

import ast
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import patsy
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Backward, Forward, ModelError, delta, selection
from tests.surveys import make_sets, prepare

CANDIDATES = ["area", "season", "depth", "noise"]


class Plain:
    """One part, fitted by statsmodels."""

    def __init__(self, sets, part):
        sets = sets.astype({"year": "category"})
        self.binomial = part == "presence"
        if self.binomial:
            self.rows = sets.assign(y=(sets.sharks > 0).astype(int))
        else:
            self.rows = sets[sets.sharks > 0].assign(y=lambda rows: np.log(rows.sharks / rows.hooks))

    def fit(self, terms, largest=()):
        formula, rows = "y ~ " + " + ".join(["1", *terms]), self.rows.dropna(subset=list(largest))
        if self.binomial:
            return smf.glm(formula, rows, family=sm.families.Binomial()).fit(tol=1e-12)
        return smf.ols(formula, rows).fit()

    def p_values(self, terms):
        return self.fit(terms).wald_test_terms(scalar=True).table["pvalue"]

    def score(self, terms, largest):
        fit = self.fit(terms, largest)
        return selection.Score(fit.deviance if self.binomial else fit.ssr, fit.df_resid, fit.llf)

    def select(self, rule):
        if isinstance(rule, Backward):
            return selection.backward(CANDIDATES, self.p_values, rule)
        return selection.forward(CANDIDATES, self.score, rule)

    def means(self, terms):
        fit, names = self.fit(["year", *terms]), ["year", "area", "season"]
        grid = pd.DataFrame(product(*(sorted(self.rows[name].unique()) for name in names)), columns=names)
        grid = grid.astype({"year": "category"}).assign(**self.rows[["depth", "noise"]].mean())
        matrix = patsy.dmatrix(" + ".join(["year", *terms]), grid, return_type="dataframe")
        sums = fit.t_test(matrix[fit.params.index].groupby(grid.year, observed=True).mean().to_numpy())
        return pd.Series(sums.effect), pd.Series(sums.sd), fit.scale, fit.df_resid


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("rule", [Backward(), Forward(), Backward(force="noise"), Forward(bar="area")])
def test_formula_fits_through_the_core_equal_standardize(rule, seed):
    sets = make_sets(seed)
    result, means = prepare(sets).standardize(rule), {}
    for name, ours in result.parts.items():
        part = Plain(sets, name)
        terms, steps = part.select(rule)
        assert terms == ours.terms and list(map(str, steps)) == list(map(str, ours.selection.steps))
        means[name] = part.means(terms)
    p, var_p = delta.probability(*means["presence"][:2])
    index, variance = delta.index(p, var_p, *delta.lognormal_mean(*means["positive"]))
    cv = np.sqrt(variance) / index
    expected = result.index[["index", "cv", "lcl", "ucl"]].T
    assert_allclose([index, cv, *delta.limits(index, cv)], expected, rtol=1e-6)


def test_both_routes_compare_models_on_the_same_rows():
    sets = make_sets().assign(noise=lambda rows: rows.noise.mask(rows.index < 200))
    ours = prepare(sets, drop_rows="per model").positive.select(Forward())
    assert_allclose(Plain(sets, "positive").select(Forward())[1][1].table.delta, ours.steps[1].table.delta)


def test_standardize_runs_the_core(monkeypatch):
    spies = []
    for module, names in [(selection, ["backward", "forward"]), (delta, delta.__all__)]:
        for name in names:
            spies.append(mock.Mock(wraps=getattr(module, name)))
            monkeypatch.setattr(module, name, spies[-1])
    prepare(make_sets()).standardize({"presence": Backward(), "positive": Forward()})
    prepare(make_sets(), weights={"area": dict.fromkeys("ABCD", 1)}).standardize()
    assert [spy.called for spy in spies] == [True] * 7


def test_the_core_is_small_and_stands_alone():
    sources = [Path(module.__file__).read_text(encoding="utf-8") for module in (selection, delta)]
    assert sum(len(source.splitlines()) for source in sources) <= 600
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {name for name in imported if name.startswith("cpuelib")} == {
        "cpuelib.errors",
        "cpuelib._arguments",
    }


def test_the_core_names_what_it_cannot_use():
    with pytest.raises(ModelError, match="'aera' is not among"):
        selection.backward(CANDIDATES, dict, Backward(force="aera"))
    with pytest.raises(ModelError, match="rule must be one of"):
        delta.index(0.5, 0.01, 2.0, 0.1, "paired")
    assert cpuelib.Step is selection.Step
