"""Read a multiple-choice question, for the site and for the notebooks alike."""

import re
from textwrap import dedent
from typing import NamedTuple

_MARK = re.compile(r"^- \[([ x])\] ", re.MULTILINE)
_QUOTE = re.compile(r"^ +> ?", re.MULTILINE)


class Option(NamedTuple):
    letter: str
    text: str
    right: bool
    reason: str

    @property
    def feedback(self) -> str:
        return f"**{'Right' if self.right else 'Not so'}.** {self.reason}"


def read_options(source: str) -> tuple[str, list[Option]]:
    """The words above a list of options, and the options. book/reference/writing.md shows the form."""
    asked, *rest = _MARK.split(dedent(source))
    options = []
    for number, (mark, lines) in enumerate(zip(rest[::2], rest[1::2], strict=True)):
        text, *reason = _QUOTE.split(lines)
        letter = chr(ord("A") + number)
        options.append(Option(letter, " ".join(text.split()), mark == "x", "".join(reason).strip()))
    return asked.strip(), options


def read_question(source: str) -> tuple[str, list[Option]]:
    """A question has a reason for every option, and one that is right."""
    asked, options = read_options(source)
    for option in options:
        if not option.reason:
            raise ValueError(
                f"The option {option.text!r} needs a reason, on an indented line that starts with >."
            )
    if not asked or len(options) < 2 or sum(option.right for option in options) != 1:
        raise ValueError(f"The question {asked!r} needs its words, two or more options, and [x] on just one.")
    return asked, options
