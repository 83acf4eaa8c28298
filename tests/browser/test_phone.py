"""The site at 390 px, where a control and what it moves cannot stand side by side."""

import pytest
from playwright.sync_api import expect

import cpuelib
from tests.book.pages import PAGES, built


@pytest.fixture
def phone(tab):
    tab.set_viewport_size({"width": 390, "height": 844})
    return tab


@pytest.mark.parametrize("paper", ["mississippi", "atlantic"])
def test_the_chart_and_the_terms_stay_in_view_while_any_control_moves(phone, paper):
    phone.goto(built(f"book/papers/{paper}").as_uri())
    phone.keyboard.press("Tab")
    explorer = phone.get_by_label("Threshold explorer").first
    watch, lines = explorer.locator(".cpue-watch"), set()
    for control in explorer.locator("input, select").all():
        for key in ("Home", "End"):
            control.press(key)
            expect(watch).to_be_in_viewport(ratio=0.99)
            expect(control).to_be_in_viewport(ratio=0.99)
            lines.add(tuple(watch.locator(".cpue-terms b").all_inner_texts()))
        above = watch.bounding_box()
        assert control.bounding_box()["y"] >= above["y"] + above["height"] - 1
    assert len(lines) > 1


def test_the_report_fits_and_shows_the_index_before_the_nominal_one(phone, tmp_path):
    sets = cpuelib.simulate.survey(seed=1).sets
    result = cpuelib.standardize(sets, catch="sharks", effort=["hooks", "soak"], factors=["area"], warn=False)
    cpuelib.write_report(result, tmp_path, warn=False)
    phone.goto((tmp_path / "report.html").as_uri())
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    table = phone.locator("table", has=phone.get_by_role("columnheader", name="nominal", exact=True)).first
    right = {}
    for name in ("index", "cv", "nominal"):
        box = table.get_by_role("columnheader", name=name, exact=True).bounding_box()
        right[name] = box["x"] + box["width"]
    assert right["index"] < right["cv"] < min(390, right["nominal"])
    assert phone.locator("img").first.bounding_box()["width"] > 330


def test_the_list_of_chapters_opens(phone):
    phone.goto(built(PAGES[0]).as_uri())
    phone.locator(".primary-toggle:visible").click()
    phone.locator(f".bd-links a[href$='{PAGES[1].removeprefix('book/')}.html']:visible").click()
    assert phone.url == built(PAGES[1]).as_uri()


def test_the_list_of_sections_closes_after_a_choice(phone):
    phone.goto(built("book/foundations/by-hand").as_uri())
    phone.locator(".secondary-toggle:visible").click()
    phone.locator("dialog[open] a[href^='#']").nth(2).click()
    expect(phone.locator("dialog[open]")).to_have_count(0)


def test_a_command_never_breaks_inside_an_option(phone):
    phone.goto(built("book/reference/command-line").as_uri())
    pieces = phone.locator("pre .option").evaluate_all("all => all.map(e => e.getClientRects().length)")
    assert len(pieces) > 5 and set(pieces) == {1}
