"""Next year's run repeats last year's model, and shows what was revised."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from tests.surveys import make_sets

SETS = make_sets(n=900, years=6).assign(boat=np.arange(900) % 9)
EARLIER = SETS[SETS.year < 2005]
MODEL = (
    "--catch sharks --effort hooks --factor area --covariate depth --select backward --alpha=0.2 --fleet 3"
)
PYTHON = {"catch": "sharks", "effort": "hooks", "factors": "area", "warn": False}
RELEASED = Path(__file__).parents[1] / "released"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, cpue):
    monkeypatch.chdir(tmp_path)
    EARLIER.to_csv("old.csv", index=False)
    SETS.to_csv("new.csv", index=False)


def settings(folder):
    return json.loads(Path(folder, "settings.json").read_text())


def test_one_command_repeats_the_model_and_shows_the_revision(cpue):
    cpue("old.csv", f"{MODEL} --out old --title Old --catch-years 2000 2004")
    status, out, err = cpue("new.csv", "--settings old/settings.json --compare old/index.csv --out new")
    assert status == 0 and "Beside the earlier index" in out and "5 years in common" in err
    assert settings("new")["standardize"] == settings("old")["standardize"]
    assert (settings("new")["assessment"]["fleet"], settings("new")["assessment"]["catch_years"]) == (3, None)

    old, new = (pd.read_csv(f"{folder}/index.csv")["index"][:5] for folder in ("old", "new"))
    assert_allclose(pd.read_csv("new/comparison.csv").revision[:5], new / new.mean() / (old / old.mean()) - 1)
    assert "years in common" in Path("new/report.html").read_text(encoding="utf-8")

    shutil.rmtree("old")
    assert cpue("new.csv", "--settings new --out again")[0] == 0
    assert settings("again")["standardize"] == settings("new")["standardize"]


def test_options_beside_the_settings_win(cpue):
    cpue("old.csv", f"{MODEL} --family tweedie --tweedie-power 1.4 --out old")
    cpue("new.csv", "--settings old --family delta-gamma --smooth depth --factor season --out new")
    model = settings("new")["standardize"]
    assert (model["family"], model["factors"], model["covariates"]) == ("delta-gamma", ["season"], [])
    assert (model["smooths"], model["selection"]["alpha"]) == ({"depth": 3}, 0.2)


@pytest.mark.parametrize("release", ["b622306", "89a8e71", "a915682"])
@pytest.mark.parametrize("made_by", ["command", "Python"])
def test_the_settings_of_every_release_are_repeated(cpue, release, made_by):
    record = settings(RELEASED / release / "output")
    Path("settings.json").write_text(json.dumps(record | ({"command": None} if made_by == "Python" else {})))
    out = cpue(RELEASED.parent / "outside/survey.csv", "--settings settings.json --csv")[1]
    then = pd.read_csv(RELEASED / release / "output/index.csv")
    assert_allclose(pd.read_csv(io.StringIO(out))[["index", "cv"]], then[["index", "cv"]], rtol=1e-6)


def test_a_run_from_python_is_repeated(cpue):
    model = {
        "smooths": {"depth": 4},
        "random": "boat",
        "interactions": [("area", "depth")],
        "predict_on": "sets",
    }
    rules = {"selection": cpuelib.Forward(min_gain=0.5, force=["depth"]), "year_interaction": "area"}
    cpuelib.write_report(cpuelib.standardize(EARLIER, **PYTHON, **model, **rules), "old", month=3)
    assert cpue("old.csv", "--settings old --out new")[0] == 0
    assert all(settings("new")[key] == settings("old")[key] for key in ("standardize", "assessment"))


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ({"weights": {"area": dict.fromkeys("ABCD", 1)}}, "--weights"),
        ({"predict_on": pd.DataFrame({"area": ["A"]})}, "--predict-on"),
        ({"selection": {"presence": cpuelib.Backward()}}, "--select"),
        ({"conventions": cpuelib.Conventions(z=2)}, "--conventions"),
    ],
)
def test_what_cannot_be_repeated_is_named(cpue, options, flag):
    cpuelib.write_report(cpuelib.standardize(EARLIER, **PYTHON, **options), "old")
    status, _, err = cpue("new.csv", "--settings old")
    assert status == 1 and f"Give {flag} again" in err


def test_last_years_stations_are_not_read_again(cpue):
    EARLIER.assign(haul=EARLIER.index).to_csv("hauls.csv", index=False)
    assert cpue("hauls.csv", "--catch sharks --set haul --stations hauls.csv --out old")[0] == 0
    assert "Give --stations again" in cpue("new.csv", "--settings old")[2]


@pytest.mark.parametrize("text", ["", "[1]", '{"format": "other"}'])
def test_another_file_is_refused(cpue, text):
    Path("odd.json").write_text(text)
    assert "not a settings.json that cpuelib wrote" in cpue("new.csv", "--settings odd.json")[2]


def test_an_unchanged_index_in_another_unit_has_no_revision():
    result = cpuelib.standardize(SETS, **PYTHON)
    earlier = result.index[:3].assign(index=lambda table: table["index"] * 100, n=[1, *result.index.n[1:3]])
    page = cpuelib.write_report(result, "new", compare=earlier).read_text(encoding="utf-8")
    assert_allclose(pd.read_csv("new/comparison.csv").revision, [0] * 3 + [np.nan] * 3, atol=1e-12)
    assert "level changed by -99.0%" in page and "sets has changed in 2000." in page


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (SETS, "a year more than once"),
        (pd.DataFrame({"year": [1990, 2000], "index": 1}), "fewer than two years"),
    ],
)
def test_a_table_that_cannot_be_compared_is_refused(table, words):
    with pytest.raises(cpuelib.DataError, match=words):
        cpuelib.write_report(cpuelib.standardize(SETS, **PYTHON), "new", compare=table)
    assert not Path("new").exists()
