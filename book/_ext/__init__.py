"""The book's Sphinx extension: how pages are run, its own directives, and the buttons to Jupyter."""

from sphinx.application import Sphinx
from sphinx.util.typing import ExtensionMetadata

from book._ext import (
    answers,
    binder,
    byline,
    citations,
    downloads,
    elements,
    equations,
    execution,
    figures,
    images,
    moved,
    outputs,
    questions,
    replay,
    scripts,
    short_path,
    shown_warnings,
    slides,
    weeks,
)


def setup(app: Sphinx) -> ExtensionMetadata:
    for module in (
        execution,
        replay,
        outputs,
        shown_warnings,
        scripts,
        moved,
        citations,
        elements,
        equations,
        figures,
        images,
        questions,
        answers,
        downloads,
        byline,
        short_path,
        weeks,
        binder,
        slides,
    ):
        module.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
