"""The fitted curve of a smooth covariate, over the data."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cpuelib._analysis.fit_tables import Fit, final_fit
from cpuelib._arguments import checked
from cpuelib.errors import ModelError
from cpuelib.plot._style import BLUE, GREY, axes

_GROUPS, _MOST_TICKS = 25, 500


@checked
def curve(fit: Fit, column: str, ax: Axes | None = None) -> Axes:
    """A smooth covariate's curve with its limits, for the standard set of an average year.

    Each point stands for a group of sets with like values, adjusted for the model's other terms. Points
    that stray from the curve in runs call for more df. The ticks below show where the sets lie.

    Examples
    --------
    >>> plot.curve(result.positive.fit, "depth")  # doctest: +SKIP
    """
    final = final_fit(fit)
    if column not in fit.terms or column not in final.sets.terms.smooths:
        raise ModelError(f"{column!r} is not a smooth covariate of the {fit.part} model.")
    ax, means, x = axes(ax, fit.provenance), fit.means(column), fit.data[column].to_numpy()
    along, link, margin = means.iloc[:, 0], means.iloc[:, 1], final.conventions.z * means.iloc[:, 2]
    family = final.sample.family
    back = np.exp if family.models_logs else family.mean
    ax.fill_between(along, back(link - margin), back(link + margin), color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(along, back(link), color=BLUE, label="Fitted curve, with limits")

    rows = fit.residuals().assign(x=x, standard=back(np.interp(x, along, link)))
    group = pd.qcut(x, min(_GROUPS, max(2, len(x) // 10)), labels=False, duplicates="drop")
    mean = rows.mul(rows.n, axis=0).groupby(group).sum().div(rows.n.groupby(group).sum(), axis=0)
    if fit.part == "presence":
        seen = (mean.standard + mean.observed - mean.fitted).clip(0, 1)
    elif family.models_logs:
        seen = mean.standard * np.exp(mean.observed - mean.fitted)
    else:
        seen = mean.standard * mean.observed / mean.fitted
    ax.plot(mean.x, seen, "o", color="black", markersize=4, label="Groups of sets, adjusted")
    ticks = np.sort(x)[:: 1 + len(x) // _MOST_TICKS]
    ax.vlines(ticks, 0, 0.025, transform=ax.get_xaxis_transform(), color=GREY, linewidth=0.5)
    ax.set(ylabel=family.curve_name, ylim=(0, None))
    ax.set_xlabel(column, parse_math=False)
    ax.legend(frameon=False, fontsize="small")
    return ax
