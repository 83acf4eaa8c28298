"""One download with all that a student needs: the notebooks, the library's wheel, and how to start."""

import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from tools.notebooks import ROOT

NAME = "cpue-notebooks"
START = """\
Jupyter: in this folder, run `python -m pip install jupyterlab ipywidgets`, then `python -m jupyterlab`.
Colab: choose File > Upload notebook, and then drag the .whl file from this folder into the Files pane.
In either, start with notebook 01 and run its cells from the top. The first cell installs the library.
Each exercise has a cell for your answer, and most have a check. The folder solutions has the worked answers.
R: the folder r-lab has a whole analysis, and data has the five papers' reconstructed, made-up sets.
"""


def _build_wheel(folder: Path) -> Path:
    """This needs no network, because the book's environment has hatchling."""
    command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(folder)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace", check=False)
    if run.returncode:
        raise RuntimeError(f"The library's wheel could not be built.\n{run.stderr}")
    (wheel,) = folder.glob("*.whl")
    return wheel


def write_bundle(files: Mapping[str, str], target: Path) -> None:
    """Zip the files, which are given by name, with the wheel beside them where the notebooks look for it."""
    with TemporaryDirectory() as folder:
        wheel = _build_wheel(Path(folder))
        with ZipFile(target, "w", ZIP_DEFLATED) as bundle:
            bundle.writestr(f"{NAME}/README.txt", START)
            bundle.write(wheel, f"{NAME}/{wheel.name}")
            for name in sorted(files):
                bundle.writestr(f"{NAME}/{name}", files[name])
