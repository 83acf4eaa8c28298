"""An argument of the wrong kind works, or gets a CpueError that says what to pass."""

import inspect
import re
import sys
from functools import reduce

import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib import CpueError, plot
from tests.released import surface
from tests.surveys import make_sets, prepare

pytestmark = pytest.mark.filterwarnings("ignore::cpuelib.CpueWarning")

SETS = make_sets(n=150, years=3)
SURVEY = prepare(SETS, factors=["area"], covariates=(), smooths="depth")
RESULT = SURVEY.standardize()
HALF = np.array([0.5, 0.5])
# A sound value for each required argument, by its name.
SOUND = {
    **dict.fromkeys(["sets", "records", "table", "fish"], SETS.assign(cpue=SETS.sharks)),
    **dict.fromkeys(["p", "var_p", "c", "var_c", "index", "cv", "logit", "se", "log_mean", "s2", "m"], HALF),
    **dict.fromkeys(["column", "length"], "depth"),
    **{"catch": "sharks", "set": "noise", "result": RESULT, "fit": RESULT.positive.fit, "survey": SURVEY},
    **{"seed": 1, "replicates": 2, "rule": cpuelib.Backward(), "terms": ["area"], "candidates": ["area"]},
    **{"series": "alabama-main", "paper": "alabama", "source": "alabama-main", "part": "presence"},
}
OWNERS = {"Fit": RESULT.positive.fit, "Part": SURVEY.positive, "Survey": SURVEY, "Result": RESULT}
PLAIN_RECORDS = ("Score", "Simulated", "Study")  # they hold what they are given
CALLS = [
    path
    for path, arguments in surface.calls().items()
    if [name for name, *_ in arguments if name != "self"]
    and path.split(".")[-1] not in (*PLAIN_RECORDS, "main", "count")
    and path.split(".")[-2] not in PLAIN_RECORDS
]


def public(path):
    return reduce(getattr, path.split(".")[1:], cpuelib)


@pytest.mark.parametrize("path", CALLS)
def test_every_public_call_is_checked(path):
    call = public(path).__init__ if inspect.isclass(public(path)) else public(path)
    assert call.__code__.co_filename.endswith("_arguments.py")


def wrong_calls(path, wrong):
    """Each argument in turn is wrong, while the others are sound if that can be had."""
    owner, name = path.split(".")[-2:]
    call = getattr(OWNERS[owner], name) if owner in OWNERS else public(path)
    parameters = inspect.signature(call).parameters
    named = {name: each for name, each in parameters.items() if each.kind.name[:3] != "VAR"}
    sound = {name: SOUND.get(name, wrong) for name, each in named.items() if each.default is each.empty}
    sound |= {name: SOUND[name] for name in named.keys() & {"replicates"}}
    return [lambda name=name: call(**sound | {name: wrong}) for name in named if "self" not in named]


@pytest.mark.parametrize(
    "path", [path for path in CALLS if not re.search(r"explore|Recipe\.|weighted_index", path)]
)
def test_a_series_in_any_place_works_or_is_named(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    messages = []
    for call in wrong_calls(path, SETS.sharks[:2]):
        try:
            call()
        except CpueError as error:
            messages.append(str(error))
    assert [text for text in messages if "Series" not in text and " must " not in text] == []


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cpuelib.standardize(SETS, catch=SETS.sharks), "catch must be a name in quotes"),
        (
            lambda: cpuelib.standardize(SETS, catch="sharks", effort=1),
            "effort must be a name in quotes or a list",
        ),
        (lambda: cpuelib.standardize(SETS, catch="sharks", weights=SETS.hooks), "weights must be a dict"),
        (lambda: cpuelib.standardize("sharks ~ year", data=SETS), "no formulas here"),
        (lambda: cpuelib.standardize(SETS, catch="sharks", factors="area + season"), "no formulas here"),
        (lambda: plot.diagnostics(RESULT), "such as result.positive.fit, not Result"),
        (lambda: plot.cdi(RESULT, "area"), "such as result.positive.fit"),
        (lambda: plot.curve(RESULT, "depth"), "such as result.positive.fit"),
        (lambda: cpuelib.influence(RESULT), "such as result.positive.fit"),
        (lambda: plot.index(RESULT.index), r"what standardize\(\) returns, not pandas.DataFrame"),
        (
            lambda: plot.index(RESULT, compare=RESULT),
            r"compare must be a dict \(each value a pandas Series\)",
        ),
        (lambda: cpuelib.explore.backward(RESULT), r"prepare\(\)"),
    ],
)
def test_the_error_says_what_to_pass(call, words):
    with pytest.raises(CpueError, match=words):
        call()


def test_another_librarys_table_is_named_in_full():
    table = type("DataFrame", (), {"__module__": "polars.dataframe.frame", "to_pandas": None})()
    with pytest.raises(CpueError, match=r"not polars.DataFrame. Convert it with .to_pandas\(\)"):
        cpuelib.standardize(table, catch="sharks")


def test_an_error_in_the_users_own_function_is_left_alone():
    with pytest.raises(KeyError):
        cpuelib.selection.backward(["area"], lambda terms: {}["mine"], cpuelib.Backward())


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(cpuelib.CpueWarning) as caught:
        cpuelib.standardize(SETS[SETS.sharks > 0], catch="sharks", factors=["area", "season"])
    assert {warning.filename for warning in caught} == {__file__}


def test_rs_whole_numbers_count():
    first, second = (cpuelib.bootstrap(RESULT, n, seed=n, progress=False).index for n in (5.0, 5))
    pd.testing.assert_frame_equal(first, second)
    assert cpuelib.prepare(SETS, catch="sharks", smooths={"depth": 4.0}).smooths == {"depth": 4}


def test_rs_missing_integer_is_missing():
    sets = SETS.assign(zone=np.where(SETS.index < 10, -(2**31), SETS.index % 2).astype("int32"))
    assert cpuelib.standardize(sets, catch="sharks", factors="zone").left_out.rows.tolist() == [10]


def test_a_logical_column_from_r_is_doubted_unless_it_can_be_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "rpycall", sys)  # as reticulate does
    for dtype, doubts in [(bool, 1), ("boolean", 0)]:
        survey = cpuelib.prepare(
            SETS.assign(deep=(SETS.depth > 20).astype(dtype)), catch="sharks", factors="deep"
        )
        assert sum("nullable_dtypes" in text for text in survey.warnings) == doubts


@pytest.mark.parametrize("name", ["summary", "params"])
def test_a_name_from_statsmodels_gets_a_pointer(name):
    sets = cpuelib.simulate.survey(seed=1).sets
    fit = cpuelib.standardize(sets, catch="sharks", warn=False).positive.fit
    with pytest.raises(AttributeError, match=r"not a statsmodels fit: use .*coefficients"):
        getattr(fit, name)
