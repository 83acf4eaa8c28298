"""Run each of the other analyses, and say how far it moves the trend.

Each is first run in a quick form. Only a move that may matter pays for the analysis in full.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np
import pandas as pd

from cpuelib._analysis.combine import index_columns, rows_to_average
from cpuelib._analysis.health import SETS_PER_COEFFICIENT, Check
from cpuelib._analysis.other_analyses import Analysis, Other
from cpuelib._analysis.trend import Move, Series, largest_move
from cpuelib._fit.conventions import Conventions
from cpuelib._fit.family_names import FAMILIES, families_of
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.fitter import Fitter
from cpuelib._fit.prediction_rows import PredictionRows
from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array
from cpuelib.errors import CpueError, DataError, ModelError

# book/reference/checks.md says how these were chosen, and how they did on surveys that were held back.
LARGE = np.log(1.08)
BEYOND_CHANCE, STEADY_BEYOND_CHANCE = 4.0, 2.7  # standard errors of the largest move, and of the slope's
_WORTH_A_LOOK = 0.63  # of each of those three, in the quick form
_QUICK_SETS, _QUICK_POSITIVES, _MOST_ADDED = 10_000, 2_000, 400
_TOO_LARGE = "there are too few positive sets for so many coefficients"


@dataclass(frozen=True)
class Sensitivity:
    other: Other
    move: Move | None = None
    excuse: str = ""  # why it cannot fail, or could not be run
    quick: bool = False

    def exceeds(self, share: float = 1.0) -> bool:
        if self.move is None or self.excuse or not abs(self.move.log_ratio) > share * LARGE:
            return False
        errors = abs(self.move.log_ratio) / self.move.se
        return errors > share * BEYOND_CHANCE or abs(self.move.drift) > share * STEADY_BEYOND_CHANCE

    @property
    def size(self) -> float:
        return abs(self.move.log_ratio) if self.move else 0.0

    @property
    def note(self) -> str:
        if self.move is None:
            return self.excuse
        if self.exceeds():
            return "" if self.size > BEYOND_CHANCE * self.move.se else "it builds up steadily over the years"
        return "" if self.size <= LARGE else self.excuse or "chance could explain it"


class Comparer:
    """Fits each model once. Those of `ours` have been fitted already, by its `fitters`."""

    def __init__(self, ours: Analysis, fitters: Sequence[Fitter], groupings: Sequence[Array]) -> None:
        self._ours, self._groupings = ours, groupings
        self._conventions = full = fitters[0].conventions
        kept = ("drop_rows", "empty_levels", "presence_weights", "positive_weights")
        self._plain = Conventions(**{name: getattr(full, name) for name in kept})
        self._in_sample = _sample(ours.sets, len(groupings[0]))
        is_plain = replace(full, z=self._plain.z, tweedie_power=None) == self._plain
        self._is_small = bool(self._in_sample.all()) and is_plain and not any(ours.random.values())
        self._fitters = {(ours.sets, each.name, each.family.name, False): each for each in fitters}
        self._shapes = {fit.sample.family.name: fit.shape for fit in self._fit(ours, quick=False)}
        self._samples: dict[Sets, Sets] = {}
        self._series: dict[tuple[Analysis, bool], Series] = {}

    def compare(self, other: Other) -> Sensitivity:
        try:
            if other.check == "random term":  # which the quick form would leave out
                return self._compare(other, quick=False)
            found = self._compare(other, quick=True)
            if self._is_small and not any(kind.shape_name for kind in FAMILIES[other.after.family].values()):
                return replace(found, quick=False)  # the two forms are the same
            return self._compare(other, quick=False) if found.exceeds(_WORTH_A_LOOK) else found
        except CpueError as error:
            return Sensitivity(other, excuse=f"not run: {str(error).partition('. ')[0].rstrip('.')}")

    def _compare(self, other: Other, quick: bool) -> Sensitivity:
        n, added = _coefficients(other.after), _coefficients(other.after) - _coefficients(other.before)
        # An analysis that would fail another check is no remedy.
        too_large = _TOO_LARGE * bool(
            added > 0 and other.after.sets.positive.sum() < SETS_PER_COEFFICIENT * n
        )
        if added > _MOST_ADDED or (too_large and other.check == "interactions"):
            raise ModelError(too_large or f"it adds over {_MOST_ADDED} coefficients")
        try:
            before, after = (self._index(each, quick) for each in (other.before, other.after))
        except DataError:  # the grid lacks a column, so the sets stand in for it
            both = (replace(each, averaged=True) for each in (other.before, other.after))
            before, after = (self._index(each, quick) for each in both)
        move = largest_move(before, after, other.before.sets.years, self._groupings, _WORTH_A_LOOK * LARGE)
        if move is None:
            raise ModelError("it leaves fewer than two years with an index")
        lost = int(((before.values > 0) & ~(after.values > 0)).sum())
        excuse = other.excuse or too_large or f"it leaves {lost} of the years without an index" * (lost > 0)
        return Sensitivity(other, move, excuse, quick)

    def _index(self, analysis: Analysis, quick: bool) -> Series:
        if (analysis, quick) not in self._series:
            fits = self._fit(analysis, quick)
            if any(fit.status == "not converged" for fit in fits):
                raise ModelError("it did not converge")
            rows = PredictionRows(fits[0].sets) if analysis.averaged else rows_to_average(fits)
            columns = index_columns(fits, rows)
            self._series[analysis, quick] = Series(
                columns["index"], columns["cov"], columns["gradients"], fits
            )
        return self._series[analysis, quick]

    def _fit(self, analysis: Analysis, quick: bool) -> list[FinalFit]:
        """The quick form has a sample of a large survey, no random terms, and a held dispersion or power."""
        sets, conventions = analysis.sets, self._plain if quick else self._conventions
        if analysis.family != self._ours.family:
            conventions = replace(conventions, tweedie_power=None, positive_variance_by=None)
        fits = []
        for part, family in families_of(analysis.family, conventions).items():
            key = sets, part, family.name, quick and not (self._is_small and family.has_reml)
            if key not in self._fitters:
                held = family.holding(self._shapes.get(family.name)) if quick else family
                self._fitters[key] = Fitter(part, self._sampled(sets) if quick else sets, held, conventions)
            random = () if quick else tuple(dict.fromkeys(analysis.random[part]))
            fits.append(self._fitters[key].fit_exactly(sets.terms.model(analysis.terms[part]), random))
        return fits

    def _sampled(self, sets: Sets) -> Sets:
        if sets not in self._samples:
            rows = self._in_sample[sets.positions]
            self._samples[sets] = sets if rows.all() else sets.take(np.flatnonzero(rows))
        return self._samples[sets]


def _sample(sets: Sets, n_rows: int) -> Array:
    """Mark the rows of the table that the quick form uses. Each year keeps enough sets and positive sets."""
    n, n_positive = sets.tally(sets.terms.year)
    share = np.ones(n_rows)
    wanted = np.maximum(_QUICK_SETS / n.clip(1), _QUICK_POSITIVES / n_positive.clip(1)) / len(n)
    if n.sum() > _QUICK_SETS:
        share[:] = np.median(wanted)  # for the rows that were dropped
        share[sets.positions] = wanted[sets.factor(sets.terms.year).codes]
    return np.random.default_rng(0).random(n_rows) < share


def _coefficients(analysis: Analysis) -> int:
    """Roughly how many the largest part has, before anything is built."""
    sets, terms = analysis.sets, analysis.sets.terms
    widths = {name: terms.smooths.get(name, 1) for name in terms.covariates}
    widths |= {name: len(sets.factor(name).categories) - 1 for name in (terms.year, *terms.factors)}
    return 1 + max(
        sum(prod(widths[name] for name in terms.columns_of[label]) for label in {terms.year, *labels})
        for labels in analysis.terms.values()
    )


def as_table(found: Iterable[Sensitivity]) -> pd.DataFrame:
    rows = []
    for each in found:
        log_ratio, se, _, earlier, later = each.move or (np.nan, np.nan, np.nan, "", "")
        row = {
            "check": each.other.check,
            "analysis": each.other.words.rstrip(","),
            "move": np.expm1(log_ratio),
        }
        row |= {"se": se, "earlier": earlier, "later": later, "ok": not each.exceeds(), "quick": each.quick}
        rows.append(row | {"options": each.other.remedy.options, "note": each.note})
    return pd.DataFrame(rows)


def as_checks(found: Iterable[Sensitivity]) -> list[Check]:
    """A row of `health` for each kind of question, which tells of its largest move. The worst comes first."""
    worst: dict[str, Sensitivity] = {}
    for each in sorted(found, key=lambda each: (not each.exceeds(), -each.size)):
        worst.setdefault(each.other.check, each)
    checks = []
    for name, each in worst.items():
        finding = f"{each.other.words} would {each.move}" if each.move else each.other.words.rstrip(",")
        detail = (
            f"{finding}. {each.other.remedy}"
            if each.exceeds()
            else "; ".join(filter(None, [finding, each.note]))
        )
        checks.append((name, not each.exceeds(), detail))
    return checks
