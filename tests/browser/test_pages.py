"""Open every page from file://, as a reader with no network would."""

import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

from tests.book.pages import PAGES, TEACHING, built
from tests.browser.folds import unfold

PHONE = {"width": 360, "height": 740}
PROSE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, mjx-container").forEach(each => each.remove());
    return copy.textContent;
}"""
# The theme hides what overflows the article, so content can be cut off without the page scrolling.
CUT_OFF = """() => {
    const scrolls = e => e && e.tagName != "ARTICLE" &&
        (getComputedStyle(e).overflowX == "auto" && e.getBoundingClientRect().right <= innerWidth
            || scrolls(e.parentElement));
    return [...document.querySelectorAll("article *:not(mjx-assistive-mml *)")]
        .filter(e => e.getBoundingClientRect().right > innerWidth + 1 && !scrolls(e.parentElement))
        .map(e => e.outerHTML.slice(0, 120)).slice(0, 3);
}"""
# WCAG contrast of each piece of text in the outputs against the nearest opaque background.
FAINT = """() => {
    const parse = colour => colour.match(/[\\d.]+/g).map(Number);
    const weights = [0.2126, 0.7152, 0.0722];
    const light = rgb => weights.reduce((sum, w, i) => sum + w * (rgb[i] / 255) ** 2.2, 0.05);
    const ground = e => {
        const colour = parse(getComputedStyle(e).backgroundColor);
        return (colour[3] ?? 1) > 0.5 || !e.parentElement ? colour : ground(e.parentElement);
    };
    return [...document.querySelectorAll("article .output :is(td, th, p, b, i, li span)")].filter(e => {
        const [a, b] = [light(parse(getComputedStyle(e).color)), light(ground(e))];
        return e.textContent.trim() && Math.max(a / b, b / a) < 4.5;
    }).map(e => e.outerHTML.slice(0, 120)).slice(0, 3);
}"""
# An equation is whole, and at least 70% of its size. MathJax gives its full width in ex.
CRAMPED = """() => [...document.querySelectorAll("article div.math mjx-container > svg")].filter(svg => {
    const box = svg.closest("div.math");
    const shrunk = svg.getBoundingClientRect().width / svg.width.baseVal.value;
    return shrunk < 0.7 || box.scrollWidth > box.clientWidth + 1;
}).map(svg => svg.parentElement.textContent)"""
# The height of an 11-point label in each figure. The theme draws 100 dots an inch, and the site doubles them.
LABELS = """() => [...document.querySelectorAll("article .cell_output img")]
    .map(image => (11 / 72) * 200 * image.getBoundingClientRect().width / image.naturalWidth)"""


def load_pictures(tab):
    """Scroll to each drawing, and wait until it has come."""
    for picture in tab.locator("figure.picture img:visible").all():
        picture.scroll_into_view_if_needed()
        picture.evaluate("image => image.decode()")


@pytest.mark.parametrize("page", PAGES)
def test_a_page_reads_offline_on_a_desktop_and_on_a_dark_phone(tab, page):
    tab.goto(built(page).as_uri())
    tab.evaluate("async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }")
    unfold(tab)
    assert (
        tab.locator(
            "[data-mml-node=merror], [data-mml-node=mtext][fill=red], .math:not(:has(mjx-container))"
        ).count()
        == 0
    )
    assert tab.locator("mjx-assistive-mml mtext", has_text="\\").count() == 0
    prose = tab.locator("article").first.evaluate(PROSE)
    assert re.findall(r"\\[a-zA-Z(\[]\w*|\$[^$\s][^$\n]*\$|\{(?:eval|cite|ref|term)", prose) == []

    for size, theme in ((tab.viewport_size, "light"), (PHONE, "dark")):
        tab.set_viewport_size(size)
        tab.emulate_media(color_scheme=theme)
        tab.wait_for_selector(f"html[data-theme={theme}]")
        assert tab.evaluate("document.documentElement.scrollWidth") <= size["width"]
        assert tab.evaluate(CUT_OFF) == []
        assert tab.evaluate(FAINT) == []
    tab.set_viewport_size({"width": 390, "height": 844})
    assert tab.evaluate(CRAMPED) == []
    assert [height for height in tab.evaluate(LABELS) if height < 9] == []
    assert tab.locator("figure.picture img:visible").count() == tab.locator("figure.picture").count()
    assert tab.locator("figcaption:visible").count() == tab.locator("figcaption").count()
    assert tab.faults == []


def test_a_question_gives_its_feedback_by_keyboard(tab):
    tab.goto(built("book/reference/writing").as_uri())
    question = tab.locator(".question")
    assert "Not so" not in question.inner_text() and "Right" not in question.inner_text()
    question.locator("summary").first.press("Enter")
    assert "Not so. That leaves out" in question.inner_text() and "Right" not in question.inner_text()
    tab.keyboard.press("Tab")
    tab.keyboard.press("Space")
    assert "Right. It is" in question.inner_text()


def test_a_typed_answer_gets_its_own_feedback_and_the_solution_stays_closed(tab):
    """The numbers are worked on paper: strata of 300 and 700 km², with variances of 700 and 50."""
    tab.goto(built("book/real/stratified").as_uri())
    check = tab.locator("#ex-stratified-by-hand .answer")
    assert "Right" not in check.inner_text()
    for typed, feedback in [("0.75", "single tows"), ("9", "Check your steps"), ("0,46", "Right.")]:
        check.locator("input").fill(typed)
        check.locator("input").press("Enter")
        assert feedback in check.inner_text() and ("Right" in check.inner_text()) == (typed == "0,46")
    assert tab.locator(".solution:not(.toggle-hidden)").count() == 0


def test_the_side_bar_shows_the_current_page(tab):
    tab.goto(built("book/reference/code-map").as_uri())
    expect(tab.locator(".bd-sidebar-primary a.current")).to_be_in_viewport()


def test_search_finds_a_chapter(tab):
    tab.goto(built("search").as_uri() + "?q=gillnet")
    tab.wait_for_selector("#search-results a[href*='papers/florida.html']")
    assert tab.faults == []


def test_search_puts_lessons_before_reference(tab):
    tab.goto(built("search").as_uri() + "?q=p-value")
    tab.get_by_text("Search finished").wait_for()
    links = tab.locator("#search-results li > a").evaluate_all("all => all.map(link => link.href)")
    assert any("/reference/" in link for link in links)
    assert not any("/reference/" in link for link in links[:5])


def files_loaded(tab, page):
    """All that a reader fetches who reads the page to its end."""
    addresses = set()
    tab.on("request", lambda request: addresses.add(urlsplit(request.url)))
    tab.goto(built(page).as_uri())
    load_pictures(tab)
    tab.evaluate("document.fonts.ready")
    return {Path(url2pathname(address.path)) for address in addresses if address.scheme == "file"}


@pytest.mark.parametrize("page", [page for page in TEACHING if re.search("papers|your-own|select", page)])
def test_the_heaviest_chapters_load_at_most_4_mb(tab, page):
    assert sum(file.stat().st_size for file in files_loaded(tab, page)) <= 4_000_000


@pytest.mark.parametrize(("theme", "other"), [("light", "dark"), ("dark", "light")])
def test_the_front_page_loads_at_most_3_mb(tab, theme, other):
    tab.emulate_media(color_scheme=theme)
    files = files_loaded(tab, PAGES[0])
    names = [file.name for file in files]
    assert sum(name.endswith(f"-{theme}.svg") for name in names) == tab.locator("figure.picture").count()
    assert [name for name in names if name.endswith(f"-{other}.svg")] == []
    assert sum(file.stat().st_size for file in files) <= 3_000_000
