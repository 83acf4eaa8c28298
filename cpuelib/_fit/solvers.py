"""Maximum likelihood on cells: least squares, and Newton's method for the other families."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.special import expit, log_expit, logit

from cpuelib._fit.design import Design
from cpuelib._fit.obstacles import Obstacle
from cpuelib._fit.variables import Array

_MOST_STEPS = 200
_SAFE_STEP = 1.0  # a step that moves no linear predictor further always lowers the deviance


@dataclass(frozen=True)
class Solution:
    """A maximum-likelihood fit with fixed terms only."""

    beta: Array
    deviance: float
    log_likelihood: float
    n_parameters: int
    problem: Obstacle | None = None
    separated: bool = False  # some coefficients are infinite, and a light penalty stands in for their limit
    # Filled by the families that have no REML fit:
    cov: Array | None = None
    scale: float = 1.0
    shape: tuple[float, ...] = ()

    @property
    def aic(self) -> float:
        return 2 * self.n_parameters - 2 * self.log_likelihood


def least_squares(design: Design) -> Solution:
    cells = design.cells
    n = cells.count.sum()
    beta = solve(design.cross, design.X.T @ (cells.count * cells.mean))
    rss = float(cells.within.sum() + cells.count @ (cells.mean - design.X @ beta) ** 2)
    if rss <= 1e-20 * n * max(1.0, float(np.abs(cells.mean).max())) ** 2:
        return Solution(beta, 0.0, np.nan, design.rank + 1)
    return Solution(beta, rss, -n / 2 * (np.log(2 * np.pi * rss / n) + 1), design.rank + 1)


def logistic(design: Design) -> Solution:
    X, count = design.X, design.cells.count
    events = count * design.cells.mean

    def deviance_at(eta: Array) -> float:
        return float(-2 * (count @ log_expit(eta) - (count - events) @ eta))

    def slopes_at(eta: Array) -> tuple[Array, Array]:
        mu = expit(eta)
        return events - count * mu, count * mu * (1 - mu)

    start = np.zeros(design.rank)
    start[0] = logit(events.sum() / count.sum())
    beta, converged = newton(design, start, slopes_at, deviance_at)
    separated = not converged
    if separated:
        beta, converged = newton(design, start, slopes_at, deviance_at, design.light_penalty())
    deviance = deviance_at(X @ beta)
    problem = None if converged else Obstacle.NOT_CONVERGED
    return Solution(beta, deviance, -deviance / 2, design.rank, problem, separated)


def newton(
    design: Design,
    beta: Array,
    slopes_at: Callable[[Array], tuple[Array, Array]],
    deviance_at: Callable[[Array], float],
    penalty: Array | None = None,
) -> tuple[Array, bool]:
    """Newton's method. Return the coefficients, and whether they settled.

    `slopes_at` gives the first derivative of each cell's log-likelihood, and minus the second. Under
    separation the deviance settles while some predictors keep growing by about 1 a step. Programs that
    watch the deviance alone call that convergence; here it is the sign that a penalty is needed.
    """
    X = design.X

    def loss(beta: Array, eta: Array) -> float:
        return deviance_at(eta) + (0.0 if penalty is None else beta @ penalty @ beta)

    eta = X @ beta
    for _ in range(_MOST_STEPS):
        first, second = slopes_at(eta)
        score, information = X.T @ first, design.gram(second)
        if penalty is not None:
            score, information = score - penalty @ beta, information + penalty
        try:
            step = solve(information, score)
        except linalg.LinAlgError:
            break
        change = X @ step
        largest, gain = np.abs(change).max(), step @ score
        if not np.isfinite(largest) or (penalty is None and largest > 0.5 and gain < 1e-7):
            break
        if largest < 1e-5 or (penalty is not None and gain < 1e-14):
            return beta + step, True  # the error left is of the order of this step's square
        size = 1.0
        if largest > _SAFE_STEP:
            before = loss(beta, eta)
            for size in 0.5 ** np.arange(60):
                if loss(beta + size * step, eta + size * change) <= before + 1e-9 * (1 + abs(before)):
                    break
        beta, eta = beta + size * step, eta + size * change
    return beta, False


def solve(matrix: Array, vector: Array) -> Array:
    """Solve a positive definite system, or raise LinAlgError."""
    _, solution, failed = linalg.lapack.dposv(matrix, vector)
    if failed:
        raise linalg.LinAlgError("The matrix is not positive definite.")
    return solution
