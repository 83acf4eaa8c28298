"""Read the indices that a class handed in, and write a page for each student beside the truth and the key."""

import argparse
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cpuelib import plot
from tools.console import allow_any_letter
from tools.figures import image
from tools.hand_ins import HandIn, collect
from tools.hidden_problems import PROBLEMS
from tools.notebooks import ROOT
from tools.printed import write_page

_COLUMNS = {"truth": "Truth", "index": "Key", "first_call": "Chapter 1's call", "nominal": "Nominal"}
_STYLES = {"Student": "o-C0", "Truth": "k-", "Key": "s--C2", "Chapter 1's call": "^:C1", "Nominal": "x:C7"}
_SAME = 0.005  # in every year, after scaling


def _draw(scaled: pd.DataFrame, ax: Axes) -> None:
    for name, series in scaled.items():
        ax.plot(series, _STYLES[name], label=name, markersize=4)
    ax.set(xlabel="Year", ylabel="Index / its mean", ylim=0)
    plot.stamp(ax, "simulated").legend(loc="center left", bbox_to_anchor=(1, 0.5))


def assess(answers: pd.DataFrame, hand_in: HandIn) -> dict[str, Any]:
    """All that a student's page shows. Each series is scaled over the years that the student gave."""
    series = answers.set_index("year").filter(_COLUMNS).astype(float).rename(columns=_COLUMNS)
    if hand_in.index is not None:
        series.insert(0, "Student", hand_in.index)
    scaled = series / series.dropna().mean()
    logs = np.log(scaled.dropna())
    misses = logs.sub(logs.Truth, axis=0)
    slopes = np.polyfit(logs.index, logs, 1)[0]
    summary = pd.DataFrame(
        {"change": np.expm1(slopes * np.ptp(series.index.to_numpy())), "miss": (misses**2).mean() ** 0.5}
    )
    same = [name for name in logs if "Student" in logs and (logs[name] - logs.Student).abs().max() < _SAME]
    problem = answers.problem.iloc[0] if "problem" in answers else ""
    return {
        "name": answers.student.iloc[0],
        "problem": problem,
        "description": PROBLEMS[problem].description if problem in PROBLEMS else "",
        "hand_in": hand_in,
        "scaled": scaled,
        "summary": summary,
        "same_as": same[1:],
    }


def read_key(file: Path) -> pd.DataFrame:
    key = pd.read_csv(file, encoding="utf-8-sig", dtype={"student": str}, keep_default_na=False)
    key["student"] = key.student.str.replace(r"(^|;)'(?=\s*[=+@-])", r"\1", regex=True)  # see to_csv
    key["stem"] = key.file.str.removeprefix("survey-").str.removesuffix(".csv")
    return key.replace({name: {"": None} for name in _COLUMNS})


def main(argv: Sequence[str] | None = None) -> None:
    allow_any_letter()
    parser = argparse.ArgumentParser(prog="python -m tools.marks", description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="the students' files, each with its student's name in its path"
    )
    parser.add_argument(
        "--out", type=Path, default=ROOT / "_build", metavar="DIR", help="as for the handouts"
    )
    args = parser.parse_args(argv)
    truth, marks = args.out / "teacher/truth.csv", args.out / "teacher/marks"
    if not args.folder.is_dir():
        parser.error(f"{args.folder} is not a folder. If the files came as a zip, unzip them first.")
    try:
        key = read_key(truth)
    except (OSError, ValueError, AttributeError) as error:
        parser.error(f"The class's key, {truth}, cannot be read: {error}. `make handouts` writes it.")

    hand_ins, strays = collect(args.folder, key.stem.unique(), pd.Index(key.year.unique()))
    marks.mkdir(exist_ok=True)
    students = {}
    for stem, answers in key.groupby("stem", sort=False):
        student = students[f"student-{stem}.html"] = assess(answers, hand_ins[stem])
        figure = image([partial(_draw, student["scaled"])], height=3.4)
        write_page("marks-student", marks / f"student-{stem}.html", figure=figure, **student)
        if hand_ins[stem].index is None:
            print(f"{student['name']}: no index.", *hand_ins[stem].notes)
    write_page("marks-class", marks / "index.html", students=students, strays=strays)
    for path in strays:
        print(f"{path} names no one student.")
    read = sum(hand_in.index is not None for hand_in in hand_ins.values())
    print(f"Read the index of {read} of {len(hand_ins)} students. Open {marks / 'index.html'}")


if __name__ == "__main__":
    main()
