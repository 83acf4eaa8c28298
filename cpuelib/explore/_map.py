"""The threshold map: for each term, a bar over the thresholds that select it."""

from math import isfinite, isnan

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator
from matplotlib.transforms import ScaledTranslation

from cpuelib._analysis.survey import Survey
from cpuelib._arguments import checked
from cpuelib.errors import ModelError
from cpuelib.explore._controls import LEAST_ALPHA
from cpuelib.explore._ladder import Limit, Rules, Stepwise, limits_by_part
from cpuelib.explore._printed import UNKNOWN, printed_limits
from cpuelib.plot._style import BLUE, GREY, RED, SIZE, axes, literal
from cpuelib.selection import Forward

_CLOSE = 0.1  # a breakpoint within this fraction of the threshold is highlighted
_LOOKS: dict[str, dict] = {
    "In the model": {"facecolor": BLUE},
    "In only with a larger α": {"facecolor": "white", "edgecolor": BLUE},
    "Step not printed": {"facecolor": "white", "edgecolor": "#999999", "hatch": "////", "linewidth": 0},
}


@checked
def threshold_map(survey: Survey, rule: Rules, ax: Axes | None = None) -> Axes:
    """Draw the range of thresholds over which each term is selected, with its exact breakpoint.

    A dashed line marks the rule's own threshold: the bars that cross it make up the selected model.
    Going forward the axis is the minimum gain, and each bar is labelled with the alpha it needs too.
    A breakpoint within a tenth of the threshold is written in bold.

    Parameters
    ----------
    survey : Survey
    rule : Backward, Forward, or a dict of one kind of them by part
    ax : Axes, optional

    Examples
    --------
    >>> explore.threshold_map(survey, cpuelib.Backward(alpha=0.10))  # doctest: +SKIP
    """
    return _draw(limits_by_part(survey, rule), ax, survey.provenance)


@checked
def printed_threshold_map(series: str, ax: Axes | None = None) -> Axes:
    """Draw :func:`threshold_map` from a paper's printed statistics and the rule that it states.

    Each step weighs only the candidates printed for it, and the authors' overrides are not applied.
    Hatching marks thresholds that would lead to a step which the paper does not print, whether
    because it stopped there or because it took another term than its rule picks.

    Parameters
    ----------
    series : str
        One of ``papers.SERIES`` whose paper prints a selection.
    ax : Axes, optional

    Examples
    --------
    >>> explore.printed_threshold_map("atlantic-research")  # doctest: +SKIP
    """
    ax = _draw(printed_limits(series), ax, None)
    ax.set_title("Printed statistics", loc="right", fontsize=10, style="italic", color=GREY)
    return ax


def _draw(parts: dict[str, tuple[Stepwise, list[Limit]]], ax: Axes | None, provenance: str | None) -> Axes:
    kinds = {type(rule) for rule, _ in parts.values()}
    if len(kinds) > 1:
        raise ModelError("One map cannot show both directions. Draw each part's, as in {'presence': rule}.")
    forward = Forward in kinds
    n_rows = sum(len(limits) + 1 for _, limits in parts.values())
    if ax is None:
        ax = plt.subplots(figsize=(SIZE[0], 1.4 + 0.23 * n_rows), layout="constrained")[1]
    ax = axes(ax, provenance)
    ends = _axis(ax, parts, forward)
    labels: list[str] = []
    looks: set[str] = set()
    headings = []
    for name, (rule, limits) in parts.items():
        top = len(labels)
        headings.append(top)
        labels.append(f"{name.capitalize()} part")
        for limit in limits:
            looks.update(_bar(ax, len(labels), limit, rule, ends))
            labels.append(literal(limit.term))
        at = max(rule.min_gain if isinstance(rule, Forward) else rule.alpha, ends[0])
        ax.vlines(at, top + 0.4, len(labels) - 0.4, color=RED, linestyle="--", zorder=3, clip_on=False)
        text = (
            f"{rule.min_gain:g}%, with α = {rule.alpha:g}"
            if isinstance(rule, Forward)
            else f"α = {rule.alpha:g}"
        )
        ax.text(at, top + 0.3, text, color=RED, ha="center", va="bottom", fontsize="small")
    ax.set_yticks(range(n_rows), labels)
    for row in headings:
        ax.get_yticklabels()[row].set_fontweight("bold")
    ax.set_ylim(n_rows - 0.3, -0.7)
    ax.tick_params(axis="y", length=0)
    handles = [Patch(label=label, **look) for label, look in _LOOKS.items() if label in looks]
    if handles:
        below = ax.transAxes + ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
        place: dict = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        ax.legend(handles=handles, ncols=3, frameon=False, fontsize="small", **place)
    return ax


def _axis(ax: Axes, parts: dict[str, tuple[Stepwise, list[Limit]]], forward: bool) -> tuple[float, float]:
    """Set a logarithmic axis, and give its ends."""
    ax.set_xscale("log")
    ax.xaxis.set_minor_locator(NullLocator())
    if forward:
        gains = [rule.min_gain for rule, _ in parts.values() if isinstance(rule, Forward)]
        gains += [limit.min_gain for _, limits in parts.values() for limit in limits]
        ends = (0.05, 1.5 * max([4, *filter(isfinite, gains)]))
        ticks = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]
    else:
        ends = (min([LEAST_ALPHA, *(rule.alpha for rule, _ in parts.values() if rule.alpha)]), 1.0)
        ticks = [0.0001, 0.001, 0.01, 0.1, 1]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_xlim(*ends)
    ax.set_xlabel("Minimum gain (%)" if forward else "α, the largest p-value with which a term stays")
    return ends


def _bar(ax: Axes, row: int, limit: Limit, rule: Stepwise, ends: tuple[float, float]) -> list[str]:
    """Draw one term's bar, write its breakpoint in the margin, and name the looks that it used."""
    forward = isinstance(rule, Forward)
    low, high = ends
    edge = min(max(limit.min_gain if forward else limit.alpha, low), high)
    if isnan(limit.alpha):
        spans = {}
    elif not forward:
        spans = {"In the model": (edge, high)}
        if limit.note == UNKNOWN:
            spans["Step not printed"] = (low, edge)
    elif limit.note == UNKNOWN:
        spans = {"Step not printed": (low, edge)}
    else:
        spans = {"In the model" if limit.alpha <= rule.alpha else "In only with a larger α": (low, edge)}
    spans = {look: (left, right) for look, (left, right) in spans.items() if right > left}
    for look, (left, right) in spans.items():
        ax.barh(row, right - left, left=left, height=0.62, **_LOOKS[look])
    threshold = rule.min_gain if isinstance(rule, Forward) else rule.alpha
    close = (
        not limit.note and abs((limit.min_gain if forward else limit.alpha) - threshold) < _CLOSE * threshold
    )
    ink: dict = {"color": RED, "weight": "bold"} if close else {"color": GREY if limit.note else "black"}
    text = _breakpoint_text(limit, forward)
    ax.text(1.015, row, text, transform=ax.get_yaxis_transform(), va="center", size="small", **ink)
    return list(spans)


def _breakpoint_text(limit: Limit, forward: bool) -> str:
    alpha = f"α ≥ {limit.alpha:.4f}" if limit.alpha > LEAST_ALPHA else ""
    if limit.note and (forward or limit.note != UNKNOWN):
        return limit.note
    if forward:
        return ", ".join(filter(None, [f"up to {limit.min_gain:.3f}%", alpha]))
    return "at every α shown" if not alpha else f"at least for {alpha}" if limit.note else alpha
