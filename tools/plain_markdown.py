"""Rewrite MyST as the plain Markdown that any Jupyter front end shows."""

import ast
import re
from base64 import b64encode
from collections.abc import Iterator
from functools import cache
from itertools import count
from pathlib import Path
from textwrap import dedent

import yaml
from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin
from pybtex.database import Entry, parse_file

from tools.pictures import PICTURES, render
from tools.questions import read_question

_BLOCKS = MarkdownIt().use(colon_fence_plugin)
_DIRECTIVE = re.compile(r"\{([\w:-]+)\}\s*(.*)")
_OPTIONS = re.compile(r"\A(?::[\w-]+:.*\n)+|\A---\n(?s:.*?)\n---\n")
_TARGET = re.compile(r"^\(([\w-]+)\)=\n+", re.MULTILINE)
_LABELLED_HEADING = re.compile(_TARGET.pattern + "#+ (.+)", re.MULTILINE)
_EXERCISE = re.compile(r"\{exercise(?:-start)?\}.*\n(?::.*\n)*?:label: *(\S+)")
_EXAMPLE = re.compile(r"^````md\n.*?^````$", re.MULTILINE | re.DOTALL)
_DEFINITION = re.compile(r"^(\S.*)\n\n?: +", re.MULTILINE)
_ROLE = re.compile(r"\{([\w:-]+)\}`([^`]+)`")
_BOOK_LINK = re.compile(r"\[([^\[\]]*)\]\((?!\w+:)([^()\s#]*)(?:#([^()\s]*))?\)")
_SITE_FILE = re.compile(r'<a href="\.\./[^>]*>(.*?)</a>')
_CODE_OR_MATH = re.compile(r"(`[^`]+`|\$\$[^$]+\$\$)")


def reading_order(root: Path) -> list[Path]:
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    files = [f"{chapter['file']}.md" for part in contents["parts"] for chapter in part["chapters"]]
    return [(root / file).resolve() for file in files if (root / file).exists()]


