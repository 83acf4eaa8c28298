"""Public surveys, each with a model that an analyst might start from.

With its years shuffled, a survey keeps its long tails and rich places but has no trend for another analysis
to move. `python -m tests.truth.real` counts the runs that claim otherwise.
"""

import sys

import joblib
import numpy as np
import pandas as pd

import cpuelib
from tests.conftest import SHARED
from tests.truth.suite import FALSE_ALARMS, FAMILIES

RULES = [None, cpuelib.Backward(), cpuelib.Forward()]
SHUFFLES = 40


def _dfo(name, catch, effort, **terms):
    model = {"catch": catch, "effort": effort, "smooths": "depth_m"} | terms
    return "survey-sets.rds", f"survey_abbrev == '{name}'", model


def _trawl(name):
    return _dfo(name, "density_kgpm2", None, factors="grouping_code")


# Each has its file, the rows to keep, and its model. The thresholds were chosen on the first lot alone.
TUNED_ON = {
    "Dogfish, west Vancouver Island": (
        "bc_dogfish_trawl.csv",
        "",
        {"catch": "catch_weight", "effort": "area_swept", "covariates": ["depth", "latitude"]},
    ),
    "Dogfish, Queen Charlotte Sound": _trawl("SYN QCS"),
    "Dogfish, northern longlines": _dfo("HBLL OUT N", "catch_count", "hook_count"),
    "Pacific cod, British Columbia": ("bc_pcod_trawl.csv", "", {"catch": "density", "smooths": "depth"}),
    "Ocean perch, Alaska": (
        "goa_juvenile_pop_trawl.csv",
        "",
        {"catch": "juvenile_POP_CPUE", "covariates": ["btemp", "slope"], "smooths": "bdepth"},
    ),
    "Sharks, Texas longlines": (
        "texas_longline_sharks_sets.csv",
        "",
        {"catch": "all_sharks", "effort": ["Hooks", "Soak_Time"], "factors": "Site", "covariates": "Depth"},
    ),
}
HELD_BACK = {
    "Dogfish, Hecate Strait": _trawl("SYN HS"),
    "Dogfish, halibut survey": _dfo("IPHC FISS", "catch_count", "hook_count"),
    "Yelloweye rockfish": (
        "bc_yelloweye_longline.csv",
        "",
        {"catch": "catch_count", "effort": "hook_count", "smooths": "depth", "covariates": "latitude"},
    ),
    "Yellowtail rockfish": (
        "wcgbts_yellowtail_trawl.csv",
        "",
        {
            "catch": "catch_weight",
            "effort": "effort",
            "factors": "pass_scaled",
            "smooths": "depth",
            "covariates": "latitude",
        },
    ),
    "Red snapper": (
        "gulf_red_snapper_three_surveys.csv",
        "Data_type == 'Biomass_KG'",
        {"catch": "Response_variable", "effort": "AreaSwept_km2", "covariates": ["Lat", "Lon"]},
    ),
    "Lithuanian gillnets": (
        "stockC2.csv",
        "",
        {
            "catch": "Catch_g",
            "effort": ["Net_length_Or", "Soak_time_Or"],
            "factors": ["Location", "season", "Net.mesh.gr"],
        },
    ),
    "Blacktip, Texas bays": (
        "tpwd_gillnet_sharks_bay_season.csv",
        "",
        {"catch": "blacktip", "factors": ["major_area", "season"], "covariates": "salinity"},
    ),
}


def load(name):
    file, rows, model = (TUNED_ON | HELD_BACK)[name]
    sets = cpuelib.read_sets(SHARED / "data" / file, warn=False).rename(columns={"Year": "year"})
    return sets.query(rows) if rows else sets, model


def shuffled(sets, model, seed):
    """The survey with its years shuffled. The family and the rule change with the seed."""
    families = [each for each in FAMILIES if "binomial" not in each or (sets[model["catch"]] % 1 == 0).all()]
    sets = sets.assign(year=np.random.default_rng(seed).permutation(sets.year))
    rule = RULES[seed // len(families) % len(RULES)]
    return cpuelib.standardize(
        sets, **model, family=families[seed % len(families)], selection=rule, warn=False
    )


def alarms(name, seeds):
    """For each run, whether it claims that the trend would move, or that the limits are too narrow."""
    sets, model = load(name)
    results = [shuffled(sets, model, seed) for seed in seeds]
    return pd.DataFrame(
        {
            "trend": [not result.sensitivities().ok.all() for result in results],
            "limits": ["limits" in result.health().query("not ok").check.tolist() for result in results],
        }
    )


def main():
    worst = 0.0
    for lot, names in {"Tuned on": TUNED_ON, "Held back": HELD_BACK}.items():
        found = joblib.Parallel(-1)(joblib.delayed(alarms)(name, range(SHUFFLES)) for name in names)
        for name, runs in [*zip(names, found, strict=True), (f"**{lot}**", pd.concat(found))]:
            print(f"| {name} | {len(runs)} | {runs.trend.sum()} | {runs.limits.sum()} |")
        worst = max(worst, pd.concat(found).trend.mean())
    return int(100 * worst > FALSE_ALARMS)


if __name__ == "__main__":
    sys.exit(main())
