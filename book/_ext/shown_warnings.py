"""Show the library's warnings under a cell that is tagged for them. Other stderr still fails the build."""

from typing import Any

from docutils import nodes
from myst_nb.core.render import NbElementRenderer
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.util import logging

from tools.cell_warnings import TAG, library_warnings

_CLASS = "cell-warning"
_render_stderr = NbElementRenderer.render_stderr


def _render(
    self: NbElementRenderer, output: NotebookNode, cell_metadata: dict[str, Any], *rest: int
) -> list[nodes.Element]:
    texts = library_warnings(output["text"]) if TAG in cell_metadata.get("tags", []) else []
    boxes: list[nodes.Element] = [
        nodes.paragraph(text=text, classes=[_CLASS], support_smartquotes=False) for text in texts
    ]  # so that an option keeps its two hyphens
    return boxes or _render_stderr(self, output, cell_metadata, *rest)


def _check_tagged_cells(app: Sphinx, doctree: nodes.document) -> None:
    """The prose answers a tagged cell's warning, so it is wrong once the warning has gone."""
    for cell in doctree.findall(nodes.container):
        shown = (_CLASS in paragraph["classes"] for paragraph in cell.findall(nodes.paragraph))
        if f"tag_{TAG}" in cell["classes"] and not any(shown):
            logging.getLogger(__name__).warning(f"A cell tagged {TAG} gave no warning.", location=cell)


def setup(app: Sphinx) -> None:
    NbElementRenderer.render_stderr = _render
    app.connect("doctree-read", _check_tagged_cells)
