"""Read a table of sets from a file, whichever format it is in."""

import os
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from cpuelib._arguments import checked
from cpuelib._read import limits, r_and_sas, text, values, workbook
from cpuelib._read.codes import Code, Codes, as_texts, blank_codes, fill_blanks
from cpuelib._read.names import find_name, fold
from cpuelib._read.notation import MISSING
from cpuelib._read.trail import Trail
from cpuelib.errors import DataError, announce, announcing, keeping

_R_MAGIC = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0|B\n[\2\3]|A\r?\n[23]\r?\n)")
_SAS_MAGIC = bytes(12) + b"\xc2\xea\x81\x60"


@checked
def read_sets(
    path: str | os.PathLike[str],
    *,
    table: str | None = None,
    missing: Code | Iterable[Code] | Mapping[str, Code | Iterable[Code]] = (),
    keep: str | Iterable[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    warn: bool = True,
) -> pd.DataFrame:
    """Read a table of sets or records from a CSV, TSV, .xlsx, .rds, .rda or .sas7bdat file.

    The format, encoding, delimiter, decimal mark and header row are found from the content. Where the
    content is ambiguous, an error says which argument settles it.

    Parameters
    ----------
    path : str or path
        The file.
    table : str, optional
        The sheet of a workbook or the data frame of an R file, if there are several.
    missing : str, number, list or dict, optional
        Further codes for a missing value: ``-99`` for every column, or ``{"depth": -9}`` for one. Empty
        cells, ``.``, ``NA``, ``N/A``, ``#N/A``, ``NaN`` and ``NULL`` are missing without being named.
    keep : str or list of str, optional
        Those of the usual codes that are real levels in this file, such as ``"NA"`` for North Atlantic.
        Rows with a label such as ``"Total"`` that is named here are never taken for subtotals.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text encoding, such as ``"cp1250"``.
    warn : bool, default True
        Issue a `CpueWarning` for each assumption that deserves a look.

    Returns
    -------
    pandas.DataFrame
        The table, with the file's column names.

    Raises
    ------
    DataError
        If the file is absent, damaged, ambiguous or too large.

    Examples
    --------
    >>> sets = read_sets("survey.xlsx", table="Sets", missing=-99)  # doctest: +SKIP
    """
    if isinstance(missing, Mapping):
        codes = Codes(by_column={name: as_texts(given) for name, given in missing.items()})
    else:
        codes = Codes(as_texts(missing))
    with announcing(warn):
        sets = read_file(
            Path(path), table=table, codes=codes, keep=as_texts(keep), decimal=decimal, encoding=encoding
        )
    announce(Trail.of(sets).warnings if warn else ())
    for name in codes.by_column:
        find_name(name, list(sets.columns))
    return sets.reset_index(drop=True)


def read_file(
    path: Path,
    *,
    table: str | None,
    codes: Codes,
    keep: list[str],
    decimal: str | None,
    encoding: str | None,
    wanted: Collection[str] | None = None,
) -> pd.DataFrame:
    """Return the table, indexed by its rows in the file, with the notices in its `Trail`.

    If only some columns are `wanted`, the others cause no notice and no error.
    """
    if decimal not in (None, ".", ","):
        raise DataError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    trail = Trail(kept=list(keep))
    notices: list[str] = []
    with keeping(notices), _explaining(path):
        data = limits.unpack(limits.read_bytes(path.expanduser()))
        sets, typed, delimiter = _load(data, table, encoding, notices)
        in_workbook = not typed and delimiter is None
        idle = {
            "table": table and not (in_workbook or (typed and data.startswith(b"RD"))),
            "encoding": encoding and in_workbook,
            "decimal": decimal and typed,
            "keep": typed and any(word.upper() in MISSING for word in keep),
        }
        del data
        notices += [f"{name}= or --{name} has no effect on {path.name}." for name in idle if idle[name]]
        used = [name for name in sets.columns if wanted is None or fold(name) in map(fold, wanted)]
        if text.NOT_UTF8 in notices and text.is_ascii(sets, used):
            notices.remove(text.NOT_UTF8)
        fill_blanks(sets, codes, trail)
        if not typed:
            blank_codes(sets, codes, trail, used)  # a code such as "?" would keep its column as text
            sets = values.type_cells(
                sets, notices, delimiter=delimiter, decimal=decimal, keep=keep, used=used
            )
        trail.warn(notices)
        blank_codes(sets, codes, trail, used)  # -99 matches -99.0 too
    return trail.onto(sets)


def _load(
    data: bytes, table: str | None, encoding: str | None, notices: list[str]
) -> tuple[pd.DataFrame, bool, str | None]:
    """Give the table, whether its columns have types already, and its delimiter if it is text."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the libraries remark on cell styles and R classes we do not use
        if _R_MAGIC.match(data):
            return r_and_sas.read_r(data, table, encoding), True, None
        if data.startswith(_SAS_MAGIC):
            return r_and_sas.read_sas(data, encoding), True, None
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise DataError("It is an old (.xls) or password-protected workbook. Save it as .xlsx or CSV.")
        if data.startswith(b"PK\3\4"):
            return workbook.read_workbook(data, table, notices), False, None
    cells, delimiter = text.read_text(data, encoding, notices)
    return cells, False, delimiter


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"Cannot read {path}. {error}") from None
    except Exception as error:  # each library has its own errors for a damaged file, and documents few
        cause = getattr(error, "strerror", None) or f"It seems to be damaged or incomplete ({error!r:.200})"
        raise DataError(f"Cannot read {path}. {cause}.") from error
