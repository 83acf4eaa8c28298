"""Each student's hidden problem, and the teacher's reading of what the class hands in."""

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import cpuelib
from tools import hidden_problems, marks
from tools.surveys import read_class, write_surveys

NAMES = ["Ann Lee", "Ann Lee Jones", "<b>Zoë</b>", "=1+1", "Bo", "Cy"]


@pytest.fixture(scope="module")
def drawn():
    """Three surveys with each problem."""
    found = {name: [] for name in hidden_problems.PROBLEMS}
    for seed in range(40):
        name, survey = hidden_problems.draw(f"test/{seed}")
        found[name].append(survey)
    return {name: surveys[:3] for name, surveys in found.items()}


def error_of_trend(result, truth):
    ratio = np.log(result.index["index"].to_numpy() / truth.to_numpy())
    return abs(np.polyfit(np.linspace(0, 1, len(ratio)), ratio, 1)[0])


@pytest.mark.parametrize("name", hidden_problems.PROBLEMS)
def test_the_key_finds_the_trend_and_the_first_chapters_call_does_not(drawn, name):
    key, pasted = [], []
    for sets, truth in drawn[name]:
        key.append(error_of_trend(hidden_problems.key(sets, name), truth))
        result = cpuelib.standardize(sets, **hidden_problems.FIRST_CALL, warn=False)
        pasted.append(error_of_trend(result, truth))
    assert np.median(key) < 0.2 < 0.3 < np.median(pasted)


def test_the_columns_do_not_give_the_problem_away(drawn):
    assert len({tuple(surveys[0].sets.dtypes.astype(str).items()) for surveys in drawn.values()}) == 1


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    out = tmp_path_factory.mktemp("class")
    (out / "class.txt").write_text("\n".join(NAMES), encoding="utf-8")
    write_surveys(read_class(str(out / "class.txt")), "tide", out / "handouts", out / "teacher")
    key = pd.read_csv(out / "teacher/truth.csv")
    ann, jones, zoe, formula, *_ = (rows for _, rows in key.groupby("file", sort=False))

    folder = out / "in"
    (folder / "Ann Lee Jones_1234_submission").mkdir(parents=True)
    ann[["year", "index"]].to_csv(folder / "ann_lee.csv")
    pasted = pd.DataFrame({"Year": jones.year, "Index ": jones.first_call * 1000})
    pasted.to_csv(folder / "Ann Lee Jones_1234_submission/index.csv", sep=";", decimal=",", index=False)
    zoe[["year", "index"]].to_csv(folder / "b Zoë b.txt", sep="\t", encoding="utf-16", index=False)
    formula[["year", "index"]].to_excel(folder / "1+1.xlsx", index=False)
    (folder / "bo.csv").write_bytes(bytes(range(256)))
    (folder / "final.csv").write_text("year,index\n2001,1\n")
    marks.main([str(folder), "--out", str(out)])

    def read(name):
        return BeautifulSoup((out / f"teacher/marks/{name}.html").read_text(encoding="utf-8"), "html.parser")

    return read, key


@pytest.mark.parametrize(
    ("stem", "column"),
    [("ann-lee", "index"), ("ann-lee-jones", "first_call"), ("b-zoë-b", "index"), ("1-1", "index")],
)
def test_a_file_is_read_however_it_was_saved_and_stands_beside_its_own_key(marked, stem, column):
    read, key = marked
    page, rows = read(f"student-{stem}"), key[key.file == f"survey-{stem}.csv"]
    table = next(table for table in page.select("table") if "Year" in table.tr.text)
    student = [float(row.select("td, th")[1].text) for row in table.select("tr")[1:]]
    np.testing.assert_allclose(student, rows[column] / rows[column].mean(), atol=0.0051)
    assert hidden_problems.PROBLEMS[rows.problem.iloc[0]].description in " ".join(page.text.split())


def test_a_bad_a_missing_and_a_nameless_file_are_listed_and_names_stay_text(marked):
    page = marked[0]("index")
    assert [link.text for link in page.select("a")] == NAMES
    assert all(words in page.text for words in ("No usable file", "Nothing handed in", "final.csv"))
    assert "bo.csv was not used" in marked[0]("student-bo").text


def test_without_the_classs_key_the_command_says_what_writes_it(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        marks.main([str(tmp_path), "--out", str(tmp_path)])
    assert "`make handouts` writes it" in capsys.readouterr().err
