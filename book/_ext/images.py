"""Make each figure's file small, and keep its version for a slide where the decks can find it."""

from base64 import b64decode, b64encode
from dataclasses import replace
from pathlib import Path

from docutils import nodes
from myst_nb.core.render import MimeData, NbElementRenderer
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from tools.slide_figures import KEY, compact

_render_image = NbElementRenderer.render_image


def slide_version(env: BuildEnvironment, image: str) -> Path:
    """Where the slide's version of this image file is, if it has one."""
    return Path(env.doctreedir, "for-slides", f"{Path(image).stem}.png")


def keep_for_slides(env: BuildEnvironment, image: str, png: bytes) -> None:
    file = slide_version(env, image)
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(png)


def _render(self: NbElementRenderer, data: MimeData) -> list[nodes.Element]:
    if data.mime_type != "image/png":
        return _render_image(self, data)
    rendered = _render_image(
        self, replace(data, content=b64encode(compact(b64decode(data.content))).decode())
    )
    if slide := data.output_metadata.get("image/png", {}).get(KEY):
        keep_for_slides(self.renderer.document.settings.env, rendered[0]["uri"], b64decode(slide))
    return rendered


def setup(app: Sphinx) -> None:
    NbElementRenderer.render_image = _render
