"""What was done to a table on its way to an analysis. It travels in `attrs`, for the report to tell."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

_KEY = "cpuelib"


@dataclass
class Trail:
    #: Each has a `step`, its settings and counts, and a sentence as `text`.
    steps: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    #: The columns that `make_sets` could not keep, and the error for an analysis that names one.
    lost: dict[str, str] = field(default_factory=dict)
    #: The labels that the user says are real, though they look like missing values or totals.
    kept: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, *tables: pd.DataFrame | None) -> "Trail":
        trail = cls()
        for table in tables:
            saved: Mapping[str, Any] = {} if table is None else table.attrs.get(_KEY, {})
            trail.steps += saved.get("steps", [])
            trail.warn(saved.get("warnings", []))
            trail.lost |= saved.get("lost", {})
            trail.kept += saved.get("kept", [])
        return trail

    def add(self, step: str, text: str, **facts: Any) -> None:
        self.steps.append({"step": step, **facts, "text": text})

    def has(self, step: str) -> bool:
        return any(done["step"] == step for done in self.steps)

    def warn(self, notices: Iterable[str]) -> None:
        self.warnings = list(dict.fromkeys([*self.warnings, *notices]))

    def onto(self, table: pd.DataFrame) -> pd.DataFrame:
        """Save as plain data, so that the table can still be pickled or written to Parquet."""
        if self != Trail():
            table.attrs = {**table.attrs, _KEY: asdict(self)}
        return table
