"""Figures of what moved the index."""

from collections.abc import Sequence
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cpuelib._analysis import influence as tables
from cpuelib._analysis import stages
from cpuelib._analysis.fit_tables import Fit, final_fit
from cpuelib._analysis.survey import Result
from cpuelib._arguments import checked
from cpuelib._fit.terms import TermLike
from cpuelib.plot._style import BLUE, GREY, MARKERS, PALETTE, RED, SIZE, axes, level_axis, literal
from cpuelib.plot._trends import year_positions

_MOST_LEVELS_IN_ORDER = 15
_LEAST_RANGE = [(0.9, 0.9), (1.1, 1.1)]  # so that a trifling influence is not magnified to fill the axes


@checked
def steps(result: Result, order: Sequence[TermLike] | None = None, *, ax: Axes | None = None) -> Axes:
    """A line for each step of :func:`cpuelib.step_indices`, from the nominal index to the final one.

    Examples
    --------
    >>> plot.steps(result)  # doctest: +SKIP
    """
    table = stages.step_indices(result, order)
    ax = axes(ax, result.survey.provenance)
    lines = yearly_lines(ax, table, PALETTE[2:])
    lines[0].set(color=RED, linestyle="--")
    lines[-1].set(color=BLUE, linestyle="-", linewidth=2.5)
    _legend(ax, "Step")
    ax.set(ylim=(0, None), ylabel="Index / its mean")
    return ax


@checked
def influence(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Each term's :func:`cpuelib.influence` by year. Above 1, the year's sets were placed to catch more.

    Examples
    --------
    >>> plot.influence(result.positive.fit)  # doctest: +SKIP
    """
    ax, table = axes(ax, fit.provenance), tables.influence(fit)
    ax.axhline(1, color=GREY, linewidth=0.8)
    ax.set_ylabel(multiplies(fit, "Influence"))
    if table.empty:
        ax.text(0.5, 0.7, "No term beside year", ha="center", transform=ax.transAxes)
        ax.set_xticks([])
    else:
        ax.update_datalim(_LEAST_RANGE, updatex=False)
        yearly_lines(ax, table, PALETTE)
        _legend(ax, "Term")
    return ax


@checked
def retrospective(
    result: Result, peels: int | None = None, *, reselect: bool = False, ax: Axes | None = None
) -> Axes:
    """A line for each peel of :func:`cpuelib.retrospective`, with a marker on its last year.

    Examples
    --------
    >>> plot.retrospective(result, peels=4)  # doctest: +SKIP
    """
    table = stages.retrospective(result, peels, reselect=reselect)
    ax = axes(ax, result.survey.provenance)
    for line, last in zip(yearly_lines(ax, table, ["black", *PALETTE]), table.columns, strict=True):
        line.set(markevery=list(table.index == last), markersize=7)
    _legend(ax, "Last year")
    ax.set(ylim=(0, None), ylabel="Index / its mean in the shared years")
    return ax


@checked
def cdi(fit: Fit, column: str) -> Figure:
    """The coefficient-distribution-influence plot of a factor or covariate (Bentley et al. 2012).

    Above, each level's effect against that of the average set, with two standard errors either side.
    Below, bubbles whose areas are the level's share of each year's sets. Right, the influence that
    the two produce. A covariate is cut into ten classes, and over 15 levels are sorted by effect.
    If `column` is in an interaction, effect and influence include the columns it interacts with.

    Examples
    --------
    >>> plot.cdi(result.positive.fit, "area")  # doctest: +SKIP
    """
    effects, shares, by_year = tables.by_level(final_fit(fit), column)
    if len(effects) > _MOST_LEVELS_IN_ORDER:
        effects = effects.sort_values("effect")
        shares = shares[effects.index]
    x, y = np.arange(len(effects)), np.arange(len(shares))
    height = float(np.clip(0.27 * len(y), 2.5, 6))
    figure = plt.figure(figsize=(SIZE[0], height + 2.4), layout="constrained")
    grid = figure.add_gridspec(2, 2, width_ratios=[5, 2], height_ratios=[1.7, height])
    middle = axes(figure.add_subplot(grid[1, 0]), None)
    top = axes(figure.add_subplot(grid[0, 0], sharex=middle), fit.provenance)
    right = axes(figure.add_subplot(grid[1, 1], sharey=middle), None)

    top.axhline(1, color=GREY, linewidth=0.8)
    top.plot(x, np.exp(effects.effect), "o", color=BLUE, markersize=5)
    top.vlines(x, *(np.exp(effects.effect + sign * 2 * effects.se) for sign in (-1, 1)), color=BLUE)
    top.set_ylabel(multiplies(fit, "Effect"))
    top.tick_params(labelbottom=False)

    widest = max(5.0, 72 * min(4.2 / len(x), height / len(y)))  # in points
    area = widest**2 * shares.to_numpy() / shares.max().max()
    middle.scatter(*np.meshgrid(x, y), s=area, color=BLUE, alpha=0.6, linewidth=0)
    middle.set(xlim=(-0.6, len(x) - 0.4), ylim=(-0.8, len(y) - 0.2), ylabel="Year")
    level_axis(middle, effects.index, column)
    every = 1 + len(y) // 32
    middle.set_yticks(y[::every], [literal(year) for year in shares.index[::every]])

    right.axvline(1, color=GREY, linewidth=0.8)
    right.update_datalim(_LEAST_RANGE, updatey=False)
    right.plot(by_year, y, "o-", color=BLUE, markersize=5)
    right.set_xlabel(multiplies(fit, "Influence"))
    right.tick_params(labelleft=False)
    return figure


def multiplies(fit: Fit, what: str) -> str:
    return f"{what} on {'the odds' if fit.part == 'presence' else 'CPUE'}"


def yearly_lines(ax: Axes, table: pd.DataFrame, colors: Sequence[str]) -> list[Line2D]:
    x = year_positions(ax, table.index)
    lines: list[Line2D] = []
    for name, color, marker in zip(table, cycle(colors), cycle(MARKERS), strict=False):
        style = "-" if len(lines) < len(colors) else ":"
        label = literal(name) + ("" if table[name].notna().any() else " (no estimate)")
        lines += ax.plot(x, table[name], style, marker=marker, color=color, markersize=4, label=label)
    return lines


def _legend(ax: Axes, title: str) -> None:
    ax.legend(title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
