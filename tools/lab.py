"""Write the workbook for JupyterLab and Binder, keeping any file that is there already."""

from pathlib import Path

import joblib
from tqdm import tqdm

from tools import workbook
from tools.console import allow_any_letter
from tools.editions import place
from tools.notebooks import ROOT, SOLUTION, executable_pages, with_values

FOLDER = "notebooks"


def _is_missing(page: Path, folder: Path) -> bool:
    has_solutions = SOLUTION.search(page.read_text(encoding="utf-8"))
    names = [place(page, "workbook"), *([place(page, "solutions")] if has_solutions else [])]
    return not all((folder / name).exists() for name in names)


def _write_new(files: dict[str, str], folder: Path) -> None:
    workbook.write({name: text for name, text in files.items() if not (folder / name).exists()}, folder)


def main(root: Path = ROOT) -> None:
    allow_any_letter()
    folder = root / FOLDER
    pages = [page for page in executable_pages() if _is_missing(page, folder)]
    # Each page is run once, for the numbers in its text and in its checks.
    jobs = min(joblib.cpu_count(), 4)
    texts = joblib.Parallel(jobs, return_as="generator")(map(joblib.delayed(with_values), pages))
    for page, text in zip(pages, tqdm(texts, "Running the pages", len(pages), disable=None), strict=True):
        _write_new(dict(workbook.notebooks_of(page, text)), folder)
    _write_new(dict(workbook.companions()), folder)
    print(f"The notebooks are in {folder}. Delete one to get a fresh copy next time.")


if __name__ == "__main__":
    main()
