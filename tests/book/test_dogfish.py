"""What the dogfish page says in words, checked on its own variables, on other models and on other seeds."""

import re
import shlex
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cpuelib.cli import main

PAGE = Path(__file__).parents[2] / "book/real/dogfish.md"
pytestmark = pytest.mark.filterwarnings("ignore::cpuelib.CpueWarning")
each_family = pytest.mark.parametrize("family", ["delta-gamma", "delta-lognormal", "tweedie"])


@pytest.fixture(scope="module")
def page(shared):
    """The variables that the page leaves behind, solutions included."""
    for file in ("dogfish.rda", "wcvi_grid.rda"):
        assert (shared / "data" / file).is_file(), "the loader would go to the network"
    names = {}
    with pytest.MonkeyPatch.context() as patch, plt.rc_context():
        patch.setenv("CPUELIB_DATA", str(shared / "data"))
        for cell in jupytext.read(PAGE).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                plt.close("all")
    return names


@pytest.fixture(scope="module")
def from_r(shared):
    return pd.read_csv(shared / "reference/dogfish_grid.csv")


def test_the_index_by_hand_is_the_librarys_and_near_that_of_r_which_kept_the_repeats(page, from_r):
    assert_allclose(page["by_hand"], page["over_grid"].index["index"], rtol=1e-9)
    assert_allclose(page["by_hand"].drop(2012), from_r["index"][from_r.year != 2012], rtol=0.05)


def test_the_command_gives_the_index_of_r(shared, from_r, monkeypatch, tmp_path):
    (command,) = re.findall(r"(?s)```bash\ncpue (.*?)```", PAGE.read_text(encoding="utf-8"))
    monkeypatch.chdir(shared / "data")
    assert main([*shlex.split(command.replace("\\\n", " ")), "--out", str(tmp_path / "out")]) == 0
    assert_allclose(pd.read_csv(tmp_path / "out/index.csv")["index"], from_r["index"], rtol=1e-5)


def test_the_health_check_objects_to_the_standard_set_and_to_the_tweedie(page):
    assert "standard set" in set(page["at_one_set"].health().query("not ok").check)
    assert not page["tweedie"](predict_on=page["grid"]).health().ok.all()


def test_the_maps_put_the_tows_within_a_hundred_metres(page):
    assert all(fit.resid.abs().max() < 0.0009 for fit in page["to_degrees"])


def test_the_standard_set_seldom_misses_and_less_so_with_a_suppler_curve(page):
    ground, one_set, supple = (
        page[name].index.p for name in ("over_grid", "at_one_set", "supple_at_one_set")
    )
    assert (ground < one_set).all()
    assert (one_set < supple).all()


@each_family
@pytest.mark.parametrize("df", [3, 5])
def test_with_one_trend_the_standard_set_lies_within_the_limits_of_the_grid(page, family, df):
    options = {"family": family, "smooths": {"depth": df}, "warn": False}
    one_set = page["model"](**options).index
    ground = page["model"](predict_on=page["grid"], **options).index
    gaps = np.log(one_set.scaled / ground.scaled).abs()
    assert (gaps < (1e-9 if family == "tweedie" else 2 * ground.scaled_cv)).all()


@each_family
def test_with_a_trend_for_each_zone_the_indices_part(page, family):
    one_set, one_tow, ground = (
        page["by_zone"](family=family, predict_on=rows, warn=False)
        for rows in (None, page["middle"], page["grid"])
    )
    assert page["largest_gap"](one_set, ground) > 0.3
    assert page["remaining"](one_tow) > 1.5 * page["remaining"](ground)


@pytest.mark.parametrize("seed", range(5))
def test_only_the_shallow_zone_collapses_in_a_resample(page, seed):
    tows = page["tows"].groupby(["year", "zone"]).sample(frac=1, replace=True, random_state=seed)
    means = tows.groupby(["zone", "period"]).cpue.mean().unstack()
    left = means.late / means.early
    assert left["shallow"] < 0.15
    assert left[["middle", "deep"]].min() > 0.4


@pytest.mark.parametrize("seed", range(2, 5))
def test_neighbours_are_more_alike_than_other_shuffles(page, seed):
    rng, likeness = np.random.default_rng(seed), page["likeness"]
    shuffled = [likeness(page["boxes"].residual.transform(rng.permutation)) for _ in range(20)]
    assert likeness(page["caught"].residual) > max(*shuffled, *page["shuffled"])
