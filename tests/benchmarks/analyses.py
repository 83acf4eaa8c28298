"""The analyses that the benchmark times, as cpuelib runs them.

R and statsmodels do not check the trend or the limits, so these leave that out. `Result.health` then does it.
"""

import resource
import sys
from time import perf_counter

import cpuelib
from cpuelib._analysis.survey import without_trend_warnings
from tests.benchmarks import surveys


@without_trend_warnings()
def forward(sets):
    return cpuelib.standardize(
        sets, catch="sharks", effort="hours", factors=surveys.FACTORS, selection=cpuelib.Forward()
    )


def mixed(sets, unit):
    terms, conventions = (
        ["area", "salinity", "temperature"],
        cpuelib.Conventions(presence_scale="free", presence_unit=unit),
    )
    fit = cpuelib.prepare(sets, catch="sharks", factors=terms, conventions=conventions).presence.fit(
        terms, [("year", "area")]
    )
    assert fit.status == "ok"


@without_trend_warnings()
def logbook(sets, predict_on=None):
    return cpuelib.standardize(
        sets,
        catch="sharks",
        effort="hooks",
        factors="vessel",
        covariates=["depth", "temperature"],
        predict_on=predict_on,
    )


@without_trend_warnings()
def averaged(sets):
    terms = {"factors": "area", "smooths": "depth", "family": "delta-gamma"}
    return cpuelib.standardize(sets, catch="sharks", effort="hooks", **terms, predict_on="sets", warn=False)


@without_trend_warnings()
def counts_by_vessel(sets):
    terms = {"factors": "area", "random": "vessel", "family": "negative-binomial"}
    return cpuelib.standardize(sets, catch="sharks", effort="hooks", **terms, warn=False)


@without_trend_warnings()
def cod(sets, family):
    catch = "number" if family == "negative-binomial" else "kg"
    return cpuelib.standardize(
        sets, catch=catch, effort="effort", factors=["district", "depth"], family=family, warn=False
    )


def logbook_gigabytes(predict_on):
    logbook(surveys.logbook(1_000_000), predict_on)
    return peak_gigabytes()


@without_trend_warnings()
def random_vessels():
    """The seconds and the memory for 1,000 random vessels beside a random year x area."""
    sets, start = surveys.logbook(100_000, vessels=1000), perf_counter()
    terms = {"factors": "area", "covariates": ["depth", "temperature"], "random": "vessel"}
    result = cpuelib.standardize(
        sets, catch="sharks", effort="hooks", **terms, year_interaction="area", warn=False
    )
    assert result.index.cv.notna().all()
    return perf_counter() - start, peak_gigabytes()


def peak_gigabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
