"""A result's tables, and CSV that a spreadsheet cannot mistake for formulas."""

import re

import numpy as np
import pandas as pd

from cpuelib._analysis.fit_tables import Fit, final_fit
from cpuelib._analysis.influence import by_level, influence, random_effects
from cpuelib._analysis.stages import retrospective, step_indices
from cpuelib._analysis.survey import Result, Survey, usable_sets
from cpuelib._fit.estimates import FITTED
from cpuelib._read.notation import NUMBER

# A spreadsheet set up for semicolons or tabs starts a new cell at those too.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=\s*[=+@-])")


def _as_text(value: object) -> object:
    if isinstance(value, str) and not NUMBER.fullmatch(value):
        return _FORMULA_START.sub(r"\1'", value)
    return value


def to_csv(table: pd.DataFrame, provenance: str | None) -> str:
    """Write at full precision, with an apostrophe before text that starts as a formula does."""
    safe = table.astype(object).map(_as_text).rename(columns=_as_text)
    if provenance:
        safe["provenance"] = provenance
    return safe.to_csv(index=False, lineterminator="\n")


def level_summary(survey: Survey) -> pd.DataFrame:
    """The sets, and the positive sets, at each level of each factor."""
    positive = survey.sets[survey.catch] > 0
    rows = [
        (name, level, len(sets), int(sets.sum()))
        for name in survey.factors
        for level, sets in positive.groupby(survey.sets[name], observed=True)
    ]
    return pd.DataFrame(rows, columns=["factor", "level", "n", "n_positive"], dtype=object)


def number_summary(survey: Survey) -> pd.DataFrame:
    """The range and centre of catch, effort and each covariate."""
    numbers = survey.sets[[survey.catch, *survey.effort, *survey.covariates, *survey.smooths]]
    return numbers.agg(["min", "median", "mean", "max"]).T.rename_axis("column").reset_index()


def year_summary(result: Result) -> pd.DataFrame:
    sets = usable_sets(result.survey)
    year, table = sets.factor(sets.terms.year).codes, result.index[["year", "n", "n_positive"]]
    totals = {name: np.bincount(year, getattr(sets, name), len(table)) for name in ("catch", "effort")}
    return table.assign(**totals)


def year_by_factor(survey: Survey) -> pd.DataFrame:
    """The sets of each year at each level of each factor."""
    sets = survey.sets.reset_index(drop=True)
    rows = [
        (name, year, level, n)
        for name in survey.factors
        for (year, level), n in sets.groupby([survey.year, name], observed=False).size().items()
    ]
    return pd.DataFrame(rows, columns=["factor", "year", "level", "n"], dtype=object).astype({"n": int})


def _effects(fit: Fit, survey: Survey) -> pd.DataFrame:
    """What each level of a factor or a random term multiplies the odds or the catch rate by."""
    final, tables = final_fit(fit), []
    for name in fit.terms:
        if name in survey.factors:
            tables.append(by_level(final, name)[0].rename_axis("level").reset_index().assign(term=name))
    for name, term in zip(fit.random, final.random, strict=True):
        tables.append(random_effects(final, term).assign(term=name))
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, ignore_index=True).reindex(
        columns=["term", "level", "effect", "se", "n", "mean_year"]
    )
    return table.assign(effect=np.exp(table.effect)).dropna(axis="columns", how="all")


def _curve(fit: Fit, column: str) -> pd.DataFrame:
    means = fit.means(column).set_axis(["value", "estimate", "se", "df"], axis="columns")
    return means.assign(term=column)[["term", "value", "estimate", "se"]]


def result_tables(result: Result) -> dict[str, pd.DataFrame]:
    """Every table that has rows, by the name of its file."""
    tables = {
        "index": result.index,
        "levels": level_summary(result.survey),
        "numbers": number_summary(result.survey),
        "left_out": result.left_out,
        "health": result.health(),
        "sensitivities": result.sensitivities(),
        "years": year_summary(result),
        "year_by_factor": year_by_factor(result.survey),
        "steps": step_indices(result).reset_index(),
        "retrospective": retrospective(result).reset_index(),
    }
    for name, part in result.parts.items():
        tables[f"{name}_selection"] = part.selection.history
        if part.comparison is not None:
            tables[f"{name}_random_terms"] = part.comparison
        if part.fit.status != "no rows":
            tables[f"{name}_tests"] = part.fit.tests()
            tables[f"{name}_coefficients"] = part.fit.coefficients()
            curves = [_curve(part.fit, column) for column in part.terms if column in result.survey.smooths]
            if curves:
                tables[f"{name}_curves"] = pd.concat(curves)
            if part.fit.status in FITTED:
                tables[f"{name}_effects"] = _effects(part.fit, result.survey)
            if part.terms or part.fit.random:
                tables[f"{name}_influence"] = influence(part.fit).reset_index(allow_duplicates=True)
    return {name: table for name, table in tables.items() if len(table)}
