"""The health checks that ask whether another reasonable analysis would move the trend, and by how much."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cpuelib._analysis.combine import index_columns, rows_to_average
from cpuelib._analysis.drift import drifts, mean_year
from cpuelib._analysis.effort_power import effort_power
from cpuelib._analysis.fit_tables import final_fit
from cpuelib._analysis.health import Check, barred_terms
from cpuelib._analysis.misfit import drifts_of_misfit
from cpuelib._analysis.survey_part import PartResult
from cpuelib._analysis.trend import BEYOND_CHANCE, Move, Series, largest_move
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.fitter import Fitter
from cpuelib._fit.prediction_rows import PredictionRows
from cpuelib._fit.usable_sets import Sets
from cpuelib._read.notation import listed
from cpuelib.errors import CpueError

# These were chosen on the surveys of tests/truth.
_LARGEST_MOVE = np.log(1.11)  # where any move counts, whatever its noise
_LARGEST_CLEAR_MOVE = np.log(1.08)  # where it must also be beyond chance
_LARGEST_BIAS = np.log(1.05)  # from leaving out a term that is clearly real, and has drifted

_MOST_ROWS = 50_000  # a larger survey is averaged over a sample of its sets
_MEAN_YEAR = "(mean year)"


class Doubts:
    """Each question is a method, which yields a check if the question arises for this analysis."""

    def __init__(self, fitters: Mapping[str, Fitter], parts: Mapping[str, PartResult]) -> None:
        self._fitters, self._parts = fitters, parts
        self._fits = [final_fit(part.fit) for part in parts.values()]
        self._sets = self._fits[0].sets
        self._rows = rows_to_average(self._fits)
        self._averaged = self._rows is not None

    @cached_property
    def _plain(self) -> Series:
        """Other models may need columns that the analyst's table lacks, so the sets stand in for it."""
        return _series(self._fits, self._averaged)

    def checks(self) -> list[Check]:
        questions = [self._left_out_terms, self._standard_set, self._effort, self._straight_lines]
        questions += [self._changing_fleet, self._own_trends, self._fitted_catch]
        return [check for question in questions for check in question()]

    def _move(self, fits: Sequence[FinalFit] | None) -> Move | None:
        """How far other fits move the trend. None if they cannot be compared."""
        if not fits or any(fit.status == "not converged" for fit in fits):
            return None
        other = _series(fits, self._averaged or rows_to_average(fits) is not None)
        return largest_move(self._plain, other, self._sets.years)

    def _refit(self, sets: Sets, added: Sequence[str] = ()) -> list[FinalFit] | None:
        """Fit the final models to sets that are declared otherwise, with any `added` terms."""
        try:
            return [
                Fitter(fit.part, sets, fit.sample.family, fit.conventions).fit(
                    [*fit.labels, *added], fit.random
                )
                for fit in self._fits
            ]
        except CpueError:
            return None

    def _left_out_terms(self) -> Iterator[Check]:
        fuller = [_fullest(self._fitters[name], part) for name, part in self._parts.items()]
        pairs = zip(fuller, self._fits, strict=True)
        back = dict.fromkeys(label for full, fit in pairs for label in full.labels if label not in fit.labels)
        if move := self._move(fuller if back else None):
            finding = f"putting back {listed(map(repr, back))}, which selection left out, would {move}"
            remedy = "Force what matters (force= or --force)"
            # A term can be real and yet gain too little. If it has drifted, leaving it out is a sure bias.
            is_real = abs(move.log_ratio) > BEYOND_CHANCE * move.noise
            columns = self._sets.terms.columns(back)
            is_bias = is_real and any(drifts(self._sets, name) for name in columns)
            largest = _LARGEST_BIAS if is_bias else _LARGEST_MOVE
            yield _verdict("left-out terms", move, finding, remedy, errors=0, largest=largest)

    def _standard_set(self) -> Iterator[Check]:
        one_set = self._rows is None or self._rows.n == 1
        if not one_set or not any(fit.labels for fit in self._fits):
            return
        plain = self._plain if self._rows is None else _series_on(self._fits, self._rows)
        if move := largest_move(plain, _series(self._fits, averaged=True), self._sets.years):
            finding = f"averaging over all the sets, in place of one standard set, would {move}"
            remedy = "Average over the sets or a grid (predict_on= or --predict-on)"
            yield _verdict("standard set", move, finding, remedy, errors=0, largest=_LARGEST_MOVE)

    def _effort(self) -> Iterator[Check]:
        labels = list(dict.fromkeys(label for fit in self._fits for label in fit.labels))
        if found := effort_power(self._sets, labels):
            finding = (
                f"effort per set changed {found.fold:.2g}-fold, and catch goes as effort to the power "
                f"{found.power:.2f} (SE {found.se:.2f}). Allowing for that would {found.move}"
            )
            yield _verdict("effort", found.move, finding, "Add the logarithm of effort as a covariate")

    def _straight_lines(self) -> Iterator[Check]:
        sets, terms = self._sets, self._sets.terms
        used = terms.columns(label for fit in self._fits for label in fit.labels)
        lines = [name for name in terms.covariates if name not in terms.smooths]
        for name in (name for name in lines if drifts(sets, name)):
            curved = replace(sets, terms=terms.also(smooths={name: 3}))
            if move := self._move(self._refit(curved, [] if name in used else [name])):
                finding = f"a curve for {name!r}, in place of a straight line, would {move}"
                remedy = "Give it a curve (smooths= or --smooth)"
                yield _verdict("straight line", move, finding, remedy)

    def _changing_fleet(self) -> Iterator[Check]:
        """A random intercept takes its levels to be unrelated to year."""
        sets = self._sets
        for name in (name for name in sets.terms.groups if drifts(sets, name)):
            with_mean_year = sets.with_covariate(_MEAN_YEAR, mean_year(sets, name))
            if move := self._move(self._refit(with_mean_year, [_MEAN_YEAR])):
                finding = f"allowing later levels of {name!r} to differ from earlier ones would {move}"
                remedy = f"Add the mean year of each {name!r} as a covariate, or make it a factor"
                # Only a few levels speak to this, so a stricter test would miss many a doubling.
                yield _verdict("random term", move, finding, remedy, errors=2.2)

    def _own_trends(self) -> Iterator[Check]:
        """Weights change little unless each stratum has a trend of its own."""
        sets = self._sets
        if not sets.strata or sets.year_by_stratum:
            return
        pair = sets.terms.year, sets.strata.column
        apart = replace(sets, terms=sets.terms.also(interactions=[pair]))
        if move := self._move(self._refit(apart, [pair[1], "*".join(pair)])):
            finding = f"giving each level of {pair[1]!r} its own trend would {move}"
            remedy = "Add its interaction with year (interactions= or --interaction)"
            yield _verdict("weights", move, finding, remedy)

    def _fitted_catch(self) -> Iterator[Check]:
        """A family that describes the catches badly lets its fitted mean drift from the observed one."""
        moves = drifts_of_misfit(self._fits[-1])
        if moves is None:
            return
        remedy = (
            "The spread of the catches has changed, or rich and poor places have different trends. "
            "Compare another family (family= or --family)"
        )
        # The largest of many changes has more chances to be large by luck, so it must be clearer.
        for move, errors in zip(moves, (2.7, 3.5), strict=True):
            finding = f"matching the fitted catch rates to the observed ones would {move}"
            name, ok, detail = _verdict("family", move, finding, remedy, errors)
            if not ok:
                break
        yield name, ok, detail


