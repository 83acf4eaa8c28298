"""Build the slide decks once the book is written, from the figures that its pages have already drawn.

sphinx-revealjs is a builder of its own, so the decks are a second Sphinx project, in slides/.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from book._ext.images import slide_version

PAGE = "book/reference/slides"  # a book without this page has no decks
CATALOGUE = "figures.json"  # beside the site's folder
_DRAWN = ".cell .cell_output img, .picture img.only-light"  # a borrowed {stored-figure} is in no cell


def catalogue(site: Path, env: BuildEnvironment) -> list[dict[str, str]]:
    """The alt text, page and anchor of each figure, and its file for a slide. A drawing is listed once."""
    figures: dict[tuple[str, Path], dict[str, str]] = {}
    for page in sorted(env.found_docs):
        path = site / f"{page}.html"
        html = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        for image in html.select(_DRAWN):
            alt = " ".join(str(image["alt"]).split())
            file = (path.parent / unquote(str(image["src"]))).resolve()
            slide, figure = slide_version(env, file.name), image.find_parent("figure")
            address = Path(os.path.relpath(slide if slide.is_file() else file, site)).as_posix()
            anchor = f"#{figure['id']}" if figure else ""
            figures.setdefault((alt, file), {"alt": alt, "file": address, "page": page, "anchor": anchor})
    return list(figures.values())


def _build_decks(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.name != "html" or PAGE not in app.env.found_docs:
        return
    site = Path(app.outdir)
    figures = catalogue(site, app.env)
    site.with_name(CATALOGUE).write_text(json.dumps(figures, indent=1), encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-b", "revealjs", "-E", "-q", "-W", "--keep-going"]
    command += ["-d", str(Path(app.doctreedir, "slides")), "slides", str(site / "slides")]
    run = subprocess.run(command, cwd=app.srcdir, capture_output=True, text=True, check=False)
    if run.returncode:
        # After an exception Sphinx forgets the pages, and would run them all again for a slip on a slide.
        logging.getLogger(__name__).error("The slides could not be built.\n%s", run.stderr.strip())
        app.statuscode = 1


def setup(app: Sphinx) -> None:
    app.connect("build-finished", _build_decks)
