"""Write a result's folder: the report, its tables, the assessment files and the settings."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pandas as pd

from cpuelib._analysis.bootstrap import Bootstrap, with_bootstrap
from cpuelib._analysis.survey import Result, given_table
from cpuelib._arguments import checked, whole
from cpuelib._read.trail import Trail
from cpuelib._report import settings
from cpuelib._report.assessment import Assessment
from cpuelib._report.comparison import compared
from cpuelib._report.folder import REPORT, sha256, write_folder
from cpuelib._report.tables import result_tables, to_csv
from cpuelib.errors import CpueWarning, announce


@dataclass(frozen=True)
class Source:
    """The command, and the files that it read."""

    command: str
    path: Path
    stations: Path | None
    prediction_table: Path | None


def _regular(path: Path | None) -> Path | None:
    """A pipe cannot be read a second time, so only a regular file has its hash taken."""
    return path.expanduser() if path and path.expanduser().is_file() else None


def _identity(path: Path | None) -> dict[str, str] | None:
    return {"name": path.name, "sha256": sha256(path)} if path else None


@checked
def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    *,
    title: str | None = None,
    fleet: int = 1,
    month: float = 7,
    units: Literal["numbers", "biomass"] | None = None,
    catch_years: tuple[int, int] | None = None,
    bootstrap: Bootstrap | None = None,
    cv: Literal["cv", "scaled_cv"] = "cv",
    compare: str | os.PathLike[str] | pd.DataFrame | None = None,
    warn: bool = True,
) -> Path:
    """Write an HTML report, its tables and figures, and index files for Stock Synthesis and JABBA.

    Either every file is written or none is. The files of an earlier run are replaced, unless you have
    edited them; no other file in the folder is touched.

    Parameters
    ----------
    result : Result
    folder : str or path
        It is made if need be.
    title : str, optional
        The report's heading.
    fleet, month : number
        The index's fleet number and timing in Stock Synthesis. A fishing fleet's month counts only if it is
        given as 1000 + month.
    units : {"numbers", "biomass"}, optional
        For Stock Synthesis. By default, numbers if every catch is a whole number.
    catch_years : (int, int), optional
        The first and last year of the catch series, which JABBA's files must span. By default, the index's.
    bootstrap : Bootstrap, optional
        A :func:`bootstrap` of this result. Every file then has its CVs and limits in place of the model's.
    cv : {"cv", "scaled_cv"}
        Which CV the assessment files carry. A model that estimates catchability needs only `scaled_cv`.
    compare : path or DataFrame, optional
        An earlier ``index.csv`` or `Result.index`, to set beside this index on the years that they share.
    warn : bool, default True
        Issue a `CpueWarning` for what the assessment files leave out or rescale. The report lists it too.

    Returns
    -------
    pathlib.Path
        The report.

    Raises
    ------
    DataError
        If the folder cannot be written to, or a file of yours is in the way.

    Examples
    --------
    >>> cpuelib.write_report(result, "blacktip", fleet=3, month=8)  # doctest: +SKIP
    PosixPath('blacktip/report.html')
    """
    folder = Path(folder).expanduser()
    span = catch_years and tuple(map(whole, catch_years))
    assessment = Assessment(fleet, month, units, span, cv)
    if bootstrap is not None:
        result = with_bootstrap(result, bootstrap)
    comparison = None if compare is None else compared(result.index, compare)
    notices = write_result(result, folder, title, assessment, None, bootstrap, comparison)
    announce(notices if warn else ())
    return folder / REPORT


def write_result(
    result: Result,
    folder: Path,
    title: str | None,
    assessment: Assessment,
    source: Source | None,
    resampled: Bootstrap | None,
    comparison: pd.DataFrame | None,
) -> list[str]:
    """Make every file in memory, then write them. Return the notices that writing adds."""
    from cpuelib._report import report  # it loads the plotting libraries

    exports, notices = assessment.files(result, "the bootstrap" if resampled else "the model")
    path = _regular(source.path if source else None)
    trail = Trail.of(given_table(result.survey))
    record = {
        "versions": settings.versions(),
        "command": source and source.command,
        "input": _identity(path),
        "stations": _identity(_regular(source.stations if source else None)),
        "prediction_table": _identity(_regular(source.prediction_table if source else None)),
        "preparation": trail.steps,
        "provenance": result.survey.provenance,
        "standardize": settings.as_data(settings.arguments(result)),
        "bootstrap": resampled and settings.as_data(resampled.settings),
        "assessment": settings.as_data(vars(assessment)) | {"units": assessment.units_of(result)},
        "warnings": [*trail.warnings, *result.warnings, *notices],
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CpueWarning)  # a step that cannot be fitted; its legend says so
        tables = result_tables(result) | ({} if comparison is None else {"comparison": comparison})
        pages = report.files(result, tables, record, title, resampled, exports)
    files = {f"{name}.csv": to_csv(table, result.survey.provenance) for name, table in tables.items()}
    write_folder(folder, {**pages, **files, **exports}, record, path)
    return notices
