import io
import shlex

import pandas as pd
import pytest

from cpuelib.cli import main


@pytest.fixture
def cpue(capsys, monkeypatch):
    """Run `cpue standardize`, and give its status, output and errors. Figures are drawn in tests/report."""
    monkeypatch.setattr("cpuelib._report.figures.png", lambda panel: b"")

    def run(file, options):
        status = main(["standardize", str(file), *(options.split() if isinstance(options, str) else options)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def run(cpue, tmp_path, monkeypatch):
    """Save the tables, and give the index (None after an error) and standard error."""
    monkeypatch.chdir(tmp_path)

    def save_and_run(records, options="", stations=None, columns="--catch kg --effort hours"):
        records.to_csv("records.csv", index=False)
        if stations is not None:
            stations.to_csv("stations.csv", index=False)
            options += " --stations stations.csv"
        status, out, err = cpue("records.csv", shlex.split(f"{columns} {options} --csv"))
        return None if status else pd.read_csv(io.StringIO(out)), err

    return save_and_run
