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


def in_turns(ours, theirs, rounds=4):
    """Each side's best times. The sides take turns, so that both meet the same spells of a busy machine.

    `ours` names our tasks, and `theirs` returns the other program's times, with any of its answers.
    """
    turns = [({name: best(work, 10) for name, work in ours.items()}, theirs()) for _ in range(rounds)]
    return [
        {name: min(times[name] for times in side) for name in side[0]} for side in zip(*turns, strict=True)
    ]


def compare(name, what, ours, rival, theirs):
    report(f"{what}, {ours:.3g} s, against {rival}, {theirs:.3g} s", theirs / ours, "x", least=LEAST[name])


def cod_families(sets):
    families, result = ("delta-gamma", "negative-binomial", "tweedie"), cod(sets, "delta-lognormal")
    tasks = {family: partial(cod, sets, family) for family in families}
    tasks["100 replicates"] = partial(cpuelib.bootstrap, result, 100, seed=1, progress=False)
    ours, r = in_turns(tasks, partial(run_r, "families.R", sets))
    for family in families:
        fit = list(cod(sets, family).parts.values())[-1].fit
        assert_allclose(fit.coefficients().estimate[1], r[f"{family} second year"], atol=2e-3)
        compare(family, f"Cod, {family}", ours[family], "R", r[family])
    compare("bootstrap", "Cod, a bootstrap replicate", ours["100 replicates"] / 100, "R", r["bootstrap"])


def fleet_against_r(sets):
    tasks = {"predict_on": partial(averaged, sets), "random vessel": partial(counts_by_vessel, sets)}
    ours, r = in_turns(tasks, partial(run_r, "fleet.R", sets), rounds=1)  # R takes two minutes
    assert_allclose(averaged(sets).index["index"][0], r["predict_on first year"], rtol=1e-4)
    assert_allclose(counts_by_vessel(sets).index["index"][0], r["random vessel first year"], rtol=0.05)
    for name in tasks:
        compare(name, f"A fleet, {name}", ours[name], "R", r[name])


def whole_command(has_r):
    took = command.seconds(has_r)
    what = f"The whole command on dogfish, {took['cpue']:.2f} s, against the imports, {took['imports']:.2f} s"
    report(what, took["cpue"] / took["imports"], "x", most=1.6)
    report(f"The same with --out, {took['with --out']:.2f} s", took["with --out"] / took["cpue"], "x", most=4)
    for name in took.keys() - {"cpue", "imports", "with --out"}:
        print(f"    Beside it, {name}: {took[name]:.2f} s")


def against_statsmodels(sets):
    result, theirs = forward(sets), partial(plain.standardize, sets, surveys.FACTORS)
    terms, index, cv = theirs()
    assert terms == [part.terms for part in result.parts.values()]
    assert_allclose(result.index[["index", "cv"]].T, [index, cv], rtol=1e-5)
    ours, other = in_turns({"forward": partial(forward, sets)}, lambda: {"forward": best(theirs, 1)})
    compare("statsmodels", "Forward", ours["forward"], "statsmodels formulas", other["forward"])


def against_r(sets):
    units = ("sets", "cells")
    tasks = {"forward": partial(forward, sets), **{unit: partial(mixed, sets, unit) for unit in units}}
    ours, r = in_turns(tasks, partial(run_r, "rivals.R", sets), rounds=3)
    first_year = forward(sets).index.loc[0, ["p", "log_mean"]].tolist()
    assert_allclose([r["first p"], r["first log_mean"]], first_year, rtol=1e-5)
    compare("forward", "Forward", ours["forward"], "R's glm and emmeans", r["forward"])
    for unit in units:
        seconds, faster = min((r[f"{rival} {unit}"], rival) for rival in ("glmmPQL", "glmmTMB"))
        compare(unit, f"Random year x area on {unit}", ours[unit], faster, seconds)


def growth(name, make, run, n):
    """Ten small runs alternate with one large one, so that both meet the same spells of a busy machine."""
    few, many = make(n), make(10 * n)
    rounds = [(timeit.timeit(lambda: run(few), number=10) / 10, best(lambda: run(many), 1)) for _ in range(5)]
    small, large = map(min, zip(*rounds, strict=True))
    report(
        f"{name}: {n:,} rows, {small:.3f} s; ten times the rows, {large:.3f} s", large / small, "x", most=12
    )


def checks(name, make, run, n):
    """The checks of the trend and the limits, against the analysis and at ten times its rows."""

    def seconds(sets):
        analysis, result = best(partial(run, sets), 2), run(sets)
        return analysis, best(result.health, 1)  # a result remembers its checks, so they are timed once

    few, many = make(n), make(10 * n)
    analysis, small = map(min, zip(*(seconds(few) for _ in range(7)), strict=True))
    large = min(seconds(many)[1] for _ in range(2))
    report(
        f"{name}: the checks, {small:.3f} s, against the analysis, {analysis:.3f} s",
        small / analysis,
        "x",
        most=5,
    )
    report(f"{name}: the checks on ten times the rows, {large:.3f} s", large / small, "x", most=12)


def main():
    for predict_on in (None, "sets"):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            memory = fresh.submit(logbook_gigabytes, predict_on).result()
            report(f"Peak memory, a million logbook rows, predict_on={predict_on!r}", memory, "GB", most=2)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        seconds, memory = fresh.submit(random_vessels).result()
        report(f"Peak memory, 100,000 rows with 1,000 random vessels, {seconds:.1f} s", memory, "GB", most=2)

    sets = surveys.texas_size()
    against_statsmodels(sets)
    if has_r := shutil.which("Rscript"):
        against_r(sets)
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
    checks("Texas-size", surveys.texas_size, forward, 22_137)
    checks("Logbook", surveys.logbook, logbook, 100_000)
    report("An explorer's move, once its models are fitted", explorer.move_milliseconds(), "ms", most=100)
    report("The slowest paper chapter, in a new kernel", pages.slowest_paper_seconds(), "s", most=60)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
