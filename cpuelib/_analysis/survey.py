"""A prepared survey, and the result of standardizing it. Each leads to the other."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import pandas as pd

from cpuelib._analysis import health, sensitivity
from cpuelib._analysis.combine import averaging_line, index_table, rows_to_average
from cpuelib._analysis.declared import Declared
from cpuelib._analysis.display import index_text, paragraph, provenance_notice, table_html
from cpuelib._analysis.doubts import Doubts
from cpuelib._analysis.fit_tables import final_fit
from cpuelib._analysis.survey_part import (
    Part,
    PartResult,
    RandomChoice,
    Rule,
    finish_parts,
    fitter_of,
    make_parts,
)
from cpuelib._arguments import checked
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.usable_sets import LeftOut, Sets
from cpuelib._sets.columns import as_table, position_of
from cpuelib._sets.years import holds_dates
from cpuelib.errors import ModelError, announce, keeping

T = TypeVar("T")
_warn_of_trend = ContextVar("warn_of_trend", default=True)


class HasParts(Generic[T]):
    parts: dict[str, T]

    @property
    def presence(self) -> T:
        """The part that models whether a set catches anything."""
        return self._part("presence")

    @property
    def positive(self) -> T:
        """The part that models the CPUE of the sets that do."""
        return self._part("positive")

    def _part(self, name: str) -> T:
        if name not in self.parts:
            raise ModelError(f"This family has no {name} part. Its one part is parts['catch'].")
        return self.parts[name]


class Survey(HasParts[Part]):
    """Checked sets with their declared terms. Made by :func:`prepare`.

    A survey remembers its fits, so standardizing it again with other thresholds costs little.

    Attributes
    ----------
    sets : DataFrame
        The named columns of the rows in use, under the labels that they have in your table.
    parts : dict of Part
        "presence" and "positive", which are also attributes, or "catch" for a one-part family.
    catch, effort, year, factors, covariates, random, interactions, predict_on, family, conventions
        As they were declared.
    smooths, weights : dict
        Each curve's df, and the sizes of the weighted factor's levels.
    provenance : str or None
        "reconstructed" or "simulated", if a `provenance` column of the sets says so.
    warnings : list of str
    """

    def __init__(self, sets: pd.DataFrame, declared: Declared, warn: bool) -> None:
        d, self._warn = declared, warn
        self.catch, self.effort, self.year, self.factors = d.catch, d.effort, d.year, d.factors
        self.covariates, self.smooths, self.random = d.covariates, d.smooths, d.random
        self.interactions = [tuple(names) for names in d.interactions]
        self.family, self.conventions, self.predict_on = d.family, d.conventions, d.predict_on
        self._declared, self._doubts = declared, dict[object, Doubts]()
        self._usable, self.weights, self.warnings = d.usable_sets(sets)
        self.sets, self.provenance = self._usable.labelled(), self._usable.provenance
        self._given = as_table(sets, "sets").copy(deep=False)
        with keeping(self.warnings):
            self.parts = make_parts(self._usable, d.family, d.conventions)

    def __repr__(self) -> str:
        sets = f"{len(self.sets):,} {self.provenance + ' ' if self.provenance else ''}sets"
        return f"<Survey of {sets} in {self.sets[self.year].nunique()} years; {self.family}>"

    @checked
    def standardize(
        self,
        selection: Rule | Mapping[str, Rule] = None,
        year_interaction: RandomChoice | Mapping[str, RandomChoice] = None,
    ) -> "Result":
        """Select, fit and combine the parts. The arguments are those of :func:`standardize`."""
        parts = finish_parts(self.parts, selection, year_interaction)
        fits = [final_fit(part.fit) for part in parts.values()]
        index, notices = index_table(fits, rows_to_average(fits))
        notices += health.failures(health.checks(index, parts, self._usable))
        doubts = self._doubts_about(parts, index)
        if _warn_of_trend.get():
            notices += doubts.warnings(index)
        warn_about(self, notices)
        return Result(index, parts, self.warnings + notices, self, selection, year_interaction)

    def _doubts_about(self, parts: dict[str, PartResult], index: pd.DataFrame) -> Doubts:
        """These need other fits, so they are kept for each final model."""
        model = tuple(
            (part.fit, bool(part.selection.rule), *health.barred_terms(part)) for part in parts.values()
        )
        if model not in self._doubts:
            fitters = list(map(fitter_of, self.parts.values()))
            self._doubts[model] = Doubts(self._declared, self._given, fitters, parts, index.copy())
        return self._doubts[model]


@contextmanager
def without_trend_warnings() -> Iterator[None]:
    """For those who standardize many times over, and would not read them. `Result.health` still has them."""
    token = _warn_of_trend.set(False)
    try:
        yield
    finally:
        _warn_of_trend.reset(token)


def usable_sets(survey: Survey) -> Sets:
    """The inside of a Survey, for the library's own use."""
    return survey._usable  # noqa: SLF001


def given_table(survey: Survey) -> pd.DataFrame:
    """The table as it was handed in, with every column and its `attrs`."""
    return survey._given  # noqa: SLF001


