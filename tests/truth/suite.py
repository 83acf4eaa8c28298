"""Each survey goes through the command, whose advice is then followed as it is written. One rule holds.

The trend is within 10% of the truth, as a median over surveys, and the scaled index's 95% limits cover the
truth at least 88% of the time. That is so at once, or once the failed checks' remedies have been followed.
"""

import io
import re
import shlex
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd

from cpuelib import delta
from cpuelib.cli import main

TOLERANCE, COVERAGE, FALSE_ALARMS = 10, 88, 5  # percent
MOST_REMEDIES = 5
REPLICATES = "100"  # in place of the 1,000 that a remedy asks for

FAMILIES = ["delta-lognormal", "delta-gamma", "negative-binomial", "tweedie"]
# Every family meets every rule, and each of them meets both ways of predicting.
OPTIONS = [
    f"--family {family} --select {rule}" + " --predict-on sets" * ((i + j) % 2)
    for i, family in enumerate(FAMILIES)
    for j, rule in enumerate(["none", "backward", "forward"])
]
OPTIONS += ["--select none --predict-on sets", "--select backward"]
_GIVEN_ONCE = ("--family", "--predict-on", "--year-interaction", "--bootstrap", "--cluster")


def trend(index):
    index = np.asarray(index)
    return index[-2:].mean() / index[:2].mean()


def split(options):
    """Each option with its values."""
    return [tuple(shlex.split(each)) for each in re.split(r"(?=--)", options) if each.strip()]


def command(file, options):
    """The index, or None after an error, and the messages."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main(["standardize", str(file), "--csv", *(word for each in options for word in each)])
    return None if status else pd.read_csv(io.StringIO(out.getvalue())), err.getvalue()


def remedied(options, messages):
    """The options as the first remedy says to change them, or None if no check names one."""
    found = re.search(r"Run it (?:with (.*?))?(?: ?without (.*?))? \(in Python", messages)
    if not found:
        return None
    added, removed = (split((text or "").replace("1000", REPLICATES)) for text in found.groups())
    replaced = [each[0] for each in added if each[0] in _GIVEN_ONCE]
    return [each for each in options if each not in removed + added and each[0] not in replaced] + added


def follow(file, options):
    """Follow the command's advice until it has none. Give each run's options, index and messages."""
    runs, options = [], split(options)
    while options is not None:
        assert set(options) not in [set(run[0]) for run in runs], (
            f"The advice goes in a circle: {runs[-1][2]}"
        )
        assert len(runs) <= MOST_REMEDIES, f"The advice does not end: {runs[-1][2]}"
        runs.append((options, *command(file, options)))
        options = remedied(options, runs[-1][2])
    return runs


def score(index, truth):
    """The error of the trend, and the years covered, in percent."""
    if index is None:
        return np.nan, np.nan
    low, high = delta.limits(index.scaled, index.scaled_cv)
    covered = (low <= truth / truth.mean()) & (truth / truth.mean() <= high)
    return 100 * (trend(index["index"]) / trend(truth) - 1), 100 * covered.mean()


def followed(case, options, seed, folder):
    """The runs that one survey leads to, and its truth."""
    sets, truth = case.draw(np.random.default_rng([seed, OPTIONS.index(options)]))
    sets.drop(columns="t", errors="ignore").to_csv(Path(folder, "sets.csv"), float_format="%.6g", index=False)
    columns = "--catch fish --effort hooks --factor season --covariate noise"
    return follow(Path(folder, "sets.csv"), f"{columns} {case.options} {options}"), truth


def analyse(case, options, seed):
    with tempfile.TemporaryDirectory() as folder:
        runs, truth = followed(case, options, seed, folder)
    (_, first, messages), (_, last, last_messages) = runs[0], runs[-1]
    assert last is not None or len(runs) == 1, last_messages
    scores = dict(
        zip(
            ["error", "covered", "last_error", "last_covered"],
            score(first, truth) + score(last, truth),
            strict=True,
        )
    )
    # No option can mend a term that is confounded with year, so it is enough that the term is named.
    named = re.search("confounded with year|cannot be told from year", messages)
    return scores | {"alarmed": 100 * ("Failed check" in messages), "named": bool(named)}


def run(case, options, seeds):
    return pd.DataFrame([analyse(case, options, seed) for seed in seeds])


def margins(errors, covered):
    """By how many standard errors the trend and the coverage keep the rule, at the worse of the two."""
    root = np.sqrt(len(errors))
    of_trend = (TOLERANCE - abs(errors.median())) / (1.25 * errors.std() / root)
    return min(of_trend, (covered.mean() - COVERAGE) / (max(covered.std(), 5) / root))


def verdict(runs):
    if runs.named.all():
        return "named"
    if margins(runs.error, runs.covered) >= 0:
        return "right"
    return "mended" if margins(runs.last_error, runs.last_covered) >= 0 else "wrong"
