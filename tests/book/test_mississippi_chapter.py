"""The Mississippi chapter's own code gives the library's index, and ends at the recipes' results."""

import warnings
from itertools import takewhile

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import explore, papers
from tests.book.pages import code_cells, source

PAGE = "book/papers/mississippi"


@pytest.fixture(scope="module")
def chapter():
    """The chapter's variables, once its cells have run as far as the exercises."""
    lesson = source(PAGE).partition("\n## Exercises")[0]
    names = {"display": lambda *shown: None}
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True), plt.rc_context():
        patch.setattr(explore, "paper", lambda series: None)  # slow, and no later cell uses it
        warnings.simplefilter("always", cpuelib.CpueWarning)
        for cell in takewhile(lambda cell: cell in lesson, code_cells(PAGE)):
            exec(cell, names)
            plt.close("all")
    return names


@pytest.mark.parametrize(("name", "catch"), [("by_hand", "blacktip"), ("young_by_hand", "juvenile")])
def test_the_index_by_hand_is_the_librarys(chapter, name, catch):
    by_hand = chapter[name]
    library = cpuelib.standardize(chapter["sets"], catch=catch, warn=False, **chapter["model"])
    np.testing.assert_allclose(by_hand, library.index[by_hand.columns], rtol=1e-5)


@pytest.mark.parametrize("name", ["total", "juvenile"])
def test_the_conventions_end_at_the_recipes_result(chapter, name):
    expected = papers.recipe(f"mississippi-{name}").run(warn=False)
    pd.testing.assert_frame_equal(chapter[name].index, expected.index, rtol=1e-6)
    for part in expected.parts:
        assert chapter[name].parts[part].terms == expected.parts[part].terms


def test_the_tables_last_row_is_that_result(chapter):
    last_row = list(chapter["distances"].values())[-1]
    assert last_row == chapter["distance"](chapter["total"], chapter["printed"])


def test_the_rows_are_the_recipes(chapter):
    """Neither cuts any classes, so every column of the recipe's rows is in the chapter's, unchanged."""
    expected = papers.recipe("mississippi-total").bin(papers.reconstructed_sets("mississippi"))
    pd.testing.assert_frame_equal(chapter["sets"][expected.columns], expected)


def test_the_older_form_by_hand_is_the_librarys(chapter):
    np.testing.assert_allclose(chapter["older_form"], chapter["juvenile"].index.cv)
