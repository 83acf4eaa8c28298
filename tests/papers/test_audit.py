"""What the papers' printed numbers show by themselves."""

from functools import cache
from math import log

import numpy as np
import pandas as pd
import pytest

from cpuelib import Backward, Forward, papers
from cpuelib.papers._audit import audit
from cpuelib.papers._audit.decisions import choose_random
from cpuelib.papers._audit.findings import positives_from_cvs, sharks_from_nominal
from cpuelib.papers._audit.forward import implied_rows, null_deviance
from cpuelib.papers._audit.summaries import check_limits, positives_by_year
from cpuelib.papers._scorecard import tabulate
from cpuelib.papers._steps import final_terms

#: Every check that fails. A slip in the transcription would add to this list.
DIFFERENCES = {
    "alabama-main": [
        "number of sets",
        "residual df",
        "df of a factor",
        "number of sharks, from the nominal index",
    ],
    "alabama-annex": ["residual df"],
    "mississippi-total": [
        "most sharks in a year",
        "standard error of length",
        "hours of effort",
        "SD of length",
        "term dropped",
        "row labels",
    ],
    "mississippi-juvenile": ["index, against all life stages", "row labels", "row labels"],
    "florida-sandbar": [
        "number of sets",
        "sets in the deviance table",
        "percent positive",
        "percent positive, from the CVs",
        "mean CV, with presence included",
        "term added",
        "term added",
        "row labels",
    ],
    "florida-blacknose-adult": ["mean CV, with presence included"],
    "florida-blacknose-juvenile": [
        "deviance/df",
        "%DIFF",
        "sets in the deviance table",
        "-2 log-likelihood, from AIC",
        "random term, by BIC",
    ],
    "atlantic-fishery": ["DELTA%", "sets in the deviance table", "row labels", "row labels", "row labels"],
    "atlantic-research": ["sets in the deviance table"],
    "texas-all": ["number of years", "sets in the deviance table"],
    "texas-juvenile": ["AIC", "sets in the deviance table"],
}


@cache
def audited():
    return pd.concat([tabulate(series, list(audit(series))) for series in papers.SERIES], ignore_index=True)


def difference(series, quantity):
    rows = audited().query("series == @series and quantity == @quantity and label == 'Differs'")
    return rows[["where", "printed", "ours"]].to_numpy().tolist()


@pytest.mark.parametrize("series", papers.SERIES)
def test_everything_agrees_but_the_known_differences_and_each_has_a_cause(series):
    differs = audited().query("series == @series and label == 'Differs'")
    assert differs["quantity"].tolist() == DIFFERENCES[series]
    assert (differs["cause"] != "").all()


def test_no_printed_statistic_escapes_the_audit():
    checked = audited()["quantity"].value_counts()
    relabelled = papers.published("all", "forward", corrected=False)["correction"].str.contains("model=")
    assert relabelled.sum() == 3
    forward = papers.published("all", "forward")[~relabelled].count()
    columns = {"%DIFF": "pct_diff", "DELTA%": "delta_pct", "deviance/df": "deviance"}
    assert all(checked[quantity] == forward[column] for quantity, column in columns.items())
    assert checked["chi-square"] == forward["chi_square"] - 1  # one starts from a model that is not printed
    backward = papers.published("all", "backward").drop(columns="run").drop_duplicates()
    assert checked["p-value"] >= forward["p"] + backward[["p_f", "p_chi_square"]].count().sum()
    assert checked["lower limit"] == checked["upper limit"] == 49
    assert checked["nominal CV, as SE of index / nominal"] == 57


@pytest.mark.parametrize("series", papers.SERIES[:4] + papers.SERIES[7:9])
def test_the_limits_use_z_of_2_and_not_1_96(series):
    assert all(each.agrees for each in check_limits(series, z=2))
    assert not all(each.agrees for each in check_limits(series, z=1.96))


@pytest.mark.parametrize(
    ("series", "positives"),
    [
        ("mississippi-total", [10, 17, 12, 17, 6, 4, 19, 6]),
        ("mississippi-juvenile", [10, 13, 9, 13, 4, 2, 16, 4]),
        ("alabama-main", [48, 48, 34, 31]),
        ("alabama-annex", [47, 46, 26, 15]),
    ],
)
def test_frequencies_give_whole_positive_sets(series, positives):
    assert list(positives_by_year(series).values()) == positives


@pytest.mark.parametrize(
    ("series", "presence", "positive"),
    [
        ("atlantic-fishery", range(859, 863), 334),
        ("atlantic-research", range(664, 666), 208),
        ("texas-all", range(3509, 3512), 786),
        ("florida-sandbar", range(1304, 1305), 36),
        ("florida-blacknose-juvenile", range(1359, 1360), 117),
    ],
)
def test_the_rows_behind_the_deviance_tables(series, presence, positive):
    assert implied_rows(series, "presence") == presence
    assert list(implied_rows(series, "positive")) == [positive]


