"""Say once what the fits left out or filled in, and what that means for the index."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuelib._analysis.remedy import Remedy
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.perfect_levels import ALWAYS
from cpuelib._fit.usable_sets import LeftOut
from cpuelib._fit.variables import Array
from cpuelib._read.notation import listed

# A logistic fit overstates a trend by about one part in the number of sets that each level has.
_SMALL_LEVEL, _MANY_LEVELS, _SHARE_OF_LEVELS = 40, 15, 0.2


def small_levels(fit: FinalFit) -> dict[str, str]:
    """The factors of a presence model that are crowded with small levels, each with what to do about it."""
    found = {}
    for name in fit.sets.terms.factors:
        if fit.part != "presence" or name not in fit.labels:
            continue
        codes = fit.sets.factor(name).codes
        n = np.bincount(codes[codes >= 0])
        small, levels = ((n > 0) & (n < _SMALL_LEVEL)).sum(), (n > 0).sum()
        if small >= max(_MANY_LEVELS, _SHARE_OF_LEVELS * levels):
            perfect = sum(item.column == name and item.level is not None for item in fit.sample.rows.left_out)
            found[name] = (
                f"{small:,} of the {levels:,} levels of {name!r} have fewer than {_SMALL_LEVEL} sets"
                + (f", and {perfect:,} are never or always positive" if perfect else "")
                + ". That biases the trend, so merge its levels or make it a random term. "
                + str(Remedy({"random": [name]}, {"factors": [name]}))
            )
    return found


def left_out_notices(fit: FinalFit) -> list[str]:
    """A crowded factor is left to `small_levels`, which says more."""
    groups: dict[tuple[str, str], list[LeftOut]] = defaultdict(list)
    for item in fit.sample.rows.left_out:
        if item.column != fit.year:  # a year has its note
            groups[item.column, item.reason.removesuffix(" in the rows that remain")].append(item)
    crowded, notices = small_levels(fit), []
    for (column, reason), items in groups.items():
        if column in crowded and items[0].level is not None:
            continue
        notice = str(items[0])
        if len(items) > 1:
            levels = f"at {len(items):,} levels ({listed(repr(item.level) for item in items)})"
            notice = str(
                LeftOut(fit.part, column, None, sum(item.rows for item in items), f"{reason} {levels}")
            )
        if column == fit.sets.year_by_stratum:
            notice += " They count in the index as they were found."
        elif reason == ALWAYS and fit.conventions.empty_levels == "exact":
            notice += " Such a level counts in the index for its share of the sets, with p = 1."
        notices.append(notice)
    return notices


def separation_notices(fits: Sequence[FinalFit], averaged: bool) -> list[str]:
    notices = []
    for fit in (fit for fit in fits if fit.separated):
        notice = (
            f"In the {fit.part} part, the model {' + '.join([fit.year, *fit.labels])} separates some zeros "
            "from the positives. It is fitted at its limit, and tested by the likelihood ratio."
        )
        if averaged and fit.sets.predict_on is None:
            notice += (
                " The standard set then has a chance of a catch of nearly 0 or 1, so the index is averaged "
                "over the survey's sets instead."
            )
        notices.append(notice)
    return notices


def idle_random_terms(fit: FinalFit) -> list[str]:
    if fit.status != "variance at zero":
        return []
    return [
        f"In the {fit.part} part, the variance of the random term {'*'.join(term)!r} is estimated at zero, "
        "so that term does nothing."
        for term, variance in zip(fit.random, fit.estimates.theta, strict=False)
        if variance == 0
    ]


def year_notices(years: pd.Index, notes: Array) -> list[str]:
    notices = []
    for text in dict.fromkeys(notes[notes != ""]):
        named = years[notes == text]
        notices.append(f"Year{'s' * (len(named) > 1)} {', '.join(map(str, named))}: {text}.")
    return notices


def filled_strata(fits: Sequence[FinalFit], index: Array) -> list[str]:
    """A model with no year x stratum term gives a value to strata in years when they were not sampled."""
    sets = fits[0].sets
    if not sets.strata:
        return []
    unsampled = sets.tally(sets.stratum_years)[0].reshape(len(index), -1) == 0
    filled = sets.stratum_years.categories[
        (unsampled & (index > 0)[:, None] & (sets.strata.weights > 0)).ravel()
    ]
    if filled.empty:
        return []
    return [
        f"Column {sets.strata.column!r} has levels that were not sampled in some years: "
        f"{listed(f'{level!r} in {year}' for year, level in filled)}. The model fills them in, by assuming "
        "that they follow the trend of the others."
    ]
