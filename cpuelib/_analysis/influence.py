"""How far each term lifted each year's catch rate, through where and how the sets were made."""

import numpy as np
import pandas as pd
from scipy import sparse

from cpuelib._analysis.fit_tables import Fit, final_fit
from cpuelib._arguments import checked
from cpuelib._fit import contrasts
from cpuelib._fit.collapse import Cells
from cpuelib._fit.design import Layout, dense
from cpuelib._fit.estimates import FITTED
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.perfect_levels import Perfect, certain_outcomes
from cpuelib._fit.residuals import scores
from cpuelib._fit.terms import Term
from cpuelib._fit.variables import Array, Factor
from cpuelib._sets import derived
from cpuelib.errors import ModelError


@checked
def influence(fit: Fit) -> pd.DataFrame:
    """How far each term lifted each year's catch rate, through where and how the sets were made.

    Influence (Bentley et al. 2012) is exp of the term's mean effect over a year's sets, less its mean
    effect over all sets. At 1.2, the year's sets were placed so as to catch 20% more than the average
    set, and standardizing takes that out. For the presence part, it multiplies the odds. A term with
    a level that is never or always positive has no finite mean effect, so its sets' chances are averaged
    instead, or their expected catches.

    Returns
    -------
    DataFrame
        A row for each year in the fit, and a column for each term. Terms joined by an interaction have
        no separate effects, and share a column such as "area & season". A random term's is named as in
        "random vessel", and comes from its levels' predicted effects.

    Examples
    --------
    >>> cpuelib.influence(result.positive.fit)  # doctest: +SKIP
    """
    return _influence(final_fit(fit))


def _influence(fit: FinalFit) -> pd.DataFrame:
    if fit.status == "no rows":
        return pd.DataFrame(index=pd.Index([], name="year"))
    year = fit.estimates.design.cells.factor(fit.year)
    table = {}
    for group in _groups(fit):
        infinite = fit.separated or any(each.column in group for each in _perfect_levels(fit))
        effects = _effects_of_means(fit, group) if infinite else _effects(fit, group, year.codes)[0]
        with np.errstate(over="ignore"):  # a year's sets may all lie where a catch is certain
            table[" & ".join(group)] = np.exp(effects)
    for term in fit.random if fit.status in FITTED else ():
        cells = fit.estimates.design.cells
        effect = _predicted_effects(fit, term)[cells.groups(term)]
        means = np.bincount(year.codes, cells.count * effect) / np.bincount(year.codes, cells.count)
        table[f"random {'*'.join(term)}"] = np.exp(means - np.average(effect, weights=cells.count))
    return pd.DataFrame(table, year.levels.rename("year")).rename_axis(columns="term")


def _predicted_effects(fit: FinalFit, term: Term) -> Array:
    """A level's effect is the term's variance times the sum of its sets' weighted residuals."""
    e, cells = fit.estimates, fit.estimates.design.cells
    return e.theta[fit.random.index(term)] * np.bincount(
        cells.groups(term)[cells.cell_of_set], scores(fit.sample, e)
    )


def random_effects(fit: FinalFit, term: Term) -> pd.DataFrame:
    """Each level of a random term, with its effect on the scale of the link, its sets and their mean year."""
    cells = fit.estimates.design.cells
    level = cells.groups(term)
    first = np.unique(level, return_index=True)[1]
    parts = [cells.factor(name).levels[cells.factor(name).codes[first]] for name in term]
    of_set, n = level[cells.cell_of_set], np.bincount(level, cells.count)
    time = derived.time_of(fit.sets.factor(fit.year))[fit.sample.positions]
    columns = {"level": ["*".join(map(str, names)) for names in zip(*parts, strict=True)], "n": n}
    return pd.DataFrame(
        columns | {"effect": _predicted_effects(fit, term), "mean_year": np.bincount(of_set, time) / n}
    )


def _perfect_levels(fit: FinalFit) -> list[Perfect]:
    """Those of the factors, if the index counts them."""
    exact = fit.conventions.empty_levels == "exact"
    return [each for each in fit.sample.rows.perfect if exact and each.column in fit.sets.terms.factors]


