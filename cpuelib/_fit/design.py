"""The model matrix: an intercept, and each term's columns against the first level."""

from collections.abc import Sequence
from math import log, prod
from typing import Any

import numpy as np
from scipy import linalg, sparse

from cpuelib._fit.collapse import Cells
from cpuelib._fit.terms import Term
from cpuelib._fit.variables import Array, Smooth
from cpuelib.errors import ModelError

MAX_COLUMNS, MAX_ENTRIES = 3000, 50_000_000
_DENSE_WORK = 3e6  # cells x columns squared, up to which a dense matrix is faster than a sparse one
_SLAB = 32768  # cells multiplied at a time, so that the work stays in the processor's cache
_ALIASED = 1e-9  # share of a column's sum of squares that earlier columns must leave unexplained
_PENALTY = 1e-9

Matrix = Any  # a NumPy array or a SciPy sparse array


class Layout:
    """The columns of `terms` over `cells`."""

    def __init__(self, cells: Cells, terms: Sequence[Term]) -> None:
        self.cells, self._widths = cells, {name: each.width for name, each in cells.variables.items()}
        self.slices: dict[Term, slice] = {}
        self.width = 0
        for term in ((), *terms):
            width = prod(self.shape(term))
            self.slices[term] = slice(self.width, self.width + width)
            self.width += width
        check_width(self.width, max(terms, key=lambda term: prod(self.shape(term)), default=()))
        for name, curve in cells.variables.items():  # unlike a factor's, a curve's columns are all filled
            if (
                isinstance(curve, Smooth)
                and (name,) in self.slices
                and len(cells) * curve.width > MAX_ENTRIES
            ):
                raise ModelError(
                    f"The curve of {name!r} has {curve.width:,} df, too many for {len(cells):,} sets."
                )

    def shape(self, term: Term) -> tuple[int, ...]:
        return tuple(map(self._widths.__getitem__, term))

    def _block(self, term: Term) -> tuple[Array, Array]:
        """The positions and values of each cell's entries in a term's columns. Most terms have one."""
        if term not in self.cells.blocks:
            n, variables = len(self.cells), [self.cells.variables[name] for name in term]
            position, value = variables[0].entries() if term else (np.zeros((n, 1)), np.ones((n, 1)))
            for variable in variables[1:]:
                at, values = variable.entries()
                position = (position[:, :, None] * variable.width + at[:, None]).reshape(n, -1)
                value = row_products(value, values)
            self.cells.blocks[term] = position.astype(np.int32), value
        return self.cells.blocks[term]

    def matrix(self) -> Matrix:
        n = len(self.cells)
        blocks = [(s.start, *self._block(term)) for term, s in self.slices.items() if s.stop > s.start]
        positions = np.concatenate([start + position for start, position, _ in blocks], axis=1)
        values = np.concatenate([value for *_, value in blocks], axis=1, dtype=float)
        if n * self.width**2 <= _DENSE_WORK or self.width <= 3 * values.shape[1]:
            dense = np.zeros((n, self.width))
            dense[np.arange(n)[:, None], positions] = values
            return dense
        starts = np.arange(0, values.size + 1, values.shape[1], dtype=np.int32)
        matrix = sparse.csr_array((values.ravel(), positions.ravel(), starts), shape=(n, self.width))
        matrix.eliminate_zeros()
        return matrix


class Design(Layout):
    """A layout to be fitted. `X` holds the columns that earlier columns do not determine."""

    def __init__(self, cells: Cells, terms: Sequence[Term]) -> None:
        super().__init__(cells, terms)
        full = self.matrix()
        self.gram = Gram(full)
        cross = self.gram(cells.count)
        self.column_means = cross[0] / cross[0, 0]
        self.kept = independent_columns(cross)
        self.rank = int(self.kept.sum())
        self.X = full if self.rank == self.width else full[:, np.flatnonzero(self.kept)]
        self.cross = cross if self.rank == self.width else cross[self.kept][:, self.kept]
        self._aliases = np.zeros((self.rank, 0))
        if self.rank < self.width:
            self.gram = Gram(self.X)
            self._aliases = np.linalg.solve(self.cross, cross[self.kept][:, ~self.kept])

    def light_penalty(self) -> Array:
        """A penalty on the spread of the linear predictor, too light to move a coefficient that is finite."""
        centred = self.cross - np.outer(self.cross[0], self.cross[0]) / self.cross[0, 0]
        return _PENALTY * centred

    def undetermined(self) -> Array:
        """A change to the coefficients that moves no fitted value, and moves whatever is not estimable."""
        change = np.zeros(self.width)
        change[~self.kept] = np.random.default_rng(0).uniform(1, 2, self.width - self.rank)
        change[self.kept] = -self._aliases @ change[~self.kept]
        return change

    def unestimable(self, functions: Array) -> Array:
        """The part of each linear function of the coefficients that the data leave undetermined."""
        return functions[:, ~self.kept] - functions[:, self.kept] @ self._aliases

    def estimable(self, functions: Array) -> Array:
        if self.rank == self.width:
            return np.ones(len(functions), dtype=bool)
        return np.abs(self.unestimable(functions)).max(axis=1, initial=0) < 1e-7

    def log_units(self) -> float:
        """The sum over columns of ln(scale), which restores a determinant to the covariates' own units."""
        logs = np.zeros(self.width)
        for term, columns in self.slices.items():
            scales = [getattr(self.cells.variables[name], "sd", 1.0) for name in term]
            logs[columns] = log(prod(scales) or 1.0)
        return float(logs[self.kept].sum())


def row_products(left: Array, right: Array) -> Array:
    """In each row, every value on the left times every value on the right."""
    return (left[:, :, None] * right[:, None]).reshape(len(left), -1)


def check_width(width: int, widest: Term) -> None:
    if width > MAX_COLUMNS:
        raise ModelError(
            f"The model needs {width:,} coefficients, and the limit is {MAX_COLUMNS:,}. "
            f"Its largest term is {'*'.join(widest)!r}: merge its levels or leave it out."
        )


class Gram:
    """X'WX as a function of the weights. The work that does not depend on them is done once."""

    def __init__(self, X: Matrix) -> None:
        starts = range(0, X.shape[0], _SLAB)
        slabs = [X] if len(starts) == 1 else [X[start : start + _SLAB] for start in starts]
        self._slabs = [(slab, slab.T.tocsr() if sparse.issparse(slab) else None) for slab in slabs]

    def __call__(self, weights: Array) -> Array:
        total: Any = 0
        for i, (X, Xt) in enumerate(self._slabs):
            own = weights[i * _SLAB : (i + 1) * _SLAB]
            if Xt is None:
                total += X.T @ (X * own[:, None])
            else:
                weighted = sparse.csr_array(
                    (Xt.data * own[Xt.indices], Xt.indices, Xt.indptr), shape=Xt.shape
                )
                total += (weighted @ X).toarray()
        return total


def dense(X: Matrix) -> Array:
    return X.toarray() if sparse.issparse(X) else X


def independent_columns(cross: Array) -> Array:
    """Mark, from left to right, the columns that are no combination of those before them."""
    least = _ALIASED * np.diag(cross)
    root, failed = linalg.lapack.dpotrf(cross, lower=True)
    if not failed and (np.diag(root) ** 2 > least).all():
        return np.ones(len(cross), dtype=bool)
    root, kept = np.zeros_like(cross), np.zeros(len(cross), dtype=bool)
    for j in range(len(cross)):
        left = cross[j:, j] - root[j:, :j] @ root[j, :j]
        if left[0] > least[j]:
            root[j:, j], kept[j] = left / np.sqrt(left[0]), True
    return kept
