"""The usable sets of an analysis, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from cpuelib._fit.terms import Terms
from cpuelib._fit.variables import Array, Covariate, Factor, Smooth, Variable
from cpuelib._sets.grid import Grid
from cpuelib.errors import DataError

_NO_ROWS = pd.DataFrame()


class LeftOut(NamedTuple):
    part: str
    column: str
    level: object
    rows: int
    reason: str

    def __str__(self) -> str:
        what = f"Column {self.column!r}" + ("" if self.level is None else f", level {self.level!r},")
        where = "the analysis" if self.part == "all" else f"the {self.part} fit"
        return f"{what} {self.reason}: {self.rows:,} row{'s' * (self.rows != 1)} left out of {where}."


class Strata(NamedTuple):
    """The factor by whose levels the index is weighted, and their weights, which sum to 1."""

    column: str
    weights: Array


@dataclass(frozen=True, eq=False)
class Sets:
    """The parts of a model share these. `frame` holds the rows as a table, and is empty in a resample."""

    frame: pd.DataFrame
    terms: Terms
    columns: dict[str, pd.Categorical | Array]
    catch: Array
    effort: Array
    positions: Array  # in the analyst's table
    provenance: str | None = None
    strata: Strata | None = None
    incomplete: Sequence[LeftOut] = ()  # the rows already dropped, by column
    n_incomplete: int = 0
    predict_on: Literal["sets"] | Grid | None = None
    labels: pd.Index | None = None  # of the table's own rows, by position
    of_fishing: Sequence[str] = ()  # covariates that come from effort or a random term, not from the ground

    @classmethod
    def of(
        cls, frame: pd.DataFrame, terms: Terms, catch: str, effort: list[str], needed: list[str]
    ) -> "Sets":
        """Keep the rows that have a value in every `needed` column."""
        missing = {name: mask for name in needed if (mask := frame[name].isna().to_numpy()).any()}
        dropped = [
            LeftOut("all", name, None, int(m.sum()), "has missing values") for name, m in missing.items()
        ]
        kept = frame[~np.any(list(missing.values()), axis=0)] if missing else frame
        columns = {name: kept[name].array for name in (terms.year, *terms.factors, *terms.groups)}
        columns |= {name: kept[name].to_numpy() for name in terms.covariates}
        total_effort = reduce(np.multiply, (kept[name].to_numpy() for name in effort), np.ones(len(kept)))
        sets = cls(kept, terms, columns, kept[catch].to_numpy(), total_effort, kept.index.to_numpy())
        n, positive = sets.tally(terms.year)
        if (n > 0).sum() < 2 or not positive.any():
            lack = "fewer than two years" if (n > 0).sum() < 2 else f"no positive {catch!r}"
            raise DataError(f"The complete rows have {lack}. " + " ".join(map(str, dropped)))
        return replace(sets, incomplete=dropped, n_incomplete=len(frame) - len(kept))

    def take(self, rows: Array, replaced: Mapping[str, pd.Categorical] | None = None) -> "Sets":
        """Some of these sets, perhaps with repeats, and with new values for the `replaced` columns."""
        columns = {name: column.take(rows) for name, column in self.columns.items()} | dict(replaced or {})
        arrays = {name: getattr(self, name).take(rows) for name in ("catch", "effort", "positions")}
        return replace(self, frame=_NO_ROWS, columns=columns, **arrays)

    def labelled(self, rows: Array | slice = slice(None)) -> pd.DataFrame:
        """Some of these sets as a table, under the labels that they had in the analyst's own."""
        assert self.labels is not None
        return self.frame.iloc[rows].set_axis(self.labels[self.positions[rows]])

    def with_covariate(self, name: str, values: Array) -> "Sets":
        """With one more, which describes the fishing."""
        terms, columns = self.terms.also(covariates=[name]), self.columns | {name: values}
        return replace(self, terms=terms, columns=columns, of_fishing=[*self.of_fishing, name])

    @cached_property
    def positive(self) -> Array:
        return self.catch > 0

    @cached_property
    def missing(self) -> dict[str, Array]:
        masks = {name: pd.isna(column) for name, column in self.columns.items()}
        return {name: mask for name, mask in masks.items() if mask.any()}

    @cached_property
    def year_by_stratum(self) -> str | None:
        """The label of the fixed interaction of year with the weighted factor, if one was declared."""
        wanted = self.strata and (self.terms.year, self.strata.column)
        return next((label for label, term in self.terms.columns_of.items() if term == wanted), None)

    @cached_property
    def stratum_years(self) -> pd.Categorical:
        """Each set's combination of year and stratum, year by year."""
        assert self.strata
        year, stratum = self.factor(self.terms.year), self.factor(self.strata.column)
        names = pd.Index(
            list(product(year.categories.tolist(), stratum.categories.tolist())), tupleize_cols=False
        )
        codes = year.codes.astype(np.intp) * len(stratum.categories) + stratum.codes
        return pd.Categorical.from_codes(codes, names)

    @property
    def years(self) -> pd.Index:
        return self.factor(self.terms.year).categories

    @property
    def n_strata(self) -> int:
        """An index that is not weighted has one stratum, which holds every set."""
        return len(self.strata.weights) if self.strata else 1

    @property
    def stratum_codes(self) -> Array:
        return self.factor(self.strata.column).codes if self.strata else np.zeros(len(self.catch), dtype=int)

    def factor(self, name: str) -> pd.Categorical:
        return self.stratum_years if name == self.year_by_stratum else self.columns[name]

    def tally(self, column: str | pd.Categorical, rows: Array | None = None) -> tuple[Array, Array]:
        """The number of sets, and of positive sets, at each level of a factor, among the `rows` marked."""
        if not isinstance(column, str):
            return _tally(column, self.positive, rows)
        if rows is not None and not rows.all():
            return _tally(self.factor(column), self.positive, rows)
        if column not in self._tallies:
            self._tallies[column] = _tally(self.factor(column), self.positive, None)
        return self._tallies[column]

    @cached_property
    def _tallies(self) -> dict[str, tuple[Array, Array]]:
        return {}

    def variables(self, at: Array, complete: Array) -> dict[str, Variable]:
        """The columns that have no gap at these positions.

        A curve's knots come from all the `complete` rows, so that models that omit some stay nested.
        """
        variables: dict[str, Variable] = {}
        for name, column in self.columns.items():
            if name in self.missing and self.missing[name][at].any():
                continue
            if isinstance(column, pd.Categorical):
                variables[name] = Factor.of(column, at)
            elif name in self.terms.smooths:
                among = column[complete & ~np.isnan(column)]
                variables[name] = Smooth.of(column[at], self.terms.smooths[name], among)
            else:
                variables[name] = Covariate.of(column[at])
        return variables


def _tally(column: pd.Categorical, positive: Array, rows: Array | None) -> tuple[Array, Array]:
    # Each level has a bin for its empty sets and one for the rest. The first two take the missing values.
    bins = 2 * column.codes.astype(np.intp) + positive + 2
    counts = np.bincount(bins if rows is None else bins[rows], minlength=2 * len(column.categories) + 2)
    return counts[2::2] + counts[3::2], counts[3::2]