def _effects_of_means(fit: FinalFit, group: tuple[str, ...]) -> Array:
    """For each year in the fit, the link of its sets' mean prediction, less that of all sets.

    Only the columns of `group` vary. The year and the other terms are held at a typical set.
    """
    sets, family, e = fit.sets, fit.sample.family, fit.estimates
    cells, at = e.design.cells, np.flatnonzero(fit.sample.rows.complete)
    values = {name: getattr(sets.columns[name], "codes", sets.columns[name])[at] for name in group}
    own = [term for term in e.design.slices if term and set(term) <= set(group)]
    variables = {name: cells.variables[name].at(values[name]) for name in group}
    X = Layout(Cells.of(variables, np.zeros(len(at)), None), own).matrix()

    # The terms of the group keep their coefficients, and the mean of all the others is the intercept.
    beta = np.zeros(e.design.width)
    beta[e.design.kept] = e.beta
    columns = np.concatenate([np.arange(e.design.width)[e.design.slices[term]] for term in own])
    others = np.delete(e.design.column_means * beta, columns).sum()
    predicted = family.mean(X @ np.r_[others, beta[columns]])
    certain = certain_outcomes(_perfect_levels(fit), sets, values, len(at))[:, 0]
    predicted = np.where(np.isnan(certain), predicted, certain)

    year = sets.factor(fit.year).codes[at]
    used = cells.factor(fit.year).used
    by_year = np.bincount(year, predicted)[used] / np.bincount(year)[used]
    with np.errstate(all="ignore"):
        effects = family.link(by_year) - family.link(predicted.mean())
    return np.where(np.isfinite(effects) & (fit.status != "not converged"), effects, np.nan)


def by_level(fit: FinalFit, column: str) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """The panels of a CDI plot: each level's effect, its share of each year's sets, and the influence.

    A covariate is cut into classes of equal width, named by their midpoints.
    """
    group = next((group for group in _groups(fit) if column in group), None)
    if group is None:
        names = [name for group in _groups(fit) for name in group]
        raise ModelError(f"{column!r} is not among the columns of the {fit.part} model: {names}.")
    cells = fit.estimates.design.cells
    variable, year = cells.variables[column], cells.factor(fit.year)
    if not isinstance(variable, Factor):
        classes = pd.cut(variable.raw, 10, precision=12)
        digits = 1 - int(np.floor(np.log10(classes.categories[-1].length)))
        midpoints = [f"{round(middle, digits):.12g}" for middle in classes.categories.mid]
        variable = Factor.of(classes.rename_categories(midpoints), np.arange(len(cells)))
    effect, se = _effects(fit, group, variable.codes)
    counts = pd.crosstab(year.codes, variable.codes, cells.count, aggfunc="sum", normalize="index")
    shares = pd.DataFrame(counts.to_numpy(), year.levels, variable.levels)
    effects = pd.DataFrame({"effect": effect, "se": se}, variable.levels)
    return effects, shares, _influence(fit)[" & ".join(group)]


def _groups(fit: FinalFit) -> list[tuple[str, ...]]:
    """The model's columns other than year, with those that interact kept together."""
    terms = fit.sets.terms
    groups: list[set[str]] = []
    for label in fit.labels if fit.status != "no rows" else ():
        columns = set(terms.columns_of[label]) - {terms.year}
        joined = columns.union(*(group for group in groups if group & columns))
        groups = [group for group in groups if not group & columns] + [joined]
    return [terms.ordered(list(group)) for group in groups]


def _effects(fit: FinalFit, group: tuple[str, ...], classes: Array) -> tuple[Array, Array]:
    """The mean effect of `group` in each class of cells, less its mean over all sets, with its SE.

    Effects count from the standard set of the cell's year, which matters if they interact with year.
    """
    e = fit.estimates
    design, cells = e.design, e.design.cells
    own = np.zeros(design.width, dtype=bool)
    for term, columns in design.slices.items():
        own[columns] = bool(set(term) & set(group))
    standard = _yearly_rows(fit)
    year = cells.factor(fit.year).codes
    in_class = sparse.csr_array((cells.count, (classes, np.arange(len(cells)))))
    by_year = sparse.csr_array((cells.count, (classes, year)))
    totals = (dense(in_class @ design.X) - by_year @ standard[:, design.kept]) * own[design.kept]
    n = np.bincount(classes, cells.count)
    L = totals / n[:, None] - totals.sum(axis=0) / n.sum()
    known = 1.0 if fit.status != "not converged" and design.estimable(standard).all() else np.nan
    return known * (L @ e.beta), known * np.sqrt(((L @ e.cov) * L).sum(axis=1))


def _yearly_rows(fit: FinalFit) -> Array:
    """The model columns of each year's standard set. Weighted strata count by their sizes."""
    design, strata = fit.estimates.design, fit.sets.strata
    years = np.arange(len(design.cells.factor(fit.year).used))
    settings = {fit.year: contrasts.indicators(design, fit.year, years)}
    if strata and strata.column in fit.labels:
        sizes = strata.weights[design.cells.factor(strata.column).used]
        if sizes.any():
            settings[strata.column] = np.tile(sizes[1:] / sizes.sum(), (len(years), 1))
    return contrasts.means_at(design, settings, fit.estimates.options.weights)
