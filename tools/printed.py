"""Fill in a page for printing, from tools/templates. It is one file that needs no network."""

from pathlib import Path

import jinja2

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["two"] = "{:.2f}".format
_TEMPLATES.filters["one"] = "{:.1f}".format
_TEMPLATES.filters["percent"] = "{:.0%}".format
_TEMPLATES.filters["change"] = "{:+.0%}".format
_TEMPLATES.filters["commas"] = "{:,}".format


def write_page(template: str, target: Path, **values: object) -> None:
    page = _TEMPLATES.get_template(f"{template}.html.jinja").render(values)
    target.write_text(page, encoding="utf-8")
