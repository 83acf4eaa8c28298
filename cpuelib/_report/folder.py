"""Put a set of files in a folder: all of them or none, and never over a file that is someone else's.

The settings file lists each file with its SHA-256. A later run replaces a file only if it is on that list and
has not changed since.
"""

import hashlib
import json
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cpuelib.errors import DataError

REPORT, SETTINGS = "report.html", "settings.json"
FORMAT = "cpuelib-settings"
FORMAT_VERSION = 1
_STAGE = ".cpuelib-"


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _stages(folder: Path) -> list[Path]:
    """The folders in which runs that were killed had gathered their files."""
    found = folder.glob(_STAGE + "[0-9a-f]" * 16)
    return [path for path in found if path.is_dir() and not path.is_symlink()]


def _listed(settings: Path) -> set[tuple[str, str]]:
    """The name and hash of a settings file and of each file that it lists, if it is one of ours."""
    try:
        record = json.loads(settings.read_bytes())
        if (record["format"], record["format_version"]) != (FORMAT, FORMAT_VERSION):
            return set()
        return {*dict(record["files"]).items(), (SETTINGS, sha256(settings))}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _replaceable(folder: Path) -> set[str]:
    """The files of earlier runs, finished or not, that are still as they were written."""
    listed = _listed(folder / SETTINGS)
    for stage in _stages(folder):
        listed |= _listed(stage / SETTINGS) | _listed(stage / f"{SETTINGS}.old")
    names = {name for name, _ in listed}
    paths = [path for path in folder.glob("*") if path.name in names and not path.is_symlink()]
    return {path.name for path in paths if path.is_file() and (path.name, sha256(path)) in listed}


def write_folder(
    folder: Path, files: Mapping[str, str | bytes], settings: Mapping[str, Any], source: Path | None
) -> None:
    """Write `files` and the settings, and remove an earlier run's files that this one does not have."""
    content = {
        name: data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
        for name, data in files.items()
    }
    hashes = {name: hashlib.sha256(data).hexdigest() for name, data in content.items()}
    record = {"format": FORMAT, "format_version": FORMAT_VERSION, **settings, "files": hashes}
    content[SETTINGS] = (json.dumps(record, indent=2) + "\n").encode()
    try:
        if folder.exists() and not folder.is_dir():
            raise DataError(f"Cannot write to {folder}: it is a file, not a folder.")
        old = {name for name in _replaceable(folder) if not (source and source.samefile(folder / name))}
        for name in sorted(content.keys() - old):
            path = folder / name
            if path.exists() or path.is_symlink():
                is_input = source and path.exists() and source.samefile(path)
                what = (
                    "the input" if is_input else "a file that cpuelib did not write, or that has been edited"
                )
                raise DataError(f"Nothing was written: {path} is {what}. Move it, or choose another folder.")
        _swap(folder, content, old)
    except OSError as error:
        raise DataError(f"Nothing was written to {folder}: {error}.") from error


def _swap(folder: Path, content: Mapping[str, bytes], old: set[str]) -> None:
    """Write beside the target first, then rename. A failure is undone, and a kill is mended by the next run.

    The settings leave first and arrive last, so a folder that has them is whole.
    """
    new_folders = [path for path in (folder, *folder.parents) if not path.exists()]
    # Not tempfile's: on Windows, files keep the owner-only access of such a folder when they leave it.
    stage = folder / (_STAGE + secrets.token_hex(8))
    leaving = sorted(old, key=lambda name: name != SETTINGS)
    moves = [(folder / name, stage / f"{name}.old") for name in leaving]
    moves += [(stage / name, folder / name) for name in content]
    begun = []
    try:
        stage.mkdir(parents=True)
        for name, data in content.items():
            (stage / name).write_bytes(data)
        for here, there in moves:
            begun.append((here, there))
            here.rename(there)
    except BaseException:
        for here, there in reversed(begun):
            if not here.exists():
                there.rename(here)
        shutil.rmtree(stage, ignore_errors=True)
        for path in filter(Path.is_dir, new_folders):
            path.rmdir()
        raise
    for path in _stages(folder):
        shutil.rmtree(path, ignore_errors=True)
