import io

import nbformat
import numpy as np
import pandas as pd
import pytest

import cpuelib
from tools.handouts import main
from tools.surveys import read_class, write_surveys


def write(folder, students, seed, plain=True):
    write_surveys(read_class(students), seed, folder / "students", folder / "teacher", plain)
    return pd.read_csv(folder / "teacher/truth.csv", dtype={"failed_checks": str})


def test_the_command_keeps_the_answers_out_of_the_students_folder(tmp_path):
    main(["first-index", "--students", "2", "--seed", "tide", "--out", str(tmp_path)])
    files = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    assert files == {
        "handouts/01-first-index.ipynb",
        "handouts/surveys/survey-student-01.csv",
        "handouts/surveys/survey-student-02.csv",
        "handouts/worksheet.html",
        "teacher/problems.txt",
        "teacher/seed.txt",
        "teacher/truth.csv",
        "teacher/worksheet-answers.html",
    }
    notebook = nbformat.read(tmp_path / "handouts/01-first-index.ipynb", as_version=4)
    assert any("The stock fell by 50%" in cell.source for cell in notebook.cells)


def test_a_folder_whose_name_the_console_cannot_show_is_no_error(tmp_path, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr("sys.stdout", console)
    monkeypatch.setattr("tools.handouts.with_values", lambda page: "# A page")
    main(["first-index", "--out", str(tmp_path / "Łódź")])
    assert (tmp_path / "Łódź/handouts/01-first-index.ipynb").is_file()
    assert "\\u0141ód" in console.buffer.getvalue().decode("cp1252")


@pytest.mark.parametrize(("content", "cause"), [(None, "Run `make fetch`"), (b"damaged", "expected SHA-256")])
def test_without_its_survey_only_the_model_report_is_left_out(tmp_path, monkeypatch, capsys, content, cause):
    if content:
        (tmp_path / "yellowtail.rda").write_bytes(content)
    monkeypatch.setenv("CPUELIB_DATA", str(tmp_path))
    monkeypatch.setattr("pooch.os_cache", lambda name: tmp_path / "cache")
    monkeypatch.setattr("pooch.retrieve", lambda *arguments: pytest.fail("it tried to download"))
    main(["capstone", "--out", str(tmp_path)])
    message = capsys.readouterr().err
    assert "model report was not written" in message and "yellowtail.rda" in message and cause in message
    assert [path.name for path in (tmp_path / "teacher").iterdir()] == ["worksheet-answers.html"]
    assert len(list(tmp_path.glob("handouts/*-capstone.ipynb"))) == 1


def test_each_survey_has_its_own_truth_which_a_student_can_estimate(tmp_path):
    key = write(tmp_path, "3", "tide")
    assert key.groupby("student").truth.first().nunique() == 3
    for file, answers in key.groupby("file"):
        sets = cpuelib.read_sets(tmp_path / "students" / file)
        assert "truth" not in sets and set(sets.provenance) == {"simulated"}
        terms = {"factors": ["area", "season"], "covariates": ["depth"]}
        result = cpuelib.standardize(sets, catch="sharks", effort=["hooks", "soak"], **terms, warn=False)
        assert answers.failed_checks.isna().all() == result.health().ok.all()
        index = result.index
        np.testing.assert_allclose(index["index"], answers["index"], rtol=1e-6)
        assert (np.abs(np.log(index["index"] / answers.truth.to_numpy())) < 4 * index.cv).all()


def test_a_rerun_keeps_the_surveys_already_handed_out(tmp_path):
    first = write(tmp_path / "a", "2", None)
    pd.testing.assert_frame_equal(write(tmp_path / "a", "3", None).head(len(first)), first)
    assert write(tmp_path / "b", "1", None).truth[0] != first.truth[0]
    assert write(tmp_path / "a", "1", "new").truth[0] != first.truth[0]
    assert [path.name for path in (tmp_path / "a/students").iterdir()] == ["survey-student-01.csv"]


def test_a_class_begun_with_an_earlier_release_keeps_its_surveys(tmp_path):
    """Such a class has a seed, and nothing else says what kind of surveys it got."""
    (tmp_path / "teacher").mkdir()
    (tmp_path / "teacher/seed.txt").write_text("tide\n")
    write(tmp_path, "1", None, plain=False)
    released = cpuelib.simulate.survey("tide/Student 01", trend="hidden").sets.to_csv(index=False)
    assert (tmp_path / "students/survey-student-01.csv").read_text() == released


def test_a_class_with_hidden_problems_is_not_made_plain_by_a_slip(tmp_path):
    write(tmp_path, "1", "tide", plain=False)
    with pytest.raises(cpuelib.DataError, match="give a new --seed"):
        write(tmp_path, "1", None)


def test_names_stay_text_and_inside_the_folder(tmp_path):
    names = tmp_path / "class.txt"
    names.write_text("Zoë  O'Neil\r\n\r\n../up\r\n=1+1\r\n", encoding="utf-8-sig")
    key = write(tmp_path, str(names), "tide")
    assert dict(zip(key.student, key.file, strict=True)) == {
        "Zoë O'Neil": "survey-zoë-o-neil.csv",
        "../up": "survey-up.csv",
        "'=1+1": "survey-1-1.csv",
    }


@pytest.mark.parametrize(
    ("text", "cause"), [(b"Ann Lee\nann-lee", "of their own"), (b"\n", "no students"), (b"Zo\xeb", "UTF-8")]
)
def test_a_bad_class_list_is_refused(tmp_path, text, cause):
    (tmp_path / "class.txt").write_bytes(text)
    with pytest.raises(cpuelib.DataError, match=cause):
        read_class(str(tmp_path / "class.txt"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["by-foot"], "no page 'by-foot'"),
        (["--students", "0"], "no students"),
        (["--students", "absent.txt"], "neither a number"),
        (["--seed", "tide"], "needs --students"),
    ],
)
def test_bad_arguments_name_the_cause_and_write_nothing(tmp_path, capsys, arguments, cause):
    with pytest.raises(SystemExit, match="2"):
        main([*arguments, "--out", str(tmp_path)])
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
