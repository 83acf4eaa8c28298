"""The pages of book/real: their stored output is current, holds no source row, and meets its targets."""

import re
from collections import Counter, defaultdict

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cpuelib import datasets
from tests.book.pages import PAGES, code_cells
from tests.conftest import SHARED
from tools import page_outputs, store

each_page = pytest.mark.parametrize("page", page_outputs.pages(), ids=lambda page: page.stem)


@pytest.fixture
def at_hand(page, monkeypatch):
    if (SHARED / "data").is_dir():
        monkeypatch.setenv("CPUELIB_DATA", str(SHARED / "data"))
        assert page_outputs.missing_surveys(page) == []
    elif page_outputs.missing_surveys(page):
        pytest.skip("the real surveys are not on this computer: run `make fetch`")


@each_page
def test_the_stored_output_is_of_the_present_code(page):
    outputs = [output for cell in page_outputs.read(page)["cells"] for output in cell["outputs"]]
    files = list(page_outputs.record_path(page).parent.glob(f"{page.stem}-[0-9]*.png"))
    assert {output["figure"] for output in outputs if "figure" in output} == {file.name for file in files}
    assert sum(file.stat().st_size for file in [*files, page_outputs.record_path(page)]) < 400_000
    for_slides = page_outputs.record_path(page).parent.glob(f"slide-{page.stem}-[0-9]*.png")
    assert {file.name.removeprefix("slide-") for file in for_slides} <= {file.name for file in files}


@each_page
def test_the_stored_numbers_are_those_of_a_run(page, at_hand):
    if problem := store.staleness(page, store.run(page)[0]):
        pytest.fail(problem, pytrace=False)


@pytest.mark.parametrize("page", PAGES)
def test_no_build_can_download_a_survey(page):
    """A page that loads one is never run, or names it so that the build can look for the file first."""
    calls = re.findall(r"\bload\((.)", "\n".join(code_cells(page)))
    if page.startswith("book/real/"):
        assert set(calls) == {'"'}
        assert len(calls) == "\n".join(code_cells(page)).count("datasets.load(")
    else:
        assert not calls or page == "book/practice/capstone"


def _value(word):
    try:
        return round(float(word), 3)
    except ValueError:
        return word


def rows_shown(table, lines):
    """The lines that hold four values of one row, or all of a shorter one, two being names or fractions."""
    enough = min(4, len(table.columns))
    holders = defaultdict(set)
    for number, row in enumerate(table.itertuples(index=False)):
        for value in row:
            holders[_value(str(value))].add(number)
    found = []
    for line in lines:
        values = {_value(word) for word in line.split()} - {0}
        telling = [value for value in values if isinstance(value, str) or value % 1]
        shared, told = (
            Counter(row for value in some for row in holders[value]) for some in (values, telling)
        )
        if any(count >= 2 and shared[row] >= enough for row, count in told.items()):
            found.append(line)
    return found


@each_page
def test_the_stored_output_holds_no_row_of_the_source(page, at_hand):
    assert re.findall(r"\.(?:head|tail|sample)\(", page.read_text(encoding="utf-8")) == []
    for name in page_outputs.surveys(page):
        table = datasets.load(name, quiet=True)
        assert rows_shown(table, table.head().to_string().split("\n")), "the check would miss a row"
        assert rows_shown(table, store.as_read(page_outputs.read(page))) == []


def test_the_cod_index_and_cvs_meet_their_targets():
    index_gap, cv_gap = (
        float(page_outputs.result(f"cod/{name}-gap").rstrip("%")) / 100 for name in ("index", "cv")
    )
    assert index_gap < 1e-5
    assert cv_gap < 0.05


def test_the_cod_page_has_the_published_values(shared):
    names = {"pd": pd}
    exec(next(cell for cell in code_cells("book/real/cod") if cell.startswith("published =")), names)
    expected = pd.read_csv(shared / "reference/published/cod.csv")
    assert_allclose(names["published"].reset_index(), expected, rtol=1e-12)
