"""Each survey meets the options that could touch it, and is held to one rule.

The trend is within 10% of the truth, as a median over surveys, or a health check fails and names a remedy.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

import cpuelib
from cpuelib import Backward, Forward
from tests.truth import surveys

TOLERANCE = 10  # percent
MOSTLY = 0.8  # the share of surveys in which the check must fail
FALSE_ALARMS = 0.05

FAMILIES = ["delta-lognormal", "delta-gamma", "negative-binomial", "tweedie"]
RULES = {"none": None, "backward": Backward(), "forward": Forward()}
# Every family meets every rule, and each of them meets both ways of predicting.
OPTIONS = [
    (family, rule, [None, "sets"][(i + j) % 2])
    for i, family in enumerate(FAMILIES)
    for j, rule in enumerate(RULES)
]
OPTIONS += [("delta-lognormal", "none", "sets"), ("delta-lognormal", "backward", None)]


class Case(NamedTuple):
    """A survey, the terms beside season and noise, and words of the remedies. With none, it is sound."""

    problem: str
    model: str
    draw: object
    terms: dict
    remedies: tuple = ()


AREA_AND_DEPTH = {"factors": ["area"], "covariates": ["depth"]}
CURVE, LINE = {"smooths": "depth"}, {"covariates": ["depth"]}
WEIGHTS = {"factors": ["area"], "weights": {"area": "km2"}}
OWN_TRENDS = WEIGHTS | {"interactions": [("year", "area")]}
RANDOM = {"random": "vessel"}
AVERAGE, FORCE, SMOOTH, FAMILY = "--predict-on", "--force", "--smooth", "--family"
USUAL = (AVERAGE, FORCE, FAMILY)

CASES = [
    Case("Sound", "Area, depth", surveys.steady, AREA_AND_DEPTH),
    Case("Sound", "Area, a curve", surveys.steady, {"factors": ["area"]} | CURVE),
    Case("Sound, a scarce fish", "Area, depth", surveys.scarce, AREA_AND_DEPTH),
    Case("Sound, a common fish", "Area, depth", surveys.common, AREA_AND_DEPTH),
    Case("Sound, effort triples", "No more terms", surveys.growing_effort, {}),
    Case("Sound, vessels come and go", "Random vessel", surveys.fleet, RANDOM),
    Case("Sound, in strata", "Weights, own trends", surveys.strata, OWN_TRENDS),
    Case("Effort moves to richer ground", "Area, depth", surveys.drifting, AREA_AND_DEPTH, USUAL),
    Case("No fish when deep", "A curve", surveys.absent_when_deep, CURVE, USUAL),
    Case("No fish when deep", "A line", surveys.absent_when_deep, LINE, (*USUAL, SMOOTH)),
    Case("A humped depth effect", "A curve", surveys.hump, CURVE, USUAL),
    Case("Effort closes on a hump", "A curve", surveys.closing_on_a_hump, CURVE, USUAL),
    Case("Effort closes on a hump", "A line", surveys.closing_on_a_hump, LINE, (SMOOTH,)),
    Case("Two depths, none between", "A curve", surveys.two_depths, CURVE, USUAL),
    Case("Twelve lucky sets", "Gear", surveys.lucky_gear, {"factors": ["gear"]}, USUAL),
    Case("An always-positive core", "Area, bait", surveys.core_area, {"factors": ["area", "bait"]}, USUAL),
    Case(
        "Effort moves into the core",
        "Bait, area",
        surveys.into_the_core,
        {"factors": ["bait", "area"]},
        USUAL,
    ),
    Case("Effort leaves a barren area", "Area", surveys.barren_area, {"factors": ["area"]}, USUAL),
    Case(
        "Fish leave the large area", "Weights, own trends", surveys.leaving_the_large_area, OWN_TRENDS, USUAL
    ),
    Case("Fish leave the large area", "Weights", surveys.leaving_the_large_area, WEIGHTS, ("--interaction",)),
    Case("Strata by depth", "Weights, own trends, depth", surveys.depth_strata, OWN_TRENDS | LINE, USUAL),
    Case("Strata by depth", "Weights, own trends, a curve", surveys.depth_strata, OWN_TRENDS | CURVE, USUAL),
    Case(
        "Effort triples and saturates", "No more terms", surveys.saturating_gear, {}, ("logarithm of effort",)
    ),
    Case(
        "Effort triples and saturates",
        "ln effort",
        surveys.saturating_gear,
        {"covariates": ["log_hooks"]},
        USUAL,
    ),
    Case("Later vessels are better", "Random vessel", surveys.improving_fleet, RANDOM, ("mean year",)),
    Case(
        "Later vessels are better",
        "Random vessel, its mean year",
        surveys.improving_fleet,
        RANDOM | {"covariates": ["era"]},
        (*USUAL, "mean year"),
    ),
    Case(
        "Vessels of five sets",
        "Fixed vessel",
        surveys.small_vessels,
        {"factors": ["vessel"]},
        ("random term",),
    ),
    Case("Vessels of five sets", "Random vessel", surveys.small_vessels, RANDOM, USUAL),
    Case("A weak term creeps in", "Gear", surveys.weak_creep, {"factors": ["gear"]}, (FORCE,)),
    Case("The gear is swapped", "Gear", surveys.swapped_gear, {"factors": ["gear"]}, ("Calibrate",)),
    Case("Fish gather in schools", "No more terms", surveys.schooling, {}, (FAMILY,)),
    Case("Sound, the book's own survey", "Area, depth", surveys.the_books, AREA_AND_DEPTH),
    Case(
        "The same, as its effort drifts", "Area, depth", surveys.the_books_with_drift, AREA_AND_DEPTH, USUAL
    ),
]


def trend(index):
    index = np.asarray(index)
    return index[-2:].mean() / index[:2].mean()


def analyse(case, seed, options):
    """A row for each option on one survey: the error of the trend in percent, and the checks that failed."""
    sets, truth = case.draw(np.random.default_rng(seed))
    terms = case.terms | {
        "factors": [*case.terms.get("factors", []), "season"],
        "covariates": [*case.terms.get("covariates", []), "noise"],
    }
    rows = []
    for family, rule, predict_on in options:
        row = {"seed": seed, "family": family, "rule": rule, "predict_on": predict_on or "standard set"}
        try:
            result = cpuelib.standardize(
                sets, catch="fish", effort="hooks", family=family, selection=RULES[rule],
                predict_on=predict_on, warn=False, **terms,
            )  # fmt: skip
        except cpuelib.ModelError as error:  # a refusal that names the term is as good as a failed check
            rows.append(row | {"error": np.nan, "failed": str(error), "warned": "the term" in str(error)})
            continue
        failed = result.health().query("not ok")
        rows.append(
            row
            | {
                "error": 100 * (trend(result.index["index"]) / trend(truth) - 1),
                "failed": ", ".join(failed.check),
                "warned": any(words in detail for words in case.remedies for detail in failed.detail),
            }
        )
    return rows


def run(case, seeds, options=OPTIONS):
    return pd.DataFrame([row for seed in seeds for row in analyse(case, seed, options)])


def verdicts(runs):
    """For each option, the median error, the shares of surveys warned and alarmed, and what the rule says.

    A biased option keeps the rule if most surveys are warned, or if those that are not have the right trend.
    """
    runs = runs.assign(alarmed=runs.failed != "", unwarned=runs.error.mask(runs.warned))
    table = runs.groupby(["family", "rule", "predict_on"], sort=False).agg(
        surveys=("error", "size"),
        error=("error", "median"),
        unwarned=("unwarned", "median"),
        warned=("warned", "mean"),
        alarmed=("alarmed", "mean"),
    )
    right = table.error.abs() <= TOLERANCE
    warned = (table.warned >= MOSTLY) | (table.unwarned.abs() <= TOLERANCE)
    return table.assign(verdict=np.select([right, warned], ["right", "warned"], "wrong"))
