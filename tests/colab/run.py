"""Run the built site's download, with every warning but the library's own as an error.

Each chapter's lesson runs once. Its starter code and checks then run, and its solutions, each from where the
lesson left off. `make test-colab` does this on Colab's package versions.
"""

import contextlib
import io
import json
import os
import sys
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import matplotlib.pyplot as plt
import pandas as pd
from IPython.core.interactiveshell import InteractiveShell

from cpuelib import CpueWarning, datasets

DOWNLOAD = Path(os.environ.get("BOOK_SITE", "_build/html")).resolve() / "cpue-notebooks.zip"


def code_of(notebook):
    cells = json.loads(notebook)["cells"][1:]  # the first installs packages
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def run(cells, names):
    """The faults of these cells."""
    faults = []
    for cell in cells:
        try:
            exec(compile(cell.removeprefix("%%capture"), "<cell>", "exec"), names)
        except Exception:
            faults.append(f"{cell}\n{traceback.format_exc(-3)}")
        plt.close("all")
    return faults


def check(name):
    with ZipFile(DOWNLOAD) as bundle:
        workbook = code_of(bundle.read(name))
        solved = name.replace("/", "/solutions/")
        solutions = code_of(bundle.read(solved)) if solved in bundle.namelist() else workbook
    if any(f'load("{each}"' in "".join(workbook) and not datasets.find(each) for each in datasets.NAMES):
        return "skipped, since its survey is not on this computer", []
    exercises = [place for place, cell in enumerate(workbook) if cell.startswith("# Your answer")]
    lesson = exercises[0] if exercises else len(workbook)

    plt.switch_backend("Agg")
    InteractiveShell.instance()  # which makes `display` a built-in name
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", CpueWarning)  # the build holds those to the cells that answer them
    warnings.filterwarnings("ignore", category=DeprecationWarning, module=r"(?!cpuelib|__main__)")
    names = {"__name__": "__main__"}
    with TemporaryDirectory() as folder, contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
        faults = run(workbook[:lesson], names)
        copies = {key: value.copy() for key, value in names.items() if isinstance(value, pd.DataFrame)}
        faults += run(workbook[lesson:], names | copies) + run(solutions[lesson:], names)
    return f"{len(faults)} faults", faults


if __name__ == "__main__":
    with ZipFile(DOWNLOAD) as bundle:
        chapters = [name for name in bundle.namelist() if name.count("/") == 1 and name.endswith(".ipynb")]
    chapters = [name for name in chapters if any(word in name for word in sys.argv[1:] or [""])]
    failed = False
    with ProcessPoolExecutor(2, max_tasks_per_child=1) as pool:
        for name, (outcome, faults) in zip(chapters, pool.map(check, chapters), strict=True):
            print(f"{name}: {outcome}", *faults, sep="\n", flush=True)
            failed |= bool(faults)
    sys.exit(int(failed))
