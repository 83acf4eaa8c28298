"""Measure the figures of book/reference/speed.md. Exits with 1 if a target is missed."""

import shutil
import subprocess
import sys
import tempfile
import timeit
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from numpy.testing import assert_allclose

import cpuelib
from tests.benchmarks import command, explorer, pages, plain, surveys
from tests.benchmarks.analyses import (
    averaged,
    cod,
    counts_by_vessel,
    forward,
    logbook,
    logbook_gigabytes,
    mixed,
    random_vessels,
)

# How many times faster than the other program each task must be. speed.md says how these were set.
LEAST = {
    "statsmodels": 37,
    "forward": 34,
    "sets": 17,
    "cells": 9,
    "delta-gamma": 12,
    "negative-binomial": 37,
    "tweedie": 15,
    "bootstrap": 33,
    "predict_on": 10,
    "random vessel": 10,
}
missed = []


def best(work, repeat):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def report(what, value, unit, *, least=None, most=None):
    met = value >= least if least is not None else value <= most
    target = f"at least {least}" if least is not None else f"at most {most}"
    print(f"{what:78} {value:7.2f} {unit:3} ({target}: {'met' if met else 'MISSED'})", flush=True)
    if not met:
        missed.append(what)


def run_r(script, sets):
    with tempfile.TemporaryDirectory() as folder:
        sets.to_csv(file := Path(folder, "sets.csv"), index=False)
        lines = subprocess.check_output(["Rscript", Path(__file__).with_name(script), file], text=True)
    return {name: float(value) for name, value in (line.split(",") for line in lines.splitlines())}


def cod_families(sets, rounds=4):
    """R and we take turns, so that both meet the same spells of a busy machine."""
    families, result = ("delta-gamma", "negative-binomial", "tweedie"), cod(sets, "delta-lognormal")
    theirs, ours = [], []
    for _ in range(rounds):
        theirs.append(run_r("families.R", sets))
        times = {family: best(partial(cod, sets, family), 10) for family in families}
        times["bootstrap"] = best(lambda: cpuelib.bootstrap(result, 100, seed=1, progress=False), 5) / 100
        ours.append(times)
    for family in families:
        fit = list(cod(sets, family).parts.values())[-1].fit
        assert_allclose(fit.coefficients().estimate[1], theirs[0][f"{family} second year"], atol=2e-3)
    for name in ours[0]:
        mine, r = (min(times[name] for times in each) for each in (ours, theirs))
        what = f"Cod, {name}, {1000 * mine:.1f} ms, against R, {1000 * r:.0f} ms"
        report(what, r / mine, "x", least=LEAST[name])


def fleet_against_r(sets):
    r = run_r("fleet.R", sets)
    assert_allclose(averaged(sets).index["index"][0], r["predict_on first year"], rtol=1e-4)
    assert_allclose(counts_by_vessel(sets).index["index"][0], r["random vessel first year"], rtol=0.05)
    for name, work in [("predict_on", averaged), ("random vessel", counts_by_vessel)]:
        ours = best(partial(work, sets), 5)
        what = f"A fleet, {name}, {ours:.3f} s, against R, {r[name]:.2f} s"
        report(what, r[name] / ours, "x", least=LEAST[name])


def whole_command(has_r):
    took = command.seconds(has_r)
    what = f"The whole command on dogfish, {took['cpue']:.2f} s, against the imports, {took['imports']:.2f} s"
    report(what, took["cpue"] / took["imports"], "x", most=1.4)
    for name in took.keys() - {"cpue", "imports"}:
        print(f"    Beside it, {name}: {took[name]:.2f} s")


def against_r(sets, result, seconds):
    r = run_r("rivals.R", sets)
    assert_allclose(
        [r["first p"], r["first log_mean"]], result.index.loc[0, ["p", "log_mean"]].tolist(), rtol=1e-5
    )
    report(
        f"Forward, {seconds:.3f} s, against R's glm and emmeans, {r['forward']:.2f} s",
        r["forward"] / seconds,
        "x",
        least=LEAST["forward"],
    )
    for unit in ("sets", "cells"):
        ours, pql, tmb = (
            best(lambda unit=unit: mixed(sets, unit), 5),
            r[f"glmmPQL {unit}"],
            r[f"glmmTMB {unit}"],
        )
        what = (
            f"Random year x area on {unit}, {ours:.3f} s, against glmmPQL, {pql:.2f} s, glmmTMB, {tmb:.2f} s"
        )
        report(what, min(pql, tmb) / ours, "x", least=LEAST[unit])


def growth(name, make, run, n):
    """Ten small runs alternate with one large one, so that both meet the same spells of a busy machine."""
    few, many = make(n), make(10 * n)
    rounds = [(timeit.timeit(lambda: run(few), number=10) / 10, best(lambda: run(many), 1)) for _ in range(5)]
    small, large = map(min, zip(*rounds, strict=True))
    report(
        f"{name}: {n:,} rows, {small:.3f} s; ten times the rows, {large:.3f} s", large / small, "x", most=10
    )


def main():
    for predict_on in (None, "sets"):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            memory = fresh.submit(logbook_gigabytes, predict_on).result()
            report(f"Peak memory, a million logbook rows, predict_on={predict_on!r}", memory, "GB", most=2)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        seconds, memory = fresh.submit(random_vessels).result()
        report(f"Peak memory, 100,000 rows with 1,000 random vessels, {seconds:.1f} s", memory, "GB", most=2)

    sets = surveys.texas_size()
    result, seconds = forward(sets), best(lambda: forward(sets), 10)
    terms, index, cv = plain.standardize(sets, surveys.FACTORS)
    assert terms == [part.terms for part in result.parts.values()]
    assert_allclose(result.index[["index", "cv"]].T, [index, cv], rtol=1e-5)
    theirs = best(lambda: plain.standardize(sets, surveys.FACTORS), 2)
    report(
        f"Forward, {seconds:.3f} s, against statsmodels formulas, {theirs:.2f} s",
        theirs / seconds,
        "x",
        least=LEAST["statsmodels"],
    )
    if has_r := shutil.which("Rscript"):
        against_r(sets, result, seconds)
        fleet_against_r(surveys.fleet())
    else:
        print("R was not compared: install Rscript with emmeans, MASS, mgcv and glmmTMB.")
    if cpuelib.datasets.find("pacific-cod"):
        if has_r:
            cod_families(surveys.cod())
    else:
        print("The cod survey was not timed: run `make fetch` first.")
    if cpuelib.datasets.find("dogfish"):
        whole_command(has_r)
    else:
        print("The whole command was not timed: run `make fetch` first.")

    growth("Texas-size", surveys.texas_size, forward, 22_137)
    growth("Logbook", surveys.logbook, logbook, 100_000)
    growth("Logbook, averaged", surveys.logbook, partial(logbook, predict_on="sets"), 100_000)
    report("An explorer's move, once its models are fitted", explorer.move_milliseconds(), "ms", most=100)
    report("The slowest paper chapter, in a new kernel", pages.slowest_paper_seconds(), "s", most=60)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
