import html
import re
from types import SimpleNamespace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from IPython.core.formatters import DisplayFormatter

import cpuelib
from cpuelib import Backward, ChooseRandom, Forward, ModelError, explore
from cpuelib.explore._index_view import IndexView
from tests.explore.reading import assert_shows, terms_shown, with_values
from tests.explore.surveys import HOSTILE, make_survey


def view(explorer):
    """What stands above the controls, and what stands below them."""
    return explorer.children[1].value + explorer.children[-1].value


def sweep(explorer):
    """Take each control through all its stops, from the start."""
    for control in explorer.controls.values():
        for index in range(len(control.options)):
            control.index = index
            yield {name: each.value for name, each in explorer.controls.items()}
        explorer.reset()


CROSSED = {"interactions": [("area", "bait")]}


@pytest.mark.parametrize(
    ("make", "rule", "random", "options"),
    [
        (explore.backward, Backward(), None, {}),
        (explore.backward, Backward(0.5, test="F", force="season", bar="depth"), "area", {}),
        (explore.backward, {"presence": Backward(0.2), "positive": Backward(0.01, test="F")}, None, CROSSED),
        (explore.backward, {"positive": Backward()}, None, {"family": "delta-gamma"}),
        (explore.backward, Backward(), None, {"family": "tweedie"}),
        (explore.forward, Forward(), ChooseRandom(), {}),
        (
            explore.forward,
            {"presence": Forward(0.5, 0, bar="area"), "positive": Forward(0.5, 2)},
            None,
            CROSSED,
        ),
        (explore.forward, Forward(force="bait"), None, {"family": "negative-binomial"}),
    ],
)
def test_every_stop_shows_what_the_library_selects(make, rule, random, options):
    survey = make_survey(warn=False, **options)
    explorer, checked = make(survey, rule, random), set()
    for values in sweep(explorer):
        rules = with_values(rule, survey.parts, values)
        terms = {name: set(part.select(rules.get(name)).terms) for name, part in survey.parts.items()}
        assert terms_shown(view(explorer)) == terms
        if view(explorer) not in checked:
            checked.add(view(explorer))
            assert_shows(view(explorer), survey.standardize(rules, random))
    assert len(checked) > 2


def test_a_part_with_the_other_kind_of_rule_is_held_still():
    survey = make_survey()
    explorer = explore.forward(survey, {"presence": Forward(), "positive": Backward()})
    explorer.controls["min_gain"].value = 10
    assert explorer.result.presence.terms == []
    assert_shows(
        view(explorer), survey.standardize({"presence": Forward(min_gain=10), "positive": Backward()})
    )


def test_the_sandbar_explorer_starts_at_the_authors_override_and_can_lift_it():
    explorer = explore.paper("florida-sandbar")
    assert terms_shown(view(explorer)) == {"presence": set(), "positive": set()}
    explorer.controls["overrides"].value = "lifted"
    assert "area" in terms_shown(view(explorer))["presence"]  # as in the paper's Table 1
    with pytest.raises(ModelError, match="no selection for florida-blacknose-adult"):
        explore.paper("florida-blacknose-adult")


def test_it_starts_at_the_rule_and_returns_to_it():
    explorer = explore.forward(make_survey(), Forward(alpha=0.0321, min_gain=0.777))
    first = view(explorer)
    explorer.controls["min_gain"].value = 10
    assert view(explorer) != first
    explorer.children[-2].click()
    assert [control.value for control in explorer.controls.values()] == [0.0321, 0.777]
    assert view(explorer) == first


def test_the_slider_stops_close_on_each_side_of_every_breakpoint():
    survey = make_survey()
    stops = np.array([value for _, value in explore.forward(survey).controls["min_gain"].options])
    gains = explore.breakpoints(survey, Forward())["min_gain"].dropna()
    assert len(gains) > 3
    for gain in gains:
        assert stops[stops <= gain].max() == pytest.approx(gain, rel=1e-3)
        assert stops[stops > gain].min() == pytest.approx(gain, rel=1e-3)


def test_the_axes_hold_still():
    explorer = explore.backward(make_survey())
    axes = {tuple(re.findall("<text.*?</text>", view(explorer))) for _ in sweep(explorer)}
    assert len(axes) == 1


def test_the_line_reports_the_change_in_the_scaled_index_and_the_cv():
    survey = make_survey()
    explorer = explore.forward(survey)
    explorer.controls["min_gain"].value = 10
    before, after = (survey.standardize(rule).index for rule in (Forward(), Forward(min_gain=10)))
    shift = (after["scaled"] / before["scaled"] - 1).abs()
    assert f"{shift.mean():.1%} on average and at most {shift.max():.1%}" in view(explorer)
    assert f"from {before['cv'].mean():.3f} to {after['cv'].mean():.3f}" in view(explorer)


def test_the_reason_names_the_threshold_that_stops_a_term():
    explorer = explore.forward(make_survey(), Forward(alpha=1, min_gain=10))
    assert "is under the minimum" in view(explorer)
    assert "above α" not in view(explorer)
    explorer.controls["min_gain"].value, explorer.controls["alpha"].value = 0, 0.0001
    assert "above α" in view(explorer)
    assert "is under the minimum" not in view(explorer)


