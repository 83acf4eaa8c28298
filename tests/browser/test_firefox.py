"""One run in a second browser, of each thing that has a script behind it."""

import os
import shutil

import pytest

from cpuelib import papers
from cpuelib._analysis.survey import without_trend_warnings
from tests.book.decks import slides
from tests.book.pages import built, need
from tests.browser.firefox import END, RIGHT, launched
from tests.explore.reading import assert_shows


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    names = [os.environ.get("FIREFOX", "firefox-esr"), "firefox"]
    path = next(filter(None, map(shutil.which, names)), None)
    need(path, "there is no Firefox on PATH: install it, or name it in FIREFOX")
    with launched(path, tmp_path_factory.mktemp("firefox")) as tab:
        yield tab


@without_trend_warnings()
def test_an_explorer_moves_and_returns(firefox):
    def view():
        return firefox.read(".cpue-watch", "innerHTML") + firefox.read(".cpue-view", "innerHTML")

    firefox.open(built("book/papers/florida"))
    first = view()
    assert_shows(first, papers.recipe("florida-blacknose-juvenile").run(warn=False))
    firefox.press(".cpue-explorer input[name$=min_gain]", END)
    assert view() != first
    firefox.click(".cpue-explorer button")
    assert view() == first


def test_a_question_and_a_typed_answer_give_feedback(firefox):
    firefox.open(built("book/real/stratified"))
    check = "#ex-stratified-by-hand .answer"
    assert "Right" not in firefox.read(".question") + firefox.read(check)
    firefox.click(".question .right summary")
    assert "Right. The weights come from the map" in firefox.read(".question")
    firefox.press(f"{check} input", "0.46")
    firefox.click(f"{check} button")
    assert "Right." in firefox.read(check)


def test_a_deck_turns_and_reveals_an_answer(firefox):
    firefox.open(built("slides/week-1"))
    firefox.evaluate("new Promise(done => Reveal.isReady() ? done() : Reveal.on('ready', () => done()))")
    number = next(i for i, slide in enumerate(slides("week-1")) if "Question for the room" in slide)
    shown = "checkVisibility({visibilityProperty: true})"
    firefox.press("body", RIGHT * number)
    assert firefox.read("section.present .answer", shown) is False
    firefox.press("body", RIGHT)
    firefox.evaluate("Promise.allSettled(document.getAnimations().map(each => each.finished)).then(() => 0)")
    assert firefox.read("section.present .answer", shown) is True
