"""Standardize catch per unit effort into an index of abundance.

`standardize` runs the whole method. `prepare` gives a `Survey`, whose parts can be fitted and
selected one at a time and then passed to `combine`.
"""

from importlib import import_module
from importlib.metadata import version
from types import ModuleType

from cpuelib import delta as delta
from cpuelib import selection as selection
from cpuelib._analysis.api import prepare, standardize
from cpuelib._analysis.bootstrap import Bootstrap, bootstrap
from cpuelib._analysis.combine import combine
from cpuelib._analysis.fit_tables import Fit
from cpuelib._analysis.history import Selection
from cpuelib._analysis.influence import influence
from cpuelib._analysis.stages import retrospective, step_indices
from cpuelib._analysis.survey import Result, Survey
from cpuelib._analysis.survey_part import Part, PartResult
from cpuelib._fit.conventions import Conventions
from cpuelib._read.file import read_sets
from cpuelib._report.write import write_report
from cpuelib._sets.grid import Grid
from cpuelib._sets.records import make_sets
from cpuelib.errors import CpueError, CpueWarning, DataError, ModelError
from cpuelib.selection import Backward, ChooseRandom, Forward, Step

__version__ = version("cpuelib")

__all__ = [
    "Backward",
    "Bootstrap",
    "ChooseRandom",
    "Conventions",
    "CpueError",
    "CpueWarning",
    "DataError",
    "Fit",
    "Forward",
    "Grid",
    "ModelError",
    "Part",
    "PartResult",
    "Result",
    "Selection",
    "Step",
    "Survey",
    "bootstrap",
    "combine",
    "influence",
    "make_sets",
    "prepare",
    "read_sets",
    "retrospective",
    "standardize",
    "step_indices",
    "write_report",
]


def __getattr__(name: str) -> ModuleType:
    """Import a submodule on first use, so that `import cpuelib` loads no plotting or widget code."""
    if name in ("datasets", "explore", "from_fit", "papers", "plot", "simulate"):
        return import_module(f"cpuelib.{name}")
    raise AttributeError(f"module 'cpuelib' has no attribute {name!r}")
