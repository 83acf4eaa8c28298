"""How far each group of sets has pulled the index, to first order.

Resampling the groups would spread the index by the root of the sum of the pulls' squares. So this judges
chance as a bootstrap would, from the residuals and with no refit. It leaves out what the random terms add.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from cpuelib._fit.estimates import FITTED
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.residuals import scores
from cpuelib._fit.variables import Array

_MOST_GROUPS = 4999


def independent_sets(n: int) -> Array:
    """Groups for `n` rows that share nothing. For speed, rows far apart in a large table share one."""
    return np.arange(n) % _MOST_GROUPS


def pulls(fits: Sequence[FinalFit], gradients: Mapping[str, Array], contrasts: Array, group: Array) -> Array:
    """A row for each group, and a column for each row of `contrasts`, which multiply the years' index.

    `group` has a number for each row of the analyst's table.
    """
    total = np.zeros((group.max() + 1, len(contrasts)))
    for fit in fits:
        if fit.status not in FITTED:
            continue
        e = fit.estimates
        where = group[fit.sets.positions[fit.sample.positions]], e.design.cells.cell_of_set
        by_cell = sparse.csr_array((scores(fit.sample, e), where), shape=(len(total), len(e.design.cells)))
        functions = contrasts @ gradients[fit.part]
        if e.random and e.optimum:
            total += by_cell @ e.optimum.model.reach(e.theta, functions)
        else:
            total += by_cell @ e.design.X @ (e.plain_cov @ functions.T)
    return total
