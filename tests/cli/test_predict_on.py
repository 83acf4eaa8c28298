"""--predict-on, through to the report and the settings."""

import io
import json
import warnings

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from numpy.testing import assert_allclose

import cpuelib
from cpuelib._report.folder import sha256
from tests.surveys import make_sets

SETS = make_sets()
GRID = pd.DataFrame({"Area": list("abd"), "depth": [15, 25, 400]})
MODEL = "--catch sharks --effort hooks --factor area --smooth depth"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SETS.to_csv("sets.csv", index=False)
    GRID.to_csv("&amp.csv", index=False, sep=";")


@pytest.mark.parametrize(
    ("option", "words"),
    [("sets", "predicted on the survey's 600 sets"), ("&amp.csv", "the 3 rows given, from &amp.csv")],
)
def test_the_report_says_what_was_averaged_over_and_its_python_repeats_it(cpue, tmp_path, option, words):
    status, out, _ = cpue("sets.csv", f"{MODEL} --predict-on {option} --out out")
    assert status == 0 and "Averaged over the" in out
    page = BeautifulSoup((tmp_path / "out/report.html").read_text(encoding="utf-8"), "html.parser")
    assert words in page.find(id="averaged").text and "least-squares mean" not in page.text

    names = {"cpuelib": cpuelib, "sets": SETS, "rows": GRID}
    with warnings.catch_warnings(action="ignore", category=cpuelib.CpueWarning):
        exec(page.find(id="python").text, names)
    columns = ["index", "scaled_cv"]
    assert_allclose(pd.read_csv("out/index.csv")[columns], names["result"].index[columns])


def test_the_settings_identify_the_table(cpue, tmp_path):
    cpue("sets.csv", f"{MODEL} --predict-on &amp.csv --out out")
    settings = json.loads((tmp_path / "out/settings.json").read_text(encoding="utf-8"))
    assert settings["standardize"]["predict_on"] == {"type": "table", "rows": 3, "columns": ["Area", "depth"]}
    assert settings["prediction_table"]["sha256"] == sha256(tmp_path / "&amp.csv")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--predict-on set", "--predict-on takes 'sets', or a file"),
        ("--predict-on &amp.csv --factor season", "In the table to predict on"),
    ],
)
def test_a_bad_table_is_named(cpue, options, words):
    status, _, error = cpue("sets.csv", f"{MODEL} {options}")
    assert status == 1 and words in error


def test_the_real_dogfish_survey_runs_over_its_grid(cpue, shared, tmp_path):
    options = "--catch catch_weight --effort area_swept --smooth depth --family delta-gamma --out out"
    cpue(shared / "data/dogfish.rda", [*options.split(), "--predict-on", str(shared / "data/wcvi_grid.rda")])
    expected = pd.read_csv(shared / "reference/dogfish_grid.csv")
    assert_allclose(pd.read_csv("out/index.csv")[expected.columns], expected, rtol=2e-6)
    assert "predicted on the 2,689 rows given" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", ["depth\n15.5\n25\n", "depth\r\n15,5\r\n25\r\n", '"depth"\n"15.5"\n"25"\n'])
def test_a_grid_may_have_one_column(cpue, tmp_path, text):
    (tmp_path / "depths.csv").write_text(text)
    out = cpue("sets.csv", "--catch sharks --covariate depth --predict-on depths.csv --csv")[1]
    rows = pd.DataFrame({"depth": [15.5, 25]})
    expected = cpuelib.standardize(SETS, catch="sharks", covariates="depth", predict_on=rows).index
    assert_allclose(pd.read_csv(io.StringIO(out))["index"], expected["index"])


def test_a_column_of_names_with_spaces_is_one_column(tmp_path):
    (tmp_path / "bays.csv").write_text("bay name\nNorth Bay\nSouth Bay\n")
    assert cpuelib.read_sets("bays.csv").to_dict("list") == {"bay name": ["North Bay", "South Bay"]}


def test_the_grid_options_make_a_grid(cpue):
    cells = pd.concat([GRID.assign(year=year, km2=[year - 1999, 2, 3]) for year in range(2000, 2005)])
    cells.to_csv("cells.csv", index=False)
    out = cpue("sets.csv", f"{MODEL} --predict-on cells.csv --grid-area km2 --grid-yearly --csv")[1]
    model = {"catch": "sharks", "effort": "hooks", "factors": "area", "smooths": "depth", "warn": False}
    expected = cpuelib.standardize(SETS, **model, predict_on=cpuelib.Grid(cells, "km2", yearly=True)).index
    assert_allclose(pd.read_csv(io.StringIO(out))["index"], expected["index"])
    with pytest.raises(SystemExit):
        cpue("sets.csv", f"{MODEL} --predict-on sets --grid-yearly")
