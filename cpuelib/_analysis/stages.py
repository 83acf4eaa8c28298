"""The index in stages: as its terms are added one at a time, and as its last years are taken off."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cpuelib._analysis.combine import index_table, rows_to_average
from cpuelib._analysis.refit import Refit
from cpuelib._analysis.survey import Result, final_fits, usable_sets, warn_about
from cpuelib._analysis.survey_part import fitter_of
from cpuelib._arguments import checked
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.prediction_rows import PredictionRows
from cpuelib._fit.terms import TermLike
from cpuelib.errors import CpueError, ModelError, check_count
from cpuelib.selection import Forward


@checked
def step_indices(result: Result, order: Sequence[TermLike] | None = None) -> pd.DataFrame:
    """The index as its terms are added one at a time, each to the parts that kept it.

    Parameters
    ----------
    result : Result
    order : sequence of terms, optional
        Terms to add first. The rest follow as they entered a forward selection, or were declared.

    Returns
    -------
    DataFrame
        A row for each year and a column for each step: "nominal", "year only", "+ area" and so on,
        with any random terms last. Each is divided by its mean over the years that all steps estimate.
        A step that cannot be fitted is missing, with a warning.

    Examples
    --------
    >>> cpuelib.step_indices(result, order=["season"])  # doctest: +SKIP
    """
    survey, parts = result.survey, result.parts
    terms = usable_sets(survey).terms
    entered = sorted(
        (step if isinstance(part.selection.rule, Forward) else 0, terms.candidates.index(term), term)
        for part in parts.values()
        for step, term in enumerate(part.terms)
    )
    labels = terms.labels([*terms.listed(order or []), *(term for *_, term in entered)])
    if unused := [label for label in labels if not any(label in part.terms for part in parts.values())]:
        raise ModelError(f"The term {unused[0]!r} is in no part of this result, so it has no step.")

    rows = rows_to_average(final_fits(result))
    steps = {"nominal": result.index.set_index("year").nominal}
    for i, name in enumerate(["year only", *(f"+ {label}" for label in labels)]):
        models = {key: terms.model(t for t in labels[:i] if t in part.terms) for key, part in parts.items()}
        try:
            fits = [fitter_of(survey.parts[key]).fit_exactly(model, ()) for key, model in models.items()]
            steps[name] = _series(fits, rows)
        except ModelError as error:
            steps[name] = _missing(result, f"The step {name!r}", error)
    if random := dict.fromkeys(term for part in parts.values() for term in part.fit.random):
        steps[f"+ random {', '.join(random)}"] = result.index.set_index("year")["index"]
    return _scaled(pd.DataFrame(steps)).rename_axis(columns="step")


@checked
def retrospective(result: Result, peels: int | None = None, *, reselect: bool = False) -> pd.DataFrame:
    """The index as it would have stood had the survey ended one year earlier, two years earlier, and so on.

    Parameters
    ----------
    result : Result
    peels : int, optional
        The most years to take off. By default 5, or fewer so as to leave half the years and at least two.
    reselect : bool
        Repeat the selection in each peel, instead of keeping the result's terms.

    Returns
    -------
    DataFrame
        A row for each year and a column for each last year, the whole series first. Each is divided by
        its mean over the years that all share. A peel that cannot be fitted is missing, with a warning.

    Examples
    --------
    >>> cpuelib.retrospective(result, peels=3)  # doctest: +SKIP
    """
    sets, refit = usable_sets(result.survey), Refit(result, reselect)
    year = result.survey.sets[result.survey.year].cat.remove_unused_categories().cat
    n = len(year.categories)
    peels = min(5, n // 2, n - 2) if peels is None else peels
    check_count("peels", peels, least=0)
    if peels > n - 2:
        raise ModelError(f"An index needs two years, so {n} years allow at most {n - 2} peels, not {peels}.")
    series = {year.categories[-1]: result.index.set_index("year")["index"]}
    for last in range(n - 2, n - 2 - peels, -1):
        name = year.categories[last]
        try:
            peeled = sets.take(np.flatnonzero(year.codes <= last))
            own_sets = refit.rows is not None and refit.rows.grid is None
            series[name] = _series(refit(peeled), PredictionRows(peeled) if own_sets else refit.rows)
        except CpueError as error:
            series[name] = _missing(result, f"The peel that ends in {name}", error)
    table = pd.DataFrame(series, index=pd.Index(result.index.year))
    return _scaled(table).rename_axis(columns="last year")


def _series(fits: Sequence[FinalFit], rows: PredictionRows | None) -> pd.Series:
    return index_table(fits, rows or rows_to_average(fits))[0].set_index("year")["index"]


def _missing(result: Result, what: str, error: CpueError) -> pd.Series:
    warn_about(result.survey, [f"{what} is missing. {error}"])
    return pd.Series(np.nan, pd.Index(result.index.year))


def _scaled(table: pd.DataFrame) -> pd.DataFrame:
    shared = table.dropna(axis="columns", how="all").notna().all(axis="columns")
    return table / table[shared].mean()
