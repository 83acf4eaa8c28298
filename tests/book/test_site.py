"""What can be checked in the built files, without a browser."""

import json
import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

from book._ext.moved import destinations
from tests.book.pages import PAGES, TEACHING, built, code_cells

# The headings, labels and exercises that each page had in the latest release.
RELEASED_ANCHORS = json.loads((Path(__file__).parents[1] / "released/a915682/anchors.json").read_text())


@cache
def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.mark.parametrize("page", PAGES)
def test_no_link_is_broken(page):
    path, broken = built(page), []
    for element in read(path).select("[href], [src]"):
        address = urlsplit(element.get("href") or element.get("src") or "")
        if address.scheme or address.netloc:
            continue
        target = Path(path.parent, unquote(address.path)).resolve() if address.path else path
        if not target.is_file() or (address.fragment and not read(target).find(id=unquote(address.fragment))):
            broken.append(address.geturl())
    assert not broken


@pytest.mark.parametrize("page", RELEASED_ANCHORS)
def test_every_released_address_has_a_place_to_go(page):
    places = {anchor: (page, anchor) for anchor in RELEASED_ANCHORS[page].split()} | destinations(page)
    assert built(page).is_file()
    assert [old for old, (to, anchor) in places.items() if not read(built(to)).find(id=anchor)] == []


@pytest.mark.parametrize("page", PAGES)
def test_every_figure_has_alt_text(page):
    images = read(built(page)).select("article img")
    # Without alt text, Sphinx puts the file's name there.
    assert [image["src"] for image in images if len(image.get("alt", "").split()) < 4] == []


@pytest.mark.parametrize("page", PAGES)
def test_no_output_is_a_traceback_or_a_stand_in_for_a_widget(page):
    article = read(built(page)).select_one("article")
    assert not article.select(".traceback, .stderr, .problematic, .system-message")
    outputs = "\n".join(output.text for output in article.select(".output"))
    leftovers = r"Traceback \(most|<Explorer|VBox\(|\d%\|.*\||\d/\d+ \||<Axes|<Figure|np\.(?:float|int)\d+\("
    assert re.findall(leftovers, outputs) == []


@pytest.mark.parametrize("page", PAGES)
def test_explorers_add_under_500_kb(page):
    assert sum(len(str(each).encode()) for each in read(built(page)).select(".cpue-explorer")) < 500_000


@pytest.mark.parametrize("page", PAGES)
def test_a_page_with_code_downloads_as_a_plain_notebook(page):
    link = read(built(page)).select_one("a.btn-download-notebook-button")
    assert bool(link) == bool(code_cells(page))
    if link:
        notebook = nbformat.read(built(page).parent / link["href"], as_version=4)
        nbformat.validate(notebook)
        code = [cell.source for cell in notebook.cells[1:] if cell.cell_type == "code"]
        assert code[0].endswith(code_cells(page)[0])
        prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        assert re.findall(r"\{[\w:-]+\}`|[`:]{3}\{", prose) == []


def test_each_chapter_links_to_the_download():
    for page in [PAGES[0], *filter(code_cells, PAGES)]:
        assert read(built(page)).select_one("h1 + .byline a[href$='/cpue-notebooks.zip']"), page


def test_a_glossary_entry_leads_to_a_section_and_not_to_the_top_of_a_page():
    links = read(built("book/reference/glossary")).select("dl.glossary dd a.reference.internal")
    assert len(links) > 100
    # These explain their terms in their first lines, or are about nothing else.
    tops = {"first-index", "selection", "logbooks", "assessment", "sas-and-r", "bibliography"}
    whole_pages = [Path(link["href"]).stem for link in links if "#" not in link["href"]]
    assert set(whole_pages) <= tops and len(whole_pages) < 10


def test_the_short_path_leads_from_each_of_its_pages_to_the_next():
    front = built(PAGES[0])
    steps = read(front).select("#a-short-path ol > li a.reference:first-child")
    path = [(front.parent / link["href"]).resolve() for link in steps]
    assert len(path) >= 5
    for here, following in pairwise(path):
        assert (here.parent / read(here).select(".short-path a")[-1]["href"]).resolve() == following


def test_a_warning_keeps_the_two_hyphens_of_an_option():
    texts = [box.text for page in TEACHING for box in read(built(page)).select(".cell-warning")]
    assert any(" --" in text for text in texts)
    assert [text for text in texts if re.search(r" –\w", text)] == []


@pytest.mark.parametrize("page", TEACHING)
def test_a_teaching_page_states_its_minutes(page):
    article = read(built(page)).select_one("article")
    stated = re.findall(r"\d+", article.select_one("h1 + .byline").text)
    assert int(stated[0]) >= 5
    assert sum(map(int, stated[1:])) == 10 * len(article.select(".exercise"))


@pytest.mark.parametrize("page", PAGES)
def test_mathjax_is_loaded_where_there_is_maths_and_nowhere_else(page):
    html = read(built(page))
    assert bool(html.select("script[src*=mathjax]")) == bool(html.select("article .math"))
