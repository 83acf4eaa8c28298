"""The index as an average of predictions: I is the sum over rows of w p c, with every row given the year."""

from dataclasses import dataclass

import numpy as np

from cpuelib._analysis import part_means
from cpuelib._analysis.part_means import PartMeans
from cpuelib._analysis.yearly_index import Estimate, YearlyIndex, joined_notes
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.perfect_levels import certain_outcomes
from cpuelib._fit.prediction_rows import Distinct, PredictionRows, row_weights
from cpuelib._fit.predictor import Predictor
from cpuelib._fit.standard_set import YearlyMeans
from cpuelib._fit.threads import one_thread
from cpuelib._fit.variables import Array, Smooth
from cpuelib._read.notation import listed, show
from cpuelib.errors import ModelError

_SLAB = 8192  # rows predicted at a time, so that memory does not grow with their number
_NO_CHANCE = 1e-6  # where a catch is less likely than this, its rate need not be known


@dataclass
class _Sums:
    """Weighted sums over the rows, for each year. Here c is exp of the link, before any correction."""

    p: Array
    pc: Array
    modelled: Array  # the share of the rows for which the presence model has to say
    # Derivatives, with a row for each of the rows' model columns:
    p_by_presence: Array
    pc_by_presence: Array
    pc_by_rate: Array


def index_over_rows(presence: FinalFit | None, rate: FinalFit, rows: PredictionRows) -> YearlyIndex:
    # 1. Predict every row in every year, and add up.
    presence_model, rate_model = _predictor(presence), _predictor(rate)
    in_use = _rows_in_use(presence, rate, rows)
    sums = _add_up(presence or rate, presence_model, rate_model, in_use, row_weights(in_use, rate.sets))

    # 2. The rows' mean c is corrected as one mean, and the index is p times that.
    c = _mean_rate(rate, rate_model, sums)
    index = np.where(sums.p == 0, 0, sums.p * c.mean[:, 0])
    variance = sums.p**2 * c.variance[:, 0]
    gradients = {rate.part: c.gradient(sums.p[:, None])}

    # 3. The presence coefficients add their variance, by the delta method.
    p_variance, note = np.zeros(len(index)), np.full(len(index), "", dtype=object)
    if presence and presence_model:
        beta_cov, note = _presence_cov_and_notes(presence, sums.p)
        of_p = presence_model.gradient(sums.p_by_presence)
        of_index = np.nan_to_num(presence_model.gradient(sums.pc_by_presence * index / sums.pc))
        p_variance = (of_p @ beta_cov * of_p).sum(axis=1)
        variance = variance + (of_index @ beta_cov * of_index).sum(axis=1)
        gradients["presence"] = of_index
    if presence:
        part_means.explain_certainty(note, sums.modelled == 0, sums.p)

    return YearlyIndex(
        index=Estimate(index, variance),
        p=Estimate(sums.p, p_variance),
        c=Estimate(c.mean[:, 0], c.variance[:, 0]),
        log_mean=Estimate(c.link[:, 0], c.link_se[:, 0] ** 2),
        note=joined_notes(note, c.note[:, 0]),
        gradients=gradients,
    )


def _predictor(fit: FinalFit | None) -> Predictor | None:
    return Predictor(fit) if fit and fit.status != "no rows" else None


def _mean_rate(rate: FinalFit, model: Predictor | None, sums: _Sums) -> PartMeans:
    """The mean of the rows' c, each counted by its weight and its chance of a catch."""
    link = np.log(sums.pc / sums.p)
    functions, df = np.zeros((len(link), 0)), np.full(len(link), np.nan)
    if model:
        functions = np.nan_to_num(model.gradient(sums.pc_by_rate / sums.pc))
        df = rate.degrees_of_freedom(rate.year, functions)
    return part_means.rate(rate, YearlyMeans(link[:, None], functions[:, None], df[:, None]))


def _presence_cov_and_notes(presence: FinalFit, p: Array) -> tuple[Array, Array]:
    """The covariances of the presence coefficients, and the reason for each year's p that is special."""
    beta_cov, note = presence.estimates.cov, part_means.missing_notes(presence, p[:, None])[:, 0]
    if presence.status == "saturated":
        instead, reason = part_means.saturated_presence(presence)
        beta_cov = np.full(beta_cov.shape, instead)
        note[note == ""] = reason
    return beta_cov, note


