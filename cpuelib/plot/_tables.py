"""Figures of the report's tables."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuelib._analysis.fit_tables import Fit
from cpuelib.plot._influence import influence, multiplies, yearly_lines
from cpuelib.plot._style import BLUE, GREY, PALETTE, axes, level_axis, literal
from cpuelib.plot._trends import year_positions

_MOST_LINES, _MOST_ROWS = len(PALETTE), 14


def _legend_below(ax: Axes) -> None:
    """The figure grows to make room."""
    labels = ax.get_legend_handles_labels()[1]
    if labels and isinstance(ax.figure, Figure):
        columns = max(1, 46 // (7 + max(map(len, labels))))
        ax.figure.set_figheight(ax.figure.get_figheight() + 0.2 * np.ceil(len(labels) / columns))
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.45, -0.24), ncols=columns, fontsize=9.5, columnspacing=1
        )


def influence_lines(fit: Fit, ax: Axes) -> Axes:
    _legend_below(influence(fit, ax=ax))
    return ax


def lines(table: pd.DataFrame, label: str, provenance: str | None, ax: Axes) -> Axes:
    yearly_lines(axes(ax, provenance), table, PALETTE)
    _legend_below(ax)
    ax.set(ylim=(0, None), ylabel=label)
    return ax


def bubbles(counts: pd.DataFrame, factor: str, provenance: str | None, ax: Axes) -> Axes:
    """The sets of each year at each of the factor's busiest levels."""
    level, levels = pd.factorize(counts.level)
    year, years = pd.factorize(counts.year)
    busiest = np.sort(np.argsort(-np.bincount(level, counts.n))[:_MOST_ROWS])
    shown = np.isin(level, busiest)
    x = year_positions(axes(ax, provenance), pd.Index(years.tolist()))
    widest = min(190 / len(years), 150 / len(busiest), 22)  # in points
    area = widest**2 * counts.n[shown].astype(float) / counts.n.max()
    ax.scatter(
        x[year[shown]], np.searchsorted(busiest, level[shown]), area, color=BLUE, alpha=0.6, linewidth=0
    )
    ax.set_yticks(range(len(busiest)), [literal(name)[:14] for name in levels[busiest]])
    ax.set(ylabel=literal(factor), ylim=(-0.6, len(busiest) - 0.4))
    return ax


def effects(rows: pd.DataFrame, fit: Fit, ax: Axes) -> Axes:
    axes(ax, fit.provenance).axhline(1, color=GREY, linewidth=0.8)
    x, margin = np.arange(len(rows)), np.exp(2 * rows.se)
    ax.plot(x, rows.effect, "o", color=BLUE, markersize=5)
    ax.vlines(x, rows.effect / margin, rows.effect * margin, color=BLUE)
    level_axis(ax, rows.level, rows.term.iloc[0])
    ax.set(ylabel=multiplies(fit, "Effect"), ylim=(0, None), xlim=(-0.6, len(x) - 0.4))
    return ax


def random_effects(rows: pd.DataFrame, fit: Fit, ax: Axes) -> Axes:
    """Each level stands at its own mean year, so that a fleet that improves shows as a slope."""
    axes(ax, fit.provenance).axhline(1, color=GREY, linewidth=0.8)
    ax.scatter(rows.mean_year, rows.effect, 60 * rows.n / rows.n.max(), color=BLUE, alpha=0.6, linewidth=0)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5, integer=True)
    ax.set(xlabel=literal(f"Mean year of each {rows.term.iloc[0]}"), ylabel=multiplies(fit, "Effect"))
    return ax


def within(fit: Fit, year: str, factor: str, ax: Axes) -> Axes:
    """Each year's mean quantile residual, at each of the factor's busiest levels."""
    data, residual = fit.data.reset_index(drop=True), fit.residuals()["quantile"].reset_index(drop=True)
    means = residual.groupby([data[year], data[factor]], observed=True).mean().unstack()
    means = means.loc[:, means.columns.isin(data[factor].value_counts().index[:_MOST_LINES])]
    axes(ax, fit.provenance).axhline(0, color=GREY, linewidth=0.8)
    yearly_lines(ax, means.set_axis(pd.Index(means.index.tolist())), PALETTE)
    _legend_below(ax)
    ax.set_ylabel("Mean quantile residual")
    return ax
