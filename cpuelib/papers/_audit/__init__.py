"""Check the papers from their printed numbers alone. Nothing here reads a reconstructed set."""

from collections.abc import Iterator

from cpuelib.papers._audit import backward, decisions, findings, forward, mixed, summaries
from cpuelib.papers._comparison import RECOMPUTED, Comparison
from cpuelib.papers._tables import TABLES, as_printed, edits, leads_paper, moves_row, rows_of


def audit(series: str) -> Iterator[Comparison]:
    for module in (summaries, backward, forward, mixed, findings, decisions):
        yield from module.check(series)
    yield from _misplaced_rows(series)


def _misplaced_rows(series: str) -> Iterator[Comparison]:
    """A mislabelled row is a difference. The other checks see it where it belongs, or leave it out."""
    for table in TABLES:
        rows = rows_of(as_printed(table), series)
        if rows.empty or "correction" not in rows:
            continue
        rows = rows[rows["correction"].map(moves_row) & ((rows["series"] != "") | leads_paper(series))]
        for reason, group in rows.groupby("reason", sort=False):
            first = group.iloc[0]
            change = edits(first["correction"])
            # A step goes by its corrected number, as it does in `printed_selection`.
            steps = [f"{key} {change.get(key, first[key])}" for key in ("run", "step") if key in first]
            source = first["table"] if table == "text" else f"Table {first['table']}"
            where = ", ".join(filter(None, [source, first.get("part"), *steps]))
            key = next((key for key in ("term", "level", "part", "model", "series") if key in change), None)
            printed, ours = (first[key] or "all", change[key]) if key else (f"{len(group)} rows", "none")
            yield Comparison(RECOMPUTED, "row labels", where, printed, ours, False, cause=reason)
