"""Residuals, for the sets or the events/trials cells that a model was fitted to."""

import numpy as np
import pandas as pd
from scipy import special

from cpuelib._fit.estimates import Estimates
from cpuelib._fit.ml_fit import Sample
from cpuelib._fit.variables import Array


def units_of(sample: Sample, estimate: Estimates) -> pd.DataFrame:
    sets, cells = sample.rows.sets.labelled(sample.positions), estimate.design.cells
    if not estimate.options.cells:
        return sets
    first = np.unique(cells.cell_of_set, return_index=True)[1]
    return sets[list(cells.variables)].iloc[first].reset_index(drop=True)


def scores(sample: Sample, estimate: Estimates) -> Array:
    """The slope of each set's log-likelihood in its linear predictor, which is a weighted residual."""
    family, each, cell = sample.family, sample.uncollapsed, estimate.design.cells.cell_of_set
    eta = (estimate.design.X @ estimate.beta + estimate.random_part)[cell]
    mu = family.mean(eta if each.offset is None else eta + each.offset)
    return family.score(each.mean, mu, estimate.shape) / estimate.cell_variances[cell]


def residual_table(sample: Sample, estimate: Estimates, shape: tuple[float, ...], seed: int) -> pd.DataFrame:
    family, cells = sample.family, estimate.design.cells
    units, at = (
        (cells, np.arange(len(cells))) if estimate.options.cells else (sample.uncollapsed, cells.cell_of_set)
    )
    eta = (estimate.design.X @ estimate.beta + estimate.random_part)[at]
    if units.offset is not None:
        eta = eta + units.offset
    y, n, mu = units.mean, units.count, family.mean(eta)
    below, through = family.steps(y, mu, n, estimate.cell_variances[at], shape)
    uniform = below + (through - below) * np.random.default_rng(seed).random(len(y))
    columns = {
        "n": n.astype(int),
        "observed": y,
        "linear": eta,
        "fitted": mu,
        "pearson": (y - mu) / np.sqrt(np.maximum(family.variance(mu, shape), 1e-300) / n),
        "quantile": special.ndtri(np.clip(uniform, 1e-15, 1 - 1e-15)),
    }
    return pd.DataFrame(columns, index=units_of(sample, estimate).index)
