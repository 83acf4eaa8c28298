"""Find the columns that an analysis names, and check and type their values."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpuelib._arguments import kind_of
from cpuelib._read.names import find_name, fold
from cpuelib._read.trail import Trail
from cpuelib._sets import derived
from cpuelib._sets.amounts import as_catch, as_effort, as_numbers
from cpuelib._sets.factors import as_factor, as_groups
from cpuelib._sets.suspect import calendar, outliers, repeats, subtotals, zeros
from cpuelib._sets.years import as_years
from cpuelib.errors import DataError, keeping

_MISSING_IN_R = -(2**31)


def clean_columns(
    sets: pd.DataFrame,
    *,
    catch: str,
    effort: Sequence[str],
    year: str,
    factors: Sequence[str],
    covariates: Sequence[str],
    groups: Sequence[str] = (),
    suspect: bool = True,
) -> tuple[pd.DataFrame, list[str]]:
    """Return the named columns as numbers and categories, with notices of what was changed or looks wrong.

    `groups` are categories that may have a level for every few rows, such as trips. Rows keep their order,
    and are labelled by their position in `sets`. Subtotals are left out. Missing values stay missing.
    Anything else that cannot be used raises DataError. A caller whose table will come here again sets
    `suspect` to False: every row is then kept, and only the factors and covariates are doubted.
    """
    sets = as_table(sets, "sets")
    sources = {name: derived.source(name, sets) for name in covariates}
    roles = [(year, "the year"), (catch, "the catch"), *((name, "effort") for name in effort)]
    roles += [(name, "a factor") for name in factors]
    roles += [(name, "a covariate") for name in covariates if sources[name] == name]
    roles += [(name, "a random term") for name in groups]
    found = _find_columns(sets, roles)
    found |= {name: sets.iloc[:, position_of(sets, source)] for name, source in sources.items()}

    notices: list[str] = []
    kept: slice | np.ndarray = slice(None)
    trail = Trail.of(sets)
    if suspect and (totals := subtotals.find_subtotals(sets, found[catch], [found[year]])).any():
        notices.append(subtotals.left_out(sets, totals))
        kept = ~totals
        found = {name: column[kept] for name, column in found.items()}
    with keeping(notices):
        clean: dict[str, Any] = {year: as_years(found[year], notices), catch: as_catch(found[catch])}
        years = clean[year]
        if suspect:
            notices += _suspect_year_and_catch(found[year], years, found[catch], clean[catch], trail)
        for name in effort:
            clean[name] = as_effort(found[name])
        for name in factors:
            clean[name] = as_factor(found[name], notices)
            notices += subtotals.unproven(found[name], clean[name].categories)
        levels = [clean[name] for name in factors]
        for name in effort if suspect else ():
            notices += outliers.odd_effort(found[name], clean[name], years, levels)
        for name in covariates:
            if sources[name] == name:
                clean[name] = as_numbers(found[name])
                notices += outliers.odd_covariate(found[name], clean[name], years, levels)
            elif name.startswith("ln("):
                clean[name] = derived.logarithm(found[name]).to_numpy()
            else:
                clean[name] = derived.mean_year(as_groups(found[name], []), years)
        clean |= {name: as_groups(found[name], notices) for name in groups}
        notices += _lost_in_r([column for name, column in found.items() if name != catch])
    table = pd.DataFrame(clean, index=pd.RangeIndex(len(sets))[kept])
    if suspect and not trail.has("make_sets"):
        design = [found[year], *(table[name] for name in table if name not in (year, catch))]
        used = [column.name for column in found.values()]
        notices += repeats.repeated_rows(sets.iloc[kept], design, used, clean[catch] > 0)
    return table, notices


def _suspect_year_and_catch(
    year: pd.Series, years: pd.Categorical, catch: pd.Series, catches: np.ndarray, trail: Trail
) -> list[str]:
    notices = calendar.odd_years(year, years) + calendar.years_written_once(year, years)
    notices += zeros.lost_zeros(catch, catches, years, trail)
    if years.categories.dtype.kind == "i":
        notices += calendar.split_season(year)
    # The single catches were looked at before a sum could hide them.
    strays = [] if trail.has("make_sets") or trail.has("add_catches") else outliers.odd_catch(catch, catches)
    return notices + (outliers.catch_by_year(catch, catches, years) or strays)


def as_table(table: Any, kind: str) -> pd.DataFrame:
    """Refuse what is not a table. R's missing integer, which arrives as a number, is made missing."""
    if not isinstance(table, pd.DataFrame):
        advice = (
            "Convert it with .to_pandas()" if hasattr(table, "to_pandas") else "Read a file with read_sets()"
        )
        raise DataError(f"The {kind} must be a pandas DataFrame, not {kind_of(table)}. {advice}.")
    if len(table) == 0:
        raise DataError(f"The table of {kind} has no rows.")
    for i in np.flatnonzero([dtype.kind == "i" for dtype in table.dtypes]):
        column = table.iloc[:, i]
        if (missing := column == _MISSING_IN_R).any():
            table = table.copy()
            table.isetitem(i, column.mask(missing))
    return table


def _lost_in_r(columns: Sequence[pd.Series]) -> list[str]:
    """Unless it is told otherwise, reticulate leaves no trace of a missing logical value."""
    return [
        f"Column {column.name!r} came from R as TRUE and FALSE, and any NA was lost on the way. If it has "
        "one, set options(reticulate.pandas_use_nullable_dtypes = TRUE) in R, or make the column a factor."
        for column in columns
        if column.dtype == bool and "rpycall" in sys.modules
    ]


def position_of(sets: pd.DataFrame, name: str) -> int:
    """Find a column, or say why `make_sets` could not keep it."""
    if fold(name) not in map(fold, sets.columns):
        for lost, reason in Trail.of(sets).lost.items():
            if fold(lost) == fold(name):
                raise DataError(reason)
    return find_name(name, list(sets.columns))


def _find_columns(sets: pd.DataFrame, roles: list[tuple[str, str]]) -> dict[str, pd.Series]:
    taken: dict[int, str] = {}
    found = {}
    for name, role in roles:
        position = position_of(sets, name)
        if position in taken:
            raise DataError(
                f"Column {name!r} is named twice, as {taken[position]} and as {role}. Give it one role."
            )
        taken[position] = role
        found[name] = sets.iloc[:, position]
    return found


def provenance_of(sets: pd.DataFrame) -> str | None:
    marks = set(sets["provenance"].unique()) if list(sets.columns).count("provenance") == 1 else set()
    return next((mark for mark in ("reconstructed", "simulated") if mark in marks), None)
