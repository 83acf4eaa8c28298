"""The Tweedie family: a Poisson number of gamma amounts, so a catch is zero or any positive weight."""

import numpy as np
from scipy import linalg, special

from cpuelib._fit.log_link import LogLink, Shape
from cpuelib._fit.variables import Array


class Tweedie(LogLink):
    """Variance scale x mu^power. The shape is the power and the maximum-likelihood scale."""

    name = "Tweedie"
    has_pearson_scale = True
    shape_name = "power"

    def __init__(self, power: float | None = None) -> None:
        # On whole numbers the likelihood grows without bound as the power nears 1.
        self._powers = (1.05, 1.95) if power is None else (power, power)
        self.first_shape = (power or 1.5,)

    @property
    def n_shapes(self) -> int:
        """The scale, and the power unless it is held."""
        return len(set(self._powers))

    def variance(self, mu: Array, shape: Shape) -> Array:
        return mu ** shape[0]

    def slopes(self, y: Array, mu: Array, shape: Shape) -> tuple[Array, Array]:
        power = shape[0]
        weight = mu ** (1 - power)
        return (y - mu) * weight, ((2 - power) * mu + (power - 1) * y) * weight

    def deviance(self, y: Array, mu: Array, shape: Shape) -> float:
        power = shape[0]
        saturated = (y ** (2 - power)).sum() / ((1 - power) * (2 - power))
        return float(2 * (saturated - _kernel(y, mu, power)))

    def best_shape(self, y: Array, mu: Array, start: Shape) -> tuple[Shape, float]:
        from scipy import optimize  # slow to import

        unit, power = y.mean(), start[0]  # in units of the mean catch, the scale hardly depends on the power
        scale = start[1] if len(start) > 1 else np.mean((y - mu) ** 2 / mu**power)
        y, mu = y / unit, mu / unit
        logs, times = np.unique(np.log(y[y > 0]), return_counts=True)

        def loss(x: Array) -> float:
            series = _log_series(logs, x[0], x[1])
            return -float(_kernel(y, mu, x[0]) / np.exp(x[1]) + times @ (series - logs)) / len(y)

        first = [power, np.log(scale / unit ** (2 - power))]
        options = {"ftol": 1e-14, "gtol": 1e-6}
        best = optimize.minimize(loss, first, bounds=[self._powers, (-7, 9)], options=options)
        power, scale = best.x[0], np.exp(best.x[1]) * unit ** (2 - best.x[0])
        return (float(power), float(scale)), float(-best.fun * len(y) - times.sum() * np.log(unit))

    def steps(self, y: Array, mu: Array, n: Array, scale: Array, shape: Shape) -> tuple[Array, Array]:
        from scipy import stats  # it takes half a second to import

        power, phi = shape  # a Poisson number of gamma amounts
        rate, size = mu ** (2 - power) / (phi * (2 - power)), phi * (power - 1) * mu ** (power - 1)
        below = np.exp(-rate)
        for k in range(1, int(stats.poisson.isf(1e-12, rate.max())) + 2):
            below += stats.poisson.pmf(k, rate) * special.gammainc(k * (2 - power) / (power - 1), y / size)
        return np.where(y > 0, below, 0.0), below


def _kernel(y: Array, mu: Array, power: float) -> float:
    """The part of the Tweedie log-likelihood that depends on mu, at a scale of 1."""
    return float(mu ** (1 - power) @ (y / (1 - power) - mu / (2 - power)))


def _log_series(logs: Array, power: float, log_scale: float) -> Array:
    """The log of the series in the Tweedie density, at the rising logs of the positive catches.

    It is slow to sum and very smooth, so for many different catches it is interpolated from a grid.
    """
    from scipy import interpolate  # slow to import

    a, step = (2 - power) / (power - 1), 0.1
    z = a * (logs - np.log(power - 1)) - np.log(2 - power) - (1 + a) * log_scale
    if not np.isfinite(z).all():
        raise linalg.LinAlgError("The Tweedie's scale is not finite.")
    grid = step * np.arange(np.floor(z[0] / step) - 5, np.ceil(z[-1] / step) + 6)
    if len(grid) < len(z) and np.isfinite(values := special.log_wright_bessel(a, 0, np.exp(grid))).all():
        return np.asarray(interpolate.make_interp_spline(grid, values)(z))
    values = np.asarray(special.log_wright_bessel(a, 0, np.exp(z)))
    for i in np.flatnonzero(~np.isfinite(values)):  # near a power of 1, exp(z) is out of range
        values[i] = _sum_near_peak(a, z[i])
    return values


def _sum_near_peak(a: float, z: float) -> float:
    """The same series, summed over the terms around its largest."""
    peak = np.exp((z - a * np.log(a)) / (1 + a))
    reach = 10 * np.sqrt(peak / (1 + a)) + 10
    if not np.isfinite(peak) or reach > 1e6:
        raise linalg.LinAlgError("The Tweedie's series cannot be summed.")
    j = np.arange(max(1, np.floor(peak - reach)), peak + reach)
    return float(special.logsumexp(j * z - special.gammaln(j + 1) - special.gammaln(j * a)))
