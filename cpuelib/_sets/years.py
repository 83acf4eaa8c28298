"""The year column: what each label of time means, and the order of them all."""

import re
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cpuelib._read.notation import listed
from cpuelib._sets.amounts import to_number
from cpuelib._sets.dates import year_of
from cpuelib._sets.distinct import by_row, factorize
from cpuelib._sets.factors import as_levels, categories
from cpuelib._sets.messages import refuse, require_values
from cpuelib.errors import DataError

_PART = (
    r"(?P<unit>q|qtr|quarter|h|half|s|sem|semester|season|t|p|period|w|wk|week)\.? ?(?P<number>[0-9]{1,2})"
)
_SEASONS = {"winter": 1, "spring": 2, "summer": 3, "autumn": 4, "fall": 4}
_YEAR, _BETWEEN = "(?P<year>[12][0-9]{3})", "[-_/:,. ]*"
_STEPS = [
    re.compile(pattern, re.IGNORECASE)
    for part in (_PART, "(?P<number>[1-4]) ?(?P<unit>[qht])", f"(?P<season>{'|'.join(_SEASONS)})")
    for pattern in (_YEAR + _BETWEEN + part, part + _BETWEEN + _YEAR)
]
_SPLIT = re.compile(r"([0-9]{4})\s*[-/\N{EN DASH}]\s*([0-9]{2}|[0-9]{4})")
_MONTHS_IN = {"Q": 3, "H": 6}  # the parts of a year whose length is beyond doubt
_AS_STEPS = "For a step of the index in each part of a year, write the parts as 2015Q1, 2015H1 or 2015P1."
_SHOWN_AS_A_DATE = 1905  # a spreadsheet counts days from 1900, so it shows the number 2016 as a day of 1905


class Time(NamedTuple):
    """What one label means. A step is a part of a year, and a split year runs through New Year."""

    kind: Literal["year", "date", "step", "split year", "name", "unknown"]
    year: int | None = None
    part: int = 0
    label: str = ""
    month: float | None = None  # the middle of a step, where 1 is the start of January


def read_time(value: Any) -> Time | None:
    """None for a missing value."""
    number = to_number(value)
    if number is not None and np.isnan(number):
        return None
    text = str(value).strip() if isinstance(value, str | pd.Period) and number is None else ""
    if match := next(filter(None, (pattern.fullmatch(text) for pattern in _STEPS)), None):
        return _step(match)
    if (split := _SPLIT.fullmatch(text)) and str(int(split[1]) + 1).endswith(split[2]):
        return Time("split year", int(split[1]))
    if (year := year_of(value if number is None else number)) is not None:
        return Time("year" if year == number else "date", year)
    is_name = any(character.isalpha() for character in text) and len(re.findall("[0-9]+", text)) <= 1
    return Time("name" if is_name else "unknown")


def _step(match: re.Match[str]) -> Time:
    year = int(match["year"])
    if season := match.groupdict().get("season"):
        return Time("step", year, _SEASONS[season.lower()], match[0])
    unit, part = match["unit"][0].upper(), int(match["number"])
    month = 1 + _MONTHS_IN[unit] * (part - 0.5) if unit in _MONTHS_IN else np.nan
    return Time("step", year, part, f"{year}{unit}{part}", month if 1 <= month < 13 else None)


def as_years(column: pd.Series, notices: list[str]) -> pd.Categorical:
    """The steps of the index, in order. It says so if it pools labels, reorders them, or is unsure."""
    codes, values = factorize(column)
    times = [read_time(value) for value in values]
    kinds = {time.kind for time in times if time}
    if kinds == {"split year"} or ("name" in kinds and kinds <= {"name", "split year", "step"}):
        names = [value if time else "" for value, time in zip(values, times, strict=True)]
        years = _in_order(column, as_levels(column, codes, names, notices), notices)
    elif "step" in kinds:
        years = _as_steps(column, codes, times, notices)
    else:
        years = _as_calendar_years(column, codes, values, times, notices)
    require_values(column, years.codes < 0)
    if len(years.categories) == 1:
        raise DataError(
            f"Column {column.name!r} has a single year, {years.categories[0]}, in all "
            f"{(years.codes >= 0).sum():,} rows. An index compares years, so it needs at least two."
        )
    return years


