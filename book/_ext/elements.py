"""A node for the HTML elements that docutils lacks, such as <details>."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator


class element(nodes.container):
    """Its `tag` is the element's name. It may have a `style`, and other `attributes`."""


def _visit(writer: HTML5Translator, node: element) -> None:
    attributes = node.get("attributes", {}) | ({"style": node["style"]} if "style" in node else {})
    writer.body.append(writer.starttag(node, node["tag"], "", **attributes))


def _depart(writer: HTML5Translator, node: element) -> None:
    writer.body.append(f"</{node['tag']}>\n")


def setup(app: Sphinx) -> None:
    app.add_node(element, html=(_visit, _depart))
