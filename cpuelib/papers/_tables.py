"""Read the published tables and the reconstructed sets that ship with the package."""

import difflib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from cpuelib._arguments import checked
from cpuelib.errors import DataError

#: The names of the 11 published series. Each starts with the name of its paper.
SERIES = (
    "alabama-main",
    "alabama-annex",
    "mississippi-total",
    "mississippi-juvenile",
    "florida-sandbar",
    "florida-blacknose-adult",
    "florida-blacknose-juvenile",
    "atlantic-fishery",
    "atlantic-research",
    "texas-all",
    "texas-juvenile",
)
PAPERS = ("alabama", "mississippi", "florida", "atlantic", "texas")
PARTS = ("presence", "positive")
TABLES = ("index", "backward", "backward_aic", "forward", "mixed", "frequencies", "catch", "text", "sources")

CORRECTION = ["correction", "fault", "reason"]
_TEXT = {"paper", "table", "series", "part", "model", "term", "random", "bold", "note", "factor", "level"}
_TEXT |= {"quantity", "authors", "report", "subject", "institution"}
_WHOLE = {"year", "n", "run", "step", "sharks", "measured"}
#: What the tables print where they have no number. SAS writes -18E307 for minus infinity.
_NO_NUMBER = ("", ".", "-", "?", "-18E307")


def paper_of(series: str) -> str:
    return series.split("-")[0]


