"""The decks' directive {book-figure}: a figure of the built book, and where its data are from."""

import json
import os
from pathlib import Path

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import ExtensionMetadata

from book._ext.slides import CATALOGUE


def find(words: str, figures: list[dict[str, str]]) -> dict[str, str]:
    """The one figure whose alt text starts with these words."""
    words = " ".join(words.split())
    matches = [figure for figure in figures if figure["alt"].startswith(words)]
    if not matches:
        raise LookupError(f'No figure in the book has alt text that starts with "{words}".')
    if len(matches) > 1:
        listed = "".join(f"\n  {figure['page']}: {figure['alt']}" for figure in matches)
        raise LookupError(
            f'{len(matches)} figures have alt text that starts with "{words}". Give more words.{listed}'
        )
    return matches[0]


class _BookFigure(SphinxDirective):
    required_arguments = 1
    final_argument_whitespace = True
    has_content = True
    option_spec = {"data": directives.unchanged_required}

    def run(self) -> list[nodes.Node]:
        site = Path(self.env.app.outdir).parent
        figure = self._figure(site)
        address = Path(os.path.relpath(site / figure["file"], self.env.srcdir)).as_posix()
        image = nodes.image(uri=f"/{address}", alt=figure["alt"])
        words = nodes.container("", *self.parse_content_to_nodes(), classes=["words"])
        credit = nodes.paragraph(
            text=f"{self._credit()} ", classes=["credit", f"data-{self.options['data']}"]
        )
        credit += nodes.reference(text="See the page.", refuri=f"../{figure['page']}.html{figure['anchor']}")
        return [nodes.container("", image, words, credit, classes=["book-figure"])]

    def _figure(self, site: Path) -> dict[str, str]:
        catalogue = site.with_name(CATALOGUE)
        if not catalogue.is_file():
            raise self.error(f"There is no {catalogue}. Build the book first, and the slides into its site.")
        try:
            return find(self.arguments[0], json.loads(catalogue.read_text(encoding="utf-8")))
        except LookupError as error:
            raise self.error(str(error)) from error

    def _credit(self) -> str:
        credits = self.config.slide_credits
        if self.options.get("data") not in credits:
            raise self.error(
                f"Say where the figure's data are from, with :data: and one of {', '.join(credits)}."
            )
        return credits[self.options["data"]]


def setup(app: Sphinx) -> ExtensionMetadata:
    app.add_config_value("slide_credits", {}, "env")
    app.add_directive("book-figure", _BookFigure)
    return {"parallel_read_safe": True}
