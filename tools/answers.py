"""Read the check of an exercise's answer, for the site and for the notebooks alike."""

import re
from textwrap import dedent
from typing import NamedTuple

_MARK = re.compile(r"^- \[([ x])\] ", re.MULTILINE)
_QUOTE = re.compile(r"^ +> ?", re.MULTILINE)
_NUMBER = re.compile(r"(-?\d+(?:\.(\d+))?)(?:\s±\s([\d.]+))?")

RIGHT = "Right."
OTHERWISE = "Not yet. Check your steps against the exercise and its hint."


class Reply(NamedTuple):
    """An answer that a student may give, and what they are then told."""

    text: str
    right: bool
    feedback: str


def read_answer(source: str) -> tuple[str, list[Reply]]:
    """The question's words and the replies that it expects. book/reference/writing.md shows the form."""
    asked, *rest = _MARK.split(dedent(source))
    replies = []
    for mark, lines in zip(rest[::2], rest[1::2], strict=True):
        text, *hint = (" ".join(piece.split()) for piece in _QUOTE.split(lines))
        if mark != "x" and not hint:
            raise ValueError(f"The mistake {text!r} needs a hint, on an indented line that starts with >.")
        replies.append(Reply(text, mark == "x", RIGHT if mark == "x" else f"Not yet. {' '.join(hint)}"))
    if not asked.strip() or sum(reply.right for reply in replies) != 1:
        raise ValueError(f"The answer to {asked.strip()!r} needs its question, and [x] on just one reply.")
    return " ".join(asked.split()), replies


def ranges(texts: list[str]) -> list[tuple[float, float]] | None:
    """The numbers that count as each reply, or None if the replies are choices.

    Without a ±, a number may be out by its rounding, or by 1%.
    """
    found = []
    for text in texts:
        if not (number := _NUMBER.fullmatch(text.strip())):
            return None
        value, rounding = float(number[1]), 0.6 * 10.0 ** -len(number[2] or "")
        reach = float(number[3]) if number[3] else max(rounding, abs(value) / 100)
        found.append((round(value - reach * 1.001, 9), round(value + reach * 1.001, 9)))
    for place, (low, high) in enumerate(found):
        if any(low < other_high and other_low < high for other_low, other_high in found[:place]):
            raise ValueError(f"The replies {texts} overlap, so one number would get two kinds of feedback.")
    return found
