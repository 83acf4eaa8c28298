"""The Atlantic chapter's own code gives the library's results, and the recipes'."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import papers
from tests.book.pages import code_cells, source

PAGE = "book/papers/atlantic"
TERMS = {"factors": ["hook_type", "depth", "time", "season", "bait"], "covariates": ["soak"]}


@pytest.fixture(scope="module")
def chapter():
    """The chapter's variables once its cells have run, up to the exercises, and the warnings raised."""
    lesson = source(PAGE).partition("\n## Exercises")[0]
    names = {}
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        with plt.rc_context():
            for cell in code_cells(PAGE)[: lesson.count("```{code-cell}")]:
                exec(cell, names)
    plt.close("all")
    return names | {"raised": raised}


@pytest.mark.parametrize(
    ("name", "series", "empty_levels"),
    [("by_hand", "atlantic-fishery", "exact"), ("late_by_hand", "atlantic-research", "skip")],
)
def test_the_index_by_hand_is_the_librarys(chapter, name, series, empty_levels):
    library = cpuelib.standardize(
        papers.recipe(series).bin(),
        catch="blacktip",
        effort="effort",
        **TERMS,
        selection=cpuelib.Forward(alpha=0.05, min_gain=1.0),
        conventions=cpuelib.Conventions(empty_levels=empty_levels),
        warn=False,
    )
    expected = library.index[["p", "c", "index", "cv", "lcl", "ucl"]]
    np.testing.assert_allclose(chapter[name], expected, rtol=1e-4)  # statsmodels stops iterating sooner


def assert_is_the_recipes(result, series):
    expected = papers.recipe(series).run(warn=False)
    pd.testing.assert_frame_equal(result.index, expected.index, rtol=1e-5)


def test_the_last_row_of_the_table_is_the_recipes_result(chapter):
    *_, last = chapter["results"].values()
    assert_is_the_recipes(last, "atlantic-fishery")


def test_the_research_series_is_the_recipes_result(chapter):
    assert_is_the_recipes(chapter["second"], "atlantic-research")


@pytest.mark.parametrize(("name", "series"), [("early", "atlantic-fishery"), ("late", "atlantic-research")])
def test_the_rows_and_classes_are_the_recipes(chapter, name, series):
    recipe = papers.recipe(series)
    classes = list(recipe.bins)
    pd.testing.assert_frame_equal(chapter[name][classes].astype(str), recipe.bin()[classes].astype(str))


def test_observed_weights_explain_the_missing_third(chapter):
    plain = chapter["plain"].index["index"].to_numpy()
    weighted = chapter["results"]["+ observed weights"].index["index"].to_numpy()
    assert np.median(plain / chapter["before"]["index"]) == pytest.approx(2 / 3, abs=0.02)
    np.testing.assert_allclose(weighted / plain, np.exp(chapter["observed"] - chapter["equal"]), rtol=0.03)


def test_what_we_would_do_today_draws_only_the_warning_that_the_chapter_answers(chapter):
    warnings = chapter["all_terms"].warnings + chapter["today"].warnings
    assert warnings and all("--interaction season soak" in text for text in warnings)
    for part in chapter["crossed"].parts.values():
        assert part.fit.tests().set_index("term").p_f["season*soak"] > 0.05


def test_only_the_library_warns(chapter):
    assert [w for w in chapter["raised"] if not issubclass(w.category, cpuelib.CpueWarning)] == []
