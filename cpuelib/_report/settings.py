"""What is needed to repeat an analysis: its arguments as data and as Python, and the versions that ran it."""

import dataclasses
import platform
from collections.abc import Mapping
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from cpuelib._analysis.bootstrap import Bootstrap
from cpuelib._analysis.declared import Declared
from cpuelib._analysis.survey import Result

_PACKAGES = ("cpuelib", "numpy", "pandas", "scipy", "statsmodels")


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}}


def arguments(result: Result) -> dict[str, Any]:
    """The keyword arguments with which `standardize` gives this result."""
    declared = [field.name for field in dataclasses.fields(Declared)]
    return {
        **{name: getattr(result.survey, name) for name in declared},
        "selection": result.selection,
        "year_interaction": result.year_interaction,
    }


def as_data(value: Any) -> Any:
    """A value in the types that JSON has. A rule or the conventions become a mapping with a `type`."""
    if isinstance(value, pd.DataFrame):
        return {"type": "table", "rows": len(value), "columns": list(map(str, value.columns))}
    if dataclasses.is_dataclass(value):
        return {"type": type(value).__name__, **as_data(vars(value))}
    if isinstance(value, Mapping):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _as_code(value: Any) -> str:
    if isinstance(value, pd.DataFrame):
        return "rows"
    if dataclasses.is_dataclass(value):
        always = ("table", "alpha", "min_gain", "criterion")
        given = [
            f"{field.name}={_as_code(getattr(value, field.name))}"
            for field in dataclasses.fields(value)
            if field.name in always or getattr(value, field.name) != field.default
        ]
        return f"cpuelib.{type(value).__name__}({', '.join(given)})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_as_code(item)}" for key, item in value.items()) + "}"
    return repr(as_data(value))


def python_call(result: Result, resampled: Bootstrap | None) -> str:
    given = {name: value for name, value in arguments(result).items() if as_data(value)}
    lines = [f"    {name}={_as_code(value)}," for name, value in given.items()]
    lines = ["result = cpuelib.standardize(", "    sets,", *lines, ")"]
    if resampled and resampled.settings:
        options = ", ".join(f"{name}={_as_code(value)}" for name, value in resampled.settings.items())
        lines.append(f"resampled = cpuelib.bootstrap(result, {options})")
    return "\n".join(lines)
