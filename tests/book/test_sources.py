import re
from collections import Counter
from statistics import mean, median_low

import pytest

from tests.book.pages import PAGES, TEACHING, source
from tools.minutes import visible_words
from tools.notebooks import ROOT
from tools.questions import read_question

BEST_GUESS = 0.42  # the most that a way of guessing may score, where luck alone scores a third


def labels(page):
    exercises = re.findall(r"\{exercise(?:-start)?\}.*\n(?::.*\n)*?:label: *(\S+)", source(page))
    return exercises, re.findall(r"\{solution(?:-start)?\} +(\S+)\n:class: dropdown", source(page))


def quiz(page):
    """The options of each of the page's questions."""
    questions = re.findall(r"(?ms)^```\{question\}\n(.*?)^```", source(page))
    return [read_question(text)[1] for text in questions]


def right_letters(page):
    return [option.letter for options in quiz(page) for option in options if option.right]


def score_by_length(options, pick):
    """The chance of being right if `pick` chooses a length, and a tie is settled by luck."""
    length = pick([len(option.text) for option in options])
    return mean(option.right for option in options if len(option.text) == length)


def test_every_source_is_in_the_table_of_contents():
    found = {path.relative_to(ROOT).with_suffix("").as_posix() for path in (ROOT / "book").rglob("*.md")}
    assert {page for page in found if "/." not in page} == set(PAGES)  # Jupyter keeps hidden checkpoints


def test_there_are_thirty_exercises():
    assert len({label for page in PAGES for label in labels(page)[0]}) >= 30


@pytest.mark.parametrize("page", TEACHING)
def test_a_teaching_page_opens_with_learning_goals(page):
    assert "{admonition} Learning goals" in re.split(r"\n## |\{code-cell\}", source(page))[0]


@pytest.mark.parametrize("page", [page for page in TEACHING if "papers/" in page])
def test_a_paper_chapter_has_at_most_2600_words_and_hides_no_step_in_a_recipe(page):
    assert visible_words(ROOT / f"{page}.md") <= 2600
    assert "recipe.run" not in source(page) and "papers.recipe" not in source(page)


@pytest.mark.parametrize("page", TEACHING)
def test_each_exercise_has_one_folded_solution(page):
    exercises, solutions = labels(page)
    assert exercises == solutions
    assert len(exercises) == source(page).count("{exercise}") + source(page).count("{exercise-start}")
    assert len(exercises) >= (3 if "papers/" in page else 0)


@pytest.mark.parametrize("page", TEACHING)
def test_a_teaching_page_ends_with_a_summary_and_questions(page):
    sections = dict(re.findall(r"(?ms)^## (.+?)\n(.*?)(?=^## |\Z)", source(page)))
    ending = [
        "Summary",
        "Check yourself",
        *(name for name in ("Exercises", "Further reading") if name in sections),
    ]
    assert list(sections)[-len(ending) :] == ending
    assert len(sections["Summary"].split()) >= 40
    assert sections["Check yourself"].count("```{question}") >= 3
    assert len(set(right_letters(page))) > 1


@pytest.mark.parametrize("pick", [max, median_low, min], ids=["longest", "middle", "shortest"])
def test_the_length_of_an_option_does_not_give_the_answer_away(pick):
    scores = {page: [score_by_length(options, pick) for options in quiz(page)] for page in TEACHING}
    assert mean(score for page in TEACHING for score in scores[page]) <= BEST_GUESS, scores


def test_no_letter_is_right_too_often():
    letters = Counter(letter for page in TEACHING for letter in right_letters(page))
    assert max(letters.values()) / letters.total() <= BEST_GUESS, letters


def test_two_answers_of_a_page_do_not_give_away_the_third():
    """If the first three answers are often A, B and C once each, the third is the letter that is left."""
    once_each = [page for page in TEACHING if sorted(right_letters(page)[:3]) == ["A", "B", "C"]]
    assert len(once_each) / len(TEACHING) <= BEST_GUESS, once_each


@pytest.mark.parametrize("page", TEACHING)
def test_every_figure_has_a_caption(page):
    """A cell that draws is known by its alt text, which test_site.py demands."""
    cells = re.findall(r"(?ms)^```\{code-cell\}(.*?)^```\n+(```\{caption\})?", source(page))
    assert [cell for cell, caption in cells if re.search(r"\balt: ", cell) and not caption] == []


@pytest.mark.parametrize("page", PAGES)
def test_no_line_of_prose_starts_with_a_percent_sign_which_myst_hides(page):
    prose = re.sub(r"(?ms)^```.*?^```", "", source(page))
    assert re.findall(r"(?m)^ *%.*", prose) == []
