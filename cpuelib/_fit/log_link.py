"""Families with a log link: how any of them is fitted, and the gamma and negative binomial."""

from abc import abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import replace

import numpy as np
from scipy import linalg, special

from cpuelib._fit.collapse import Cells
from cpuelib._fit.design import Design
from cpuelib._fit.families import Family
from cpuelib._fit.obstacles import Obstacle
from cpuelib._fit.solvers import Solution, newton
from cpuelib._fit.variables import Array
from cpuelib.errors import DataError

Shape = tuple[float, ...]
_LEAST_LINK = -300.0  # so that a mean that is as good as zero can still be raised to a power


class LogLink(Family):
    """The coefficients and the `shape` parameters are estimated in turn, each given the other.

    The two are nearly uncorrelated, so a few rounds reach the joint maximum of the likelihood.
    """

    has_reml = False
    first_shape: Shape = ()  # where the search starts
    _is_held = False

    @property
    def n_shapes(self) -> int:
        """How many numbers of the shape are estimated, and so count in the AIC."""
        return len(self.first_shape)

    @abstractmethod
    def best_shape(self, y: Array, mu: Array, start: Shape) -> tuple[Shape, float]:
        """The shape with the highest log-likelihood at `mu`, and that log-likelihood."""

    @abstractmethod
    def slopes(self, y: Array, mu: Array, shape: Shape) -> tuple[Array, Array]:
        """The first derivative of each set's log-likelihood in ln mu, and minus the second."""

    @abstractmethod
    def deviance(self, y: Array, mu: Array, shape: Shape) -> float: ...

    def holding(self, shape: Shape | None) -> "LogLink":
        held = copy(self)
        held.first_shape, held._is_held = shape or self.first_shape, True  # noqa: SLF001
        return held

    def score(self, y: Array, mu: Array, shape: Shape) -> Array:
        return self.slopes(y, mu, shape)[0]

    def response(self, catch: Array, effort: Array) -> tuple[Array, Array | None]:
        return catch, np.log(effort)

    def mean(self, eta: Array) -> Array:
        return np.exp(np.maximum(eta, _LEAST_LINK))

    def link(self, mu: Array) -> Array:
        return np.log(mu)

    def solve(self, design: Design, sets: Cells) -> Solution:
        if len(sets) == design.rank:
            return _failed(design)
        with np.errstate(all="ignore"):  # trouble is reported as the solution's problem
            try:
                return self._alternate(design, sets)
            except linalg.LinAlgError:
                return _failed(design)

    def at_shape(self, design: Design, sets: Cells, best: Solution, shape: Shape) -> Solution:
        if best.problem or not shape or shape == best.shape:
            return best
        y, effort = sets.mean, _effort(sets)
        with np.errstate(all="ignore"):
            try:
                beta, _ = self._coefficients(design, y, effort, best.beta, shape, best.separated)
            except linalg.LinAlgError:
                return _failed(design)
            mu = effort * self.mean(design.X @ beta)[design.cells.cell_of_set]
            scale = self._scale(y, mu, self.variance(mu, shape), design.rank)
            return replace(best, deviance=self.deviance(y, mu, shape), scale=scale)

    def _scale(self, y: Array, mu: Array, variance: Array, rank: int) -> float:
        """Pearson's scale, if the family has a free one."""
        return float(((y - mu) ** 2 / variance).sum() / (len(y) - rank)) if self.has_pearson_scale else 1.0

    def _alternate(self, design: Design, sets: Cells) -> Solution:
        y, effort, cell = sets.mean, _effort(sets), design.cells.cell_of_set
        beta = np.zeros(design.rank)
        beta[0] = np.log(np.mean(y / effort))
        shape, last, separated = self.first_shape, -np.inf, False
        for _ in range(50):
            beta, separated = self._coefficients(design, y, effort, beta, shape, separated)
            mu = effort * self.mean(design.X @ beta)[cell]
            variance = self.variance(mu, shape)
            shape, log_likelihood = (shape, np.nan) if self._is_held else self.best_shape(y, mu, shape)
            settled = np.allclose(self.variance(mu, shape), variance, rtol=1e-9, atol=0)
            if settled or abs(log_likelihood - last) < 1e-7:
                weights, scale = mu**2 / variance, self._scale(y, mu, variance, design.rank)
                information = design.gram(np.bincount(cell, weights))
                if separated:
                    information = information + weights.mean() * design.light_penalty()
                return Solution(
                    beta,
                    self.deviance(y, mu, shape),
                    log_likelihood,
                    design.rank + self.n_shapes,
                    separated=separated,
                    cov=scale * np.linalg.inv(information),
                    scale=scale,
                    shape=shape,
                )
            last = log_likelihood
        raise linalg.LinAlgError("The shape keeps moving.")

    def _coefficients(
        self, design: Design, y: Array, effort: Array, start: Array, shape: Shape, separated: bool
    ) -> tuple[Array, bool]:
        """The best coefficients at this shape, and whether they are separated.

        Newton's method is used, since scoring can cycle on a long tail.
        """
        cell = design.cells.cell_of_set
        typical = np.array([y.mean()])
        unit = float((typical**2 / self.variance(typical, shape))[0])  # takes out the unit of the catch

        def slopes_at(eta: Array) -> tuple[Array, Array]:
            first, second = self.slopes(y, effort * self.mean(eta)[cell], shape)
            return np.bincount(cell, first) / unit, np.bincount(cell, second) / unit

        def deviance_at(eta: Array) -> float:
            return self.deviance(y, effort * self.mean(eta)[cell], shape) / unit

        if not separated:
            beta, converged = newton(design, start, slopes_at, deviance_at)
            if converged:
                return beta, False
        beta, converged = newton(design, start, slopes_at, deviance_at, design.light_penalty())
        if not converged or y.all():  # only zeros can be separated from the rest
            raise linalg.LinAlgError("The coefficients keep moving.")
        return beta, True


