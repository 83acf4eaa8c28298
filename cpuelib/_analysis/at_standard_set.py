"""The index at the standard set: hand the parts' means to `delta.py`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cpuelib import delta
from cpuelib._analysis import part_means
from cpuelib._analysis.part_means import PartMeans
from cpuelib._analysis.yearly_index import Estimate, YearlyIndex, joined_notes
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.standard_set import StandardSet, yearly_means
from cpuelib._fit.variables import Array
from cpuelib._read.notation import listed

_UNDETERMINED = 3.0  # above this standard error of its link, a mean rests on the penalty and not on the sets


def index_at_standard_set(
    presence: FinalFit | None, rate: FinalFit, standards: Mapping[str, StandardSet]
) -> YearlyIndex:
    c = part_means.rate(rate, yearly_means(rate, standards[rate.part]))
    p = part_means.presence(presence, standards["presence"]) if presence else part_means.certain(c)
    return _weighted(p, c, rate) if rate.sets.strata else _plain(p, c, rate)


def is_meaningless(fit: FinalFit, standard: StandardSet) -> bool:
    """Whether separation leaves the standard set of some year with a chance of a catch of nearly 0 or 1."""
    if not fit.separated:
        return False
    means = part_means.on_link_scale(fit, yearly_means(fit, standard))
    return bool((means.link_se > _UNDETERMINED).any())


def _plain(p: PartMeans, c: PartMeans, rate: FinalFit) -> YearlyIndex:
    rule = rate.conventions.index_variance
    r = 0.0 if rule == "independent" else _correlation(p, c)
    index, variance = delta.index(p.mean, p.variance, c.mean, c.variance, rule, r)
    return YearlyIndex(
        index=Estimate(index[:, 0], variance[:, 0]),
        p=Estimate(p.mean[:, 0], p.variance[:, 0]),
        c=Estimate(c.mean[:, 0], c.variance[:, 0]),
        log_mean=Estimate(c.link[:, 0], c.link_se[:, 0] ** 2),
        note=joined_notes(p.note, c.note)[:, 0],
        gradients={"presence": p.gradient(c.mean), rate.part: c.gradient(p.mean)},
    )


def _correlation(p: PartMeans, c: PartMeans) -> float:
    """The correlation of the two parts across years, as the papers' program takes it."""
    back = np.exp(c.link + c.link_se**2 / 2)
    both = np.isfinite(p.mean) & np.isfinite(back)
    if both.sum() < 2 or np.ptp(p.mean[both]) < 1e-12 or np.ptp(back[both] / back[both].max()) < 1e-12:
        return 0.0  # a part that does not vary across years has no covariance with the other
    return float(np.corrcoef(p.mean[both], back[both])[0, 1])


def _weighted(p: PartMeans, c: PartMeans, rate: FinalFit) -> YearlyIndex:
    """As `_plain`, for the sum over strata. Here p is their weighted mean, and c the index over p."""
    sets = rate.sets
    assert sets.strata
    weights = sets.strata.weights
    n, n_positive = (counts.reshape(p.mean.shape) for counts in sets.tally(sets.stratum_years))

    # A stratum adds nothing if it has no weight, or was fished without a catch and so has no c.
    fished = (n > 0) | (n.any(axis=0) & ~n_positive.any(axis=0))
    nothing = (weights == 0) | (fished & (n_positive == 0) & np.isnan(c.mean))
    p, c = p.without(nothing), c.without(nothing)

    notes, lost = joined_notes(p.note, c.note), np.isnan(p.variance + c.variance)
    notes[lost & (n == 0)] = "it was not sampled, so the index is missing"
    index, variance = delta.weighted_index(weights, p.mean, p.cov, c.mean, c.cov)
    mean_p, unknown = p.mean @ weights, np.full(len(index), np.nan)
    return YearlyIndex(
        index=Estimate(index, variance),
        p=Estimate(mean_p, p.cov @ weights @ weights),
        c=Estimate(index / mean_p, unknown),
        log_mean=Estimate(unknown, unknown),
        note=_notes_on_strata(notes, lost, sets.factor(sets.strata.column), sets.strata.column),
        gradients={"presence": p.gradient(weights * c.mean), rate.part: c.gradient(weights * p.mean)},
    )


def _notes_on_strata(notes: Array, lost: Array, stratum: pd.Categorical, column: str) -> Array:
    """For each year, the note of the first stratum that is `lost`, and the strata that share it."""
    by_year = np.full(len(notes), "", dtype=object)
    for year in np.flatnonzero(lost.any(axis=1)):
        first = notes[year][lost[year]][0]
        alike = lost[year] & (notes[year] == first)
        by_year[year] = f"in {column} {listed(map(repr, stratum.categories[alike].tolist()))}, {first}"
    return by_year
