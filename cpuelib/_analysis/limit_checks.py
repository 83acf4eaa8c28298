"""Whether the residuals allow the CVs that an index claims."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from cpuelib._analysis.health import Check
from cpuelib._analysis.pulls import independent_sets, pulls
from cpuelib._analysis.remedy import Remedy
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.usable_sets import Sets
from cpuelib._fit.variables import Array, number_groups
from cpuelib._read.notation import counted
from cpuelib._sets.messages import rows_of

TOO_NARROW = 1.25  # an error this many times the stated one brings 95% limits down to 88%
_CHANCE = 0.001
_DOMINANT = 0.4  # of its year's catch rate
_ENOUGH_FOR_RANDOM = 15  # levels
_REPLICATES = 1000


class Spread(NamedTuple):
    """How the sets scatter when they are grouped by a column, or by nothing."""

    column: str | None
    group: Array  # for each row of the table
    ratio: float  # of the variance that the residuals give to the one that is stated
    df: float

    def evidence(self, expected: float) -> float:
        """Against the ratio being as `expected`, if it is both too large and beyond chance. Else zero."""
        excess = self.ratio / expected
        is_clear = self.ratio > TOO_NARROW**2 and special.chdtrc(self.df, self.df * excess) < _CHANCE
        return self.df * (excess - 1 - np.log(excess)) if is_clear else 0.0


def spreads(
    index: pd.DataFrame, fits: Sequence[FinalFit], gradients: Mapping[str, Array], labels: Mapping[str, Array]
) -> list[Spread]:
    """That of independent sets, and then that of each column of `labels`. None, if no year has a CV."""
    sets, values, stated = fits[0].sets, index["index"].to_numpy(), index.scaled_cv.to_numpy()
    years = np.flatnonzero(stated > 0)
    if len(years) < 2:
        return []
    of_scaled = np.eye(len(values))[years] / values[years, None] - (values > 0) / np.nansum(values)
    year, found = sets.factor(sets.terms.year).codes.astype(np.intp), []
    assert sets.labels is not None
    for column, group in [(None, independent_sets(len(sets.labels))), *labels.items()]:
        # A year's residuals sum to zero, which costs it one of its groups. Unequal groups count as fewer.
        cell = number_groups([year, group[sets.positions]], len(year))
        squares = np.bincount(year, np.bincount(cell)[cell], len(values))[years]
        n_groups = index.n.to_numpy()[years] ** 2 / squares
        variance = (pulls(fits, gradients, of_scaled, group) ** 2).sum(axis=0)
        useful = n_groups > 1.5
        if useful.sum() > 1:
            ratios = (variance / stated[years] ** 2)[useful] * (n_groups / (n_groups - 1 + 1e-12))[useful]
            found.append(Spread(column, group, float(ratios.mean()), float((n_groups[useful] - 1).sum())))
    return found


def clearest(found: Sequence[Spread]) -> Spread | None:
    """The grouping that shows the limits to be too narrow, if any does. A column must add to the sets'."""
    if not found:
        return None
    alone, *columns = found
    best = max(columns, key=lambda each: each.evidence(max(1, alone.ratio)), default=None)
    if best and best.evidence(max(1, alone.ratio)):
        return best
    return alone if alone.evidence(1) else None


def limits(found: Sequence[Spread], fits: Sequence[FinalFit]) -> list[Check]:
    if not found:
        return []
    worst = clearest(found)
    if worst is None:
        return [("limits", True, "the residuals allow the CVs, whichever column groups the sets")]
    cause = (
        f"sets with the same {worst.column!r} vary together" if worst.column else "the sets scatter widely"
    )
    detail = f"{cause}, so the real error is about {np.sqrt(worst.ratio):.1f} times what the CVs say"
    return [("limits", False, f"{detail}. {_remedy(worst, fits)}")]


def _remedy(worst: Spread, fits: Sequence[FinalFit]) -> Remedy:
    """A random term if the model has room for one, and else the bootstrap."""
    terms, column = fits[0].sets.terms, worst.column
    if column is None:
        return Remedy({"bootstrap": _REPLICATES})
    taken = {term[1] for fit in fits for term in fit.random if len(term) > 1}
    in_every_part = all((terms.year, column) in fit.random for fit in fits)
    if column not in (*terms.factors, *terms.groups) and len(np.unique(worst.group)) >= _ENOUGH_FOR_RANDOM:
        return Remedy({"random": [column]})
    if column not in terms.groups and taken <= {column} and not in_every_part:
        return Remedy(
            ({} if column in terms.factors else {"factors": [column]}) | {"year_interaction": column}
        )
    return Remedy({"bootstrap": _REPLICATES, "cluster": column})


def dominant_sets(index: pd.DataFrame, fits: Sequence[FinalFit]) -> list[Check]:
    """Without a set that holds a share s, the mean falls by s. So a CV under half of s is too small."""
    sets = fits[0].sets
    year, rate = sets.factor(sets.terms.year).codes, _weighted_rates(sets)
    share = rate / np.maximum(np.bincount(year, rate), 1e-300)[year]
    dominant = share > np.maximum(_DOMINANT, 2 * index.cv.to_numpy())[year]
    if not dominant.any():
        return [("dominant set", True, "no one set holds more of its year than the CV allows for")]

    assert sets.labels is not None
    top = np.flatnonzero(dominant)[share[dominant].argmax()]
    rows = rows_of(pd.DataFrame(index=sets.labels[sets.positions[dominant]]), dominant[dominant])
    detail = f"one set is {share[top]:.0%} of the catch rate of {sets.years[year[top]]}"
    if dominant.sum() > 1:
        detail += f", and {counted(dominant.sum() - 1, 'other set')} nearly as much"
    if fits[-1].sample.family.models_logs:
        by_the_mean = Remedy({"family": "delta-gamma", "bootstrap": _REPLICATES})
        advice = f"the lognormal all but ignores it. {by_the_mean}"
    else:
        advice = f"the CV is too small. {Remedy({'bootstrap': _REPLICATES})}"
    return [("dominant set", False, f"{detail}. Check {rows}. If the catch is right, {advice}")]


def _weighted_rates(sets: Sets) -> Array:
    """What each set adds to its year's mean, or to its stratified mean."""
    rate = sets.catch / sets.effort
    if not sets.strata:
        return rate
    cell = sets.stratum_years.codes
    return rate * sets.strata.weights[sets.stratum_codes] / np.bincount(cell)[cell]
