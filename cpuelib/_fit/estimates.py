"""Take a maximum-likelihood fit on to its final estimates under a part's conventions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy import linalg
from scipy.special import expit

from cpuelib._fit.conventions import PartOptions
from cpuelib._fit.denominator_df import KenwardRoger, rank_contributions
from cpuelib._fit.design import Design
from cpuelib._fit.log_link import LogLink
from cpuelib._fit.mixed_likelihood import MixedModel, Observations, Structure
from cpuelib._fit.ml_fit import MlFit, Sample
from cpuelib._fit.pseudo_likelihood import LogLinkModel, logit_pseudo_data, pseudo_likelihood
from cpuelib._fit.reml import Optimum, reml
from cpuelib._fit.terms import Term
from cpuelib._fit.variables import Array

Status = Literal["ok", "variance at zero", "saturated", "not converged", "no rows"]
FITTED = ("ok", "variance at zero")


@dataclass(frozen=True, kw_only=True)
class Estimates:
    """Until a fit succeeds, everything but the fixed-effect `beta` is missing."""

    design: Design
    options: PartOptions
    random: Sequence[Term]
    n: int  # sets, or events/trials cells
    beta: Array
    plain_cov: Array
    theta: Array  # the random terms' variances, then the residual variances
    group: Array  # each cell's residual variance
    random_part: Array
    ranks: list[int]  # what each random term adds to the rank of the columns
    status: Status = "not converged"
    neg2: float = np.nan
    n_variances: int = 0
    optimum: Optimum | None = None
    kenward_roger: KenwardRoger | None = None
    shape: tuple[float, ...] = ()
    log_likelihood: float = np.nan  # of a family with no REML criterion; by Laplace's method if it is mixed

    @property
    def cov(self) -> Array:
        return self.kenward_roger.cov if self.kenward_roger else self.plain_cov

    def denominator(self, term: Term, L: Array) -> tuple[float, float]:
        """The denominator df for a hypothesis about `term`, and the factor that scales its F."""
        residual = self.n - self.design.rank
        if self.kenward_roger:
            return self.kenward_roger.test(L)
        if self.options.df == "residual":
            return residual, 1.0
        containing = [
            rank for z, rank in zip(self.random, self.ranks, strict=True) if rank and set(term) <= set(z)
        ]
        return min(containing, default=residual - sum(self.ranks)), 1.0

    @property
    def subjects(self) -> int:
        """The sample size in BIC: the levels of the first random term, else the residual df."""
        if self.random:
            return int(self.design.cells.groups(self.random[0]).max()) + 1
        return self.n - self.design.rank

    @property
    def cell_variances(self) -> Array:
        return self.theta[len(self.random) :][self.group]

    @property
    def scale(self) -> float:
        return float(np.average(self.cell_variances, weights=self.design.cells.count))


def estimate(sample: Sample, model: MlFit, random: Sequence[Term], options: PartOptions) -> Estimates:
    """Take the shortest of three routes that the model allows."""
    start, solution = _before_fitting(sample, model, random, options), model.solution
    df_left = start.n - start.design.rank - sum(start.ranks)
    if options.free_scale and (df_left == 0 or solution.deviance == 0):
        return replace(start, status="saturated")
    if solution.problem:
        return start

    # 1. With a log link and no random term, maximum likelihood has done it all.
    if solution.cov is not None and not random:
        theta = np.array([solution.scale])
        return replace(
            start, status="ok", plain_cov=solution.cov, theta=theta, log_likelihood=solution.log_likelihood
        )

    # 2. With one variance, the restricted likelihood has its maximum in closed form.
    penalty = start.design.light_penalty() if solution.separated else None
    if not (random or options.variance_by or options.cells or options.df == "kenward-roger"):
        return _with_one_variance(start, sample.rows.part == "presence", penalty)

    # 3. Otherwise the variances have to be searched for.
    try:
        return _by_search(start, sample, model, penalty)
    except np.linalg.LinAlgError:
        return start


def _before_fitting(sample: Sample, model: MlFit, random: Sequence[Term], options: PartOptions) -> Estimates:
    """The model's cells and columns, with the maximum-likelihood coefficients to start from."""
    by = [] if options.variance_by is None else [options.variance_by]
    columns = model.columns.union(by, *random)
    cells = sample.uncollapsed.collapse(columns) if options.cells else sample.cells(columns)
    design = model.design if cells is model.design.cells else Design(cells, model.terms)
    group = cells.groups(by)
    return Estimates(
        design=design,
        options=options,
        random=random,
        n=len(cells) if options.cells else sample.n,
        group=group,
        ranks=rank_contributions(design.X, [cells.groups(term) for term in random]),
        beta=model.solution.beta,
        shape=model.solution.shape,
        plain_cov=np.full((design.rank, design.rank), np.nan),
        theta=np.full(len(random) + group.max() + 1, np.nan),
        random_part=np.zeros(len(cells)),
    )


