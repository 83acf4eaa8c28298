"""What has a row for each set carries the table's labels, and every row that goes is counted."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cpuelib
from cpuelib import plot
from tests.hauls import COLUMNS, INDEX, hauls
from tests.surveys import make_sets, prepare

SETS = make_sets().assign(depth=lambda sets: sets.depth.mask(sets.index % 50 == 3))
TABLES = {
    "filtered": SETS[SETS.season != "fall"],
    "shuffled": SETS.sample(frac=1, random_state=0),
    "named": SETS.set_axis([f"set {i}" for i in SETS.index]),
    "two levels": SETS.set_index(["year", SETS.index], drop=False),
}


@pytest.mark.parametrize("name", TABLES)
def test_residuals_land_on_their_own_sets(name):
    table = TABLES[name]
    result = prepare(table).standardize()
    with_residuals = table.assign(seen=result.positive.fit.residuals().observed)
    fitted = (table.sharks > 0) & table.depth.notna()
    assert_allclose(with_residuals.seen, np.log((table.sharks / table.hooks).where(fitted)))
    assert result.positive.fit.data.index.equals(table.index[fitted])
    assert result.survey.sets.index.equals(table.index[table.depth.notna()])


def test_repeated_labels_stop_no_figure_or_report(tmp_path):
    result = prepare(SETS.set_axis(SETS.index % 7), covariates=(), smooths="depth").standardize()
    assert (
        len(plot.residuals(result.positive.fit, "area").collections[0].get_offsets()) == result.positive.fit.n
    )
    assert cpuelib.write_report(result, tmp_path).stat().st_size > 100_000


@pytest.mark.parametrize("label", ["total length", "Total"])
def test_half_a_survey_that_adds_up_to_the_other_half_by_chance_stays(label):
    sets = make_sets().assign(measured=[label, "fork length"] * 300)
    excess = sets.sharks[::2].sum() - sets.sharks[1::2].sum()
    sets.loc[1 if excess > 0 else 0, "sharks"] += abs(excess)
    assert cpuelib.standardize(sets, catch="sharks", warn=False).index.n.sum() == 600
    by_set = cpuelib.make_sets(sets.assign(haul=sets.index), set="haul", catch="sharks", warn=False)
    assert by_set.sharks.tolist() == sets.sharks.tolist()


TOTALS = hauls().groupby("year", as_index=False)[["hours", "kg"]].sum().assign(note="Total")


@pytest.mark.parametrize("from_records", [False, True])
def test_subtotals_are_counted(from_records):
    sets = pd.concat([hauls(), TOTALS])
    if from_records:
        sets = cpuelib.make_sets(sets, set="haul", catch="kg", warn=False)
    result = cpuelib.standardize(sets, **COLUMNS, warn=False)
    assert_allclose(result.index["index"], INDEX, rtol=1e-5)
    assert result.left_out[["rows", "reason"]].to_numpy().tolist() == [[2, "holds subtotals"]]


def test_rows_taken_for_subtotals_can_be_kept_as_the_warning_says(tmp_path):
    pd.concat([hauls(), TOTALS]).to_csv(tmp_path / "sets.csv", index=False)
    guessed = cpuelib.standardize(cpuelib.read_sets(tmp_path / "sets.csv"), **COLUMNS, warn=False)
    assert "column 'note'" in guessed.warnings[0] and "--keep Total" in guessed.warnings[0]
    kept = cpuelib.standardize(cpuelib.read_sets(tmp_path / "sets.csv", keep="Total"), **COLUMNS, warn=False)
    assert kept.index.n.sum() == 22 and kept.left_out.empty


def test_an_unchanged_index_is_drawn_on_top_of_its_longer_self():
    result = prepare(SETS).standardize()
    last_year = result.index.set_index("year")["index"][:-2]
    index, _, compared = plot.index(result, compare={"Last year": 3 * last_year}).lines
    assert_allclose(compared.get_ydata()[:-2], index.get_ydata()[:-2])


def test_steps_come_as_declared():
    result = prepare(SETS, factors=["season", "area"], covariates=["noise", "depth"]).standardize(
        {
            "presence": cpuelib.Backward(0, force="depth"),
            "positive": cpuelib.Backward(0, force=["season", "noise"]),
        }
    )
    assert list(cpuelib.step_indices(result))[2:] == ["+ season", "+ noise", "+ depth"]