@pytest.mark.parametrize(
    ("series", "presence", "positive"),
    [
        ("alabama-annex", ["month", "depth_class"], ["month"]),
        (
            "mississippi-juvenile",
            ["month", "temp_surface", "sal_bottom", "rain_previous", "rain_month"],
            ["month", "do_bottom"],
        ),
        ("atlantic-fishery", ["hook_type", "depth", "time", "season"], ["depth"]),
        ("florida-blacknose-adult", [], []),
    ],
)
def test_final_terms_are_read_from_the_tables(series, presence, positive):
    assert (final_terms(series, "presence"), final_terms(series, "positive")) == (presence, positive)


def offered(series, part, step):
    rows = papers.printed_steps(series).query("part == @part and step == @step")
    return {row.term: (row.gain, row.p) for row in rows.itertuples()}


class TestAlabama:
    def test_four_positive_sets_lack_a_depth_class(self):
        assert difference("alabama-main", "residual df") == [["positive, run 1", "138", "142"]]
        assert difference("alabama-annex", "residual df") == [["positive, run 1", "115", "119"]]

    def test_the_text_has_seven_more_sets_and_two_months_left_the_model(self):
        assert difference("alabama-main", "number of sets") == [["abstract", "475", "468"]]
        assert set(papers.published("alabama-main", "backward").query("term == 'month'")["df"]) == {9}

    def test_the_nominal_index_gives_whole_sharks(self):
        assert list(sharks_from_nominal("alabama-main").values()) == [217, 179, 145, 94]
        assert list(sharks_from_nominal("alabama-annex").values()) == [215, 176, 108, 52]

    def test_the_annex_keeps_month_on_chi_square_but_not_on_f(self):
        tests = papers.published("alabama-annex", "backward").query("part == 'presence' and run == 1")[1:]
        by_term = tests.set_index("term")
        assert Backward(0.05).decide(by_term["p_chi_square"].to_dict()).term is None
        assert Backward(0.05).decide(by_term["p_f"].to_dict()).term == "month"


class TestMississippi:
    def test_the_rule_drops_month_where_the_paper_dropped_set(self):
        assert difference("mississippi-total", "term dropped") == [["positive, run 8", "set_time", "month"]]
        notes = papers.printed_selection("mississippi-total", "positive").loc[8, "note"]
        assert notes[notes != ""].to_dict() == {"month": "rule drops", "set_time": "paper drops"}

    def test_surface_salinity_seems_to_return_in_run_4(self):
        rows = papers.published("mississippi-total", "backward", corrected=False)
        assert rows.query("part == 'positive' and term == 'sal_surface'")["run"].tolist() == ["1", "2", "4"]

    def test_run_4_of_table_4_is_shifted(self):
        rows = papers.published("mississippi-juvenile", "backward", corrected=False).query(
            "part == 'presence'"
        )
        third, fourth = (rows.loc[rows["run"] == run, "term":"p_f"].to_numpy() for run in "34")
        assert (third == fourth).all()
        assert set(papers.printed_steps("mississippi-juvenile").query("step == 4")["part"]) == {"presence"}

    def test_table_1_and_the_text(self):
        assert difference("mississippi-total", "SD of length") == [["2009", "760", "at most 79.6"]]
        assert difference("mississippi-total", "most sharks in a year") == [["results", "52", "51"]]

    def test_the_standard_error_of_length_is_checked_with_the_sd_as_printed(self):
        table = papers.published("mississippi", "catch", corrected=False)
        n, mean, sd = (table[name].astype(float) for name in ("sharks", "mean_length_mm", "sd_length_mm"))
        total_squares = ((n - 1) * sd**2 + n * mean**2).sum() - (n * mean).sum() ** 2 / 196
        [[_, printed, ours]] = difference("mississippi-total", "standard error of length")
        assert printed == "14.5"
        assert float(ours) == pytest.approx(np.sqrt(total_squares / 195 / 196), abs=0.005)

    def test_juveniles_exceed_the_total_in_2004_only(self):
        index = papers.published("mississippi", "index").pivot(index="year", columns="series", values="index")
        assert index.index[index["mississippi-juvenile"] > index["mississippi-total"]].tolist() == [2004]


