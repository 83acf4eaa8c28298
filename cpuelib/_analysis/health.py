"""The checks behind `Result.health`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cpuelib._analysis.combine import by_role
from cpuelib._analysis.fit_tables import final_fit
from cpuelib._analysis.notices import small_levels
from cpuelib._analysis.over_rows import share_beyond
from cpuelib._analysis.survey_part import PartResult
from cpuelib._fit.estimates import FITTED
from cpuelib._fit.obstacles import Obstacle
from cpuelib._fit.prediction_rows import PredictionRows
from cpuelib._fit.usable_sets import Sets
from cpuelib._read.notation import listed
from cpuelib._sets.grid import Grid

Check = tuple[str, bool, str]  # its name, whether it passed, and the detail
Row = tuple[str, str, bool, str]  # the same, after the name of a part

# Rules of thumb. A failed check asks for a look; it does not prove the index wrong.
SETS_PER_COEFFICIENT = 5
_POSITIVES_PER_YEAR = 5
_LEFT_OUT_SHARE = 0.10
_LARGEST_CV = 1.0
_HARDLY_ANY = 0.10

FAILED = "Failed check"
_STATUS = {
    "ok": "converged",
    "variance at zero": "converged, but a random term's variance is estimated at zero, so it does nothing",
    "saturated": "saturated: nothing is left from which to estimate the residual variance",
    "not converged": "did not converge",
    "no rows": "no rows were left to fit",
}


def checks(index: pd.DataFrame, parts: dict[str, PartResult], sets: Sets) -> list[Row]:
    """Each check's part, name, outcome and detail."""
    rows = [(name, *check) for name, part in parts.items() for check in _part_checks(part)]
    whole = [*_index_checks(index, sets.n_incomplete), *_confounding(parts), *_table_check(parts, sets)]
    return rows + [("index", *check) for check in whole]


def failures(rows: list[Row]) -> list[str]:
    """One notice for all the checks that failed, if any did."""
    failed = [f"{FAILED} ({part}, {check}): {detail}." for part, check, ok, detail in rows if not ok]
    return [" ".join(failed)] if failed else []


def barred_terms(part: PartResult) -> list[str | None]:
    return [step.term for step in part.selection.steps if step.action == "barred"]


def _confounding(parts: dict[str, PartResult]) -> Iterator[Check]:
    """Selection skips a term that it cannot tell from year, and the year effects then carry it."""
    skipped: dict[str, None] = {}
    for part in parts.values():
        for step in part.selection.steps:
            for term, obstacle in step.skipped.items():
                if obstacle is Obstacle.WITH_YEAR and term not in barred_terms(part):
                    skipped[repr(term)] = None
    if skipped:
        detail = (
            f"{listed(skipped)} cannot be told from year, so selection skipped it, and any effect of it "
            "is in the trend. Calibrate the catches, or split the series where it changes"
        )
        yield "confounding", False, detail


def _table_check(parts: dict[str, PartResult], sets: Sets) -> Iterator[Check]:
    """A table far from the survey's sets gets a guess, and may be in another unit."""
    if not isinstance(sets.predict_on, Grid):
        return
    rows = PredictionRows(sets, sets.predict_on)
    presence, rate = by_role([final_fit(part.fit) for part in parts.values()])
    for name in sets.terms.covariates:
        if any(name in part.terms for part in parts.values()):
            low, high = np.nanmin(sets.columns[name]), np.nanmax(sets.columns[name])
            beyond = int(((rows.column(name) < low) | (rows.column(name) > high)).sum())
            share = share_beyond(presence, rate, rows, name, low, high) if beyond else 0.0
            detail = f"{beyond:,} of {rows.n:,} have {name!r} outside the survey's range, {low:g} to {high:g}"
            if beyond:
                detail += f", and hold up to {share:.0%} of a year's index"
            ok = share <= _LEFT_OUT_SHARE
            yield (
                "rows predicted on",
                ok,
                detail if ok else f"{detail}. Check the unit, or leave those rows out",
            )


def _part_checks(part: PartResult) -> Iterator[Check]:
    fit = final_fit(part.fit)
    sample = fit.sample
    if fit.part == "presence" and fit.sets.positive.all():
        yield "fit", True, "every set is positive, so p is 1 and there is nothing to fit"
        return
    yield "fit", fit.status in FITTED, _STATUS[fit.status]
    if fit.status == "no rows":
        return
    if fit.separated and sample.ml_fit(fit.labels).solution.deviance < 1:
        detail = "the terms foretell every zero. If one of them is a result of the catch, leave it out"
        yield "separation", False, detail
    exact = fit.conventions.empty_levels == "exact"  # then a perfect level is fitted, not lost
    left = sum(item.rows for item in sample.rows.left_out if item.level is None or not exact)
    yield (
        "rows used",
        left <= _LEFT_OUT_SHARE * (left + sample.n),
        f"{sample.n:,} sets fitted, {left:,} left out",
    )
    positive = int((sample.rows.sets.catch[sample.positions] > 0).sum())
    count, kind = positive, "positive sets"
    empty = sample.n - positive
    # Where hardly any set is empty, p is near 1 whatever the presence model makes of them.
    if fit.part == "presence" and _HARDLY_ANY * len(fit.sets.catch) <= empty < positive:
        count, kind = empty, "empty sets"
    rank = fit.estimates.design.rank
    enough = count >= SETS_PER_COEFFICIENT * rank
    advice = "" if enough else "; use fewer terms or levels, or a random term"
    yield "model size", enough, f"{count:,} {kind} for {rank:,} coefficients{advice}"
    for detail in small_levels(fit).values():
        yield "small levels", False, detail
    if part.comparison is not None and len(part.comparison) > 1:
        failed = part.comparison[part.comparison.status.isin(["saturated", "not converged"])]
        detail = f"{len(part.comparison) - len(failed)} of {len(part.comparison)} models could be fitted"
        if fit.part == "presence":
            detail += "; their criteria come from different pseudo-data, so the choice is unsafe"
        yield "choice of random term", failed.empty and fit.part != "presence", detail


def _index_checks(index: pd.DataFrame, dropped: int) -> Iterator[Check]:
    year, n, n_positive, cv = (index[name].to_numpy() for name in ("year", "n", "n_positive", "cv"))
    total = dropped + n.sum()
    yield (
        "complete rows",
        bool(dropped <= _LEFT_OUT_SHARE * total),
        f"{dropped:,} of {total:,} rows were incomplete",
    )
    for check, bad, fault in [
        ("estimates", ~np.isfinite(cv), "a missing CV"),
        (
            "positives",
            n_positive < _POSITIVES_PER_YEAR,
            f"fewer than {_POSITIVES_PER_YEAR} positive sets",
        ),
        ("precision", cv > _LARGEST_CV, f"a CV above {_LARGEST_CV:g}"),
    ]:
        years = listed(map(str, year[bad]), 10)
        yield check, not years, f"{fault} in {years}" if years else f"no year has {fault}"
