"""The Texas chapter's own code gives the library's results, and the recipes'."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import papers
from tests.book.pages import code_cells, source

PAGE = "book/papers/texas"


@pytest.fixture(scope="module")
def chapter():
    """The names that the chapter's cells define before its exercises, and the warnings that they raise."""
    lesson = source(PAGE).partition("\n## Exercises")[0]
    names = {"display": print}
    with warnings.catch_warnings(record=True) as raised, plt.rc_context():
        warnings.simplefilter("always")
        for cell in code_cells(PAGE)[: lesson.count("```{code-cell}")]:
            exec(cell, names)
    plt.close("all")
    return names | {"raised": raised}


@pytest.mark.parametrize(("name", "catch"), [("by_hand", "blacktip"), ("young_by_hand", "blacktip_juvenile")])
def test_the_index_by_hand_is_the_librarys(chapter, name, catch):
    library = cpuelib.standardize(chapter["sets"], catch=catch, **chapter["model"], warn=False).index
    library = library[library.n_positive > 0].set_index("year")
    by_hand = chapter[name]
    assert list(by_hand.index) == list(library.index)
    np.testing.assert_allclose(by_hand, library[by_hand.columns], rtol=1e-5)


@pytest.mark.parametrize("part", ["presence", "positive"])
def test_every_step_has_the_librarys_statistics(chapter, part):
    """statsmodels only approaches the fit of a level with no catch, which the library makes exactly."""
    library = chapter["plain"].parts[part].selection.steps
    columns = ["delta", "num_df", "chi_square"]
    for ours, theirs in zip(chapter[f"{part}_steps"][1:], library[1:], strict=True):
        assert ours.term == theirs.term
        np.testing.assert_allclose(ours.table[columns], theirs.table[columns], atol=1e-4)


def test_the_last_row_of_the_table_is_the_recipes_result(chapter):
    *_, last = chapter["results"].values()
    pd.testing.assert_frame_equal(last.index, papers.recipe("texas-all").run(warn=False).index, rtol=1e-5)


def test_the_juvenile_index_is_the_recipes(chapter):
    expected = papers.recipe("texas-juvenile").run(warn=False).index
    pd.testing.assert_frame_equal(chapter["juvenile"].index, expected, rtol=1e-5)


def test_the_classes_are_the_recipes(chapter):
    recipe = papers.recipe("texas-all")
    binned = recipe.bin()
    assert chapter["candidates"] == list(recipe.factors)
    for factor in recipe.factors:
        assert list(chapter["sets"][factor]) == list(binned[factor].astype(str))


def test_selection_fits_no_model_twice(chapter):
    fitted = []

    def fit(rows, terms):
        fitted.append(tuple(terms))
        return chapter["fit_positive"](rows, terms)

    chapter["select_terms"](fit, chapter["sets"], chapter["candidates"])
    assert len(fitted) == len(set(fitted)) == 2 + 5 + 4  # null and year, then two steps


def test_only_the_library_warns(chapter):
    assert {warning.category for warning in chapter["raised"]} == {cpuelib.CpueWarning}
