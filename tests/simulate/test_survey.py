import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import special

import cpuelib
from cpuelib import simulate
from cpuelib.simulate._survey import _positive_counts


def test_a_seed_gives_one_survey_and_another_seed_another():
    sets, truth = simulate.survey(3)
    pd.testing.assert_frame_equal(sets, simulate.survey(3).sets)
    other = simulate.survey(4)
    assert not sets.sharks.equals(other.sets.sharks)
    pd.testing.assert_series_equal(truth, other.truth)


def test_the_sets_are_whole_sharks_and_are_marked():
    sets, truth = simulate.survey(1, years=5, sets_per_year=30)
    assert sets.groupby("year").size().to_dict() == dict.fromkeys(truth.index, 30)
    assert sets.sharks.dtype.kind == "i" and sets.sharks.min() == 0
    assert cpuelib.prepare(sets, catch="sharks", warn=False).provenance == "simulated"


@pytest.mark.parametrize("catches", ["lognormal", "gamma"])
@pytest.mark.parametrize("mean", [1.3, 4.0, 25.0])
def test_rounding_to_whole_sharks_keeps_the_mean(catches, mean):
    counts = _positive_counts(np.full(100_000, mean), catches, np.random.default_rng(1))
    assert counts.min() >= 1
    assert abs(counts.mean() - mean) < 4 * counts.std() / np.sqrt(len(counts))


@pytest.mark.parametrize(
    "options",
    [{}, {"catches": "gamma"}, {"year_area": "drift"}, {"year_area": "random"}, {"rare": True}],
    ids=str,
)
def test_the_truth_is_the_catch_rate_of_the_standard_set(options):
    """Estimated by statsmodels, whose sum-to-zero coding makes the year's coefficient its mean."""
    sets, truth = simulate.survey(2, years=2, sets_per_year=20_000, **options)
    sets = sets.assign(cpue=sets.sharks / sets.hooks / sets.soak, present=1 * (sets.sharks > 0))
    terms = "0 + C(year) + C(year):C(area, Sum) + C(season, Sum) + center(depth)"
    presence = smf.glm("present ~ " + terms, sets, family=sm.families.Binomial()).fit()
    gamma = sm.families.Gamma(sm.families.links.Log())
    positive = smf.glm("cpue ~ " + terms, sets[sets.present == 1], family=gamma).fit()
    p = special.expit(presence.params.iloc[:2])
    se = np.hypot((1 - p) * presence.bse.iloc[:2], positive.bse.iloc[:2])
    assert (abs(np.log(p) + positive.params.iloc[:2] - np.log(truth.to_numpy())) < 3.5 * se).all()


def test_the_truth_of_negative_binomial_counts():
    sets, truth = simulate.survey(2, years=2, sets_per_year=20_000, catches="negative-binomial")
    fit = smf.glm(
        "sharks ~ 0 + C(year) + C(area, Sum) + C(season, Sum) + center(depth)",
        sets,
        family=sm.families.NegativeBinomial(alpha=2),
        exposure=sets.hooks * sets.soak,
    ).fit()
    assert (abs(fit.params.iloc[:2] - np.log(truth.to_numpy())) < 3.5 * fit.bse.iloc[:2]).all()


@pytest.mark.parametrize(("shift", "rises"), [(True, True), (False, False)])
def test_the_nominal_index_misleads_only_if_effort_shifts(shift, rises):
    sets = simulate.survey(1, sets_per_year=1000, shift=shift).sets
    nominal = (sets.sharks / sets.hooks / sets.soak).groupby(sets.year).mean()
    assert (nominal[2012] > nominal[2001]) == rises


def test_the_truth_follows_the_trend():
    truth = simulate.survey(1, years=3, trend=[2, 1, 4]).truth
    np.testing.assert_allclose(truth / truth.iloc[1], [2, 1, 4])
    truth = simulate.survey(1, years=3, trend=9).truth
    np.testing.assert_allclose(truth / truth.iloc[0], [1, 3, 9])


def test_each_student_has_a_hidden_trend_of_their_own():
    truths = [simulate.survey(f"Étudiant {i}", sets_per_year=2, trend="hidden").truth for i in range(30)]
    changes = pd.Series([truth.iloc[-1] / truth.iloc[0] for truth in truths])
    assert changes.is_unique and changes.min() < 0.6 and changes.max() > 1.5
    assert truths[0].equals(simulate.survey("Étudiant 0", trend="hidden").truth)


@pytest.mark.parametrize(
    "bad",
    [
        {"seed": -1},
        {"seed": None},
        {"years": 1},
        {"sets_per_year": 2.5},
        {"trend": 0},
        {"trend": [1, 2]},
        {"trend": "up"},
        {"catches": "poisson"},
        {"year_area": True},
        {"rare": 0.1},
    ],
    ids=str,
)
def test_a_bad_option_is_named(bad):
    with pytest.raises(cpuelib.ModelError, match=next(iter(bad))):
        simulate.survey(**{"seed": 1} | bad)


@pytest.mark.parametrize("catches", ["lognormal", "negative-binomial"])
def test_with_unequal_areas_the_truth_has_the_trend_of_the_stratified_mean(catches):
    design = {"years": 2, "sets_per_year": 400_000, "shift": False, "problem": "unequal areas"}
    sets, truth = simulate.survey(1, catches=catches, **design)
    cpue = sets.sharks / (sets.hooks * sets.soak)
    means = cpue.groupby([sets.year, sets.km2]).mean().unstack()
    stratified = means @ means.columns
    assert stratified[2002] / stratified[2001] == pytest.approx(truth[2002] / truth[2001], rel=0.02)
