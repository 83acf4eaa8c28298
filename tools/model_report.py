"""One good answer to the capstone, for the teacher. Its words are in templates/model-report.html.jinja."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

import cpuelib
from cpuelib import datasets, plot
from tools.figures import image
from tools.printed import write_page

MODEL: dict[str, Any] = {
    "catch": "catch_weight",
    "effort": "effort",
    "factors": ["pass_scaled"],
    "smooths": ["depth", "latitude"],
    "predict_on": "sets",
}
MAIN = "The main model"
PERIODS = {"early": (2003, 2013), "middle": (2014, 2019), "late": (2021, 2023)}
CATCH_YEARS = (1980, 2023)
REPLICATES = 200


def load_tows() -> pd.DataFrame:
    """The survey, with depths made positive. It is never downloaded from here."""
    if datasets.find("yellowtail") is None:
        raise cpuelib.DataError(
            "It needs the survey's file, yellowtail.rda, which is not on this computer. Run `make fetch` "
            "(or `python -m tools.fetch`), or name the file's folder in CPUELIB_DATA. "
            'Then run `make handouts ARGS="capstone"`.'
        )
    tows = datasets.load("yellowtail", quiet=True)
    tows["depth"] = -tows.depth
    return tows


def _fit(tows: pd.DataFrame, **changes: Any) -> cpuelib.Result:
    """The report shows each run's failed checks, so they need no warning."""
    return cpuelib.standardize(tows, **(MODEL | changes), warn=False)


def _runs(tows: pd.DataFrame, north: pd.DataFrame) -> dict[str, cpuelib.Result]:
    """The main model, and the same with one choice changed at a time."""
    largest = north.catch_weight.nlargest(10)
    return {
        MAIN: _fit(north),
        "Delta-gamma": _fit(north, family="delta-gamma"),
        "Tweedie": _fit(north, family="tweedie"),
        "The whole coast": _fit(tows),
        "Without the ten largest tows": _fit(north.drop(largest.index)),
        "Catch in numbers": _fit(north, catch="catch_numbers"),
        "Straight lines for the curves": _fit(north, smooths=None, covariates=MODEL["smooths"]),
        "Forward selection": _fit(north, selection=cpuelib.Forward()),
        "A random vessel in each year": _fit(north, random="vessel_year"),
        "One standard set": _fit(north, predict_on=None),
    }


def period_ratios(series: pd.DataFrame) -> pd.DataFrame:
    """For each row of yearly values, the mean of the later periods over that of the early one."""
    means = {}
    for name, (first, last) in PERIODS.items():
        means[name] = series.loc[:, first:last].mean(axis="columns")
    return pd.DataFrame({name: means[name] / means["early"] for name in ("middle", "late")})


def _compare(runs: dict[str, cpuelib.Result]) -> pd.DataFrame:
    tables = {name: run.index.set_index("year") for name, run in runs.items()}
    indices = pd.DataFrame({name: table["index"] for name, table in tables.items()})
    comparison = period_ratios(indices.T)
    comparison["peak"] = indices.idxmax()
    comparison["cv"] = [table.cv.median() for table in tables.values()]
    comparison["failed"] = [run.health().query("not ok").check.tolist() for run in runs.values()]
    return comparison


def _describe(tows: pd.DataFrame, north: pd.DataFrame) -> dict[str, Any]:
    south = tows.drop(north.index)
    south_positives = (south.catch_weight > 0).groupby(south.year).sum()
    yearly_catch = north.groupby("year").catch_weight
    return {
        "all": len(tows),
        "north": len(north),
        "south": len(south),
        "south_share": south.catch_weight.sum() / tows.catch_weight.sum(),
        "south_positives": south_positives,
        "positive": (north.catch_weight > 0).mean(),
        "top_ten_share": north.catch_weight.nlargest(10).sum() / north.catch_weight.sum(),
        "top_tow_share": yearly_catch.max() / yearly_catch.sum(),
    }


def _moves(result: cpuelib.Result) -> dict[str, float]:
    """How far the family alone moves a typical year from the nominal index, and how far the terms do."""
    steps = cpuelib.step_indices(result)
    by_family = steps["year only"] / steps["nominal"] - 1
    by_terms = steps.iloc[:, -1] / steps["year only"] - 1
    return {"family": by_family.abs().median(), "terms": by_terms.abs().median()}


def analyse(tows: pd.DataFrame) -> dict[str, Any]:
    """All that the report quotes."""
    north = tows[tows.split_mendocino == "N"]
    runs = _runs(tows, north)
    main = runs[MAIN]
    boot = cpuelib.bootstrap(main, REPLICATES, seed=1, workers=1, progress=False)
    residuals = {name: runs[name].positive.fit.residuals()["quantile"] for name in (MAIN, "Delta-gamma")}
    return {
        "credit": tows.attrs["credit"],
        "tows": _describe(tows, north),
        "runs": runs,
        "main": main,
        "table": main.index.set_index("year"),
        "comparison": _compare(runs),
        "limits": period_ratios(boot.replicates).quantile([0.025, 0.975]),
        "boot": boot,
        "skew": pd.DataFrame(residuals).skew(),
        "moves": _moves(main),
    }


def _figures(runs: dict[str, cpuelib.Result]) -> dict[str, str]:
    main = runs[MAIN]
    families = {name: runs[name].index.set_index("year")["index"] for name in ("Delta-gamma", "Tweedie")}
    curves = [partial(plot.curve, main.presence.fit, column) for column in MODEL["smooths"]]
    residuals = [partial(draw, main.positive.fit, kind="quantile") for draw in (plot.qq, plot.residuals)]
    return {
        "index": image([partial(plot.index, main)], height=3),
        "curves": image(curves, height=2.6),
        "residuals": image(residuals, height=2.6),
        "families": image([partial(plot.index, main, compare=families)], height=3),
    }


def write_model_report(teacher: Path) -> None:
    """Write model-report.html, and beside it the folder that a student would hand in."""
    findings = analyse(load_tows())
    cpuelib.write_report(
        findings["main"],
        teacher / "model-results",
        title="Yellowtail rockfish north of Cape Mendocino",
        units="biomass",
        catch_years=CATCH_YEARS,
        bootstrap=findings["boot"],
        cv="scaled_cv",
        warn=False,  # its own report lists the warnings
    )
    write_page(
        "model-report",
        teacher / "model-report.html",
        model=MODEL,
        periods=PERIODS,
        catch_years=CATCH_YEARS,
        figures=_figures(findings["runs"]),
        **findings,
    )
