"""Records, with a row for each species or animal, become sets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cpuelib._arguments import checked
from cpuelib._read.names import fold
from cpuelib._read.notation import counted, listed
from cpuelib._read.trail import Trail
from cpuelib._sets.amounts import as_catch
from cpuelib._sets.columns import as_table, provenance_of
from cpuelib._sets.describing import describing, varying
from cpuelib._sets.keys import set_numbers, stations_of
from cpuelib._sets.matching import Wanted, column_of, in_words, matching
from cpuelib._sets.suspect import outliers, repeats, subtotals, sums, taxa, zeros
from cpuelib.errors import DataError, announce, announcing, keeping

#: The column that holds the number of rows, when there is no catch to sum.
COUNT = "catch"


@checked
def make_sets(
    records: pd.DataFrame,
    *,
    set: str | Sequence[str],
    catch: str | None = None,
    species: Mapping[str, Any] | tuple[str, Any] | None = None,
    stations: pd.DataFrame | None = None,
    warn: bool = True,
) -> pd.DataFrame:
    """Turn records with a row for each species, sex or animal into a table with a row for each set.

    Parameters
    ----------
    records : DataFrame
    set : str or sequence of str
        The columns that together name a set, such as ``["year", "haul"]``.
    catch : str, optional
        The column to sum over a set's rows. If one of them is missing, so is the sum. With none, each row
        is one animal, and their count becomes the column ``"catch"``.
    species : dict, optional
        Only the catch of these rows counts: ``{"species": "cod"}``, or
        ``{"species": ["cod", "haddock"], "sex": "F"}``. A set without such a row stays, as a zero.
    stations : DataFrame, optional
        A row for every set that was made, with the columns of `set`. A station with no record is a zero.
    warn : bool, default True
        Issue a `CpueWarning` for records that deserve a look.

    Returns
    -------
    pandas.DataFrame
        The catch, and every column that has one value for each set. An analysis that names another column,
        such as the animals' length, is told why it is gone. `write_report` gives a receipt of what was
        done.

    Raises
    ------
    DataError
        If a record names no set or has no station, or if a station is listed twice.

    Examples
    --------
    >>> sets = make_sets(sharks, set="haul", species={"name": "blacktip"}, stations=hauls)  # doctest: +SKIP
    """
    keys = [set] if isinstance(set, str) else list(set)
    notices: list[str] = []
    with announcing(warn), keeping(notices):
        sets = gather(records, keys, catch, _wanted(species), stations, notices)
    announce(notices if warn else ())
    return sets.reset_index(drop=True)


def _wanted(species: Mapping[str, Any] | tuple[str, Any] | None) -> Wanted:
    if isinstance(species, tuple | list) and len(species) == 2:
        species = {species[0]: species[1]}
    if not isinstance(species, Mapping | None):
        raise DataError(f"Give species as a column and its value, {{'species': 'cod'}}, not as {species!r}.")
    return {
        name: list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
        for name, values in (species or {}).items()
    }


def gather(
    records: pd.DataFrame,
    keys: list[str],
    catch: str | None,
    species: Wanted,
    stations: pd.DataFrame | None,
    notices: list[str],
) -> pd.DataFrame:
    """Make the sets. Each is labelled as its station is, or else as its first record."""
    records = as_table(records, "records")
    if stations is not None:
        stations = as_table(stations, "stations")
    if not keys:
        raise DataError("Name the columns that tell one set from another (set= or --set).")
    trail, given = Trail.of(records, stations), len(records)
    records, counts, n_subtotals = _counted(records, keys, catch, species, notices)
    if stations is None:
        (owner,) = set_numbers(keys, records)
        table = records.iloc[np.unique(owner, return_index=True)[1]]
    else:
        owner, table = stations_of(records, stations, keys), stations

    amounts = _amounts(records[counts], catch)
    totals = np.bincount(owner[counts], amounts, minlength=len(table))
    name = COUNT if catch is None else amounts.name
    columns = describing(records, owner, table, keys, name, trail, listed_apart=stations is not None)
    columns.append(pd.Series(totals.astype(int) if catch is None else totals, name=name))
    sets = pd.concat([column.reset_index(drop=True) for column in columns], axis=1).set_axis(table.index)
    if mark := provenance_of(records):
        sets["provenance"] = mark

    mixed = varying(records, owner, name)
    if catch is not None and not trail.has("add_catches"):
        notices += outliers.odd_catch(column_of(records, catch)[counts], amounts.to_numpy())
    pasted = repeats.pasted_rows(records[counts], amounts.to_numpy() > 0)
    notices += pasted or sums.repeated_total(records[counts], amounts, owner[counts], keys, species)
    notices += sums.merged_sets(records, mixed, owner, keys, species)
    notices += taxa.unnamed(records, owner, catch, species)
    notices += taxa.other_names(records, owner, sets, species)
    notices += zeros.unentered(table, owner)

    facts = {
        "set": keys,
        "catch": catch,
        "species": {column: list(map(str, values)) for column, values in species.items()},
        "stations": stations is not None,
        "records": given,
        "subtotals": n_subtotals,
        "sets": len(sets),
        "zeros_added": len(sets) - len(np.unique(owner[counts])),
        "varying": [str(column.name) for column in mixed],
    }
    trail.add("make_sets", _receipt(facts, species), **facts)
    trail.warn(notices)
    sets.attrs = dict(records.attrs)
    return trail.onto(sets)


def _receipt(facts: Mapping[str, Any], species: Wanted) -> str:
    listing = " and listed in a table of stations" if facts["stations"] else ""
    chosen = f" where {in_words(species)}" if species else ""
    if facts["catch"] is None:
        catch = f"No catch column was named, so a set's records{chosen} were counted, as one animal each."
    else:
        catch = f"{facts['catch']!r} was summed over a set's records{chosen}."
    return (
        f"{counted(facts['records'], 'record')} became {counted(facts['sets'], 'set')}, named by "
        f"{', '.join(map(repr, facts['set']))}{listing}. {catch} "
        f"With no such record, {counted(facts['zeros_added'], 'set')} got a zero. "
        f"Other columns that vary within a set: {listed(map(repr, facts['varying']), 10) or 'none'}."
    )


def _counted(
    records: pd.DataFrame, keys: list[str], catch: str | None, species: Wanted, notices: list[str]
) -> tuple[pd.DataFrame, np.ndarray, int]:
    """Give the records that belong to a set, mark those whose catch counts, and count the subtotals."""
    counts = matching(records, species)
    if catch is None:
        return records, counts, 0
    names = [column_of(records, key) for key in keys]
    totals = subtotals.find_subtotals(records, column_of(records, catch), names)
    if not totals.any():
        return records, counts, 0
    # A total for one set still shows that the set was made, and may be the very row that is wanted.
    loose = totals & subtotals.in_no_group(names)
    skipped = totals if (counts & ~totals).any() else loose
    if (gone := loose | (skipped & counts)).any():
        notices.append(subtotals.left_out(records, gone))
    return records[~loose], (counts & ~skipped)[~loose], int(gone.sum())


def _amounts(records: pd.DataFrame, catch: str | None) -> pd.Series:
    if catch is not None:
        column = column_of(records, catch)
        return pd.Series(as_catch(column), name=column.name)
    if COUNT in map(fold, records.columns):
        raise DataError(
            f"The records have a column {COUNT!r}. To sum it, name it (catch= or --catch). To count the rows "
            "instead, rename it."
        )
    return pd.Series(np.ones(len(records)))
