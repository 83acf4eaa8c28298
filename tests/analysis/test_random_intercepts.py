"""Random intercepts, and resampling by cluster. tests/outside compares both with R."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Backward, ChooseRandom, DataError, Forward, ModelError
from cpuelib._analysis.resampling import Resampler
from cpuelib._analysis.survey import usable_sets
from tests.truth import surveys

FLEET = pd.read_csv(Path(__file__).parents[1] / "outside/fleet.csv")


def standardize(sets=FLEET, **options):
    return cpuelib.standardize(sets, catch="kg", **{"factors": "area", "warn": False} | options)


@pytest.mark.parametrize("rule", [None, Backward(), Forward()])
def test_the_intercept_is_in_both_parts_whatever_is_selected(rule):
    result = standardize(random="vessel", selection=rule, year_interaction="area")
    assert [part.fit.random for part in result.parts.values()] == [["vessel", "year*area"]] * 2
    assert (result.index.cv > standardize(selection=rule).index.cv).all()


def test_the_order_of_the_random_terms_changes_nothing():
    first, second = (standardize(random=names).index for names in (["vessel", "trip"], ["trip", "vessel"]))
    assert_allclose(
        first[["log_mean", "log_se", "p", "p_se"]], second[["log_mean", "log_se", "p", "p_se"]], rtol=1e-5
    )


def test_an_intercept_with_no_variance_does_not_upset_selection():
    sets = pd.concat([FLEET.assign(side="port"), FLEET.assign(side="starboard")])
    options = {"selection": Backward(), "year_interaction": {"positive": ChooseRandom()}}
    with_side, without = standardize(sets, random="side", **options), standardize(sets, **options)
    assert with_side.positive.fit.variances["side"] == 0
    assert with_side.positive.fit.random == ["side", *without.positive.fit.random] == ["side", "year*area"]
    assert_allclose(with_side.index[["log_mean", "p"]], without.index[["log_mean", "p"]], rtol=1e-5)


def test_a_random_column_may_have_a_level_for_every_other_set_and_gaps():
    result = standardize(FLEET.assign(pair=(FLEET.index // 2).where(FLEET.index > 9)), random="pair")
    assert result.index.n.sum() == 590 and result.index.cv.notna().all()


def test_the_steps_add_the_random_term_last():
    steps = cpuelib.step_indices(standardize(random="vessel"))
    assert list(steps) == ["nominal", "year only", "+ area", "+ random vessel"]
    assert_allclose(steps["+ area"], standardize().index.scaled)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"random": "area"}, DataError, "named twice"),
        ({"random": "vessel", "interactions": [("area", "vessel")]}, ModelError, "is a random term"),
    ],
)
def test_a_bad_request_is_named(options, error, words):
    with pytest.raises(error, match=words):
        standardize(**options)


def test_trips_are_drawn_whole_and_within_years():
    survey = cpuelib.prepare(FLEET.assign(kg=FLEET.trip), catch="kg", random="trip", warn=False)
    drawn = Resampler(usable_sets(survey), FLEET, "trip")(np.random.default_rng(0))
    trips = pd.Series(drawn.catch).value_counts()
    assert (trips % 4 == 0).all() and trips.max() > 4 and drawn.tally("year")[0].tolist() == [120] * 5
    assert drawn.tally("trip")[0].tolist() == [4] * 150  # a trip drawn twice counts as two


def test_stations_are_drawn_with_all_their_years():
    rng = np.random.default_rng(0)
    sets = pd.DataFrame({"year": np.tile([1, 2, 3], 40), "station": np.repeat(range(40), 3)})
    sets["kg"] = rng.lognormal(size=40)[sets.station] * sets.year
    result = standardize(sets, factors=None, family="delta-gamma")
    found = cpuelib.bootstrap(result, 20, seed=1, cluster="station", progress=False)
    assert_allclose(found.replicates[3], 3 * found.replicates[1], rtol=1e-6)
    assert "sets by station:" in repr(found) and found.index.cv.min() > 0.05


@pytest.mark.parametrize(
    ("cluster", "words"),
    [("trips", "Did you mean 'trip'"), ("gappy", "missing in 4 sets"), ("year", "one value in 2001")],
)
def test_a_bad_cluster_is_named(cluster, words):
    result = standardize(FLEET.assign(gappy=FLEET.trip.mask(FLEET.trip == 1)))
    with pytest.raises(DataError, match=words):
        cpuelib.bootstrap(result, 2, seed=1, cluster=cluster, progress=False)


@pytest.mark.parametrize("seed", range(2))
def test_presence_converges_with_one_poor_station_among_many_rich_ones(seed):
    rng, station = np.random.default_rng(seed), np.repeat(np.arange(60), 30)
    caught = rng.random(1800) < np.where(station == 0, 0.3, 0.99)
    sets = pd.DataFrame(
        {"station": station, "year": np.arange(1800) % 3, "kg": caught * rng.lognormal(size=1800)}
    )
    fit = standardize(sets, factors=None, random="station").presence.fit
    rows = fit.residuals()
    error = (rows.observed - rows.fitted).groupby(station).sum()
    effect = rows.linear.groupby(station).mean() - rows.linear.mean()
    assert_allclose(effect, fit.variances["station"] * error, atol=1e-6)  # the penalized score is zero


def forced(sets, **options):
    """The terms that a rule which rejects everything is left with, and the reasons."""
    selection = standardize(sets, selection=Forward(1e-99), **options).positive.selection
    return {step.term: step.reason for step in selection.steps if step.action == "forced"}


@pytest.mark.parametrize("pause", [0, 15])
def test_selection_keeps_the_mean_year_of_a_random_term_in_any_unit(pause):
    sets, _ = surveys.fleet(np.random.default_rng(0))
    sets["year"] += pause * (sets.year > 2003)
    sets = sets.assign(kg=sets.fish, era=sets.groupby("vessel").year.transform("mean") / 10)
    options = {"factors": None, "covariates": ["noise", "era"]}
    assert forced(sets, random="vessel", **options) == {
        "era": "it is the mean year of a random term's levels"
    }
    assert forced(sets, **options) == {}
    barred = standardize(sets, random="vessel", selection=Backward(bar="era"), **options)
    assert "era" not in barred.positive.terms


def test_a_date_is_not_taken_for_the_mean_year_of_trips():
    date = FLEET.year + np.random.default_rng(0).uniform(0, 0.1, len(FLEET))
    assert forced(FLEET.assign(date=date), random="trip", covariates="date") == {}


def test_extra_zeros_do_not_pass_for_differences_between_vessels_in_the_negative_binomial():
    # On this survey glmmTMB puts the vessels' variance at zero.
    sets, _ = surveys.small_vessels(np.random.default_rng(0))
    options = {"catch": "fish", "effort": "hooks", "factors": "season", "family": "negative-binomial"}
    mixed, fixed = (
        cpuelib.standardize(sets, **options, random=name, warn=False) for name in ("vessel", None)
    )
    assert mixed.parts["catch"].fit.status == "variance at zero"
    assert_allclose(mixed.index[["index", "cv"]], fixed.index[["index", "cv"]], rtol=1e-4)
