"""Empty sets that may have been lost, and empty sets that may not be real."""

import numpy as np
import pandas as pd

from cpuelib._read.names import fold
from cpuelib._read.notation import counted, listed
from cpuelib._read.trail import Trail
from cpuelib._sets.amounts import to_number
from cpuelib._sets.messages import rows_of

_EXPECTED_ZEROS = 10


def lost_zeros(column: pd.Series, catch: np.ndarray, years: pd.Categorical, trail: Trail) -> list[str]:
    parts = next((step["columns"] for step in trail.steps if step["step"] == "add_catches"), [column.name])
    coded = [
        step for step in trail.steps if step["step"] == "missing" and fold(step["column"]) in map(fold, parts)
    ]
    if erased := sum(step["rows"] for step in coded if to_number(step["code"]) == 0):
        return [
            f"The missing code 0 erased the zeros of {column.name!r}, in {counted(erased, 'row')}. A "
            "zero catch is an empty set, which the index needs. If the code is another column's, give it for "
            "that one alone (missing={COL: 0} or --missing COL=0)."
        ]
    blank, zero = np.isnan(catch) & (years.codes >= 0), catch == 0
    declared = sum(step["rows"] for step in coded)
    if (unexplained := blank.sum() - declared) > 0:
        # A few blanks among many zeros are lost tallies, unless their years have no zeros at all.
        unrivalled = blank & ~np.isin(years.codes, years.codes[zero])
        if not zero.any() or unexplained > max(1, zero.sum() / 10) or unrivalled.sum() - declared >= 5:
            return [
                f"Column {column.name!r} is blank in {rows_of(column.to_frame(), blank)}, and has "
                f"{counted(zero.sum(), 'zero') if zero.any() else 'no zeros'}. If a blank means that nothing "
                "was caught, make it a zero (fillna or --blank-is-zero): leaving those sets out raises the "
                "index."
            ]
    if zero.any():
        return _years_without_zeros(column, catch, years)
    return [
        f"Column {column.name!r} has no zeros, so the sets that caught nothing may be missing, and the index "
        "may hide a decline. If they are in another table, add them: make_sets(stations=...), or --set COL "
        "with --stations FILE."
    ]


def _years_without_zeros(column: pd.Series, catch: np.ndarray, years: pd.Categorical) -> list[str]:
    """Find years with no empty set, where even the best of the other years would have had many."""
    known = ~np.isnan(catch) & (years.codes >= 0)
    n, zeros = (np.bincount(years.codes[known], x, len(years.categories)) for x in (None, catch[known] == 0))
    lacking = (zeros == 0) & (n * (zeros / n.clip(1))[zeros > 0].min(initial=1) >= _EXPECTED_ZEROS)
    if not lacking.any():
        return []
    return [
        f"Column {column.name!r} has no zeros in {listed(map(str, years.categories[lacking]))}, though the "
        "other years have many. If empty sets were not recorded then, add them, or start the index later: "
        "as it is, those years are too high."
    ]


def unentered(stations: pd.DataFrame, owner: np.ndarray) -> list[str]:
    """Find runs of stations with no record, in a survey whose other stations nearly all have one."""
    empty = np.bincount(owner, minlength=len(stations)) == 0
    run = np.cumsum(~empty)
    length = np.bincount(run, empty)[run] * empty
    others = empty[length < 5]
    chance = len(stations) * others.mean() ** length
    suspect = (length >= 5) & (chance < 0.001)
    if others.mean() > 0.1 or not suspect.any():
        return []
    return [
        f"A run of stations has no record at all, in {rows_of(stations, suspect)}, while "
        f"{len(others) - others.sum():,} of the {len(others):,} others have one. These "
        f"{suspect.sum():,} became zeros. If their records were never entered, enter them or remove those "
        "stations: false zeros lower the index."
    ]
