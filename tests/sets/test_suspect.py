"""Each fault that a careful colleague would spot gets one warning, and sound tables get none."""

import datetime

import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import CpueWarning, DataError, papers
from cpuelib._sets.columns import clean_columns
from tests import surveys
from tests.hauls import COLUMNS, hauls, species_rows

SETS = surveys.make_sets().drop(columns="noise").round(1).sort_values("year", ignore_index=True)
ROLES = {"catch": "sharks", "effort": ["hooks"], "year": "year", "factors": ["area"], "covariates": ["depth"]}
NAMED = SETS.assign(Haul_ID=range(600))
LATE = SETS.year >= 2003


def notices(sets, **roles):
    return clean_columns(sets, **ROLES | roles)[1]


def changed(column, rows, value):
    return SETS.assign(**{column: SETS[column].mask(SETS.index.isin(rows), value)})


def scaled(column, factor, shift=0):
    return SETS.assign(**{column: SETS[column].mask(LATE, SETS[column] * factor + shift)})


def dated(months, form=None):
    month = np.resize(months, len(SETS))
    dates = pd.to_datetime({"year": SETS.year, "month": month, "day": SETS.index % 28 + 1})
    return SETS.assign(year=dates.dt.strftime(form) if form else dates)


FAULTS = [
    (pd.concat([NAMED, NAMED.assign(sharks=1)]), "'Haul_ID' has 600 sets on more.*--set Haul_ID"),
    (pd.concat([NAMED.assign(sex="F"), NAMED[:3].assign(sex="M")]), "has 3 sets on more than one row"),
    (
        pd.concat([NAMED, NAMED[7:8]], ignore_index=True),
        "repeated exactly, 'Haul_ID'.* row 600.*copy of row 7",
    ),
    (pd.concat([SETS, SETS[100:130]], ignore_index=True), r"repeated exactly.* rows 60\d"),
    (pd.concat([SETS, SETS[LATE]]).sort_index(), "repeated exactly"),
    (pd.concat([SETS] * 2).reset_index(drop=True).reset_index(), "repeated exactly"),
    (SETS.assign(Species=["cod", "dab"] * 300), "several species.*--species Species"),
    (SETS[SETS.sharks > 0], "no zeros.*--stations"),
    (SETS.replace({"sharks": {0: np.nan}}), "is blank in.*no zeros.*--blank-is-zero"),
    (changed("sharks", SETS.index[(SETS.year == 2000) & (SETS.sharks == 0)], np.nan), "--blank-is-zero"),
    (SETS.assign(area=SETS.area.mask(SETS.index == 9, "TOTAL")), "looks like a subtotal in row 9"),
    (changed("sharks", [4], 999), "'sharks' has 999.* row 4.*--missing sharks=999"),
    (changed("sharks", [4, 5], 9999), "'sharks' has 9999.* rows 4, 5"),
    (changed("sharks", [4], 25000), r"100 times as large.* row 4 \(25000\)"),
    (scaled("sharks", 1000), "'sharks' is about .* times as large in 2003, 2004 as"),
    (changed("hooks", [4], 999), "--missing hooks=999"),
    (changed("hooks", [4, 8], 7200), r"'hooks' is about \d\d times its usual size in rows 4 \(7200\), 8"),
    (changed("hooks", [4], 1), "times smaller than usual in row 4"),
    (scaled("hooks", 60), r"'hooks' is about \d\d times as large in 2003, 2004 as"),
    (changed("depth", range(30), -9), "'depth' has -9.*and 25 more.*--missing depth=-9"),
    (changed("depth", [3], -1), "'depth' has -1,"),
    (changed("depth", [3], 999.9), "'depth' has 999.9,"),
    (changed("depth", [3], -99).replace({"depth": {SETS.depth[5]: -9999}}), "has -9999 and -99,"),
    (changed("depth", [3], 2310), r"far outside its usual range.* row 3 \(2310\)"),
    (scaled("depth", 3.28), r"'depth' is about 3.\d times as large in 2003, 2004 as"),
    (scaled("depth", 1.8, 32), "'depth' is about .* times as large in 2003, 2004 as"),
    (SETS.assign(year=(SETS.year - 2) % 100), r"two digits \(0, 1, 2, 98, 99\)"),
    (SETS.assign(year=SETS.year.mask(SETS.year.duplicated())), "fill the column down"),
    (SETS.assign(year=SETS.year - 1985), "two digits"),
    *(
        (changed("year", [6], year), f"has {year}, which looks mistyped, in row 6")
        for year in (1004, 1904, 2020)
    ),
    (changed("year", range(50), 2904), "has 2904, which looks mistyped"),
    *(
        (dated([11, 12, 1, 2, 3], form), "runs through New Year")
        for form in (None, "%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d", "%d%b%Y", "%Y%m%d")
    ),
]


@pytest.mark.parametrize(("sets", "pattern"), FAULTS, ids=[pattern for _, pattern in FAULTS])
def test_a_fault_gets_one_notice(sets, pattern):
    (notice,) = notices(sets)
    assert pd.Series(notice).str.contains(pattern).item(), notice


