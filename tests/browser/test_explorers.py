"""Move each explorer on the built site by keyboard, and compare what it shows with the library."""

import re
from functools import cache
from itertools import product
from unittest import mock

import matplotlib.pyplot as plt
import pytest
from bs4 import BeautifulSoup

from cpuelib import Backward, Forward, explore, papers
from cpuelib._analysis.survey import without_trend_warnings
from tests.book.pages import PAGES, built, code_cells
from tests.browser.folds import unfold
from tests.explore.reading import assert_shows, terms_shown, view_of, with_values
from tests.explore.surveys import HOSTILE, make_survey

CALL = re.compile(r"explore\.(?:backward\(|forward\(|paper\(\s*\"([\w-]+)\")|explore\.paper\(")
VALUES = """root => Object.fromEntries([...root.querySelectorAll("input, select")].map(
    e => [e.name, e.selectedOptions ? e.selectedOptions[0].text : e.nextElementSibling.textContent]))"""


def from_recipe(series, survey=None):
    recipe = papers.recipe(series)
    return survey or recipe.prepare(warn=False), recipe.selection, recipe.year_interaction


def explored_on(page):
    """The survey, rule and random terms of each explorer on a page.

    A series that the call names is rebuilt from its recipe. For any other, the page's code is run.
    """
    cells = code_cells(page)
    calls = [(i, match[1]) for i, cell in enumerate(cells) for match in CALL.finditer(cell)]
    if all(series for _, series in calls):
        return [from_recipe(series) for _, series in calls]
    found, names = [], {"display": lambda *_: None}

    def recorder(default):
        return lambda survey, rule=default, year_interaction=None: found.append(
            (survey, rule, year_interaction)
        )

    with mock.patch.multiple(
        explore,
        backward=recorder(Backward()),
        forward=recorder(Forward()),
        paper=lambda *args, **options: found.append(from_recipe(*args, **options)),
    ):
        for cell in cells[: calls[-1][0] + 1]:
            exec(cell, names)
            plt.close("all")
    return found


def values_of(explorer):
    menus = {"Default": "default", "Chi-square": "chi-square", "F": "F", "Kept": "kept", "Lifted": "lifted"}
    return {
        name: menus.get(text) or float(text.rstrip("%")) for name, text in explorer.evaluate(VALUES).items()
    }


@without_trend_warnings()  # as in the explorer's own scenes
def check_every_stop(explorer, survey, rule, random):
    """Walk each slider from end to end, with each choice in the menus, and then go back to the start."""
    checked = set()
    first = view_of(explorer)
    assert_shows(first, survey.standardize(rule, random))

    @cache
    def selected(part, part_rule):
        return set(survey.parts[part].select(part_rule).terms)

    def check():
        rules, html = with_values(rule, survey.parts, values_of(explorer)), view_of(explorer)
        assert terms_shown(html) == {part: selected(part, rules.get(part)) for part in survey.parts}
        if html not in checked:
            checked.add(html)
            assert_shows(html, survey.standardize(rules, random))

    menus = explorer.locator("select").all()
    for picks in product(*(menu.locator("option").all_inner_texts() for menu in menus)):
        for slider in explorer.locator("input").all():
            for menu, pick in zip(menus, picks, strict=True):
                menu.select_option(label=pick)
            slider.press("Home")
            check()
            for _ in range(int(slider.get_attribute("max"))):
                explorer.page.keyboard.press("ArrowRight")
                check()
            assert slider.input_value() == slider.get_attribute("max")
            explorer.get_by_role("button", name="Back to the").press("Enter")
            assert view_of(explorer) == first


@pytest.mark.filterwarnings("ignore::cpuelib.CpueWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if any(map(CALL.search, code_cells(page)))])
def test_each_explorer_on_the_site_gives_the_librarys_terms_and_index(tab, page):
    tab.goto(built(page).as_uri())
    unfold(tab)
    for explorer, explored in zip(
        tab.get_by_label("Threshold explorer").all(), explored_on(page), strict=True
    ):
        check_every_stop(explorer, *explored)
    assert tab.url == built(page).as_uri()  # the arrow keys did not turn the page
    assert tab.faults == []


@pytest.mark.parametrize("series", papers.SERIES)
def test_a_series_with_a_selection_has_an_explorer_in_its_chapter(series):
    cells = code_cells(f"book/papers/{series.split('-')[0]}")
    named = {match[1] for cell in cells for match in CALL.finditer(cell)}
    assert (series in named) == (papers.recipe(series).selection is not None)


def test_odd_names_and_a_control_for_each_part_work_in_a_bare_page(tab, tmp_path):
    survey = make_survey(rename=HOSTILE)
    rule = {"presence": Forward(0.5, 0.1), "positive": Forward(0.2, 0.1, bar=HOSTILE["depth"])}
    html = explore.forward(survey, rule)._repr_mimebundle_()["text/html"]
    (tmp_path / "page.html").write_text(f"<meta charset=utf-8>{html}", encoding="utf-8")
    tab.goto((tmp_path / "page.html").as_uri())
    check_every_stop(tab.locator(".cpue-explorer"), survey, rule, None)
    assert tab.locator("img").count() == 0
    assert tab.faults == []


@pytest.mark.parametrize(
    "name", ["shifting effort", "p times c", "hyperstability", "two indices", "florida-sandbar"]
)
def test_the_page_shows_what_the_widget_shows(tab, tmp_path, name):
    panel = explore.paper(name) if name in papers.SERIES else explore.idea(name)
    html = panel._repr_mimebundle_()["text/html"]
    (tmp_path / "page.html").write_text(f"<meta charset=utf-8>{html}", encoding="utf-8")
    tab.goto((tmp_path / "page.html").as_uri())
    for key, control in reversed(panel.controls.items()):
        field = tab.locator(f"[name={key}]")
        for press, index in (
            ("End", len(control.options) - 1),
            ("Home", 0),
            ("ArrowDown" if key == "overrides" else "ArrowRight", 1),
        ):
            field.press(press)
            control.index = index
            drawn = [child.value for child in panel.children[1:] if type(child).__name__ == "HTML"]
            shown = tab.locator(".cpue-watch, .cpue-marks, .cpue-view").all_text_contents()
            assert shown == [BeautifulSoup(each, "html.parser").text for each in drawn]
    assert tab.faults == []
