"""Show stored output on a page whose surveys are missing, and let other pages quote from it."""

import os
from base64 import b64encode
from pathlib import Path
from typing import Any

from docutils import nodes
from myst_nb import sphinx_
from myst_nb.core.execute import NotebookClientBase, create_client
from nbformat import NotebookNode, v4
from PIL import Image
from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.docutils import SphinxDirective, SphinxRole

from book._ext.elements import element
from cpuelib import DataError
from tools import page_outputs
from tools.slide_figures import KEY

NOTE = (
    "The output on this page was stored when the page last ran, because the survey's files were not at hand "
    "when this copy of the book was built. Run the page as a notebook, and it fetches them."
)


class _StoredClient(NotebookClientBase):
    """It answers for a kernel. MyST-NB asks for outputs and quoted values in the order of the page."""

    def start_client(self) -> None:
        assert self.path is not None
        self._folder = page_outputs.record_path(self.path).parent
        numbers = [number for number, cell in enumerate(self.notebook.cells) if cell.cell_type == "code"]
        self._cells = dict(zip(numbers, page_outputs.read(self.path)["cells"], strict=True))
        self._quoted: dict[str, str] = {}

    def code_cell_outputs(self, cell_index: int) -> tuple[int | None, list[NotebookNode]]:
        cell = self._cells[cell_index]
        self._quoted = cell["quoted"]
        return None, [self._output(output) for output in cell["outputs"]]

    def eval_variable(self, name: str) -> list[NotebookNode]:
        expression = page_outputs.one_line(
            name.removeprefix("display(").removesuffix(")")
        )  # see execution.py
        return [v4.new_output("display_data", {"text/plain": f"'{self._quoted[expression]}'"})]

    def _output(self, output: dict[str, Any]) -> NotebookNode:
        ((kind, content),) = output.items()
        if kind == "printed":
            return v4.new_output("stream", name="stdout", text="\n".join(content))
        if kind == "warned":
            return v4.new_output("stream", name="stderr", text="".join(f"cell:1: {x}\n" for x in content))
        if kind == "figure":
            file = self._folder / content
            data = {"image/png": b64encode(file.read_bytes()).decode()}
            metadata: dict[str, Any] = _size(file)
            if (slide := file.with_name(f"{KEY}-{content}")).is_file():
                metadata[KEY] = b64encode(slide.read_bytes()).decode()
            return v4.new_output("display_data", data, metadata={"image/png": metadata})
        return v4.new_output(
            "display_data", {"text/html" if kind == "html" else "text/plain": "\n".join(content)}
        )


def _size(figure: Path) -> dict[str, int]:
    """Figures are drawn with two pixels to each of the page's."""
    with Image.open(figure) as image:
        return {"width": image.width // 2, "height": image.height // 2}


def _client(notebook: NotebookNode, source: str, config: Any, logger: Any, *rest: Any) -> NotebookClientBase:
    page = Path(source)
    try:
        if page_outputs.stands_in(page):
            page_outputs.read(page)
            return _StoredClient(notebook, page, config, logger)
    except (page_outputs.StoredOutputError, DataError) as error:
        raise SphinxError(str(error)) from None  # Sphinx shows this kind without a traceback
    return create_client(notebook, source, config, logger, *rest)


def _say_so(app: Sphinx, doctree: nodes.document) -> None:
    if page_outputs.stands_in(Path(app.env.doc2path(app.env.docname))):
        doctree += nodes.paragraph(text=NOTE, classes=["stored-note"])


class _Result(SphinxRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        try:
            text = page_outputs.result(self.text)
        except page_outputs.StoredOutputError as error:
            return [], [self.inliner.reporter.error(str(error), line=self.lineno)]
        self.env.note_dependency(
            str(page_outputs.record_path(page_outputs.FOLDER / self.text.partition("/")[0]))
        )
        return [nodes.Text(text)], []


class _Figure(SphinxDirective):
    required_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        try:
            file, alt = page_outputs.main_figure(self.arguments[0])
        except page_outputs.StoredOutputError as error:
            raise self.error(str(error)) from error
        address = Path(os.path.relpath(file, self.env.srcdir)).as_posix()
        image = nodes.image(uri=f"/{address}", alt=alt, width=f"{_size(file)['width']}px")
        caption = element("", *self.parse_content_to_nodes(), tag="figcaption")
        return [nodes.container("", element("", image, caption, tag="figure"), classes=["cell_output"])]


def setup(app: Sphinx) -> None:
    page_outputs.anchor_data_folder()
    sphinx_.create_client = _client  # MyST-NB has no hook for another client
    app.connect("doctree-read", _say_so)
    app.add_role("stored", _Result())
    app.add_directive("stored-figure", _Figure)
