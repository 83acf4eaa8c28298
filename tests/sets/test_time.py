"""Labels of time get their meaning and their order, and whatever is pooled or reordered is said."""

import datetime

import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib._report.assessment import Assessment

MEANS = [8, 6, 5, 2]


def run(labels, as_column=list):
    """Four steps whose mean catches are `MEANS`, in shuffled rows."""
    sets = pd.DataFrame(
        {"step": np.repeat(range(4), 8), "kg": np.outer(MEANS, [0, 0, 1, 1, 1, 1, 2, 2]).ravel()}
    )
    sets = sets.sample(frac=1, random_state=0)
    sets["year"] = as_column([labels[step] for step in sets.step])
    return cpuelib.standardize(sets, catch="kg", family="delta-gamma", warn=False)


def notices(result):
    return " ".join(result.survey.warnings)


@pytest.mark.parametrize("as_column", [list, pd.Categorical])
@pytest.mark.parametrize(
    ("labels", "said"),
    [
        (["FY98", "FY99", "FY00", "FY01"], "were ordered as FY98, FY99, FY00, FY01"),
        (["Y1", "Y2", "Y10", "Y11"], "were ordered as Y1, Y2, Y10, Y11"),
        (["Spring 2015", "Autumn 2015", "Spring 2016", "Autumn 2016"], "each is a step"),
        (["Y01", "Y02", "Y10", "Y11"], ""),
        (["FY1999", "FY2000", "FY2001", "FY2002"], ""),
        (["1998/99", "1999/00", "2000/01", "2001/02"], ""),
    ],
)
def test_labels_come_in_the_order_of_time(labels, said, as_column):
    result = run(labels, as_column)
    assert result.index.year.tolist() == labels
    np.testing.assert_allclose(result.index["index"], MEANS)
    assert said in notices(result) and bool(said) == bool(notices(result))


def test_names_with_no_order_get_a_warning_unless_they_are_given_one():
    names = ["early", "middle", "late", "last"]
    assert "give no order, so they were taken as early, last, late, middle" in notices(run(names))
    ordered = run(names, lambda values: pd.Categorical(values, names))
    assert ordered.index.year.tolist() == names and not notices(ordered)


@pytest.mark.parametrize(
    "labels",
    [
        ["2011-1", "2011-12", "2012-1", "2012-2"],
        ["2011 Jan-Mar", "2011 Apr-Jun", "2012 Jan-Mar", "2012 Apr-Jun"],
        ["2011M01", "2011M02", "2012M01", "2012M02"],
        ["2011-01-01", "2011-04-01", "2012-01-01", "2012-04-01"],
        list(pd.period_range("2011-11", periods=4, freq="M")),
    ],
)
def test_pooling_parts_of_years_says_how_to_get_steps(labels):
    result = run(labels)
    np.testing.assert_allclose(result.index["index"], [7, 3.5])
    assert "pooled into 2 calendar years" in notices(result) and "2015Q1" in notices(result)


def test_the_result_says_that_days_were_pooled():
    sets = pd.DataFrame({"year": pd.date_range("2011", periods=100, freq="7D"), "kg": [0, 1, 2, 3] * 25})
    assert "pooled into calendar years" in repr(cpuelib.standardize(sets, catch="kg"))


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ([2012.125, 2012.375, 2012.625, 2012.875], "write the parts as 2015Q1"),
        ([20031, 20032, 20033, 20034], "If these are a spreadsheet's count of days.* 2015Q1"),
        (
            [2014, 2015, datetime.datetime(1905, 7, 8), datetime.datetime(1905, 7, 9)],
            "a date in 1905.*as a number",
        ),
    ],
)
def test_a_refusal_has_a_remedy(labels, words):
    with pytest.raises(cpuelib.DataError, match=words):
        run(labels)


def observations(files):
    lines = [line.split() for line in files["stock_synthesis.txt"].splitlines() if line[0] != "#"]
    return np.array(lines[1:-1], dtype=float)[:, [0, 1, 3]]


def test_split_years_reach_both_programs_under_their_first_year():
    files, (notice,) = Assessment().files(run(["2012/13", "2013/14", "2014/15", "2015/16"]))
    np.testing.assert_allclose(observations(files), np.c_[range(2012, 2016), [7] * 4, MEANS])
    assert [line[:4] for line in files["jabba_cpue.csv"].split()] == ["year", "2012", "2013", "2014", "2015"]
    assert "2012/13 is 2012" in notice


@pytest.mark.parametrize(("month", "added"), [(7, 0), (1007, 1000)])
def test_quarters_reach_stock_synthesis_at_their_middles(month, added):
    files, said = Assessment(month=month).files(run(["2012Q2", "2012Q3", "2012Q4", "2013Q1"]))
    months = added + np.array([5.5, 8.5, 11.5, 2.5])
    np.testing.assert_allclose(observations(files), np.c_[[2012, 2012, 2012, 2013], months, MEANS])
    assert list(files) == ["stock_synthesis.txt"] and "one value a year" in said[-1]


def test_parts_of_unknown_length_are_not_exported():
    files, (notice,) = Assessment().files(run(["2012P1", "2012P2", "2012P3", "2013P1"]))
    assert files == {} and "such as 2015Q1" in notice
