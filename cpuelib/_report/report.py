"""Fill in the report's template. Jinja escapes every value; the tables come escaped from `display`."""

from collections.abc import Collection, Mapping
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from cpuelib._analysis import display
from cpuelib._analysis.combine import rows_to_average
from cpuelib._analysis.history import selection_html
from cpuelib._analysis.survey import Result, final_fits, model_lines, usable_sets
from cpuelib._report import figures, settings


def _table(table: pd.DataFrame) -> Markup:
    return Markup(display.table_html(display.formatted(table)))


def render(
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    record: Mapping[str, Any],
    title: str | None,
    *,
    exported: Collection[str],
) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["table"] = _table
    template = environment.from_string(
        files("cpuelib._report").joinpath("report.html.jinja").read_text("utf-8")
    )
    survey, health = result.survey, tables["health"]
    return template.render(
        title=title or f"A standardized index of abundance for {survey.catch}",
        result=result,
        survey=survey,
        index=result.index,
        tables=tables,
        record=record,
        exported=exported,
        incomplete=usable_sets(survey).n_incomplete,
        subtotals=(result.left_out.reason == "holds subtotals").any(),
        mark=display.provenance_notice(survey.provenance),
        models=model_lines(result),
        families={fit.part: fit.sample.family for fit in final_fits(result)},
        averaged=rows_to_average(final_fits(result)),
        index_table=Markup(display.table_html(display.index_text(result.index))),
        selections={name: Markup(selection_html(part.selection)) for name, part in result.parts.items()},
        health=health.assign(ok=health.ok.map({True: "yes", False: "NO"})),
        figures=figures,
        python_call=settings.python_call(result),
    )
