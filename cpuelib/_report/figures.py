"""The report's figures. Each is one small panel, so that it can be read on a phone or put into a paper."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cpuelib import delta, plot
from cpuelib._analysis.fit_tables import Fit
from cpuelib._analysis.survey import Result
from cpuelib._fit.estimates import FITTED
from cpuelib.plot import _tables as of_tables
from cpuelib.plot._style import STYLE

Panel = Callable[..., Axes]


def png(panel: Panel) -> bytes:
    """Draw without a screen, leaving the user's Matplotlib settings and figures alone."""
    file = io.BytesIO()
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|Tight layout not")
        figure = Figure(figsize=(4.6, 3.4))
        figure.set_layout_engine("none")  # whatever the user's settings say
        panel(ax=figure.add_subplot())
        figure.tight_layout(pad=0.5)  # once, where a layout engine would draw the figure twice
        figure.savefig(file, dpi=150, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return file.getvalue()


def panels(result: Result, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, str, Panel]]:
    """Each figure's place in the report, what it shows, and how to draw it."""
    mark = result.survey.provenance
    yield "index", "The index", partial(plot.index, result, scale=None)
    yield "index", "The scaled index", partial(plot.index, _with_scaled_limits(result))
    if "comparison" in tables:
        both = tables["comparison"].set_index("year")[["earlier_scaled", "scaled"]]
        named = both.set_axis(["Earlier", "Now"], axis="columns")
        yield (
            "comparison",
            "The earlier index",
            partial(of_tables.lines, named, "Index / mean of shared years", mark),
        )
    yield "positive", "Proportion positive", partial(plot.proportion_positive, result)
    for name, counts in tables.get("year_by_factor", pd.DataFrame(columns=["factor"])).groupby(
        "factor", sort=False
    ):
        yield "sampling", f"Sets by year and {name}", partial(of_tables.bubbles, counts, name, mark)
    for name, label in [("steps", "Index / its mean"), ("retrospective", "Index / mean of shared years")]:
        yield name, name.capitalize(), partial(of_tables.lines, tables[name].set_index("year"), label, mark)
    for part in result.parts.values():
        if part.fit.status in FITTED:
            for place, words, panel in _of_fit(part.fit, result, tables):
                yield f"{part.fit.part} {place}", f"{part.fit.part.capitalize()} part: {words}", panel


def _of_fit(fit: Fit, result: Result, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, str, Panel]]:
    survey = result.survey
    for name in fit.terms:
        if name in survey.smooths:
            yield "effects", f"curve of {name}", partial(plot.curve, fit, name)
    for name, rows in tables.get(f"{fit.part}_effects", pd.DataFrame(columns=["term"])).groupby(
        "term", sort=False
    ):
        draw = of_tables.random_effects if name in fit.random else of_tables.effects
        yield "effects", f"effects of {name}", partial(draw, rows, fit)
    if fit.terms or fit.random:
        yield "influence", "influence", partial(of_tables.influence_lines, fit)

    # Quantile residuals read the same way in every family.
    yield "residuals", "QQ plot", partial(plot.qq, fit, kind="quantile")
    yield "residuals", "residuals by fitted value", partial(plot.residuals_fitted, fit, kind="quantile")
    for name in (survey.year, *survey.factors, *survey.covariates, *survey.smooths):
        if name in fit.data:
            yield "residuals", f"residuals by {name}", partial(plot.residuals, fit, name, kind="quantile")
        if name in fit.data and name in survey.factors:
            yield (
                "trends",
                f"residuals by year within {name}",
                partial(of_tables.within, fit, survey.year, name),
            )


def _with_scaled_limits(result: Result) -> Result:
    """Dividing by the mean takes out the doubt that all years share, and so narrows the limits."""
    index = result.index
    lcl, ucl = delta.limits(index["index"], index.scaled_cv, result.survey.conventions.z)
    return replace(result, index=index.assign(lcl=lcl, ucl=ucl))


def file_name(words: str, taken: Mapping[str, object]) -> str:
    """Only plain letters of a column's name go into a file's."""
    stem = "figure_" + "_".join(re.findall("[a-z0-9]+", words.lower().replace(" part:", "")))[:60]
    names = (f"{stem}{f'_{n}' * (n > 1)}.png" for n in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
