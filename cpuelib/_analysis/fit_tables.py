"""A fitted part, read as tables."""

from itertools import product
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from cpuelib._arguments import checked
from cpuelib._fit import contrasts
from cpuelib._fit.final_fit import TEST_COLUMNS, FinalFit
from cpuelib._fit.residuals import residual_table, units_of
from cpuelib.errors import ModelError

# For those who look for the names of a statsmodels fit.
_INSTEAD = {
    **dict.fromkeys(["params", "bse", "conf_int"], "coefficients()"),
    **dict.fromkeys(["resid", "fittedvalues"], "residuals()"),
    "summary": "coefficients(), tests() and means()",
    "pvalues": "tests()",
}


class Fit:
    """One part's model, fitted. Made by :meth:`Part.fit`.

    Attributes
    ----------
    part, family : str
    terms : list of str
        The fixed terms beside year.
    random : list of str
    status : {"ok", "variance at zero", "saturated", "not converged", "no rows"}
        With the last three, the standard errors, tests and criteria are missing.
    n : int
        The sets fitted, or the events/trials cells.
    variances : dict
        The variance of each random term.
    neg2_res_loglik : float
        -2 residual log-likelihood, of the pseudo-data for presence.
    aic, bic : float
        As SAS counts them under REML: variances only, less any at zero. For the gamma, negative
        binomial and Tweedie families, the usual maximum-likelihood criteria.
    shape : dict
        The negative binomial's dispersion or the Tweedie's power.
    """

    def __init__(self, final: FinalFit) -> None:
        self._final, self._year, family = final, final.year, final.sample.family
        self.part, self.family, self.status = final.part, family.name, final.status
        self.terms, self.random = list(final.labels), ["*".join(term) for term in final.random]
        self.aic, self.bic = final.criteria()
        self.shape = {family.shape_name: final.shape[0]} if family.shape_name and final.shape else {}
        self.n, self.neg2_res_loglik = 0, np.nan
        self.variances: dict[str, float] = {}
        if final.status != "no rows":
            self.n, self.neg2_res_loglik = final.estimates.n, final.estimates.neg2
            self.variances = dict(zip(self.random, final.estimates.theta.tolist(), strict=False))

    if not TYPE_CHECKING:  # or mypy would allow any attribute

        def __getattr__(self, name: str) -> NoReturn:
            pointer = f" This is not a statsmodels fit: use {_INSTEAD[name]}." if name in _INSTEAD else ""
            raise AttributeError(f"'Fit' object has no attribute {name!r}.{pointer}")

    def __repr__(self) -> str:
        random = "".join(f" + random {term}" for term in self.random)
        return (
            f"<{self.part} fit: {' + '.join([self._year, *self.terms])}{random}; n = {self.n}; {self.status}>"
        )

    @property
    def provenance(self) -> str | None:
        """What the sets' `provenance` column says, such as "reconstructed"."""
        return self._final.sets.provenance

    @property
    def scale(self) -> float:
        """The residual variance, or the scale of the binomial. With one per group, their mean over sets."""
        return np.nan if self.status == "no rows" else self._final.estimates.scale

    @property
    def group_variances(self) -> dict[Any, float]:
        """The residual variance of each level of the `variance_by` column, if there is one."""
        e = self._final.estimates
        if e.options.variance_by is None:
            return {}
        levels = e.design.cells.factor(e.options.variance_by).levels
        return dict(zip(levels.tolist(), e.theta[len(self.random) :].tolist(), strict=True))

    def tests(self) -> pd.DataFrame:
        """Type 3 tests: each term given all the others, by Wald chi-square and by F."""
        return pd.DataFrame(list(self._final.tests.values()), columns=TEST_COLUMNS)

    @checked
    def means(self, factor: str | None = None) -> pd.DataFrame:
        """Least-squares means on the link scale, by year or by another `factor` in the model.

        The other factors are averaged as the conventions say, and covariates are held at their mean.
        Columns: the factor, `estimate`, `se` and `df`. A mean that is not estimable is missing.
        The name of a smooth covariate gives its curve, at 101 points along its range.
        """
        factor = factor or self._year
        terms = self._final.sets.terms
        with_means = [name for name in self.terms if name in (*terms.factors, *terms.smooths)]
        if factor not in (self._year, *with_means):
            raise ModelError(f"{factor!r} is not a factor or a smooth in the {self.part} model.")
        levels, estimates, se, df = self._final.means(factor)
        table = pd.DataFrame({"estimate": estimates, "se": se, "df": df})
        table.insert(0, "year" if factor == self._year else factor, levels, allow_duplicates=True)
        return table

    def coefficients(self) -> pd.DataFrame:
        """Levels against the first, and covariates per unit: `term`, `level`, `estimate` and `se`.

        For a smooth covariate, they are the curve's height at each knot above that at its lowest value.
        """
        design, tables = self._final.estimates.design, []
        for label, term in zip(["intercept", self._year, *self.terms], design.slices, strict=True):
            variables = [design.cells.variables[name] for name in term]
            levels = ["*".join(filter(None, names)) for names in product(*(v.names for v in variables))]
            if levels:
                estimates, se = self._final.evaluate(contrasts.coefficients(design, term))
                tables.append(pd.DataFrame({"term": label, "level": levels, "estimate": estimates, "se": se}))
        return pd.concat(tables, ignore_index=True)

    @property
    def data(self) -> pd.DataFrame:
        """The columns of the sets that were fitted, or of the cells, row for row with :meth:`residuals`."""
        return units_of(self._final.sample, self._final.estimates)

    @checked
    def residuals(self, seed: int = 0) -> pd.DataFrame:
        """A row for each set fitted, under the label that it has in your table, or a row for each cell.

        Columns: `n`, `observed`, `linear` (the linear predictor), `fitted`, `pearson` (the papers'
        chi-square residual, at a scale of 1) and `quantile`. Quantile residuals are standard normal
        if the model is right; for a discrete response they are randomized, with `seed`.
        """
        return residual_table(self._final.sample, self._final.estimates, self._final.shape, seed)


def final_fit(fit: Fit) -> FinalFit:
    """The inside of a Fit, for the library's own use."""
    return fit._final  # noqa: SLF001
