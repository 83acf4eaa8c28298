"""Combine the parts' fits into the index table, at the standard set or averaged over rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpuelib import delta
from cpuelib._analysis.at_standard_set import index_at_standard_set, is_meaningless
from cpuelib._analysis.fit_tables import Fit, final_fit
from cpuelib._analysis.notices import (
    filled_strata,
    idle_random_terms,
    left_out_notices,
    separation_notices,
    small_levels,
    year_notices,
)
from cpuelib._analysis.over_rows import held_rows, index_over_rows
from cpuelib._arguments import checked
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.prediction_rows import PredictionRows
from cpuelib._fit.standard_set import StandardSet
from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array
from cpuelib._sets.grid import Grid
from cpuelib.errors import ModelError, announce

_COLUMNS = ["year", "n", "n_positive", "nominal", "p", "p_se", "log_mean", "log_se", "c", "c_se"]
_COLUMNS += ["index", "se", "cv", "lcl", "ucl", "scaled", "note", "scaled_cv"]


@checked
def combine(*fits: Fit, warn: bool = True) -> pd.DataFrame:
    """Multiply a presence fit and a positive fit into the index table.

    Parameters
    ----------
    *fits : Fit
        The presence fit and the positive fit of one survey, or the fit of a one-part family.
    warn : bool
        Warn of rows left out and of years with no estimate.

    Returns
    -------
    DataFrame
        A row for each year, as :attr:`Result.index` describes.

    Examples
    --------
    >>> cpuelib.combine(survey.presence.fit(["area"]), survey.positive.fit(["depth"]))  # doctest: +SKIP
    """
    if sorted(getattr(fit, "part", "") for fit in fits) not in (["positive", "presence"], ["catch"]):
        raise ModelError(
            "combine() takes a presence fit and a positive fit, or the one fit of a one-part family."
        )
    finals = [final_fit(fit) for fit in fits]
    if finals[0].sets is not finals[-1].sets:
        raise ModelError("The two fits come from different surveys. Fit both parts of one prepare().")
    index, notices = index_table(finals, rows_to_average(finals))
    notices += [f"{text}." for fit in finals for text in small_levels(fit).values()]
    announce(notices if warn else ())
    return index


def rows_to_average(fits: Sequence[FinalFit]) -> PredictionRows | None:
    """The rows that these fits' index is averaged over, or None if it is taken at the standard set."""
    sets = fits[0].sets
    if isinstance(sets.predict_on, Grid):
        return PredictionRows(sets, sets.predict_on)
    if sets.predict_on == "sets" or any(
        fit.separated and is_meaningless(fit, StandardSet.of(fit)) for fit in fits
    ):
        return PredictionRows(sets)
    return None


def index_table(fits: Sequence[FinalFit], rows: PredictionRows | None) -> tuple[pd.DataFrame, list[str]]:
    """The table of `Result.index`, and the notices that go with it."""
    table = index_columns(fits, rows)
    table |= {"nominal": _nominal(fits[0].sets), "note": table["note"].astype(str)}
    notices = [text for fit in fits for text in left_out_notices(fit)]
    notices += [text for fit in fits for text in idle_random_terms(fit)]
    notices += separation_notices(fits, averaged=rows is not None)
    notices += [*year_notices(table["year"], table["note"]), *filled_strata(fits, table["index"])]
    if not (table["index"] > 0).any():
        raise ModelError("No year has an index. " + " ".join(notices))
    table["scaled"] = table["index"] / np.nanmean(table["index"])
    table["scaled_cv"] = np.full(len(table["index"]), np.nan)
    positive = table["index"] > 0
    table["scaled_cv"][positive] = delta.scaled_cv(
        table["index"][positive], table["cov"][np.ix_(positive, positive)]
    )
    table["scaled_cv"][np.isnan(table["cv"])] = np.nan
    return pd.DataFrame({name: table[name] for name in _COLUMNS}), notices


def _nominal(sets: Sets) -> Array:
    """Each year's mean catch rate."""
    year, n = sets.factor(sets.terms.year), sets.tally(sets.terms.year)[0]
    return np.bincount(year.codes, sets.catch / sets.effort, len(n)) / np.where(n > 0, n, np.nan)


def by_role(fits: Sequence[FinalFit]) -> tuple[FinalFit | None, FinalFit]:
    """The presence fit, if the family has one, and the fit of the catch rate."""
    by_part = {fit.part: fit for fit in fits}
    return by_part.get("presence"), by_part.get("positive") or by_part["catch"]


@np.errstate(all="ignore")  # whatever cannot be computed is missing, with a note
def index_columns(
    fits: Sequence[FinalFit], rows: PredictionRows | None, standards: Mapping[str, StandardSet] | None = None
) -> dict[str, Any]:
    """Average over `rows` or, with none, predict at the `standards`, which by default are the fits' own."""
    presence, rate = by_role(fits)
    if rows is not None:
        found = index_over_rows(presence, rate, rows)
    else:
        standards = standards or {fit.part: StandardSet.of(fit) for fit in fits}
        found = index_at_standard_set(presence, rate, standards)

    n, n_positive = rate.sets.tally(rate.year)
    (index, variance), note = found.index, found.note
    empty = (n > 0) & (n_positive == 0)
    note[(variance < 0) & (note == "")] = "the covariance term makes the variance negative, so it is missing"
    note[empty] = "no positive catch, so left out of the fit; the index is 0, with no CV"
    note[n == 0] = "no complete rows"
    index = np.select([empty, n == 0], [0.0, np.nan], index)
    se = np.where(empty, np.nan, np.sqrt(variance))
    lcl, ucl = delta.limits(index, se / index, rate.conventions.z)

    of_delta = 1.0 if presence else np.nan  # a family of one part has no p and c
    return {
        "year": rate.sets.years,
        "n": n,
        "n_positive": n_positive,
        "p": of_delta * np.where(empty, 0.0, found.p.value),
        "p_se": of_delta * np.sqrt(found.p.variance),
        "log_mean": found.log_mean.value,
        "log_se": np.sqrt(found.log_mean.variance),
        "c": of_delta * found.c.value,
        "c_se": of_delta * np.sqrt(found.c.variance),
        "index": index,
        "se": se,
        "cv": se / index,
        "lcl": lcl,
        "ucl": ucl,
        "note": note,
        "cov": found.between_years(fits),
        "gradients": found.gradients,
    }


def averaging_line(fits: Sequence[FinalFit]) -> str | None:
    """Say what the index was averaged over, if it was."""
    rows = rows_to_average(fits)
    if rows is None:
        return None
    held = [
        f"the {fit.part} part's curve of {name} is held at its end value in {count:,} of them"
        for fit in fits
        for name, count in held_rows(fit, rows).items()
        if count
    ]
    return "; ".join([f"Averaged over {rows}", *held])
