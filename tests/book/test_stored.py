"""Storing a page's output and showing it in place of a run, on a small page and a survey of our own."""

import dataclasses
import hashlib
import json
import os
from pathlib import Path

import pytest

from cpuelib import datasets
from tools import page_outputs, store
from tools.editions import convert
from tools.notebooks import with_values

SURVEY = Path(__file__).parents[1] / "read/files/survey.rda"
PAGE = """---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
stored:
  answer: n + 1
---
# Trial

```{code-cell} ipython3
# datasets.load("dogfish")
n = 6
print("first", end=" ")
print("line")
```

At first {eval}`n`.

```{solution-start} ex-trial
```

```{code-cell} ipython3
:tags: [main-figure]
:mystnb: {image: {alt: "A rising line."}}
import matplotlib.pyplot as plt
n = n * 7
plt.plot([1, 2]);
```

Inside, {eval}`n / 2`.

```{solution-end}
```

At last {eval}`n`.
"""


def put_at_hand(patch, folder):
    (folder / "dogfish.rda").write_bytes(SURVEY.read_bytes())
    ours = hashlib.sha256(SURVEY.read_bytes()).hexdigest()
    patch.setitem(
        datasets._SOURCES, "dogfish", dataclasses.replace(datasets._SOURCES["dogfish"], sha256=ours)
    )
    patch.setenv("CPUELIB_DATA", str(folder))


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "trial.md").write_text(PAGE)
    with pytest.MonkeyPatch.context() as patch:
        put_at_hand(patch, folder)
        return store.run(folder / "trial.md")


@pytest.fixture
def page(run, tmp_path, monkeypatch):
    """A page with its output stored, on a computer without its survey."""
    monkeypatch.delenv("CPUELIB_DATA", raising=False)
    monkeypatch.setattr(datasets.pooch, "os_cache", lambda project: tmp_path / "cache")
    monkeypatch.setattr(page_outputs, "FOLDER", tmp_path.resolve())
    page = tmp_path / "trial.md"
    page.write_text(PAGE)
    store.write(page, *run)
    return page


def prose(notebook):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def test_a_record_holds_what_was_printed_drawn_and_quoted(page):
    record = page_outputs.read(page)
    assert record["results"] == {"answer": "43"}
    assert record["cells"] == [
        {"outputs": [{"printed": ["first line", ""]}], "quoted": {"n": "6"}},
        {"outputs": [{"figure": "trial-1.png"}], "quoted": {"n / 2": "21.0", "n": "42"}},
    ]


def test_stored_output_stands_in_only_while_a_survey_is_missing(page, monkeypatch):
    assert page_outputs.stands_in(page)
    with pytest.raises(SystemExit, match="1"):
        store.main([])
    put_at_hand(monkeypatch, page.parent)
    assert not page_outputs.stands_in(page)


def test_a_handout_takes_each_stored_number_from_its_own_place(page, monkeypatch):
    monkeypatch.setattr("tools.notebooks.execute", None)
    text = prose(convert(page, with_values(page), "handout"))
    assert "At first 6." in text and "At last 42." in text and "Inside" not in text


def test_new_words_and_new_pixels_are_not_stale(page, run):
    page.write_text(PAGE.replace("At first", "To begin with"))
    (page.parent / "stored/trial-1.png").write_bytes(b"drawn with another font")
    assert store.staleness(page, run[0]) is None


@pytest.mark.parametrize(("old", "new"), [("n = 6", "n = 2 * 3"), ("`n / 2`", "`n / 3`"), ("n + 1", "n + 2")])
def test_new_code_is_stale_even_without_the_survey(page, old, new):
    page.write_text(PAGE.replace(old, new))
    with pytest.raises(page_outputs.StoredOutputError, match="trial.md has changed.*`make stored`"):
        with_values(page)


@pytest.mark.parametrize(("old", "new"), [("first line", "first word"), ("21.0", "21.1"), ('"43"', '"44"')])
def test_a_changed_number_or_word_of_output_is_stale(page, run, old, new):
    problem = store.staleness(page, json.loads(json.dumps(run[0]).replace(old, new)))
    assert "`make stored`" in problem and new.strip('"') in problem


def test_a_refresh_writes_nothing_unless_it_must(page, run, monkeypatch):
    monkeypatch.setattr(store, "run", lambda page: run)
    figure, left_over = page.parent / "stored/trial-1.png", page.parent / "stored/trial-2.png"
    figure.write_bytes(b"drawn with another font")
    left_over.touch()
    store.main([])
    assert figure.read_bytes() == b"drawn with another font"
    store.main(["--redraw"])
    assert figure.read_bytes().startswith(b"\x89PNG") and not left_over.exists()


def test_another_pages_notebook_carries_a_result_and_the_main_figure(page):
    other = page.parent / "chapter/other.md"
    other.parent.mkdir()
    header = PAGE[: PAGE.index("stored:")]
    other.write_text(
        header + "---\nIt is {stored}`trial/answer`.\n\n```{stored-figure} trial\nIt rises.\n```\n"
    )
    text = prose(convert(other, with_values(other), "workbook"))
    assert text.startswith("It is 43.\n\n![A rising line.](data:image/png;base64,iVBOR")
    assert text.endswith("> It rises.")


@pytest.mark.parametrize(("name", "said"), [("trial/anser", "It has answer"), ("trail/answer", "are trial")])
def test_a_wrong_name_lists_the_right_ones(page, name, said):
    with pytest.raises(page_outputs.StoredOutputError, match=said):
        page_outputs.result(name)


def test_a_relative_data_folder_still_works_from_a_kernels_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CPUELIB_DATA", "surveys")
    page_outputs.anchor_data_folder()
    assert Path(os.environ["CPUELIB_DATA"]) == tmp_path.resolve() / "surveys"
