"""One run in a second browser, of each thing that has a script behind it."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from cpuelib import papers
from cpuelib._analysis.survey import without_trend_warnings
from tests.book.pages import built, need
from tests.explore.reading import assert_shows, view_of


@pytest.fixture(scope="module")
def firefox():
    names = [os.environ.get("FIREFOX", "firefox-esr"), "firefox"]
    path = next(filter(None, map(shutil.which, names)), None)
    need(path, "there is no Firefox on PATH: install it, or name it in FIREFOX")
    with sync_playwright() as playwright:
        # This channel drives an ordinary Firefox. The default one needs Playwright's own build.
        browser = playwright.firefox.launch(channel="moz-firefox", executable_path=path)
        yield browser.new_page()
        browser.close()


@without_trend_warnings()
def test_an_explorer_moves_and_returns(firefox):
    firefox.goto(built("book/papers/florida").as_uri())
    explorer = firefox.get_by_label("Threshold explorer").first
    first = view_of(explorer)
    assert_shows(first, papers.recipe("florida-blacknose-juvenile").run(warn=False))
    explorer.locator("input[name$=min_gain]").first.press("End")
    assert view_of(explorer) != first
    explorer.get_by_role("button", name="Back to the").press("Enter")
    assert view_of(explorer) == first


def test_a_question_and_a_typed_answer_give_feedback(firefox):
    firefox.goto(built("book/real/stratified").as_uri())
    question = firefox.locator(".question").first
    question.locator("summary").nth(1).click()
    assert "Right. The weights come from the map" in question.inner_text()
    check = firefox.locator("#ex-stratified-by-hand .answer")
    check.locator("input").fill("0.46")
    check.locator("input").press("Enter")
    expect(check.get_by_text("Right.")).to_be_visible()


def test_a_deck_turns_and_reveals_an_answer(firefox):
    firefox.goto(built("slides/week-1").as_uri())
    firefox.wait_for_function("Reveal.isReady()")
    answer = firefox.locator("section.present .answer")
    for _ in range(10):
        firefox.keyboard.press("ArrowRight")
        if answer.count():
            break
    expect(answer).to_have_css("visibility", "hidden")
    firefox.keyboard.press("ArrowRight")
    expect(answer).to_be_visible()
