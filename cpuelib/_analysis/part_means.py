"""One part's yearly means on their own scale, with the reason for each that is missing or special."""

from dataclasses import dataclass, replace

import numpy as np

from cpuelib import delta
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.standard_set import StandardSet, YearlyMeans, presence_shares, yearly_means
from cpuelib._fit.variables import Array


@dataclass(frozen=True)
class PartMeans:
    """Each array has a row for each year, and a column for each stratum of a weighted index or else one."""

    link: Array
    functions: Array  # the derivatives of the link by the coefficients, along a third axis
    beta_cov: Array
    df: Array
    note: Array
    mean: Array
    variance: Array
    slope: Array  # the derivative of the mean by the link

    @property
    def link_cov(self) -> Array:
        """Between the strata of each year."""
        return self.functions @ self.beta_cov @ self.functions.transpose(0, 2, 1)

    @property
    def link_se(self) -> Array:
        variance = (self.functions @ self.beta_cov * self.functions).sum(axis=2)
        return np.where(np.isnan(self.link), np.nan, np.sqrt(variance))

    @property
    def cov(self) -> Array:
        """The covariances of `mean`, which is taken to keep the correlations of the link scale."""
        slope = np.where(self.variance == 0, 0, np.sqrt(self.variance) / self.link_se)
        slopes = slope[:, :, None] * slope[:, None]
        return np.where(slopes == 0, 0, slopes * self.link_cov)

    def gradient(self, multipliers: Array) -> Array:
        """Each year's derivatives, by the coefficients, of the strata's `multipliers` times `mean`."""
        return np.einsum("ys,ysk->yk", np.nan_to_num(multipliers * self.slope), self.functions)

    def explain(self, where: Array | bool, text: str) -> None:
        """A mean keeps the first reason that it is given."""
        self.note[where & (self.note == "")] = text

    def without(self, where: Array) -> "PartMeans":
        zeroed = {name: np.where(where, 0, getattr(self, name)) for name in ("mean", "variance", "slope")}
        return replace(self, **zeroed)


def on_link_scale(fit: FinalFit, yearly: YearlyMeans) -> PartMeans:
    link, functions, df = yearly
    cov = np.zeros((0, 0)) if fit.status == "no rows" else fit.estimates.cov
    blank = np.full(link.shape, np.nan)
    return PartMeans(link, functions, cov, df, missing_notes(fit, link), blank, blank, blank)


def missing_notes(fit: FinalFit, means: Array) -> Array:
    """Why the fit gives no mean, for each year and stratum. Of several reasons, the last written stands."""
    notes, in_fit = np.full(means.shape, "", dtype=object), np.zeros(len(means), dtype=bool)
    if fit.status != "no rows":
        in_fit[fit.estimates.design.cells.factor(fit.year).used] = True
    notes[np.isnan(means)] = f"the {fit.part} mean is not estimable, because some cells are empty"
    if fit.status == "not converged":
        notes[:] = f"the {fit.part} fit did not converge, so the index is missing"
    notes[~in_fit] = f"no rows are left that the {fit.part} fit can use, so the index is missing"
    return notes


def saturated_presence(fit: FinalFit) -> tuple[float, str]:
    """What a saturated presence model gives as the standard error, and the note that says so."""
    if fit.conventions.saturated == "zero":
        return 0.0, "the presence model is saturated, so the CV leaves out the uncertainty of presence"
    return np.nan, "the presence model is saturated, so the CV is missing"


def presence(fit: FinalFit, standard: StandardSet) -> PartMeans:
    means = on_link_scale(fit, yearly_means(fit, standard))
    se = means.link_se
    if fit.status == "saturated":
        instead, note = saturated_presence(fit)
        means.explain(True, note)
        se = means.link * instead
    p, variance = delta.probability(means.link, se)
    always, modelled = presence_shares(fit, standard)
    settled = modelled == 0
    p, variance = np.where(settled, 0, p), np.where(settled, 0, variance)
    explain_certainty(means.note, settled, always)
    return replace(
        means, mean=always + modelled * p, variance=modelled**2 * variance, slope=modelled * p * (1 - p)
    )


def explain_certainty(note: Array, settled: Array, p: Array) -> None:
    if not settled.any():
        return
    note[settled] = "presence is certain at each level, so p has no variance"
    note[settled & np.isclose(p, 1)] = (
        "only positive sets, so left out of the presence fit; p is 1, with no variance"
    )


def certain(like: PartMeans) -> PartMeans:
    """Stands for presence in a one-part family."""
    ones = np.ones(like.mean.shape)
    return replace(
        like, note=np.full(ones.shape, "", dtype=object), mean=ones, variance=0 * ones, slope=0 * ones
    )


def rate(fit: FinalFit, yearly: YearlyMeans) -> PartMeans:
    """The mean CPUE of the positive sets or, with one part, of all sets."""
    means = on_link_scale(fit, yearly)
    se = means.link_se
    means.explain(fit.status == "saturated", _saturated_rate(fit))
    if not fit.sample.family.models_logs or fit.status == "no rows":
        mean = np.where(np.isfinite(se), np.exp(means.link), np.nan)
        return replace(means, mean=mean, variance=(mean * se) ** 2, slope=mean)
    cells = fit.estimates.design.cells
    year = cells.factor(fit.year)
    total, count = (
        np.bincount(year.used[year.codes], cells.count * x, len(se))
        for x in (fit.estimates.cell_variances, 1)
    )
    mean, variance = delta.lognormal_mean(means.link, se, (total / count)[:, None], means.df)
    mean[~((mean > 0) & np.isfinite(mean))] = np.nan
    means.explain(
        np.isnan(mean),
        "too few df or too large a standard error for Lo's correction, so the index is missing",
    )
    means.explain(~(variance >= 0), "Lo's variance of the positive mean is negative, so the CV is missing")
    variance = np.where((variance >= 0) & (mean > 0), variance, np.nan)
    return replace(means, mean=mean, variance=variance, slope=mean)


def _saturated_rate(fit: FinalFit) -> str:
    cause = f"the {fit.part} fit has no residual df or variation"
    if fit.status == "saturated" and fit.random and fit.sample.ml_fit(fit.labels).solution.deviance > 0:
        finest = fit.random[int(np.argmax(fit.estimates.ranks))]
        cause = (
            f"the random term {'*'.join(finest)!r} has a level for nearly every set, "
            f"which leaves the {fit.part} fit no residual df"
        )
    return f"{cause}, so the index is missing"
