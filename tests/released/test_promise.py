"""A program written against any release keeps working, and the folders that it wrote still open.

Each folder here is named after a released commit, which wrote its surface.json and its output/. The
report's figures were left out to keep it small.
"""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cpuelib
from cpuelib.cli import main
from tests.released import surface

HERE = Path(__file__).parent


@pytest.fixture(params=["b622306", "89a8e71", "a915682"])
def release(request):
    return HERE / request.param


@pytest.fixture
def promised(release):
    return json.loads((release / "surface.json").read_text(encoding="utf-8"))


def test_every_released_call_takes_the_same_arguments(release, promised):
    now = surface.calls()
    if release.name == "b622306":
        # Its default gave wrong trends, so it was corrected. The old value is still taken.
        assert cpuelib.Conventions(empty_levels="drop") != cpuelib.Conventions()
        next(each for each in now["cpuelib.Conventions"] if each[0] == "empty_levels")[2] = "'drop'"
    assert sorted(promised["calls"].keys() - now.keys()) == []
    for name, released in promised["calls"].items():
        assert [argument for argument in released if argument not in now[name]] == [], name
        by_position = [argument for argument in released if argument[1].startswith("POSITIONAL")]
        assert now[name][: len(by_position)] == by_position, name
        added = [argument for argument in now[name] if argument not in released]
        assert [argument for argument in added if argument[2] is None] == [], f"{name} now requires more"


def test_every_released_attribute_and_column_is_still_there(promised):
    now = surface.attributes()
    lost = {name: set(released) - set(now[name]) for name, released in promised["attributes"].items()}
    assert {name: names for name, names in lost.items() if names} == {}


def test_a_bootstrap_can_be_built_from_its_released_fields():
    table = pd.DataFrame({"year": [2001, 2002], "index": [1.0, 2.0]})
    boot = cpuelib.Bootstrap(table, table, table, pd.Series(dtype=int), None)
    assert repr(boot).startswith("Bootstrap of sets within years: 0 of 2 replicates failed.")


def test_every_released_flag_takes_the_same_values(promised):
    now, options = surface.flags(), surface.options()
    for name, released in promised["flags"].items():
        values, behaviour, default = released["takes"]
        behaviour = {"_StoreAction": "stores", "_AppendAction": "gathers"}.get(behaviour, behaviour)
        if name == "standardize --catch":
            behaviour = "gathers"  # It dropped all but the last column, which was a wrong result.
        assert now[name]["takes"] == [values, behaviour, default], name
        parser, action = options[name]
        for choice in released["choices"] or ():
            parser._get_values(action, [choice])  # it raises ArgumentError for a value that is refused
        assert released["choices"] or not now[name]["choices"], name
    required = {name for name, flag in promised["flags"].items() if flag["required"]}
    assert {name for name, flag in now.items() if flag["required"]} <= required


@pytest.fixture
def released_run(release, tmp_path, monkeypatch):
    """The released folder beside its input, and the arguments that wrote it."""
    shutil.copytree(release / "output", tmp_path / "output")
    shutil.copy(HERE.parent / "outside/survey.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("cpuelib._report.figures.png", lambda panel: b"")
    return shlex.split(settings(release / "output")["command"])[1:]


def settings(folder):
    return json.loads(Path(folder, "settings.json").read_text(encoding="utf-8"))


def data_lines(path):
    """What Stock Synthesis reads: one stream of numbers, without the comments."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return [" ".join(line for line in lines if not line.startswith("#"))]


def test_the_released_command_takes_over_its_folder_and_writes_the_same_tables(release, released_run):
    Path("output/notes.txt").write_text("mine")
    assert main(released_run) == 0
    old, new = settings(release / "output"), settings("output")
    assert old.keys() <= new.keys() and old["files"].keys() <= new["files"].keys()
    assert old["standardize"].keys() <= new["standardize"].keys()
    for name in old["files"]:
        if name == "stock_synthesis.txt":
            before, after = (np.loadtxt(data_lines(Path(at, "output", name))) for at in (release, "."))
            np.testing.assert_allclose(after, before, rtol=1e-6)
        if name.endswith(".csv") and name != "health.csv":  # a later release may check more
            before, after = pd.read_csv(release / "output" / name), pd.read_csv(Path("output", name))
            pd.testing.assert_frame_equal(after[before.columns], before, rtol=1e-6, obj=name)
    assert Path("output/notes.txt").read_text() == "mine"


def test_another_analysis_clears_the_released_files_that_it_does_not_write(release, released_run):
    assert main(["standardize", "survey.csv", "--catch", "sharks", "--out", "output"]) == 0
    assert settings(release / "output")["files"].keys() - settings("output")["files"].keys()
    assert {path.name for path in Path("output").iterdir()} == {"settings.json", *settings("output")["files"]}


def test_a_released_file_that_was_edited_is_not_overwritten(released_run, capsys):
    Path("output/index.csv").write_text("edited")
    assert main(released_run) == 1
    assert "has been edited" in capsys.readouterr().err and Path("output/index.csv").read_text() == "edited"