def check_name(name: str, names: Sequence[str], kind: str) -> None:
    if name not in names:
        nearest = difflib.get_close_matches(str(name), names, n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise DataError(f"There is no {kind} {name!r}.{hint} Choose from {', '.join(names)}.")


def data_folder(name: str) -> Path:
    """A wheel keeps the data inside the package, and a checkout keeps them beside it."""
    here = Path(__file__).resolve().parent
    return (here / "_data" if (here / "_data").is_dir() else here.parents[1] / "data") / name


@cache
def as_printed(table: str) -> pd.DataFrame:
    """A whole table as text. It is cached, so leave it unchanged."""
    return pd.read_csv(data_folder("published") / f"{table}.csv", dtype=str, keep_default_na=False)


@cache
def causes(table: str) -> dict[tuple[str, str], str]:
    """The recorded causes, by their source and what they are about."""
    rows = pd.read_csv(data_folder("causes") / f"{table}.csv").itertuples(index=False)
    return {(source, about): cause for source, about, cause in rows}


def edits(correction: str) -> dict[str, str]:
    """Read a correction such as "df=1; f=2.91"."""
    return dict(edit.split("=") for edit in correction.split("; ") if "=" in edit)


@cache
def as_corrected(table: str) -> pd.DataFrame:
    """A whole table as text, corrected, on the row labels of `as_printed`. It too is cached."""
    rows = as_printed(table).copy()
    if "correction" not in rows:
        return rows
    for label, correction in rows["correction"].items():
        for column, value in edits(correction).items():
            rows.loc[label, column] = value
    return rows[rows["correction"] != "omit"].drop(columns=CORRECTION)


def number(text: str) -> float:
    """The value of a printed cell. A bound such as "<.0001" gives the bound."""
    return np.nan if text in _NO_NUMBER else float(text.removeprefix("<"))


def rows_of(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    """Keep the rows of a paper, or those of a series together with the ones its whole paper shares."""
    if source == "all":
        return rows
    rows = rows[rows["paper"] == paper_of(source)]
    return rows[rows["series"].isin([source, ""])] if source in SERIES and "series" in rows else rows


class Row(dict[str, str]):
    """The corrected text of one row, which remembers what was printed wrongly: a number, or its label."""

    misprints: dict[str, str]
    moved: bool
    reason: str


def moves_row(correction: str) -> bool:
    """Whether a correction changes what a row is about, and not only a number in it."""
    return correction == "omit" or not _TEXT.isdisjoint(edits(correction))


@cache
def records(series: str, table: str) -> tuple[Row, ...]:
    """The rows of a series as text, whose digits say how each number was rounded."""
    printed = rows_of(as_printed(table), series).to_dict("index")
    rows = []
    for label, cells in rows_of(as_corrected(table), series).to_dict("index").items():
        row, was = Row(cells), printed[label]
        row.moved = moves_row(was.get("correction", ""))
        misprinted = was.get("fault") in ("misprint", "unclear") and not row.moved
        row.misprints = {column: was[column] for column in edits(was["correction"])} if misprinted else {}
        row.reason = was.get("reason", "")
        rows.append(row)
    return tuple(rows)


def stated(series: str) -> dict[str, Row]:
    """The numbers in the prose about a series or its paper, by quantity."""
    return {row["quantity"]: row for row in records(series, "text")}


def leads_paper(series: str) -> bool:
    """A number that describes a whole paper is counted once, under the paper's first series."""
    return series == next(name for name in SERIES if paper_of(name) == paper_of(series))


def owned(series: str, table: str) -> list[Row]:
    """The rows that are counted under this series."""
    return [row for row in records(series, table) if row["series"] or leads_paper(series)]


@checked
def published(source: str, table: str, *, corrected: bool = True) -> pd.DataFrame:
    """Give one of the tables that the papers print.

    Parameters
    ----------
    source : str
        A series such as ``"alabama-main"``, a paper such as ``"alabama"``, or ``"all"``.
    table : str
        ``"index"``, ``"backward"``, ``"backward_aic"``, ``"forward"``, ``"mixed"``, ``"frequencies"``,
        ``"catch"``, ``"text"`` or ``"sources"``.
    corrected : bool
        By default corrections are applied and numbers are numbers, so that "<.0001" becomes 0.0001. With
        False every cell is the text that was printed, and each correction stands beside it with its reason.

    Returns
    -------
    DataFrame
        Tidy rows. Columns that the source does not print are left out.

    Examples
    --------
    >>> published("alabama-main", "index")["n"].tolist()
    [93, 148, 137, 90]
    """
    check_name(source, (*SERIES, *PAPERS, "all"), "series or paper")
    check_name(table, TABLES, "table")
    rows = rows_of(as_corrected(table) if corrected else as_printed(table), source)
    if rows.empty:
        printed = [other for other in TABLES if len(rows_of(as_printed(other), source))]
        raise DataError(f"{source} has no {table!r} table. It has {', '.join(printed)}.")
    rows = rows.loc[:, (rows != "").any() | (rows.columns == "random")].reset_index(drop=True)
    if corrected:
        for column in rows.columns.difference(list(_TEXT)):
            rows[column] = rows[column].map(int if column in _WHOLE else number)
    return rows


def _reconstructed(source: str, kind: str) -> pd.DataFrame:
    check_name(source, (*PAPERS, *SERIES), "paper")
    path = data_folder("reconstructed") / f"{paper_of(source)}_{kind}_reconstructed.csv"
    if not path.is_file():
        raise DataError(f"There are no reconstructed {kind} for the {paper_of(source).title()} paper.")
    return pd.read_csv(path)


@checked
def reconstructed_sets(paper: str) -> pd.DataFrame:
    """Give a paper's reconstructed sets. They are not observations.

    Parameters
    ----------
    paper : str
        ``"alabama"``, ``"mississippi"``, ``"florida"``, ``"atlantic"`` or ``"texas"``.

    Returns
    -------
    DataFrame
        A row for each set, made to agree with the printed summaries. ``provenance`` says so on every row.

    Examples
    --------
    >>> set(reconstructed_sets("alabama")["provenance"])
    {'reconstructed'}
    """
    return _reconstructed(paper, "sets")


@checked
def reconstructed_lengths(paper: str) -> pd.DataFrame:
    """Give the lengths of the sharks in a paper's reconstructed sets. They are not observations.

    Parameters
    ----------
    paper : str
        A paper that reports lengths.

    Returns
    -------
    DataFrame
        A row for each shark.

    Examples
    --------
    >>> len(reconstructed_lengths("mississippi"))
    196
    """
    return _reconstructed(paper, "lengths")
