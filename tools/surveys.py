"""A simulated survey for each student, and its truth for the teacher."""

import re
import secrets
import unicodedata
from collections import Counter
from pathlib import Path

import pandas as pd

import cpuelib
from cpuelib._report.tables import to_csv
from tools import hidden_problems

# A class whose folder lacks this file has surveys with no hidden problem.
PROBLEMS_FILE = "problems.txt"


def as_stem(text: str) -> str:
    """The words of a name or a path, as they are written in the name of a file."""
    return re.sub(r"\W+", "-", unicodedata.normalize("NFC", text).casefold()).strip("-")


def read_class(students: str) -> dict[str, str]:
    """Each student's name by the name of their file, from a count or a file with a name on each line."""
    if students.isdecimal():
        names = [f"Student {number:02}" for number in range(1, int(students) + 1)]
    elif Path(students).is_file():
        try:
            lines = Path(students).read_text(encoding="utf-8-sig").splitlines()
        except UnicodeDecodeError:
            raise cpuelib.DataError(f"Save {students} as UTF-8 text, with a name on each line.") from None
        names = [unicodedata.normalize("NFC", " ".join(line.split())) for line in lines if line.strip()]
    else:
        raise cpuelib.DataError(f"{students!r} is neither a number of students nor a file of their names.")
    if not names:
        raise cpuelib.DataError("The class has no students.")
    stems = [as_stem(name)[:60] for name in names]
    counts = Counter(stems)
    if clashes := [name for name, stem in zip(names, stems, strict=True) if not stem or counts[stem] > 1]:
        raise cpuelib.DataError(f"These names do not give each student a file of their own: {clashes}.")
    return {f"survey-{stem}.csv": name for stem, name in zip(stems, names, strict=True)}


def _open_class(seed: str | None, teacher: Path, plain: bool) -> tuple[str, bool]:
    """The class's seed, and whether its surveys hide problems. A class that has begun keeps both."""
    seed_file, problems = teacher / "seed.txt", teacher / PROBLEMS_FILE
    last = seed_file.read_text(encoding="utf-8").strip() if seed_file.exists() else None
    if last is not None and (seed is None or seed.strip() == last):
        if plain and problems.exists():
            raise cpuelib.DataError("This class's surveys hide problems. For plain ones, give a new --seed.")
        return last, problems.exists()

    seed = secrets.token_hex(8) if seed is None else seed.strip()
    teacher.mkdir(parents=True, exist_ok=True)
    problems.unlink(missing_ok=True)
    if not plain:
        lines = [f"{name}: {each.description}\n" for name, each in hidden_problems.PROBLEMS.items()]
        heading = "Each survey hides one of these. Keep this file: it marks the class as one with problems.\n"
        problems.write_text("\n".join([heading, *lines]), encoding="utf-8")
    seed_file.write_text(f"{seed}\n", encoding="utf-8")
    return seed, not plain


def write_surveys(
    students: dict[str, str], seed: str | None, handouts: Path, teacher: Path, plain: bool = False
) -> None:
    """Write the surveys into `handouts`, and truth.csv and seed.txt into `teacher`.

    A name alone would let a student regenerate the truth, so it is joined to the class's seed. With no
    `seed`, the last one is used again, so that surveys already handed out keep their answers.
    """
    seed, with_problems = _open_class(seed, teacher, plain)
    handouts.mkdir(parents=True, exist_ok=True)
    for stale in handouts.glob("survey-*.csv"):
        stale.unlink()

    answers = []
    for file, name in students.items():
        if with_problems:
            problem, (sets, truth) = hidden_problems.draw(f"{seed}/{name}")
            result = hidden_problems.key(sets, problem)
        else:
            problem, (sets, truth) = "", cpuelib.simulate.survey(f"{seed}/{name}", trend="hidden")
            result = cpuelib.standardize(sets, **hidden_problems.FIRST_CALL, warn=False)
        sets.to_csv(handouts / file, index=False)
        first_call = cpuelib.standardize(sets, **hidden_problems.FIRST_CALL, warn=False).index
        estimates = result.index[["year", "nominal", "index", "lcl", "ucl"]].assign(
            nominal=first_call.nominal,
            failed_checks=", ".join(result.health().query("not ok").check),
            first_call=first_call["index"],
            problem=problem,
        )
        answers.append(truth.reset_index().merge(estimates).assign(student=name, file=file))
    table = pd.concat(answers).set_index(["student", "file"]).reset_index()
    (teacher / "truth.csv").write_text(to_csv(table, "simulated"), encoding="utf-8-sig")
