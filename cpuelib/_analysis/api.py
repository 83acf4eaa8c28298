"""The two ways in: `prepare` for working step by step, and `standardize` for the whole method."""

from collections.abc import Mapping, Sequence

import pandas as pd

from cpuelib._analysis.declared import SMOOTH_DF, Declared, PredictOn, Weights
from cpuelib._analysis.survey import Result, Survey
from cpuelib._analysis.survey_part import RandomChoice, Rule
from cpuelib._arguments import checked, whole
from cpuelib._fit.conventions import Conventions
from cpuelib.errors import announce, announcing, keeping


@checked
def prepare(
    sets: pd.DataFrame,
    *,
    catch: str,
    effort: str | Sequence[str] | None = None,
    year: str = "year",
    factors: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    smooths: str | Sequence[str] | Mapping[str, int] | None = None,
    random: str | Sequence[str] | None = None,
    interactions: Sequence[Sequence[str]] = (),
    weights: Weights | None = None,
    predict_on: PredictOn = None,
    family: str = "delta-lognormal",
    conventions: Conventions | None = None,
    warn: bool = True,
) -> Survey:
    """Check the sets and declare the terms, without fitting anything yet.

    Parameters
    ----------
    sets : DataFrame
        A row for each set, tow or trip.
    catch : str
    effort : str or sequence of str, optional
        Several columns are multiplied. With none, `catch` is already a catch rate.
    year : str
        A column of years or of dates. It is always a factor, and always kept.
    factors, covariates : sequence of str, optional
        Columns of categories, and columns of numbers that act through a straight line. The covariate
        ``"ln(hooks)"`` is the logarithm of any column, and ``"mean_year(vessel)"`` each level's mean year.
    smooths : sequence of str, or dict of int, optional
        Columns of numbers that act through a curve: a natural cubic spline with 3 df, or with the df
        that a dict such as ``{"depth": 5}`` gives.
    random : sequence of str, optional
        Columns, such as vessel or trip, with a random intercept in every part of the model.
    interactions : sequence of tuples of str
        Fixed interactions, such as ``("area", "season")``, which is then labelled ``"area*season"``.
    weights : dict, optional
        Weight the index by the size of each level of one factor. Give the sizes, as in
        ``{"area": {"bank": 700, "shelf": 300}}``, or the column that holds them, as in ``{"area": "km2"}``.
    predict_on : "sets", DataFrame or Grid, optional
        Predict every year on these rows and average, in place of predicting one standard set. A table, such
        as a grid of the ground or one chosen set, needs only the columns of the final model. Wrap it in a
        :class:`Grid` if its cells differ in area, or its conditions change by year.
    family : {"delta-lognormal", "delta-gamma", "negative-binomial", "tweedie"}
        The last two model all catches in one part, with ln effort as an offset.
    conventions : Conventions, optional
    warn : bool
        Raise a :class:`CpueWarning` for each notice. They are listed in `warnings` either way.

    Examples
    --------
    >>> survey = cpuelib.prepare(sets, catch="sharks", effort="hooks", factors=["area"])  # doctest: +SKIP
    >>> survey.presence.select(cpuelib.Backward(alpha=0.10))  # doctest: +SKIP
    """
    curves = dict(smooths) if isinstance(smooths, Mapping) else dict.fromkeys(_names(smooths), SMOOTH_DF)
    declared = Declared(
        catch=catch,
        effort=_names(effort),
        year=year,
        factors=_names(factors),
        covariates=_names(covariates),
        smooths={name: whole(df) for name, df in curves.items()},
        random=_names(random),
        interactions=interactions,
        weights=weights or {},
        family=family,
        conventions=conventions or Conventions(),
        predict_on=predict_on.copy() if isinstance(predict_on, pd.DataFrame) else predict_on,
    )
    with announcing(warn):
        survey = Survey(sets, declared, warn)
    announce(survey.warnings if warn else ())
    return survey


@checked
def standardize(
    sets: pd.DataFrame,
    *,
    catch: str,
    effort: str | Sequence[str] | None = None,
    year: str = "year",
    factors: str | Sequence[str] | None = None,
    covariates: str | Sequence[str] | None = None,
    smooths: str | Sequence[str] | Mapping[str, int] | None = None,
    random: str | Sequence[str] | None = None,
    interactions: Sequence[Sequence[str]] = (),
    weights: Weights | None = None,
    predict_on: PredictOn = None,
    selection: Rule | Mapping[str, Rule] = None,
    year_interaction: RandomChoice | Mapping[str, RandomChoice] = None,
    family: str = "delta-lognormal",
    conventions: Conventions | None = None,
    warn: bool = True,
) -> Result:
    """Turn catch and effort into a yearly index of abundance.

    Takes the arguments of :func:`prepare`, and two more. Either may be a dict with a value for each
    part, such as ``{"presence": "area"}``; a part that it omits gets None.

    Parameters
    ----------
    selection : Backward, Forward or None
        How each part's terms are chosen. None keeps every term.
    year_interaction : str, ChooseRandom or None
        A factor whose interaction with year is random, or a rule that chooses one.

    Raises
    ------
    DataError
        If a column or a value cannot be used.
    ModelError
        If a term that must be kept cannot be fitted, or no year has an index.

    Examples
    --------
    >>> result = cpuelib.standardize(
    ...     sets, catch="sharks", effort=["hooks", "soak"], factors=["area", "month"],
    ...     covariates=["depth"], selection=cpuelib.Backward(alpha=0.10),
    ... )  # doctest: +SKIP
    >>> result.index  # doctest: +SKIP
    """
    survey = prepare(
        sets,
        catch=catch,
        effort=effort,
        year=year,
        factors=factors,
        covariates=covariates,
        smooths=smooths,
        random=random,
        interactions=interactions,
        weights=weights,
        predict_on=predict_on,
        family=family,
        conventions=conventions,
        warn=warn,
    )
    with keeping([] if warn else survey.warnings):
        return survey.standardize(selection, year_interaction)


def _names(names: str | Sequence[str] | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)
