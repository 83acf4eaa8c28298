import json
import re
import shutil
import subprocess
import sys

import pytest
from bs4 import BeautifulSoup

from book._ext.book_figure import find
from book._ext.slides import CATALOGUE
from tests.book.decks import DECKS, figures, slides
from tests.book.pages import PAGES, SITE, built, copy_machinery, source, trial_page
from tools.notebooks import ROOT
from tools.pictures import PICTURES

PAGE = trial_page("""
```{code-cell} ipython3
:mystnb: {image: {alt: "A line that rises."}}
import matplotlib.pyplot as plt
with open(%r, "a") as runs:
    runs.write("ran ")
plt.plot([1, 2]);
```
""")


def figures_in_sources():
    """Every figure that the pages' Markdown promises, found without a build."""
    found = [{"alt": picture.alt, "page": "picture"} for picture in PICTURES.values()]
    for page in PAGES:
        prose = re.sub(r"(?ms)^````md.*?^````", "", source(page))  # an example of a cell draws nothing
        found += [{"alt": alt, "page": page} for alt in re.findall(r'\balt: "(.+)"', prose)]
    return found


@pytest.mark.parametrize("deck", DECKS)
def test_a_deck_is_a_lecture_of_mostly_pictures_with_notes_and_two_questions(deck):
    assert 18 <= len(slides(deck)) <= 24
    assert len(figures(deck)) > len(slides(deck)) / 2
    assert sum("{admonition} Question for the room" in slide for slide in slides(deck)) == 2
    for slide in slides(deck):
        assert ("Question for the room" in slide) <= ("{container} fragment answer" in slide), slide
        (notes,) = re.findall(r"(?s)\{revealjs-notes\}\n(.+?)\n:::", slide)
        assert len(notes.split()) >= 40, slide


@pytest.mark.parametrize("deck", DECKS)
def test_each_figure_is_on_one_page_and_claims_only_data_that_the_page_has(deck):
    known = figures_in_sources()
    for words, data in figures(deck):
        page = find(words, known)["page"]
        if page == "picture":
            allowed = ["map"] if words.startswith("A map") else ["drawing"]
        elif page.startswith("book/real/"):
            survey = page.removeprefix("book/real/")
            allowed = [survey, f"{survey}-map"]
        elif page.startswith("book/papers/") or page.endswith("side-by-side"):
            allowed = ["reconstructed", "printed"]
        else:
            allowed = ["simulated", "example"]
        assert data in allowed, words


@pytest.mark.parametrize("deck", DECKS)
def test_a_built_deck_shows_the_very_files_that_the_pages_drew(deck):
    html = BeautifulSoup(built(f"slides/{deck}").read_text(encoding="utf-8"), "html.parser")
    drawn = json.loads(SITE.with_name(CATALOGUE).read_text(encoding="utf-8"))
    shown = [(SITE / "slides" / image["src"]).read_bytes() for image in html.select("img")]
    assert shown == [(SITE / find(words, drawn)["file"]).read_bytes() for words, _ in figures(deck)]


def test_words_that_fit_two_figures_are_refused_and_both_are_named():
    known = [{"alt": "A map of Texas.", "page": "texas"}, {"alt": "A map of Florida.", "page": "florida"}]
    assert find("A map  of\nTexas", known)["page"] == "texas"
    with pytest.raises(LookupError, match=r"(?s)2 figures.*texas: A map of Texas.*florida: A map of Florida"):
        find("A map", known)


def test_a_faulty_slide_fails_the_plain_build_and_mending_it_runs_no_page_again(tmp_path):
    copy_machinery(tmp_path)
    shutil.copytree(ROOT / "slides", tmp_path / "slides", ignore=shutil.ignore_patterns("*.md"))
    runs = tmp_path / "runs.txt"
    (tmp_path / "book/reference").mkdir()
    (tmp_path / "book/reference/references.bib").touch()
    (tmp_path / "book/reference/slides.md").write_text("# Slides\n")
    (tmp_path / "book/trial.md").write_text(PAGE % str(runs))
    (tmp_path / "_toc.yml").write_text(
        "{format: jb-book, root: book/reference/slides, parts: [{chapters: [{file: book/trial}]}]}"
    )

    def build(*directives):
        blocks = [f":::{{book-figure}} {directive}\n:::\n" for directive in directives]
        (tmp_path / "slides/week-1.md").write_text("\n".join(["# Deck\n", "## Slide\n", *blocks]))
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
        return subprocess.run(command, cwd=tmp_path, text=True, capture_output=True)

    faulty = build("A line that falls\n:data: simulated", "A line that rises")
    assert faulty.returncode != 0
    assert re.search(r'week-1.md:5: .*No figure .* starts with "A line that falls"', faulty.stderr)
    assert "Say where the figure's data are from" in faulty.stderr

    mended = build("A line that rises\n:data: simulated")
    assert mended.returncode == 0, mended.stderr
    html = BeautifulSoup((tmp_path / "_build/html/slides/week-1.html").read_bytes(), "html.parser")
    assert html.img["alt"] == "A line that rises."
    assert html.select_one(".credit").text.startswith("Simulated data")
    assert html.select_one(".credit a")["href"].startswith("../book/trial.html")
    assert runs.read_text() == "ran "
