"""The report and its tables."""

import base64
import csv
import itertools
import json
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from bs4 import BeautifulSoup

import cpuelib
from cpuelib._report import figures
from cpuelib._report.tables import to_csv

SETS = pd.read_csv(Path(__file__).parents[1] / "read/files/survey.csv")
DECLARED = {"catch": "sharks", "effort": "hooks", "factors": "area", "covariates": "depth", "warn": False}


def write(folder, sets=SETS, **arguments):
    result = cpuelib.standardize(sets, **DECLARED | arguments)
    report = cpuelib.write_report(result, folder, warn=False)
    return result, BeautifulSoup(report.read_text(encoding="utf-8"), "html.parser")


@pytest.fixture
def unpainted(monkeypatch):
    """Figures are still composed, but not rendered, which is half of a report's time."""
    monkeypatch.setattr(figures.Figure, "savefig", lambda *arguments, **options: None)


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(figures, "png", lambda panel: b"")


def test_the_report_is_whole_and_needs_no_other_file(tmp_path):
    style, open_figures = dict(matplotlib.rcParams), plt.get_fignums()
    selection = {"presence": cpuelib.Backward(0.2, force="area"), "positive": cpuelib.Forward(0.5, 0.1)}
    options = {"conventions": cpuelib.Conventions(z=2), "year_interaction": cpuelib.ChooseRandom()}
    result, page = write(tmp_path, selection=selection, **options)
    assert (dict(matplotlib.rcParams), plt.get_fignums()) == (style, open_figures)

    unfolded = [heading["id"] for heading in page("h2") if not heading.find_parent("details")]
    assert unfolded == ["summary", "warnings", "index", "sensitivities"] and not page(["script", "link"])
    pictures = {base64.b64decode(img["src"].partition(",")[2]) for img in page("img")}
    assert pictures == {path.read_bytes() for path in tmp_path.glob("figure_*.png")}
    assert all(img["src"].startswith("data:image/png;base64,iVBOR") and img["alt"] for img in page("img"))
    text = " ".join(page.get_text().split())
    assert "The table had 120 rows" in text and "4 in all, which left 116 sets" in text
    assert "Type 3 tests of year + area + depth" in text and "DELTA%" in text
    assert all(warning in text for warning in result.warnings)

    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "index.csv", dtype=str)["index"].astype(float),
        result.index["index"],
        rtol=1e-15,
    )
    levels = pd.read_csv(tmp_path / "levels.csv").set_index("level")
    assert levels.n.to_dict() == SETS.dropna().area.value_counts().to_dict()
    settings = json.loads((tmp_path / "settings.json").read_text())
    assert {*settings["files"], "settings.json"} == {path.name for path in tmp_path.iterdir()}
    assert settings["standardize"]["selection"]["positive"]["min_gain"] == 0.1

    repeat = {"cpuelib": cpuelib, "sets": SETS}
    with pytest.warns(cpuelib.CpueWarning):
        exec(page.find(id="python").get_text(), repeat)
    pd.testing.assert_frame_equal(repeat["result"].index, result.index)


@pytest.mark.parametrize(
    ("family", "word"),
    [("delta-gamma", "as gamma"), ("negative-binomial", "as negative"), ("tweedie", "as Tweedie")],
)
def test_every_family_has_a_report(tmp_path, unpainted, family, word):
    _, page = write(tmp_path, family=family, selection=cpuelib.Backward(1))
    assert word in page.get_text() and "Lo, Jacobson" not in page.get_text()
    assert sum("QQ plot" in img["alt"] for img in page("img")) == (2 if family == "delta-gamma" else 1)


@pytest.mark.parametrize(
    ("sets", "arguments"),
    [
        (SETS.assign(sharks=SETS.sharks + 1), {}),
        (
            SETS.assign(year="Y" + SETS.year.astype(str)),
            {"factors": None, "covariates": None, "effort": None},
        ),
        (
            SETS,
            {"interactions": [("year", "area")], "conventions": cpuelib.Conventions(drop_rows="per model")},
        ),
        (
            SETS,
            {
                "factors": None,
                "covariates": None,
                "conventions": cpuelib.Conventions(presence_unit="cells", presence_scale="free"),
            },
        ),
    ],
    ids=["no zeros", "named years", "interaction with year", "saturated"],
)
def test_awkward_results_have_a_report(tmp_path, unpainted, sets, arguments):
    result, page = write(tmp_path, sets, **arguments)
    rows = page.find(id="index").find_next("tbody")("tr")
    assert [row.td.get_text() for row in rows] == [str(year) for year in result.index.year]
    assert "nan" not in page.get_text().split()


