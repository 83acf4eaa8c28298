"""What cpuelib gives for each case of r_results.R."""

from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import cpuelib
from cpuelib._analysis.fit_tables import final_fit
from cpuelib._fit.denominator_df import KenwardRoger
from cpuelib._fit.design import dense
from tests.surveys import prepare

HERE = Path(__file__).parent
SETS = pd.read_csv(HERE / "survey.csv")
FLEET = pd.read_csv(HERE / "fleet.csv")
R = pd.read_csv(HERE / "r_results.csv")
MAIN, CELLS, RANDOM = ["area", "season", "depth"], ["area", "season"], [("year", "area")]
LOG_LINKS = {"gamma": "delta-gamma", "negative binomial": "negative-binomial", "Tweedie": "tweedie"}
CROSSED = [("year", "season"), ("area", "season"), ("season", "depth")]
WEIGHTS = {"area": dict(zip("ABCDE", [5, 1, 2, 8, 4], strict=True))}


def survey(sets=SETS, interactions=(), family="delta-lognormal", **conventions):
    return cpuelib.prepare(
        sets,
        catch="sharks",
        effort="hooks",
        factors=["area", "season"],
        covariates=["depth"],
        interactions=interactions,
        family=family,
        conventions=cpuelib.Conventions(**conventions),
        warn=False,
    )


def quantities(fit, **overrides):
    tests, means, coefficients = fit.tests(), fit.means(), fit.coefficients()
    return {
        "coefficients": coefficients.estimate,
        "coefficients_se": coefficients.se,
        "coefficients_sorted": np.sort(coefficients.estimate),
        "means": means.estimate,
        "means_se": means.se,
        "means_df": means.df,
        "chi_square": tests.chi_square,
        "f_value": tests.f_value,
        "p_f": tests.p_f,
        "den_df": tests.den_df[0],
        "scale": fit.scale,
        "variances": [*fit.variances.values(), *([] if fit.group_variances else [fit.scale])],
        "group_variances": list(fit.group_variances.values()),
        "neg2": fit.neg2_res_loglik,
        "aic": fit.aic,
        "shape": list(fit.shape.values()),
        "fitted": fit.residuals().fitted[:20],
    } | overrides


def index():
    def run(**conventions):
        return survey(**conventions).standardize().index

    return {
        "index": run()["index"],
        "cv": run().cv,
        "cv_correlated": run(index_variance="correlated").cv,
        "cv_pre_2013": run(index_variance="pre-2013").cv,
        "ucl_z2": run(z=2).ucl,
    }


def whole(result, part):
    return quantities(result.parts[part].fit, index=result.index["index"])


def kenward_roger_expected():
    """Our Kenward-Roger arithmetic, given the expected information from the textbook's n x n formula."""
    fit = survey(positive_df="kenward-roger").positive.fit(MAIN, RANDOM)
    estimate = final_fit(fit).estimates
    X, Z = dense(estimate.design.X), dense(estimate.optimum.model.structure.Z)
    slopes = [Z @ Z.T, np.eye(len(X))]
    inverse = np.linalg.inv(sum(theta * slope for theta, slope in zip(estimate.theta, slopes, strict=True)))
    P = inverse - inverse @ X @ np.linalg.solve(X.T @ inverse @ X, X.T @ inverse)
    expected = np.array([[np.sum((P @ a) * (P @ b).T) / 2 for a in slopes] for b in slopes])
    final_fit(fit)._estimates = replace(estimate, kenward_roger=KenwardRoger(estimate.optimum, expected))
    return quantities(fit, den_df=fit.tests().den_df)


def kenward_roger_observed():
    fit = survey(positive_df="kenward-roger").positive.fit(MAIN, RANDOM)
    return quantities(fit, den_df=fit.tests().den_df.iloc[-1])


def gamma_step():
    step = survey(family="delta-gamma").positive.select(cpuelib.Forward()).steps[1]
    return step.table.set_index("term").loc["area"]


def positive(terms=MAIN, random=(), **options):
    return quantities(survey(**options).positive.fit(terms, random))


def presence(terms=MAIN, random=(), **options):
    return quantities(survey(presence_scale="free", **options).presence.fit(terms, random))


def smooth(part, df=3, **options):
    fit = prepare(SETS, covariates=(), smooths={"depth": df}, **options).parts[part].fit(MAIN)
    curve = fit.means("depth")[::25]
    return quantities(
        fit, curve=curve.estimate, curve_se=curve.se, curve_chi_square=fit.tests().chi_square.iloc[-1]
    )


