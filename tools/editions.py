"""Turn a page into a notebook that reads well in plain Jupyter.

A workbook has room for the answers and checks them, and its solutions are in another notebook. A handout is a
workbook that gives nothing away, and that can travel alone.
"""

import os
import re
from pathlib import Path
from textwrap import dedent
from typing import Literal

import jupytext
from nbformat import NotebookNode, v4

from tools import page_outputs
from tools.address import find_address
from tools.answers import check_cell
from tools.install_cell import install_cell
from tools.linked_markdown import LinkedMarkdown
from tools.notebooks import KERNEL, ROOT, SOLUTION, is_folded, notebook_names
from tools.plain_markdown import PlainMarkdown

Edition = Literal["workbook", "solutions", "handout"]

_STARTER = re.compile(r"^:::\{starter\}\n(.*?)\n:::$", re.MULTILINE | re.DOTALL)
_ANSWER = re.compile(r"^```\{answer\}\n(.*?)\n```$", re.MULTILINE | re.DOTALL)
_HIDDEN_OUTPUT = {"hide-cell", "hide-output", "remove-cell", "remove-output"}
_CAPTURE = "%%capture\n# The site folds this cell's output. To see it, delete the line above.\n"
_IN_WORDS = "+++\n\n**Your answer, in words:** *double-click here to write it.*\n\n+++"


def place(page: Path, edition: Edition) -> str:
    """Where this edition of the page is, in the workbook's folder."""
    name = notebook_names().get(page, f"{page.stem}.ipynb")
    return f"solutions/{name}" if edition == "solutions" else name


def convert(page: Path, text: str, edition: Edition) -> NotebookNode:
    """A notebook with no outputs, from the page's `text` as `with_values` gives it."""
    has_checks = edition == "workbook" and bool(_ANSWER.search(text))
    text = page_outputs.with_borrowed(text)
    text = _ANSWER.sub("", text) if edition == "solutions" else _with_room_to_answer(text, has_checks)
    cells = jupytext.reads(_STARTER.sub("", text), "md:myst").cells

    if edition == "handout":
        rewrite = PlainMarkdown(page, ROOT / "book", answers=False)
    else:
        rewrite = LinkedMarkdown(page, place(page, edition))
        cells.append(v4.new_markdown_cell(_way_on(page, edition)))
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = rewrite(cell.source)
        else:
            _fold(cell)
    if any(cell.cell_type == "code" for cell in cells):
        address = find_address(ROOT, os.environ)
        cells.insert(0, install_cell(address, coastline="plot.coast(" in text, checks=has_checks))
    cells = [cell for cell in cells if cell.source]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # the same page always gives the same file
    return v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def _with_room_to_answer(text: str, with_checks: bool) -> str:
    """Each solution gives way to the starter code of its exercise, a cell for words, and the check."""
    pieces, done = [], 0
    for solution in SOLUTION.finditer(text):
        before = text[done : solution.start()]
        starter = "".join(map(dedent, _STARTER.findall(before)))
        pieces.append(before)
        if starter or "{code-cell}" in solution[0]:
            pieces.append(f"```{{code-cell}} ipython3\n# Your answer\n{starter}\n```")
        pieces.append(_IN_WORDS)
        if with_checks and (answers := _ANSWER.findall(solution[0])):
            pieces.append(f"```{{code-cell}} ipython3\n:tags: [hide-input]\n{check_cell(answers)}\n```")
        done = solution.end()
    return "\n\n".join([*pieces, text[done:]])


def _way_on(page: Path, edition: Edition) -> str:
    chapters = [other for other, name in notebook_names().items() if "/" not in name]
    if page not in chapters or edition == "solutions":
        return ""
    lines = []
    if SOLUTION.search(page.read_text(encoding="utf-8")):
        lines.append(
            f"When you have tried the exercises, open [their solutions]({place(page, 'solutions')})."
        )
    for following in chapters[chapters.index(page) + 1 :][:1]:
        lines.append(f"The next chapter is [](../{following.parent.name}/{following.name}).")
    return "## Next\n\n" + " ".join(lines) if lines else ""


def _fold(cell: NotebookNode) -> None:
    """Drop the settings that are for the site alone, and put out of the way what the site folds."""
    cell.metadata.pop("mystnb", None)
    if is_folded(cell):
        cell.metadata["jupyter"] = {"source_hidden": True}
        cell.metadata["cellView"] = "form"  # the same, for Colab
    if _HIDDEN_OUTPUT.intersection(cell.metadata.get("tags", [])):
        cell.source = _CAPTURE + cell.source  # Jupyter unfolds an output whenever its cell is run
