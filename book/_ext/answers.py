"""An exercise's starter code, and a check of its answer that does not open the solution.

A check is written in the solution, whose code gives its numbers, and is shown in the exercise.
"""

from html import escape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx_exercise.nodes import exercise_enumerable_node

from book._ext.elements import element
from tools.answers import OTHERWISE, ranges, read_answer

QUOTED = "quoted_values"  # the doctree keeps them under this name, in the order of the source


class _Starter(SphinxDirective):
    has_content = True

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        code = "\n".join(self.content)
        summary = element("", nodes.inline("", "Starter code"), tag="summary")
        block = nodes.literal_block(code, code, language="python")
        return [element("", summary, block, tag="details", classes=["folded-hint"])]


class _Answer(SphinxDirective):
    has_content = True

    def run(self) -> list[nodes.Node]:
        try:
            asked, replies = read_answer("\n".join(self.content))
        except ValueError as error:
            raise self.error(str(error)) from error
        check = element("", *self.parse_text_to_nodes(asked), tag="div", classes=["question", "answer"])
        self.set_source_info(check)
        for reply in replies:
            words = nodes.inline("", "", *self.parse_inline(reply.text, lineno=self.lineno)[0])
            check += element(
                "",
                element("", words, tag="summary"),
                *self.parse_text_to_nodes(reply.feedback),
                tag="details",
                classes=["right" if reply.right else "wrong"],
            )
        return [check]


def _as_form(check: element, limits: list[tuple[float, float]]) -> list[nodes.Node]:
    """A box to type a number in. book.js shows the feedback whose limits hold it."""
    asked, *replies = check.children
    box = f'<input type="text" aria-label="{escape(asked.astext())}" autocomplete="off" size="10">'
    form = element("", nodes.raw("", f"{box} <button>Check</button>", format="html"), tag="form")
    feedback = element(tag="div", attributes={"aria-live": "polite"})
    for reply, (low, high) in zip(replies, limits, strict=True):
        assert isinstance(reply, element)
        where = {"data-low": str(low), "data-high": str(high), "hidden": ""}
        feedback += element("", *reply.children[1:], tag="div", classes=reply["classes"], attributes=where)
    otherwise = nodes.paragraph(text=OTHERWISE)
    feedback += element("", otherwise, tag="div", classes=["wrong"], attributes={"hidden": ""})
    return [asked, form, feedback]


def _move_checks(app: Sphinx, doctree: nodes.document) -> None:
    doctree[QUOTED] = [n.astext() for n in doctree.findall(nodes.inline) if "text_plain" in n["classes"]]
    exercise = None
    for node in list(doctree.findall(nodes.Element)):
        if isinstance(node, exercise_enumerable_node):
            exercise = node
        elif isinstance(node, element) and "answer" in node["classes"] and exercise is not None:
            try:
                limits = ranges([reply.children[0].astext() for reply in node.children[1:]])
            except ValueError as error:
                logging.getLogger(__name__).warning(str(error), location=node)
                continue
            if limits:
                node[:] = _as_form(node, limits)
            node.parent.remove(node)
            exercise.children[-1].append(node)


def setup(app: Sphinx) -> None:
    app.add_directive("starter", _Starter)
    app.add_directive("answer", _Answer)
    app.connect("doctree-read", _move_checks)
