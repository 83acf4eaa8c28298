"""How far the trend would move if catch went as a power of effort, and not in proportion to it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cpuelib._analysis.drift import period_means
from cpuelib._analysis.trend import Move, period_name
from cpuelib._fit.contrasts import coefficients
from cpuelib._fit.conventions import Conventions
from cpuelib._fit.estimates import FITTED
from cpuelib._fit.families import Lognormal
from cpuelib._fit.fitter import Fitter
from cpuelib._fit.standard_set import StandardSet, yearly_means
from cpuelib._fit.tweedie import QuasiTweedie
from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array
from cpuelib.errors import CpueError

_LEAST_CHANGE = np.log(1.08)  # in effort per set
_LOG_EFFORT = "(ln effort)"


class EffortPower(NamedTuple):
    fold: float  # the change in effort per set, between the move's two periods
    power: float
    se: float
    move: Move


def effort_power(sets: Sets, labels: list[str]) -> EffortPower | None:
    """None if effort per set has not drifted, or if its power cannot be estimated beside these terms."""
    runs, means = period_means(sets, np.log(sets.effort))
    if np.ptp(means) < _LEAST_CHANGE:
        return None
    # A drift that a term accounts for, as when a longer gear takes over, is absorbed by that term.
    means = runs @ _standardized_log_effort(sets, labels) / runs.sum(axis=1)
    if not np.ptp(means) >= _LEAST_CHANGE:
        return None
    slope = _slope(sets, labels)
    if slope is None:
        return None
    excess, se = slope
    first, last = sorted([means.argmin(), means.argmax()])
    drift = means[last] - means[first]
    names = period_name(runs[first], sets.years), period_name(runs[last], sets.years)
    return EffortPower(np.exp(drift), 1 + excess, se, Move(-excess * drift, se * abs(drift), *names))


def _standardized_log_effort(sets: Sets, labels: list[str]) -> Array:
    """Each year's mean of ln effort, with the model's terms held fixed. If they cannot be, zeros."""
    effort = replace(sets, catch=sets.effort, effort=np.ones(len(sets.effort)), strata=None)
    main_effects = [label for label in labels if len(sets.terms.columns_of[label]) == 1]
    fitter = Fitter("positive", effort, Lognormal(), Conventions())
    try:
        fit = fitter.fit_exactly(sets.terms.model(main_effects), ())
    except CpueError:
        return np.zeros(len(sets.years))
    return np.nan_to_num(yearly_means(fit, StandardSet.of(fit)).link[:, 0])


def _slope(sets: Sets, labels: list[str]) -> tuple[float, float] | None:
    """The coefficient of ln effort beside an offset for it, and its SE. Zero means in proportion."""
    sets = sets.with_covariate(_LOG_EFFORT, np.log(sets.effort))
    try:
        fit = Fitter("catch", sets, QuasiTweedie(1.5), Conventions()).fit([*labels, _LOG_EFFORT])
    except CpueError:
        return None
    if fit.status not in FITTED:
        return None
    estimate, se = fit.evaluate(coefficients(fit.estimates.design, (_LOG_EFFORT,)))
    return (float(estimate[0]), float(se[0])) if len(estimate) and np.isfinite(estimate[0]) else None
