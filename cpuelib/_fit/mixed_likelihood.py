"""The restricted likelihood of a weighted linear mixed model, and its derivatives.

    y = X beta + Z u + e,   Var(u) = one variance per random term,   Var(e) = its group's variance / weight

`theta` holds the random terms' variances, then the groups'. The random term with the most levels is
absorbed, which is cheap because its Z'Z is diagonal. The others join X as penalized columns, making W. So
nothing larger than W'W is inverted.

Write V for the covariance of y, and P for the matrix that turns y into V^-1 (y - X beta). Each variance has a
derivative V_i of V. Then the score is (y'P V_i P y - tr(P V_i)) / 2, and the average of the observed and the
expected information is y'P V_i P V_j P y / 2. P is never formed: a product with it is a weighted residual.
This is the average-information algorithm, which the R package sommer's manual credits to Gilmour and
others (1995). tests/outside checks its optimum against lme4 and nlme.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse

from cpuelib._fit.design import MAX_COLUMNS, MAX_ENTRIES, Gram, Matrix, dense
from cpuelib._fit.variables import Array
from cpuelib.errors import ModelError


@dataclass(frozen=True)
class Observations:
    """Cell means with their total weights, and what the sets inside each cell add."""

    y: Array
    weight: Array
    units: Array  # observations that the cell stands for, of equal weight
    within: Array  # their weighted sum of squares about y


@dataclass(frozen=True)
class Point:
    """The model at one value of theta."""

    theta: Array
    beta: Array
    cov: Array
    random_part: Array  # Z u
    neg2: float
    score: Array
    information: Array  # the average of the observed and the expected
    identified: Array
    random_cost: float  # what integrating over the random effects adds to -2 log-likelihood, given beta


class Structure:
    """The matrices that stay the same while the response and its weights change."""

    def __init__(
        self, X: Matrix, random: Sequence[Array], group: Array, penalty: Array | None = None
    ) -> None:
        """`penalty` keeps the coefficients of a separated fit finite."""
        self.X, self.random, self.group, self.penalty = X, random, group, penalty
        self.n_groups = int(group.max()) + 1
        self.sizes = [int(codes.max()) + 1 for codes in random]
        n, self.p = X.shape
        self.q = max(self.sizes, default=0)
        self.absorbed = self.sizes.index(self.q) if random else None
        others = [k for k in range(len(random)) if k != self.absorbed]
        self.term_of = np.repeat(others, [self.sizes[k] for k in others]).astype(int)  # W's columns past X
        width = self.p + len(self.term_of)
        if self.n_groups * (self.q + width) * width > MAX_ENTRIES or width > MAX_COLUMNS:
            raise ModelError(
                f"The mixed model is too large: {sum(self.sizes):,} random effects, {self.p:,} coefficients "
                f"and {self.n_groups:,} residual variances. Merge levels of the factors involved."
            )
        Z = [sparse.csr_array((np.ones(n), codes, np.arange(n + 1))) for codes in random]
        self.Z: Matrix = np.zeros((n, 0)) if self.absorbed is None else Z[self.absorbed]
        self.W = sparse.hstack([sparse.csr_array(X), *(Z[k] for k in others)], "csr") if others else X
        self.Zt, self.Wt = self.Z.T, self.W.T
        self.members = [np.flatnonzero(group == g) for g in range(self.n_groups)]
        self.W_by_group = [self.W] if self.n_groups == 1 else [self.W[rows] for rows in self.members]
        self._grams = [Gram(W) for W in self.W_by_group]

    def cross_products(self, weight: Array) -> tuple[Array, Array, Array]:
        """The weighted W'W, Z'W and diagonal of Z'Z, each with a first axis for the groups."""
        G, width = self.n_groups, self.W.shape[1]
        WW, ZW, ZZ = np.zeros((G, width, width)), np.zeros((G, self.q, width)), np.zeros((G, self.q))
        for g, (rows, W) in enumerate(zip(self.members, self.W_by_group, strict=True)):
            WW[g] = self._grams[g](weight[rows])
            if self.q:
                weighted = self.Z[rows] * weight[rows, None]
                ZW[g], ZZ[g] = dense(weighted.T @ W), weighted.sum(axis=0)
        return WW, ZW, ZZ