def warn_about(survey: Survey, notices: Iterable[str]) -> None:
    announce(notices if survey._warn else ())  # noqa: SLF001


@dataclass(frozen=True, eq=False, repr=False)
class Result(HasParts[PartResult]):
    """A standardized index, with the models behind it.

    Attributes
    ----------
    index : DataFrame
        A row for each year. `n`, `n_positive` and `nominal` (mean CPUE) describe the sets. `p` is the
        probability of a positive set. `log_mean` is the least-squares mean of ln CPUE, and `c` the
        mean positive CPUE. `p_se`, `log_se` and `c_se` are their standard errors. `index` comes with
        `se`, `cv` and the limits `lcl` and `ucl`, and `scaled` is the index over its mean. `note`
        explains anything missing or special. `scaled_cv` is the CV of `scaled`, which leaves out the
        uncertainty that all years share. In a weighted or averaged index `p` is the mean chance and `c`
        is the index over `p`. With weights alone, `log_mean`, `log_se` and `c_se` are missing.
    parts : dict of PartResult
        "presence" and "positive", which are also attributes, or "catch" for a one-part family.
    warnings : list of str
    survey : Survey
    selection, year_interaction
        The arguments that gave this result.
    """

    index: pd.DataFrame
    parts: dict[str, PartResult]
    warnings: list[str]
    survey: Survey
    selection: Rule | Mapping[str, Rule]
    year_interaction: RandomChoice | Mapping[str, RandomChoice]

    @property
    def left_out(self) -> pd.DataFrame:
        """The rows left out and why, as `part`, `column`, `level`, `rows` and `reason`."""
        items = [item for part in self.parts.values() for item in final_fit(part.fit).sample.rows.left_out]
        table = pd.DataFrame(
            [*usable_sets(self.survey).incomplete, *items], columns=list(LeftOut._fields), dtype=object
        )
        return table.astype({"part": str, "column": str, "rows": int, "reason": str})

    def health(self) -> pd.DataFrame:
        """Check the result. A row for each check: `part`, `check`, `ok` and `detail`."""
        rows = health.checks(self.index, self.parts, usable_sets(self.survey))
        rows += _doubts(self).checks(self.index)
        return pd.DataFrame(rows, columns=["part", "check", "ok", "detail"])

    def sensitivities(self) -> pd.DataFrame:
        """Other reasonable analyses, and how far each would move the trend.

        Each row names its `check` in :meth:`health`, and its `analysis`. `move` is the change in the ratio of
        the `later` years to the `earlier` ones, where that is largest: 0.2 is a rise of 20%. `se` is the
        standard error of its logarithm, for a move over 5%. `ok` is False if the move is large and beyond
        chance. `options` run that analysis from the command line. A `quick` move is approximate, and `note`
        says why a large one passes, why an uncertain one fails, or why one is missing.
        """
        return sensitivity.as_table(_doubts(self).sensitivities)

    def __repr__(self) -> str:
        table = index_text(self.index).to_string(index=False)
        lines = [provenance_notice(self.survey.provenance), *model_lines(self), table]
        return "\n".join([*filter(None, lines), *(f"Warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        head = paragraph(provenance_notice(self.survey.provenance), "i")
        models = "".join(paragraph(line, "b") for line in model_lines(self))
        notices = "".join(paragraph(f"Warning: {text}") for text in self.warnings)
        return f"<div>{head}{models}{table_html(index_text(self.index))}{notices}</div>"


def _doubts(result: Result) -> Doubts:
    return result.survey._doubts_about(result.parts, result.index)  # noqa: SLF001


def with_index(result: Result, index: pd.DataFrame) -> Result:
    """The result with other CVs and limits, and so with its checks made again."""
    kept = [text for text in result.warnings if not text.startswith(health.FAILED)]
    kept += health.failures(health.checks(index, result.parts, usable_sets(result.survey)))
    return replace(result, index=index, warnings=kept + _doubts(result).warnings(index))


def final_fits(result: Result) -> list[FinalFit]:
    return [final_fit(part.fit) for part in result.parts.values()]


def model_lines(result: Result) -> list[str]:
    """A line for each part, naming its family and terms."""
    lines = []
    for name, part in result.parts.items():
        fixed = [f"smooth {term}" if term in result.survey.smooths else term for term in part.terms]
        terms = [result.survey.year, *fixed, *(f"random {term}" for term in part.fit.random)]
        shape = "".join(f", {key} {value:.3g}" for key, value in part.fit.shape.items())
        lines.append(f"{name.capitalize()} ({part.fit.family}{shape}): {' + '.join(terms)}")
    table = given_table(result.survey)
    if holds_dates(table.iloc[:, position_of(table, result.survey.year)]):
        lines.append(f"The dates in {result.survey.year} are pooled into calendar years")
    lines += [f"Weighted by the size of each {factor}" for factor in result.survey.weights]
    averaging = averaging_line(final_fits(result))
    return [*lines, averaging] if averaging else lines
