"""What an analysis declares, checked, and the sets that it can use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from cpuelib._fit.conventions import Conventions
from cpuelib._fit.family_names import FAMILIES
from cpuelib._fit.terms import Terms
from cpuelib._fit.usable_sets import LeftOut, Sets, Strata
from cpuelib._read.names import fold
from cpuelib._read.trail import Trail
from cpuelib._sets import derived, grid
from cpuelib._sets.columns import clean_columns, provenance_of
from cpuelib._sets.grid import Grid
from cpuelib._sets.sizes import level_sizes
from cpuelib._sets.suspect.numbering import restarted_numbers
from cpuelib._sets.suspect.outliers import two_clumps
from cpuelib.errors import ModelError, check_choice, check_count, keeping

Weights = Mapping[str, str | Mapping[Any, float]]
PredictOn: TypeAlias = Literal["sets"] | pd.DataFrame | Grid | None
SMOOTH_DF = 3


@dataclass(frozen=True)
class Declared:
    catch: str
    effort: list[str]
    year: str
    factors: list[str]
    covariates: list[str]
    smooths: dict[str, int]
    random: list[str]
    interactions: Sequence[Sequence[str]]
    weights: Weights
    family: str
    conventions: Conventions
    predict_on: PredictOn = None

    def __post_init__(self) -> None:
        check_choice("family", self.family, tuple(FAMILIES))
        if not isinstance(self.conventions, Conventions):
            raise ModelError(
                f"conventions must be Conventions(...), not {self.conventions!r}. "
                "A paper's are in cpuelib.papers.recipe(name).conventions."
            )
        for name, df in self.smooths.items():
            check_count(f"The df of the smooth {name!r}", df)
        if not isinstance(self.weights, Mapping) or len(self.weights) > 1:
            raise ModelError(
                "weights takes one factor and its sizes, as in {'area': {'bank': 7, 'shelf': 3}}."
            )
        for name in self.weights:
            if name not in self.factors:
                raise ModelError(
                    f"The weights need one of the factors {self.factors}, and {name!r} is not one."
                )
        is_sets = isinstance(self.predict_on, str) and self.predict_on == "sets"
        if not (is_sets or isinstance(self.predict_on, pd.DataFrame | Grid | None)):
            raise ModelError(
                "predict_on must be 'sets', a DataFrame or a Grid. Read a file with read_sets()."
            )
        if (self.weights or self.predict_on is not None) and self.conventions.index_variance != "independent":
            raise ModelError(
                "A weighted or averaged index takes its parts as independent: leave index_variance out."
            )

    def without(self, name: str) -> "Declared":
        """The same, less one term's column."""
        roles = {
            role: [each for each in getattr(self, role) if each != name]
            for role in ("factors", "covariates", "random")
        }
        smooths = {each: df for each, df in self.smooths.items() if each != name}
        interactions = [names for names in self.interactions if name not in names]
        return replace(self, **roles, smooths=smooths, interactions=interactions)  # type: ignore[arg-type]

    def usable_sets(self, table: pd.DataFrame) -> tuple[Sets, dict[str, dict[Any, float]], list[str]]:
        """The sets, the sizes of the weighted levels, and the notices."""
        frame, notices = clean_columns(
            table,
            catch=self.catch,
            effort=self.effort,
            year=self.year,
            factors=self.factors,
            covariates=[*self.covariates, *self.smooths],
            groups=self.random,
        )
        once = self.conventions.drop_rows == "once"
        needed = list(frame.columns) if once else [self.year, self.catch, *self.effort, *self.weights]
        with keeping(notices):
            terms = Terms(
                self.year, self.factors, self.covariates, self.interactions, self.smooths, self.random
            )
            sets = Sets.of(frame, terms, self.catch, self.effort, needed)
            sizes = {name: level_sizes(frame[name], given, table) for name, given in self.weights.items()}
        for name, by_level in sizes.items():
            values = np.array(list(by_level.values()))
            sets = replace(sets, strata=Strata(name, values / values.sum()))
        notices += map(str, sets.incomplete)
        notices += self._doubts(sets)

        predict_on = Grid(self.predict_on) if isinstance(self.predict_on, pd.DataFrame) else self.predict_on
        if isinstance(predict_on, Grid):
            sized_by = [name for name in self.weights.values() if isinstance(name, str)]
            notices += grid.doubts(predict_on, self.year, sets.columns, [self.catch, *self.effort, *sized_by])
        sets = replace(
            sets,
            provenance=provenance_of(table),
            predict_on=predict_on,
            labels=table.index,
            of_fishing=[name for name in terms.covariates if self._describes_fishing(name)],
            incomplete=[*self._subtotals(table, frame), *sets.incomplete],
        )
        return sets, sizes, notices

    def _describes_fishing(self, covariate: str) -> bool:
        function, source = derived.parse(covariate) or ("", "")
        return function == "mean_year" or fold(source) in map(fold, self.effort)

    def _subtotals(self, table: pd.DataFrame, frame: pd.DataFrame) -> list[LeftOut]:
        """The rows that were taken for subtotals, here or when records became sets."""
        count = len(table) - len(frame) + sum(step.get("subtotals", 0) for step in Trail.of(table).steps)
        return [LeftOut("all", self.catch, None, count, "holds subtotals")] if count else []

    def _doubts(self, sets: Sets) -> list[str]:
        """What looks wrong in a column, given the kind of term that it was declared as."""
        notices = restarted_numbers(sets.frame, self.year, self.random)
        for name in self.covariates:
            if not self._describes_fishing(name):
                notices += two_clumps(sets.frame[name], [sets.factor(other) for other in self.factors])
        notices += [
            f"Column {name!r} has only two values, so its smooth is a straight line."
            for name in self.smooths
            if sets.frame[name].nunique() == 2
        ]
        return notices
