"""The rows of one part on which each model is fitted, and those on which models are compared."""

from collections.abc import Iterable, Sequence
from math import nan

import numpy as np

from cpuelib._fit.conventions import Conventions, PartOptions
from cpuelib._fit.families import Family
from cpuelib._fit.ml_fit import Sample
from cpuelib._fit.perfect_levels import Rows
from cpuelib._fit.terms import Term
from cpuelib._fit.usable_sets import Sets
from cpuelib.selection import Score


class Samples:
    """A model's `labels` are its terms beside year. The null model's are None."""

    def __init__(self, sets: Sets, part: str, family: Family, conventions: Conventions) -> None:
        self._sets, self._terms, self._part = sets, sets.terms, part
        self._family, self._conventions = family, conventions
        self._may_be_perfect = [*sets.terms.factors, *filter(None, [sets.year_by_stratum])]
        self._perfect: dict[frozenset[str], set[str]] = {}
        self._by_request: dict[object, Sample] = {}
        self._by_rows: dict[object, Sample] = {}

    def compared(self, labels: Sequence[str], random: Sequence[Term] = ()) -> Sample:
        """The rows that count in a comparison whose largest model has these terms."""
        if self._conventions.empty_levels == "exact":
            return self._sample(self._scope(labels, random), None)
        return self.fitted(labels, random)

    def fitted(
        self, labels: Sequence[str] | None, random: Sequence[Term] = (), largest: Sequence[str] | None = None
    ) -> Sample:
        """Those of the compared rows that the model does not fit exactly."""
        if largest is None:
            largest = labels or ()
        scope = self._scope(largest, random)
        # The convention says in which columns, beside year, a perfect level costs the fit its rows.
        searched = {
            "exact": labels,  # this model's own, and the null model has not even year
            "drop": scope,  # any in which a blank would cost a row
            "skip": (),
        }
        return self._sample(scope, searched[self._conventions.empty_levels])

    def score(self, labels: Sequence[str] | None, largest: Sequence[str]) -> Score:
        """A perfect level adds nothing to the deviance, but its rows and its coefficient count in the df."""
        compared, fitted = self.compared(largest), self.fitted(labels, largest=largest)
        if not compared.n:
            return Score(nan, nan, nan)
        whole = compared.ml_fit(labels)
        if not fitted.n:
            return Score(0.0, whole.df, 0.0, 2 * whole.design.rank)
        solution = fitted.comparable(labels)
        aic = solution.aic + 2 * (whole.design.rank - fitted.ml_fit(labels).design.rank)
        scale = solution.scale if self._family.has_pearson_scale else None
        return Score(solution.deviance, whole.df, solution.log_likelihood, aic, scale)

    def _scope(self, labels: Iterable[str], random: Sequence[Term]) -> frozenset[str]:
        """The columns in which a missing value makes a row unusable."""
        once = self._conventions.drop_rows == "once"
        by = PartOptions.of(self._part, self._conventions).variance_by
        columns = self._terms.columns(self._terms.candidates if once else labels)
        return columns.union(self._terms.groups, *random, [by] if by else [])

    def _sample(self, scope: frozenset[str], columns: Iterable[str] | None) -> Sample:
        """The rows complete in `scope`. With `columns`, less the perfect years and their perfect levels."""
        scope &= frozenset(self._sets.missing)
        factors = None if columns is None else tuple(name for name in self._may_be_perfect if name in columns)
        if factors is not None and self._perfect_columns(scope).isdisjoint([self._terms.year, *factors]):
            factors = None
        request = scope, factors
        if request not in self._by_request:
            sample = self._by_request[request] = self._shared_sample(scope, factors)
            if self._conventions.empty_levels == "exact":
                # Its deviances are taken at the shape of the year-only model, which may have more rows.
                year_only = self._sample(scope, ())
                sample.reference = None if year_only is sample else year_only
        return self._by_request[request]

    def _shared_sample(self, scope: frozenset[str], factors: Sequence[str] | None) -> Sample:
        """Models that come to the same rows share one sample, and so its collapses and fits."""
        rows = Rows(self._sets, self._part, scope)
        if factors is not None:
            rows.leave_out_perfect(factors, self._conventions)
        key = np.packbits(rows.used).tobytes(), *rows.left_out
        if key not in self._by_rows:
            self._by_rows[key] = Sample(rows, self._family)
        return self._by_rows[key]

    def _perfect_columns(self, scope: frozenset[str]) -> set[str]:
        if scope not in self._perfect:
            self._perfect[scope] = Rows(self._sets, self._part, scope).perfect_columns(self._may_be_perfect)
        return self._perfect[scope]
