"""One part of a survey: fit it, select its terms, and reach its final model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from cpuelib._analysis import stepwise
from cpuelib._analysis.fit_tables import Fit
from cpuelib._analysis.history import Selection
from cpuelib._arguments import checked
from cpuelib._fit.conventions import Conventions
from cpuelib._fit.family_names import families_of
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.fitter import Fitter
from cpuelib._fit.terms import TermLike
from cpuelib._fit.usable_sets import Sets
from cpuelib.errors import ModelError, check_choice
from cpuelib.selection import Backward, ChooseRandom, Decision, Forward

Rule = Backward | Forward | None
RandomChoice = str | ChooseRandom | None
T = TypeVar("T")


class Part:
    """The presence, positive or catch part of a :class:`Survey`. It fits no model twice.

    Attributes
    ----------
    name : str
    candidates : list of str
        The terms that may stand beside year.
    """

    def __init__(self, fitter: Fitter) -> None:
        self.name, self.candidates = fitter.name, fitter.terms.candidates
        self._fitter, self._fits = fitter, dict[FinalFit, Fit]()

    def __repr__(self) -> str:
        candidates = ", ".join(self.candidates) or "none"
        return f"<{self.name} part ({self._fitter.family.name}); candidates: {candidates}>"

    @checked
    def fit(self, terms: Iterable[TermLike] = (), random: Iterable[TermLike] = ()) -> Fit:
        """Fit year and `terms`, with an intercept for each level of each `random` term.

        The survey's own random intercepts are always included.

        Raises ModelError, naming the term, if one is confounded or separates the sets.

        Examples
        --------
        >>> survey.presence.fit(["area", "depth"], random=[("year", "area")]).tests()  # doctest: +SKIP
        """
        final = self._fitter.fit(terms, random)
        if final not in self._fits:
            self._fits[final] = Fit(final)
        return self._fits[final]

    @checked
    def select(self, rule: Backward | Forward | None) -> Selection:
        """Choose this part's terms by `rule`, keeping every step. None keeps every term."""
        terms, steps = stepwise.run(self._fitter, rule)
        return Selection(self.name, self._fitter.terms.year, rule, terms, steps, self._fitter.sets.provenance)

    @checked
    def compare_random(self, terms: Iterable[TermLike]) -> pd.DataFrame:
        """Fit `terms` with no random term, then with year x each of their factors as the random term.

        Columns: `factor` (missing in the first row), `variance`, `scale`, `neg2_res_loglik`, `aic`,
        `bic` and `status`. Only a model whose status is "ok" can be chosen.
        """
        labels = self._fitter.terms.labels(terms)
        rows = []
        for factor in [None, *(label for label in labels if label in self._fitter.terms.factors)]:
            fit = self.fit(labels, [(self._fitter.terms.year, factor)] if factor else [])
            variance = fit.variances.get(fit.random[-1], np.nan) if factor else np.nan
            # A random intercept of the survey's own that vanishes is no fault of this model.
            status = "ok" if fit.status == "variance at zero" and variance != 0 else fit.status
            rows.append((factor, variance, fit.scale, fit.neg2_res_loglik, fit.aic, fit.bic, status))
        return pd.DataFrame(
            rows, columns=["factor", "variance", "scale", "neg2_res_loglik", "aic", "bic", "status"]
        )


def make_parts(sets: Sets, family: str, conventions: Conventions) -> dict[str, Part]:
    kinds = families_of(family, conventions)
    return {name: Part(Fitter(name, sets, kind, conventions)) for name, kind in kinds.items()}


def fitter_of(part: Part) -> Fitter:
    """The inside of a Part, for the library's own use."""
    return part._fitter  # noqa: SLF001


@dataclass(frozen=True, eq=False)
class PartResult:
    """How one part's final model was reached.

    Attributes
    ----------
    terms : list of str
        The terms kept beside year.
    fit : Fit
    selection : Selection
    comparison : DataFrame or None
        With :class:`ChooseRandom`, the table of :meth:`Part.compare_random` with a `chosen` column.
    choice : Decision or None
        With :class:`ChooseRandom`, the factor chosen and why.
    """

    terms: list[str]
    fit: Fit
    selection: Selection
    comparison: pd.DataFrame | None = None
    choice: Decision | None = None

    def __repr__(self) -> str:
        return repr(self.fit)


def by_part(parts: Mapping[str, Part], option: T | Mapping[str, T]) -> dict[str, T | None]:
    """Spread an option over the parts, unless it already names them."""
    if not isinstance(option, Mapping):
        return dict.fromkeys(parts, option)
    for name in option:
        check_choice("A part's name", name, tuple(parts))
    return {name: option.get(name) for name in parts}


def finish_parts(
    parts: Mapping[str, Part],
    rule: Rule | Mapping[str, Rule],
    random: RandomChoice | Mapping[str, RandomChoice],
) -> dict[str, PartResult]:
    rules, randoms = by_part(parts, rule), by_part(parts, random)
    return {name: _finish(part, rules[name], randoms[name]) for name, part in parts.items()}


def _finish(part: Part, rule: Rule, random: RandomChoice) -> PartResult:
    terms = fitter_of(part).terms
    if not (random is None or isinstance(random, ChooseRandom) or random in terms.factors):
        raise ModelError(
            f"The year interaction needs one of the factors {terms.factors}, and {random!r} is not one."
        )
    selection, comparison, choice = part.select(rule), None, None
    if isinstance(random, ChooseRandom):
        comparison = part.compare_random(selection.terms)
        factors = [None, *comparison.factor[1:]]
        criteria = comparison[random.criterion].where(comparison.status == "ok")
        choice = random.decide(dict(zip(factors, criteria, strict=True)))
        random = choice.term
        comparison["chosen"] = [factor == random for factor in factors]
    fit = part.fit(selection.terms, [] if random is None else [(terms.year, random)])
    return PartResult(selection.terms, fit, selection, comparison, choice)