def title_of(page: Path) -> str:
    heading = re.search("^# (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return heading[1] if heading else page.stem


def _targets_in(pages: list[Path]) -> dict[str, tuple[Path, str]]:
    numbers = count(1)  # the site numbers its exercises through the whole book
    found: dict[str, tuple[Path, str]] = {}
    for page in pages:
        text = _EXAMPLE.sub("", page.read_text(encoding="utf-8"))
        found |= {label: (page, heading) for label, heading in _LABELLED_HEADING.findall(text)}
        found |= {label: (page, f"Exercise {next(numbers)}") for label in _EXERCISE.findall(text)}
    return found


@cache
def targets(root: Path) -> dict[str, tuple[Path, str]]:
    """The page and the heading of each label in the book."""
    return _targets_in([*root.glob("book/index.md"), *reading_order(root)])


@cache
def _works(book: Path) -> dict[str, Entry]:
    files = (parse_file(file, encoding="utf-8") for file in book.rglob("*.bib"))
    return {key: entry for file in files for key, entry in file.entries.items()}


def glossary_entries(text: str) -> list[tuple[list[str], str]]:
    """The names of each term, and the lines that explain it."""
    entries = re.findall(r"((?:^[^\s`].*\n)+)((?:^  .*\n?)+)", text, re.MULTILINE)
    return [(names.splitlines(), dedent(words).strip()) for names, words in entries]


class PlainMarkdown:
    """The rewriter for one page. A notebook travels alone, so links into the book become their text.

    Without `answers`, a question keeps only its options.
    """

    def __init__(self, page: Path, book: Path, *, answers: bool = True) -> None:
        self._page, self._answers = page, answers
        labels = targets(book.parent) if page.resolve() in reading_order(book.parent) else _targets_in([page])
        self._names = {label: heading for label, (_, heading) in labels.items()}
        self._works = _works(book)

    def __call__(self, text: str) -> str:
        return re.sub(r"\n{3,}", "\n\n", "\n".join(self._blocks(text))).strip()

    def _blocks(self, text: str) -> Iterator[str]:
        lines, done = text.split("\n"), 0
        for token in _BLOCKS.parse(text):
            if token.type in ("fence", "colon_fence") and token.map:
                start, end = token.map
                yield self._prose("\n".join(lines[done:start]))
                directive = _DIRECTIVE.match(token.info.strip())
                block = "\n".join(lines[start:end])
                yield (
                    f"\n{self._directive(directive[1], directive[2], token.content)}\n"
                    if directive
                    else block
                )
                done = end
        yield self._prose("\n".join(lines[done:]))

    def _directive(self, name: str, argument: str, content: str) -> str:
        body = _OPTIONS.sub("", content).strip("\n")
        if name in ("code", "code-block"):
            return f"```{argument}\n{body}\n```"
        if name == "literalinclude":
            return f"```python\n{_definition(self._page.parent / argument, content)}\n```"
        if name == "math":
            return f"$$\n{body}\n$$"
        if name in ("exercise", "exercise-start"):
            label = _EXERCISE.match(f"{{{name}}}\n{content}")
            heading = self._names[label[1]] if label else "Exercise"
            return f"### {heading}{': ' * bool(argument)}{self._prose(argument)}\n\n{self(body)}"
        if name in ("solution", "solution-start"):
            return f"#### Solution\n\n{self(body)}"
        if name.endswith("-end"):
            return ""
        if name == "picture":
            data = b64encode(render(argument, "png")).decode()
            return f"![{PICTURES[argument].alt}](data:image/png;base64,{data})\n\n{_quoted(self(body))}"
        if name == "glossary":
            return self("\n\n".join(f"## {names[0]}\n\n{words}" for names, words in glossary_entries(body)))
        if name == "div":
            return self(body)
        if name == "caption":
            return _quoted(self(body))
        if name == "hint":
            return self._folded("Hint", self(body))
        if name == "admonition" and content.startswith(":class: dropdown"):
            return self._folded(argument, self(body))
        if name == "question":
            return self._question(body)
        title = argument if name in ("admonition", "dropdown", "table") else name.capitalize()
        return _quoted(self(f"**{title}**\n\n{body}" if title else body))

    def _question(self, body: str) -> str:
        asked, options = read_question(body)
        listed = "\n".join(f"- **{option.letter}.** {option.text}" for option in options)
        question = self(f"**Question.** {asked}\n\n{listed}")
        reasons = "\n\n".join(f"{option.letter}: {option.feedback}" for option in options)
        return f"{question}\n\n{self._folded('Answer', self(reasons))}" if self._answers else question

    def _folded(self, title: str, text: str) -> str:
        return f"<details>\n<summary>{title}</summary>\n\n{text}\n\n</details>"

    def _prose(self, text: str) -> str:
        text = _SITE_FILE.sub(r"\1", _TARGET.sub("", text))
        text = _DEFINITION.sub(r"- **\1:** ", text)
        pieces = _CODE_OR_MATH.split(text)
        pieces[1::2] = [piece.replace("](", "]\0(") for piece in pieces[1::2]]  # f[i](x) is no link
        text = _BOOK_LINK.sub(self._link, "".join(pieces)).replace("\0", "")
        return _ROLE.sub(self._role, text)

    def _link(self, match: re.Match[str]) -> str:
        text, path, label = match.groups()
        if not text:
            file = self._page.parent / path
            text = title_of(file) if file.is_file() else self._names.get(label or path, label or path)
        return f"*{text}*"

    def _role(self, match: re.Match[str]) -> str:
        role, content = match.groups()
        text = re.sub(r"\s*<[^<>]+>$", "", content)
        if role.startswith("cite"):
            works = [_author_year(self._works[key.strip()]) for key in content.split(",")]
            if role == "cite:t":
                return " and ".join(f"{author} ({year})" for author, year in works)
            return f"({'; '.join(f'{author}, {year}' for author, year in works)})"
        if role in ("ref", "numref"):
            return f"*{self._names.get(text, text) if text == content else text}*"
        if role == "doc":
            file = self._page.parent / f"{text}.md"
            return f"*{title_of(file) if file.is_file() else text}*"
        if role == "math":
            return f"${content}$"
        if role in ("term", "kbd", "guilabel"):
            return text
        return f"`{text.rpartition('.')[2] if text.startswith('~') else text}`"


def _quoted(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.split("\n"))


def _definition(file: Path, options: str) -> str:
    """The source of the function that a literalinclude names."""
    source = file.read_text(encoding="utf-8")
    (name,) = re.findall(r":pyobject: *(\w+)", options)
    (found,) = (node for node in ast.parse(source).body if getattr(node, "name", "") == name)
    return ast.get_source_segment(source, found) or ""


def _author_year(work: Entry) -> tuple[str, str]:
    people = work.persons.get("author", [])
    names = [" ".join(name.render_as("text") for name in person.rich_last_names) for person in people]
    author = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
    return author or "Anonymous", work.fields.get("year", "n.d.")
