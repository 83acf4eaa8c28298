"""Bins and recipes, on sets small enough to check by eye."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import CpueError, DataError
from cpuelib.papers import Bins, Recipe

RECIPE = Recipe(
    name="alabama-main",
    columns={
        "year": "Year",
        "sharks": "Catch",
        "hooks": "Hooks",
        "hours": "Soak",
        "depth_m": "Depth in m",
        "fleet": "",
    },
    catch="sharks",
    effort=("hooks", "hours"),
    effort_unit=100,
    unit="sharks per 100 hook-hours",
    keep={"depth_m": (0, 20), "fleet": "research"},
    bins={"depth": Bins("depth_m", (0, 10, 20), ("shallow", "deep"))},
    factors=("depth",),
)


@pytest.fixture
def sets():
    return pd.DataFrame(
        {
            "year": [2000, 2000, 2001, 2001, 2001],
            "sharks": [0, 3, 2, 1, 5],
            "hooks": 50,
            "hours": [1, 2, 4, 1, 1],
            "depth_m": [10, 20, np.nan, 21, 5],
            "fleet": ["research", "Research ", "research", "research", "other"],
        }
    )


@pytest.mark.parametrize(("closed", "inner"), [("left", "b"), ("right", "a")])
def test_edges(closed, inner):
    levels = Bins("x", (0, 5, 10), ("a", "b"), closed).cut([0, 5, 10, -1, 11, np.nan])
    assert list(levels[:3]) == ["a", inner, "b"]
    assert levels[3:].isna().all()


def test_a_label_may_wrap_around_midnight():
    levels = Bins("hour", (0, 5, 18, 24), ("night", "day", "night")).cut([1, 12, 23])
    assert (list(levels), list(levels.categories)) == (["night", "day", "night"], ["night", "day"])


@pytest.mark.parametrize("arguments", [((0, 5), ("a", "b")), ((5, 0), ("a",)), ((0, 5), ("a",), "both")])
def test_bad_bins(arguments):
    with pytest.raises(CpueError, match="rising edges|closed must"):
        Bins("x", *arguments)


def test_bin_filters_cuts_and_scales_effort(sets):
    before = sets.copy()
    binned = RECIPE.bin(sets)
    assert binned["depth"].tolist() == ["deep", "deep", np.nan]
    assert binned["cpue"].tolist() == [0, 3, 1]
    pd.testing.assert_frame_equal(sets, before)


def test_case_and_numbers_stored_as_text_do_not_matter(sets):
    untidy = sets.astype(str).rename(columns=str.upper)
    assert RECIPE.bin(untidy)["cpue"].tolist() == [0, 3, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.drop(columns="depth_m"), r"'depth_m' \(Depth in m\)"),
        (lambda s: s.assign(depth_m="deep"), "'depth_m' has text"),
        (lambda s: s.assign(hooks=-50, hours=-1), "negative effort"),
        (lambda s: s.assign(fleet="other"), "No set belongs"),
        (lambda s: "sets.csv", "must be a pandas DataFrame"),
    ],
)
def test_sets_that_cannot_be_used(sets, change, message):
    with pytest.raises(DataError, match=message):
        RECIPE.bin(change(sets))


def test_every_column_that_is_read_must_be_described():
    with pytest.raises(CpueError, match="month"):
        replace(RECIPE, factors=("month",))


def test_run_is_the_general_method_on_the_binned_sets():
    rng = np.random.default_rng(0)
    sets = pd.DataFrame({"year": rng.integers(2000, 2004, 300), "depth_m": rng.uniform(0, 20, 300)})
    sets = sets.assign(sharks=rng.poisson(sets["depth_m"] / 10), hooks=50, hours=4, fleet="research")
    plain = sets.assign(depth=sets["depth_m"] >= 10, effort=2)
    expected = cpuelib.standardize(plain, catch="sharks", effort="effort", factors=["depth"])
    result = RECIPE.run(sets)
    np.testing.assert_allclose(result.index["index"], expected.index["index"])
    assert result.survey.provenance is None


def test_a_printed_recipe_has_short_lines_and_every_field():
    lines = repr(cpuelib.papers.recipe("mississippi-total")).splitlines()
    assert max(map(len, lines)) <= 100
    assert [name for name in vars(RECIPE) if not any(x.startswith(f"    {name}=") for x in lines)] == []


def test_warn_false_covers_the_columns_that_the_recipe_reads():
    sets = cpuelib.papers.reconstructed_sets("alabama-main")
    sets.loc[:4, "depth_m"] = -999
    recipe = cpuelib.papers.recipe("alabama-main")
    with pytest.warns(cpuelib.CpueWarning):
        recipe.bin(sets)
    with warnings.catch_warnings(record=True, action="always") as caught:
        recipe.prepare(sets, warn=False)
    assert caught == []
