"""What the commands share: reading a file of sets, and keeping warnings off standard output."""

import argparse
import sys
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import pandas as pd

from cpuelib import Result
from cpuelib._analysis import display
from cpuelib._read.codes import Codes
from cpuelib._read.file import read_file
from cpuelib._read.names import find_name, fold
from cpuelib._read.trail import Trail


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add("--table", metavar="NAME", help="the sheet or R data frame, if there are several")
    add(
        "--missing", action="append", default=[], metavar="CODE", help="such as -99, or COL=-9 for one column"
    )
    add("--keep", action="append", default=[], metavar="TEXT", help="a real level, such as NA or Total")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")


def _codes(args: argparse.Namespace, blank_is_zero: Sequence[str] = ()) -> Codes:
    by_column: dict[str, list[str]] = {}
    for name, _, code in (text.rpartition("=") for text in args.missing):
        if name and code:
            by_column.setdefault(name, []).append(code.strip())
    # "<=0" may be a code in its own right, so each text also counts whole.
    return Codes([text.strip() for text in args.missing], by_column, blank_is_zero)


def read(
    path: Path,
    args: argparse.Namespace,
    table: str | None,
    wanted: Collection[str] | None = None,
    blank_is_zero: Sequence[str] = (),
) -> pd.DataFrame:
    """Read as the reading options say, and print the notices about the columns that are wanted."""
    options = {name: getattr(args, name) for name in ("keep", "decimal", "encoding")}
    sets = read_file(path, table=table, codes=_codes(args, blank_is_zero), wanted=wanted, **options)
    warn(Trail.of(sets).warnings)
    return sets


def check_coded_columns(args: argparse.Namespace, *tables: pd.DataFrame | None) -> None:
    """Refuse a `--missing COL=CODE` whose column is in none of the tables."""
    names = {fold(name): name for table in tables if table is not None for name in table.columns}
    found_whole = {step.get("code") for step in Trail.of(*tables).steps}
    for name, codes in _codes(args).by_column.items():
        if any(map(str.isalnum, name)) and any(f"{name}={code}" not in found_whole for code in codes):
            find_name(name, list(names.values()))


def warn(notices: Iterable[str]) -> None:
    for notice in filter(None, notices):
        print(f"cpue: warning: {notice}", file=sys.stderr)


def warn_about(result: Result) -> None:
    warn([display.provenance_notice(result.survey.provenance), *result.warnings])
