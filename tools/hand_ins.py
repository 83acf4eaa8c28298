"""Find each student's index among the files that a class handed in."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

import cpuelib
from cpuelib._sets.amounts import as_numbers
from tools.surveys import as_stem

_REPORTS = {".pdf", ".doc", ".docx", ".odt", ".html", ".ipynb", ".md", ".rmd", ".py", ".r", ".png", ".jpg"}


@dataclass
class HandIn:
    """The `index` by year that was read from `file`, if any was, and what the teacher should know."""

    index: pd.Series | None = None
    file: str = ""
    notes: list[str] = field(default_factory=list)


def read_index(file: Path, years: pd.Index) -> pd.Series:
    table = cpuelib.read_sets(file, warn=False)
    table.columns = [str(name).strip().lower() for name in table.columns]
    if not {"year", "index"} <= set(table.columns) or table.columns.has_duplicates:
        raise cpuelib.DataError("It needs one column named year and one named index.")
    table = table.dropna(subset=["year", "index"])
    index = pd.Series(np.asarray(as_numbers(table["index"])), np.asarray(as_numbers(table["year"])))
    if index.index.has_duplicates:
        raise cpuelib.DataError("It has a year more than once.")
    index = index.reindex(years)
    if index.count() < 2 or not (np.isfinite(index.dropna()) & (index.dropna() > 0)).all():
        raise cpuelib.DataError(f"It needs an index above zero for two or more of {years[0]} to {years[-1]}.")
    return index


def _owner(path: str, stems: Iterable[str]) -> str | None:
    """The student whose whole name is in the path. "Ann Lee Jones" beats "Ann Lee", and other ties fail."""
    words = f"-{as_stem(path).replace('_', '-')}-"
    named = [stem for stem in stems if f"-{stem.replace('_', '-')}-" in words]
    longest = [stem for stem in named if all(other in stem for other in named)]
    return longest[0] if longest else None


def collect(folder: Path, stems: Iterable[str], years: pd.Index) -> tuple[dict[str, HandIn], list[str]]:
    """A hand-in for each student's stem, and the files that name no one student."""
    hand_ins, strays = {stem: HandIn() for stem in stems}, []
    files = [file for file in folder.rglob("*") if file.is_file() and file.suffix.lower() not in _REPORTS]
    for file in sorted(files, key=lambda file: ("index" not in file.name.lower(), len(file.name), file)):
        path = file.relative_to(folder).as_posix()
        if re.search(r"(^|/)(\.|~\$|__MACOSX)", path):  # left by a computer, and not by a student
            continue
        if (stem := _owner(path, hand_ins)) is None:
            strays.append(path)
            continue
        hand_in = hand_ins[stem]
        try:
            index = read_index(file, years)
        except (cpuelib.DataError, OSError) as error:
            hand_in.notes.append(f"{path} was not used. {str(error).replace(str(file), file.name)}")
            continue
        if hand_in.index is None:
            hand_in.index, hand_in.file = index, path
        else:
            hand_in.notes.append(f"{path} holds an index too, and was not used.")
    return hand_ins, sorted(strays)
