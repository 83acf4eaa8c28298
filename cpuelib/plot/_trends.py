"""Figures of the yearly index."""

from collections.abc import Mapping
from itertools import cycle
from typing import Literal

import pandas as pd
from matplotlib.axes import Axes

from cpuelib._analysis.survey import Result
from cpuelib._arguments import checked
from cpuelib.errors import check_choice
from cpuelib.plot._style import BLUE, MARKERS, PALETTE, RED, axes, level_axis, literal, year_axis


@checked
def index(
    result: Result,
    *,
    scale: Literal["mean", "max"] | None = "mean",
    compare: Mapping[str, pd.Series] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The standardized index with its limits, beside the nominal series.

    Parameters
    ----------
    scale : {"mean", "max"} or None
        Divide each series by its own mean or maximum, or leave it in CPUE units. A series that lacks some
        of the years is matched to the index over the years that they share.
    compare : dict of Series, optional
        Other series to draw, each indexed by year, under their labels.

    Examples
    --------
    >>> plot.index(result, compare={"Truth": truth})  # doctest: +SKIP
    """
    check_choice("scale", scale, ("mean", "max", None))

    def unit(series: pd.Series) -> float:
        return float(series.agg(scale)) if scale else 1.0

    ax = axes(ax, result.survey.provenance)
    table = result.index.set_index("year")
    x, size = year_positions(ax, table.index), unit(table["index"])
    (line,) = ax.plot(x, table["index"] / size, "o-", color=BLUE, markersize=5, zorder=3)
    band = ax.fill_between(x, table.lcl / size, table.ucl / size, color=BLUE, alpha=0.15, linewidth=0)
    ax.vlines(x, table.lcl / size, table.ucl / size, color=BLUE, alpha=0.3, linewidth=1)
    # Its open squares show around the index's dots, even where the two series are the same.
    nominal = table.nominal / unit(table.nominal)
    ax.plot(x, nominal, "s--", color=RED, markersize=7, fillstyle="none", linewidth=1.2, label="Nominal")
    looks = zip(cycle(["black", *PALETTE[2:]]), cycle(MARKERS[2:]))
    for (label, series), (color, marker) in zip((compare or {}).items(), looks, strict=False):
        values = series.reindex(table.index)
        shared = values.notna() & table["index"].notna()
        ax.plot(
            x,
            values / unit(values[shared]) * unit(table["index"][shared] / size),
            ":",
            marker=marker,
            color=color,
            fillstyle="none",
            zorder=4,
            label=literal(label),
        )
    handles, labels = ax.get_legend_handles_labels()
    _legend(ax, [(band, line), *handles], ["Standardized, with limits", *labels])
    ax.set_ylabel({"mean": "Index / its mean", "max": "Index / its maximum", None: "CPUE"}[scale])
    return ax


@checked
def proportion_positive(result: Result, *, ax: Axes | None = None) -> Axes:
    """The share of each year's sets that caught something, beside the presence model's least-squares mean."""
    ax = axes(ax, result.survey.provenance)
    table = result.index
    x = year_positions(ax, pd.Index(table.year))
    if "presence" in result.parts:
        ax.plot(x, table.p, "o-", color=BLUE, markersize=5, label="Standardized")
    ax.plot(x, table.n_positive / table.n, "s--", color=RED, markersize=4, label="Share of sets")
    _legend(ax, *ax.get_legend_handles_labels())
    ax.set_ylabel("Proportion positive")
    return ax


def year_positions(ax: Axes, years: pd.Index) -> pd.Index:
    """Years that are numbers keep their gaps; labels such as "2004/05" are spaced evenly."""
    if pd.api.types.is_numeric_dtype(years):
        year_axis(ax)
        return years
    level_axis(ax, years, "Year")
    return pd.RangeIndex(len(years))


def _legend(ax: Axes, handles: list, labels: list[str]) -> None:
    """Put the legend in clear space above the data."""
    columns = 3 if len(labels) <= 3 and sum(map(len, labels)) < 45 else 2
    ax.set_ylim(0, ax.dataLim.ymax * (1.2 + 0.14 * ((len(labels) - 1) // columns)))
    ax.legend(
        handles, labels, loc="upper left", ncols=columns, frameon=False, fontsize="small", borderaxespad=0.2
    )
