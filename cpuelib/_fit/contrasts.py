"""Linear functions of the coefficients: least-squares means, Type 3 hypotheses, raw coefficients.

Each fixes some columns (the focus) and sets the rest of every term to a typical value.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from math import prod

import numpy as np
from scipy import linalg

from cpuelib._fit.conventions import Weights
from cpuelib._fit.design import Design, row_products
from cpuelib._fit.terms import Term
from cpuelib._fit.variables import Array, Covariate, Factor, Variable


def means(design: Design, factor: str, weights: Weights) -> Array:
    """A row for each level of `factor`, averaging the other factors, with covariates at their mean."""
    levels = np.arange(design.cells.factor(factor).width + 1)
    return means_at(design, {factor: indicators(design, factor, levels)}, weights)


def indicators(design: Design, factor: str, codes: Array) -> Array:
    return (codes[:, None] == np.arange(1, design.cells.factor(factor).width + 1)).astype(float)


def means_at(design: Design, settings: Mapping[str, Array], weights: Weights) -> Array:
    """A row for each row of `settings`, which give some variables' model columns. The rest are typical."""

    def typical(rest: Term) -> Array:
        variables = [design.cells.variables[name] for name in rest]
        if weights == "observed" and all(isinstance(variable, Factor) for variable in variables):
            return design.column_means[design.slices[rest]]
        return _balanced(design, rest)

    ones = np.ones((len(next(iter(settings.values()))), 1))
    rows = np.zeros((len(ones), design.width))
    for term, columns in design.slices.items():
        if columns.stop > columns.start:
            focus = tuple(name for name in term if name in settings)
            basis = reduce(row_products, [settings[name] for name in focus], ones)
            rows[:, columns] = _spread(design, term, focus, basis, typical)
    return rows


def type3(design: Design, term: Term) -> Array:
    """The hypothesis that `term` has no effect on equally weighted means, as far as it is estimable."""
    rows = _focus(design, term, np.eye(prod(design.shape(term))), lambda rest: _balanced(design, rest))
    if not design.estimable(rows).all():
        rows = linalg.null_space(design.unestimable(rows).T.round(9), rcond=1e-7).T @ rows
    return rows[:, design.kept]


def coefficients(design: Design, term: Term) -> Array:
    """The coefficients of `term` for covariates in their own units, neither centred nor scaled."""

    def at_zero(variable: Variable) -> Array:
        value = -variable.mean / variable.sd if isinstance(variable, Covariate) and variable.sd else 0.0
        return np.full(variable.width, value)

    variables = design.cells.variables
    unit = prod(getattr(variables[name], "sd", 1.0) for name in term) or 1.0
    basis = np.eye(prod(design.shape(term))) / unit
    return _focus(design, term, basis, lambda rest: _kron([at_zero(variables[name]) for name in rest]))


def _balanced(design: Design, term: Term) -> Array:
    variables = [design.cells.variables[name] for name in term]
    return _kron([np.full(v.width, 1 / (v.width + 1) if isinstance(v, Factor) else 0.0) for v in variables])


def _kron(vectors: list[Array]) -> Array:
    return reduce(lambda left, right: np.outer(left, right).ravel(), vectors, np.ones(1))


def _focus(design: Design, focus: Term, basis: Array, typical: Callable[[Term], Array]) -> Array:
    """Fill the columns of each term that contains `focus` with `basis` times the rest's typical value."""
    rows = np.zeros((len(basis), design.width))
    for term, columns in design.slices.items():
        if set(focus) <= set(term) and columns.stop > columns.start:
            rows[:, columns] = _spread(design, term, focus, basis, typical)
    return rows


def _spread(design: Design, term: Term, focus: Term, basis: Array, typical: Callable[[Term], Array]) -> Array:
    rest = tuple(name for name in term if name not in focus)
    if not (focus and rest):  # most terms have one column, and so nothing to arrange
        return basis if focus else basis * typical(rest)
    block = np.multiply.outer(basis, typical(rest)).reshape(len(basis), *design.shape(focus + rest))
    return block.transpose(0, *(1 + (focus + rest).index(name) for name in term)).reshape(len(basis), -1)
