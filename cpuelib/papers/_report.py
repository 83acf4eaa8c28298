"""A readable account of what matched and what did not, as text and as HTML."""

import textwrap
from collections import defaultdict
from dataclasses import dataclass
from html import escape

import pandas as pd

from cpuelib._analysis.display import table_html
from cpuelib._arguments import checked
from cpuelib.papers._comparison import CALIBRATED, DIFFERS, METHODS, OUT_OF_REACH, RECOMPUTED, REPLAYED
from cpuelib.papers._scorecard import comparisons

_KEY = (
    "Each cell is agreed / checked. It counts numbers, not findings: one formula may be checked many times. "
    "Recomputed and Replayed use printed numbers alone. Routine is arithmetic that says nothing of a method. "
    "Held out comes from reconstructed sets and is weak evidence. "
    f"{CALIBRATED} is no evidence: the sets were built to match."
)


def _size(rows: pd.DataFrame, checked: int) -> str:
    """One difference in full, or the range of several and the one that most exceeds its tolerance."""
    worst = rows.loc[(rows["difference"].abs() / rows["tolerance"]).fillna(float("inf")).idxmax()]
    whose = {RECOMPUTED: "recomputed", REPLAYED: "by the rule"}.get(worst["method"], "ours")
    case = f"printed {worst['printed']}, {whose} {worst['ours']} ({worst['where']})"
    if len(rows) == 1:
        return case
    printed = pd.to_numeric(rows["printed"], errors="coerce")
    change = (rows["difference"] / printed[printed > 0]).dropna()
    ends = dict.fromkeys(f"{end:+.0%}" for end in (change.min(), change.max()))
    spread = f", by {' to '.join(ends)}" if len(change) else ""
    return f"{len(rows)} of {checked} differ{spread}, such as {case}"


@dataclass(frozen=True, eq=False, repr=False)
class Replication:
    """How far some series were replicated. Made by `replication`.

    Attributes
    ----------
    comparisons : DataFrame
        The rows of `cpuelib.papers.comparisons` that it summarizes.
    """

    comparisons: pd.DataFrame

    def _counts(self) -> pd.DataFrame:
        rows = self.comparisons
        kind, agrees = rows["method"].mask(rows["routine"], "Routine"), rows["label"] == rows["method"]

        def total(marked: pd.Series) -> pd.Series:
            return marked.groupby(rows["series"], sort=False).sum()

        table = {}
        for name in (*METHODS, "Routine"):
            agreed, checked = total((kind == name) & agrees), total(kind == name)
            table[name] = (agreed.astype(str) + " / " + checked.astype(str)).where(checked > 0, "")
        table |= {label: total(rows["label"] == label) for label in (DIFFERS, OUT_OF_REACH)}
        return pd.DataFrame(table).rename_axis("Series").reset_index()

    def _sections(self) -> dict[str, list[tuple[str, str]]]:
        """Under each heading, a subject and what there is to say about it."""
        rows, sections = self.comparisons, defaultdict(list)
        keys = ["series", "method", "quantity"]
        checked = rows.groupby(keys).size()
        said: dict[str, str] = {}
        for key, group in rows[rows["label"] == DIFFERS].groupby([*keys, "cause"], sort=False):
            series, method, quantity, cause = key
            why = f"As for {said[cause]}." if cause and said.setdefault(cause, series) != series else cause
            text = f"({method}): {_size(group, checked[series, method, quantity])}. {why}"
            sections[f"{DIFFERS}: {series}"].append((quantity, text))
        beyond = rows[rows["label"] == OUT_OF_REACH]
        for (quantity, cause), group in beyond.groupby(["quantity", "cause"], sort=False):
            places = dict.fromkeys((group["series"] + " " + group["where"]).str.strip())
            sections[OUT_OF_REACH].append((quantity, f"({', '.join(places)}). {cause}"))
        return sections

    def __repr__(self) -> str:
        blocks = [self._counts().to_string(index=False), textwrap.fill(_KEY, 100)]
        for heading, items in self._sections().items():
            lines = (textwrap.fill(f"- {what} {text}", 100, subsequent_indent="  ") for what, text in items)
            blocks.append("\n".join([heading, *lines]))
        return "\n\n".join(blocks)

    def _repr_html_(self) -> str:
        html = [table_html(self._counts()), f"<p><small>{_KEY}</small></p>"]
        for heading, items in self._sections().items():
            lines = "".join(f"<li><i>{escape(what)}</i> {escape(text)}</li>" for what, text in items)
            html.append(f"<p><b>{heading}</b></p><ul>{lines}</ul>")
        return f"<div>{''.join(html)}</div>"


@checked
def replication(series: str | None = None) -> Replication:
    """Say what matched and what did not: counts by label, then each kind of difference with its cause.

    Parameters
    ----------
    series : str, optional
        A series or a paper. By default, all 11 series.

    Returns
    -------
    Replication
        It prints as text, and shows in a notebook as a short report.

    Examples
    --------
    >>> print(replication("alabama"))  # doctest: +SKIP
    """
    return Replication(comparisons(series))
