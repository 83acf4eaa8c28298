"""The checks that need more than the index table: of the trend, and of the limits."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from cpuelib._analysis import limit_checks, sensitivity
from cpuelib._analysis.combine import index_columns, rows_to_average
from cpuelib._analysis.declared import Declared
from cpuelib._analysis.fit_tables import final_fit
from cpuelib._analysis.health import Row, barred_terms, failures
from cpuelib._analysis.other_analyses import Analysis, OtherAnalyses
from cpuelib._analysis.pulls import independent_sets
from cpuelib._analysis.survey_part import PartResult
from cpuelib._fit.fitter import Fitter
from cpuelib._fit.threads import one_thread
from cpuelib._fit.variables import Array
from cpuelib._sets.suspect.labels import label_columns


class Doubts:
    """Those about one final model. The other analyses are run once, when they are first wanted."""

    def __init__(
        self,
        declared: Declared,
        table: pd.DataFrame,
        fitters: Sequence[Fitter],
        parts: Mapping[str, PartResult],
        index: pd.DataFrame,
    ) -> None:
        self._fitters = fitters
        self._declared, self._table, self._parts, self._index = declared, table, parts, index
        self._fits = [final_fit(part.fit) for part in parts.values()]
        self._sets = self._fits[0].sets

    @cached_property
    def _labels(self) -> dict[str, Array]:
        sets, d = self._sets, self._declared
        declared = {name: sets.factor(name) for name in (*d.factors, *d.random)}
        others = [d.year, d.catch, *d.effort, *sets.terms.covariates]
        return label_columns(self._table, sets.positions, sets.positive, declared, others)

    @one_thread()
    def _spreads(self, index: pd.DataFrame) -> list[limit_checks.Spread]:
        gradients = index_columns(self._fits, rows_to_average(self._fits))["gradients"]
        return limit_checks.spreads(index, self._fits, gradients, self._labels)

    @cached_property
    def _own_spreads(self) -> list[limit_checks.Spread]:
        return self._spreads(self._index)

    @cached_property
    @one_thread()
    def sensitivities(self) -> list[sensitivity.Sensitivity]:
        terms = {fit.part: tuple(fit.labels) for fit in self._fits}
        random = {fit.part: tuple(fit.random) for fit in self._fits}
        ours = Analysis(self._sets, self._declared.family, terms, random)
        selected = any(part.selection.rule for part in self._parts.values())
        barred = [term for part in self._parts.values() for term in barred_terms(part) if term]
        others = OtherAnalyses(ours, self._declared, self._table, selected, barred)

        # The sets of a cluster that the model lacks share their luck, which must not pass for a trend.
        groupings = [independent_sets(len(self._table))]
        cluster = limit_checks.clearest(self._own_spreads)
        if cluster and cluster.column and cluster.column not in self._declared.factors:
            groupings.append(cluster.group)
        return list(map(sensitivity.Comparer(ours, self._fitters, groupings).compare, others))

    def checks(self, index: pd.DataFrame) -> list[Row]:
        """The CVs of `index` are the model's, or a bootstrap's."""
        spreads = self._own_spreads if index.equals(self._index) else self._spreads(index)
        checks = [
            *sensitivity.as_checks(self.sensitivities),
            *limit_checks.limits(spreads, self._fits),
            *limit_checks.dominant_sets(index, self._fits),
        ]
        return [("index", *check) for check in checks]

    def warnings(self, index: pd.DataFrame) -> list[str]:
        """One fault often moves several analyses, so only the largest move is told in full."""
        failed = [row for row in self.checks(index) if not row[2]]
        of_trend = [row for row in failed if row[1] not in ("limits", "dominant set")]
        notices = failures(of_trend[:1])
        if smaller := [name for _, name, *_ in of_trend[1:]]:
            notices[0] += f" Then look again at the smaller moves that failed too: {', '.join(smaller)}."
        return notices + failures(failed[len(of_trend) :])
