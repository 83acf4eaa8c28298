"""What the figures share: colours, new axes, year ticks and the mark of provenance."""

from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cpuelib._arguments import checked
from cpuelib.errors import check_choice

# Okabe and Ito's palette
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"]
BLUE, RED, GREY = PALETTE[0], PALETTE[1], PALETTE[-1]
MARKERS = "osD^vPX"
SIZE = (6.0, 3.6)  # with 11-point labels, as wide as a phone can show legibly
STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.labelsize": 11,
    "axes.titlesize": 11,
    "legend.title_fontsize": 11,
    "legend.frameon": False,
}


def theme() -> None:
    """Give every later Matplotlib figure the book's colours, size and layout."""
    import seaborn as sns  # slow to import, and the report does without it

    layout = {"figure.figsize": SIZE, "figure.dpi": 100, "figure.constrained_layout.use": True}
    sns.set_theme(style="ticks", palette=PALETTE, rc=STYLE | layout)


@checked
def stamp(ax: Axes, provenance: str | None = "reconstructed") -> Axes:
    """Mark a figure of your own as showing "reconstructed" or "simulated" sets. None marks nothing."""
    check_choice("provenance", provenance, (None, "reconstructed", "simulated"))
    if provenance:
        ax.set_title(f"{provenance.capitalize()} data", loc="right", fontsize=10, style="italic", color=GREY)
    return ax


def axes(ax: Axes | None, provenance: str | None) -> Axes:
    if ax is None:
        ax = plt.subplots(figsize=SIZE, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return stamp(ax, provenance)


def literal(text: object) -> str:
    """Keep Matplotlib from reading a name as mathematics, or hiding it from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def year_axis(ax: Axes) -> None:
    ax.set_xlabel("Year")
    ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True))
    ax.ticklabel_format(axis="x", useOffset=False)


def level_axis(ax: Axes, levels: Iterable[object], name: str) -> None:
    """Label positions 0, 1, 2 ... with `levels`, turning and thinning the labels until they fit."""
    labels = [literal(level) for level in levels]
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    crowded = len(labels) * (max(map(len, labels)) + 1) > 11 * inches
    every = 1 + int(len(labels) / (5 * inches))
    ax.set_xticks(range(0, len(labels), every), labels[::every], rotation=90 if crowded else 0)
    ax.set_xlabel(literal(name))
