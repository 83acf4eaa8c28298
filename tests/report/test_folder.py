"""A folder gets all of a run's files or none, and keeps everyone else's."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from cpuelib._report.folder import write_folder
from cpuelib.errors import DataError


def write(folder, source=None, **files):
    write_folder(folder, files, {}, source)


def content(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_second_run_replaces_the_first_and_leaves_other_files(tmp_path):
    write(tmp_path, a="1", b="1", c="1")
    (tmp_path / "notes").write_text("mine")
    (tmp_path / "c").write_text("edited")
    write(tmp_path, a="2")
    found = content(tmp_path)
    assert json.loads(found.pop("settings.json"))["format_version"] == 1
    assert found == {"a": "2", "c": "edited", "notes": "mine"}


@pytest.mark.parametrize("name", ["a", "settings.json"])
@pytest.mark.parametrize("earlier_run", [False, True])
def test_a_users_file_in_the_way_stops_the_run(tmp_path, name, earlier_run):
    if earlier_run:
        write(tmp_path, a="1")
    (tmp_path / name).write_text("[1]")
    before = content(tmp_path)
    with pytest.raises(DataError, match="Nothing was written.*did not write"):
        write(tmp_path, a="2", b="2")
    assert content(tmp_path) == before


def test_an_earlier_output_used_as_input_is_kept(tmp_path):
    write(tmp_path, a="1")
    with pytest.raises(DataError, match="is the input"):
        write(tmp_path, source=tmp_path / "a", a="2")
    write(tmp_path, source=tmp_path / "a", b="2")
    assert (tmp_path / "a").read_text() == "1"


def test_a_file_is_not_a_folder(tmp_path):
    (tmp_path / "a").write_text("mine")
    for folder in (tmp_path / "a", tmp_path / "a/b"):
        with pytest.raises(DataError, match="not a folder|Nothing was written"):
            write(folder, b="1")
    assert content(tmp_path) == {"a": "mine"}


@pytest.mark.parametrize("failing_step", range(6))
def test_a_failure_at_any_step_restores_the_earlier_run(tmp_path, monkeypatch, failing_step):
    write(tmp_path, a="1", b="1")
    before, steps, rename = content(tmp_path), iter(range(100)), Path.rename

    def locked(self, target):
        if next(steps) == failing_step:
            raise PermissionError("the file is open in a spreadsheet")
        return rename(self, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(DataError, match="open in a spreadsheet"):
        write(tmp_path, a="2", c="2")
    assert content(tmp_path) == before


def test_files_are_not_made_in_a_folder_that_only_their_author_may_open(tmp_path, monkeypatch):
    """On Windows they would keep that folder's access rights."""
    modes, write_bytes = set(), Path.write_bytes

    def spy(self, data):
        modes.add(self.parent.stat().st_mode)
        return write_bytes(self, data)

    monkeypatch.setattr(Path, "write_bytes", spy)
    write(tmp_path / "out", a="1")
    assert modes == {(tmp_path / "out").stat().st_mode}


def test_an_interrupted_run_leaves_no_new_folder(tmp_path, monkeypatch):
    def interrupt(self, data):
        raise KeyboardInterrupt

    monkeypatch.setattr(Path, "write_bytes", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "new/deeper", a="1")
    assert content(tmp_path) == {}


KILLED = """
import itertools, os, pathlib, sys
from cpuelib._report.folder import write_folder
rename = pathlib.Path.rename
for last in range(7):
    folder, steps = pathlib.Path(sys.argv[1], str(last)), itertools.count()
    if not os.fork():
        pathlib.Path.rename = lambda *paths: os._exit(9) if next(steps) == last else rename(*paths)
        write_folder(folder, {"a": "2", "c": "2"}, {}, None)
        os._exit(0)
    os.wait()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_the_next_run_mends_a_run_that_was_killed_at_any_step(tmp_path):
    folders = [tmp_path / str(step) for step in range(7)]
    for folder in folders:
        write(folder, a="1", b="1")
        (folder / "notes").write_text("mine")
    subprocess.run([sys.executable, "-c", KILLED, tmp_path], check=True)
    assert [(folder / "settings.json").exists() for folder in folders] == [True, *[False] * 5, True]
    for folder in folders:
        write(folder, a="3", d="3")
        assert content(folder) | {"settings.json": ""} == {
            "a": "3",
            "d": "3",
            "notes": "mine",
            "settings.json": "",
        }