def weighted(family):
    return prepare(SETS, covariates="depth", weights=WEIGHTS, family=family).standardize().index


def perfect_step():
    sets = SETS.assign(sharks=SETS.sharks.mask(SETS.area == "A", 0).mask(SETS.area == "B", 1))
    return survey(sets).presence.select(cpuelib.Forward()).steps[1].table.set_index("term").loc["area"]


def fleet(part, random, year_interaction=None, **conventions):
    options = {"random": random, "conventions": cpuelib.Conventions(**conventions), "warn": False}
    result = cpuelib.standardize(
        FLEET, catch="kg", factors="area", year_interaction=year_interaction, **options
    )
    return quantities(result.parts[part].fit)


def averaged(predict_on, family="delta-gamma", **options):
    terms = {"covariates": "depth", "interactions": [("year", "season"), ("year", "depth")]}
    return prepare(SETS, **terms, family=family, predict_on=predict_on, **options).standardize().index


def on_cells(name, yearly, **options):
    cells = pd.DataFrame(product(range(1, 8), ["s1", "s3"], range(5)), columns=["step", "season", "code"])
    cells = cells.assign(
        year=2000 + cells.step,
        area=["ABCDE"[code] for code in cells.code],
        km2=1 + (cells.index + 1) % 7,
        depth=15 + 2 * cells.step + 3 * cells.code,
    )
    power = 1.4 if name == "Tweedie" else None
    return averaged(cpuelib.Grid(cells, "km2", yearly), LOG_LINKS[name], tweedie_power=power, **options)


def counts_on_a_grid():
    grid = pd.DataFrame(product("BE", ["s1", "s3"], [20, 25, 40]), columns=["area", "season", "depth"])
    survey = prepare(SETS, covariates=(), smooths="depth", family="negative-binomial", predict_on=grid)
    return survey.standardize().index


def separation():
    sets = SETS.assign(sharks=SETS.sharks * (SETS.depth < 25), deep=(SETS.depth - 25).clip(lower=0))
    result = prepare(sets, factors=(), covariates="deep").standardize(cpuelib.Backward())
    return {"chi_square": result.presence.fit.tests().chi_square.iloc[-1], "p": result.index.p}


@cache
def random_vessel(name, power=None):
    family = LOG_LINKS[name]
    sets = FLEET.assign(kg=(FLEET.kg / 4).round()) if name == "negative binomial" else FLEET
    conventions = cpuelib.Conventions(tweedie_power=power)
    survey = cpuelib.prepare(
        sets, catch="kg", factors="area", random="vessel", family=family, conventions=conventions
    )
    fit = list(survey.parts.values())[-1].fit(["area"])
    return {
        "means": np.exp(fit.means().estimate),
        "year_se": fit.coefficients().se[1:5],
        "sd": np.sqrt(fit.variances["vessel"]),
        "aic": fit.aic,
    }


def trips():
    result = cpuelib.standardize(FLEET, catch="kg", family="delta-gamma", warn=False)
    return cpuelib.bootstrap(result, 600, seed=1, cluster="trip", progress=False).index


