"""End each page of the front page's short path with a link to the path's next page."""

import re
from pathlib import Path
from posixpath import dirname, join

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode


def short_path(app: Sphinx) -> list[str]:
    """The pages with which the items of that section's list begin."""
    front = app.config.root_doc
    text = Path(app.env.doc2path(front)).read_text(encoding="utf-8")
    section = text.partition("\n## A short path\n")[2].partition("\n## ")[0]
    return [join(dirname(front), page) for page in re.findall(r"(?m)^\d+\. \[\]\((\S+)\.md\)", section)]


def _add_next_step(app: Sphinx, doctree: nodes.document, page: str) -> None:
    path = short_path(app)
    if page not in path:
        return
    step = path.index(page) + 1
    line = nodes.paragraph(classes=["short-path"])
    line += nodes.Text(f"This is step {step} of {len(path)} on ")
    line += make_refnode(app.builder, page, app.config.root_doc, "a-short-path", nodes.Text("the short path"))
    line += nodes.Text(".")
    for following in path[step : step + 1]:
        line += nodes.Text(" Next: ")
        line += make_refnode(
            app.builder, page, following, None, nodes.Text(app.env.titles[following].astext())
        )
    doctree += line


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _add_next_step)
