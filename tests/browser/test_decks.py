"""The slide decks, opened from file:// with no network."""

import re

import pytest
from playwright.sync_api import expect

from tests.book.decks import DECKS, figures, slides
from tests.book.pages import built

# The heading of each slide on which something leaves the slide, or the words outgrow their column.
OVERFLOWING = """() => Reveal.getSlides().filter((slide, number) => {
    Reveal.slide(number);
    const frame = Reveal.getSlidesElement().getBoundingClientRect();
    const spills = (element, outer) => {
        const box = element.getBoundingClientRect();
        const gaps = [
            box.left - outer.left, box.top - outer.top, outer.right - box.right, outer.bottom - box.bottom,
        ];
        return box.width > 0 && Math.min(...gaps) < -1;
    };
    const shown = slide.querySelectorAll("h1, h2, p, li, img, table, mjx-container > svg");
    const words = slide.querySelector(".words");
    const crowded = words && (words.scrollWidth > words.clientWidth + 1
        || words.offsetHeight > slide.querySelector("img").offsetHeight);
    return crowded || [...shown].some(element => spills(element, frame));
}).map(slide => slide.querySelector("h1, h2").textContent)"""

# For each figure that a cell drew, the pixels on the screen for each of its own.
ZOOMS = """() => Reveal.getSlides().flatMap((slide, number) => {
    Reveal.slide(number);
    return [...slide.querySelectorAll("img[src$='.png']")].map(image => {
        const { width, height } = image.getBoundingClientRect();
        return [image.alt, Math.min(width / image.naturalWidth, height / image.naturalHeight)];
    });
})"""


def open_deck(tab, deck, query=""):
    tab.goto(built(f"slides/{deck}").as_uri() + query)
    tab.wait_for_function("Reveal.isReady()")
    tab.evaluate("async () => { await window.MathJax?.startup.promise; await document.fonts.ready; }")


@pytest.mark.parametrize("deck", DECKS)
def test_a_deck_opens_offline_with_all_its_pictures_and_no_slide_overflows(tab, deck):
    open_deck(tab, deck)
    assert tab.evaluate("Reveal.getTotalSlides()") == len(slides(deck))
    assert tab.evaluate("[...document.images].filter(image => image.naturalWidth).length") == len(
        figures(deck)
    )
    assert tab.locator(".math:not(:has(svg))").count() == 0
    assert tab.evaluate(OVERFLOWING) == []
    assert tab.faults == []


@pytest.mark.parametrize("deck", DECKS)
def test_no_label_of_a_figure_is_under_18_pixels(tab, deck):
    """A figure's smallest labels are of 10 points, at 200 dots an inch: see test_slide_figures.py."""
    tab.set_viewport_size({"width": 1280, "height": 720})
    open_deck(tab, deck)
    zooms = tab.evaluate(ZOOMS)
    assert zooms and {alt[:40]: zoom for alt, zoom in zooms if 10 / 72 * 200 * zoom < 18} == {}


def test_a_question_reveals_its_answer_on_the_next_key(tab):
    open_deck(tab, "week-1")
    number = next(i for i, slide in enumerate(slides("week-1")) if "Question for the room" in slide)
    tab.evaluate(f"Reveal.slide({number})")
    answer = tab.locator("section.present .answer")
    expect(answer).to_be_hidden()
    tab.keyboard.press("ArrowRight")
    expect(answer).to_be_visible()
    assert tab.evaluate("Reveal.getIndices().h") == number


def test_a_slide_that_is_too_full_is_noticed(tab):
    open_deck(tab, "week-1")
    tab.evaluate("document.querySelector('.words').append('One word too many. '.repeat(40))")
    assert len(tab.evaluate(OVERFLOWING)) == 1


def test_the_speaker_gets_the_notes_in_a_second_window(tab):
    open_deck(tab, "week-1")
    with tab.expect_popup() as popup:
        tab.keyboard.press("s")
    first_words = re.search(r"\{revealjs-notes\}\n(.{30})", slides("week-1")[0])[1]
    popup.value.get_by_text(first_words).wait_for()
    assert tab.faults == []


@pytest.mark.parametrize(("query", "pages"), [("?print-pdf", 1), ("?print-pdf&showNotes=separate-page", 2)])
def test_a_deck_prints_a_page_for_each_slide_and_another_for_its_notes(tab, query, pages):
    open_deck(tab, "week-1", query)
    tab.wait_for_selector(".pdf-page")
    printed = tab.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == pages * len(slides("week-1"))
