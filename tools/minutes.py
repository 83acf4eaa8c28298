"""How long a page, or a week's work, takes a student. book/reference/writing.md states the rule."""

import re
from pathlib import Path
from typing import NamedTuple

import jupytext

from tools.notebooks import SOLUTION, is_folded

WORDS_A_MINUTE = 100  # slower than for plain prose, since there are figures and tables to study too
MINUTES_AN_EXERCISE = 10

_EXERCISE = re.compile(
    r"^(?:[`:]{3,}\{exercise-start\}.*?\{exercise-end\}\s*?\n[`:]{3,}|([`:]{3,})\{exercise\}.*?\n\1)[ ]*$",
    re.MULTILINE | re.DOTALL,
)
_COMPUTED = re.compile(r"\{eval\}`[^`]+`")
_MARKUP = re.compile(r"^ *(?:[`:]{3,}.*|:[\w-]+:.*|\([\w-]+\)=)$", re.MULTILINE)
_FOLDED = re.compile(
    r"^([`:]{3,})(?:\{hint\}|\{starter\}|\{admonition\}[^\n]*\n:class: [^\n]*dropdown).*?\n\1$|^  > [^\n]*",
    re.MULTILINE | re.DOTALL,
)
_PAGE_LINK = re.compile(r"\]\(([^()\s]+\.md)\)")
_EXERCISE_LINK = re.compile(r"\{ref\}`(?:[^`<]*<)?(ex-[\w-]+)>?`")
_LABEL = re.compile(r"^:label: *(\S+)", re.MULTILINE)


class Minutes(NamedTuple):
    reading: int
    exercises: int


def is_teaching_page(page: Path) -> bool:
    """Whether it opens with learning goals."""
    opening = page.read_text(encoding="utf-8").partition("\n## ")[0]
    return "{admonition} Learning goals" in opening


def _words(text: str) -> int:
    plain = _MARKUP.sub("", _COMPUTED.sub("0", text))
    return sum(1 for word in plain.split() if re.search(r"\w", word))


def _count_words(text: str) -> int:
    """The words of the prose, and of the code that is not folded."""
    cells = jupytext.reads(text, "md:myst").cells
    return sum(_words(cell.source) for cell in cells if not is_folded(cell))


def visible_words(page: Path) -> int:
    """The words of prose that a reader meets without opening a fold, a hint or a question's reasons."""
    cells = jupytext.reads(SOLUTION.sub("", page.read_text(encoding="utf-8")), "md:myst").cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return _words(_FOLDED.sub("", prose))


def minutes(page: Path) -> Minutes:
    """The reading is to the nearest five minutes. It leaves out the exercises and their solutions."""
    without_solutions = SOLUTION.sub("", page.read_text(encoding="utf-8"))
    lesson, exercises = _EXERCISE.subn("", without_solutions)
    reading = _count_words(lesson) / WORDS_A_MINUTE
    rounded = 5 * round(reading / 5)
    return Minutes(max(rounded, 5), exercises * MINUTES_AN_EXERCISE)


class Week(NamedTuple):
    """The pages to read, and the labels of the exercises that are set."""

    pages: list[Path]
    exercises: list[str]

    @property
    def minutes(self) -> Minutes:
        reading = sum(minutes(page).reading for page in self.pages)
        return Minutes(reading, len(self.exercises) * MINUTES_AN_EXERCISE)


def read_week(plan: str, folder: Path) -> Week:
    """A plan sets every page and every exercise that it links to. Its links start from `folder`."""
    links = dict.fromkeys(_PAGE_LINK.findall(plan))
    pages = [(folder / link).resolve() for link in links]
    exercises = list(dict.fromkeys(_EXERCISE_LINK.findall(plan)))
    on_offer = []
    for link, page in zip(links, pages, strict=True):
        if not page.is_file():
            raise ValueError(f"The week sets the page {link}, which does not exist.")
        on_offer += _LABEL.findall(page.read_text(encoding="utf-8"))
    for label in exercises:
        if label not in on_offer:
            raise ValueError(f"The week sets the exercise {label}, which is on none of its pages.")
    return Week(pages, exercises)
