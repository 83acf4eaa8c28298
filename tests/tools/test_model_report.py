"""The model report computes its numbers. These tests hold its words to them."""

import re

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import cpuelib
from tests.book.pages import source
from tools import handouts, model_report


@pytest.fixture(scope="module")
def made(shared, tmp_path_factory):
    """The folder that the command writes, and the findings that went into it."""
    folder, findings = tmp_path_factory.mktemp("out"), {}
    analyse = model_report.analyse

    def analyse_and_keep(tows):
        findings.update(analyse(tows))
        return findings

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CPUELIB_DATA", str(shared / "data"))
        patch.setattr(model_report, "analyse", analyse_and_keep)
        handouts.main(["capstone", "--out", str(folder)])
        yield folder, findings


@pytest.fixture
def findings(made):
    return made[1]


@pytest.fixture
def report(made):
    return BeautifulSoup((made[0] / "teacher/model-report.html").read_text(encoding="utf-8"), "html.parser")


def test_the_students_get_none_of_it(made):
    files = sorted((made[0] / "handouts").iterdir())
    assert [path.suffix for path in files] == [".ipynb", ".html"]
    assert not any("delta-gamma" in path.read_text(encoding="utf-8").lower() for path in files)


def test_it_answers_each_part_of_the_rubric(report):
    parts = re.findall(r"(?m)^\| \*\*([\w ]+)\*\*, \d+% \|", source("book/practice/capstone"))
    assert [heading.text for heading in report.select("h2")] == ["Summary", *parts, "Notes for the marker"]
    assert [note.text for note in report.select("ul")[-1].select("b")] == [f"{part}." for part in parts]


def test_its_code_gives_its_numbers_and_its_files(made, report):
    names = {}
    with pytest.warns(cpuelib.CpueWarning, match="family"):
        exec(report.pre.text, names)
    index = names["result"].index.set_index("year")["index"]
    rise = index.loc[2014:2019].mean() / index.loc[:2013].mean()
    assert f"about {rise:.1f} times as high" in report.text
    results = made[0] / "teacher/model-results"
    np.testing.assert_allclose(pd.read_csv(results / "index.csv")["index"], index, rtol=1e-5)
    jabba = (results / "jabba_cpue.csv").read_text()
    assert "\n1980,\n" in jabba and "\n2020,\n" in jabba


def test_what_it_says_of_the_tows(findings):
    tows = model_report.load_tows()
    north = tows[tows.split_mendocino == "N"]
    assert set(range(2003, 2024)) - set(north.year) == {2020}
    assert north.nlargest(10, "catch_weight").year.max() < 2021
    by_depth = (north.catch_weight > 0).groupby(pd.cut(north.depth, [0, 100, 200, 425]), observed=True).mean()
    assert by_depth.iloc[1] > 2 * max(by_depth.iloc[0], by_depth.iloc[2])
    assert findings["tows"]["south_positives"].max() < 10


def test_what_it_says_of_the_fit(findings):
    assert 0.3 < findings["skew"][model_report.MAIN] < findings["skew"]["Delta-gamma"]
    assert findings["table"]["index"].mean() < 0.8 * findings["table"].nominal.mean()
    assert findings["moves"]["family"] > 2 * findings["moves"]["terms"]


def test_what_it_says_of_the_other_runs(findings):
    runs = findings["comparison"]
    main, families = runs.loc[model_report.MAIN], runs.loc[["Delta-gamma", "Tweedie"]]
    assert (runs.middle > 1.5).all() and (runs.late < runs.middle / 1.5).all()
    assert 1 < main.late < 1.25 and (families.late < 0.75).all() and (families.cv > main.cv).all()
    assert set((runs.late - main.late).abs().nlargest(2).index) == set(families.index)
    assert main.failed == ["family", "dominant set"] and "standard set" in runs.failed["One standard set"]


def test_what_it_claims_and_does_not(findings):
    lower, upper = findings["limits"].iloc[0], findings["limits"].iloc[1]
    assert lower.middle > 1 and lower.late < 1 < upper.late
    assert findings["table"]["index"][2021] < 0.6 * findings["table"]["index"][2019]
