"""Read the output that the pages of book/real stored at their last run. `tools.store` writes it.

Those pages need files that the project may not ship. Where the files are missing, this output stands in.
"""

import hashlib
import json
import os
import re
from base64 import b64encode
from pathlib import Path
from typing import Any, TypedDict

import jupytext
from nbformat import NotebookNode

from cpuelib import datasets

FOLDER = Path(__file__).resolve().parents[1] / "book/real"
EVAL = re.compile(r"\{eval\}`([^`]+)`")
REFRESH = "Run `make stored`, and commit what it changes."

_LOAD = re.compile(r"""datasets\.load\(\s*["']([^"']+)["']""")
_RESULT = re.compile(r"\{stored\}`([^`]+)`")
_FIGURE = re.compile(r"^(`{3,})\{stored-figure\} +(\S+)$", re.MULTILINE)


class Cell(TypedDict):
    #: Each is {"printed": lines}, {"warned": texts}, {"html": lines}, {"text": lines} or {"figure": file}.
    outputs: list[dict[str, Any]]
    #: The text of each expression that the prose quotes between this cell and the next.
    quoted: dict[str, str]


class Record(TypedDict):
    #: The texts that other pages may quote, by the names under `stored` at the top of the page.
    results: dict[str, str]
    #: A digest of all the code that ran, expressions included.
    code: str
    cells: list[Cell]


class StoredOutputError(ValueError):
    """The stored output cannot stand in for a run of the page."""


def pages() -> list[Path]:
    return sorted(FOLDER.glob("*.md"))


def record_path(page: Path) -> Path:
    return page.parent / "stored" / f"{page.stem}.json"


def surveys(page: Path) -> list[str]:
    """The names that the page hands to `datasets.load`."""
    return list(dict.fromkeys(_LOAD.findall(page.read_text(encoding="utf-8"))))


def missing_surveys(page: Path) -> list[str]:
    return [name for name in surveys(page) if datasets.find(name) is None]


def stands_in(page: Path) -> bool:
    """Whether to show the stored output, because running the page would download a file."""
    return page.resolve().parent == FOLDER and bool(missing_surveys(page))


def anchor_data_folder() -> None:
    """Kernels start in an empty folder, where a relative CPUELIB_DATA would lead to a download."""
    if folder := os.environ.get("CPUELIB_DATA"):
        os.environ["CPUELIB_DATA"] = str(Path(folder).expanduser().resolve())


def one_line(expression: str) -> str:
    return re.sub(r"\s*\n\s*", " ", expression)


def script(page: Path) -> tuple[list[tuple[NotebookNode, list[str]]], dict[str, str]]:
    """Each code cell with the expressions quoted after it, and the expressions of the named results."""
    notebook = jupytext.read(page, fmt="md:myst")
    steps: list[tuple[NotebookNode, list[str]]] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            steps.append((cell, []))
        elif quoted := EVAL.findall(cell.source):
            if not steps:
                raise StoredOutputError(f"{page.name} quotes a computed value before its first code cell.")
            steps[-1][1].extend(map(one_line, quoted))
    return steps, dict(notebook.metadata.get("stored", {}))


def digest(page: Path) -> str:
    """It changes with the code and the quoted expressions, but not with the words around them."""
    steps, results = script(page)
    code = [[(cell.source, sorted(set(quoted))) for cell, quoted in steps], results]
    return hashlib.sha256(json.dumps(code, sort_keys=True).encode()).hexdigest()[:16]


def read(page: Path) -> Record:
    """The page's record, if it was made by the code that the page has now."""
    path = record_path(page)
    record = json.loads(path.read_text(encoding="utf-8")) if path.is_file() else None
    if record is None or record["code"] != digest(page):
        raise StoredOutputError(f"The code of {page.name} has changed since its output was stored. {REFRESH}")
    return record


def with_numbers(page: Path) -> str:
    """The page's text, with the stored value in place of each eval role."""
    pairs = zip(script(page)[0], read(page)["cells"], strict=True)
    values = (cell["quoted"][expression] for (_, quoted), cell in pairs for expression in quoted)
    return EVAL.sub(lambda _: next(values), page.read_text(encoding="utf-8"))


def result(name: str) -> str:
    """A named result, such as "cod/index-gap"."""
    stem, _, key = name.partition("/")
    results = read(_page(stem))["results"]
    if key not in results:
        raise StoredOutputError(f"{stem}.md stores no result {key!r}. It has {', '.join(results) or 'none'}.")
    return results[key]


def main_figure(stem: str) -> tuple[Path, str]:
    """The file and the alt text of the figure whose cell has the tag main-figure."""
    page = _page(stem)
    for (cell, _), kept in zip(script(page)[0], read(page)["cells"], strict=True):
        if "main-figure" in cell.metadata.get("tags", []):
            file = next(output["figure"] for output in kept["outputs"] if "figure" in output)
            return record_path(page).with_name(file), cell.metadata["mystnb"]["image"]["alt"]
    raise StoredOutputError(f"No cell of {page.name} has the tag main-figure.")


def with_borrowed(text: str) -> str:
    """A page's text for a notebook, which carries its own copy of each stored result and figure."""

    def figure(match: re.Match[str]) -> str:
        file, alt = main_figure(match[2])
        data = b64encode(file.read_bytes()).decode()
        return f"![{alt}](data:image/png;base64,{data})\n\n{match[1]}{{caption}}"

    return _FIGURE.sub(figure, _RESULT.sub(lambda match: result(match[1]), text))


def _page(stem: str) -> Path:
    page = FOLDER / f"{stem}.md"
    if not page.is_file():
        names = ", ".join(other.stem for other in pages())
        raise StoredOutputError(f"There is no page {stem!r} with stored output. The pages are {names}.")
    return page