def test_a_year_without_an_estimate_is_not_exported(tmp_path, no_figures):
    result = cpuelib.standardize(SETS.assign(sharks=SETS.sharks * (SETS.year != 2012)), **DECLARED)
    with pytest.warns(cpuelib.CpueWarning, match="Left out of the Stock Synthesis.*2012"):
        report = cpuelib.write_report(result, tmp_path)
    assert "Left out of the Stock Synthesis" in report.read_text(encoding="utf-8")
    assert "\n2012 " not in (tmp_path / "stock_synthesis.txt").read_text()


@pytest.mark.parametrize("provenance", ["reconstructed", "simulated"])
def test_made_up_data_are_marked_in_every_file(tmp_path, no_figures, provenance):
    _, page = write(tmp_path, SETS.assign(provenance=provenance), factors=None, covariates=None)
    assert provenance in page.find(class_="mark").get_text().lower()
    texts = [path for path in tmp_path.iterdir() if path.suffix != ".png"]
    assert all(provenance in path.read_text(encoding="utf-8").lower() for path in texts)


def test_made_up_data_are_marked_in_every_figure(tmp_path, monkeypatch):
    stamps = []
    monkeypatch.setattr(
        figures.Figure, "savefig", lambda self, *_, **__: stamps.append(self.axes[0].get_title("right"))
    )
    write(tmp_path, SETS.assign(provenance="simulated", boat=SETS.index % 6), random="boat")
    assert len(stamps) > 20 and set(stamps) == {"Simulated data"}


def test_the_tables_of_the_design_are_plain_counts(tmp_path, no_figures):
    write(tmp_path)
    used = SETS.dropna()
    years = pd.read_csv(tmp_path / "years.csv", index_col="year")
    np.testing.assert_allclose(years[["catch", "effort"]], used.groupby("year")[["sharks", "hooks"]].sum())
    counts = pd.read_csv(tmp_path / "year_by_factor.csv").pivot(index="year", columns="level", values="n")
    assert counts.to_dict() == pd.crosstab(used.year, used.area).to_dict()


def test_a_random_terms_effects_and_influence_are_statsmodels(tmp_path, no_figures):
    fleet = pd.read_csv(Path(__file__).parents[1] / "outside/fleet.csv")
    cpuelib.write_report(cpuelib.standardize(fleet, catch="kg", random="vessel", warn=False), tmp_path)
    caught = fleet[fleet.kg > 0]
    theirs = smf.mixedlm("np.log(kg) ~ C(year)", caught, groups="vessel").fit().random_effects
    theirs = pd.Series({vessel: effect.iloc[0] for vessel, effect in theirs.items()})
    ours = pd.read_csv(tmp_path / "positive_effects.csv", index_col="level")
    np.testing.assert_allclose(np.log(ours.effect), theirs[ours.index], atol=1e-3)
    of_set = caught.vessel.map(theirs)
    influence = pd.read_csv(tmp_path / "positive_influence.csv")["random vessel"]
    np.testing.assert_allclose(
        np.log(influence), of_set.groupby(caught.year).mean() - of_set.mean(), atol=1e-3
    )


def test_the_scaled_index_is_drawn_with_its_own_limits():
    result = cpuelib.standardize(SETS, **DECLARED)
    (_, (_, _, scaled)) = itertools.islice(figures.panels(result, {}), 2)
    upper = [segment[1, 1] for segment in scaled().collections[1].get_segments()]
    margin = np.exp(1.959964 * np.sqrt(np.log(1 + result.index.scaled_cv**2)))
    np.testing.assert_allclose(upper, result.index.scaled * margin, rtol=1e-6)


def test_names_stay_text(tmp_path):
    factor, catch, covariate = "=1+1 <script>x</script>", '"><b id=x>{{ 7 * 7 }}', r"$\nocommand$ 水深"
    levels = {"North": "@SUM(A1)", "Baía": "<i id=x>$_^$", "South Pass": "-2+3"}
    sets = SETS.assign(area=SETS.area.map(levels))
    sets = sets.rename(columns={"area": factor, "sharks": catch, "depth": covariate})
    _, page = write(
        tmp_path, sets, catch=catch, factors=factor, covariates=covariate, selection=cpuelib.Backward(1)
    )
    assert not page("script") and not page(id="x")
    assert all(name in page.get_text() for name in (factor, catch, covariate, *levels.values()))
    cells = {
        cell
        for path in tmp_path.glob("*.csv")
        for row in csv.reader(path.read_text(encoding="utf-8").splitlines())
        for cell in row
    }
    assert {f"'{factor}", "'@SUM(A1)", "'-2+3"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "-2+"))]


def test_numbers_are_not_taken_for_formulas():
    table = pd.DataFrame({"level": ["-0.5", "a;=b", " =c"], "estimate": [-1.5, np.nan, 2]})
    assert to_csv(table, None) == "level,estimate\n-0.5,-1.5\na;'=b,\n' =c,2.0\n"
