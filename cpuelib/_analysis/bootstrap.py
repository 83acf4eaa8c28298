"""Repeat an analysis on resampled surveys."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from cpuelib._analysis.display import formatted, paragraph, table_html
from cpuelib._analysis.parallel import Seed, replicate
from cpuelib._analysis.refit import Refit
from cpuelib._analysis.resampling import Resampler
from cpuelib._analysis.survey import Result, given_table, usable_sets, warn_about, with_index
from cpuelib._arguments import checked
from cpuelib._fit.variables import Array
from cpuelib.errors import CpueError, ModelError


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap:
    """The spread of an index over resampled surveys. Made by :func:`bootstrap`.

    Attributes
    ----------
    index : DataFrame
        A row for each `year`: the original `index`, with the `se` and `cv` of the replicates, and
        their percentile limits `lcl` and `ucl` at the level that the conventions' z gives. `scaled_cv` is
        the CV of the replicates after each is divided by its own mean.
    replicates : DataFrame
        The index of each replicate that succeeded, with a column for each year.
    kept : DataFrame
        For each term and part, the share of those replicates whose model held the term.
    failures : Series
        The number of failed replicates, by reason.
    provenance : str or None
    drawn : str
        How the sets were drawn, as in "by trip within years".
    settings : dict
        The arguments with which :func:`bootstrap` repeats it.
    """

    index: pd.DataFrame
    replicates: pd.DataFrame
    kept: pd.DataFrame
    failures: pd.Series
    provenance: str | None
    drawn: str = "within years"
    settings: dict[str, Any] = field(default_factory=dict)

    def _lines(self) -> list[str]:
        total = len(self.replicates) + self.failures.sum()
        title = f"Bootstrap of {self.provenance + ' ' if self.provenance else ''}sets {self.drawn}"
        return [
            f"{title}: {self.failures.sum()} of {total} replicates failed.",
            *(f"{count} failed: {reason}" for reason, count in self.failures.items()),
        ]

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), formatted(self.index).to_string(index=False)])

    def _repr_html_(self) -> str:
        notes = "".join(map(paragraph, self._lines()))
        return notes + table_html(formatted(self.index))


class _Replicate(NamedTuple):
    values: Array
    terms: dict[str, list[str]]


@checked
def bootstrap(
    result: Result,
    replicates: int = 1000,
    *,
    seed: Seed,
    reselect: bool = False,
    cluster: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Bootstrap:
    """Draw each year's sets again with replacement, and repeat the analysis on each such survey.

    With `weights`, they are drawn within each year and stratum, as such a survey is fished.
    Every replicate is predicted at the standard set of `result`, or on its rows.

    A replicate fails if it cannot be fitted, or has no index for a year that has one in `result`.
    Failures are counted, left out and warned of. A year with no positive catch is no failure: its
    index is 0. Without `cluster`, sets are taken to be independent, so the spread leaves out
    whatever the sets of one trip have in common.

    Parameters
    ----------
    result : Result
    replicates : int
    seed : int or str
    reselect : bool
        Repeat the selection, and any choice of a random term, in every replicate.
    cluster : str, optional
        A column, such as trip or station, whose sets are drawn together. It need not be in the model.
        If each of its values lies in one year, they are drawn within years. Otherwise each is drawn
        with all its years, so trips that are numbered afresh each year need names of their own.
    workers : int, optional
        The number of processes, or -1 for every core. It does not affect the results. By default
        there is one, or whatever an enclosing ``joblib.parallel_config`` sets.
    progress : bool
        Show a progress bar.

    Examples
    --------
    >>> cpuelib.bootstrap(result, 1000, seed=1, reselect=True, workers=-1).index  # doctest: +SKIP
    """
    survey, original = result.survey, result.index.set_index("year")["index"]
    draw = Resampler(usable_sets(survey), given_table(survey), cluster)
    task = partial(_resample, draw, Refit(result, reselect), original.notna().to_numpy())
    outcomes = replicate(task, replicates, seed, workers, "Replicates" if progress else None)
    good = [outcome for outcome in outcomes if isinstance(outcome, _Replicate)]
    reasons = Counter(outcome for outcome in outcomes if isinstance(outcome, str)).most_common()
    if reasons:
        notice = f"{replicates - len(good)} of {replicates} replicates failed. Most often: {reasons[0][0]}"
        if len(good) < 2:
            raise ModelError(notice)
        warn_about(survey, [notice])

    values = pd.DataFrame([outcome.values for outcome in good], columns=original.index)
    spread = values.loc[:, original > 0]  # resampling a year of zeros says nothing about its uncertainty
    tail, se = special.ndtr(-survey.conventions.z), spread.std()
    columns = {"se": se, "cv": se / original, "lcl": spread.quantile(tail), "ucl": spread.quantile(1 - tail)}
    scaled = values.div(values.loc[:, original.notna()].mean(axis="columns"), axis="index")
    columns["scaled_cv"] = scaled.loc[:, original > 0].std() / (original / original.mean())
    table = original.to_frame().assign(**columns).reset_index()
    counts = {
        name: Counter(term for outcome in good for term in outcome.terms[name]) for name in result.parts
    }
    candidates = [term for part in survey.parts.values() for term in part.candidates]
    terms = list(dict.fromkeys([*candidates, *(term for count in counts.values() for term in count)]))
    kept = pd.DataFrame({name: [count[term] / len(good) for term in terms] for name, count in counts.items()})
    failures = pd.Series(dict(reasons), dtype=int, name="replicates").rename_axis("reason")
    drawn = " ".join([f"by {cluster}"] * bool(cluster) + [f"within {draw.within}"] * bool(draw.within))
    kept = kept.set_axis(pd.Index(terms, name="term"))
    plain_seed = repr(seed) if isinstance(seed, np.random.SeedSequence) else seed
    settings = {"replicates": replicates, "seed": plain_seed, "reselect": reselect, "cluster": cluster}
    return Bootstrap(table, values, kept, failures, survey.provenance, drawn, settings)


def with_bootstrap(result: Result, resampled: Bootstrap) -> Result:
    """The result with the bootstrap's CVs and limits in place of the model's."""
    if not np.array_equal(result.index["index"], resampled.index["index"], equal_nan=True):
        raise ModelError("This bootstrap is of another index. Make it with bootstrap(result, ...).")
    spread = resampled.index[["se", "cv", "lcl", "ucl", "scaled_cv"]]
    result = with_index(result, result.index.assign(**spread))
    failed = resampled._lines() if len(resampled.failures) else []  # noqa: SLF001
    return replace(result, warnings=result.warnings + [" ".join(failed)] * bool(failed))


def source_of_cvs(resampled: Bootstrap | None) -> str:
    if resampled is None:
        return "The CVs and limits come from the model's formulas."
    drawn = f"{len(resampled.replicates):,} surveys, whose sets were drawn {resampled.drawn}".strip()
    return f"The CVs and limits come from a bootstrap of {drawn}."


def _resample(draw: Resampler, refit: Refit, known: Array, seed: np.random.SeedSequence) -> _Replicate | str:
    """One replicate, or the reason that it failed. `known` marks the years that should have an index."""
    try:
        fits = refit(draw(np.random.default_rng(seed)))
        table = refit.index_as_before(fits)
    except CpueError as error:
        return str(error)
    if stuck := [fit.part for fit in fits if fit.status == "not converged"]:
        return f"The {stuck[0]} fit did not converge."
    if (lost := np.isnan(table["index"]) & known).any():
        return f"In some year, {table['note'][lost][0]}."
    if not (table["index"] > 0).any():
        return "No set had a positive catch."
    terms = {fit.part: [*fit.labels, *(f"random {'*'.join(term)}" for term in fit.random)] for fit in fits}
    return _Replicate(table["index"], terms)
