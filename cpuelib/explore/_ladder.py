"""The path of a selection, and the exact thresholds at which it stops.

A rule ranks the terms without looking at its thresholds. So every selection climbs the same ladder of
models, and the thresholds decide only the rung at which it stops. One run of the loosest rule finds them all.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from math import inf, nan
from typing import Any, NamedTuple

import pandas as pd

from cpuelib._analysis.survey import Survey
from cpuelib._analysis.survey_part import Part, Rule, by_part
from cpuelib._arguments import checked
from cpuelib.errors import ModelError
from cpuelib.selection import Backward, Forward, Step

Stepwise = Backward | Forward
Rules = Rule | Mapping[str, Rule]


class Limit(NamedTuple):
    """A term is in the model when alpha is at least `alpha` and the minimum gain is at most `min_gain`."""

    term: str
    alpha: float
    min_gain: float
    note: str = ""


def loosest(rule: Stepwise) -> Stepwise:
    """The rule that takes every step that any thresholds would allow."""
    return replace(rule, alpha=1.0, min_gain=0.0) if isinstance(rule, Forward) else replace(rule, alpha=0.0)


def limits_along(moves: Iterable[tuple[str, Any]], rule: Stepwise) -> Iterator[Limit]:
    """A step is taken only if all before it were. `moves` pairs each step's term with its statistics."""
    alpha, min_gain = (0.0, inf) if isinstance(rule, Forward) else (1.0, nan)
    for term, statistics in moves:
        if isinstance(rule, Forward):
            min_gain, alpha = min(min_gain, statistics[0]), max(alpha, statistics[1])
        else:
            alpha = min(alpha, statistics)
        yield Limit(term, alpha, min_gain)


class Ladder:
    """Every model that one part can reach as the thresholds of `rule` vary."""

    def __init__(self, part: Part, rule: Stepwise) -> None:
        self.part, self.rule = part, rule
        steps = part.select(loosest(rule)).steps
        self.rungs = [step for step in steps if step.action in ("added", "dropped", "stopped")]
        self.settled = {
            str(step.term): step for step in steps if step.action in ("forced", "barred", "skipped")
        }

    def stop(self, rule: Stepwise) -> int:
        return next(i for i, rung in enumerate(self.rungs) if rule.decide(rung.offered).term is None)

    def limits(self) -> list[Limit]:
        """A limit for each candidate: first those that always stay, last those that never do."""
        moved = list(limits_along(map(_move, self.rungs[:-1]), self.rule))
        forward = isinstance(self.rule, Forward)
        kept = self.rungs[0 if forward else -1].model
        notes = {term: step.action for term, step in self.settled.items()}
        always = [Limit(term, 0.0, inf if forward else nan, notes.get(term, "always in")) for term in kept]
        listed = {*kept, *(limit.term for limit in moved)}
        never = [
            Limit(term, nan, nan, notes.get(term, "never enters"))
            for term in self.part.candidates
            if term not in listed
        ]
        return always + (moved if forward else moved[::-1]) + never


def _move(step: Step) -> tuple[str, Any]:
    return str(step.term), step.offered[str(step.term)]


def rules_by_part(survey: Survey, rule: Rules) -> dict[str, Rule]:
    if not isinstance(survey, Survey):
        raise ModelError(f"The survey must come from cpuelib.prepare(), but it is a {type(survey).__name__}.")
    rules = by_part(survey.parts, rule)
    if not any(rules.values()) or not all(
        each is None or isinstance(each, Stepwise) for each in rules.values()
    ):
        raise ModelError(
            f"There are thresholds to explore only in Backward(...) or Forward(...), not {rule!r}."
        )
    return rules


def limits_by_part(survey: Survey, rule: Rules) -> dict[str, tuple[Stepwise, list[Limit]]]:
    return {
        name: (each, Ladder(survey.parts[name], each).limits())
        for name, each in rules_by_part(survey, rule).items()
        if each is not None
    }


@checked
def breakpoints(survey: Survey, rule: Rules) -> pd.DataFrame:
    """Find the exact thresholds at which each term joins or leaves the selected model.

    Parameters
    ----------
    survey : Survey
    rule : Backward, Forward, or a dict of them by part
        Its test and its forced and barred terms are kept. Its thresholds do not matter.

    Returns
    -------
    DataFrame
        A row for each `part` and `term`. The term is selected when the rule's alpha is at least `alpha`
        and, going forward, its minimum gain is at most `min_gain`. Both are missing for a term that is
        never selected. `note` explains a term that no threshold moves.

    Examples
    --------
    >>> explore.breakpoints(survey, cpuelib.Forward())  # doctest: +SKIP
    """
    rows = [(name, *limit) for name, (_, limits) in limits_by_part(survey, rule).items() for limit in limits]
    return pd.DataFrame(rows, columns=["part", *Limit._fields])
