"""Figures of a fit's residuals."""

from collections.abc import Callable
from typing import Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from scipy import special

from cpuelib._analysis.fit_tables import Fit, final_fit
from cpuelib._arguments import checked
from cpuelib._fit.families import Family
from cpuelib._fit.log_link import LogLink
from cpuelib.errors import ModelError, check_choice
from cpuelib.plot._style import BLUE, GREY, RED, SIZE, axes, level_axis, stamp

Kind = Literal["pearson", "quantile"]
_MOST_POINTS = 20_000  # a cloud of more is drawn from a seeded sample


def _family(fit: Fit) -> Family:
    return final_fit(fit).sample.family


def _values(fit: Fit, kind: Kind) -> tuple[pd.DataFrame, str]:
    check_choice("kind", kind, ("pearson", "quantile"))
    is_plain = kind == "pearson" and _family(fit).models_logs
    label = "Residual of ln CPUE" if is_plain else f"{kind.title()} residual"
    table = fit.residuals()
    return table.assign(residual=table[kind]), label


def _scatter(ax: Axes, x: np.ndarray, y: np.ndarray) -> None:
    shown = np.random.default_rng(0).permutation(len(x))[:_MOST_POINTS]
    alpha = float(np.clip(10 / np.sqrt(len(shown)), 0.15, 0.8))
    ax.scatter(x[shown], y[shown], s=14, color=BLUE, alpha=alpha, linewidth=0, rasterized=True)


@checked
def residuals(fit: Fit, by: str | None = None, *, kind: Kind = "pearson", ax: Axes | None = None) -> Axes:
    """Residuals by year, or `by` another column. A cross marks each level's median and quartiles."""
    data, by = fit.data, by or final_fit(fit).year
    if by not in data:
        raise ModelError(f"The {fit.part} fit has no column {by!r}. It has {list(data.columns)}.")
    ax, column = axes(ax, fit.provenance), data[by]
    table, label = _values(fit, kind)
    y = table.residual[column.notna()].to_numpy()
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, levels = pd.factorize(column.dropna(), sort=True)
        jitter = np.random.default_rng(1).uniform(-0.2, 0.2, len(codes))  # seed 0 randomized the residuals
        _scatter(ax, codes + jitter, y)
        at = np.arange(len(levels))
        lower, median, upper = (
            pd.Series(y).groupby(codes).quantile(np.array([0.25, 0.5, 0.75])).unstack().T.values
        )
        ax.hlines(median, at - 0.35, at + 0.35, color=RED, linewidth=2)
        ax.vlines(at, lower, upper, color=RED, linewidth=2)
        level_axis(ax, levels, by)
    else:
        _scatter(ax, column.dropna().to_numpy(), y)
        ax.set_xlabel(by, parse_math=False)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set_ylabel(label)
    return ax


@checked
def residuals_fitted(
    fit: Fit, *, kind: Kind = "pearson", absolute: bool = False, ax: Axes | None = None
) -> Axes:
    """Residuals against fitted values. Their `absolute` size shows whether the spread changes."""
    ax = axes(ax, fit.provenance)
    table, label = _values(fit, kind)
    _scatter(ax, table.fitted.to_numpy(), (table.residual.abs() if absolute else table.residual).to_numpy())
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel=f"Fitted {_family(fit).fitted_name}", ylabel=f"|{label}|" if absolute else label)
    if isinstance(_family(fit), LogLink):
        ax.set_xscale("log")
        if table.fitted.max() < 100 * table.fitted.min():
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
    return ax


@checked
def qq(fit: Fit, *, kind: Kind = "pearson", ax: Axes | None = None) -> Axes:
    """Sorted residuals against normal quantiles. The line is what normal residuals would follow."""
    ax = axes(ax, fit.provenance)
    table, label = _values(fit, kind)
    y = np.sort(table.residual.to_numpy())
    x = special.ndtri((np.arange(len(y)) + 0.5) / len(y))
    shown = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], _MOST_POINTS)).clip(max=len(x) - 1))
    ax.scatter(x[shown], y[shown], s=14, color=BLUE, linewidth=0, rasterized=True)
    centre, spread = (0.0, 1.0) if kind == "quantile" else (y.mean(), y.std())
    ax.plot(x[[0, -1]], centre + spread * x[[0, -1]], color=RED, linewidth=1.2)
    ax.set(xlabel="Normal quantile", ylabel=label)
    return ax


@checked
def histogram(fit: Fit, *, kind: Kind | Literal["observed"] = "pearson", ax: Axes | None = None) -> Axes:
    """The distribution of the residuals or, with ``kind="observed"``, of the response itself."""
    if kind == "observed":
        values, label = fit.residuals().observed, "ln CPUE" if _family(fit).models_logs else "Observed value"
    else:
        table, label = _values(fit, kind)
        values = table.residual
    ax = axes(ax, fit.provenance)
    ax.hist(values, int(np.clip(np.sqrt(len(values)), 8, 40)), color=BLUE, alpha=0.75, edgecolor="white")
    ax.set(xlabel=label, ylabel="Count")
    return ax


@checked
def diagnostics(fit: Fit, *, kind: Kind = "pearson") -> Figure:
    """A new figure: residuals by year and against fitted values, their histogram and their QQ plot."""
    figure, panels = plt.subplots(2, 2, figsize=(SIZE[0], 5.2), layout="constrained")
    draws: list[Callable[..., Axes]] = [residuals, residuals_fitted, histogram, qq]
    for draw, ax in zip(draws, panels.flat, strict=True):
        draw(fit, kind=kind, ax=ax).set_title("", loc="right")
    panels[0, 0].set_title(f"{fit.part.capitalize()} part ({fit.family})", loc="left")
    stamp(panels[0, 1], fit.provenance)
    return figure