def _effort(sets: Cells) -> Array:
    return np.ones(len(sets)) if sets.offset is None else np.exp(sets.offset)


def _failed(design: Design) -> Solution:
    return Solution(np.zeros(design.rank), np.nan, np.nan, design.rank, Obstacle.NOT_CONVERGED)


def _maximize(function: Callable[[float], float], low: float, high: float) -> tuple[Shape, float]:
    """Maximize over a positive number, between bounds on its logarithm."""
    from scipy import optimize  # slow to import

    best = optimize.minimize_scalar(
        lambda x: -function(np.exp(x)), bounds=(low, high), options={"xatol": 1e-7}
    )
    return (float(np.exp(best.x)),), -float(best.fun)


class Gamma(LogLink):
    """Variance scale x mu^2. The shape is the maximum-likelihood scale."""

    name = "gamma"
    has_pearson_scale = True
    fitted_name, curve_name = "CPUE", "Mean positive CPUE"
    first_shape = (1.0,)

    def response(self, catch: Array, effort: Array) -> tuple[Array, None]:
        return catch / effort, None

    def variance(self, mu: Array, shape: Shape) -> Array:
        return mu**2

    def slopes(self, y: Array, mu: Array, shape: Shape) -> tuple[Array, Array]:
        ratio = y / mu
        return ratio - 1, ratio

    def deviance(self, y: Array, mu: Array, shape: Shape) -> float:
        deviance = float(2 * (y / mu - 1 - np.log(y / mu)).sum())
        return deviance if deviance > 1e-14 * len(y) else 0.0

    def best_shape(self, y: Array, mu: Array, start: Shape) -> tuple[Shape, float]:
        half, logs = self.deviance(y, mu, start) / 2, np.log(y).sum()

        def log_likelihood(scale: float) -> float:
            k = 1 / scale
            return float(len(y) * (k * np.log(k) - k - special.gammaln(k)) - k * half - logs)

        return _maximize(log_likelihood, -12, 6)

    def steps(self, y: Array, mu: Array, n: Array, scale: Array, shape: Shape) -> tuple[Array, Array]:
        below = special.gammainc(1 / shape[0], y / (mu * shape[0]))
        return below, below


class NegativeBinomial(LogLink):
    """Variance mu + dispersion x mu^2. R's theta is 1 / dispersion."""

    name = "negative binomial"
    has_pearson_scale = False
    shape_name = "dispersion"
    first_shape = (1.0,)

    @staticmethod
    def suits(catch: Array) -> bool:
        return bool((catch == np.rint(catch)).all())

    def response(self, catch: Array, effort: Array) -> tuple[Array, Array | None]:
        if (fractional := catch != np.rint(catch)).any():
            raise DataError(
                f"The negative binomial model needs counts, but {fractional.sum():,} catches are not whole "
                f"numbers, such as {catch[fractional][0]:g}. Use the Tweedie or a delta model for weights."
            )
        return super().response(catch, effort)

    def variance(self, mu: Array, shape: Shape) -> Array:
        return mu + shape[0] * mu**2

    def slopes(self, y: Array, mu: Array, shape: Shape) -> tuple[Array, Array]:
        excess = 1 + shape[0] * mu
        return (y - mu) / excess, mu * (1 + shape[0] * y) / excess**2

    def deviance(self, y: Array, mu: Array, shape: Shape) -> float:
        k = 1 / shape[0]
        return float(2 * (special.xlogy(y, y / mu) - (y + k) * np.log((y + k) / (mu + k))).sum())

    def best_shape(self, y: Array, mu: Array, start: Shape) -> tuple[Shape, float]:
        counts, times = np.unique(y, return_counts=True)
        constant, total = y @ np.log(mu) - times @ special.gammaln(counts + 1), y.sum()

        def log_likelihood(dispersion: float) -> float:
            k = 1 / dispersion
            ways = times @ (special.gammaln(counts + k) - special.gammaln(k))
            return float(constant + ways - total * np.log(k) - (y + k) @ np.log(1 + dispersion * mu))

        return _maximize(log_likelihood, -9, 9)

    def steps(self, y: Array, mu: Array, n: Array, scale: Array, shape: Shape) -> tuple[Array, Array]:
        k, chance = 1 / shape[0], 1 / (1 + shape[0] * mu)
        return np.where(y > 0, special.betainc(k, np.maximum(y, 1), chance), 0), special.betainc(
            k, y + 1, chance
        )
