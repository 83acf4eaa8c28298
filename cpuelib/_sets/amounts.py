"""Columns of numbers: catch, effort and covariates."""

import numbers
import re

import numpy as np
import pandas as pd

from cpuelib._read.notation import MISSING, NUMBER
from cpuelib._sets.distinct import by_row, factorize
from cpuelib._sets.messages import declare, refuse, require_values
from cpuelib.errors import DataError

_CLOCK = re.compile(r"(.*days?,? )?[0-9]+:[0-9]{2}(:[0-9.]+)?")
_COMMA_NUMBER = re.compile(r"\s*[+-]?[0-9.]*,[0-9.,]+\s*")
#: The minus sign, and the full-width forms that East Asian keyboards type.
_PLAIN = {0x2212: "-"} | {ord(sign) + 0xFEE0: sign for sign in "0123456789+-."}


def to_number(value: object) -> float | None:
    """Read one value as a number: NaN if it is missing, None if it is something else."""
    if isinstance(value, numbers.Real | np.bool_):
        return float(value)
    text = str(value).strip().translate(_PLAIN)
    if text.upper() in MISSING:
        return np.nan
    return float(text) if NUMBER.fullmatch(text) else None


def as_numbers(column: pd.Series) -> np.ndarray:
    if column.dtype.kind in "biuf":
        values = column.to_numpy(dtype=float, na_value=np.nan)
    elif column.dtype.kind in "mM":
        raise DataError(
            f"Column {column.name!r} holds dates or times. Convert them to numbers, such as hours."
        )
    else:
        codes, distinct = factorize(column)
        parsed = [to_number(value) for value in distinct]
        text = np.array([number is None for number in parsed], dtype=bool)
        comma = np.array([bool(_COMMA_NUMBER.fullmatch(str(value))) for value in distinct], dtype=bool)
        advice = "Correct it, or leave the cell empty if it is missing. A column of categories is a factor."
        if any(_CLOCK.fullmatch(str(value)) for value in distinct):
            advice = "Convert times to hours. In a spreadsheet, multiply by 24 and format that as a number."
        refuse(column, by_row(list(text & ~comma), codes, False), "text where a number should be", advice)
        advice = (
            "A comma can be a decimal mark or a thousands separator. Write all the numbers one way, and if "
            "need be name the decimal mark when reading the file (decimal= or --decimal)."
        )
        refuse(column, by_row(list(comma), codes, False), "a number with a comma", advice)
        values = by_row(parsed, codes, np.nan)
    refuse(column, np.isinf(values), "an infinite value", "Correct it, or mark it as missing.")
    require_values(column, np.isnan(values))
    return values


def as_amounts(column: pd.Series) -> np.ndarray:
    values = as_numbers(column)
    advice = f"If that is a code for a missing value, {declare(column, np.nanmin(values))}."
    refuse(column, values < 0, "a negative catch", advice)
    return values


def as_catch(column: pd.Series) -> np.ndarray:
    values = as_amounts(column)
    if not (values > 0).any():
        raise DataError(
            f"Column {column.name!r} has no positive catch in any of its {len(values):,} rows, "
            "so there is no index to estimate."
        )
    return values


def as_effort(column: pd.Series) -> np.ndarray:
    values = as_numbers(column)
    advice = (
        "CPUE is catch divided by effort. Correct the effort or, if it is unknown or the set was not fished, "
        f"{declare(column, np.nanmin(values))}."
    )
    refuse(column, values <= 0, "zero or negative effort", advice)
    return values
