"""The index as HTML: a line on what changed, a chart and a table.

The chart is SVG written here, because a Matplotlib figure takes too long to redraw and too much
room to store for every outcome. Its text is placed in percentages, so it stays legible at any width.
"""

import re
from collections.abc import Iterable
from html import escape

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from cpuelib._analysis.display import formatted, table_html
from cpuelib._analysis.survey import Result
from cpuelib._fit.variables import Array


class IndexView:
    """Draws any of `results` against `start`, on axes that fit them all."""

    def __init__(self, start: Result, results: Iterable[Result], start_name: str) -> None:
        self._start, self._name = start, start_name
        table = start.index
        self._nominal = (table["nominal"] / table["nominal"].mean()).to_numpy()
        scaled = np.array([_scaled(result.index) for result in results])
        points, limits = np.nanmax([*scaled[:, 0], self._nominal]), np.nanmax(np.nan_to_num(scaled[:, 2]))
        # One wild upper limit would flatten every series, so it is cut off, and a note says where.
        self._y_ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(
            0, np.clip(limits, points, 4 * points)
        )
        numeric = pd.api.types.is_numeric_dtype(table["year"])
        at = table["year"].to_numpy(float) if numeric else np.arange(len(table), dtype=float)
        ticks = MaxNLocator(5 if numeric else 3, steps=[1, 2, 5, 10], integer=True).tick_values(at[0], at[-1])
        ticks = ticks[(ticks >= at[0]) & (ticks <= at[-1])]
        names = [f"{tick:.0f}" if numeric else str(table["year"].iloc[int(tick)]) for tick in ticks]
        self._x, tick_x = (6 + 88 * (x - at[0]) / np.ptp(at) for x in (at, ticks))
        self._x_ticks = dict(zip(tick_x, names, strict=True))

    def chart(self, result: Result) -> str:
        return (
            f'<p class="cpue-key"><span class="cpue-now">●━ Now, with limits</span> '
            f'<span class="cpue-start">○┈ {escape(self._name.capitalize())}</span> '
            f'<span class="cpue-nominal">■╌ Nominal</span></p>{self._drawing(result)}'
        )

    def details(self, result: Result) -> str:
        columns = result.index[["year", "index", "cv", "lcl", "ucl", "scaled"]]
        table = re.sub(r">\n\s*<", "><", table_html(formatted(columns)))
        notes = [_random_terms(result), self._cut_off(result)]
        warned = "".join(f"<p>{escape(text)}</p>" for text in result.warnings)
        if warned:
            warned = (
                f'<details class="cpue-warned"><summary>Warnings about this model</summary>{warned}</details>'
            )
        return (
            "".join(f'<p class="cpue-note">{escape(note)}</p>' for note in notes if note)
            + f'{warned}<details class="cpue-table"><summary>The index as a table</summary>{table}</details>'
        )

    def change(self, result: Result) -> str:
        """One line on how far `result` is from the start."""
        now, start = result.index, self._start.index
        if all(set(part.terms) == set(self._start.parts[name].terms) for name, part in result.parts.items()):
            return f"Same terms as the {self._name}: the index is unchanged. {_precision(result)}"
        both = (now["index"] > 0) & (start["index"] > 0)
        if not both.any():
            return f"No year has an index both here and in the {self._name}."
        ratio = now["index"][both] / start["index"][both]
        shift = (ratio * start["index"][both].mean() / now["index"][both].mean() - 1).abs()
        return (
            f"Against the {self._name}, the scaled index moves by {shift.mean():.1%} on average and at most "
            f"{shift.max():.1%} (in {now['year'][shift.idxmax()]}). {_precision(result, self._start)}"
        )

    def _cut_off(self, result: Result) -> str:
        highs = zip(result.index["year"], _scaled(result.index)[2], strict=True)
        beyond = [f"{high:.3g} in {year}" for year, high in highs if high > self._y_ticks[-1]]
        return f"Upper limits beyond the top of the chart: {', '.join(beyond)}." if beyond else ""

    def _drawing(self, result: Result) -> str:
        index, low, high = map(self._y, _scaled(result.index))
        start, nominal = self._y(_scaled(self._start.index)[0]), self._y(self._nominal)
        bars = [(x, a, b) for x, a, b in zip(self._x, low, high, strict=True) if np.isfinite(a + b)]
        grid = self._y(np.asarray(self._y_ticks))
        paths = {
            "grid": "".join(f"M0 {y:.1f}H100" for y in grid),
            "now cpue-limits": "".join(f"M{x:.1f} {a:.1f}V{b:.1f}" for x, a, b in bars),
            "nominal cpue-line": self._line(nominal),
            "nominal cpue-dots": self._dots(nominal),
            "start cpue-line": self._line(start),
            "start cpue-dots": self._dots(start),
            "holes cpue-dots": self._dots(start),
            "now cpue-line": self._line(index),
            "now cpue-dots": self._dots(index),
        }
        marks = "".join(f'<path class="cpue-{name}" d="{d}"/>' for name, d in paths.items())
        labels = [
            f'<text x="-6" y="{y:.1f}%" dy="4" text-anchor="end">{tick:g}</text>'
            for y, tick in zip(grid, self._y_ticks, strict=True)
        ] + [
            f'<text x="{x:.1f}%" y="100%" dy="18" text-anchor="middle">{escape(name)}</text>'
            for x, name in self._x_ticks.items()
        ]
        alt = f"The index by year with its limits, beside the {self._name} and the nominal series."
        return (
            f'<div class="cpue-chart"><span>Index / its mean</span>'
            f'<svg role="img" aria-label="{escape(alt)}">'
            f'<svg viewBox="0 0 100 100" preserveAspectRatio="none">{marks}</svg>'
            f"{''.join(labels)}</svg></div>"
        )

    def _y(self, values: Array) -> Array:
        return np.maximum(100 - 100 * values / self._y_ticks[-1], -2)

    def _line(self, y: Array) -> str:
        """A line that breaks at each missing year."""
        pens = np.where(np.isfinite(np.r_[np.nan, y[:-1]]), "L", "M")
        return "".join(
            f"{pen}{x:.1f} {at:.1f}" for pen, x, at in zip(pens, self._x, y, strict=True) if np.isfinite(at)
        )

    def _dots(self, y: Array) -> str:
        return "".join(f"M{x:.1f} {at:.1f}h0" for x, at in zip(self._x, y, strict=True) if np.isfinite(at))


def _scaled(table: pd.DataFrame) -> Array:
    return np.asarray(table[["index", "lcl", "ucl"]].to_numpy().T / table["index"].mean())


def _precision(result: Result, start: Result | None = None) -> str:
    """The mean CV, beside that of `start` if it has one, or why there is none."""
    cv = result.index["cv"]
    if cv.notna().any():
        if start is None or start.index["cv"].isna().all():
            return f"Its mean CV is {cv.mean():.3f}."
        return f"Its mean CV goes from {start.index['cv'].mean():.3f} to {cv.mean():.3f}."
    if "presence" in result.parts and not result.presence.terms and result.index["p_se"].isna().all():
        return (
            "It has no CV or limits. These conventions group the sets and judge the noise by the misfit, "
            "and year alone fits one group a year exactly. Any term in the presence part brings them back."
        )
    return "It has no CV or limits, because this model leaves nothing from which to estimate the noise."


def _random_terms(result: Result) -> str:
    if not result.year_interaction:
        return ""
    terms = [f"{', '.join(part.fit.random) or 'none'} ({name} part)" for name, part in result.parts.items()]
    return f"Random terms: {' and '.join(terms)}."
