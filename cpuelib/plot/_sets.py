"""Figures of the data, before any model."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cpuelib._arguments import checked
from cpuelib._read.names import find_name
from cpuelib._sets.columns import provenance_of
from cpuelib.plot._style import BLUE, PALETTE, RED, axes, level_axis, literal


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    return table.iloc[:, find_name(name, list(table.columns))]


@checked
def nominal(sets: pd.DataFrame, cpue: str = "cpue", by: str = "year", *, ax: Axes | None = None) -> Axes:
    """The mean of the column `cpue` at each level of `by`, plus and minus one standard error."""
    groups = _column(sets, cpue).groupby(_column(sets, by), observed=True)
    mean, ax = groups.mean(), axes(ax, provenance_of(sets))
    ax.errorbar(range(len(mean)), mean, groups.sem(), fmt="s", color=RED, markersize=5, capsize=3)
    level_axis(ax, mean.index, by)
    ax.set(ylabel="Nominal CPUE ± 1 SE", ylim=(0, None), xlim=(-0.6, len(mean) - 0.4))
    return ax


@checked
def lengths(
    fish: pd.DataFrame,
    length: str,
    by: str | None = None,
    *,
    width: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Length frequencies in bins of `width`, side by side for each level of `by`, such as sex."""
    import seaborn as sns  # slow to import, and the report does without it

    values, ax = _column(fish, length), axes(ax, provenance_of(fish))
    span = (
        (np.floor(values.min() / width) * width, (np.floor(values.max() / width) + 1) * width)
        if width
        else None
    )
    if by is None:
        sns.histplot(x=values, binwidth=width, binrange=span, color=BLUE, ax=ax)
    else:
        hue = _column(fish, by).map(literal, na_action="ignore").rename(literal(by))
        palette = sns.color_palette(PALETTE, hue.nunique())
        sns.histplot(
            x=values,
            hue=hue,
            binwidth=width,
            binrange=span,
            palette=palette,
            multiple="dodge",
            shrink=0.85,
            ax=ax,
        )
    ax.set(xlabel=literal(length), ylabel="Number of fish")
    return ax