def _with_one_variance(start: Estimates, binomial: bool, penalty: Array | None) -> Estimates:
    design, cells = start.design, start.design.cells
    eta = design.X @ start.beta
    if binomial:
        mu = expit(eta)
        unit_variance = np.maximum(mu * expit(-eta), 1e-100)
        information = design.gram(cells.count * unit_variance)
    else:
        mu, unit_variance, information = eta, np.ones(len(eta)), design.cross
    root, failed = linalg.lapack.dpotrf(information if penalty is None else information + penalty)
    if failed:
        return start

    df = start.n - design.rank
    pearson = ((cells.within + cells.count * (cells.mean - mu) ** 2) / unit_variance).sum()
    scale = pearson / df if start.options.free_scale else 1.0
    log_determinants = 2 * np.log(np.diag(root)).sum() - cells.count @ np.log(unit_variance)
    neg2 = df * np.log(2 * np.pi * scale) + log_determinants + pearson / scale
    return replace(
        start,
        status="ok",
        plain_cov=scale * linalg.lapack.dpotrs(root, np.eye(design.rank))[0],
        theta=np.array([scale]),
        n_variances=int(start.options.free_scale),
        neg2=float(neg2 + 2 * design.log_units()),
    )


def _by_search(start: Estimates, sample: Sample, model: MlFit, penalty: Array | None) -> Estimates:
    design, cells = start.design, start.design.cells
    structure = Structure(design.X, [cells.groups(term) for term in start.random], start.group, penalty)
    units = np.ones(len(cells)) if start.options.cells else cells.count
    is_random = np.arange(len(start.theta)) < len(start.random)
    estimated = is_random | start.options.free_scale
    eta = design.X @ start.beta
    with np.errstate(all="ignore"):  # a fit that runs away is reported by its status
        if sample.rows.part == "presence":
            linearize = partial(logit_pseudo_data, cells, units)
            theta = np.where(is_random, 0.1, 1.0)
            return _at_optimum(start, pseudo_likelihood(structure, linearize, eta, theta, estimated))
        if not isinstance(sample.family, LogLink):
            data = Observations(cells.mean, cells.count, units, cells.within)
            theta = np.where(is_random, 0.1, 1.0) * model.deviance_per_df
            return _at_optimum(start, reml(MixedModel(structure, data), theta, estimated))
        # The negative binomial's dispersion is its scale. A second one would invent a random term's variance.
        estimated = is_random | sample.family.has_pearson_scale
        log_link = LogLinkModel(sample.family, sample.uncollapsed, cells, start.shape)
        optimum = log_link.fit(structure, eta, np.where(is_random, 0.1, model.solution.scale), estimated)
    found = _at_optimum(start, optimum)
    if found.status not in FITTED:
        return found
    laplace = log_link.log_likelihood - optimum.point.random_cost / 2
    return replace(found, shape=log_link.shape, log_likelihood=laplace)


def _at_optimum(start: Estimates, optimum: Optimum) -> Estimates:
    point = optimum.point
    residual = slice(len(start.random), None)
    unidentified = (optimum.estimated & ~point.identified)[residual]
    collapsed = point.theta[residual] < 1e-6 * point.theta[residual].max()
    if unidentified.any() or (optimum.converged and collapsed.any()):
        return replace(start, status="saturated")  # in some group, which has no df left for its variance
    if not (optimum.converged and np.isfinite(point.neg2)):
        return start
    n_variances = int((optimum.estimated & (point.theta > 0)).sum())
    adjusted = start.options.df == "kenward-roger" and n_variances > 0
    return replace(
        start,
        status="ok" if point.theta.all() else "variance at zero",
        beta=point.beta,
        plain_cov=point.cov,
        theta=point.theta,
        random_part=point.random_part,
        neg2=point.neg2 + 2 * start.design.log_units(),
        n_variances=n_variances,
        optimum=optimum,
        kenward_roger=KenwardRoger(optimum) if adjusted else None,
    )
