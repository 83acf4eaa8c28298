"""What each way of predicting gives for every year. `combine.py` makes the index table of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.variables import Array


class Estimate(NamedTuple):
    value: Array
    variance: Array


@dataclass(frozen=True)
class YearlyIndex:
    index: Estimate
    p: Estimate
    c: Estimate
    log_mean: Estimate
    note: Array
    gradients: dict[str, Array]  # for each part, the derivatives of each year's index by its coefficients

    def between_years(self, fits: Sequence[FinalFit]) -> Array:
        """The covariances of the index, from the coefficients alone and with the parts independent."""
        cov = np.zeros((len(self.note), len(self.note)))
        for fit in fits:
            if fit.status != "no rows":
                gradient = self.gradients[fit.part]
                cov += gradient @ np.nan_to_num(fit.estimates.cov) @ gradient.T
        return cov


def joined_notes(first: Array, second: Array) -> Array:
    return np.where((first != "") & (second != ""), first + "; " + second, first + second)
