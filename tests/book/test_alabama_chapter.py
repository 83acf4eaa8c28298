"""The Alabama chapter's own code gives the library's index, and ends at the recipes' results."""

import warnings

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import cpuelib
from cpuelib import papers
from tests.book.pages import code_cells, source

PAGE = "book/papers/alabama"


@pytest.fixture(scope="module")
def chapter():
    """The names that the chapter defines before its exercises. Only the library may warn."""
    lesson = source(PAGE).partition("\n## Exercises")[0]
    names = {"display": lambda *shown: None}
    with warnings.catch_warnings(record=True) as caught, plt.rc_context():
        warnings.simplefilter("always")
        for cell in code_cells(PAGE)[: lesson.count("{code-cell}")]:
            if not cell.startswith("explore."):
                exec(cell, names)
    plt.close("all")
    names["caught"] = caught
    return names


@pytest.mark.parametrize(
    ("table", "rows", "factors"),
    [("by_hand", "rows", "candidates"), ("annex_by_hand", "annex_rows", "annex_candidates")],
)
def test_the_index_by_hand_is_the_librarys(chapter, table, rows, factors):
    library = cpuelib.standardize(
        chapter[rows],
        catch="blacknose",
        effort="effort",
        factors=chapter[factors],
        selection=cpuelib.Backward(alpha=0.05),
        warn=False,
    )
    expected = library.index.set_index("year")[["p", "c", "index", "cv", "lcl", "ucl"]]
    pd.testing.assert_frame_equal(chapter[table], expected, rtol=1e-6)


def test_the_last_row_of_the_conventions_is_the_recipes_result(chapter):
    *_, last = chapter["results"].values()
    pd.testing.assert_frame_equal(last.index, papers.recipe("alabama-main").run(warn=False).index)


def test_the_annex_is_the_recipes_result(chapter):
    expected = papers.recipe("alabama-annex").run(warn=False)
    pd.testing.assert_frame_equal(chapter["annex"].index, expected.index)


@pytest.mark.parametrize(("series", "sets"), [("alabama-main", "sets"), ("alabama-annex", "common")])
def test_the_classes_are_the_recipes(chapter, series, sets):
    recipe = papers.recipe(series)
    ours = chapter[sets]
    labels = ours.depth_class.cat.rename_categories(lambda depths: f"{depths.left}-{depths.right}")
    columns = [*recipe.factors, "cpue"]
    found = ours.assign(depth_class=labels)[columns]
    pd.testing.assert_frame_equal(found.astype(str), recipe.bin()[columns].astype(str))


def test_the_decisions_are_the_papers(chapter):
    assert [step.term for step in chapter["presence_steps"]] == ["day_night", None]
    assert [step.term for step in chapter["positive_steps"]] == ["depth_class", "day_night", None]


def test_what_we_would_do_today_draws_no_warning(chapter):
    assert not chapter["curves"].warnings
    assert not chapter["second"].warnings


def test_no_fit_is_rank_deficient_and_no_call_is_outdated(chapter):
    expected = cpuelib.CpueWarning
    assert [str(each.message) for each in chapter["caught"] if not issubclass(each.category, expected)] == []
