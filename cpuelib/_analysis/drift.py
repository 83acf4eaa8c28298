"""Whether a column of the sets has shifted over the years."""

import numpy as np
import pandas as pd

from cpuelib._analysis.trend import BEYOND_CHANCE, periods
from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array

_LEAST_DRIFT = 0.25  # standard deviations


def period_means(sets: Sets, values: Array) -> tuple[Array, Array]:
    """The periods, and the mean of the values in each."""
    known = ~np.isnan(values)
    year = sets.factor(sets.terms.year).codes[known]
    n, total = (np.bincount(year, x, len(sets.years)) for x in (None, values[known]))
    runs = periods(n > 0)
    return runs, runs @ total / (runs @ n)


def _time(sets: Sets) -> Array:
    """Each set's year, counted from the first. Years that are not whole numbers are taken as equal steps."""
    step = sets.factor(sets.terms.year).codes
    return (sets.years - sets.years[0]).to_numpy()[step] if sets.years.dtype.kind == "i" else step


def mean_year(sets: Sets, name: str) -> Array:
    """For each set, the mean year of the sets at its level of a factor."""
    level = sets.factor(name).codes.astype(np.intp) + 1  # a missing value has the code -1
    return (np.bincount(level, _time(sets)) / np.maximum(np.bincount(level), 1))[level]


def drifts(sets: Sets, name: str) -> bool:
    """Whether a covariate's centre or spread differs between periods, or a factor's levels come and go."""
    values = sets.columns[name] if name in sets.terms.covariates else mean_year(sets, name)
    sets_in_a_period = len(values) / 4
    least = max(_LEAST_DRIFT, BEYOND_CHANCE * np.sqrt(2 / sets_in_a_period))
    for x in (values, np.abs(values - np.nanmean(values))):
        rounding = 1e-9 * np.nanmax(np.abs(x))
        if np.ptp(period_means(sets, x)[1]) > least * np.nanstd(x) + rounding:
            return True
    return False


def is_mean_year(sets: Sets, covariate: str) -> bool:
    """Whether a covariate holds the mean year of a random term's levels, in whatever unit."""
    values = pd.Series(sets.columns[covariate])

    def likeness(other: Array) -> float:
        with np.errstate(all="ignore"):  # a constant is like nothing
            return abs(values.corr(pd.Series(other), min_periods=3))

    # Where each level lies within one year, as trips do, their mean year is only the year again.
    year = _time(sets)
    return any(likeness(mean_year(sets, name)) > max(0.99, likeness(year)) for name in sets.terms.groups)
