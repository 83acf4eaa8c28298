"""The notebooks that students get, from the site's download and from `make lab`."""

import posixpath
import re
from urllib.parse import unquote
from zipfile import ZipFile

import nbformat
import pandas as pd
import pytest

from tests.book.pages import built, code_cells
from tools import lab, workbook
from tools.editions import place
from tools.notebooks import ROOT, SOLUTION, executable_pages

each_page = pytest.mark.parametrize("page", executable_pages(), ids=lambda page: page.stem)


@pytest.fixture(scope="module")
def download():
    with ZipFile(built("index").with_name("cpue-notebooks.zip")) as bundle:
        yield bundle


@pytest.fixture(scope="module")
def notebooks(download):
    names = [name for name in download.namelist() if name.endswith(".ipynb")]
    return {name.partition("/")[2]: nbformat.reads(download.read(name).decode(), 4).cells for name in names}


def code(cells):
    """Without the cell that installs, and without the lines that fold an output."""
    sources = [cell.source for cell in cells[1:] if cell.cell_type == "code"]
    return [re.sub(r"^%%capture\n.*\n", "", source) for source in sources]


def prose(cells):
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@each_page
def test_a_workbook_has_room_for_each_answer_and_its_solutions_are_apart(notebooks, page):
    text, cells = page.read_text(encoding="utf-8"), notebooks[place(page, "workbook")]
    solutions, whole = SOLUTION.findall(text), code_cells(page.relative_to(ROOT).with_suffix(""))
    lesson = [cell for cell in code(cells) if not cell.startswith(("# Your answer", "# Run this cell to"))]
    assert len(lesson) == SOLUTION.sub("", text).count("{code-cell}") and set(lesson) <= set(whole)
    assert prose(cells).count("Your answer, in words") == len(solutions)
    assert "# Solution" not in prose(cells)
    checked = sum("{answer}" in solution[0] for solution in SOLUTION.finditer(text))
    assert sum("display_quiz" in cell for cell in code(cells)) == checked
    if solutions:
        assert code(notebooks[place(page, "solutions")]) == whole


def test_every_link_leads_to_a_notebook_and_a_heading_that_it_has(notebooks):
    links, broken = 0, []
    for name, cells in notebooks.items():
        assert re.findall(r"\{[\w:-]+\}`|[`:]{3}\{|\.md[)#]", prose(cells)) == [], name
        for file, heading in re.findall(r"\]\(([\w./-]+\.ipynb|(?=#))#?([^ )]*)", prose(cells)):
            links += 1
            target = posixpath.normpath(posixpath.join(posixpath.dirname(name), file)) if file else name
            headings = re.findall(r"(?m)^#+ (.+)", prose(notebooks.get(target, [])).replace("`", ""))
            if not headings or unquote(heading) not in ["", *(each.replace(" ", "-") for each in headings)]:
                broken.append((name, file, heading))
    assert links > 500 and broken == []


@pytest.mark.parametrize("paper", workbook.PAPERS)
def test_each_row_of_a_papers_sets_says_that_it_is_reconstructed(download, paper):
    sets = pd.read_csv(download.open(f"cpue-notebooks/data/{paper}-reconstructed.csv"))
    assert set(sets.provenance) == {"reconstructed"}


def test_make_lab_writes_the_downloads_notebook_and_keeps_a_students_work(notebooks, tmp_path, monkeypatch):
    page = executable_pages()[0]
    monkeypatch.setattr(lab, "executable_pages", lambda: [page])
    edited = tmp_path / lab.FOLDER / place(page, "workbook")
    edited.parent.mkdir()
    edited.write_text("my work")
    lab.main(tmp_path)
    assert edited.read_text() == "my work"
    solutions = place(page, "solutions")
    assert nbformat.read(tmp_path / lab.FOLDER / solutions, 4).cells == notebooks[solutions]
