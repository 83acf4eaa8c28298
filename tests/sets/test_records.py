"""Records become sets, and no zero is lost or invented on the way."""

import json

import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import DataError, make_sets
from tests.hauls import COLUMNS, CV, INDEX, hauls, species_rows

STATIONS = hauls().drop(columns="kg")
CAUGHT = hauls().query("kg > 0")[["haul", "kg"]]


@pytest.mark.parametrize("species", [{"species": "cod"}, {"Species": [" COD"]}, ("species", "cod")])
def test_a_set_without_the_species_is_a_zero(species):
    sets = make_sets(species_rows(), set="haul", catch="kg", species=species)
    pd.testing.assert_frame_equal(sets, hauls())
    index = cpuelib.standardize(sets, **COLUMNS, warn=False).index
    np.testing.assert_allclose([index["index"], index.cv], [INDEX, CV], atol=5e-6)


def test_a_station_without_a_record_is_a_zero():
    pd.testing.assert_frame_equal(make_sets(CAUGHT, set="haul", catch="kg", stations=STATIONS), hauls())


@pytest.mark.parametrize("seed", range(5))
def test_animals_in_any_order_give_back_the_counts_they_came_from(seed):
    rng = np.random.default_rng(seed)
    stations = pd.DataFrame({"year": np.repeat([2001, 2002, 2003], 15), "haul": np.tile(range(15), 3)})
    counts = rng.poisson(0.8, 45)
    animals = stations.loc[stations.index.repeat(counts)].sample(frac=1, random_state=seed)
    sets = make_sets(animals, set=["haul", "year"], stations=stations)
    pd.testing.assert_frame_equal(sets, stations.assign(catch=counts))


def test_the_texas_animals_give_the_counts_of_its_sets(shared):
    animals, stations, expected = (
        cpuelib.read_sets(shared / "data" / f"{name}.csv")
        for name in ("Elasmobranches", "Set_Metadata", "texas_longline_sharks_sets")
    )
    keys = ["Site", "Year", "Month", "Day", "Set"]
    for name in animals.Species.unique():  # a warning would fail the test
        sets = make_sets(animals, set=keys, species={"Species": name}, stations=stations)
        assert sets.sort_values(keys).catch.tolist() == expected.sort_values(keys)[name].tolist()


def test_sets_match_however_their_names_are_typed():
    stations = pd.DataFrame(
        {"site": ["North Bay", "South"], "haul": [1, 2], "day": pd.to_datetime(["2015-07-01"] * 2)}
    )
    records = pd.DataFrame({"Site": ["north  bay ", "North Bay"], "haul": ["01", "1.0"], "day": "2015-07-01"})
    assert make_sets(records, set=["site", "haul", "day"], stations=stations).catch.tolist() == [2, 0]
    assert make_sets(pd.DataFrame({"haul": ["1.1", "1.10", "1.1"]}), set="haul").catch.tolist() == [2, 1]


def test_an_unknown_catch_stays_unknown_unless_it_is_another_species():
    records = pd.DataFrame(
        {"haul": [1, 1, 2, 2], "name": ["cod", "cod", "cod", "dab"], "kg": [1, None, 2, "trace"]}
    )
    sets = make_sets(records, set="haul", catch="kg", species={"name": "cod"})
    np.testing.assert_array_equal(sets.kg, [np.nan, 2])


def test_a_value_written_once_for_a_set_is_the_sets():
    records = pd.DataFrame({"haul": [1, 1, 2, 2, 3], "depth": [None, 8, 5, None, None]})
    np.testing.assert_array_equal(make_sets(records, set="haul").depth, [8, 5, np.nan])


@pytest.mark.parametrize(
    ("records", "stations", "message"),
    [
        (
            hauls().assign(haul=[*range(10)] * 2),
            None,
            r"'year' differs within one set \(haul 0\).*0 \(2015\), 10",
        ),
        (hauls().query("kg > 0"), STATIONS.drop(columns="hours"), "'hours' is in the records alone"),
        (hauls().assign(year=2015), STATIONS, r"'year' of the records differs.*\(haul 11\) has 2016"),
    ],
)
def test_a_column_that_a_set_cannot_have_is_refused_only_when_used(records, stations, message):
    sets = make_sets(records, set="haul", catch="kg", stations=stations, warn=False)
    with pytest.raises(DataError, match=message):
        cpuelib.prepare(sets, **COLUMNS)


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        (CAUGHT, {"stations": STATIONS[2:]}, r"No station matches 2 records, in rows 0, 1: \(haul 1\)"),
        (CAUGHT, {"stations": STATIONS.iloc[[*range(20), 3]]}, r"one set \(haul 4\) more than once"),
        (CAUGHT, {"stations": STATIONS[["year"]]}, "The stations cannot name.*no column 'haul'"),
        (CAUGHT, {"stations": "stations.csv"}, "stations must be a pandas DataFrame"),
        (CAUGHT.replace({"haul": {3: np.nan}}), {}, r"'haul' has no value in row 2 \(empty\)"),
        (CAUGHT.replace({"kg": {5.0: -9}}), {}, "negative catch in row 1"),
        (CAUGHT.rename(columns={"kg": "Catch"}), {"catch": None}, "To sum it, name it"),
        (CAUGHT, {"set": []}, "Name the columns"),
        (species_rows(), {"species": "cod"}, "a column and its value"),
        (species_rows(), {"species": {"species": ["dab", "codd"]}}, "no value 'codd'. Did you mean 'cod'"),
        (species_rows(), {"species": {"species": "cod", "haul": 20}}, "no row where"),
    ],
)
def test_refusals(records, options, message):
    with pytest.raises(DataError, match=message):
        make_sets(records, **{"set": "haul", "catch": "kg"} | options)


def test_simulated_records_make_simulated_sets():
    sets = make_sets(CAUGHT.assign(provenance="simulated"), set="haul", catch="kg", stations=STATIONS)
    assert cpuelib.prepare(sets, **COLUMNS).provenance == "simulated"


def test_the_report_records_what_python_did(tmp_path, monkeypatch):
    monkeypatch.setattr("cpuelib._report.figures.png", lambda panel: b"")
    species_rows().replace({"cod": "<b>cod"}).assign(depth=-9).to_csv(tmp_path / "in.csv", index=False)
    records = cpuelib.read_sets(tmp_path / "in.csv", missing={"Depth": -9})
    sets = make_sets(records, set="haul", catch="kg", species={"species": "<b>cod"})
    page = cpuelib.write_report(cpuelib.standardize(sets, **COLUMNS, warn=False), tmp_path / "out")
    missing, made = json.loads((tmp_path / "out/settings.json").read_text())["preparation"]
    assert (missing["column"], missing["code"], missing["rows"]) == ("depth", "-9", 32)
    assert (made["set"], made["records"], made["sets"], made["zeros_added"]) == (["haul"], 32, 20, 8)
    text = page.read_text(encoding="utf-8")
    assert "32 records became 20 sets" in text and "&lt;b&gt;cod" in text and "<b>cod" not in text
