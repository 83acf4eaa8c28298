"""The three kinds of column in a model: factors, straight covariates and curved ones."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass(frozen=True)
class Factor:
    codes: Array
    used: Array  # the positions of its levels among the survey's
    categories: pd.Index

    @classmethod
    def of(cls, column: pd.Categorical, rows: Array) -> "Factor":
        """The factor at these `rows`, which rise, with only the levels that occur there."""
        codes = column.codes if len(rows) == len(column) else column.codes.take(rows)
        used, codes = renumber(codes.astype(np.intp), len(column.categories))
        return cls(codes, used, column.categories)

    @property
    def levels(self) -> pd.Index:
        return self.categories[self.used]

    @property
    def width(self) -> int:
        """The number of model columns: one for each level but the first."""
        return len(self.used) - 1

    @property
    def names(self) -> list[str]:
        return [str(level) for level in self.levels[1:]]

    def entries(self) -> tuple[Array, Array]:
        """For each row, the columns in which it may be other than zero, and its values there."""
        return np.maximum(self.codes - 1, 0)[:, None], (self.codes > 0)[:, None]

    def take(self, rows: Array) -> "Factor":
        return Factor(self.codes.take(rows), self.used, self.categories)

    def at(self, survey_codes: Array) -> "Factor":
        """The same factor on other rows. A level that it lacks becomes its first."""
        own = np.zeros(len(self.categories), dtype=np.intp)
        own[self.used] = np.arange(len(self.used))
        return replace(self, codes=own[survey_codes])


@dataclass(frozen=True)
class Covariate:
    """Centred and scaled, so that its unit does not affect the arithmetic and its mean is zero."""

    values: Array
    mean: float
    sd: float

    @classmethod
    def of(cls, raw: Array) -> "Covariate":
        mean, sd = float(raw.mean()), float(raw.std())
        if sd <= 1e-12 * abs(mean):
            return cls(np.zeros(len(raw)), mean, 0.0)
        return cls((raw - mean) / sd, mean, sd)

    @property
    def width(self) -> int:
        return int(self.sd > 0)

    @cached_property
    def codes(self) -> Array:
        return np.unique(self.values, return_inverse=True)[1]

    @property
    def names(self) -> list[str]:
        return [""] * self.width

    @property
    def raw(self) -> Array:
        return self.values * self.sd + self.mean

    def entries(self) -> tuple[Array, Array]:
        return np.zeros((len(self.values), 1), dtype=int), self.values[:, None]

    def take(self, rows: Array) -> "Covariate":
        return replace(self, values=self.values[rows])

    def at(self, raw: Array) -> "Covariate":
        """The same covariate on other rows."""
        return replace(self, values=(raw - self.mean) / (self.sd or 1.0))


@dataclass(frozen=True)
class Smooth:
    """A natural cubic spline, centred so that the curve is zero at the covariate's mean.

    Each coefficient is the height of the curve at a knot, above its height at the first.
    """

    raw: Array
    mean: float
    knots: Array

    @classmethod
    def of(cls, raw: Array, df: int, among: Array) -> "Smooth":
        """As in R's `ns`, the knots are the range and the quantiles of the values `among`."""
        distinct, shares = np.unique(among), np.linspace(0, 1, df + 1)
        knots = distinct if len(distinct) <= df + 1 else np.unique(np.quantile(among, shares))
        if len(knots) == 2 < len(distinct):  # ties have left only the ends, which make a straight line
            knots = np.quantile(distinct, shares)
        return cls(raw, float(raw.mean()), knots)

    @property
    def width(self) -> int:
        return len(self.knots) - 1

    @property
    def names(self) -> list[str]:
        return [f"at {knot:.6g}" for knot in self.knots[1:]]

    @cached_property
    def codes(self) -> Array:
        return np.unique(self.raw, return_inverse=True)[1]

    def basis(self, at: Array) -> Array:
        if not self.width:
            return np.zeros((len(at), 0))
        return _natural_splines(self.knots, at) - _natural_splines(self.knots, np.array([self.mean]))

    def entries(self) -> tuple[Array, Array]:
        return np.broadcast_to(np.arange(self.width), (len(self.raw), self.width)), self.basis(self.raw)

    def take(self, rows: Array) -> "Smooth":
        return replace(self, raw=self.raw[rows])

    @cached_property
    def ends(self) -> tuple[float, float]:
        return float(self.raw.min()), float(self.raw.max())

    def at(self, raw: Array) -> "Smooth":
        """The same curve on other rows. Beyond the range of its own, it is held at its end value."""
        return replace(self, raw=np.clip(raw, *self.ends))


def _natural_splines(knots: Array, at: Array) -> Array:
    """A column for each knot but the first: the natural cubic spline that is 1 there, and 0 at the others.

    It is SciPy's `CubicSpline`, whose import would take longer than most analyses.
    """
    heights, gaps = np.eye(len(knots))[:, 1:], np.diff(knots)

    # The second derivatives are zero at the ends. At the inner knots they make the slopes join.
    inner = gaps[1:-1]
    joins = np.diag(2 * (gaps[:-1] + gaps[1:]))
    if len(inner):
        joins += np.diag(inner, 1) + np.diag(inner, -1)
    slopes = np.diff(heights, axis=0) / gaps[:, None]
    bends = np.zeros(heights.shape)
    bends[1:-1] = np.linalg.solve(joins, 6 * np.diff(slopes, axis=0))

    # Between two knots the spline is the straight line, less a sag that depends on the bends.
    left = np.clip(np.searchsorted(knots, at) - 1, 0, len(gaps) - 1)
    gap = gaps[left, None]
    after = (at - knots[left])[:, None] / gap
    before = 1 - after
    line = before * heights[left] + after * heights[left + 1]
    sag = (1 + before) * bends[left] + (1 + after) * bends[left + 1]
    return line - before * after * sag * gap**2 / 6


Variable = Factor | Covariate | Smooth


def number_groups(columns: Iterable[Array], n: int) -> Array:
    """Number the combinations of codes that occur in `n` rows, and return each row's number."""
    key, size = np.zeros(n, dtype=np.intp), 1
    for codes in columns:
        n_codes = int(codes.max()) + 1
        if size * n_codes > 8 * n:  # renumber on the way only where the numbers grow sparse
            used, key = renumber(key, size)
            size = len(used)
        key, size = key * n_codes + codes, size * n_codes
    return renumber(key, size)[1]


def renumber(key: Array, size: int) -> tuple[Array, Array]:
    """`np.unique(key, return_inverse=True)` for keys below `size`, without a sort where that is small."""
    if size > 8 * len(key) + 1000:
        return np.unique(key, return_inverse=True)
    seen = np.zeros(size, dtype=bool)
    seen[key] = True
    return np.flatnonzero(seen), key if seen.all() else (np.cumsum(seen) - 1).take(key)
