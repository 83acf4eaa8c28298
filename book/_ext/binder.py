"""Binder and Colab buttons on each executable page, if the repository's address is known."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError
from sphinx.util import logging

from book._ext.downloads import is_executable
from tools.address import Address, find_address
from tools.editions import place
from tools.lab import FOLDER

NO_ADDRESS = (
    "The pages have no Binder or Colab button, because the repository's address is not known. "
    "To add the buttons, set `url` under `repository` in _config.yml, or build in a clone from GitHub."
)


def _add_buttons(
    address: Address, app: Sphinx, page: str, _: str, context: dict[str, Any], doctree: object
) -> None:
    if not is_executable(app, page):
        return
    in_lab = f"{FOLDER}/{place(Path(app.env.doc2path(page)), 'workbook')}"  # binder/postBuild writes it
    services = [
        ("Binder", "fas fa-rocket", address.on_binder(in_lab)),
        ("Colab", "fas fa-play", address.on_colab(f"{page}.ipynb")),
    ]
    context["header_buttons"][:0] = [
        {
            "type": "link",
            "url": url,
            "text": name,
            "tooltip": f"Run this page on {name}",
            "icon": icon,
            "label": name.lower(),
        }
        for name, icon, url in services
        if url
    ]


def _configure(app: Sphinx, config: Config) -> None:
    config.html_theme_options.pop("repository_url", None)  # the theme would refuse a host it does not know
    try:
        address = find_address(Path(app.srcdir), os.environ)
    except ValueError as error:
        raise ConfigError(str(error)) from error
    if address is None:
        app.connect("build-finished", lambda app, error: logging.getLogger(__name__).info(NO_ADDRESS))
    else:
        app.connect("html-page-context", partial(_add_buttons, address), priority=502)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", _configure)
