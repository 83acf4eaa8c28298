"""Read a series' recipe from data/recipes."""

import tomllib
from typing import Any

from cpuelib import selection
from cpuelib._arguments import checked
from cpuelib._fit.conventions import Conventions
from cpuelib.papers._recipe import Bins, Recipe
from cpuelib.papers._tables import SERIES, check_name, data_folder, paper_of


@checked
def recipe(series: str) -> Recipe:
    """Give the recipe of a published series.

    Parameters
    ----------
    series : str
        One of ``SERIES``.

    Returns
    -------
    Recipe

    Examples
    --------
    >>> recipe("alabama-main").factors
    ('month', 'day_night', 'depth_class')
    """
    check_name(series, SERIES, "series")
    tables = tomllib.loads((data_folder("recipes") / f"{paper_of(series)}.toml").read_text(encoding="utf-8"))
    given = _with_tuples(tables.get(tables[series].pop("like", None), {}) | tables[series])
    given["conventions"] = Conventions(**given["conventions"])
    given["bins"] = {name: Bins(**bins) for name, bins in given.get("bins", {}).items()}
    for key in ("selection", "year_interaction"):
        options = given.get(key)
        given[key] = getattr(selection, options.pop("rule"))(**options) if options else None
    return Recipe(name=series, **given)


def _with_tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_tuples(item) for key, item in value.items()}
    return tuple(value) if isinstance(value, list) else value
