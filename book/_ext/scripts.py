"""Leave out what a page cannot use: Thebe, saved widget state, and MathJax or tabs where it has none."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def _has_maths(doctree: nodes.document | None) -> bool:
    if doctree is None:
        return False
    return any(doctree.findall(nodes.math)) or any(doctree.findall(nodes.math_block))


def _drop_unused(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: nodes.document | None
) -> None:
    unused = ["thebe", "widget-state"]
    if not _has_maths(doctree):
        unused.append("mathjax")
    if not re.search(r'class="[^"]*\bsd-', context.get("body", "")):
        unused += ["sphinx-design", "design-tabs"]
    for assets in (context["script_files"], context["css_files"]):
        assets[:] = [asset for asset in assets if not _mentions(asset, unused)]


def _mentions(asset: Any, names: list[str]) -> bool:
    """Whether one of the names is in the asset's file name or type, or in its text if it has no file."""
    kind = asset.attributes.get("type", "")
    described = f"{asset.filename} {kind} {asset.attributes.get('body')}".lower()
    return any(name in described for name in names)


def setup(app: Sphinx) -> None:
    app.add_js_file("book.js")
    # Search fetches each page for its excerpt, which a browser refuses to do from file://.
    app.add_js_file(None, body='DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol != "file:";')
    app.connect("html-page-context", _drop_unused, priority=900)