class _Equations:
    """The mixed-model equations at one value of theta, with the largest random term absorbed."""

    def __init__(self, model: "MixedModel", theta: Array) -> None:
        s, p = model.structure, model.structure.p
        self.structure, self.phi = s, theta[len(s.sizes) :]  # the residual variances
        self.precision = (model.data.weight / self.phi[s.group])[:, None]  # the diagonal of R^-1
        WW, self.ZW, self.ZZ = (
            np.einsum("g,g...->...", 1 / self.phi, by_group) for by_group in (model.WW, model.ZW, model.ZZ)
        )

        # D = (Z'R^-1 Z + G^-1)^-1 and C, its like for W, are written so that a variance may be zero.
        variance = 0.0 if s.absorbed is None else theta[s.absorbed]
        self.inflation = 1 + variance * self.ZZ
        self.D = variance / self.inflation
        self.U = self.D[:, None] * self.ZW
        self.S = WW - self.ZW.T @ self.U  # what is left of W'R^-1 W once Z is absorbed
        if s.penalty is not None:
            self.S[:p, :p] += s.penalty
        sd = np.concatenate([np.ones(p), np.sqrt(np.maximum(theta[s.term_of], 0))])
        self.scaled = self.S * np.outer(sd, sd) + np.diag(np.arange(len(sd)) >= p)
        root = linalg.cho_factor(self.scaled, check_finite=False)
        self.C = linalg.cho_solve(root, np.eye(len(sd)), check_finite=False) * np.outer(sd, sd)
        self.log_determinant = np.log(self.inflation).sum() + 2 * np.log(np.diag(root[0])).sum()

    def regress(self, Y: Array) -> tuple[Array, Array, Array]:
        """For each column of Y: its coefficients for W, its effects for Z, and its residuals."""
        s, weighted = self.structure, self.precision * Y
        ZY = s.Zt @ weighted
        b = self.C @ (s.Wt @ weighted - self.U.T @ ZY)
        u = self.D[:, None] * ZY - self.U @ b
        return b, u, Y - s.W @ b - s.Z @ u

    def random_traces(self) -> Array:
        """tr(P V_i) for each random term, which is the trace of its Z'PZ."""
        s, S, p = self.structure, self.S, self.structure.p
        traces = np.zeros(len(s.sizes))
        by_column = np.diag(S)[p:] - ((S[p:] @ self.C) * S[p:]).sum(axis=1)
        np.add.at(traces, s.term_of, by_column)
        if s.absorbed is not None:
            B = self.ZW / self.inflation[:, None]
            traces[s.absorbed] = (self.ZZ / self.inflation).sum() - np.vdot(self.C, B.T @ B)
        return traces

    def residual_traces(self, model: "MixedModel") -> Array:
        """tr(P V_i) for each group: its observations less their leverage, over its variance."""
        UC, leverage = self.U @ self.C, []
        for WW, ZW, ZZ in zip(model.WW, model.ZW, model.ZZ, strict=True):
            shared = np.vdot(UC, ZZ[:, None] * self.U - 2 * ZW)
            leverage.append(self.D @ ZZ + np.vdot(self.C, WW) + shared)
        return (model.units - np.array(leverage) / self.phi) / self.phi


class MixedModel:
    def __init__(self, structure: Structure, data: Observations) -> None:
        self.structure, self.data = structure, data
        self.WW, self.ZW, self.ZZ = structure.cross_products(data.weight)
        self.units = np.bincount(structure.group, data.units)
        self.within = np.bincount(structure.group, data.within)
        log_weights = data.units @ np.log(data.weight / data.units)
        self.constant = (self.units.sum() - structure.p) * np.log(2 * np.pi) - log_weights

    def at(self, theta: Array) -> Point:
        s, k, p = self.structure, len(self.structure.sizes), self.structure.p
        equations = _Equations(self, theta)
        phi, precision = equations.phi, equations.precision

        # 1. Solve for the coefficients and the random effects.
        b, u, residual = equations.regress(self.data.y[:, None])
        beta, Py = b[:p, 0], precision * residual
        random_part = self.data.y - residual[:, 0] - s.X @ beta if k else np.zeros(len(residual))

        # 2. The likelihood. Its sum of squares y'Py has the residuals' part and the random effects'.
        shrinkage = np.vdot(u, s.Zt @ Py) + np.vdot(b[p:], (s.Wt @ Py)[p:])
        squares = np.vdot(Py, residual) + shrinkage + (self.within / phi).sum()
        if s.penalty is not None:
            squares += beta @ s.penalty @ beta
        neg2 = self.constant + self.units @ np.log(phi) + equations.log_determinant + squares
        random_determinant = np.linalg.slogdet(equations.scaled[p:, p:])[1]
        random_cost = shrinkage + np.log(equations.inflation).sum() + random_determinant

        # 3. The score and the average information. VPy has a column V_i P y for each variance.
        trace = np.concatenate([equations.random_traces(), equations.residual_traces(self)])
        of_terms = [np.bincount(codes, Py[:, 0])[codes, None] for codes in s.random]
        of_groups = residual / phi * (s.group[:, None] == np.arange(s.n_groups))
        VPy = np.hstack([*of_terms, of_groups])
        score = (Py[:, 0] @ VPy - trace) / 2
        information = VPy.T @ (precision * equations.regress(VPy)[2]) / 2
        score[k:] += self.within / phi**2 / 2  # the scatter inside cells speaks to the residual variances
        information[k:, k:] += np.diag(self.within / phi**3) / 2

        # A variance whose trace is as good as zero leaves no mark on the likelihood.
        identified = trace > 1e-9 * np.concatenate([np.full(k, precision.sum()), 1 / phi])
        cov = equations.C[:p, :p]
        return Point(theta, beta, cov, random_part, float(neg2), score, information, identified, random_cost)

    def reach(self, theta: Array, functions: Array) -> Array:
        """How far each cell's weighted residual moves linear functions of beta, in the mixed model."""
        s, equations = self.structure, _Equations(self, theta)
        b = equations.C[:, : s.p] @ functions.T
        return s.W @ b - s.Z @ (equations.U @ b)

    def observed_information(self, point: Point, free: Array) -> Array:
        """Minus the Hessian for the `free` variances, by central differences of the exact score."""
        columns = []
        for i in np.flatnonzero(free):
            step = np.zeros(len(free))
            step[i] = 1e-4 / np.sqrt(point.information[i, i])
            fall = self.at(point.theta - step).score - self.at(point.theta + step).score
            columns.append(fall[free] / (2 * step[i]))
        return (np.array(columns) + np.array(columns).T) / 2
