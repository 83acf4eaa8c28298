"""Plain Markdown whose links lead to the other notebooks of the workbook."""

import posixpath
import re
from functools import cache
from pathlib import Path
from urllib.parse import quote

from tools.notebooks import ROOT, notebook_names
from tools.plain_markdown import PlainMarkdown, glossary_entries, targets

GLOSSARY = ROOT / "book/reference/glossary.md"


@cache
def _definitions() -> dict[str, tuple[str, str]]:
    """For each name of a term, its heading in the glossary and its meaning without markup."""
    entries = glossary_entries(GLOSSARY.read_text(encoding="utf-8")) if GLOSSARY.is_file() else []
    return {
        name.lower(): (names[0], re.sub(r'[$`"\\]', "", words.partition("\n")[0]))
        for names, words in entries
        for name in names
    }


class LinkedMarkdown(PlainMarkdown):
    """`place` is that of this page's notebook. A link to a page that has no notebook becomes its text."""

    def __init__(self, page: Path, place: str) -> None:
        super().__init__(page, ROOT / "book")
        self._folder = posixpath.dirname(place)

    def _link(self, match: re.Match[str]) -> str:
        if match[2].endswith(".ipynb"):
            return match[0]
        target = targets(ROOT).get(match[3] or match[2])
        page, heading = target or ((self._page.parent / match[2]).resolve(), "")
        return self._linked(super()._link(match), page, heading)

    def _role(self, match: re.Match[str]) -> str:
        text, name = super()._role(match), " ".join(match[2].rpartition("<")[2].rstrip(">").split())
        if match[1] == "term" and name.lower() in _definitions():
            return self._linked(text, GLOSSARY, *_definitions()[name.lower()])
        if match[1] == "ref" and name in targets(ROOT):
            return self._linked(text, *targets(ROOT)[name])
        return text

    def _linked(self, text: str, page: Path, heading: str, hover: str = "") -> str:
        if page not in notebook_names():
            return text
        address = posixpath.relpath(notebook_names()[page], self._folder or ".")
        if heading:  # Jupyter names a heading by its words
            address = "" if page == self._page.resolve() else address
            address += "#" + quote(heading.replace("`", "").replace(" ", "-"), safe="")
        return f'[{text.strip("*")}]({address} "{hover}")' if hover else f"[{text.strip('*')}]({address})"
