"""Draw a survey again with replacement: its sets, or whole clusters of them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array
from cpuelib._sets.columns import position_of
from cpuelib._sets.factors import as_groups
from cpuelib._sets.matching import varies
from cpuelib.errors import DataError


class _Members:
    """The members of numbered groups, which stand one group after another in `order`."""

    def __init__(self, group: Array) -> None:
        self.order = np.argsort(group, kind="stable")
        self.counts = np.bincount(group)
        self.starts = np.cumsum(self.counts) - self.counts


class Resampler:
    """A unit is a set or a cluster, and is drawn from its own pool: a year, or a stratum in a year.

    Units that straddle strata are pooled by year, and those that straddle years all together.
    """

    def __init__(self, sets: Sets, table: pd.DataFrame, cluster: str | None) -> None:
        unit = np.arange(len(sets.catch)) if cluster is None else _clusters(sets, table, cluster)
        self._sets, self._rows = replace(sets, frame=pd.DataFrame(), labels=None), _Members(unit)
        self.within, pool = _pools(sets, unit)
        pool_of_unit = pool[self._rows.order[self._rows.starts]]
        self._units = _Members(pool_of_unit)
        # Each unit has a slot, in the order of the pools, and a draw from its own pool fills it.
        slots = pool_of_unit[self._units.order]
        self._pool_starts, self._pool_sizes = self._units.starts[slots], self._units.counts[slots]

        year = sets.factor(sets.terms.year)
        units_by_year = pd.Series(unit).groupby(year if self.within else np.zeros(len(unit)), observed=True)
        if cluster is not None and len(lonely := units_by_year.nunique().loc[lambda n: n == 1]):
            where = f" in {lonely.index[0]}" if self.within else ""
            raise DataError(f"Column {cluster!r} has one value{where}, so drawing it again shows no spread.")
        # A vessel that is drawn twice stands for two vessels, and so do its trips.
        self._nested = [
            name for name in sets.terms.groups if cluster and _lie_within(sets.factor(name).codes, unit)
        ]

    def __call__(self, rng: np.random.Generator) -> Sets:
        drawn = self._units.order.take(self._pool_starts + rng.integers(self._pool_sizes))
        if len(drawn) == len(self._rows.order):  # each unit is one set
            return self._sets.take(self._rows.order.take(drawn))

        counts = self._rows.counts[drawn]
        draw = np.repeat(np.arange(len(drawn)), counts)  # for each new set, the draw that brought it
        place_in_unit = np.arange(len(draw)) - (np.cumsum(counts) - counts)[draw]
        rows = self._rows.order[self._rows.starts[drawn][draw] + place_in_unit]
        renamed = {name: _apart(self._sets.factor(name)[rows], draw) for name in self._nested}
        return self._sets.take(rows, renamed)


def _lie_within(inner: Array, outer: Array) -> bool:
    """Whether the sets of each inner level all have one outer level."""
    known = inner >= 0
    return not varies(outer[known], inner[known].astype(np.intp)).any()


def _pools(sets: Sets, unit: Array) -> tuple[str, Array]:
    """The finest pools that keep each unit whole, by name, and each set's pool."""
    if sets.strata and _lie_within(unit, sets.stratum_years.codes):
        return "years and strata", sets.stratum_years.codes
    year = sets.factor(sets.terms.year).codes
    return ("years", year) if _lie_within(unit, year) else ("", np.zeros(len(unit), dtype=int))


def _apart(column: pd.Categorical, draw: Array) -> pd.Categorical:
    return pd.Categorical(np.where(column.codes < 0, np.nan, draw * len(column.categories) + column.codes))


def _clusters(sets: Sets, table: pd.DataFrame, name: str) -> Array:
    """Number the clusters of the sets in use. The column need not be in the model."""
    codes = as_groups(table.iloc[sets.positions, position_of(table, name)], []).codes
    if (codes < 0).any():
        raise DataError(
            f"Column {name!r} is missing in {(codes < 0).sum():,} sets, and every set needs a cluster."
        )
    return np.unique(codes, return_inverse=True)[1]
