"""Surveys on which one standard set, or a rule around it, goes wrong. The right trends are of plain means."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Backward, Conventions, Forward, ModelError
from tests.surveys import make_sets
from tests.truth import surveys
from tests.truth.suite import trend

OWN_TRENDS = {"factors": "area", "interactions": [("year", "area")], "weights": {"area": "km2"}}


def drawn(survey):
    return survey(np.random.default_rng(1))[0]


def run(sets, **options):
    columns = {"catch": "fish" if "fish" in sets else "sharks", "effort": "hooks"}
    return cpuelib.standardize(sets, warn=False, **columns | options)


def failed(result):
    return result.health().query("not ok").check.tolist()


def plain_trend(sets):
    """The trend of the mean catch rate, with any strata weighted by their sizes."""
    size = sets.get("km2", pd.Series(1, sets.index))
    means = (sets.fish / sets.hooks).groupby([sets.year, sets.area if "km2" in sets else size, size]).mean()
    return trend((means * means.index.get_level_values(-1)).groupby("year").sum())


@pytest.mark.parametrize(
    ("survey", "options"),
    [
        (surveys.lucky_gear, {"factors": "gear"}),
        (surveys.core_area, {"factors": ["area", "bait"]}),
        (surveys.core_area, {"factors": ["bait", "area"]}),
        (surveys.depth_strata, OWN_TRENDS | {"covariates": "depth"}),
        (surveys.leaving_the_large_area, OWN_TRENDS | {"selection": Forward()}),
    ],
)
@pytest.mark.parametrize("predict_on", [None, "sets"])
def test_the_default_gives_the_trend_of_the_average(survey, options, predict_on):
    sets = drawn(survey)
    result = run(sets, predict_on=predict_on, **options)
    assert trend(result.index["index"]) == pytest.approx(plain_trend(sets), rel=0.1)


def test_a_standard_set_with_no_chance_of_a_catch_gives_way_to_the_sets():
    sets = drawn(surveys.absent_when_deep)
    sets["fish"] *= sets.depth < 60
    result = run(sets, smooths="depth", selection=Backward())
    assert "averaged over the survey's sets" in result.warnings[0] and "Averaged over" in repr(result)
    assert trend(result.index["index"]) == pytest.approx(plain_trend(sets[sets.depth < 60]), rel=0.1)


def test_a_standard_set_on_a_peak_fails_its_check():
    sets = drawn(surveys.hump)
    assert failed(run(sets, smooths="depth")) == ["standard set"]
    averaged = run(sets, smooths="depth", predict_on="sets")
    assert failed(averaged) == []
    assert trend(averaged.index["index"]) == pytest.approx(plain_trend(sets), rel=0.1)


def test_effort_that_triples_fails_a_check_only_if_the_gear_saturates():
    assert failed(run(drawn(surveys.saturating_gear))) == ["effort"]
    assert "effort" not in failed(run(drawn(surveys.growing_effort)))


def test_a_level_that_a_replicate_loses_does_not_explode_the_bootstrap():
    sets = make_sets(n=900)
    rare = sets.area == "A"
    sets["sharks"] = sets.sharks.mask(rare & (sets.index != sets.sharks[rare].idxmax()), 0)
    result = run(sets, factors="area")
    index = cpuelib.bootstrap(result, 200, seed=1, progress=False).index
    assert index.cv.mean() < result.index.cv.mean()
    assert_allclose(index.scaled_cv.mean(), result.index.scaled_cv.mean(), rtol=0.15)


def test_influence_shows_effort_moving_into_an_always_positive_core():
    influence = cpuelib.influence(run(drawn(surveys.into_the_core), factors="area").presence.fit).area
    assert influence.iloc[::2].is_monotonic_increasing and influence.iloc[-1] / influence.iloc[0] > 2


def test_trips_that_are_numbered_afresh_are_noticed():
    sets = make_sets(interaction=0.5).rename(columns={"area": "vessel"}).assign(trip=np.arange(600) % 3 + 1)
    sets["voyage"] = sets.groupby(["year", "vessel", "trip"]).ngroup()
    assert "'trip' recur" in run(sets, random=["vessel", "trip"]).warnings[0]
    assert "recur" not in str(run(sets, random=["vessel", "voyage"]).warnings)


def test_ties_do_not_straighten_a_curve():
    sets = make_sets().assign(sponges=lambda sets: (sets.noise - 0.7).clip(0))
    assert run(sets, smooths="sponges").positive.fit.tests().num_df.iloc[-1] == 3


@pytest.mark.parametrize("family", ["delta-lognormal", "delta-gamma", "tweedie"])
def test_a_random_term_with_a_level_for_each_set_is_named(family):
    with pytest.raises(ModelError, match="random term 'haul'"):
        run(make_sets(n=300).assign(haul=range(300)), random="haul", family=family)


def test_a_tweedie_power_near_1_is_fitted():
    sets = make_sets(n=24, years=4).assign(sharks=np.random.default_rng(0).poisson(3, 24))
    options = {"family": "tweedie", "conventions": Conventions(tweedie_power=1.01), "selection": Backward()}
    result = run(sets, factors="season", **options)
    assert np.isfinite(result.parts["catch"].fit.aic) and result.index.cv.notna().all()
