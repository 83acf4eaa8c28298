"""Rows that add up other rows, as a spreadsheet or a pivot table leaves them."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuelib._read.names import fold
from cpuelib._read.trail import Trail
from cpuelib._sets.distinct import by_row
from cpuelib._sets.matching import joint_codes
from cpuelib._sets.messages import option, rows_of

_WORD = r"(grand|sub)?[ -]?(totals?|totaal|totale|totalt|sum|summe|gesamt)"
_LABEL = re.compile(rf"\b{_WORD}\b|^\W*all\W*$", re.IGNORECASE)
_BARE = re.compile(rf"\W*{_WORD}\W*", re.IGNORECASE)


def labelled(column: pd.Series, *, bare: bool = False) -> np.ndarray:
    """Find the cells that say "Total" or the like; if `bare`, only those that say nothing else."""
    if column.dtype.kind != "O":
        return np.zeros(len(column), dtype=bool)
    try:
        codes, values = pd.factorize(column)
    except TypeError:  # it holds lists
        return np.zeros(len(column), dtype=bool)
    test = _BARE.fullmatch if bare else _LABEL.search
    return by_row([isinstance(value, str) and bool(test(value)) for value in values.tolist()], codes, False)


def find_subtotals(table: pd.DataFrame, catch: pd.Series, keys: Sequence[pd.Series]) -> np.ndarray:
    """Find rows that are labelled as totals, and whose catch is indeed the sum of other rows'.

    `keys` name the groups that may have totals of their own: the years, or the sets of records.
    """
    if catch.dtype.kind not in "iuf":
        catch = pd.to_numeric(catch.astype(str), errors="coerce")
    amounts = np.nan_to_num(catch.to_numpy(dtype=float, na_value=0), posinf=0).clip(0)
    found = _with_label(table, amounts)
    parts = np.where(found, 0, amounts)
    if not (found.any() and parts.any()):
        return np.zeros_like(found)

    # Together, a group's totals make up its other rows, in up to three tiers. Totals that name no group
    # make up the whole table.
    loose = in_no_group(keys)
    group = np.where(loose, 0, 1 + joint_codes(pd.factorize(key.astype(str))[0] for key in keys))
    of_group = np.where(loose, parts.sum(), np.bincount(group, parts)[group])
    together = np.bincount(group, amounts - parts)[group]
    proofs = [np.isclose(together, tiers * of_group, rtol=0.002) for tiers in (1, 2, 3)]

    # Or one total is the sum of the whole table, of its group, or of the rows since the last total.
    block = np.cumsum(found) - found
    sums = parts.sum(), of_group, np.bincount(block, parts)[block]
    proofs += [np.isclose(amounts, total, rtol=0.002) for total in sums]

    # A few rows among many with such a label may add up by chance.
    proven = found & np.any(proofs, axis=0)
    return proven if 2 * amounts[proven].sum() > amounts[found].sum() else np.zeros_like(found)


def _with_label(table: pd.DataFrame, amounts: np.ndarray) -> np.ndarray:
    """Find the rows that some column calls totals, unless the user has said to keep that label."""
    found, kept = np.zeros(len(table), dtype=bool), list(map(fold, Trail.of(table).kept))
    # A sum is no smaller than its parts, so if there are any, some are among the largest catches.
    largest = np.argpartition(-amounts, min(20, len(amounts) - 1))[:20]
    for i in np.flatnonzero([dtype.kind == "O" for dtype in table.dtypes]):
        column = table.iloc[:, i]
        cells = column.array.take(largest).tolist()
        if any(isinstance(cell, str) and _LABEL.search(cell) for cell in cells):
            rows = labelled(column)
            rows[rows] = [fold(label) not in kept for label in column[rows]]
            found |= rows
    return found


def in_no_group(keys: Sequence[pd.Series]) -> np.ndarray:
    return np.any([key.isna() | labelled(key) for key in keys], axis=0)


def left_out(table: pd.DataFrame, subtotals: np.ndarray) -> str:
    first = table.iloc[subtotals.argmax()]
    name, label = next((name, cell) for name, cell in first.items() if _LABEL.search(str(cell)))
    return (
        f"Left out {rows_of(table, subtotals)} as subtotals: column {name!r} labels them so, and their "
        "catch is the sum of other rows'. To keep them, change the label, or name it (keep= in read_sets, "
        f"or {option('keep', label)})."
    )


def unproven(column: pd.Series, levels: pd.Index) -> list[str]:
    """Ask about a level called "Total" that did not add up."""
    if levels.dtype.kind != "O" or not any(_BARE.fullmatch(str(level)) for level in levels.tolist()):
        return []
    rows = rows_of(column, labelled(column, bare=True))
    return [
        f"Column {column.name!r} has what looks like a subtotal in {rows}. Its catch is not the sum of other "
        "rows', so it was fitted as a level. If it is not a set, remove it."
    ]
