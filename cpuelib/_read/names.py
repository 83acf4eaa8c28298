"""Find a column by its name, whatever its case and spaces."""

import difflib
import re
import unicodedata
from collections.abc import Hashable, Sequence

from cpuelib._arguments import NO_FORMULAS
from cpuelib._read.notation import listed, show
from cpuelib.errors import DataError


def fold(text: object) -> str:
    """Reduce a name or a level to what is left when case and spaces are ignored."""
    return "".join(unicodedata.normalize("NFC", str(text)).casefold().split())


def find_name(name: str, names: Sequence[Hashable], kind: str = "column") -> int:
    """Give the position of a name: an exact match, else the one match that ignores case and spaces."""
    matches = [i for i, other in enumerate(names) if other == name]
    matches = matches or [i for i, other in enumerate(names) if fold(other) == fold(name)]
    if len(matches) == 1:
        return matches[0]
    if matches:
        places = ", ".join(f"{names[i]!r} ({kind} {i + 1})" for i in matches)
        raise DataError(f"More than one {kind} is called {name!r}: {places}. Rename all but one.")
    spellings = {fold(other): other for other in names}
    nearest = difflib.get_close_matches(fold(name), spellings, n=1)
    hint = f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
    if re.search(r"~|\w ?[+*:] ?\w|^C\(", str(name)):
        hint = f" {NO_FORMULAS}"
    raise DataError(f"There is no {kind} {name!r}.{hint} The {kind}s are {listed(map(show, names), 40)}.")


def choose_table(wanted: str | None, names: Sequence[str], tables: Sequence[str], kind: str) -> str:
    if wanted is not None:
        return names[find_name(wanted, names, kind)]
    if not tables:
        raise DataError(f"It has no {kind} that could hold the sets.")
    if len(tables) > 1:
        raise DataError(
            f"It has more than one {kind}: {', '.join(map(repr, tables))}. Name the one that holds the sets "
            "(table= or --table)."
        )
    return tables[0]