def _as_calendar_years(
    column: pd.Series, codes: np.ndarray, values: list[Any], times: list[Time | None], notices: list[str]
) -> pd.Categorical:
    found: list[int | None] = []
    for value, time in zip(values, times, strict=True):
        # Among dates, "2011-12" is December.
        found.append(year_of(value) if time and time.kind == "split year" else time and time.year)
    least = 1000 if any(year and year >= 1000 for year in found) else 0
    bad = [
        time is not None and (year is None or year < least) for year, time in zip(found, times, strict=True)
    ]
    advice = f"Give whole years, split years such as 2015/16, or dates with a four-digit year. {_AS_STEPS}"
    if all(
        15_000 <= (to_number(value) or 0) <= 60_000 for value, time in zip(values, times, strict=True) if time
    ):
        advice = f"If these are a spreadsheet's count of days, format the column as dates there. {_AS_STEPS}"
    refuse(column, by_row(bad, codes, False), "a value that is not a year or a full date", advice)

    if _SHOWN_AS_A_DATE in found and not {_SHOWN_AS_A_DATE - 1, _SHOWN_AS_A_DATE + 1} & set(found):
        advice = (
            "That is how a spreadsheet shows a year in a cell meant for dates. Format it as a number there."
        )
        suspect = [time == Time("date", _SHOWN_AS_A_DATE) for time in times]
        refuse(column, by_row(suspect, codes, False), f"a date in {_SHOWN_AS_A_DATE}", advice)

    years = categories(codes, found)
    dates = [str(value) for value, time in zip(values, times, strict=True) if time and time.kind != "year"]
    # Days of fishing are meant to be pooled, and the result says that they were. A few dates name periods.
    if len(years.categories) < len(dates) <= 12 * len(years.categories):
        notices.append(
            f"Column {column.name!r} holds dates or parts of years ({listed(dates, 3)}), which were pooled "
            f"into {len(years.categories)} calendar years. {_AS_STEPS}"
        )
    return years


def holds_dates(column: pd.Series) -> bool:
    time = read_time(column.iloc[column.notna().argmax()])
    return time is not None and time.kind == "date"


def _as_steps(
    column: pd.Series, codes: np.ndarray, times: list[Time | None], notices: list[str]
) -> pd.Categorical:
    bad = by_row([time is not None and time.kind != "step" for time in times], codes, False)
    refuse(column, bad, "parts of years, such as quarters, but something else", "Write every row one way.")
    labels: dict[tuple[int | None, int], str] = {}
    for time in sorted(filter(None, times), key=lambda time: time[:4]):
        labels.setdefault((time.year, time.part), time.label)
    if len({year for year, _ in labels}) < len(labels):
        notices.append(
            f"Column {column.name!r} holds parts of years ({listed(labels.values(), 4)}), and each is a "
            "step of the index, in that order. For a yearly index, give a column of years, and the part as "
            "a factor."
        )
    names = [time and labels[time.year, time.part] for time in times]
    if _has_own_order(column):
        return categories(codes, names, keep_order=True)
    return categories(codes, names).reorder_categories(list(labels.values()))


def _has_own_order(column: pd.Series) -> bool:
    """Whether somebody chose the order of its categories. By default pandas and R go by the alphabet."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return False
    names = list(map(str, column.cat.categories))
    return bool(column.cat.ordered) or names not in (sorted(names), sorted(names, key=str.casefold))


def _in_order(column: pd.Series, years: pd.Categorical, notices: list[str]) -> pd.Categorical:
    """Order names such as FY99, Y10 or 2004/05 by their numbers."""
    if _has_own_order(column):
        return years
    names = list(years.categories)
    ordered = _by_number(names)
    if ordered is None or ordered != names:
        how = "its labels give no order, so they were taken" if ordered is None else "its labels were ordered"
        notices.append(
            f"Column {column.name!r}: {how} as {listed(ordered or names, 12)}. If time runs otherwise, give "
            "a column of whole years, or in pandas an ordered Categorical."
        )
    return years.reorder_categories(ordered or names)


def _by_number(names: Sequence[str]) -> list[str] | None:
    """None unless each name has a number of its own."""
    digits = [match[0] for name in names if (match := re.search("[0-9]+", name))]
    numbers = np.array([float(text) for text in digits])
    if len(set(numbers)) < len(names):
        return None
    if {len(text) for text in digits} == {2}:  # years of two digits start after their longest gap
        rising = np.sort(numbers)
        gaps = np.diff(rising, prepend=rising[-1] - 100)
        numbers = (numbers - rising[gaps.argmax()]) % 100
    return [names[i] for i in np.argsort(numbers)]
