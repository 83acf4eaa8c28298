"""The choices on which programs for the delta method differ."""

from dataclasses import dataclass, fields
from numbers import Real
from typing import Literal, get_args, get_origin

from cpuelib._arguments import checked
from cpuelib.delta import VarianceRule
from cpuelib.errors import ModelError, check_choice

Df = Literal["containment", "residual", "kenward-roger"]
Weights = Literal["equal", "observed"]


@checked
@dataclass(frozen=True, kw_only=True)
class Conventions:
    """Options for fitting and combining the two parts. The defaults are the book's default method.

    Parameters
    ----------
    z : float
        Multiplier for the limits. The default gives 95%; the papers round it to 2.
    index_variance : {"independent", "correlated", "pre-2013"}
        What the index variance adds for the correlation r between the parts across years:
        nothing, ``2 c p r SE(c) SE(p)``, or ``r SE(c) SE(p)``.
    drop_rows : {"once", "per model"}
        Leave rows out once, for every named column, or for each model's own columns.
    empty_levels : {"exact", "drop", "skip"}
        For a factor level that is never or always positive. With "exact" it is fitted exactly in the
        models that hold its factor, and an always-positive level counts for its share of the sets. With
        "drop" its rows are left out as if they were incomplete. With "skip", selection skips the factor.
        Only "exact" fits a model that separates the zeros from the positives in some other way.
    saturated : {"missing", "zero"}
        A saturated presence model has no free scale to estimate. Report its variance as missing,
        or as zero, which is what SAS does and understates the CV.
    presence_scale : {"fixed", "free"}
        Hold the binomial scale at 1, or estimate it by restricted pseudo-likelihood.
    presence_unit : {"sets", "cells"}
        Fit 0/1 rows, or events/trials cells over the model's own columns.
    presence_variance_by, positive_variance_by : str, optional
        The year or a factor, each level of which gets its own residual variance.
    presence_df, positive_df : {"containment", "residual", "kenward-roger"}
        Denominator degrees of freedom. With no random term, containment df are the residual df.
    presence_weights, positive_weights : {"equal", "observed"}
        How least-squares means weight the levels of the other factors.
    tweedie_power : float, optional
        Hold the Tweedie's power at this value, between 1 and 2, instead of estimating it.

    Examples
    --------
    >>> sas = Conventions(z=2, presence_scale="free", positive_weights="observed")
    """

    z: float = 1.959963984540054
    index_variance: VarianceRule = "independent"
    drop_rows: Literal["once", "per model"] = "once"
    empty_levels: Literal["exact", "drop", "skip"] = "exact"
    saturated: Literal["missing", "zero"] = "missing"
    presence_scale: Literal["fixed", "free"] = "fixed"
    presence_unit: Literal["sets", "cells"] = "sets"
    presence_variance_by: str | None = None
    positive_variance_by: str | None = None
    presence_df: Df = "containment"
    positive_df: Df = "containment"
    presence_weights: Weights = "equal"
    positive_weights: Weights = "equal"
    tweedie_power: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if get_origin(field.type) is Literal:
                check_choice(field.name, getattr(self, field.name), get_args(field.type))
        if not 0 < self.z < float("inf"):
            raise ModelError(f"z must be a positive number, not {self.z!r}.")
        power = self.tweedie_power
        if power is not None and not (isinstance(power, Real) and 1 < power < 2):
            raise ModelError(f"tweedie_power must lie between 1 and 2, not {power!r}.")
        if self.presence_variance_by is not None and self.presence_scale == "fixed":
            raise ModelError("presence_variance_by estimates a scale per level: set presence_scale='free'.")


@dataclass(frozen=True)
class PartOptions:
    """The conventions as they bear on one part."""

    free_scale: bool
    cells: bool
    variance_by: str | None
    df: Df
    weights: Weights

    @classmethod
    def of(cls, part: str, c: Conventions) -> "PartOptions":
        if part == "presence":
            free, cells = c.presence_scale == "free", c.presence_unit == "cells"
            return cls(free, cells, c.presence_variance_by, c.presence_df, c.presence_weights)
        return cls(True, False, c.positive_variance_by, c.positive_df, c.positive_weights)
