"""--smooth, --random and --weights, through to the report."""

import json

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import cpuelib
from cpuelib import simulate
from cpuelib.cli import main

SETS = simulate.survey(1, years=4, sets_per_year=200, shift=False, problem="unequal areas").sets
SETS["boat"] = ["<b>", "=1+1", "c", "d", "e"] * 160
SETS["area"] = SETS.area.cat.rename_categories({"Bay": "<i>Bay"})
OPTIONS = (
    "--catch sharks --factor area --smooth depth=4 --random boat --interaction year area --weights AREA km2"
)


@pytest.fixture
def survey(tmp_path):
    SETS.to_csv(tmp_path / "sets.csv", index=False)
    return ["standardize", str(tmp_path / "sets.csv"), *OPTIONS.split()]


def test_the_command_the_report_and_its_python_agree(survey, tmp_path):
    assert (
        main(
            [
                *survey,
                "--select",
                "backward",
                "--alpha",
                "1",
                "--force",
                "Depth",
                "--out",
                str(tmp_path / "out"),
            ]
        )
        == 0
    )
    index = pd.read_csv(tmp_path / "out/index.csv")
    page = BeautifulSoup((tmp_path / "out/report.html").read_text(encoding="utf-8"), "html.parser")
    names = {"cpuelib": cpuelib, "sets": SETS}
    with pytest.warns(cpuelib.CpueWarning, match="is estimated at zero"):
        exec(page.find(id="python").text, names)
    np.testing.assert_allclose(index[["index", "cv"]], names["result"].index[["index", "cv"]], rtol=1e-6)

    settings = json.loads((tmp_path / "out/settings.json").read_text())["standardize"]
    assert (settings["smooths"], settings["random"]) == ({"depth": 4}, ["boat"])
    assert settings["weights"] == {"area": {"<i>Bay": 1200, "Sound": 500, "Shelf": 200, "Reef": 100}}
    assert sum("curve of depth" in image["alt"] for image in page("img")) == 2
    assert "weighted by size (<i>Bay 1200" in " ".join(page.text.split())
    assert len(pd.read_csv(tmp_path / "out/positive_curves.csv").query("term == 'depth'")) == 101


def test_a_size_that_varies_within_an_area_is_refused(survey, capsys):
    assert main([*survey[:-1], "hooks"]) == 1
    assert "inconsistent sizes" in capsys.readouterr().err