SOUND = {
    "as it is": NAMED,
    "sets numbered afresh each day": SETS.assign(set=SETS.index % 3, day=SETS.index // 3, hooks=1, depth=2),
    "few columns": SETS[["year", "area", "sharks"]].assign(hooks=1, depth=2),
    "few columns, sorted": SETS.assign(hooks=1, depth=2).sort_values(["year", "area", "season", "sharks"]),
    "a resample": SETS.sample(frac=1, replace=True, random_state=1, ignore_index=True),
    "a sorted resample with names": NAMED.sample(frac=1, replace=True, random_state=1).sort_index(),
    "a few lost tallies": changed("sharks", [1, 200, 400], np.nan),
    "a great haul": changed("sharks", [4], 800),
    "a total that is not a sum": SETS.assign(length="Total", note=["total loss", ""] * 300),
    "99 hooks": changed("hooks", range(40), 99),
    "effort that doubles": scaled("hooks", 2),
    "longitudes": SETS.assign(depth=np.linspace(-99, -94, 600)),
    "a frost": SETS.assign(depth=SETS.index % 15 - 1),
    "fresh water": SETS.assign(depth=np.where(SETS.index % 50, 28 + SETS.index % 80 / 10, 0)),
    "one deep area": SETS.assign(
        area=SETS.area.mask(SETS.index < 30, "Trench"), depth=SETS.depth + 3000 * (SETS.index < 30)
    ),
    "a gear with few hooks": SETS.assign(hooks=SETS.hooks.mask(SETS.area == SETS.area[0], 2)),
    **{
        f"sets numbered within reefs like {reefs[0]}": SETS.assign(
            set=SETS.index % 3, reef=reefs[SETS.index // 3 % 50], hooks=100, depth=2, area="A"
        )
        for reefs in (np.arange(50), np.array([f"R{n}" for n in range(50)]))
    },
    "a dummy": SETS.assign(depth=[-1, 1] * 300),
    "years from one": SETS.assign(year=SETS.year - 1999),
    "a simulated future": SETS.assign(year=SETS.year + 100),
    "an early pilot survey": changed("year", range(40), 1985),
    "summers": dated([5, 6, 7, 8, 9], "%d/%m/%Y"),
    "spring and autumn": dated([3, 4, 10, 11]),
    "quarterly": dated([1, 4, 7, 10]),
    "all year": dated(range(1, 13)),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_table_gets_none(name):
    assert notices(SOUND[name]) == []


@pytest.mark.parametrize(
    ("name", "n"), [("log_hooks", 1), ("lnEffort", 1), ("logbook_hooks", 0), ("lines", 0)]
)
def test_effort_that_is_logged_already_is_noticed(name, n):
    assert str(notices(SETS.rename(columns={"hooks": name}), effort=[name])).count("logged already") == n


@pytest.mark.parametrize(
    ("wrapped", "clumps", "running_on"),
    [
        ((SETS.index % 20 + 350) % 360 - 180, "-180 to -171 and 170 to 179", lambda east: east % 360),
        ((SETS.index % 11 + 18) % 24 * 100, "0 to 400 and 1800 to 2300", lambda clock: (clock - 1200) % 2400),
    ],
)
def test_a_line_through_midnight_or_the_date_line_is_noticed(wrapped, clumps, running_on):
    with pytest.warns(CpueWarning, match=f"two far clumps, {clumps}"):
        cpuelib.prepare(SETS.assign(depth=wrapped), **ROLES)
    assert cpuelib.prepare(SETS.assign(depth=running_on(wrapped)), **ROLES).warnings == []


def test_a_duration_on_a_clock_gets_a_remedy():
    with pytest.raises(DataError, match="multiply by 24"):
        notices(SETS.assign(hooks=datetime.time(1, 30)))


def test_simulated_and_reconstructed_sets_get_none():
    for seed in range(10):
        assert notices(cpuelib.simulate.survey(seed)[0], effort=["hooks", "soak"]) == []
    for series in papers.SERIES:
        warnings = papers.recipe(series).prepare(warn=False).warnings
        assert [text for text in warnings if "has missing values" not in text] == []


@pytest.mark.parametrize(
    ("file", "catch", "effort", "covariates"),
    [
        ("1988to2021pcodcatch.csv", "total_weight_kg", "area_swept_km2", "avg_depth_fm start_longitude"),
        ("bc_dogfish_trawl.csv", "catch_weight", "area_swept", "depth latitude"),
        ("dogfish.rda", "catch_weight", "area_swept", "depth"),
        ("bc_pcod_trawl.csv", "density", "", "depth depth_scaled2"),
        ("bc_yelloweye_longline.csv", "catch_count", "hook_count", "depth bait_returned"),
        ("goa_juvenile_pop_trawl.csv", "juvenile_POP_CPUE", "", "bdepth btemp slope inverts shrimp"),
        ("gulf_red_snapper_three_surveys.csv", "Response_variable", "AreaSwept_km2", "Lat Lon"),
        ("stockC2.csv", "Catch_g", "Net_length_Or Soak_time_Or", ""),
        ("texas_longline_sharks_sets.csv", "all_sharks", "Hooks Soak_Time", "Depth Bottom_DO Longitude"),
        ("tpwd_gillnet_sharks_bay_season.csv", "blacktip", "", "salinity temperature turbidity"),
        ("wcgbts_yellowtail_trawl.csv", "catch_weight", "effort", "depth latitude"),
        ("yellowtail.rda", "catch_numbers", "effort", "depth"),
    ],
)
def test_real_surveys_get_only_the_notice_that_is_true(shared, file, catch, effort, covariates):
    sets = cpuelib.read_sets(shared / "data" / file)
    roles = {"catch": catch, "effort": effort.split(), "factors": [], "covariates": covariates.split()}
    if (
        "common_name" in sets and sets.common_name.nunique() > 1
    ):  # adult, young and tagged cod have a row each
        (notice,) = notices(sets, **roles)
        assert "--set haul, with --species common_name" in notice
        sets, roles["year"] = sets[sets.common_name == "Pacific cod"], "haul_date"
    assert notices(sets, **roles) == []


def test_species_rows_name_their_remedy():
    with pytest.warns(CpueWarning, match="'haul' has 12 sets on more.*--set haul, with --species species"):
        cpuelib.prepare(species_rows().assign(kg=[0, 1] * 16), **COLUMNS)


@pytest.mark.parametrize(
    "totals",
    [
        {"haul": "Total", "year": [2015, 2016], "kg": [32.6, 7.9]},
        {"year": ["2015 Total", "2016 Total", "Grand Total"], "kg": [32.6, 7.9, 40.5]},
        {"year": ["All"], "kg": [40.5]},
        {"haul": ["Subtotal:"], "year": 2016, "kg": 7.9},
    ],
)
def test_subtotals_go_and_the_rest_keep_their_positions(totals):
    sets = pd.concat([hauls()[:10], pd.DataFrame(totals), hauls()[10:]])
    table, (notice,) = clean_columns(
        sets, catch="kg", effort=["hours"], year="year", factors=[], covariates=[]
    )
    assert "as subtotals" in notice
    assert table.kg.tolist() == sets.kg.iloc[table.index].tolist() == hauls().kg.tolist()


def test_a_total_for_each_set_is_not_added_to_its_parts():
    caught = hauls().query("kg > 0")
    females, males = caught.assign(sex="F", kg=caught.kg - 0.5), caught.assign(sex="M", kg=0.5)
    records = pd.concat([hauls().assign(sex="Total"), females, males])
    with pytest.warns(CpueWarning, match="as subtotals"):
        assert cpuelib.make_sets(records, set="haul", catch="kg").kg.tolist() == hauls().kg.tolist()
    sets = cpuelib.make_sets(records, set="haul", catch="kg", species={"sex": "total"})
    assert sets.kg.tolist() == hauls().kg.tolist()


def test_records_are_doubted_before_a_sum_hides_the_fault():
    with pytest.warns(CpueWarning, match="repeated exactly"):
        cpuelib.make_sets(pd.concat([hauls(), hauls()]), set="haul", catch="kg")
    with pytest.warns(CpueWarning, match="'kg' has 999"):
        cpuelib.make_sets(species_rows().replace({"kg": {5.0: 999}}), set="haul", catch="kg")


@pytest.mark.parametrize("form", ["{}Q{}", "{} q{}", "{}-Qtr {}", "Q{1}/{0}", "{1}Q{0}"])
def test_quarters_are_steps_in_order(form):
    sets = pd.concat([hauls().assign(quarter=3, kg=hauls().kg / 2), hauls().assign(quarter=1)])
    sets["year"] = [form.format(*step) for step in zip(sets.year, sets.quarter, strict=True)]
    result = cpuelib.standardize(sets, **COLUMNS, warn=False)
    assert result.index.year.tolist() == ["2015Q1", "2015Q3", "2016Q1", "2016Q3"]
    np.testing.assert_allclose(result.index.nominal, [3.26, 1.63, 0.79, 0.395])
    assert "each is a step" in result.warnings[0]


def test_seasons_and_periods_are_steps_in_order():
    for steps in (
        ["Spring 2015", "Autumn 2015", "Spring 2016", "Autumn 2016"],
        ["2015W2", "2015W10", "2016W2", "2016W10"],
        pd.period_range("2015Q3", periods=4, freq="Q"),
    ):
        table, _ = clean_columns(SETS.assign(year=list(steps)[::-1] * 150), **ROLES)
        assert table.year.cat.categories.tolist() == list(map(str, steps))
    with pytest.raises(DataError, match=r"parts of years.* rows 1 \('2016'\)"):
        notices(SETS.assign(year=["2015Q1", "2016"] * 300))


def test_a_warning_before_an_error_is_still_given():
    with (
        pytest.warns(CpueWarning, match="no zeros"),
        pytest.raises(DataError, match="zero or negative effort"),
    ):
        cpuelib.prepare(hauls().query("kg > 0").assign(hours=0), **COLUMNS)
