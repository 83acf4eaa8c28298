"""The Florida chapter's own code gives the library's index, and ends at the recipes' results."""

import warnings
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from cpuelib import papers
from tests.book.pages import code_cells, source

PAGE = "book/papers/florida"
NUMBERS = ["p", "c", "index", "cv", "lcl", "ucl"]


@pytest.fixture(scope="module")
def chapter() -> dict[str, Any]:
    """The names that the cells before the exercises define."""
    lesson = source(PAGE).partition("\n## Exercises")[0]
    cells = code_cells(PAGE)[: lesson.count("```{code-cell}")]
    names: dict[str, Any] = {"display": print}
    with plt.rc_context(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for cell in cells:
            if not cell.startswith("explore."):  # slow, and they define nothing
                exec(cell, names)
    plt.close("all")
    return names | {"caught": caught}


def numbers(result: Any) -> pd.DataFrame:
    return result.index.set_index("year")[NUMBERS]


def test_the_index_by_hand_is_the_librarys(chapter: dict[str, Any]) -> None:
    assert chapter["presence_terms"] == chapter["plain"].presence.terms
    assert chapter["positive_terms"] == chapter["plain"].positive.terms
    pd.testing.assert_frame_equal(chapter["by_hand"], numbers(chapter["plain"]), rtol=1e-5)


def test_the_last_row_of_the_table_is_the_recipes_result(chapter: dict[str, Any]) -> None:
    *_, last = chapter["results"].values()
    expected = papers.recipe("florida-blacknose-juvenile").run(warn=False)
    pd.testing.assert_frame_equal(numbers(last), numbers(expected))


@pytest.mark.parametrize(
    ("name", "series"), [("sandbar", "florida-sandbar"), ("adult", "florida-blacknose-adult")]
)
def test_a_rare_series_is_its_recipes_result(chapter: dict[str, Any], name: str, series: str) -> None:
    expected = papers.recipe(series).run(warn=False)
    pd.testing.assert_frame_equal(numbers(chapter[name]), numbers(expected))


@pytest.mark.parametrize("factor", ["season", "set_begin", "set_depth"])
def test_the_classes_are_the_recipes(chapter: dict[str, Any], factor: str) -> None:
    expected = papers.recipe("florida-blacknose-juvenile").bin(papers.reconstructed_sets("florida"))
    assert chapter["sets"][factor].tolist() == expected[factor].tolist()


def test_pooling_leaves_only_the_warning_about_the_family(chapter: dict[str, Any]) -> None:
    assert chapter["today"].warnings
    (warning,) = chapter["pooled"].warnings
    assert "family would lower 2001" in warning


def test_only_the_library_warns(chapter: dict[str, Any]) -> None:
    assert {warning.category.__name__ for warning in chapter["caught"]} == {"CpueWarning"}
