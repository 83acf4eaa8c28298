"""Real surveys, fetched from their publishers on first use.

They belong to the people credited below and are not part of cpuelib. Each file is taken from a fixed commit
and must match its SHA-256. To work offline, put the files in the working folder, or in one that the
environment variable ``CPUELIB_DATA`` names.
"""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pooch

from cpuelib._arguments import checked
from cpuelib._read.file import read_sets
from cpuelib._read.names import find_name
from cpuelib.errors import DataError

__all__ = ["load"]

_HOST = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class _Source:
    repository: str
    commit: str
    path: str
    sha256: str
    credit: str
    table: str | None = None

    @property
    def file(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def url(self) -> str:
        return f"{_HOST}/{self.repository}/{self.commit}/{self.path}"


_SDMTMB = "pbs-assess/sdmTMB", "d80470a2311333d3c77a284bb3eccd7c1530ac23"
_SDMTMB_CREDIT = "by Fisheries and Oceans Canada, from the R package sdmTMB (Anderson et al.; GPL-3)"
_DFO = "pbs-assess/dogfish-assess", "6a31711a635747154bf9fb916f0019348242165f"
_DFO_CREDIT = "published by Fisheries and Oceans Canada for its assessment (no licence stated)"
_LONGLINE = "dgs108/TX_EFH", "4df7f37cd2e8c91ade18771c14567ed6421417d7"
_LONGLINE_CREDIT = "by Swift and Portnoy (2021; doi:10.1007/s12237-020-00797-y; no licence stated)"
_SOURCES = {
    "dogfish": _Source(
        *_SDMTMB,
        "data/dogfish.rda",
        "4431327332ca82e62c250c3ff79e4590206276902feb20f3b987e1a2d77ff2b8",
        f"Pacific spiny dogfish in a trawl survey {_SDMTMB_CREDIT}",
    ),
    "dogfish-grid": _Source(
        *_SDMTMB,
        "data/wcvi_grid.rda",
        "6986ce44436f8de910d119943ff217a9ece1e2ef311e4e6afc9b7611e42cbb00",
        f"The grid of a trawl survey off Vancouver Island {_SDMTMB_CREDIT}",
    ),
    "dogfish-surveys": _Source(
        *_DFO,
        "data/raw/survey-sets.rds",
        "086a513dab883720485eff77a446b3c15eac2b924b3e9164663a15f842381827",
        f"The sets of twelve surveys, with their Pacific spiny dogfish, {_DFO_CREDIT}",
    ),
    "dogfish-indices": _Source(
        *_DFO,
        "data/raw/design-based-indices.rds",
        "106a30f0d27072aa707a64530f59850f97077ef980df5c76499ab176dcfae2ef",
        f"Design-based indices of Pacific spiny dogfish, {_DFO_CREDIT}",
    ),
    "yellowtail": _Source(
        "pfmc-assessments/indexwc",
        "57b073b9bee3ce140b3c568e0ee22f66e70006a9",
        "data/yellowtail.rda",
        "8a58d8f12ebee961e360275d44af192f509992f7c643386183d4aaa9e26c7d42",
        "Yellowtail rockfish in a trawl survey by NOAA's Northwest Fisheries Science Center, "
        "from the R package indexwc (MIT)",
    ),
    "pacific-cod": _Source(
        "afsc-assessments/GOA_Pacific_Cod_2021",
        "8d0edcb22e5de9d8b32f90db715ef554ff7a57c3",
        "State_survey/1988to2021pcodcatch.csv",
        "8f00f9bd64b9757cf9a83df7aa1fb6363f5b06bb966f7cf039a366c2bd9ae47d",
        "Pacific cod in a trawl survey by the Alaska Department of Fish and Game, published by NOAA's "
        "Alaska Fisheries Science Center with its 2021 assessment (no licence stated)",
    ),
    "texas-longline-sets": _Source(
        *_LONGLINE,
        "Data/Set_Metadata.csv",
        "48145622c6b83af6651d0acaaaa0008aa1d054614513771da43109b85d5f069a",
        f"The sets of a longline survey of Texas bays, {_LONGLINE_CREDIT}",
    ),
    "texas-longline-animals": _Source(
        *_LONGLINE,
        "Data/Elasmobranches.csv",
        "1101bf12189f957c790e9082cbcf1aa5dba611b46eae98c90d9d51e69c663654",
        f"The sharks and rays of a longline survey of Texas bays, {_LONGLINE_CREDIT}",
    ),
    "texas-gillnet-totals": _Source(
        "masamifujiwara/GoM_Gillnet_NMDS",
        "0409ad3d5f98de094dd5fd49227919569b02f12f",
        "DATA_G.Rdata",
        "40454226b3cd5b76ed371246eabe8d142c230329e86a4c6d91872725c8a9f7dd",
        "Totals by bay and season of the Texas Parks and Wildlife Department's gillnet survey, published by "
        "Torres Ceron, Fujiwara and Martinez-Andrade (2023; doi:10.3389/fmars.2023.1274771; CC0)",
        table="DATAG",
    ),
}
NAMES = tuple(_SOURCES)


@checked
def load(name: str, *, quiet: bool = False) -> pd.DataFrame:
    """Load a real survey, and print whom to credit for it.

    The file is looked for in the folder that ``CPUELIB_DATA`` names, in the working folder, and in your cache
    folder. If it is in none of them, it is downloaded to the cache.

    Parameters
    ----------
    name : str
        One of "dogfish", "dogfish-grid", "dogfish-surveys", "dogfish-indices", "yellowtail", "pacific-cod",
        "texas-longline-sets", "texas-longline-animals" and "texas-gillnet-totals".
    quiet : bool, default False
        Do not print the credit.

    Returns
    -------
    pandas.DataFrame
        The publisher's table, with its own rows and column names. ``attrs["credit"]`` holds the credit.

    Raises
    ------
    DataError
        If the file cannot be fetched, or is not the expected one.

    Examples
    --------
    >>> dogfish = datasets.load("dogfish", quiet=True)  # doctest: +SKIP
    >>> len(dogfish)  # doctest: +SKIP
    1458
    """
    source = _source(name)
    sets = read_sets(find(name) or _download(source), table=source.table)
    sets.attrs["credit"] = f"{source.credit}, https://github.com/{source.repository}"
    if not quiet:
        print(f"Data: {sets.attrs['credit']}")
    return sets


def find(name: str) -> Path | None:
    """The survey's file if it is on this computer, so that `load` would download nothing."""
    source = _source(name)
    folder = os.environ.get("CPUELIB_DATA")
    if folder and (local := Path(folder).expanduser() / source.file).is_file():
        if pooch.file_hash(str(local)) != source.sha256:
            raise DataError(f"{local} does not have the expected SHA-256. Replace it with {source.url}.")
        return local
    copies = [Path(source.file), Path(pooch.os_cache("cpuelib"), source.file)]
    return next((c for c in copies if c.is_file() and pooch.file_hash(str(c)) == source.sha256), None)


def _source(name: str) -> _Source:
    return list(_SOURCES.values())[find_name(name, list(_SOURCES), "survey")]


class _NotFetched(DataError):
    def _render_traceback_(self) -> list[str]:
        """Jupyter shows these lines in place of a traceback."""
        return str(self).split("\n")


def _download(source: _Source) -> Path:
    cache = pooch.os_cache("cpuelib")
    try:
        return Path(pooch.retrieve(source.url, f"sha256:{source.sha256}", source.file, cache))
    except (OSError, ValueError) as error:
        cause = "it is not the expected file" if isinstance(error, ValueError) else type(error).__name__
        raise _NotFetched(
            f"Could not fetch {source.url} ({cause}).\nSave that file in the folder that you are working in, "
            "such as beside your notebook, and run this again."
        ) from None