class TestFlorida:
    def test_the_rule_admits_terms_that_the_authors_left_out(self):
        assert difference("florida-sandbar", "term added") == [
            ["presence, step 1", "none", "area"],
            ["positive, step 1", "none", "season"],
        ]

    @pytest.mark.parametrize(
        ("series", "positives", "variance"),
        [
            ("florida-blacknose-adult", [4, 2, 4, 2, 3, 3, 3, 3, 2, 4, 1], 0.41),
            ("florida-sandbar", [8, 4, 3, 1, 1, 3, 3, 6, 2, 2, 3, 2, 5], 0.395),
        ],
    )
    def test_the_cvs_are_those_of_the_positive_catches_alone(self, series, positives, variance):
        fit, index = positives_from_cvs(series), papers.published(series, "index").dropna()
        assert fit.positives.tolist() == positives
        assert fit.variance == pytest.approx(variance, abs=0.002)
        assert fit.cv.round(2).tolist() == index["cv"].tolist()
        # In every year the binomial error of so few positive sets is by itself above the printed CV.
        assert (np.sqrt(1 / fit.positives - 1 / index["n"]) > index["cv"]).all()

    @pytest.mark.parametrize("series", ["florida-sandbar", "florida-blacknose-adult"])
    def test_the_nominal_cvs_point_to_the_same_counts(self, series):
        """SD / mean over sets is least when the positive catches are equal, and rises little otherwise."""
        index, k = papers.published(series, "index").dropna(), positives_from_cvs(series).positives
        least = np.sqrt((index["n"] / k - 1) * index["n"] / (index["n"] - 1)) / 10
        assert (index["nominal_cv"] + 0.005 >= least).all()
        assert (index["nominal_cv"] / least).median() < 1.1

    def test_the_slip_in_the_juvenile_table_is_the_likelihood_and_not_the_aic(self):
        assert round(228.4 + log(100), 1) == 233.0 != round(228.0 + log(100), 1)
        assert difference("florida-blacknose-juvenile", "-2 log-likelihood, from AIC")[0][1:] == [
            "228.0",
            "228.40",
        ]

    def test_aic_ties_and_bic_prefers_a_variance_of_zero(self):
        assert choose_random("florida-blacknose-juvenile", "positive", "aic").term is None
        assert choose_random("florida-blacknose-juvenile", "positive", "bic").term == "set_begin"


class TestAtlantic:
    def test_hook_type_and_depth_did_not_enter_together(self):
        """The block headed hook type + depth starts from hook type alone, and its first row has 3 df."""
        after_hook_type = 1.2244 * (861 - 16)
        assert after_hook_type - 1.2002 * (861 - 19) == pytest.approx(24.03, abs=0.09)
        assert after_hook_type - 1.1789 * (861 - 19) == pytest.approx(41.96, abs=0.09)
        assert after_hook_type - 1.1789 * (861 - 17) != pytest.approx(41.96, abs=2)
        steps = papers.printed_steps("atlantic-fishery").query("part == 'presence' and chosen")
        assert dict(zip(steps["step"], steps["term"], strict=True)) == {
            1: "hook_type",
            2: "depth",
            4: "season",
        }

    @pytest.mark.parametrize(("series", "sets"), [("atlantic-fishery", 907), ("atlantic-research", 767)])
    def test_the_binomial_rows_are_cells_and_not_fewer_sets(self, series, sets):
        rows, positives = implied_rows(series, "presence")[0], implied_rows(series, "positive")[0]
        null = papers.published(series, "forward")["deviance_df"][0] * (rows - 1)
        assert null_deviance(rows, positives) < null < null_deviance(sets, positives)

    def test_what_we_relabelled_earns_no_match(self):
        rows = audited().query("series == 'atlantic-fishery' and label == 'Recomputed'")
        assert not rows["where"].str.startswith("presence, step 2").any()
        assert "percent positive" not in set(rows["quantity"])

    def test_the_relabelled_step_has_one_number_in_the_table_and_the_differences(self):
        table = papers.printed_selection("atlantic-fishery", "presence")
        assert table.loc[(2, "depth"), "chi-square"] == "41.96"
        assert ["Table 1, presence, step 2", "time", "depth"] in difference("atlantic-fishery", "row labels")

    def test_the_37_percent_is_said_of_both_periods_and_fits_the_first(self):
        early, late = (implied_rows(f"atlantic-{name}", "positive")[0] for name in ("fishery", "research"))
        assert round(100 * (early + late) / (907 + 767), 1) == 32.4
        assert round(100 * early / 907, 1) == 36.8
        assert ["results", "all", "atlantic-fishery"] in difference("atlantic-fishery", "row labels")

    def test_season_enters_the_research_model_by_a_hair(self):
        candidates = offered("atlantic-research", "presence", 2)
        assert Forward(min_gain=1.018).decide(candidates).term == "season"
        assert Forward(min_gain=1.019).decide(candidates).term is None


class TestTexas:
    def test_both_binomial_tables_come_from_about_3510_rows(self):
        assert 3510 in implied_rows("texas-juvenile", "presence")
        assert len(implied_rows("texas-juvenile", "presence")) < 100

    def test_salinity_gains_most_for_juveniles_but_has_no_test(self):
        candidates = offered("texas-juvenile", "presence", 2)
        assert candidates["salinity"] == pytest.approx((1.81, np.nan), nan_ok=True)
        assert Forward().decide(candidates).term is None

    def test_the_juvenile_year_model_prints_its_aicc(self):
        [[_, printed, ours]] = difference("texas-juvenile", "AIC")
        n, k = implied_rows("texas-juvenile", "positive")[0], 29
        assert n == 199
        assert float(ours) + 2 * k * (k + 1) / (n - k - 1) == pytest.approx(float(printed), abs=0.034)

    def test_a_choice_whose_bold_is_lost_is_not_counted_as_replayed(self):
        rows = audited().query("series == 'texas-all' and quantity == 'random term, by AIC'")
        assert rows[["label", "ours"]].to_numpy().tolist() == [
            ["Out of reach", "area"],
            ["Out of reach", "none"],
        ]
        assert (
            papers.printed_selection("texas-all", "presence", mixed=True).loc["year x area", "note"]
            == "lowest AIC"
        )
