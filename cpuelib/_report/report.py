"""Fill in the report's templates. Jinja escapes every value; the tables come escaped from `display`."""

import base64
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from cpuelib._analysis import display
from cpuelib._analysis.bootstrap import Bootstrap, source_of_cvs
from cpuelib._analysis.combine import rows_to_average
from cpuelib._analysis.history import selection_html
from cpuelib._analysis.survey import Result, final_fits, model_lines, usable_sets
from cpuelib._report import figures, settings
from cpuelib._report.comparison import summary
from cpuelib._report.folder import REPORT

_FIRST = ["year", "index", "cv", "scaled", "scaled_cv", "lcl", "ucl"]  # all that a phone shows at once


def _table(table: pd.DataFrame) -> Markup:
    return Markup(display.table_html(display.formatted(table)))


def _verdicts(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(ok=table.ok.map({True: "yes", False: "NO"}))


def _other_analyses(table: pd.DataFrame) -> pd.DataFrame:
    """The largest moves first, and each in words."""
    table = _verdicts(table).loc[table.move.abs().sort_values(ascending=False).index]
    moves = [
        f"{'about ' * row.quick}{row.move:+.0%}" if pd.notna(row.move) else "" for row in table.itertuples()
    ]
    years = (table.later + " against " + table.earlier).where(table.move.notna())
    return table.assign(move=moves, years=years)[["analysis", "move", "ok", "years", "note"]]


def files(
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    record: Mapping[str, Any],
    title: str | None,
    resampled: Bootstrap | None,
    exported: Collection[str],
) -> dict[str, str | bytes]:
    """The report, and each of its figures as a file."""
    drawn: dict[str, str | bytes] = {}
    pictures = defaultdict(list)
    for place, words, panel in figures.panels(result, tables):
        name = figures.file_name(words, drawn)
        drawn[name] = content = figures.png(panel)
        pictures[place].append((words, name, base64.b64encode(content).decode()))

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("cpuelib._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["table"] = _table
    survey, index = result.survey, display.index_text(result.index)
    first = [name for name in _FIRST if name in index]
    page = environment.get_template("report.html.jinja").render(
        title=title or f"A standardized index of abundance for {survey.catch}",
        result=result,
        survey=survey,
        index=result.index,
        tables=tables,
        record=record,
        exported=exported,
        pictures=pictures,
        incomplete=usable_sets(survey).n_incomplete,
        subtotals=(result.left_out.reason == "holds subtotals").any(),
        mark=display.provenance_notice(survey.provenance),
        models=model_lines(result),
        families={fit.part: fit.sample.family for fit in final_fits(result)},
        averaged=rows_to_average(final_fits(result)),
        source_of_cvs=source_of_cvs(resampled),
        revision=summary(tables["comparison"]) if "comparison" in tables else None,
        index_table=Markup(display.table_html(index[first].join(index.drop(columns=first)))),
        selections={name: Markup(selection_html(part.selection)) for name, part in result.parts.items()},
        health=_verdicts(tables["health"])[["check", "ok", "part", "detail"]],
        other_analyses=_other_analyses(tables["sensitivities"]),
        python_call=settings.python_call(result, resampled),
    )
    return {REPORT: page, **drawn}
