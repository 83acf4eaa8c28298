"""Gather every comparison, and count them by series and label."""

from functools import cache
from itertools import product
from math import nan

import pandas as pd

from cpuelib._arguments import checked
from cpuelib.papers._audit import audit
from cpuelib.papers._calibration import compare_reconstruction
from cpuelib.papers._comparison import DIFFERS, METHODS, OUT_OF_REACH, RECOMPUTED, Comparison
from cpuelib.papers._tables import PAPERS, SERIES, causes, check_name, paper_of

_COLUMNS = ["label", "method", "quantity", "where", "printed", "ours", "difference", "tolerance", "cause"]

#: Each gives some comparisons of a series. A new way of comparing needs a source here and a name in METHODS.
_SOURCES = (audit, compare_reconstruction)

#: The recomputed quantities that bear on a paper's method. The rest are routine: they test its bookkeeping,
#: and our copy of its tables.
_OF_THE_METHOD = {
    "lower limit",
    "upper limit",
    "chi-square",
    "AIC",
    "BIC",
    "null deviance",
    "residual df",
    "df of a factor",
    "sets in the deviance table",
    "percent positive",
    "percent positive, from the CVs",
    "mean CV, with presence included",
    "nominal CV, as a tenth of SD / mean",
    "nominal CV, as SE of index / nominal",
}


def series_of(source: str | None) -> list[str]:
    if source is None:
        return list(SERIES)
    check_name(source, (*SERIES, *PAPERS), "series or paper")
    return [name for name in SERIES if source in (name, paper_of(name))]


def cause_of(series: str, quantity: str, where: str) -> str:
    """The most specific cause on record, or an empty string."""
    keys = product((series, paper_of(series), "all"), (where, quantity))
    return next(filter(None, map(causes("differs").get, keys)), "")


def tabulate(series: str, found: list[Comparison]) -> pd.DataFrame:
    rows = []
    for each in found:
        settled = each.agrees or each.method == OUT_OF_REACH
        cause = "" if each.agrees else each.cause or cause_of(series, each.quantity, each.where)
        rows.append(each._asdict() | {"label": each.method if settled else DIFFERS, "cause": cause})
    table = pd.DataFrame(rows).assign(series=series)[["series", *_COLUMNS]]
    routine = (table["method"] == RECOMPUTED) & ~table["quantity"].isin(_OF_THE_METHOD)
    return table.assign(routine=routine)


@cache
def _compared(series: str) -> pd.DataFrame:
    beyond = [
        Comparison(OUT_OF_REACH, what, "", "", "", False, nan, nan, why)
        for (owner, what), why in causes("out_of_reach").items()
        if owner == series
    ]
    return tabulate(series, [*(each for source in _SOURCES for each in source(series)), *beyond])


@checked
def comparisons(series: str | None = None) -> pd.DataFrame:
    """Set each printed number or decision beside ours.

    Parameters
    ----------
    series : str, optional
        A series or a paper. By default, all 11 series.

    Returns
    -------
    DataFrame
        A row for each comparison. ``method`` says how it was made: Recomputed or Replayed from printed
        numbers alone, or Calibrated or Held out on reconstructed sets. ``label`` is the method if the two
        agree, and otherwise Differs, with a ``cause``. What cannot be compared is Out of reach. ``printed``
        and ``ours`` are text; ``difference`` is ours minus printed, and agrees up to ``tolerance``.
        ``routine`` marks arithmetic, such as a p-value from its statistic, that could tell us nothing of a
        paper's method. A calibrated match is not evidence: the sets were built to give it.

    Examples
    --------
    >>> rows = comparisons("alabama-annex")
    >>> rows.query("label == 'Differs' and method == 'Recomputed'")["quantity"].tolist()
    ['residual df']
    """
    return pd.concat([_compared(name) for name in series_of(series)], ignore_index=True)


def count(rows: pd.DataFrame) -> pd.DataFrame:
    counts = {}
    for method in METHODS:
        counts[method, "checked"] = rows["method"] == method
        counts[method, "agree"] = rows["label"] == method
    for label in (DIFFERS, OUT_OF_REACH):
        counts[label, ""] = rows["label"] == label
    return pd.DataFrame(counts).groupby(rows["series"], sort=False).sum()


@checked
def scorecard(series: str | None = None) -> pd.DataFrame:
    """Count the comparisons by series and label.

    Parameters
    ----------
    series : str, optional
        A series or a paper. By default, all 11 series.

    Returns
    -------
    DataFrame
        A row for each series. Each method has the number ``checked`` and the number that ``agree``; the rest
        are counted under Differs. No total spans the methods, because calibrated matches are not evidence.
        Recomputed includes routine arithmetic, which `comparisons` marks and `replication` counts apart.

    Examples
    --------
    >>> int(scorecard("mississippi").loc["mississippi-total", ("Replayed", "agree")])
    17
    """
    return count(comparisons(series))
