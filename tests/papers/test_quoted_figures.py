"""The few figures of the replication that are typed, in the README and on the scorecard, are still true."""

import io
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from cpuelib import papers

ROOT = Path(__file__).parents[2]
README = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
SCORECARD = (ROOT / "book/papers/scorecard.md").read_text(encoding="utf-8")
UNTUNED = re.search(r'(?s)UNTUNED = """\\\n(.*?)"""', SCORECARD)[1]


def test_the_readme_has_todays_count_of_steps():
    rows = papers.comparisons()
    rows = rows[rows["quantity"].isin(["term added", "term dropped"])]
    assert f"repeat {(rows['label'] != 'Differs').sum()} of {len(rows)} printed selection steps" in README


def test_the_scorecards_script_gives_its_untuned_counts(tmp_path):
    commit = re.search(r"git archive \S+ (\w+)", SCORECARD)[1]
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    archive = subprocess.run(["git", "archive", "--format=zip", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy of the project lacks commit {commit}")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(tmp_path)
    script = tmp_path / "untuned.py"
    script.write_text(re.search(r"(?s)```python\n(.*?)```", SCORECARD)[1], encoding="utf-8")
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert printed.strip() == UNTUNED.strip()
