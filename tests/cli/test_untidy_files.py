"""Files of records, each with one kind of fault. With year alone, the delta-gamma index is the plain mean."""

import numpy as np
import pandas as pd
import pytest

RNG = np.random.default_rng(0)
HAULS = pd.DataFrame({"year": np.repeat([2015, 2016, 2017, 2018], 30), "haul": range(1, 121)})
HAULS["hours"] = RNG.uniform(0.8, 1.2, 120).round(2)
KG = pd.Series((RNG.random(120) < 0.6) * RNG.gamma(3, 2020 - HAULS.year).round(1))
RIGHT = (KG / HAULS.hours).groupby(HAULS.year).mean()

COD = HAULS.assign(species="cod", kg=KG)[KG > 0]
DAB = HAULS.assign(species="dab", kg=RNG.gamma(3, 2, 120).round(1))
RECORDS = pd.concat([COD, DAB]).sort_values("haul", kind="stable", ignore_index=True)
WITHOUT_STATIONS = RECORDS[["haul", "species", "kg"]]
TWO_SHIPS = RECORDS.assign(ship=np.where(RECORDS.haul % 2, "A", "B"), haul=(RECORDS.haul + 1) // 2, hours=1)
RENAMED = RECORDS.replace({"species": {"cod": "Theragra chalcogramma"}})
RENAMED.loc[(RECORDS.species == "cod") & (RECORDS.year > 2016), "species"] = "Gadus chalcogrammus"
LENGTHS = pd.concat([WITHOUT_STATIONS.assign(length=32), WITHOUT_STATIONS.assign(length=57)])
IN_TWO = pd.concat([COD.assign(kg=COD.kg / 4), COD.assign(kg=COD.kg * 3 / 4)])[["haul", "kg"]]

ONE = "--catch kg --set haul --species species"


@pytest.fixture
def standardize(run):
    def index_and_messages(records, options, stations=None):
        index, err = run(records, options, stations, columns="--effort hours --family delta-gamma")
        return index["index"], err

    return index_and_messages


@pytest.mark.parametrize(
    ("records", "options", "stations"),
    [
        (IN_TWO, "--catch kg --set haul", HAULS),
        (HAULS.assign(males=KG / 4, females=KG * 3 / 4), "--catch males --catch females", None),
        (RECORDS.replace({"species": {"cod": "044", "dab": "602"}}), f"{ONE} 44", None),
        (
            RECORDS.assign(
                haul=RECORDS.haul.astype(str).mask(RECORDS.species == "cod", RECORDS.haul.map("{:03}".format))
            ),
            f"{ONE} cod",
            None,
        ),
        (RENAMED, f"{ONE} 'Theragra chalcogramma' --species species 'Gadus chalcogrammus'", None),
        (LENGTHS.drop_duplicates(["haul", "species"]), f"{ONE} cod", HAULS),
    ],
    ids=["two rows", "two columns", "padded code", "mixed padding", "two names", "one row of each total"],
)
def test_the_right_index(standardize, records, options, stations):
    index, err = standardize(records, options, stations)
    np.testing.assert_allclose(index, RIGHT, rtol=1e-6)
    assert "warning: Column" not in err


def test_two_ships_hauls_are_kept_apart(standardize):
    index, err = standardize(TWO_SHIPS, f"{ONE} cod --set ship")
    np.testing.assert_allclose(index, KG.groupby(HAULS.year).mean(), rtol=1e-6)
    assert "warning: Column" not in err


@pytest.mark.parametrize(
    ("records", "options", "stations", "message"),
    [
        (TWO_SHIPS, f"{ONE} cod", None, "--set ship"),
        (LENGTHS, f"{ONE} cod", HAULS, "drop_duplicates(['haul', 'species'])"),
        (
            WITHOUT_STATIONS.query("haul <= 100"),
            f"{ONE} cod",
            HAULS,
            "100 of the 100 others have one. These 20",
        ),
        (IN_TWO, "--set haul", HAULS, "records were counted, as one animal each"),
        (RENAMED, f"{ONE} 'Theragra chalcogramma'", None, "--species species 'Gadus chalcogrammus'"),
    ],
)
def test_the_fault_is_named(standardize, records, options, stations, message):
    assert message in standardize(records, options, stations)[1]


def test_sets_numbered_within_reefs_raise_no_alarm(standardize):
    sets = HAULS.assign(kg=KG, reef=list("AAABBBCCCDDDEEEFFFGGGHHHIIIJJJ") * 4, haul=[1, 2, 3] * 40, hours=1)
    assert "warning" not in standardize(sets, "--catch kg")[1]


def test_a_gear_with_far_more_effort_raises_no_alarm(standardize):
    times = np.where(HAULS.haul % 2, 1, 40)
    sets = HAULS.assign(kg=KG * times, hours=HAULS.hours * times, gear=np.where(times > 1, "long", "hand"))
    assert "warning" not in standardize(sets, "--catch kg --factor gear")[1]
