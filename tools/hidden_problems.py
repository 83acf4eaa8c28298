"""A student's survey with one of the book's problems hidden in it, and the analysis that mends it.

Every survey has the same columns, so that they give nothing away.
"""

import random
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import cpuelib
from cpuelib.simulate import Simulated, survey

SETS_PER_YEAR = 300
SQUID = 2.5  # times the catch on mackerel
FIRST_CALL: dict[str, Any] = {
    "catch": "sharks",
    "effort": ["hooks", "soak"],
    "factors": ["area", "season"],
    "covariates": ["depth"],
}


def _better_bait(sets: pd.DataFrame) -> pd.DataFrame:
    return sets.assign(
        sharks=sets.sharks.mask(sets.bait == "Squid", (SQUID * sets.sharks).round()).astype(int)
    )


def _hooks_in_pairs(sets: pd.DataFrame) -> pd.DataFrame:
    return sets.assign(hooks=sets.hooks.mask(sets.year >= 2007, sets.hooks / 2))


def _hooks_singly(sets: pd.DataFrame) -> pd.DataFrame:
    return sets.assign(hooks=sets.hooks.mask(sets.year >= 2007, sets.hooks * 2))


class Problem(NamedTuple):
    """`simulated` is its name in `simulate.survey`, and `model` is what the key changes in `FIRST_CALL`."""

    description: str
    simulated: Any
    model: dict[str, Any]
    spoil: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame.copy
    mend: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame.copy


PROBLEMS = {
    "humped depth": Problem(
        "The catch peaks at 28 m, and the sets close in on that depth. The key fits depth as a curve.",
        "humped depth",
        {"covariates": None, "smooths": ["depth"]},
    ),
    "better boats": Problem(
        "Later boats catch more. The key has a random vessel, and each vessel's mean year as a covariate.",
        "better boats",
        {"covariates": ["depth", "mean_year(vessel)"], "random": ["vessel"]},
    ),
    "unequal areas": Problem(
        "The stock moves from the large Bay to the small Reef. The key gives each area its own trend, and "
        "weights the areas by km2.",
        "unequal areas",
        {"interactions": [("year", "area")], "weights": {"area": "km2"}},
    ),
    "better bait": Problem(
        "Squid catches more than mackerel, and slowly replaces it. The key has bait as a factor.",
        None,
        {"factors": ["area", "season", "bait"]},
        spoil=_better_bait,
    ),
    "hooks in pairs": Problem(
        "From 2007 the hooks were counted in pairs, which a table of hooks by year shows. No warning does. "
        "The key doubles them.",
        None,
        {},
        spoil=_hooks_in_pairs,
        mend=_hooks_singly,
    ),
}


def draw(seed: str) -> tuple[str, Simulated]:
    """The name of a problem, chosen by the seed, and a survey that has it."""
    chance = random.Random(seed)
    name = list(PROBLEMS)[int(chance.random() * len(PROBLEMS))]
    problem = PROBLEMS[name]
    sets, truth = survey(seed, sets_per_year=SETS_PER_YEAR, trend="hidden", problem=problem.simulated)
    if "vessel" not in sets:  # then the boats come and go, and are all alike
        sets["vessel"] = survey(seed, sets_per_year=SETS_PER_YEAR, problem="fleet turnover").sets.vessel
    sizes = survey(seed, problem="unequal areas").sets.groupby("area", observed=True).km2.first()
    sets["km2"] = np.asarray(sets.area.map(sizes))
    columns = ["year", "area", "km2", "season", "depth", "bait", "moon", "vessel", "hooks", "soak", "sharks"]
    sets = problem.spoil(sets.astype({"hooks": float}))[[*columns, "provenance"]]
    return name, Simulated(sets, truth)


def key(sets: pd.DataFrame, name: str) -> cpuelib.Result:
    """The analysis that knows the problem."""
    problem = PROBLEMS[name]
    return cpuelib.standardize(problem.mend(sets), **(FIRST_CALL | problem.model), warn=False)
