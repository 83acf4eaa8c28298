"""An index in the input formats of Stock Synthesis 3.30 and JABBA."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
import pandas as pd

from cpuelib._analysis.display import provenance_notice
from cpuelib._analysis.survey import Result
from cpuelib._sets.suspect.calendar import impossible_years
from cpuelib._sets.years import Time, read_time
from cpuelib.errors import DataError, check_choice

UNITS = ("numbers", "biomass")  # in the order of Stock Synthesis's codes
CVS = ("cv", "scaled_cv")
#: JABBA's prior for catchability, the index over the biomass, ends here by default.
_JABBA_LARGEST_Q = 1000
_NO_FILES = "No Stock Synthesis or JABBA file was written"


@dataclass(frozen=True)
class Assessment:
    """What an assessment model needs to know about an index, beyond its values."""

    fleet: int = 1
    month: float = 7
    units: str | None = None
    catch_years: tuple[int, ...] | None = None
    cv: str = "cv"  # the column of the index that the standard errors come from

    def __post_init__(self) -> None:
        if not isinstance(self.fleet, Integral) or self.fleet < 1:
            raise DataError(f"The fleet must be a whole number from 1 up, not {self.fleet!r}.")
        if not (1 <= self.month < 13 or 1001 <= self.month < 1013):
            raise DataError(
                "The month must be at least 1 and below 13, or for a fishing fleet 1000 more than that, "
                f"not {self.month!r}."
            )
        if self.units not in (None, *UNITS):
            raise DataError(f"The units must be 'numbers' or 'biomass', not {self.units!r}.")
        check_choice("cv", self.cv, CVS)
        span = self.catch_years
        if span is not None and not (
            len(span) == 2 and all(isinstance(y, Integral) for y in span) and 0 <= span[0] <= span[1] < 3000
        ):
            raise DataError(f"The catch years must be a first and a last year, in order, not {span!r}.")

    def units_of(self, result: Result) -> str:
        """Unless told, take catches that are all whole for counts."""
        whole = (result.survey.sets[result.survey.catch] % 1 == 0).all()
        return self.units or ("numbers" if whole else "biomass")

    def files(self, result: Result, source: str = "the model") -> tuple[dict[str, str], list[str]]:
        """The text of each file by name, and notices of what they leave out."""
        notices: list[str] = []
        index = self._dated(result.index.assign(cv=result.index[self.cv]), notices)
        if index.empty:
            return {}, notices

        # Both programs take the logarithm of the index and divide by its standard error.
        usable = (index["index"] > 0) & (index.cv > 0) & np.isfinite(index["index"] * index.cv)
        if not usable.any():
            return {}, [f"{_NO_FILES}: no year has both an index and a CV."]
        if not usable.all():
            notices.append(
                "Left out of the Stock Synthesis and JABBA files, for want of a positive index and CV: "
                f"{', '.join(map(str, index.label[~usable]))}."
            )
        observed = index[usable].assign(se=np.sqrt(np.log1p(index.cv**2)))[["year", "month", "index", "se"]]
        files = {"stock_synthesis.txt": self._stock_synthesis(result, observed, source)}
        if index.year.duplicated().any():
            return files, [*notices, "No JABBA file was written: it takes one value a year."]
        name = "_".join(filter(None, [result.survey.provenance, "index"]))
        span = self.catch_years or (min(index.year), max(index.year))
        return files | _jabba(observed.set_index("year"), span, name, notices), notices

    def _dated(self, index: pd.DataFrame, notices: list[str]) -> pd.DataFrame:
        """The rows of the index, with the calendar year and the month in which a model is to take each."""
        times = [read_time(label) or Time("unknown") for label in index.year]
        if any(time.year is None or (time.kind == "step" and time.month is None) for time in times):
            notices.append(
                f"{_NO_FILES}: they need years that are numbers, split years such as 2015/16, or parts of "
                "years such as 2015Q1 or 2015H1."
            )
            return index[:0]
        of_fishing_fleet = 1000 * (self.month > 1000)
        months = [self.month if time.month is None else time.month + of_fishing_fleet for time in times]
        index = index.assign(label=index.year, year=[time.year for time in times], month=months)
        if times[0].kind == "split year":
            notices.append(
                "The Stock Synthesis and JABBA files name each split year by the year in which it starts: "
                f"{index.label.iloc[0]} is {times[0].year}. Check that your model does the same."
            )
        if times[0].kind == "step":
            notices.append(
                "Stock Synthesis gets each part of a year at its own middle, whatever month was given: "
                f"{index.label.iloc[0]} is month {months[0]:g}."
            )
        impossible = impossible_years(index.year.unique().tolist())
        if index.year.isin(impossible).all():
            notices.append(f"{_NO_FILES}: they need years of four digits.")
        elif impossible:
            notices.append(
                "Left out of the Stock Synthesis and JABBA files, as it cannot be a year: "
                f"{', '.join(map(str, impossible))}."
            )
        return index[~index.year.isin(impossible)]

    def _stock_synthesis(self, result: Result, observed: pd.DataFrame, source: str) -> str:
        lines = [
            f"# Index for Stock Synthesis 3.30. {provenance_notice(result.survey.provenance)}".strip(),
            f"# REPLACE the setup line of fleet {self.fleet} with this one. Do not add it: there is one line",
            "# for each fleet, and they are read in order. The control file needs a Q setup for this fleet.",
            "# fleet, units (0 numbers, 1 biomass), error type (0 lognormal), SD report",
            f"{self.fleet} {UNITS.index(self.units_of(result))} 0 0",
            "# Put these among the observations, in place of any that this fleet has. A fishing fleet's",
            "# month counts only if it is written as 1000 + month.",
            f"# The standard errors come from {self.cv}, as {source} gives it.",
            "# year, month, fleet, observation, standard error of its logarithm",
            *(
                f"{year} {month:.10g} {self.fleet} {value:.10g} {se:.10g}"
                for year, month, value, se in observed.itertuples(index=False)
            ),
            "# The data file has this closing line already. Do not add a second.",
            "-9999 0 0 0 0",
        ]
        return "\n".join(lines) + "\n"


def _jabba(observed: pd.DataFrame, span: tuple[int, ...], name: str, notices: list[str]) -> dict[str, str]:
    first, last = span
    if outside := [year for year in observed.index if not first <= year <= last]:
        notices.append(
            f"Left out of the JABBA files, as outside the catch years: {', '.join(map(str, outside))}."
        )
    spanned = observed.reindex(pd.RangeIndex(first, last + 1, name="year"))
    if (mean := spanned["index"].mean()) > _JABBA_LARGEST_Q:
        divisor = 10 ** int(np.log10(mean))
        spanned["index"] /= divisor
        notices.append(
            f"jabba_cpue.csv holds the index divided by {divisor:,}, as a large one can stop JABBA. "
            "That divides its catchability q by as much, and leaves the trend and the errors as they are."
        )
    return {
        "jabba_cpue.csv": spanned["index"].rename(name).to_csv(lineterminator="\n"),
        "jabba_se.csv": spanned["se"].rename(name).to_csv(lineterminator="\n"),
    }
