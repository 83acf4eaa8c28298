"""A page prints whole and dark on white, and a handout takes the number of pages that the book promises."""

import re

import pytest
from playwright.sync_api import expect

from tests.book.pages import built
from tests.browser.folds import unfold
from tools.worksheet import write_worksheet

each_paper = pytest.mark.parametrize("paper", ["A4", "Letter"])


# What is wider than the paper, or than a box that could only scroll on a screen.
CUT = """() => [...document.querySelectorAll("article :is(table, pre, img, div.math svg)")]
    .filter(e => e.checkVisibility() && (
        e.getBoundingClientRect().right > innerWidth + 1 || e.scrollWidth > e.clientWidth + 1))
    .map(e => e.textContent.slice(0, 80))"""


def as_printed(tab, page):
    """From the dark theme, at the width of A4 within its margins."""
    tab.emulate_media(color_scheme="dark")
    tab.goto(built(page).as_uri())
    tab.evaluate("async () => { await window.MathJax?.startup?.promise }")
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": 718, "height": 1040})


@pytest.mark.parametrize("page", ["florida", "mississippi", "scorecard"])
def test_a_page_prints_dark_on_white_with_nothing_cut(tab, page):
    as_printed(tab, f"book/papers/{page}")
    assert tab.evaluate(CUT) == []
    inks = tab.locator("article :is(p, td, mjx-container, .cpue-chart text):visible").evaluate_all(
        "all => [...new Set(all.map(e => getComputedStyle(e)[e.tagName == 'text' ? 'fill' : 'color']))]"
    )
    assert inks and [ink for ink in inks if sum(map(int, re.findall(r"\d+", ink)[:3])) > 3 * 128] == []
    for explorer in tab.locator(".cpue-explorer:visible").all():
        expect(explorer).to_have_css("break-inside", "avoid")
        assert explorer.bounding_box()["height"] < 1040
    tab.evaluate("dispatchEvent(new Event('afterprint'))")
    assert tab.locator("html").get_attribute("data-theme") == "dark"


def test_exercises_print_without_their_solutions_unless_those_are_open(tab):
    as_printed(tab, "book/foundations/by-hand")
    assert tab.locator(".exercise:visible").count() == tab.locator(".solution").count() > 0
    assert tab.locator(":is(.solution, .answer):visible").count() == 0
    unfold(tab)
    assert tab.locator(".solution:visible").count() == tab.locator(".solution").count()


def printed_pages(tab, file, paper):
    tab.goto(file.as_uri())
    tab.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }")
    return len(re.findall(rb"/Type /Page\b", tab.pdf(format=paper)))


@each_paper
def test_the_worksheet_and_its_answers_take_two_pages(tab, tmp_path, paper):
    write_worksheet(tmp_path, tmp_path)
    for name in ("worksheet.html", "worksheet-answers.html"):
        assert printed_pages(tab, tmp_path / name, paper) == 2
    assert tab.faults == []


@each_paper
def test_the_sheet_of_formulas_takes_one_page(tab, paper):
    assert printed_pages(tab, built("book/reference/sheet"), paper) == 1