def _rows_in_use(presence: FinalFit | None, rate: FinalFit, rows: PredictionRows) -> Distinct:
    """The rows, in the models' columns. Sets that were drawn again may lack a level, and its rows then go."""
    sets = rate.sets
    names = set(sets.terms.columns([*rate.labels, *(presence.labels if presence else ())])) - {rate.year}
    distinct = rows.distinct(names | {sets.strata.column} if sets.strata else names)
    for name in names.intersection(sets.terms.factors):
        fished = sets.tally(name)[0] > 0
        if not fished.all():
            distinct = distinct.take(fished[distinct.values[name]])
        if name in rate.labels and rate.status != "no rows" and sets.missing:
            _require_levels(rate, name, distinct.values[name])
    return distinct


def _require_levels(rate: FinalFit, name: str, codes: Array) -> None:
    """A level with no coefficient counts as zero, which is right only if it never had a catch."""
    lost = rate.sets.tally(name)[1] > 0
    lost[rate.estimates.design.cells.factor(name).used] = False
    if lost[codes].any():
        levels = listed(map(show, rate.sets.factor(name).categories[lost].tolist()))
        raise ModelError(
            f"There are catches where {name!r} is {levels}, but a blank keeps them all out of the "
            f"{rate.part} fit, so nothing can be predicted there. Leave out the column that is blank there."
        )


@one_thread()
def _add_up(
    first: FinalFit, presence: Predictor | None, rate: Predictor | None, rows: Distinct, weights: Array
) -> _Sums:
    """`first` is the fit that has the zeros, and so knows the perfect levels."""
    years = len(first.sets.years)
    rows, weights = rows.take(weights > 0), weights[weights > 0]
    widths = [model.width if model else 0 for model in (presence, presence, rate)]
    sums = _Sums(*np.zeros((3, years)), *(np.zeros((width, years)) for width in widths))
    for start in range(0, len(rows), _SLAB):
        slab, w = rows.take(slice(start, start + _SLAB)), weights[start : start + _SLAB, None]
        certain = certain_outcomes(first.sample.rows.perfect, first.sets, slab.values, len(slab))
        if first.year in slab.values:  # a yearly grid's row has no catch in the other years
            certain[slab.values[first.year][:, None] != np.arange(years)] = 0
        modelled = np.isnan(certain)
        if presence:
            presence_X, logit = presence.predict(slab.values, len(slab))
            p = np.where(modelled, first.sample.family.mean(logit), certain)
        else:
            p = certain if first.part == "presence" else np.where(modelled, 1.0, certain)

        c = np.full(p.shape, np.nan)
        if rate:
            rate_X, link = rate.predict(slab.values, len(slab))
            c = np.exp(link)
            c[rate.unknown_levels(slab.values, len(slab))] = 0  # nothing was ever caught there
        c[np.isnan(c) & (p < _NO_CHANCE)] = 0

        wp = w * p
        wpc = wp * c
        sums.p += wp.sum(axis=0)
        sums.pc += wpc.sum(axis=0)
        sums.modelled += (w * modelled).sum(axis=0)
        if presence:
            sums.p_by_presence += presence_X.T @ (wp * (1 - p))
            sums.pc_by_presence += presence_X.T @ (wpc * (1 - p))
        if rate:
            sums.pc_by_rate += rate_X.T @ wpc
    return sums


@np.errstate(all="ignore")
def share_beyond(
    presence: FinalFit | None, rate: FinalFit, rows: PredictionRows, name: str, low: float, high: float
) -> float:
    """The largest share of a year's index that comes from rows whose covariate lies beyond these ends."""
    in_use = _rows_in_use(presence, rate, rows)
    weights, values = row_weights(in_use, rate.sets), in_use.values[name]
    beyond, whole = (
        _add_up(presence or rate, _predictor(presence), _predictor(rate), in_use, w).pc
        for w in (weights * ((values < low) | (values > high)), weights)
    )
    return float(np.where(np.isinf(beyond), 1, np.nan_to_num(beyond / whole)).max())


def held_rows(fit: FinalFit, rows: PredictionRows) -> dict[str, int]:
    """For each of the fit's curves, the number of rows that lie beyond its ends."""
    held = {}
    for name in fit.labels if fit.status != "no rows" else ():
        curve = fit.estimates.design.cells.variables.get(name)
        if isinstance(curve, Smooth):
            low, high = curve.ends
            held[name] = int(((rows.column(name) < low) | (rows.column(name) > high)).sum())
    return held
