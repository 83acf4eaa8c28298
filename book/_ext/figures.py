"""Captions for the figures that cells draw, and the book's pictures in a light and a dark version."""

import os
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.images import get_image_size

from book._ext.elements import element
from book._ext.images import keep_for_slides
from tools.pictures import PICTURES, render, render_for_slide


class _Caption(SphinxDirective):
    has_content = True

    def run(self) -> list[nodes.Node]:
        self.assert_has_content()
        caption = element("", *self.parse_content_to_nodes(), tag="figcaption")
        self.set_source_info(caption)
        return [caption]


class _Picture(_Caption):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        (name,) = self.arguments
        versions = element(tag="div")  # the theme would hide a caption beside a hidden version
        for theme in ("light", "dark"):
            try:
                drawn = render(name, "svg", dark=theme == "dark")
            except ValueError as error:
                raise self.error(str(error)) from error
            file = Path(self.env.doctreedir, "pictures", f"{name}-{theme}.svg")
            file.parent.mkdir(parents=True, exist_ok=True)
            if not file.is_file() or file.read_bytes() != drawn:  # a newer file makes its pages run again
                file.write_bytes(drawn)
            address = Path(os.path.relpath(file, self.env.srcdir)).as_posix()
            image = nodes.image(uri=f"/{address}", alt=PICTURES[name].alt, classes=[f"only-{theme}"])
            image["loading"] = "lazy"  # so a browser does not fetch the version that the theme hides
            versions += image
        if slide := render_for_slide(name):
            keep_for_slides(self.env, f"{name}-light", slide)
        if size := get_image_size(str(file)):
            versions["style"] = f"aspect-ratio: {size[0]} / {size[1]}"  # its room is kept until it comes
        return [element("", versions, *super().run(), tag="figure", classes=["picture"])]


def _attach_captions(app: Sphinx, doctree: nodes.document) -> None:
    """Put each caption, and the outputs of the cell before it, into one <figure>."""
    for caption in list(doctree.findall(element)):
        if caption["tag"] != "figcaption" or caption.parent.get("tag") == "figure":
            continue
        cell = caption.previous_sibling()
        if not isinstance(cell, nodes.container) or cell.get("nb_element") != "cell_code":
            logging.getLogger(__name__).warning(
                "A caption must come straight after a code cell.", location=caption
            )
            continue
        caption.parent.remove(caption)  # a page that is not run has no figure to describe
        for output in cell.children:
            if output.get("nb_element") == "cell_code_output":
                output[:] = [element("", *output.children, caption, tag="figure")]


def _name_figures(app: Sphinx, doctree: nodes.document) -> None:
    """So that a slide can link to one."""
    figures = [node for node in doctree.findall(element) if node["tag"] == "figure"]
    for number, figure in enumerate(figures, start=1):
        figure["ids"].append(f"figure-{number}")


def setup(app: Sphinx) -> None:
    app.add_directive("caption", _Caption)
    app.add_directive("picture", _Picture)
    app.connect("doctree-read", _attach_captions)
    app.connect("doctree-read", _name_figures)
