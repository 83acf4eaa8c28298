"""Write the students' notebooks, worksheet and surveys, and the teacher's answers and model report."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat
from tqdm import tqdm

from cpuelib import DataError
from tools.console import allow_any_letter
from tools.editions import convert, place
from tools.model_report import write_model_report
from tools.notebooks import ROOT, executable_pages, with_values
from tools.surveys import read_class, write_surveys
from tools.worksheet import write_worksheet


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tools.handouts", description=__doc__)
    parser.add_argument("pages", nargs="*", metavar="PAGE", help="such as by-hand or alabama (default: all)")
    parser.add_argument("--students", metavar="N|FILE", help="a count, or a file with a name on each line")
    parser.add_argument("--seed", help="the class's secret seed (default: the last one used, else a new one)")
    parser.add_argument("--plain", action="store_true", help="a new class's surveys hide no problem")
    parser.add_argument(
        "--out",
        type=Path,
        default=ROOT / "_build",
        metavar="DIR",
        help="where the folders handouts and teacher go (default: _build)",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> None:
    allow_any_letter()
    parser = _parser()
    args = parser.parse_args(argv)
    pages = {page.stem: page for page in executable_pages()}
    if unknown := [name for name in args.pages if name not in pages]:
        parser.error(f"There is no page {unknown[0]!r}. The pages are {', '.join(pages)}.")
    if (args.seed is not None or args.plain) and args.students is None:
        parser.error(f"{'--plain' if args.plain else '--seed'} is for the surveys, so it needs --students.")
    handouts, teacher = args.out / "handouts", args.out / "teacher"
    wanted = args.pages or list(pages)
    try:
        if args.students is not None:
            write_surveys(read_class(args.students), args.seed, handouts / "surveys", teacher, args.plain)
        for folder in (handouts, teacher):
            folder.mkdir(parents=True, exist_ok=True)
        write_worksheet(handouts, teacher)
    except (DataError, OSError) as error:
        parser.error(str(error))

    for name in tqdm(wanted, desc="Running pages", unit="page", disable=None):
        page = pages[name]
        nbformat.write(convert(page, with_values(page), "handout"), handouts / place(page, "handout"))
    print(f"For the students: {handouts}")
    print(f"For the teacher alone: {teacher}")

    if "capstone" in wanted:
        try:
            write_model_report(teacher)
        except (DataError, OSError) as error:
            print(f"The capstone's model report was not written. {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
