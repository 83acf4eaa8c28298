"""The papers' printed selection steps, in a form that the library's rules can replay."""

from collections.abc import Iterator, Mapping
from functools import cache
from math import nan
from typing import NamedTuple

import pandas as pd
from scipy import stats

from cpuelib._arguments import checked
from cpuelib.errors import DataError
from cpuelib.papers._tables import PARTS, SERIES, Row, check_name, number, records, stated
from cpuelib.selection import Backward, Decision, Forward


class Step(NamedTuple):
    """One printed step: each term's DELTA% (NaN going backward) and p-value, and what the paper did.

    `taken` holds the terms that left or entered before the next printed step: none at a stop, and two
    where a step between them is lost.
    """

    number: int
    statistics: Mapping[str, tuple[float, float]]
    taken: tuple[str, ...]

    def decide(self, rule: Backward | Forward) -> Decision:
        if isinstance(rule, Forward):
            return rule.decide(self.statistics)
        return rule.decide({term: p for term, (_, p) in self.statistics.items()})


def stated_rule(series: str) -> Backward | Forward:
    """The rule as the paper's methods state it, without any override."""
    text = {quantity: number(row["value"]) for quantity, row in stated(series).items()}
    return Forward(text["alpha"], text["min_gain"]) if "min_gain" in text else Backward(text["alpha"])


def blocks(series: str, table: str, part: str) -> dict[int, list[Row]]:
    """The rows of a selection table, by run or step. A run that only reprints the last is left out."""
    key = "run" if table == "backward" else "step"
    found: dict[int, list[Row]] = {}
    for row in records(series, table):
        if row["part"] == part:
            found.setdefault(int(row[key]), []).append(row)
    distinct: dict[tuple[str, ...], int] = {}
    for step in sorted(found):
        distinct.setdefault(tuple(row.get("model", "") + "+" + row["term"] for row in found[step]), step)
    return {step: found[step] for step in distinct.values()}


def terms_of(model: str) -> list[str]:
    """The terms beside year in a model such as "year+area"."""
    return [term for term in model.split("+") if term not in ("", "year")]


def final_terms(series: str, part: str) -> list[str]:
    """The fixed terms beside year in the paper's final model."""
    if runs := blocks(series, "backward", part):
        return [row["term"] for row in runs[max(runs)] if row["term"] != "year"]
    return terms_of(next((row["model"] for row in records(series, "mixed") if row["part"] == part), ""))


def _backward_p(row: Row) -> float:
    if row["part"] == "positive":
        return number(row["p_f"])
    if row["p_chi_square"]:
        return number(row["p_chi_square"])
    return float(stats.chi2.sf(number(row["chi_square"]), number(row["df"])))


def _backward(series: str, part: str) -> Iterator[Step]:
    runs = blocks(series, "backward", part)
    following = [*runs.values()][1:] + [*runs.values()][-1:]
    for (run, rows), later in zip(runs.items(), following, strict=True):
        statistics = {row["term"]: (nan, _backward_p(row)) for row in rows if row["term"] != "year"}
        kept = {row["term"] for row in later}
        yield Step(run, statistics, tuple(term for term in statistics if term not in kept))


def _forward(series: str, part: str) -> Iterator[Step]:
    printed = blocks(series, "forward", part)
    reached = {(r["model"] + "+" + r["term"]).strip("+"): r for rows in printed.values() for r in rows}
    models = [terms_of(rows[0]["model"]) for step, rows in printed.items() if step] + [
        final_terms(series, part)
    ]
    for step, before, after in zip([step for step in printed if step], models, models[1:], strict=False):
        statistics = {}
        for row in printed[step]:
            # DELTA% is printed for the leading candidate only. It is the rise in %DIFF.
            gain = row["delta_pct"] or f"{_pct(row) - _pct(reached[row['model']]):.3f}"
            statistics[row["term"]] = (number(gain), number(row["p"]))
        yield Step(step, statistics, tuple(t for t in after if t not in before and t in statistics))


def _pct(row: Row) -> float:
    return number(row["pct_diff"])


@cache
def steps(series: str, part: str) -> tuple[Step, ...]:
    return (*_backward(series, part), *_forward(series, part))


@checked
def printed_steps(series: str) -> pd.DataFrame:
    """Give a paper's printed selection steps, ready for `Backward.decide` or `Forward.decide`.

    Parameters
    ----------
    series : str
        One of ``SERIES`` whose paper prints a selection.

    Returns
    -------
    DataFrame
        A row for each term beside year at each ``step`` of each ``part``, with corrections applied.
        ``gain`` is DELTA%, in forward selection only. ``p`` is missing where there was no test, and 0.0001
        stands for anything smaller. ``chosen`` marks what the paper dropped or added before its next printed
        step. Where a step is not printed, its number is skipped.

    Examples
    --------
    >>> steps = printed_steps("atlantic-research")
    >>> steps.loc[steps["chosen"], "term"].tolist()
    ['soak', 'season', 'time']
    """
    check_name(series, SERIES, "series")
    rows = [
        (part, step.number, term, gain, p, term in step.taken)
        for part in PARTS
        for step in steps(series, part)
        for term, (gain, p) in step.statistics.items()
    ]
    if not rows:
        raise DataError(f"The paper ran no selection for {series}: its models have year alone.")
    return pd.DataFrame(rows, columns=["part", "step", "term", "gain", "p", "chosen"])
