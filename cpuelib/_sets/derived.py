"""Covariates that are worked out from another column, so that a remedy can be typed: ln(hooks)."""

import re

import numpy as np
import pandas as pd

from cpuelib._read.names import fold
from cpuelib._sets.amounts import as_numbers
from cpuelib._sets.messages import refuse

_CALL = re.compile(r"(ln|mean_year)\((.+)\)", re.DOTALL)


def parse(name: str) -> tuple[str, str] | None:
    """The function and the column that a name such as "ln(hooks)" holds."""
    match = _CALL.fullmatch(str(name))
    return (match[1], match[2]) if match else None


def source(name: str, table: pd.DataFrame) -> str:
    """The column that this covariate comes from. One that is called "ln(hooks)" is itself."""
    call = parse(name)
    return call[1] if call and fold(name) not in map(fold, table.columns) else name


def logarithm(column: pd.Series) -> pd.Series:
    values = as_numbers(column)
    refuse(column, values <= 0, "a value with no logarithm", "Correct it, or mark it as missing.")
    return pd.Series(np.log(values), column.index, name=f"ln({column.name})")


def time_of(years: pd.Categorical) -> np.ndarray:
    """Each set's year as a number. Years that are not whole numbers are taken as equal steps."""
    steps = (
        years.categories.to_numpy() if years.categories.dtype.kind == "i" else range(len(years.categories))
    )
    return np.array([*steps, np.nan])[years.codes]


def mean_year(levels: pd.Categorical, years: pd.Categorical) -> np.ndarray:
    """For each set, the mean year of the sets at its level."""
    means = pd.Series(time_of(years)).groupby(levels.codes).transform("mean").to_numpy()
    return np.where(levels.codes < 0, np.nan, means)
