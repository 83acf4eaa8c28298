"""Print the whole suite as the tables of book/reference/checks.md. Exit with 1 if the rule is broken."""

import sys

import joblib
import pandas as pd

from tests.truth import suite
from tests.truth.cases import HELD_BACK, TUNED_ON

BATCH, MOST_SURVEYS, CLEAR = 10, 80, 1.0
# These often end in a bootstrap of a mixed model, and would take hours on as many surveys as the others.
FEWER_SURVEYS = {
    ("Later vessels are better", "And its mean year"): 20,
    ("Poor boats leave", "Random vessel"): 20,
    ("Boats have good and bad years", "Random vessel"): 5,
}


def judge(case, options):
    """A median of few surveys is noisy, so a close call on either side is settled by more of them."""
    runs, most = pd.DataFrame(), FEWER_SURVEYS.get((case.problem, case.model), MOST_SURVEYS)
    while len(runs) < most:
        runs = pd.concat([runs, suite.run(case, options, range(len(runs), min(len(runs) + BATCH, most)))])
        margin = suite.margins(runs.last_error, runs.last_covered)
        if runs.named.all() or margin > CLEAR or margin < -3 * CLEAR:
            break
    return runs


def report(cases):
    print(
        "| Survey | Model | Right | Mended | Named | Wrong | Trend | Coverage | Alarms |\n" + "|---" * 9 + "|"
    )
    cells, alarms = [], []
    calls = (joblib.delayed(judge)(case, options) for case in cases for options in suite.OPTIONS)
    judged = joblib.Parallel(-1, return_as="generator")(calls)
    for case in cases:
        by_option = {options: next(judged) for options in suite.OPTIONS}
        verdicts = list(map(suite.verdict, by_option.values()))
        counts = [str(verdicts.count(each) or "") for each in ("right", "mended", "named", "wrong")]
        table = pd.DataFrame(
            [{**runs.mean(), **runs[["error", "last_error"]].median()} for runs in by_option.values()]
        )
        mean = table.mean()
        figures = [
            f"{mean.error:+.0f} → {mean.last_error:+.0f}",
            f"{mean.covered:.0f} → {mean.last_covered:.0f}",
        ]
        print(
            f"| {' | '.join([case.problem, case.model, *counts, *figures])} | {mean.alarmed:.0f} |",
            flush=True,
        )
        cells.append(table.assign(problem=case.problem, options=suite.OPTIONS, verdict=verdicts))
        alarms += [mean.alarmed] * case.is_sound

    cells = pd.concat(cells)
    wrong = cells[cells.verdict == "wrong"]
    print(f"\n{len(wrong)} of {len(cells)} cells are wrong.")
    print(wrong[["problem", "options", "last_error", "last_covered"]].round().to_string(index=False), "\n")
    return len(wrong) or max(alarms, default=0) > suite.FALSE_ALARMS


if __name__ == "__main__":
    chosen = [[(TUNED_ON + HELD_BACK)[int(number)] for number in sys.argv[1:]]]
    broken = [report(cases) for cases in (chosen if sys.argv[1:] else [TUNED_ON, HELD_BACK])]
    sys.exit(int(any(broken)))
