"""A paper's analysis written down as data, and the general code that follows it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from textwrap import fill
from typing import Literal

import numpy as np
import pandas as pd

from cpuelib._analysis.api import prepare
from cpuelib._analysis.survey import Result, Survey
from cpuelib._analysis.survey_part import RandomChoice, Rule
from cpuelib._arguments import checked
from cpuelib._fit.conventions import Conventions
from cpuelib._read.names import find_name, fold
from cpuelib._sets.columns import clean_columns
from cpuelib.errors import CpueError, DataError, announce
from cpuelib.papers._tables import reconstructed_sets


@checked
@dataclass(frozen=True)
class Bins:
    """How a measured column is cut into the levels of a factor.

    Parameters
    ----------
    column : str
        The measured column.
    edges : tuple of float
        Rising edges, one more than there are labels. Both outer edges belong to their bins, and a value
        beyond them has no level.
    labels : tuple of str
        A label may repeat, as night does at both ends of the day.
    closed : {"left", "right"}
        With "left" a value on an inner edge goes to the bin above it, and with "right" to the bin below.

    Examples
    --------
    >>> time = Bins("hour", (0, 5, 18, 24), ("night", "day", "night"), closed="right")
    >>> list(time.cut([0, 5, 12, 23]))
    ['night', 'night', 'day', 'night']
    """

    column: str
    edges: tuple[float, ...]
    labels: tuple[str, ...]
    closed: Literal["left", "right"] = "left"

    def __post_init__(self) -> None:
        if len(self.edges) != len(self.labels) + 1 or not (np.diff(self.edges) > 0).all():
            raise CpueError(f"The bins of {self.column!r} need rising edges, one more than there are labels.")
        if self.closed not in ("left", "right"):
            raise CpueError(f"closed must be 'left' or 'right', not {self.closed!r}.")

    @checked
    def cut(self, values: np.ndarray | pd.Series) -> pd.Categorical:
        """Give the level of each value, with the levels in the order of the labels."""
        x = np.asarray(values, dtype=float)
        levels = list(dict.fromkeys(self.labels))
        codes = np.array([levels.index(label) for label in self.labels])
        codes = codes[np.digitize(x, self.edges[1:-1], right=self.closed == "right")]
        inside = (x >= self.edges[0]) & (x <= self.edges[-1])
        return pd.Categorical.from_codes(np.where(inside, codes, -1), levels)


@checked
@dataclass(frozen=True, kw_only=True, repr=False)
class Recipe:
    """Everything that is needed to turn a table of sets into one published series.

    A recipe holds no published result. Change one with `dataclasses.replace`.

    Parameters
    ----------
    name : str
        The name of the series.
    columns : mapping of str to str
        Each column that the sets must have, with its meaning and unit. One of them is ``year``.
    catch : str
        The column of catches.
    effort : tuple of str
        Columns whose product is the effort.
    effort_unit : float
        How much of that product makes one unit of effort: 100 for a CPUE per 100 hook-hours.
    unit : str
        The unit of the index, in words.
    keep : mapping
        Which sets belong to the series: for a column, an inclusive range ``(low, high)`` or one level. A set
        whose value is missing is not known to lie outside a range, so it stays.
    bins : mapping of str to Bins
        The factors that are cut from measured columns.
    factors, covariates : tuple of str
        The candidate terms beside year.
    conventions : Conventions
        The paper's SAS conventions.
    selection, year_interaction
        As in `cpuelib.standardize`.
    overrides : tuple of str
        A sentence for each place where the authors set their own rule aside.
    scale : {"mean", "max"}
        What the paper's figure divides the index by.

    Examples
    --------
    >>> from cpuelib import papers
    >>> papers.recipe("alabama-main").run(warn=False).positive.terms
    ['month']
    """

    name: str
    columns: Mapping[str, str]
    catch: str
    effort: tuple[str, ...]
    effort_unit: float = 1.0
    unit: str
    keep: Mapping[str, tuple[float, float] | str] = field(default_factory=dict)
    bins: Mapping[str, Bins] = field(default_factory=dict)
    factors: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    conventions: Conventions = Conventions()
    selection: Rule | Mapping[str, Rule] = None
    year_interaction: RandomChoice | Mapping[str, RandomChoice] = None
    overrides: tuple[str, ...] = ()
    scale: Literal["mean", "max"] = "mean"

    def __post_init__(self) -> None:
        if unexplained := [name for name in self.required if name not in self.columns]:
            raise CpueError(f"Recipe {self.name!r} reads {unexplained}, which its columns do not describe.")

    def __repr__(self) -> str:
        """A line for each field, and one for each entry of a mapping."""
        lines = []
        for name, value in vars(self).items():
            if isinstance(value, Mapping) and value:
                lines += [f"{name}={{", *(f"    {key!r}: {item!r}," for key, item in value.items()), "},"]
            else:
                lines.append(f"{name}={value!r},")
        wrapped = [fill(line, 100, initial_indent=" " * 4, subsequent_indent=" " * 12) for line in lines]
        return "\n".join(["Recipe(", *wrapped, ")"])

    @property
    def required(self) -> tuple[str, ...]:
        """The columns that this series reads."""
        terms = [self.bins[t].column if t in self.bins else t for t in (*self.factors, *self.covariates)]
        cut = [bins.column for bins in self.bins.values()]
        return tuple(dict.fromkeys(["year", self.catch, *self.effort, *terms, *cut, *self.keep]))

    @checked
    def bin(self, sets: pd.DataFrame | None = None) -> pd.DataFrame:
        """Keep the sets of this series, and add its binned factors, ``effort`` and ``cpue``.

        Parameters
        ----------
        sets : DataFrame, optional
            Sets with the `required` columns. By default, the paper's reconstructed sets.
        """
        return self._bin(sets, warn=True)

    def _bin(self, sets: pd.DataFrame | None, warn: bool) -> pd.DataFrame:
        sets = reconstructed_sets(self.name) if sets is None else sets
        sets = self._with_numbers(sets, warn)
        for name, wanted in self.keep.items():
            if isinstance(wanted, str):
                sets = sets[sets[name].map(fold) == fold(wanted)]
            else:
                sets = sets[sets[name].between(*wanted) | sets[name].isna()]
            if sets.empty:
                raise DataError(f"No set belongs to {self.name}, which needs {name!r} to be {wanted!r}.")
        effort = sets[list(self.effort)].prod(axis=1, skipna=False) / self.effort_unit
        binned = {name: bins.cut(sets[bins.column]) for name, bins in self.bins.items()}
        return sets.assign(**binned, effort=effort, cpue=sets[self.catch] / effort)

    @checked
    def prepare(self, sets: pd.DataFrame | None = None, warn: bool = True) -> Survey:
        """Bin the sets and hand them to `cpuelib.prepare` with the paper's conventions."""
        return prepare(
            self._bin(sets, warn),
            catch=self.catch,
            effort="effort",
            factors=list(self.factors),
            covariates=list(self.covariates),
            conventions=self.conventions,
            warn=warn,
        )

    @checked
    def run(self, sets: pd.DataFrame | None = None, warn: bool = True) -> Result:
        """Follow the whole recipe, selection included. By default the sets are the reconstructed ones."""
        survey = self.prepare(sets, warn)
        return survey.standardize(selection=self.selection, year_interaction=self.year_interaction)

    def _with_numbers(self, sets: pd.DataFrame, warn: bool) -> pd.DataFrame:
        """Give the required columns the recipe's spelling, and check the ones that it computes with."""
        if not isinstance(sets, pd.DataFrame):
            raise DataError(f"The sets must be a pandas DataFrame, not {type(sets).__name__}.")
        names = list(sets.columns)
        if absent := [name for name in self.required if fold(name) not in map(fold, names)]:
            needs = "; ".join(f"{name!r} ({self.columns[name]})" for name in absent)
            raise DataError(f"The sets lack what {self.name} needs: {needs}.")
        sets = sets.rename(columns={names[find_name(name, names)]: name for name in self.required})
        measured = [bins.column for bins in self.bins.values()]
        measured += [name for name, wanted in self.keep.items() if not isinstance(wanted, str)]
        measured = [name for name in dict.fromkeys(measured) if name not in ("year", *self.effort)]
        clean, notices = clean_columns(
            sets,
            catch=self.catch,
            effort=self.effort,
            year="year",
            factors=(),
            covariates=measured,
            suspect=False,
        )
        announce(notices if warn else ())
        # A column that is already numeric keeps its type, so whole months and catches stay whole.
        text = [name for name in clean if sets[name].dtype.kind not in "iuf"]
        return sets.assign(**{name: np.asarray(clean[name]) for name in text})
