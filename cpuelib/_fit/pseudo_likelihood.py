"""Mixed models for a response that is not normal: linearize the link, fit by REML, and repeat."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import expit

from cpuelib._fit.collapse import Cells
from cpuelib._fit.log_link import LogLink
from cpuelib._fit.mixed_likelihood import MixedModel, Observations, Structure
from cpuelib._fit.reml import MAX_ITERATIONS, Optimum, reml
from cpuelib._fit.variables import Array

_LONGEST_STEP = 2.0  # a full step overshoots at a level that is far from the rest, and runs away
_FULL_CYCLES = 40  # after these, a fit that still swings to and fro takes half steps

Linearize = Callable[[Array], Observations]


def pseudo_likelihood(
    structure: Structure, linearize: Linearize, eta: Array, start: Array, estimated: Array, damp: bool = False
) -> Optimum:
    """Linearize about `eta`, fit the pseudo-data by REML, and repeat until nothing moves."""
    theta, last = start, np.full(len(start) + structure.p, np.inf)
    for cycle in range(MAX_ITERATIONS):
        optimum = reml(MixedModel(structure, linearize(eta)), theta, estimated)
        point = optimum.point
        now = np.r_[point.beta, point.theta]
        tolerance = 1e-8 * np.maximum(np.abs(now), 0.01)
        if structure.penalty is not None:  # a coefficient that only the penalty holds has few exact digits
            tolerance *= 1000
            tolerance[: structure.p] += 1e-6 * np.sqrt(np.abs(np.diag(point.cov)))
        settled = (np.abs(now - last) <= tolerance).all()
        if settled or not optimum.converged or not (estimated.any() or structure.q):
            return optimum
        theta, last = point.theta, now
        target = np.clip(
            structure.X @ point.beta + point.random_part, eta - _LONGEST_STEP, eta + _LONGEST_STEP
        )
        eta = (eta + target) / 2 if damp and cycle >= _FULL_CYCLES else target
    return replace(optimum, converged=False)


def logit_pseudo_data(cells: Cells, units: Array, eta: Array) -> Observations:
    mu = expit(eta)
    variance = np.maximum(mu * expit(-eta), 1e-100)
    within = np.where(units > 1, cells.within / variance, 0.0)
    return Observations(eta + (cells.mean - mu) / variance, cells.count * variance, units, within)


class LogLinkModel:
    """A family with a log link, whose shape is estimated in turn with the mixed model.

    The sets of one cell differ in effort, so each gets a pseudo-value before the cell takes their mean.
    """

    def __init__(self, family: LogLink, sets: Cells, cells: Cells, shape: tuple[float, ...]) -> None:
        self._family, self._y, self._cells = family, sets.mean, cells
        self._effort = 1.0 if sets.offset is None else np.exp(sets.offset)
        self.shape, self.log_likelihood = shape, np.nan  # given the random effects

    def _mean(self, eta: Array) -> Array:
        return self._effort * self._family.mean(eta)[self._cells.cell_of_set]

    def _pseudo_data(self, eta: Array) -> Observations:
        cell, mu = self._cells.cell_of_set, self._mean(eta)
        weight = np.maximum(mu**2 / self._family.variance(mu, self.shape), 1e-100)
        residual = (self._y - mu) / mu
        total = np.bincount(cell, weight)
        mean = np.bincount(cell, weight * residual) / total
        within = np.bincount(cell, weight * (residual - mean[cell]) ** 2)
        return Observations(eta + mean, total, self._cells.count, within)

    def fit(self, structure: Structure, eta: Array, theta: Array, estimated: Array) -> Optimum:
        for _ in range(50):
            optimum = pseudo_likelihood(structure, self._pseudo_data, eta, theta, estimated, damp=True)
            if not optimum.converged:
                break
            theta, eta = optimum.point.theta, structure.X @ optimum.point.beta + optimum.point.random_part
            mu = self._mean(eta)
            before = self._family.variance(mu, self.shape)
            self.shape, self.log_likelihood = self._family.best_shape(self._y, mu, self.shape)
            if np.allclose(
                self._family.variance(mu, self.shape), before, rtol=1e-4, atol=1e-9 * before.mean()
            ):
                return optimum
        return replace(optimum, converged=False)
