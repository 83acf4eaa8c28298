import json
import re
from base64 import b64decode

import pytest

from tools.answers import check_cell, ranges, read_answer

ANSWER = """\
What is the CV?

- [x] 0.46
- [ ] 0.74
  > Divide by
  > the number of tows.
"""


def questions(cell):
    return json.loads(b64decode(re.search(r'b64decode\("(.+?)"', cell)[1]))


def test_each_likely_mistake_has_its_own_hint():
    asked, replies = read_answer(ANSWER)
    assert asked == "What is the CV?"
    assert replies == [("0.46", True, "Right."), ("0.74", False, "Not yet. Divide by the number of tows.")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("[x]", "[ ]", "needs a hint"), ("[ ]", "[x]", "just one"), ("What is the CV?", "", "its question")],
)
def test_a_faulty_check_is_refused(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        read_answer(ANSWER.replace(old, new))


@pytest.mark.parametrize(
    ("text", "inside", "outside"),
    [("0.46", 0.4551, 0.47), ("7", 7.4, 8), ("-200", -202, -203), ("30 ± 5", 35, 36)],
)
def test_a_number_may_be_out_by_its_rounding_or_its_stated_margin(text, inside, outside):
    ((low, high),) = ranges([text])
    assert low <= inside <= high and not low <= outside <= high


def test_a_mistake_that_could_pass_for_the_answer_is_refused():
    with pytest.raises(ValueError, match="overlap"):
        ranges(["100", "101"])


def test_a_notebook_asks_for_a_number_or_a_choice_and_its_cell_gives_neither_away():
    cell = check_cell([ANSWER, ANSWER.replace("0.46", "Large").replace("0.74", "Small")])
    assert [question["type"] for question in questions(cell)] == ["numeric", "multiple_choice"]
    assert not re.search(r"0\.46|Large|Divide", cell)
