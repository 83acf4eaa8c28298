"""Whether a model of the catch runs high in some years and low in others.

Each year has its own coefficient, so its residuals cancel in the way that the family weights them. The
fitted and observed mean catch rates can still differ, and the index should follow the mean.
"""

import numpy as np

from cpuelib._analysis.trend import Move, period_name, periods
from cpuelib._fit.estimates import FITTED
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.variables import Array

_FEWEST_SETS = 20  # in a year, for the noise of its misfit to be known


def drifts_of_misfit(fit: FinalFit) -> tuple[Move, Move] | None:
    """How the observed catch rate over the fitted one changes: from end to end, and where it changes most."""
    if fit.status not in FITTED:
        return None
    sets, at = fit.sets, fit.sample.positions
    year = sets.factor(fit.year).codes[at]

    def by_year(values: Array) -> Array:
        return np.bincount(year, values, len(sets.years))

    runs = periods(by_year(np.ones(len(at))) >= _FEWEST_SETS)
    if len(runs) < 2:
        return None
    fitted, residual, weight = _working_values(fit)
    balance = _balancing_weights(fit, year)
    observed, fitted = balance * sets.catch[at] / sets.effort[at], balance * fitted
    with np.errstate(all="ignore"):  # a year with no sets is in no period
        misfit = np.nan_to_num(np.log(by_year(observed) / by_year(fitted)))
        # Each set moves its year's observed mean, and also the fitted mean through the year's coefficient.
        moves_observed = observed / by_year(observed)[year] - fitted / by_year(fitted)[year]
        moves_fitted = weight * residual / by_year(weight)[year]
        variance = by_year((moves_observed - moves_fitted) ** 2)
        level = np.nan_to_num(by_year(fitted) / by_year(balance))
    shares = runs * level / (runs @ level)[:, None]

    def between(first: int, last: int) -> Move:
        contrast = shares[last] - shares[first]
        names = period_name(runs[first], sets.years), period_name(runs[last], sets.years)
        return Move(float(contrast @ misfit), float(np.sqrt(contrast**2 @ variance)), *names)

    by_period = shares @ misfit
    extremes = sorted([int(by_period.argmin()), int(by_period.argmax())])
    return between(0, -1), between(*extremes)


def _balancing_weights(fit: FinalFit, year: Array) -> Array:
    """Weights that give every year the whole survey's mix of rich and poor places, in five classes."""
    e = fit.estimates
    without_year = np.zeros(e.design.width, dtype=bool)
    for term, columns in e.design.slices.items():
        without_year[columns] = fit.year not in term
    richness = (e.design.X @ (e.beta * without_year[e.design.kept]))[e.design.cells.cell_of_set]
    edges = np.quantile(richness, [0.2, 0.4, 0.6, 0.8]) + 1e-9
    place = np.searchsorted(edges, richness)
    place_in_year = 5 * year.astype(np.intp) + place
    return np.bincount(place)[place] / np.bincount(place_in_year)[place_in_year]


def _working_values(fit: FinalFit) -> tuple[Array, Array, Array]:
    """Each set's fitted catch rate, its residual on the scale of the link, and its weight in the fit."""
    e, family, response = fit.estimates, fit.sample.family, fit.sample.uncollapsed
    cell = e.design.cells.cell_of_set
    link = (e.design.X @ e.beta + e.random_part)[cell]
    if family.name == "lognormal":
        return np.exp(link + e.cell_variances[cell] / 2), response.mean - link, np.ones(len(link))
    mean = family.mean(link if response.offset is None else link + response.offset)
    return family.mean(link), response.mean / mean - 1, mean**2 / family.variance(mean, fit.shape)
