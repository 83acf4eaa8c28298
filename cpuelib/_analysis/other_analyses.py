"""The other analyses that a reviewer would ask for. `sensitivity.py` runs and compares them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from cpuelib._analysis.declared import SMOOTH_DF, Declared
from cpuelib._analysis.remedy import Remedy
from cpuelib._fit.family_names import FAMILIES
from cpuelib._fit.terms import Term
from cpuelib._fit.usable_sets import Sets
from cpuelib._read.notation import listed
from cpuelib._sets import derived
from cpuelib._sets.matching import varies
from cpuelib._sets.suspect import headings, outliers


@dataclass(frozen=True, eq=False)
class Analysis:
    """A final model. Its `terms` and `random` terms are by part."""

    sets: Sets
    family: str
    terms: Mapping[str, Sequence[str]]
    random: Mapping[str, Sequence[Term]]
    averaged: bool = False  # over the sets, whatever the sets' own `predict_on` says

    def adding(self, *labels: str, sets: Sets | None = None) -> "Analysis":
        terms = {part: [*own, *labels] for part, own in self.terms.items()}
        return replace(self, sets=sets or self.sets, terms=terms)


@dataclass(frozen=True)
class Other:
    """One question: does the trend move from `before` to `after`? If it may not fail, `excuse` says why."""

    check: str
    words: str
    remedy: Remedy
    before: Analysis
    after: Analysis
    excuse: str = ""


class OtherAnalyses:
    """Each method yields the analyses of one check, if its question arises."""

    def __init__(
        self, ours: Analysis, declared: Declared, table: pd.DataFrame, selected: bool, barred: Sequence[str]
    ) -> None:
        self._ours, self._declared, self._table = ours, declared, table
        self._sets, self._terms, self._selected = ours.sets, ours.sets.terms, selected
        self._allowed = [
            label
            for label in self._terms.candidates
            if not {label, *self._terms.margins(label)} & set(barred)
        ]
        self._averaged = ours if ours.sets.predict_on is not None else replace(ours, averaged=True)

    def __iter__(self) -> Iterator[Other]:
        yield from self._left_out_terms()
        yield from self._standard_set()
        yield from self._effort()
        yield from self._straight_lines()
        yield from self._changing_fleet()
        yield from self._interactions()
        yield from self._blanks()
        yield from self._families()

    def _forcing(self, *labels: str) -> dict[str, list[str]]:
        """A term that is only offered to selection may not be taken."""
        return {"force": list(labels)} if self._selected else {}

    def _left_out_terms(self) -> Iterator[Other]:
        left_out = [
            label for label in self._allowed if not all(label in terms for terms in self._ours.terms.values())
        ]
        groups = [[*self._terms.margins(label), label] for label in left_out]
        for labels in groups + [left_out] * (len(left_out) > 1):
            words = f"putting back {listed(repr(label) for label in labels if label in left_out)}"
            yield Other(
                "left-out terms", words, Remedy({"force": labels}), self._ours, self._ours.adding(*labels)
            )

    def _standard_set(self) -> Iterator[Other]:
        given = self._sets.predict_on
        is_one_row = given is not None and given != "sets" and len(given.table) == 1
        if (given is None or is_one_row) and any(self._ours.terms.values()):
            words = "averaging over all the sets, in place of one standard set,"
            excuse = "you asked for the index at this one" if is_one_row else ""
            after = replace(self._ours, averaged=True) if is_one_row else self._averaged
            yield Other("standard set", words, Remedy({"predict_on": "sets"}), self._ours, after, excuse)

    def _with_covariate(self, check: str, words: str, name: str, values: np.ndarray) -> Iterator[Other]:
        if name not in self._terms.covariates:
            after = self._ours.adding(name, sets=self._sets.with_covariate(name, values))
            yield Other(check, words, Remedy({"covariates": [name]} | self._forcing(name)), self._ours, after)

    def _effort(self) -> Iterator[Other]:
        """Each column is tried by itself, since hooks can double while the soak halves."""
        for name in self._declared.effort:
            effort = self._sets.frame[name].to_numpy()
            if np.ptp(effort) > 0 and not headings.says(name, headings.LOGARITHM):
                words = f"letting catch go as a power of {name!r}, and not in proportion to it,"
                yield from self._with_covariate("effort", words, f"ln({name})", np.log(effort))

    def _straight_lines(self) -> Iterator[Other]:
        for name in self._declared.covariates:
            column = self._sets.frame[name]
            if name in self._allowed and name not in self._sets.of_fishing and column.nunique() > 2:
                curved = replace(self._sets, terms=self._terms.also(smooths={name: SMOOTH_DF}))
                remedy = Remedy({"smooths": [name]} | self._forcing(name), {"covariates": [name]})
                words = f"a curve for {name!r}, in place of a straight line,"
                excuse = "a curve cannot bridge its two clumps" if outliers.two_clumps(column, ()) else ""
                yield Other(
                    "straight line", words, remedy, self._ours, self._ours.adding(name, sets=curved), excuse
                )

    def _changing_fleet(self) -> Iterator[Other]:
        """A random intercept takes its levels to be unrelated to year."""
        year = self._sets.factor(self._terms.year)
        for name in self._terms.groups:
            level = self._sets.factor(name)
            if varies(year.codes, level.codes.astype(np.intp) + 1).any():
                words = f"allowing later levels of {name!r} to differ from earlier ones"
                yield from self._with_covariate(
                    "random term", words, f"mean_year({name})", derived.mean_year(level, year)
                )

    def _interactions(self) -> Iterator[Other]:
        """Year with each column, and the pairs of the final model. No one standard set suits them."""
        terms, stratum = self._terms, self._sets.strata and self._sets.strata.column
        columns = [name for name in (*terms.factors, *terms.covariates) if name in self._allowed]
        columns = [name for name in columns if name not in self._sets.of_fishing]
        kept = [name for name in columns if any(name in labels for labels in self._ours.terms.values())]
        for pair in [*((terms.year, name) for name in columns), *combinations(kept, 2)]:
            if pair in terms.columns_of.values():
                continue
            with_year, of_strata = pair[0] == terms.year, pair == (terms.year, stratum)
            before = self._ours if of_strata else self._averaged
            labels = [*pair[with_year:], "*".join(pair)]
            if not all(set(labels[:-1]) <= set(own) for own in before.terms.values()):
                before = before.adding(*labels[:-1])  # so that the move is the interaction's alone
            after = before.adding(*labels, sets=replace(self._sets, terms=terms.also(interactions=[pair])))
            after = replace(after, random=_without_term(after.random, pair))
            add = {"interactions": [pair]} | self._forcing(*labels)
            remedy = Remedy(
                add | ({"predict_on": "sets"} if before.averaged else {}),
                {"year_interaction": pair[1]} if after.random != before.random else {},
            )
            words = (
                f"letting the {'trend' if with_year else f'effect of {pair[0]!r}'} differ with {pair[1]!r}"
            )
            yield Other("weights" if of_strata else "interactions", words, remedy, before, after)

    def _blanks(self) -> Iterator[Other]:
        """Both models lack the column, so that only the rows differ."""
        declared, used = self._declared, self._terms.columns(sum(map(list, self._ours.terms.values()), []))
        dropped = {item.column for item in self._sets.incomplete} | (used & set(self._sets.missing))
        for role in ("factors", "covariates", "smooths", "random"):
            for name in getattr(declared, role):
                if name not in dropped or name in declared.weights:
                    continue
                sets = declared.without(name).usable_sets(self._table)[0]
                after = Analysis(
                    sets,
                    declared.family,
                    {
                        part: [t for t in own if t in sets.terms.candidates]
                        for part, own in self._ours.terms.items()
                    },
                    {part: [t for t in own if name not in t] for part, own in self._ours.random.items()},
                )
                filled = self._sets.positions[~pd.isna(self._sets.columns[name])]
                before = replace(after, sets=sets.take(np.flatnonzero(np.isin(sets.positions, filled))))
                words = f"keeping the rows where {name!r} is blank, in a model without it,"
                yield Other("blanks", words, Remedy({}, {role: [name]}), before, after)

    def _families(self) -> Iterator[Other]:
        """The lognormal alone discounts huge catches. The rest follow the mean, so advice runs one way."""
        ours = self._ours
        discounts = any(kind.models_logs for kind in FAMILIES[ours.family].values())
        every_term = sum(map(list, ours.terms.values()), [])
        for family, parts in FAMILIES.items():
            if family == ours.family or not all(kind.suits(self._sets.catch) for kind in parts.values()):
                continue
            same_parts = parts.keys() == ours.terms.keys()
            before = (
                ours if same_parts else self._averaged
            )  # one standard set means another thing in one part
            terms = {part: ours.terms.get(part, every_term) for part in parts}
            random = {part: ours.random.get(part, sum(map(list, ours.random.values()), [])) for part in parts}
            after = replace(before, family=family, terms=terms, random=random)
            excuse = "" if discounts and same_parts else "families can differ for good, so report both"
            remedy = Remedy({"family": family} | ({"predict_on": "sets"} if before.averaged else {}))
            yield Other("family", f"the {family} family", remedy, before, after, excuse)


def _without_term(random: Mapping[str, Sequence[Term]], term: Term) -> dict[str, Sequence[Term]]:
    return {part: tuple(other for other in own if other != term) for part, own in random.items()}
