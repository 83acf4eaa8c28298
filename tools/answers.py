"""Read the check of an exercise's answer, for the site and for the notebooks alike."""

import json
import re
from base64 import b64encode
from typing import Any, NamedTuple

from markdown_it import MarkdownIt

from tools.questions import read_options

_NUMBER = re.compile(r"(-?\d+(?:\.(\d+))?)(?:\s±\s([\d.]+))?")

_CHECK = """\
# Run this cell to check your answer. The key is encoded, so that you do not see it by accident.
import base64, json, jupyterquiz
jupyterquiz.display_quiz(json.loads(base64.b64decode("{key}")), shuffle_answers=False)"""

RIGHT = "Right."
OTHERWISE = "Not yet. Check your steps against the exercise and its hint."


class Reply(NamedTuple):
    """An answer that a student may give, and what they are then told."""

    text: str
    right: bool
    feedback: str


def read_answer(source: str) -> tuple[str, list[Reply]]:
    """The question's words and the replies that it expects. book/reference/writing.md shows the form."""
    asked, options = read_options(source)
    replies = []
    for _, text, right, hint in options:
        if not right and not hint:
            raise ValueError(f"The mistake {text!r} needs a hint, on an indented line that starts with >.")
        replies.append(Reply(text, right, RIGHT if right else f"Not yet. {' '.join(hint.split())}"))
    if not asked or sum(reply.right for reply in replies) != 1:
        raise ValueError(f"The answer to {asked!r} needs its question, and [x] on just one reply.")
    return " ".join(asked.split()), replies


def ranges(texts: list[str]) -> list[tuple[float, float]] | None:
    """The numbers that count as each reply, or None if the replies are choices.

    Without a ±, a number may be out by its rounding, or by 1%.
    """
    found = []
    for text in texts:
        if not (number := _NUMBER.fullmatch(text.strip())):
            return None
        value, rounding = float(number[1]), 0.6 * 10.0 ** -len(number[2]) if number[2] else 0.499
        reach = float(number[3]) if number[3] else max(rounding, abs(value) / 100)
        found.append((round(value - reach * 1.001, 9), round(value + reach * 1.001, 9)))
    for place, (low, high) in enumerate(found):
        if any(low < other_high and other_low < high for other_low, other_high in found[:place]):
            raise ValueError(f"The replies {texts} overlap, so one number would get two kinds of feedback.")
    return found


def check_cell(sources: list[str]) -> str:
    """The code that asks these questions in a notebook, through jupyterquiz."""
    key = json.dumps(list(map(_for_jupyterquiz, sources)))
    return _CHECK.format(key=b64encode(key.encode()).decode())


def _for_jupyterquiz(source: str) -> dict[str, Any]:
    asked, replies = read_answer(source)
    html = MarkdownIt().renderInline
    answers = [{"correct": reply.right, "feedback": html(reply.feedback)} for reply in replies]
    limits = ranges([reply.text for reply in replies])
    if limits is None:
        choices = [
            answer | {"answer": html(reply.text)} for answer, reply in zip(answers, replies, strict=True)
        ]
        return {"question": html(asked), "type": "multiple_choice", "answers": choices}
    numbers = [
        answer | {"type": "range", "range": pair} for answer, pair in zip(answers, limits, strict=True)
    ]
    otherwise = {"type": "default", "feedback": OTHERWISE}
    return {
        "question": f"{html(asked)} Then press Enter.",
        "type": "numeric",
        "answers": [*numbers, otherwise],
    }
