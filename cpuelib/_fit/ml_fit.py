"""One choice of fixed terms on one set of rows: its maximum-likelihood fit."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from cpuelib._fit import contrasts
from cpuelib._fit.collapse import Cells
from cpuelib._fit.design import Design
from cpuelib._fit.families import Family
from cpuelib._fit.perfect_levels import Rows
from cpuelib._fit.solvers import Solution
from cpuelib._fit.terms import Term
from cpuelib._fit.variables import Factor


class Sample:
    """The rows of a part with their response, and every model fitted to them so far."""

    def __init__(self, rows: Rows, family: Family) -> None:
        self.rows, self.family, self.terms = rows, family, rows.sets.terms
        self.reference: Sample | None = None  # whose year-only model sets the shape, if not this one's
        self.positions = np.flatnonzero(rows.used)
        self.n = len(self.positions)
        self._fits: dict[tuple[Term, ...], MlFit] = {}
        self._comparable: dict[tuple[Term, ...], Solution] = {}

    @cached_property
    def uncollapsed(self) -> Cells:
        """A cell for each set."""
        at, sets = self.positions, self.rows.sets
        return Cells.of(
            sets.variables(at, self.rows.complete), *self.family.response(sets.catch[at], sets.effort[at])
        )

    def cells(self, columns: Iterable[str]) -> Cells:
        """The sets, collapsed over `columns` where these are all factors."""
        each = self.uncollapsed
        factors = {name for name, variable in each.variables.items() if isinstance(variable, Factor)}
        if not factors >= set(columns):
            return each
        each.collapse(factors)  # the one pass over the rows; every other collapse starts from it
        return each.collapse(columns)

    def ml_fit(self, labels: Sequence[str] | None) -> "MlFit":
        """Year and the terms named by `labels`, or the null model for None."""
        names = () if labels is None else (self.terms.year, *self.terms.model(labels))
        terms = tuple(self.terms.columns_of[name] for name in names)
        if terms not in self._fits:
            self._fits[terms] = MlFit(self, terms)
        return self._fits[terms]

    def comparable(self, labels: Sequence[str] | None) -> Solution:
        """Deviances are comparable at one shape only, so all are taken at the year-only model's."""
        fit = self.ml_fit(labels)
        if not fit.solution.shape:
            return fit.solution
        if fit.terms not in self._comparable:
            shape = (self.reference or self).ml_fit([]).solution.shape
            self._comparable[fit.terms] = self.family.at_shape(
                fit.design, self.uncollapsed, fit.solution, shape
            )
        return self._comparable[fit.terms]


class MlFit:
    """The maximum-likelihood fit of fixed terms, which forward selection compares."""

    def __init__(self, sample: Sample, terms: tuple[Term, ...]) -> None:
        # It does not keep the sample, which keeps it: such a circle would delay freeing each replicate.
        self._family, self._sets = sample.family, sample.uncollapsed
        self._year, self._strata = sample.terms.year, sample.rows.sets.strata
        self.terms, self.columns = terms, frozenset(name for term in terms for name in term)
        self.design = Design(sample.cells(self.columns), terms)
        self.df = sample.n - self.design.rank

    @cached_property
    def solution(self) -> Solution:
        return self._family.solve(self.design, self._sets)

    @cached_property
    def estimable_years(self) -> np.ndarray:
        if self.design.rank == self.design.width:
            return np.ones(1, dtype=bool)
        design, year, strata = self.design, self._year, self._strata
        if not (strata and strata.column in self.columns):
            return design.estimable(contrasts.means(design, year, "equal"))
        # A weighted index needs no mean over strata, only that of each stratum in the years it was fished.
        cells = design.cells.collapse([year, strata.column])
        fished = {
            name: contrasts.indicators(design, name, cells.factor(name).codes) for name in cells.variables
        }
        return design.estimable(contrasts.means_at(design, fished, "equal"))

    @property
    def is_sound(self) -> bool:
        if self.design.rank < self.design.width or self.df <= 0:
            return False
        return self.solution.problem is None and not self.solution.separated

    @property
    def deviance_per_df(self) -> float:
        return self.solution.deviance / self.df if self.df else np.nan
