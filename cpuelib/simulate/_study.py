"""Run methods on many simulated surveys, and score them against the truth."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cpuelib._analysis.display import paragraph, table_html
from cpuelib._analysis.parallel import Seed, replicate
from cpuelib._analysis.survey import Result, without_trend_warnings
from cpuelib._arguments import checked
from cpuelib._fit.variables import Array
from cpuelib.errors import CpueError, CpueWarning, ModelError
from cpuelib.simulate._survey import survey

Method = Callable[[pd.DataFrame], Result | pd.DataFrame]
_ESTIMATES = ["index", "lcl", "ucl"]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """How some methods did on simulated surveys. Made by :func:`study`.

    Every score is a percentage, taken over the years of one survey. An index is *rescaled* by
    dividing it by its mean ratio to the truth, as an assessment does in estimating catchability.

    bias
        The mean of index / truth - 1.
    trend bias
        The rise of rescaled index / truth from first year to last, along a least-squares line.
    error
        The root mean square of rescaled index / truth - 1.
    coverage, rescaled coverage
        The share of years whose limits hold the truth, before and after rescaling. A year with no
        limits does not hold it.

    Attributes
    ----------
    scores : DataFrame
        A row for each method and replicate that gave an index.
    estimates : DataFrame
        Behind the scores, `method`, `replicate`, `year`, `truth`, `index`, `lcl` and `ucl`.
    failures : DataFrame
        The `method`, `replicate` and `reason` of each analysis that gave no index.
    """

    scores: pd.DataFrame
    estimates: pd.DataFrame
    failures: pd.DataFrame

    @property
    def summary(self) -> pd.DataFrame:
        """Each method's mean scores."""
        return self.scores.groupby("method", sort=False).mean()

    @property
    def mc_error(self) -> pd.DataFrame:
        """The Monte Carlo standard error of each number in `summary`."""
        return self.scores.groupby("method", sort=False).sem()

    def _table(self) -> pd.DataFrame:
        table = self.summary.map("{:z.1f} ± ".format) + self.mc_error.map("{:.1f}".format)
        if len(failed := self.failures.method.value_counts()):
            table = table.reindex(table.index.union(failed.index, sort=False), fill_value="")
            table["failed"] = failed.reindex(table.index, fill_value=0).astype(str)
        return table.rename_axis("method").reset_index().rename(columns=str.capitalize)

    def _title(self) -> str:
        n = pd.concat([self.estimates.replicate, self.failures.replicate]).nunique()
        return f"Percentages over {n:,} simulated surveys, ± Monte Carlo standard error."

    def __repr__(self) -> str:
        return f"{self._title()}\n{self._table().to_string(index=False)}"

    def _repr_html_(self) -> str:
        return paragraph(self._title()) + table_html(self._table())


@checked
def study(
    methods: Mapping[str, Method],
    replicates: int = 200,
    *,
    seed: Seed,
    workers: int | None = None,
    progress: bool = True,
    **scenario: Any,
) -> Study:
    """Simulate many surveys, give each to every method, and score the indices against the truth.

    Parameters
    ----------
    methods : dict of functions
        Each takes the sets, and returns a :class:`~cpuelib.Result` or a table with `year`, `index`,
        `lcl` and `ucl`. Its CpueWarnings are silenced, and a CpueError is counted as a failure.
    replicates : int
        The number of surveys.
    seed : int or str
        Studies with the same seed and scenario see the same surveys.
    workers, progress
        As for :func:`cpuelib.bootstrap`.
    **scenario
        Options of :func:`survey`.

    Examples
    --------
    >>> def by_area(sets):
    ...     return cpuelib.standardize(sets, catch="sharks", effort=["hooks", "soak"], factors="area")
    >>> study({"Area only": by_area}, 200, seed=1, rare=True).summary  # doctest: +SKIP
    """
    if not isinstance(methods, Mapping) or not methods or not all(map(callable, methods.values())):
        raise ModelError("methods must be a dict that gives each method's name and a function of the sets.")
    task = partial(_try_methods, dict(methods), scenario)
    outcomes = replicate(task, replicates, seed, workers, "Surveys" if progress else None)
    good, failed = {}, []
    for name in methods:
        for i, by_method in enumerate(outcomes):
            if isinstance(outcome := by_method[name], str):
                failed.append((name, i, outcome))
            else:
                good[name, i] = outcome
    if not good:
        raise ModelError(f"Every analysis failed. The first said: {failed[0][2]}")
    keys = pd.MultiIndex.from_tuples(good, names=["method", "replicate"])
    stack = np.array(list(good.values()))
    rows = pd.DataFrame(np.concatenate(stack), keys.repeat(stack.shape[1]), ["year", "truth", *_ESTIMATES])
    return Study(
        100 * pd.DataFrame([_score(*values.T) for values in stack], keys),
        rows.astype({"year": int}).reset_index(),
        pd.DataFrame(failed, columns=["method", "replicate", "reason"]),
    )


def _try_methods(
    methods: dict[str, Method], scenario: dict[str, Any], seed: np.random.SeedSequence
) -> dict[str, Array | str]:
    """For each method, columns of year, truth, index and limits, or the reason that it failed."""
    sets, truth = survey(seed, **scenario)
    outcomes: dict[str, Array | str] = {}
    for name, method in methods.items():
        try:
            with warnings.catch_warnings(action="ignore", category=CpueWarning), without_trend_warnings():
                answer = method(sets.copy())
        except CpueError as error:
            outcomes[name] = str(error)
            continue
        table = answer.index if isinstance(answer, Result) else answer
        if not isinstance(table, pd.DataFrame) or not {"year", *_ESTIMATES} <= set(table.columns):
            raise ModelError(
                f"The method {name!r} must return a Result, or a table of year, index, lcl, ucl."
            )
        values = np.column_stack([table[column].to_numpy(float) for column in _ESTIMATES])
        values = np.vstack([values, np.full(3, np.nan)])[pd.Index(table.year).get_indexer(truth.index)]
        usable = np.isfinite(values[:, 0]).sum() > 1 and np.nansum(values[:, 0]) > 0
        outcomes[name] = (
            np.column_stack([truth.index, truth, values]) if usable else "No trend was estimated."
        )
    return outcomes


def _score(year: Array, truth: Array, index: Array, lcl: Array, ucl: Array) -> dict[str, float]:
    known = np.isfinite(index)
    ratio, time = (index / truth)[known], ((year - year[0]) / np.ptp(year))[known]
    level = ratio.mean()
    return {
        "bias": level - 1,
        "trend bias": np.polyfit(time, ratio / level, 1)[0],
        "error": np.sqrt(np.mean((ratio / level - 1) ** 2)),
        "coverage": np.mean((lcl <= truth) & (truth <= ucl)),
        "rescaled coverage": np.mean((lcl <= level * truth) & (level * truth <= ucl)),
    }
