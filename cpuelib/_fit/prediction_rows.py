"""The rows that an index is averaged over: the survey's own sets, or a table that the analyst gives."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array, number_groups
from cpuelib._read.notation import listed, show
from cpuelib._sets.grid import Grid, areas, grid_years, prediction_column
from cpuelib.errors import DataError


@dataclass(frozen=True)
class Distinct:
    """Rows, of which those that agree are merged. A factor's values are the survey's codes."""

    values: dict[str, Array]
    count: Array  # the number of rows merged, or their area

    def __len__(self) -> int:
        return len(self.count)

    def take(self, rows: Array | slice) -> "Distinct":
        return Distinct({name: column[rows] for name, column in self.values.items()}, self.count[rows])


class PredictionRows:
    """A table's column is read and checked when a model first needs it, so the others may be absent."""

    def __init__(self, sets: Sets, grid: Grid | None = None) -> None:
        self._survey, self._of_fishing, self.grid = sets.columns, sets.of_fishing, grid
        self.n = len(sets.catch) if grid is None else len(grid.table)
        self._columns = dict(sets.columns) if grid is None else {}
        self._always_needed: set[str] = set()
        if grid and grid.yearly:
            year = sets.terms.year
            self._columns[year] = grid_years(grid, year, sets.factor(year))
            self._always_needed = {year}
        self._distinct: dict[frozenset[str], Distinct] = {}

    def __str__(self) -> str:
        if self.grid is None:
            return f"the survey's {self.n:,} sets"
        rows = "the one row given" if self.n == 1 else f"the {self.n:,} rows given"
        by_area = f", weighted by {self.grid.area}" if self.grid.area else ""
        return rows + by_area + (", each year on its own" if self.grid.yearly else "")

    def column(self, name: str) -> pd.Categorical | Array:
        if name not in self._columns:
            assert self.grid
            held = name in self._of_fishing
            self._columns[name] = prediction_column(self.grid, name, self._survey[name], held)
        return self._columns[name]

    def distinct(self, names: Iterable[str]) -> Distinct:
        """The rows that have a value in each of these columns."""
        wanted = frozenset(names)
        if wanted not in self._distinct:
            self._distinct[wanted] = self._gather(sorted(wanted | self._always_needed))
        return self._distinct[wanted]

    def _gather(self, names: list[str]) -> Distinct:
        columns = {name: self.column(name) for name in names}
        complete = np.ones(self.n, dtype=bool)
        for column in columns.values():
            complete &= ~pd.isna(column)
        values = {name: getattr(column, "codes", column) for name, column in columns.items()}
        rows = Distinct(values, areas(self.grid) if self.grid else np.ones(self.n))
        if not complete.all():
            rows = rows.take(complete)
        only_factors = all(isinstance(column, pd.Categorical) for column in columns.values())
        return _merged(rows) if only_factors and len(rows) else rows


def _merged(rows: Distinct) -> Distinct:
    group = number_groups(rows.values.values(), len(rows))
    count = np.bincount(group, rows.count)
    member = np.empty(len(count), dtype=np.intp)
    member[group] = np.arange(len(rows))
    return Distinct(rows.take(member).values, count)


def row_weights(rows: Distinct, sets: Sets) -> Array:
    """Weights that sum to 1 in each year. Each stratum's size is spread over its rows, by their counts."""
    sizes = sets.strata.weights if sets.strata else np.ones(1)
    stratum = rows.values[sets.strata.column] if sets.strata else np.zeros(len(rows), dtype=np.intp)
    year = rows.values.get(sets.terms.year, np.zeros(len(rows), dtype=np.intp))  # only a yearly grid has one
    totals = np.zeros((len(sets.years), len(sizes)))
    np.add.at(totals, (year, stratum), rows.count)

    absent = (totals[np.unique(year)] == 0).any(axis=0) & (sizes > 0)
    if sets.strata and (absent.any() or not len(rows)):
        levels = listed(map(show, sets.factor(sets.strata.column).categories[absent].tolist()))
        raise DataError(
            f"The index is weighted by {sets.strata.column!r}, but there is no row to predict on at {levels}."
        )
    return sizes[stratum] * rows.count / np.where(totals > 0, totals, 1)[year, stratum]
