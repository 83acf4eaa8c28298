"""The quick part of the suite. `python -m tests.truth` runs all of it."""

import re

import pandas as pd
import pytest

from tests.truth import real, suite
from tests.truth.cases import TUNED_ON

CASES = {f"{case.problem}: {case.model}".rstrip(": "): case for case in TUNED_ON}
DEFAULT = suite.OPTIONS[0]

# A survey for each remedy, with the options that it starts from.
REMEDIES = {
    "--force gear": (
        "A weak term creeps in: Gear",
        "--family delta-gamma --select forward --predict-on sets",
    ),
    "--predict-on sets": ("Two depths, none between: A curve", DEFAULT),
    "--covariate 'ln(hooks)'": ("Effort triples and saturates", DEFAULT),
    "--covariate 'ln(soak)'": ("Hooks double, soaks halve", "--select backward"),
    "--smooth depth": ("Effort closes on a hump: A line", DEFAULT),
    "--covariate 'mean_year(vessel)'": ("Later vessels are better: Random vessel", DEFAULT),
    "--interaction year area --predict-on sets": ("Fish contract to a core: Area", DEFAULT),
    "--interaction year area": ("Fish leave the large area: Weights", DEFAULT),
    "without --covariate depth": ("Blanks on empty sets: Area, depth", DEFAULT),
    "--family delta-gamma": ("Fish gather in schools", DEFAULT),
    "--random trip": ("Sets come in trips", DEFAULT),
    "--year-interaction area": ("Areas wander: Area", DEFAULT),
    "--random vessel without --factor vessel": ("Vessels of five sets: Fixed vessel", DEFAULT),
}
SURVEYS = {
    "--random trip": 48
}  # its years' errors are large, so fewer surveys measure its coverage too roughly


@pytest.mark.parametrize("remedy", REMEDIES)
def test_a_remedy_can_be_typed_clears_its_check_and_mends_the_index(remedy, tmp_path):
    name, options = REMEDIES[remedy]
    scores, named = [], 0
    for seed in range(SURVEYS.get(remedy, 16)):
        runs, truth = suite.followed(CASES[name], options, seed, tmp_path)
        scores.append(suite.score(runs[-1][1], truth))
        named += any(re.search(rf"Run it [^\n]*?{re.escape(remedy)}", messages) for *_, messages in runs)
        assert "Run it" not in runs[-1][2]
    scores = pd.DataFrame(scores, columns=["error", "covered"])
    assert named >= 0.6 * len(scores)
    assert abs(scores.error.median()) <= suite.TOLERANCE and scores.covered.mean() >= suite.COVERAGE


@pytest.mark.parametrize("name", CASES)
def test_no_advice_goes_in_a_circle_or_to_an_error(name, tmp_path):
    """`follow` asserts the first."""
    for options in (DEFAULT, suite.OPTIONS[1 + 3 * list(CASES).index(name) % 13]):
        runs, _ = suite.followed(CASES[name], options, 0, tmp_path)
        assert runs[-1][1] is not None or "confounded with year" in runs[0][2]


def test_sound_surveys_are_right_and_seldom_fail_a_check():
    sound = [case for case in TUNED_ON if case.is_sound]
    runs = pd.concat([suite.run(case, options, [1]) for case in sound for options in suite.OPTIONS])
    assert suite.verdict(runs) == "right" and runs.alarmed.mean() <= suite.FALSE_ALARMS


def test_real_surveys_with_shuffled_years_seldom_claim_that_the_trend_would_move(shared):
    runs = pd.concat([real.alarms(name, range(8)) for name in real.TUNED_ON | real.HELD_BACK])
    assert 100 * runs.trend.mean() <= suite.FALSE_ALARMS
