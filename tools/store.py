"""Run the pages of book/real, and store the output of each whose code or printed numbers have changed."""

import argparse
import ast
import json
import re
from base64 import b64decode
from collections.abc import Sequence
from difflib import unified_diff
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode, v4

from cpuelib import DataError
from tools import page_outputs
from tools.cell_warnings import TAG, library_warnings
from tools.notebooks import execute
from tools.slide_figures import KEY, compact

Figures = dict[str, bytes]
_STYLE = re.compile(r"<style.*?</style>\s*", re.DOTALL)


def run(page: Path) -> tuple[page_outputs.Record, Figures]:
    """Execute the page, and return what it shows."""
    if missing := page_outputs.missing_surveys(page):
        raise page_outputs.StoredOutputError(
            f"{page.name} needs {', '.join(missing)}. Run `make fetch` first."
        )
    steps, results = page_outputs.script(page)
    cells = []
    for cell, quoted in steps:
        cells.append(v4.new_code_cell(cell.source, metadata={"tags": cell.metadata.get("tags", [])}))
        cells.append(_texts_of({code: code for code in quoted}))
    *done, last = execute([*cells, _texts_of(results)])
    figures: Figures = {}
    kept = [
        page_outputs.Cell(outputs=_outputs(cell, page, figures), quoted=_texts_from(texts))
        for cell, texts in zip(done[::2], done[1::2], strict=True)
    ]
    return page_outputs.Record(results=_texts_from(last), code=page_outputs.digest(page), cells=kept), figures


def _texts_of(expressions: dict[str, str]) -> NotebookNode:
    pairs = ", ".join(f"{name!r}: str({code})" for name, code in expressions.items())
    return v4.new_code_cell(f"print({{{pairs}}})")


def _texts_from(cell: NotebookNode) -> dict[str, str]:
    return ast.literal_eval("".join(output.text for output in cell.outputs))


def _outputs(cell: NotebookNode, page: Path, figures: Figures) -> list[dict[str, Any]]:
    kept: list[dict[str, Any]] = []
    for output in cell.outputs:
        if output.get("name") == "stderr":
            texts = library_warnings(output.text) if TAG in cell.metadata.get("tags", []) else []
            if not texts:
                raise page_outputs.StoredOutputError(
                    f"A cell of {page.name} wrote to standard error: {output.text}"
                )
            earlier = kept.pop()["warned"] if kept and "warned" in kept[-1] else []
            kept.append({"warned": earlier + texts})
        elif output.output_type == "stream":
            earlier = kept.pop()["printed"] if kept and "printed" in kept[-1] else []
            kept.append({"printed": ("\n".join(earlier) + output.text).split("\n")})
        elif "image/png" in output.data:
            file = f"{page.stem}-{len(figures) + 1}.png"
            figures[file] = compact(b64decode(output.data["image/png"]))
            if slide := output.metadata.get("image/png", {}).get(KEY):
                figures[f"{KEY}-{file}"] = b64decode(slide)
            kept.append({"figure": file})
        elif "text/html" in output.data:
            html = re.sub(r">\n\s*<(?!tr)", "><", _STYLE.sub("", output.data["text/html"]))
            kept.append({"html": [line.strip() for line in html.split("\n")]})  # a table's row to a line
        else:
            kept.append({"text": output.data["text/plain"].split("\n")})
    return kept


def as_read(record: page_outputs.Record) -> list[str]:
    """The words and numbers that a reader sees, without markup or the figures' pixels."""
    lines = [f"{name}: {text}" for name, text in record["results"].items()]
    for cell in record["cells"]:
        for output in cell["outputs"]:
            ((kind, content),) = output.items()
            if kind == "html":
                content = [re.sub("<[^>]*>", " ", line) for line in content]
            lines += [content] if kind == "figure" else content
        lines += [f"{code}: {text}" for code, text in sorted(cell["quoted"].items())]
    return [" ".join(line.split()) for line in lines if line.strip()]


def staleness(page: Path, fresh: page_outputs.Record) -> str | None:
    """Why the stored output is not that of this run, if it is not."""
    try:
        old = page_outputs.read(page)
    except page_outputs.StoredOutputError as error:
        return str(error)
    changes = "\n".join(unified_diff(as_read(old), as_read(fresh), "stored", "now", n=0, lineterm=""))
    return (
        f"The stored output of {page.name} is stale. {page_outputs.REFRESH}\n{changes}" if changes else None
    )


def write(page: Path, record: page_outputs.Record, figures: Figures) -> None:
    path = page_outputs.record_path(page)
    path.parent.mkdir(exist_ok=True)
    for old in path.parent.glob("*.png"):
        if old.stem.removeprefix(f"{KEY}-").rpartition("-")[0] == page.stem:
            old.unlink()
    for file, png in figures.items():
        path.with_name(file).write_bytes(png)
    path.write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8", newline="\n")


def main(argv: Sequence[str] | None = None) -> None:
    pages = {page.stem: page for page in page_outputs.pages()}
    parser = argparse.ArgumentParser(prog="python -m tools.store", description=__doc__)
    parser.add_argument("pages", nargs="*", metavar="PAGE", help=f"of {', '.join(pages)} (default: all)")
    parser.add_argument("--redraw", action="store_true", help="store the figures though no number changed")
    args = parser.parse_args(argv)
    if unknown := [name for name in args.pages if name not in pages]:
        parser.error(f"There is no page {unknown[0]!r}. The pages are {', '.join(pages)}.")
    for name in args.pages or pages:
        try:
            record, figures = run(pages[name])
        except (page_outputs.StoredOutputError, DataError, CellExecutionError) as error:
            parser.exit(1, f"{error}\n")
        changed = args.redraw or staleness(pages[name], record)
        if changed:
            write(pages[name], record, figures)
        print(f"{name}: {'stored' if changed else 'unchanged'}")


if __name__ == "__main__":
    main()
