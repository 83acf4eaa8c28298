"""Which pages are notebooks, what those are called, and how to run one."""

import ast
import re
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import jupytext
from nbclient import NotebookClient
from nbformat import NotebookNode, v4
from traitlets.config import Config

from tools import page_outputs
from tools.plain_markdown import reading_order

ROOT = Path(__file__).resolve().parents[1]
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
KERNEL_OPTIONS = ["--InlineBackend.figure_formats=retina", "--ext=tools.slide_figures"]

SOLUTION = re.compile(
    r"^(?:[`:]{3,}\{solution-start\}.*?\{solution-end\}\s*?\n[`:]{3,}|([`:]{3,})\{solution\}.*?\n\1)[ ]*$",
    re.MULTILINE | re.DOTALL,
)
_FOLDING_TAGS = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
# These have no code, and go along with the others so that the links to them work.
_REFERENCE = "checklist checks command-line files glossary method r-lab running sas-and-r sheet"


def allow_windows_event_loop() -> None:
    """pyzmq warns that it needs a thread beside Windows' default loop, and then works.

    The other loop is no cure: it cannot start subprocesses, and the way to choose it is deprecated.
    """
    warnings.filterwarnings("ignore", "Proactor event loop does not implement", RuntimeWarning)


def is_folded(cell: NotebookNode) -> bool:
    """Whether the site keeps the cell's code out of sight."""
    return not _FOLDING_TAGS.isdisjoint(cell.metadata.get("tags", []))


def executable_pages() -> list[Path]:
    """The pages that hold code, in reading order."""
    return [
        page for page in reading_order(ROOT) if page.read_text(encoding="utf-8").startswith("---\njupytext:")
    ]


@cache
def notebook_names() -> dict[Path, str]:
    """Where each page's notebook is, in the workbook's folder."""
    names = {page: f"{number:02}-{page.stem}.ipynb" for number, page in enumerate(executable_pages(), 1)}
    for page in reading_order(ROOT):
        if page.parent.name == "reference" and page.stem in _REFERENCE.split():
            names[page] = f"reference/{page.stem}.ipynb"
    return names


def with_values(page: Path, values: Sequence[str] | None = None) -> str:
    """The page's text, with its number in place of each eval role.

    If the `values` are not given, the page is run to find them, unless that would download a survey: then
    they are the stored ones.
    """
    if values is None and page_outputs.stands_in(page):
        return page_outputs.with_numbers(page)
    text = page.read_text(encoding="utf-8")
    wanted = len(page_outputs.EVAL.findall(text))
    if values is None:
        values = _evaluate(jupytext.reads(text, "md:myst").cells) if wanted else []
    if len(values) != wanted:
        raise ValueError(f"{page.name} quotes {wanted} computed values, but {len(values)} were given.")
    remaining = iter(values)
    return page_outputs.EVAL.sub(lambda _: next(remaining), text)


def _evaluate(cells: Sequence[NotebookNode]) -> list[str]:
    """Run the code, with each quoted expression in its place among the cells."""
    script = []
    for cell in cells:
        if cell.cell_type == "code":
            script.append(v4.new_code_cell(cell.source, metadata=dict(cell.metadata)))
        else:
            expressions = (code.replace("\n", " ") for code in page_outputs.EVAL.findall(cell.source))
            script += [v4.new_code_cell(f"str({code})", metadata={"quoted": True}) for code in expressions]
    while not script[-1].metadata.get("quoted"):
        script.pop()
    quoted = [cell for cell in execute(script) if cell.metadata.get("quoted")]
    return [ast.literal_eval(cell.outputs[-1].data["text/plain"]) for cell in quoted]


def execute(cells: Sequence[NotebookNode]) -> list[NotebookNode]:
    """The cells with their outputs, from a new kernel in an empty folder."""
    allow_windows_event_loop()
    page_outputs.anchor_data_folder()
    notebook = v4.new_notebook(cells=list(cells), metadata={"kernelspec": KERNEL})
    config = Config(KernelManager={"transport_encryption": "auto"})
    with TemporaryDirectory() as folder:
        resources = {"metadata": {"path": folder}}
        NotebookClient(
            notebook, timeout=600, resources=resources, config=config, extra_arguments=KERNEL_OPTIONS
        ).execute()
    return notebook.cells
