"""Public surveys, against what other programs make of them."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import Backward


def test_a_steep_curve_on_a_real_survey_converges_to_glmmtmbs_fit(shared):
    sets = pd.read_csv(shared / "data/goa_juvenile_pop_trawl.csv")
    options = {"catch": "juvenile_POP_CPUE", "smooths": "bdepth", "selection": Backward(), "warn": False}
    result = cpuelib.standardize(sets, family="tweedie", **options)
    assert_allclose(result.index.scaled, [0.79, 0.62, 1.84, 1.04, 0.96, 0.56, 1.18], atol=0.006)
    assert result.parts["catch"].fit.aic == pytest.approx(12598.66, abs=0.01)
    counts = sets.assign(juvenile_POP_CPUE=sets.juvenile_POP_CPUE.round())
    assert cpuelib.standardize(counts, family="negative-binomial", **options).parts["catch"].terms == [
        "bdepth"
    ]


def test_dogfish_over_its_grid_agrees_with_r(shared):
    sets, grid = (cpuelib.read_sets(shared / f"data/{name}.rda") for name in ("dogfish", "wcvi_grid"))
    columns = {"catch": "catch_weight", "effort": "area_swept", "smooths": "depth"}
    index = cpuelib.standardize(sets, family="delta-gamma", predict_on=grid, warn=False, **columns).index
    expected = pd.read_csv(shared / "reference/dogfish_grid.csv")
    assert_allclose(index[expected.columns], expected, rtol=2e-6)


@pytest.mark.parametrize("family", ["negative-binomial", "delta-gamma", "tweedie"])
def test_marlin_at_one_chosen_set_agrees_with_bycatch_estimator(shared, family):
    trips = cpuelib.read_sets(shared / "data/LLSIM_BUM_Example_observer.rda", warn=False)
    trips = trips[(trips.fleet.astype(int) == 2) & trips.Year.between(2011, 2018)]
    trips = trips.assign(rate=trips.BUM / trips.hooks)
    columns = {"catch": "rate"} if family == "tweedie" else {"catch": "BUM", "effort": "hooks"}
    south = pd.DataFrame({"area": ["S"]})
    index = cpuelib.standardize(
        trips, factors="area", family=family, predict_on=south, warn=False, **columns
    ).index
    expected = pd.read_csv(shared / "reference/published/marlin.csv").query("family == @family")
    assert_allclose(index["index"], expected["index"], rtol=5e-5)
    if family == "negative-binomial":
        assert_allclose(index.se, expected.se, rtol=1e-4)
