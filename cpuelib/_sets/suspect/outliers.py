"""Missing codes that were taken for numbers, and values in another unit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuelib._read.notation import listed
from cpuelib._sets.matching import varies
from cpuelib._sets.messages import declare, rows_of
from cpuelib._sets.suspect import headings

Factors = Sequence[pd.Categorical]

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_BELOW_ZERO = (-1, -9, -9.9, -9.99, -32768, *(-code for code in _NINES))


def _coded(column: pd.Series, values: np.ndarray, codes: list[float]) -> list[str]:
    if not codes:
        return []
    return [
        f"Column {column.name!r} has {' and '.join(f'{code:g}' for code in codes)}, far from its other "
        f"values, in {rows_of(column.to_frame(), np.isin(values, codes))}. It was used as a number; if it "
        f"means missing, {declare(column, *codes)}."
    ]


def _are_whole_levels(column: pd.Series, rows: np.ndarray, factors: Factors) -> bool:
    sides = np.where(column.isna(), -1, rows)
    return any(not varies(sides, factor.codes.astype(int) + 1).any() for factor in factors)


def _stray(column: pd.Series, rows: np.ndarray, how: str, factors: Factors = ()) -> list[str]:
    """Ask about these rows, unless they are whole levels of a factor, as the sets of another gear are."""
    if _are_whole_levels(column, rows, factors):
        return []
    return [
        f"Column {column.name!r} is {how} in {rows_of(column, rows)}. If that is another unit or a slip of "
        "the keyboard, correct it: it was used as it stands."
    ]


def _shifted(column: pd.Series, years: pd.Index, ratio: float) -> list[str]:
    return [
        f"Column {column.name!r} is about {float(f'{ratio:.2g}'):,g} times as large in "
        f"{listed(map(str, years))} as in the other years. If its unit changed, convert it to one unit: "
        "otherwise the change passes into the index."
    ]


def _yearly(values: np.ndarray, years: pd.Categorical, least: int) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """Give the years that have enough values, with their means and standard deviations, by rising mean."""
    known = ~np.isnan(values) & (years.codes >= 0)
    codes, values = years.codes[known].astype(np.intp), values[known]
    n = np.bincount(codes)
    mean = np.bincount(codes, values) / n.clip(1)
    spread = np.sqrt(np.bincount(codes, (values - mean[codes]) ** 2) / n.clip(1))
    order = np.flatnonzero(n >= least)
    order = order[np.argsort(mean[order])]
    return years.categories[order], mean[order], spread[order]


def _unit_change(column: pd.Series, values: np.ndarray, years: pd.Categorical, gap: float) -> list[str]:
    """Find years whose typical value is `gap` times that of all the rest."""
    names, means, _ = _yearly(np.log(np.where(values > 0, values, np.nan)), years, least=3)
    if len(names) < 2 or np.diff(means).max() < np.log(gap):
        return []
    cut = np.diff(means).argmax() + 1
    return _shifted(column, names[cut:].sort_values(), np.exp(means[cut:].mean() - means[:cut].mean()))


def _nines(ordered: np.ndarray) -> list[float]:
    """Find codes in the upper tail of positive amounts, where they outnumber their neighbours."""
    codes = []
    for code in np.intersect1d(_NINES, ordered[np.searchsorted(ordered, _NINES).clip(max=len(ordered) - 1)]):
        others = ordered[ordered != code]
        count, reach = len(ordered) - len(others), 5 if code < 100 else 2  # 99 is often a real amount
        near = ((others > code / reach) & (others < code * reach)).sum()
        if len(others) and count > near and code > reach * np.median(others):
            codes.append(float(code))
    return codes


def catch_by_year(column: pd.Series, values: np.ndarray, years: pd.Categorical) -> list[str]:
    """Stocks have good years and bad, so only a gap near that of grams to kilograms counts."""
    return _unit_change(column, values, years, gap=200)


@np.errstate(over="ignore")
def odd_catch(column: pd.Series, values: np.ndarray) -> list[str]:
    """Real catches have a long tail, so a large one has to be very large to count."""
    ordered = np.sort(values[values > 0])
    if not len(ordered):  # one column of several may be all zeros
        return []
    if notices := _coded(column, values, _nines(ordered)):
        return notices
    upper = ordered[len(ordered) // 2 :]
    if len(ordered) >= 10 and (gaps := upper[1:] / upper[:-1]).max() >= 100:
        return _stray(column, values > upper[gaps.argmax()], "over 100 times as large as anywhere else")
    return []


@np.errstate(over="ignore")
def odd_effort(column: pd.Series, values: np.ndarray, years: pd.Categorical, factors: Factors) -> list[str]:
    if headings.says(column.name, headings.LOGARITHM):
        return [
            f"Column {column.name!r} looks logged already. Catch is divided by effort as it stands, and a "
            "model takes its own logarithms, so give the effort itself."
        ]
    ordered = np.sort(values[values > 0])
    if notices := _coded(column, values, _nines(ordered)) or _unit_change(column, values, years, gap=15):
        return notices
    gaps = ordered[1:] / ordered[:-1]
    if gaps.max(initial=0) < 8:
        return []
    cut = gaps.argmax() + 1
    ratio = np.median(ordered[cut:]) / np.median(ordered[:cut])
    if ratio < 20:  # days to hours is 24, and hours to minutes 60
        return []
    times = f"about {float(f'{ratio:.2g}'):,g} times"
    if 2 * cut >= len(ordered):
        return _stray(column, values >= ordered[cut], f"{times} its usual size", factors)
    return _stray(column, values < ordered[cut], f"{times} smaller than usual", factors)


@np.errstate(over="ignore", invalid="ignore")
def odd_covariate(
    column: pd.Series, values: np.ndarray, years: pd.Categorical, factors: Factors
) -> list[str]:
    distinct = np.unique(values[~np.isnan(values)])
    codes = []
    while len(distinct) > 1 and (found := [end for end in (0, -1) if _is_code(distinct, end)]):
        codes += distinct[found].tolist()
        distinct = np.delete(distinct, found)
    if codes:
        return _coded(column, values, codes)
    if len(distinct) < 10:
        return []
    if notices := _two_scales(column, values, years):
        return notices
    cut = np.diff(distinct).argmax() + 1
    usual = distinct[:cut] if 2 * cut > len(distinct) else distinct[cut:]
    rows = (values < usual[0]) | (values > usual[-1])
    if distinct[cut] - distinct[cut - 1] > 5 * np.ptp(usual) and rows.mean() <= 0.1:
        return _stray(
            column, rows, f"far outside its usual range, {usual[0]:.4g} to {usual[-1]:.4g},", factors
        )
    return []


def two_clumps(column: pd.Series, factors: Factors) -> list[str]:
    """A straight line through two far clumps is set by the gap between them, which may not be real."""
    values = column.dropna().to_numpy()
    distinct = np.unique(values)
    if len(values) < 30 or len(distinct) < 4:
        return []
    gaps = np.diff(distinct)
    cut = gaps.argmax() + 1
    is_far = gaps.max() > max(0.4 * np.ptp(distinct), 3 * np.sort(gaps)[-2])
    if not (is_far and 0.1 < (values >= distinct[cut]).mean() < 0.9):
        return []
    if _are_whole_levels(column, (column >= distinct[cut]).to_numpy(), factors):
        return []
    return [
        f"Column {column.name!r} lies in two far clumps, {distinct[0]:.4g} to {distinct[cut - 1]:.4g} and "
        f"{distinct[cut]:.4g} to {distinct[-1]:.4g}, and was fitted as a line. If it wraps round, as at "
        "midnight or the date line, make it run on: hours since noon, or longitude from 0 to 360. If not, "
        "add a factor for the clump."
    ]


def _is_code(distinct: np.ndarray, end: int) -> bool:
    """Say whether the smallest (0) or the largest (-1) of the values is a code and lies apart."""
    value = distinct[end]
    if value not in (*_NINES, *_BELOW_ZERO):
        return False
    others = np.delete(distinct, end)
    if end == 0 and value < 0:
        others = others[(others >= 0) | ~np.isin(others, _BELOW_ZERO)]  # there may be several codes
    elif end == -1 and value > 0:
        others = others[~np.isin(others, _NINES) | (others < value / 20)]
    if not len(others) or (abs(value) < 99 and len(others) < (10 if value == -1 else 3)):
        return False
    alone_below_zero = value < 0 and others[0] >= 0 and (value != -1 or others[0] > 0)
    return alone_below_zero or np.abs(others - value).min() > np.ptp(others) / 2


def _two_scales(column: pd.Series, values: np.ndarray, years: pd.Categorical) -> list[str]:
    """Feet and metres differ by a factor of only 3, so the years must form two tight groups."""
    names, means, spread = _yearly(np.abs(values), years, least=10)
    if len(names) < 4:
        return []
    cut = np.diff(means).argmax() + 1
    low, high = means[:cut], means[cut:]
    gap = high[0] - low[-1]
    apart = gap > 2 * max(np.ptp(low), np.ptp(high)) and gap > spread[:cut].mean() > 0
    steady = spread[cut:].mean() < 1.5 * high.mean()  # not a mean raised by a few huge values
    if apart and steady and high.mean() > (1.7 if min(len(low), len(high)) > 1 else 3) * low.mean():
        return _shifted(column, names[cut:].sort_values(), high.mean() / low.mean())
    return []
