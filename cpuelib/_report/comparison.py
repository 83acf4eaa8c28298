"""An earlier index beside this one, on the years that they share."""

import os

import numpy as np
import pandas as pd

from cpuelib._read.file import read_sets
from cpuelib._read.notation import listed
from cpuelib._sets.amounts import as_numbers
from cpuelib._sets.matching import column_of, shared_codes
from cpuelib.errors import DataError


def compared(index: pd.DataFrame, earlier: str | os.PathLike[str] | pd.DataFrame) -> pd.DataFrame:
    """A row for each year of `index`. Both series are divided by their means over the shared years."""
    try:
        table = earlier if isinstance(earlier, pd.DataFrame) else read_sets(earlier, warn=False)
        ours, theirs = shared_codes(index.year, column_of(table, "year"))
        if len(set(theirs)) < len(theirs):
            raise DataError("It has a year more than once, so it is not an index.")
        old = pd.DataFrame({"index": as_numbers(column_of(table, "index"))}, theirs)
        old["n"] = as_numbers(table["n"]) if "n" in table else np.nan
    except DataError as error:
        raise DataError(
            f"The earlier index needs the columns year and index, as index.csv has. {error}"
        ) from None
    old = old.reindex(ours).set_axis(index.index)
    shared = old["index"].notna() & index["index"].notna()
    if (shared & (old["index"] > 0) & (index["index"] > 0)).sum() < 2:
        raise DataError(
            "The earlier index shares fewer than two years with this one. It has "
            f"{listed(map(str, column_of(table, 'year')))}."
        )
    before, now = (series / series[shared].mean() for series in (old["index"], index["index"]))
    columns = {"year": index.year, "revision": now / before - 1, "earlier_scaled": before, "scaled": now}
    columns |= {"earlier_index": old["index"], "index": index["index"]}
    return pd.DataFrame(columns | {"earlier_n": old.n.round().astype("Int64"), "n": index.n})


def summary(table: pd.DataFrame) -> str:
    shared = table.dropna(subset=["earlier_index", "index"])
    worst = shared.revision.abs().idxmax()
    level = shared["index"].mean() / shared.earlier_index.mean() - 1
    text = (
        f"Over the {len(shared)} years in common, the shape was revised most in {table.year[worst]}, by "
        f"{table.revision[worst]:+z.1%}. The level changed by {level:+z.1%}."
    )
    changed = shared.year[(shared.earlier_n != shared.n).fillna(False)]
    return f"{text} The number of sets has changed in {listed(map(str, changed))}." if len(changed) else text
