"""Print the whole suite as the table of book/reference/checks.md. Exit with 1 if the rule is broken."""

import sys

import joblib
import numpy as np
import pandas as pd

from tests.truth.suite import CASES, FALSE_ALARMS, MOSTLY, OPTIONS, run, verdicts

SURVEYS, MORE_SURVEYS = 40, 160


def close_calls(runs):
    """The options that break the rule in over 5% of resamples of the surveys, whether or not they do now."""
    rng, by_seed = np.random.default_rng(0), runs.set_index("seed")
    wrong = [verdicts(by_seed.loc[rng.choice(SURVEYS, SURVEYS)]).verdict == "wrong" for _ in range(200)]
    return [option for option, share in zip(OPTIONS, np.mean(wrong, axis=0), strict=True) if share > 0.05]


def judge(case):
    """A median of few surveys is noisy, so a close call on either side is settled by more of them."""
    runs = run(case, range(SURVEYS))
    more = run(case, range(SURVEYS, MORE_SURVEYS), close_calls(runs))
    return verdicts(pd.concat([runs, more]))


def row(case, table):
    def worst(verdict):
        errors = table.error[table.verdict == verdict]
        known = errors.dropna()
        if known.empty:
            return str(len(errors))
        return f"{len(errors)}&nbsp;({known.iloc[known.abs().argmax()]:+.0f})"

    alarms = "" if case.remedies else f"{100 * table.alarmed.mean():.1f}"
    return f"| {' | '.join([case.problem, case.model, *map(worst, ['right', 'warned', 'wrong']), alarms])} |"


def main(chosen):
    print("| Survey | Model | Right | Warned | Wrong | False alarms |\n|---|---|---|---|---|---|")
    tables, alarms = [], []
    judged = joblib.Parallel(-1, return_as="generator")(map(joblib.delayed(judge), chosen))
    for case, table in zip(chosen, judged, strict=True):
        print(row(case, table), flush=True)
        tables.append(table.assign(problem=case.problem, model=case.model))
        if not case.remedies:
            alarms.append(table.alarmed)

    cells = pd.concat(tables)
    wrong = cells[cells.verdict == "wrong"]
    print(
        f"\n{len(wrong)} of {len(cells)} cells are wrong. {(cells.surveys > SURVEYS).sum()} were close calls."
    )
    by_the_rest = (cells.verdict == "warned") & (cells.warned < MOSTLY)
    print(f"{by_the_rest.sum()} count as warned because the surveys with no warning are right.")
    if len(wrong):
        print(wrong.round(2).to_string())
    most = 0.0
    if alarms:
        by_survey, by_option = np.mean(alarms, axis=1).max(), np.mean(alarms, axis=0).max()
        print(
            f"False alarms reach {by_survey:.1%} for one kind of survey, and {by_option:.1%} for one option."
        )
        most = max(by_survey, by_option)
    return 1 if len(wrong) or most > FALSE_ALARMS else 0


if __name__ == "__main__":
    sys.exit(main([CASES[int(number)] for number in sys.argv[1:]] or CASES))
