"""The folder that a student gets: the chapters, their solutions, the reference, and the files for R."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat

import cpuelib
from tools.editions import convert, place
from tools.notebooks import ROOT, SOLUTION, notebook_names

R_LAB = ROOT / "book/reference/r-lab.md"
PAPERS = ("alabama", "mississippi", "florida", "atlantic", "texas")


def notebooks_of(page: Path, text: str) -> Iterator[tuple[str, str]]:
    """The name and content of each of the page's notebooks, from its `text` as `with_values` gives it."""
    yield place(page, "workbook"), nbformat.writes(convert(page, text, "workbook"))
    if SOLUTION.search(text):
        yield place(page, "solutions"), nbformat.writes(convert(page, text, "solutions"))


def r_script() -> str:
    """The lab's code, in the order of its page."""
    lab = R_LAB.read_text(encoding="utf-8").partition("\n## The library from R")[0]
    steps = re.findall(r"(?ms)^## (.+?)$|^```r\n(.*?)^```", lab)
    lines = [f"# {heading} ----" if heading else code for heading, code in steps]
    return "\n".join(
        ["# The code of the book's lab in R. Run it in the folder that holds sets.csv.\n", *lines]
    )


def companions() -> Iterator[tuple[str, str]]:
    """The name and content of each file that takes no run of a page."""
    for page, name in notebook_names().items():
        if name.startswith("reference/"):
            yield from notebooks_of(page, page.read_text(encoding="utf-8"))
    for paper in PAPERS:
        sets = cpuelib.papers.reconstructed_sets(paper)
        yield f"data/{paper}-reconstructed.csv", sets.to_csv(index=False, lineterminator="\n")
    if R_LAB.is_file():
        sets = cpuelib.simulate.survey(seed=1).sets
        result = cpuelib.standardize(
            sets,
            catch="sharks",
            effort=["hooks", "soak"],
            factors=["area", "season", "bait", "moon"],
            covariates=["depth"],
            selection=cpuelib.Backward(alpha=0.10),
        )
        index = result.index[["year", "index", "cv", "lcl", "ucl"]].assign(provenance="simulated")
        yield "r-lab/lab.R", r_script()
        yield "r-lab/sets.csv", sets.to_csv(index=False, lineterminator="\n")
        yield "r-lab/library-index.csv", index.to_csv(index=False, lineterminator="\n")


def write(files: Mapping[str, str], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8", newline="\n")
