"""The columns of a table by which its sets may come in groups, whether or not the analysis names them."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from cpuelib._read.names import fold
from cpuelib._sets.suspect import headings


def label_columns(
    table: pd.DataFrame,
    positions: np.ndarray,
    positive: np.ndarray,
    declared: Mapping[str, pd.Categorical],
    other_roles: Collection[str],
) -> dict[str, np.ndarray]:
    """For each such column, a number for each row of the table. The sets are the rows at `positions`."""
    columns = {name: column.codes for name, column in declared.items()}
    taken = set(map(fold, [*declared, *other_roles]))
    for name, column in table.items():
        # Numbers may be counts or measurements, so they need a label's name.
        is_number = column.dtype.kind in "biufc"
        if fold(name) in taken or headings.says(name, headings.ANIMAL):
            continue
        if not is_number or headings.says(name, headings.GROUP):
            try:
                columns[str(name)] = pd.factorize(column)[0][positions]
            except TypeError:  # it holds lists
                continue

    found, seen = {}, set()
    for name, codes in columns.items():
        group = pd.factorize(codes)[0]
        n = np.bincount(group)
        tells_the_catch = np.isin(np.bincount(group, positive) / n, (0, 1)).all()
        is_label = codes.min() >= 0 and 1 < len(n) <= len(group) / 2 and not tells_the_catch
        if is_label and hash(group.tobytes()) not in seen:  # or it has the same groups as an earlier column
            seen.add(hash(group.tobytes()))
            found[name] = np.zeros(len(table), dtype=np.intp)
            found[name][positions] = group
    return found
