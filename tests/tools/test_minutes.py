import re

import pytest

from tools.minutes import is_teaching_page, minutes, read_week, visible_words
from tools.notebooks import ROOT
from tools.plain_markdown import reading_order

WORDS = "word " * 1000  # ten minutes' worth
EXERCISE = f"```{{exercise}}\n:label: ex\n{WORDS}\n\n:::{{hint}}\nLook.\n:::\n```"
LONG_EXERCISE = f"```{{exercise-start}}\n:label: ex\n```\n\n{WORDS}\n\n```{{exercise-end}}\n```"
SOLUTION = f"```{{solution-start}} ex\n```\n\n{WORDS}\n\n```{{solution-end}}\n```"


@pytest.mark.parametrize(
    ("blocks", "expected"),
    [
        (["One line."], (5, 0)),
        ([WORDS, WORDS], (20, 0)),
        ([WORDS, f"```{{code-cell}} ipython3\n{WORDS}\n```"], (20, 0)),
        ([WORDS, f"```{{code-cell}} ipython3\n:tags: [hide-input]\n{WORDS}\n```"], (10, 0)),
        ([WORDS, f"{{eval}}`{WORDS}`", "| - " * 1000], (10, 0)),
        ([WORDS, EXERCISE, SOLUTION, LONG_EXERCISE, SOLUTION, WORDS], (20, 20)),
    ],
)
def test_the_minutes_come_from_the_words_in_sight_and_the_exercises(tmp_path, blocks, expected):
    page = tmp_path / "page.md"
    page.write_text("\n\n".join(blocks), encoding="utf-8")
    assert minutes(page) == expected


def test_a_teaching_page_is_known_by_its_learning_goals():
    assert is_teaching_page(ROOT / "book/foundations/first-index.md")
    assert not is_teaching_page(ROOT / "book/reference/writing.md")


def test_a_week_adds_up_the_pages_and_exercises_that_it_links_to_once_each(tmp_path):
    exercises = [EXERCISE.replace(":label: ex", f":label: ex-{name}") for name in ("a", "b", "unset")]
    (tmp_path / "one.md").write_text("\n\n".join([WORDS, *exercises]), encoding="utf-8")
    (tmp_path / "two.md").write_text(WORDS * 2, encoding="utf-8")
    plan = "[](one.md), [Two](two.md), [again](one.md) and {ref}`a-topic`."
    plan += " Do {ref}`ex-a`, {ref}`this <ex-b>` and {ref}`ex-a`."
    assert read_week(plan, tmp_path).minutes == (30, 20)


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("[](absent.md)", "absent.md, which does not exist"),
        ("[](one.md) {ref}`ex-b`", "ex-b, which is on none"),
    ],
)
def test_a_week_that_sets_what_is_not_there_is_refused(tmp_path, plan, cause):
    (tmp_path / "one.md").write_text(WORDS, encoding="utf-8")
    with pytest.raises(ValueError, match=cause):
        read_week(plan, tmp_path)


@pytest.fixture(scope="module")
def plans():
    guide = ROOT / "book/reference/teaching.md"
    plans = re.findall(r"(?ms)^```\{week\}\n(.*?)^```", guide.read_text(encoding="utf-8"))
    return [read_week(plan, guide.parent) for plan in plans]


@pytest.fixture
def weeks(plans):
    return plans[:6]


def test_the_six_weeks_set_every_chapter_once(weeks):
    chapters = [page for page in reading_order(ROOT) if page.parent.name not in ("reference", "replication")]
    assert sorted(page for week in weeks for page in week.pages) == sorted(chapters)


def test_real_data_come_by_week_2_and_week_1_is_the_shortest(weeks):
    assert "real" in {page.parent.name for page in weeks[1].pages}
    assert sum(weeks[0].minutes) == min(sum(week.minutes) for week in weeks)


def test_the_four_weeks_have_two_papers(plans):
    assert [page.stem for week in plans[6:] for page in week.pages if page.parent.name == "papers"] == [
        "alabama",
        "florida",
    ]


def test_the_teaching_pages_have_at_most_46000_words():
    assert sum(map(visible_words, filter(is_teaching_page, reading_order(ROOT)))) <= 46_000


@pytest.mark.parametrize("module", [[0, 1, 2, 3, 4, 5], [0, 6, 7, 8]])
def test_each_week_is_within_a_tenth_of_the_mean(plans, module):
    totals = [sum(plans[number].minutes) for number in module]
    mean = sum(totals) / len(totals)
    assert totals == pytest.approx([mean] * len(totals), rel=0.1), (
        "set more or fewer exercises in teaching.md"
    )
