"""Hand one part's fits to the loops of `selection.py`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf, isfinite

import numpy as np
import pandas as pd

from cpuelib import selection
from cpuelib._analysis.history import ShownStep
from cpuelib._fit.estimates import FITTED
from cpuelib._fit.fitter import Fitter
from cpuelib._fit.obstacles import Obstacle
from cpuelib._fit.threads import one_thread
from cpuelib._fit.usable_sets import Sets
from cpuelib._sets import derived
from cpuelib.errors import ModelError
from cpuelib.selection import Backward, Forward, Needs, Score, Step

_UNFITTED = {
    "saturated": Obstacle.SATURATES,
    "not converged": Obstacle.NOT_CONVERGED,
    "no rows": Obstacle.NO_ROWS,
}


def run(fitter: Fitter, rule: Backward | Forward | None) -> tuple[list[str], list[ShownStep]]:
    terms = fitter.terms
    if rule is None:
        return terms.candidates, []
    if not isinstance(rule, Backward | Forward):
        raise ModelError(f"selection must be Backward(...), Forward(...) or None, not {rule!r}.")
    rule = replace(rule, force=terms.labels(rule.force), bar=terms.labels(rule.bar))
    by_design = {
        label: reason
        for label, reason in _design_terms(fitter).items()
        if label not in rule.force and not {label, *terms.margins(label)} & set(rule.bar)
    }
    rule = replace(rule, force=[*rule.force, *by_design])
    needs = {label: terms.margins(label) for label in terms.candidates}
    kept, steps = selection.overrides(terms.candidates, rule, terms.year, needs)
    with one_thread():
        if kept:
            fitter.fit(kept)  # a forced term that cannot be fitted is an error
        if not fitter.samples.fitted(kept).n:
            steps.append(Step("stopped", None, "no rows are left to fit", tuple(kept)))
        elif isinstance(rule, Backward):
            kept, steps = _backward(fitter, rule, needs)
        else:
            score = partial(_score, fitter)
            kept, steps = selection.forward(terms.candidates, score, rule, year=terms.year, needs=needs)
    steps = [
        replace(step, reason=by_design[step.term])
        if step.action == "forced" and step.term in by_design
        else step
        for step in steps
    ]
    return kept, [ShownStep(**vars(step), criterion=fitter.family.criterion) for step in steps]


def _design_terms(fitter: Fitter) -> dict[str, str]:
    """The terms that another part of the design rests on, each with the reason to keep it.

    Weights do nothing without their factor and its interaction with year. A random intercept takes its
    levels to be unrelated to year, unless their mean year stands beside it.
    """
    sets = fitter.sets
    weighted = [label for label in (sets.strata and sets.strata.column, sets.year_by_stratum) if label]
    reasons = dict.fromkeys(weighted, "the index is weighted by it")
    for name in sets.terms.covariates:
        if _is_mean_year(sets, name) and _obstacle(fitter, weighted, name) is None:
            reasons[name] = "it is the mean year of a random term's levels"
    return reasons


def _is_mean_year(sets: Sets, covariate: str) -> bool:
    """Whether a covariate holds the mean year of a random term's levels, in whatever unit."""
    values, year = pd.Series(sets.columns[covariate]), sets.factor(sets.terms.year)

    def likeness(other: np.ndarray) -> float:
        with np.errstate(all="ignore"):  # a constant is like nothing
            return abs(values.corr(pd.Series(other), min_periods=3))

    # Where each level lies within one year, as trips do, their mean year is only the year again.
    return any(
        likeness(derived.mean_year(sets.factor(name), year)) > max(0.99, likeness(derived.time_of(year)))
        for name in sets.terms.groups
    )


def _score(fitter: Fitter, model: list[str], largest: list[str]) -> Score:
    labels = model[1:] if model else None
    problem = _obstacle(fitter, labels[:-1], labels[-1]) if labels and model == largest else None
    return fitter.samples.score(labels, largest[1:])._replace(problem=problem)


def _obstacle(fitter: Fitter, kept: Sequence[str], label: str) -> Obstacle | None:
    """Why selection cannot weigh `label` beside `kept`. This is stricter than for a forced term."""
    both, samples = [*kept, label], fitter.samples
    is_interaction = len(fitter.terms.columns_of[label]) > 1
    compared = samples.compared(both)
    if not compared.n:
        return Obstacle.NO_ROWS
    if obstacle := fitter.obstacle(kept, label, both):
        return obstacle
    if compared.ml_fit(both).design.width == compared.ml_fit(kept).design.width:
        return Obstacle.CONSTANT
    before, after = samples.fitted(kept, largest=both).ml_fit(kept), samples.fitted(both).ml_fit(both)
    if before.estimable_years.all() and not after.estimable_years.all():
        return Obstacle.SOME_YEARS
    if is_interaction and after.solution.separated and not before.solution.separated:
        return Obstacle.SEPARATES
    return Obstacle.NO_VARIATION if after.solution.deviance == 0 else None


def _backward(fitter: Fitter, rule: Backward, needs: Needs) -> tuple[list[str], list[Step]]:
    column = "p_f" if (rule.test or fitter.family.default_test) == "F" else "p_chi_square"

    def p_values(model: list[str]) -> dict[str, float]:
        return {label: test[column] for label, test in fitter.fit(model[1:]).tests.items()}

    def obstacle(model: list[str], label: str) -> str | None:
        if problem := _obstacle(fitter, model[1:], label):
            return problem
        status = fitter.fit([*model[1:], label]).status
        return None if status in FITTED else _UNFITTED[status]

    # Terms are tried one at a time only if the model of them all cannot be tested.
    wanted = [label for label in needs if not {label, *needs[label]} & set(rule.bar)]
    guard = None if _testable(fitter, wanted) else obstacle
    order = sorted(needs, key=partial(_place_in_line, fitter)) if guard else list(needs)
    kept, steps = selection.backward(
        order, p_values, rule, year=fitter.terms.year, needs=needs, obstacle=guard
    )
    return list(fitter.terms.model(kept)), [
        _with_whole_tests(step, fitter) if step.rows else step for step in steps
    ]


def _place_in_line(fitter: Fitter, label: str) -> tuple[int, float, list[str]]:
    """Of two terms that cannot stand together, the one that lowers the AIC more is tried first.

    So the order in which they were declared does not matter. An interaction follows its own terms.
    """
    margins = fitter.terms.margins(label)
    both = [*margins, label]
    change = fitter.samples.score(both, both).aic - fitter.samples.score(margins, both).aic
    return len(margins), round(change, 4) if isfinite(change) else inf, sorted(fitter.terms.columns_of[label])


def _testable(fitter: Fitter, labels: list[str]) -> bool:
    if not (fitter.samples.fitted(labels).n and fitter.is_sound(labels)):
        return False
    fit = fitter.fit(labels)
    return fit.status in FITTED and all(fit.tests[label]["num_df"] for label in labels)


def _with_whole_tests(step: Step, fitter: Fitter) -> Step:
    fit = fitter.fit(step.model)
    aic = fit.criteria()[0]
    return replace(
        step, rows=[fit.tests[row["term"]] | {"aic": aic, "note": row["note"]} for row in step.rows]
    )