def test_a_year_with_no_catch_is_drawn_at_zero_without_a_warning():
    sets = make_survey().sets
    sets["catch"] *= sets["year"] != 2003
    with pytest.warns(cpuelib.CpueWarning):
        survey = cpuelib.prepare(sets, catch="catch", factors=["area", "bait"])
        result = survey.standardize(Backward())
    assert_shows(view(explore.backward(survey)), result)
    assert "nan" not in view(explore.backward(survey))


def test_names_stay_text():
    survey = make_survey(rename=HOSTILE, years=[f"<u>{year}" for year in range(6)])
    bundle = explore.backward(survey, Backward(alpha=1))._repr_mimebundle_()
    page = BeautifulSoup(bundle["text/html"], "html.parser")
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert terms_shown(bundle["text/html"])["presence"] == set(HOSTILE.values())
    assert not page.select("img, u")
    assert len(page.select("script")) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda survey: explore.backward(survey, Forward()), "needs a Backward"),
        (lambda survey: explore.forward(survey, None), "thresholds to explore only in"),
        (lambda survey: explore.forward(survey, 0.05), "thresholds to explore only in"),
        (lambda survey: explore.forward(survey.sets), "must come from cpuelib.prepare"),
        (
            lambda survey: explore.threshold_map(survey, {"presence": Forward(), "positive": Backward()}),
            "both",
        ),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(ModelError, match=message):
        call(make_survey())


def test_a_gain_under_the_minimum_is_shown_as_under_it():
    explorer, seen = explore.paper("atlantic-research"), 0
    for values in sweep(explorer):
        for gain in re.findall(r"gain ([\d.]+)% is under", view(explorer)):
            assert float(gain) < values["min_gain"]
            seen += 1
    assert seen


def marks_under(explorer, name):
    return BeautifulSoup(
        explorer.children[explorer.children.index(explorer.controls[name]) + 1].value, "html.parser"
    )


@pytest.mark.parametrize(("make", "name"), [(explore.backward, "alpha"), (explore.forward, "min_gain")])
def test_a_mark_stands_wherever_the_terms_change_and_names_the_term(make, name):
    explorer = make(make_survey())
    slider, marks, shown = explorer.controls[name], marks_under(explorer, name), []
    for index in range(len(slider.options)):
        slider.index = index
        shown.append({(part, term) for part, terms in terms_shown(view(explorer)).items() for term in terms})
    changes = [i for i in range(len(shown) - 1) if shown[i] != shown[i + 1]]
    places = [float(re.search(r"[\d.]+", tick["style"])[0]) / 100 for tick in marks.select("i")]
    assert [int(place * (len(shown) - 1)) for place in places] == changes != []
    for i, words in zip(changes, marks.text.split(";"), strict=True):
        assert words.rstrip(".").endswith(f" {slider.options[i + (name == 'alpha')][0]}")
        assert all(f"{term} ({part})" in words for part, term in shown[i] ^ shown[i + 1])


def test_a_slider_that_a_bar_has_stilled_says_so():
    explorer = explore.forward(make_survey(), Forward(bar=["area", "season", "bait", "depth"]))
    assert "Lift them below" in marks_under(explorer, "min_gain").text
    explorer.controls["overrides"].value = "lifted"
    assert "area (presence)" in marks_under(explorer, "min_gain").text


def test_ipython_shows_both_the_widget_and_the_page():
    bundle, _ = DisplayFormatter().format(explore.idea("p times c"))
    assert {"application/vnd.jupyter.widget-view+json", "text/html"} <= set(bundle)


def test_a_limit_beyond_the_chart_is_named():
    result = make_survey().standardize()
    wild = SimpleNamespace(
        index=result.index.assign(ucl=result.index["index"].mean() * np.array([2, 2, 90, 2, 2, 2])),
        warnings=[],
        year_interaction=None,
    )
    assert "beyond the top of the chart: 90 in 2003." in IndexView(result, [wild], "start").details(wild)


def test_a_missing_cv_is_explained():
    cells = cpuelib.Conventions(presence_unit="cells", presence_scale="free")
    explorer = explore.forward(make_survey(conventions=cells), Forward(bar="area", min_gain=0, alpha=1))
    explorer.controls["min_gain"].index = len(explorer.controls["min_gain"].options) - 1
    assert explorer.result.index["cv"].isna().all()
    assert "year alone fits one group a year exactly" in view(explorer)


def test_the_sandbars_limits_stay_on_the_chart():
    explorer = explore.paper("florida-sandbar")
    explorer.controls["overrides"].value = "lifted"
    bars = BeautifulSoup(view(explorer), "html.parser").select_one(".cpue-limits")["d"]
    assert min(map(float, re.findall(r"V(-?[\d.]+)", bars))) >= 0


def test_the_papers_own_setting_shows_its_warnings():
    expected = cpuelib.papers.recipe("florida-sandbar").run(warn=False).warnings
    shown = "".join(
        str(getattr(child, "value", "")) for child in explore.paper("florida-sandbar").children[1:]
    )
    assert expected and all(html.escape(text) in shown for text in expected)