# Each case's results, and the relative difference allowed. R's own optimizers set the looser ones.
CASES = {
    "binomial": (lambda: quantities(survey().presence.fit(MAIN)), 1e-7),
    "lognormal": (positive, 1e-7),
    "interactions": (lambda: positive(MAIN + CROSSED, interactions=CROSSED), 1e-7),
    "observed margins": (
        lambda: positive(MAIN + CROSSED, interactions=CROSSED, positive_weights="observed"),
        1e-7,
    ),
    "empty cells": (lambda: positive(["area", *RANDOM], interactions=RANDOM), 1e-7),
    "quasibinomial sets": (presence, 1e-7),
    "quasibinomial cells": (lambda: presence(CELLS, presence_unit="cells"), 1e-7),
    "index": (index, 1e-7),
    "random year x area": (lambda: whole(survey().standardize(None, {"positive": "area"}), "positive"), 1e-5),
    "two random terms": (lambda: positive(["season", "depth"], ["area", *RANDOM]), 1e-5),
    "Kenward-Roger, expected": (kenward_roger_expected, 1e-5),
    "Kenward-Roger, observed": (kenward_roger_observed, 1e-5),
    "variance per year": (lambda: positive(positive_variance_by="year"), 1e-4),
    "variance per year, random": (lambda: positive(MAIN, RANDOM, positive_variance_by="year"), 1e-4),
    "pseudo-likelihood sets": (lambda: presence(MAIN, RANDOM), 1e-5),
    "pseudo-likelihood cells": (lambda: presence(CELLS, RANDOM, presence_unit="cells"), 1e-5),
    "pseudo-likelihood, variance per year": (lambda: presence(presence_variance_by="year"), 1e-4),
    "gamma": (lambda: whole(survey(family="delta-gamma").standardize(), "positive"), 1e-5),
    "gamma, forward step": (gamma_step, 1e-5),
    "negative binomial": (lambda: whole(survey(family="negative-binomial").standardize(), "catch"), 1e-5),
    "Tweedie": (lambda: whole(survey(family="tweedie").standardize(), "catch"), 1e-4),
    "Tweedie, fixed power": (
        lambda: whole(survey(family="tweedie", tweedie_power=1.2).standardize(), "catch"),
        1e-5,
    ),
    "smooth, binomial": (lambda: smooth("presence"), 1e-7),
    "smooth, lognormal": (lambda: smooth("positive", 5), 1e-7),
    "smooth, gamma": (lambda: smooth("positive", family="delta-gamma"), 1e-5),
    "smooth, negative binomial": (lambda: smooth("catch", family="negative-binomial"), 1e-5),
    "smooth, Tweedie": (lambda: smooth("catch", family="tweedie", tweedie_power=1.2), 1e-5),
    "area weights, gamma": (lambda: weighted("delta-gamma"), 1e-5),
    "area weights, lognormal": (lambda: weighted("delta-lognormal"), 1e-7),
    "perfect levels": (perfect_step, 1e-7),
    "random vessel": (lambda: fleet("positive", "vessel"), 1e-5),
    "random vessel + cell": (lambda: fleet("positive", "vessel", "area"), 1e-5),
    "random vessel + trip + cell": (lambda: fleet("positive", ["vessel", "trip"], "area"), 1e-5),
    "presence, random vessel + cell": (
        lambda: fleet("presence", "vessel", "area", presence_scale="free"),
        1e-5,
    ),
    "presence, random vessel, scale 1": (lambda: fleet("presence", "vessel"), 1e-5),
    "bootstrap of trips": (trips, 0.09),  # three Monte Carlo standard errors
    "averaged over the sets": (lambda: averaged("sets"), 1e-5),
    "averaged with weights": (lambda: averaged("sets", weights=WEIGHTS), 1e-5),
    "averaged over a grid, negative binomial": (counts_on_a_grid, 1e-5),
    **{f"cell areas, {name}": (partial(on_cells, name, False), 1e-5) for name in LOG_LINKS},
    **{f"yearly grid, {name}": (partial(on_cells, name, True), 1e-5) for name in LOG_LINKS},
    "yearly grid with weights": (lambda: on_cells("gamma", True, weights=WEIGHTS), 1e-5),
    "scaled CV at the standard set": (lambda: survey(family="delta-gamma").standardize().index, 1e-5),
    "separation": (separation, 1e-3),
    "pseudo-likelihood, gamma": (lambda: random_vessel("gamma"), 1e-5),
    "pseudo-likelihood, negative binomial": (lambda: random_vessel("negative binomial"), 1e-4),
    "pseudo-likelihood, Tweedie": (lambda: random_vessel("Tweedie", 1.4), 1e-5),
    # These programs make other approximations, so their answers are near ours and not the same.
    "glmmPQL, gamma": (lambda: random_vessel("gamma"), 0.1),
    "glmmPQL, negative binomial": (lambda: random_vessel("negative binomial"), 0.1),
    "glmmPQL, Tweedie": (lambda: random_vessel("Tweedie", 1.4), 0.1),
    **{f"glmmTMB, {name}": (partial(random_vessel, name), 0.1) for name in LOG_LINKS},
    **{f"glmmTMB's AIC, {name}": (partial(random_vessel, name), 0.002) for name in LOG_LINKS},
}


@cache
def largest_difference(case):
    """The largest relative difference from R. A value missing on one side alone counts as infinite."""
    ours, worst = CASES[case][0](), 0.0
    for quantity, rows in R[R.case == case].groupby("quantity"):
        mine, theirs = np.atleast_1d(np.asarray(ours[quantity], dtype=float)), rows.value.to_numpy()
        if mine.shape != theirs.shape or (np.isnan(mine) != np.isnan(theirs)).any():
            return np.inf
        worst = max(worst, np.nanmax(np.abs(mine / theirs - 1)))
    return worst
