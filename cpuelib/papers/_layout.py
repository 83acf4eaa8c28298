"""Lay a printed selection table out as its paper does, with the decision of the library's rule."""

import pandas as pd

from cpuelib._arguments import checked
from cpuelib.errors import DataError
from cpuelib.papers._audit.decisions import choose_random, mixed_models
from cpuelib.papers._steps import blocks, stated_rule, steps
from cpuelib.papers._tables import PARTS, SERIES, Row, check_name, records

_HEADINGS = {
    "df": "df",
    "den_df": "den df",
    "deviance": "deviance",
    "deviance_df": "deviance/df",
    "pct_diff": "%DIFF",
    "delta_pct": "DELTA%",
    "chi_square": "chi-square",
    "f": "F",
    "p": "p",
    "p_chi_square": "p (chi-square)",
    "p_f": "p (F)",
    "aic": "AIC",
    "bic": "BIC",
    "neg2_res_loglik": "-2 res. log-lik.",
}


def _frame(rows: list[Row], keys: list[str], notes: list[list[str]]) -> pd.DataFrame:
    table = pd.DataFrame(rows).set_index(keys)
    table = table[[column for column in _HEADINGS if column in table]].rename(columns=_HEADINGS)
    table["note"] = ["; ".join(filter(None, note)) for note in notes]
    return table.loc[:, (table != "").any()]


def _notes(series: str, part: str, table: str, rows: list[Row]) -> list[list[str]]:
    key, verb = ("run", "drops") if table == "backward" else ("step", "adds")
    picked = {(step.number, step.decide(stated_rule(series)).term) for step in steps(series, part)}
    taken = {(step.number, term) for step in steps(series, part) for term in step.taken}
    notes = []
    for row in rows:
        place = (int(row[key]), row["term"])
        who = [name for name, acts in (("paper", taken), ("rule", picked)) if place in acts]
        action = f"paper and rule {verb[:-1]}" if len(who) == 2 else "".join(f"{w} {verb}" for w in who)
        notes.append([action, "no test" if row.get("note") else "", "corrected" if row.reason else ""])
    return notes


@checked
def printed_selection(series: str, part: str, *, mixed: bool = False) -> pd.DataFrame:
    """Show a paper's own selection table, and where the library's rule acts on it.

    Parameters
    ----------
    series : str
        One of ``SERIES``.
    part : {"presence", "positive"}
    mixed : bool
        Give the comparison of mixed models that follows forward selection.

    Returns
    -------
    DataFrame
        The printed digits as text, by run or step, with corrections applied and marked. For numbers, use
        `published` or `printed_steps`.

    Examples
    --------
    >>> printed_selection("mississippi-total", "positive").loc[8, "note"].loc[["month", "set_time"]].tolist()
    ['rule drops', 'paper drops']
    """
    check_name(series, SERIES, "series")
    check_name(part, PARTS, "part")
    if mixed:
        return _mixed(series, part)
    table = "backward" if records(series, "backward") else "forward"
    key = "run" if table == "backward" else "step"
    rows = [row for block in blocks(series, table, part).values() for row in block]
    if not rows:
        raise DataError(f"The paper ran no selection for {series}: its models have year alone.")
    frame = _frame(rows, [key, "term"], _notes(series, part, table, rows))
    return frame.rename(index=int, level=key)


def _mixed(series: str, part: str) -> pd.DataFrame:
    rows = mixed_models(series, part)
    if not rows:
        raise DataError(f"The paper prints no mixed models for {series}.")
    picked = choose_random(series, part).term or ""
    notes = [
        [
            "paper's choice" if row["bold"] == "yes" else "",
            "lowest AIC" if row["random"] == picked and len(rows) > 1 else "",
            row["note"],
            "corrected" if row.reason else "",
        ]
        for row in rows
    ]
    return _frame(rows, ["random"], notes).rename(
        index=lambda factor: f"year x {factor}" if factor else "none"
    )
