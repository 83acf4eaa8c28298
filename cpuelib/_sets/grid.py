"""A table to predict on: its columns, typed and doubted as the survey's are."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from cpuelib._arguments import checked
from cpuelib._read.names import fold
from cpuelib._read.notation import listed, show
from cpuelib._sets import derived
from cpuelib._sets.amounts import as_numbers
from cpuelib._sets.columns import as_table, position_of
from cpuelib._sets.factors import as_groups
from cpuelib._sets.matching import shared_codes
from cpuelib._sets.messages import option, refuse
from cpuelib._sets.suspect import headings, outliers
from cpuelib._sets.years import as_years
from cpuelib.errors import DataError

Column: TypeAlias = pd.Categorical | np.ndarray
_WHERE = "In the table to predict on: "


@checked
@dataclass(frozen=True, eq=False)
class Grid:
    """Rows to predict on, for `predict_on`, whose cells differ in area or whose conditions change by year.

    Parameters
    ----------
    table : DataFrame
        A row for each cell. It needs only the columns of the final model.
    area : str, optional
        The column that holds each cell's area, in any unit. Without it every row counts equally.
    yearly : bool
        Predict each year on its own rows, which the survey's year column names. Use it for conditions that
        move the fish, such as temperature. On a table of sets it would only give back the nominal index.

    Examples
    --------
    >>> cpuelib.standardize(sets, **model, predict_on=cpuelib.Grid(cells, area="km2"))  # doctest: +SKIP
    """

    table: pd.DataFrame
    area: str | None = None
    yearly: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "table", as_table(self.table, "rows to predict on").copy())
        areas(self)


@contextmanager
def _in_the_grid() -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{_WHERE}{error}") from None


def _column(grid: Grid, name: str) -> pd.Series:
    return grid.table.iloc[:, position_of(grid.table, name)]


def _has(grid: Grid, name: str) -> bool:
    return fold(name) in map(fold, grid.table.columns)


def _require_filled(column: pd.Series, values: Column) -> None:
    refuse(column, pd.isna(values), "an empty cell", "Fill it in, or leave the row out.")


@_in_the_grid()
def areas(grid: Grid) -> np.ndarray:
    """What each row counts for."""
    if grid.area is None:
        return np.ones(len(grid.table))
    column = _column(grid, grid.area)
    values = as_numbers(column)
    _require_filled(column, values)
    refuse(column, values < 0, "a negative area", "Correct it, or leave the row out.")
    if not values.any():
        raise DataError(f"Every area in {column.name!r} is zero.")
    return values


@_in_the_grid()
def prediction_column(grid: Grid, name: str, like: Column, held: bool) -> Column:
    """The grid's column as numbers, or with the levels of the survey's own column, `like`.

    One that describes the fishing and not the ground may be absent. It is then `held` at the survey's mean.
    """
    source = derived.source(name, grid.table)
    if held and not _has(grid, source):
        return np.full(len(grid.table), np.nanmean(like))
    column = _column(grid, source)
    if source != name:
        column = derived.logarithm(column)
    values = as_groups(column, []) if isinstance(like, pd.Categorical) else as_numbers(column)
    _require_filled(column, values)
    return _with_levels(values, like, name) if isinstance(like, pd.Categorical) else values


def _with_levels(given: pd.Categorical, like: pd.Categorical, name: str) -> pd.Categorical:
    fished = np.unique(like.codes[like.codes >= 0])
    position = _positions(given.categories, like.categories[fished])
    if (position < 0).any():
        unknown, levels = given.categories[position < 0].tolist(), like.categories[fished].tolist()
        raise DataError(
            f"Column {name!r} has {listed(map(show, unknown))}, which no set of the survey has. "
            f"The survey's levels are {listed(map(show, levels), 20)}."
        )
    return pd.Categorical.from_codes(fished[position][given.codes], like.categories)


def _positions(wanted: pd.Index, among: pd.Index) -> np.ndarray:
    have, want = shared_codes(pd.Series(among), pd.Series(wanted))
    return pd.Index(have).get_indexer(want)


@_in_the_grid()
def grid_years(grid: Grid, name: str, like: pd.Categorical) -> pd.Categorical:
    """Each row's year among the survey's. It is missing for a year that was not surveyed."""
    column = _column(grid, name)
    given = as_years(column, [])
    _require_filled(column, given)
    position = _positions(given.categories, like.categories)
    if len(absent := like.categories[np.setdiff1d(like.codes, position)]):
        raise DataError(f"There is no row for {listed(map(str, absent))}. A yearly grid needs every year.")
    return pd.Categorical.from_codes(position[given.codes], like.categories)


def doubts(grid: Grid, year: str, columns: Mapping[str, Column], others: Sequence[str]) -> list[str]:
    """`columns` are the survey's terms, and `others` the names of its catch, effort and sizes."""
    if _has(grid, others[0]):
        return []  # these are sets, which have had their own checks
    notices, present = [], [name for name in columns if name != year and _has(grid, name)]
    one_year = pd.Categorical(np.zeros(len(grid.table)))
    for name in present:
        with suppress(DataError):  # which is raised again if the final model needs the column
            if not isinstance(columns[name], pd.Categorical):
                column = _column(grid, name)
                notices += outliers.odd_covariate(column, as_numbers(column), one_year, ())
    if grid.area is None:
        notices += _unused_areas(grid.table, [year, *columns, *others])
    if not grid.yearly and present and _has(grid, year):
        conditions = pd.concat([_column(grid, name) for name in present], axis="columns")
        fingerprints = pd.util.hash_pandas_object(conditions.astype(str), index=False)
        if fingerprints.groupby(_column(grid, year).to_numpy()).sum().nunique() > 1:
            notices.append(
                "Its rows differ from year to year, and were pooled, so that every year is predicted on all "
                "of them. To give each year its own rows, use Grid(table, yearly=True) or --grid-yearly."
            )
    return [_WHERE + notice for notice in notices]


def _unused_areas(table: pd.DataFrame, used: Sequence[str]) -> list[str]:
    spare = [column for name, column in table.items() if fold(name) not in map(fold, used)]
    return [
        f"Column {column.name!r} looks like the cells' areas, which differ, but every row counted equally. "
        f"To weight by it, use Grid(table, area={column.name!r}) or {option('grid-area', column.name)}."
        for column in headings.named(spare, headings.AREA)
        if column.dtype.kind in "iuf" and column.min() >= 0 and column.max() > 1.01 * column.min()
    ]
