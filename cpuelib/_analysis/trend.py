"""How far two indices differ in their trend, and whether chance could explain it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from cpuelib._analysis.pulls import pulls
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.variables import Array


@dataclass(frozen=True)
class Series:
    values: Array
    cov: Array
    gradients: dict[str, Array]
    fits: Sequence[FinalFit]


class Move(NamedTuple):
    """The change in the ratio of a later period to an earlier one, where that change is largest."""

    log_ratio: float
    se: float
    drift: float  # the change in the slope through all the years, in standard errors
    earlier: str
    later: str

    def __str__(self) -> str:
        verb = "raise" if self.log_ratio > 0 else "lower"
        return f"{verb} {self.later} against {self.earlier} by {abs(np.expm1(self.log_ratio)):.0%}"


def _periods(years: Array, n: int) -> Array:
    """A row for each run of a quarter of these `years`, among `n`, which marks its own with 1."""
    length = max(1, round(len(years) / 4))
    runs = np.zeros((len(years) - length + 1, n))
    for i, run in enumerate(runs):
        run[years[i : i + length]] = 1
    return runs


def _name(run: Array, years: pd.Index) -> str:
    first, last = years[run > 0][[0, -1]]
    return str(first) if first == last else f"{first} to {last}"


def largest_move(
    before: Series, after: Series, years: pd.Index, groupings: Sequence[Array], least: float
) -> Move | None:
    """None if the two share fewer than two years. A move under `least` gets no standard error.

    `groupings` say which sets may share their luck.
    """
    shared = np.flatnonzero(
        (before.values > 0) & (after.values > 0) & np.isfinite(before.values + after.values)
    )
    if len(shared) < 2:
        return None
    runs = _periods(shared, len(years))
    change = np.log(runs @ np.nan_to_num(after.values)) - np.log(runs @ np.nan_to_num(before.values))
    first, last = sorted([change.argmin(), change.argmax()])
    log_ratio, names = (
        float(change[last] - change[first]),
        (_name(runs[first], years), _name(runs[last], years)),
    )
    if abs(log_ratio) < least:
        return Move(log_ratio, np.nan, np.nan, *names)
    time = shared - shared.mean()

    def contrasts(series: Series) -> Array:
        """The derivatives, by each year's index, of the periods' log ratio and of the slope."""
        totals, slope = runs @ np.nan_to_num(series.values), np.zeros(len(years))
        slope[shared] = time / series.values[shared]
        return np.array([runs[last] / totals[last] - runs[first] / totals[first], slope])

    # The variance of each difference is the largest that the models, or the residuals in any grouping, give.
    a, b = contrasts(after), contrasts(before)
    variances = [np.abs(np.diag(a @ after.cov @ a.T - b @ before.cov @ b.T))]  # Hausman's formula
    for group in groupings:
        difference = pulls(after.fits, after.gradients, a, group) - pulls(
            before.fits, before.gradients, b, group
        )
        variances.append((difference**2).sum(axis=0))
    se, slope_se = np.sqrt(np.max(variances, axis=0)) + 1e-12

    drift = time @ np.log(after.values[shared] / before.values[shared]) / slope_se
    return Move(log_ratio, float(se), float(drift), *names)
