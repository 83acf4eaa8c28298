"""The delta combination: from the means of two models to an index, its variance and its limits.

Arrays go in and arrays come out, with a value for each year, so the means may come from any program.
"""

from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray
from scipy import special

from cpuelib._arguments import checked
from cpuelib.errors import check_choice

__all__ = ["index", "limits", "lognormal_mean", "probability", "weighted_index"]

Array = NDArray[np.float64]
VarianceRule = Literal["independent", "correlated", "pre-2013"]


@checked
def probability(logit: Array, se: Array) -> tuple[Array, Array]:
    """The chance of a catch, p, and its variance, from the presence model's mean and standard error."""
    p = special.expit(logit)
    slope = p * (1 - p)
    return p, (slope * se) ** 2


@checked
def lognormal_mean(log_mean: Array, se: Array, s2: Array | float, m: Array | float) -> tuple[Array, Array]:
    """The mean positive CPUE, c, and its variance, with Lo's correction.

    `log_mean` and `se` are the positive model's mean and standard error. `s2` is its residual
    variance, on `m` degrees of freedom. Where the correction breaks down, c is NaN.
    """
    m = np.where(m > 0, m, np.nan)
    v = se**2
    c = np.exp(log_mean) * _correction(m, (m + 1) / (2 * m) * (s2 - v))
    var_c = c**2 - np.exp(2 * log_mean) * _g(m, (m + 1) / m * (s2 - 2 * v))
    return c, var_c


def _g(m: Array, t: Array) -> Array:
    """Lo's function, which becomes exp(t) as m grows."""
    return special.hyp0f1(m / 2, m**2 * t / (2 * (m + 1)))


def _correction(m: Array, t: Array) -> Array:
    """Below zero g oscillates. Past its first root it can be positive again, but it means nothing."""
    if not np.any(t < 0):
        return _g(m, t)
    on_the_way = np.linspace(0, np.minimum(np.asarray(t), 0), 25)
    before_root = (_g(m, on_the_way) > 0).all(axis=0)
    return np.where(before_root, _g(m, t), np.nan)


@checked
def index(
    p: Array, var_p: Array, c: Array, var_c: Array, rule: VarianceRule = "independent", r: float = 0.0
) -> tuple[Array, Array]:
    """The index, p times c, and its variance.

    The rules "correlated" and "pre-2013" add a term for `r`, the correlation between the two parts.
    """
    check_choice("rule", rule, get_args(VarianceRule))
    variance = p**2 * var_c + c**2 * var_p
    if rule == "correlated":
        variance = variance + 2 * c * p * r * np.sqrt(var_p * var_c)
    if rule == "pre-2013":  # an older form, which lacks the factor 2cp
        variance = variance + r * np.sqrt(var_p * var_c)
    return p * c, variance


@checked
def weighted_index(weights: Array, p: Array, cov_p: Array, c: Array, cov_c: Array) -> tuple[Array, Array]:
    """The sum over areas of weight times p times c, and its variance.

    `p` and `c` have a row for each year and a column for each area. `cov_p` and `cov_c` hold each year's
    covariance matrix between the areas. The `weights` sum to 1.
    """
    by_p = weights * c  # how far the index moves with each area's p
    by_c = weights * p
    variance = np.einsum("yi,yij,yj->y", by_p, cov_p, by_p) + np.einsum("yi,yij,yj->y", by_c, cov_c, by_c)
    return (weights * p * c).sum(axis=1), variance


def scaled_cv(index: Array, cov: Array) -> Array:
    """The CV of the index over its mean, from the covariances between years. What all years share cancels."""
    by_each_year = np.diag(1 / index) - 1 / index.sum()  # how far each ln(scaled) moves with each year
    return np.sqrt(np.maximum(np.diag(by_each_year @ cov @ by_each_year.T), 0))


@checked
def limits(index: Array, cv: Array, z: float = 1.959963984540054) -> tuple[Array, Array]:
    """The lower and upper limits of a lognormal index. The default `z` gives 95%."""
    margin = np.exp(z * np.sqrt(np.log1p(cv**2)))
    return index / margin, index * margin
