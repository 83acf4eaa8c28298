"""From a statsmodels formula fit to the numbers that `selection` and `delta` take.

Each function takes what `smf.ols(...).fit()` or `smf.glm(...).fit()` returns. None depends on how the
formula codes its factors, or on which level comes first.
"""

import re
from typing import Any, Literal

import numpy as np
import pandas as pd
import patsy
from scipy import linalg
from statsmodels.genmod import families

from cpuelib._arguments import checked
from cpuelib.errors import ModelError, check_choice
from cpuelib.selection import Score

__all__ = ["p_values", "score", "year_means"]

_FIXED_SCALE = (families.Binomial, families.Poisson, families.NegativeBinomial)


@checked
def p_values(fit: Any, test: Literal["chi-square", "F"] | None = None) -> dict[str, float]:
    """Each term's Type 3 p-value, under the name that it has in the formula.

    By default `test` is Wald's chi-square for presence and counts, and F otherwise. A term has no test,
    and gets NaN, if it adds nothing to the others or if an interaction is made of it.
    """
    check_choice("test", test, (None, "chi-square", "F"))
    design = _design(fit)
    _refuse_perfect_levels(fit)
    use_f = test == "F" if test else not isinstance(_family(fit), _FIXED_SCALE)
    X = fit.model.exog
    found = {}
    for term, columns in design.term_slices.items():
        if not term.factors:
            continue  # the intercept
        # Test what the term's columns can say that a constant and the other columns cannot.
        others = np.column_stack([np.ones(len(X)), np.delete(X, columns, axis=1)])
        own = X - others @ np.linalg.lstsq(others, X)[0]
        _, sizes, directions = np.linalg.svd(own, full_matrices=False)
        contrasts = directions[sizes > 1e-8 * np.linalg.norm(X[:, columns])]
        in_interaction = any(set(term.factors) < set(other.factors) for other in design.terms)
        if in_interaction or not len(contrasts):
            found[term.name()] = np.nan
        else:
            found[term.name()] = float(fit.wald_test(contrasts, use_f=use_f, scalar=True).pvalue)
    return found


@checked
def score(fit: Any) -> Score:
    """The deviance, residual df, log-likelihood and AIC, which forward selection compares.

    Fits can be compared only on the same rows, so drop the incomplete ones first.
    """
    _design(fit)
    if _family(fit) is None:
        return Score(fit.ssr, fit.df_resid, fit.llf, fit.aic)
    has_likelihood = isinstance(_family(fit), (*_FIXED_SCALE, families.Gaussian))
    return Score(fit.deviance, fit.df_resid, fit.llf, fit.aic, None if has_likelihood else fit.scale)


@checked
def year_means(fit: Any, year: str = "year") -> pd.DataFrame:
    """Each year's least-squares mean on the scale of the link, as `estimate` and `se`.

    The levels of every other factor count equally, and each covariate is held at its mean over the fitted
    rows. `year` names the column, which must be a factor in the formula. A mean that the rows cannot
    estimate is NaN.
    """
    design = _design(fit)
    _refuse_perfect_levels(fit)
    rows, factors = _rows(fit), _columns(fit, "categorical")
    if year not in factors:
        raise ModelError(f"{year!r} is not a factor in the formula. Write C({year}), or make it a category.")
    # 1. Make a row for every combination of the factors' levels.
    levels = [rows[name].drop_duplicates().sort_values() for name in factors]
    grid = pd.MultiIndex.from_product(levels).to_frame(index=False)
    for name in _columns(fit, "numerical"):
        if name not in factors:
            grid[name] = rows[name].mean()
    # 2. Average each year's rows of the model matrix. That says how much each coefficient counts.
    (matrix,) = patsy.build_design_matrices([design], grid, return_type="dataframe")
    L = matrix.groupby(grid[year].to_numpy()).mean().rename_axis(year)
    # 3. Apply those weights to the coefficients, and to their covariances.
    variance = ((L @ fit.cov_params()) * L).sum(axis=1)
    means = pd.DataFrame({"estimate": L @ fit.params, "se": np.sqrt(variance)})
    unknown = linalg.null_space(np.linalg.qr(fit.model.exog, mode="r"), rcond=1e-11)
    means[(np.abs(L.to_numpy() @ unknown) > 1e-6).any(axis=1)] = np.nan
    return means


def _design(fit: Any) -> patsy.DesignInfo:
    data = getattr(getattr(fit, "model", None), "data", None)
    design = getattr(data, "model_spec", None) or getattr(data, "design_info", None)  # renamed in 0.15
    if not isinstance(design, patsy.DesignInfo) or not (hasattr(fit, "ssr") or hasattr(fit, "deviance")):
        raise ModelError(f"Pass the result of smf.ols(...).fit() or smf.glm(...).fit(), not {type(fit)}.")
    return design


def _family(fit: Any) -> Any:
    return getattr(fit.model, "family", None)  # least squares has none


def _rows(fit: Any) -> pd.DataFrame:
    """The rows that were fitted: statsmodels leaves out those with a blank."""
    table = pd.DataFrame(fit.model.data.frame)
    if len(table) > fit.nobs and not table.index.is_unique:
        raise ModelError("Some rows have a blank, and the rows' labels repeat. Use dropna() before you fit.")
    return table if len(table) == fit.nobs else table.loc[fit.model.data.row_labels]


def _columns(fit: Any, kind: Literal["categorical", "numerical"]) -> list[str]:
    """The table's columns that the formula uses as factors, or as numbers."""
    rows, found = _rows(fit), []
    for factor, info in _design(fit).factor_infos.items():
        if info.type != kind:
            continue
        # A column is a word that is no function or option, or is quoted as in Q("sea state").
        words = re.findall(r"""Q\(["'](.+?)["']\)|\b(\w+)\b(?! *(?:[(.]|=[^=]))""", factor.code)
        names = [name for pair in words for name in pair if name in rows]
        is_cut = kind == "categorical" and len(rows[names].drop_duplicates()) > len(info.categories)
        if not names or is_cut:
            raise ModelError(f"Make {factor.code} a column of the table, and name that in the formula.")
        found += names
    return list(dict.fromkeys(found))


def _refuse_perfect_levels(fit: Any) -> None:
    """A level that is never or always positive has an infinite logit. statsmodels does not say so."""
    if not isinstance(_family(fit), families.Binomial):
        return
    rows = _rows(fit)
    for name in _columns(fit, "categorical"):
        shares = pd.Series(fit.model.endog).groupby(rows[name].to_numpy()).mean()
        for level, share in shares.items():
            if share in (0, 1):
                raise ModelError(
                    f"{'Every' if share else 'No'} set with {name} = {level} has a catch, so its logit is "
                    "infinite. Set those rows aside, or merge the level with another, and fit again."
                )
