"""The two-page worksheet for the 90-minute lab, and the same with its answers."""

from functools import partial
from pathlib import Path

import pandas as pd

from cpuelib import plot, simulate
from tools.figures import image
from tools.printed import write_page

# These differ from the book's own example, whose answers are on the site.
TWO_AREAS = pd.DataFrame(
    [(1, "Bay", 80, 4), (1, "Reef", 20, 12), (2, "Bay", 20, 3), (2, "Reef", 80, 9)],
    columns=["year", "area", "sets", "cpue"],
)
TEN_SETS = pd.DataFrame({1: [0, 4, 2, 0, 6, 0, 3, 5, 0, 4], 2: [0, 0, 5, 0, 0, 3, 0, 0, 4, 0]})
CREEP = 0.04
CREEP_YEARS = 10


def _two_areas() -> dict[str, object]:
    cpue = TWO_AREAS.pivot(index="year", columns="area", values="cpue")
    sets = TWO_AREAS.pivot(index="year", columns="area", values="sets")
    nominal = (cpue * sets).sum(axis="columns") / sets.sum(axis="columns")
    break_even = (nominal[1] - cpue.Bay[2]) / (cpue.Reef[2] - cpue.Bay[2])
    equal = cpue.mean(axis="columns")
    return {"cpue": cpue, "sets": sets, "nominal": nominal, "equal": equal, "break_even": break_even}


def _ten_sets() -> dict[str, object]:
    caught = TEN_SETS > 0
    return {"catches": TEN_SETS, "p": caught.mean(), "c": TEN_SETS[caught].mean()}


def write_worksheet(handouts: Path, teacher: Path) -> None:
    sets, truth = simulate.survey(seed=1)  # the survey of "Your first index"
    sets["cpue"] = sets.sharks / (sets.hooks * sets.soak)
    values = {
        "nominal_plot": image([partial(plot.nominal, sets)], height=2.5),
        "true_fall": 1 - truth.iloc[-1] / truth.iloc[0],
        "areas": _two_areas(),
        "ten": _ten_sets(),
        "creep": CREEP,
        "creep_years": CREEP_YEARS,
        "gain": (1 + CREEP) ** CREEP_YEARS,
    }
    write_page("worksheet", handouts / "worksheet.html", answers=False, **values)
    write_page("worksheet", teacher / "worksheet-answers.html", answers=True, **values)
