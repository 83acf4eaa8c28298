"""Error distributions: what each models, how it is fitted, and its variance and distribution function."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from cpuelib._fit.collapse import Cells
from cpuelib._fit.design import Design
from cpuelib._fit.solvers import Solution, least_squares, logistic
from cpuelib._fit.variables import Array


class Family(ABC):
    """All that the rest of the library knows of a distribution. Nothing else tests for one by name."""

    name: str
    has_reml = True  # it is fitted by REML even with no random term, and has the SAS conventions
    models_logs = False  # its response is ln CPUE, so its means need Lo's correction
    shape_name: str | None = None
    # What tables and figures call its AIC, its fitted values, and a curve at the standard set:
    criterion, fitted_name, curve_name = "AIC", "catch", "Mean CPUE"

    @property
    @abstractmethod
    def has_pearson_scale(self) -> bool:
        """Whether the Pearson residuals estimate a scale that multiplies the variance function."""

    @property
    def default_test(self) -> str:
        return "F" if self.has_pearson_scale or self.models_logs else "chi-square"

    @staticmethod
    def suits(catch: Array) -> bool:
        return True

    def holding(self, shape: tuple[float, ...] | None) -> "Family":
        """This family with its shape held, at the one given or at a first guess. Most have no shape."""
        return self

    def score(self, y: Array, mu: Array, shape: tuple[float, ...]) -> Array:
        """The slope of each set's log-likelihood in its linear predictor, at a scale of 1."""
        return y - mu

    @abstractmethod
    def response(self, catch: Array, effort: Array) -> tuple[Array, Array | None]:
        """The response and its offset."""

    @abstractmethod
    def solve(self, design: Design, sets: Cells) -> Solution:
        """Fit by maximum likelihood."""

    def at_shape(self, design: Design, sets: Cells, best: Solution, shape: tuple[float, ...]) -> Solution:
        """The `best` fit, with the deviance and scale that its terms have when the shape is held."""
        return best

    @abstractmethod
    def mean(self, eta: Array) -> Array:
        """The inverse link."""

    @abstractmethod
    def link(self, mu: Array) -> Array: ...

    @abstractmethod
    def variance(self, mu: Array, shape: tuple[float, ...]) -> Array:
        """The variance of one set, at a scale of 1."""

    @abstractmethod
    def steps(
        self, y: Array, mu: Array, n: Array, scale: Array, shape: tuple[float, ...]
    ) -> tuple[Array, Array]:
        """P(Y < y) and P(Y <= y), for the mean y of n sets."""


class Binomial(Family):
    name = "binomial"
    has_pearson_scale = False
    criterion, fitted_name, curve_name = "pseudo-likelihood AIC", "probability", "Chance of a catch"

    def response(self, catch: Array, effort: Array) -> tuple[Array, None]:
        return (catch > 0).astype(float), None

    def solve(self, design: Design, sets: Cells) -> Solution:
        return logistic(design)

    def mean(self, eta: Array) -> Array:
        return special.expit(eta)

    def link(self, mu: Array) -> Array:
        return special.logit(mu)

    def variance(self, mu: Array, shape: tuple[float, ...]) -> Array:
        return mu * (1 - mu)

    def steps(
        self, y: Array, mu: Array, n: Array, scale: Array, shape: tuple[float, ...]
    ) -> tuple[Array, Array]:
        events, trials = np.rint(y * n), n.astype(int)
        below = np.where(events > 0, special.bdtr(np.maximum(events - 1, 0), trials, mu), 0.0)
        return below, special.bdtr(events, trials, mu)


class Lognormal(Family):
    name = "lognormal"
    has_pearson_scale = False  # its variance is in its likelihood
    models_logs = True
    criterion, fitted_name, curve_name = "REML AIC", "ln CPUE", "Median positive CPUE"

    def response(self, catch: Array, effort: Array) -> tuple[Array, None]:
        return np.log(catch / effort), None

    def solve(self, design: Design, sets: Cells) -> Solution:
        return least_squares(design)

    def mean(self, eta: Array) -> Array:
        return eta

    def link(self, mu: Array) -> Array:
        return mu

    def variance(self, mu: Array, shape: tuple[float, ...]) -> Array:
        return np.ones(len(mu))

    def steps(
        self, y: Array, mu: Array, n: Array, scale: Array, shape: tuple[float, ...]
    ) -> tuple[Array, Array]:
        below = special.ndtr((y - mu) / np.sqrt(scale))
        return below, below