def _verdict(
    name: str,
    move: Move,
    finding: str,
    remedy: str,
    errors: float = BEYOND_CHANCE,
    largest: float = _LARGEST_CLEAR_MOVE,
) -> Check:
    """A check fails if the move is large, and is more than so many standard errors."""
    if not abs(move.log_ratio) > largest:
        return name, True, finding
    if errors and not abs(move.log_ratio) > errors * move.noise:
        return name, True, f"{finding}, which chance could explain"
    return name, False, f"{finding}. {remedy}"


def _series(fits: Sequence[FinalFit], averaged: bool) -> Series:
    """The index over the sets, or else at the standard set."""
    return _series_on(fits, PredictionRows(_sample_of(fits[0].sets)) if averaged else None)


def _series_on(fits: Sequence[FinalFit], rows: PredictionRows | None) -> Series:
    columns = index_columns(fits, rows)
    return Series(columns["index"], columns["cov"])


def _sample_of(sets: Sets) -> Sets:
    n = len(sets.catch)
    if n <= _MOST_ROWS:
        return sets
    return sets.take(np.random.default_rng(0).choice(n, _MOST_ROWS, replace=False))


def _fullest(fitter: Fitter, part: PartResult) -> FinalFit:
    """The final model with every term put back that can be, unless the analyst barred it."""
    fit = final_fit(part.fit)
    barred = barred_terms(part)
    left_out = [label for label in fitter.terms.candidates if label not in (*fit.labels, *barred)]
    for together in [left_out, *([label] for label in left_out)] if left_out else []:
        try:
            fuller = fitter.fit([*fit.labels, *together], fit.random)
        except CpueError:
            continue
        if fuller.status not in ("not converged", "saturated"):
            fit = fuller
    return fit
