"""How far two indices differ in their trend."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from cpuelib._fit.variables import Array

BEYOND_CHANCE = 3.0  # standard errors


class Series(NamedTuple):
    values: Array
    cov: Array


class Move(NamedTuple):
    """The change in the ratio of a later period to an earlier one, where that change is largest."""

    log_ratio: float
    noise: float  # its standard error if the plainer model is right, by Hausman's formula
    earlier: str
    later: str

    def __str__(self) -> str:
        verb = "raise" if self.log_ratio > 0 else "lower"
        return f"{verb} {self.later} against {self.earlier} by {abs(np.expm1(self.log_ratio)):.0%}"


def periods(usable: Array) -> Array:
    """A row for each run of a quarter of the `usable` years, which marks those years with 1."""
    years = np.flatnonzero(usable)
    length = max(1, round(len(years) / 4))
    runs = np.zeros((max(len(years) - length + 1, 0), len(usable)))
    for i, run in enumerate(runs):
        run[years[i : i + length]] = 1
    return runs


def period_name(run: Array, years: pd.Index) -> str:
    first, last = years[run > 0][[0, -1]]
    return str(first) if first == last else f"{first} to {last}"


def largest_move(plain: Series, other: Series, years: pd.Index) -> Move | None:
    """None if the two share fewer than two years."""
    runs = periods((plain.values > 0) & (other.values > 0) & np.isfinite(plain.values + other.values))
    if len(runs) < 2:
        return None
    change = np.log(runs @ np.nan_to_num(other.values)) - np.log(runs @ np.nan_to_num(plain.values))
    first, last = sorted([change.argmin(), change.argmax()])

    def variance(series: Series) -> float:
        totals = runs @ np.nan_to_num(series.values)
        gradient = runs[last] / totals[last] - runs[first] / totals[first]
        return float(gradient @ series.cov @ gradient)

    noise = np.sqrt(abs(variance(other) - variance(plain)))
    names = period_name(runs[first], years), period_name(runs[last], years)
    return Move(float(change[last] - change[first]), float(noise), *names)
