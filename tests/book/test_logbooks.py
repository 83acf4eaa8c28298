"""The logbooks page's own cells, run on other seeds, so that no lesson rests on a lucky one.

`python -m tests.book.test_logbooks 200` prints each figure's spread over that many seeds.
"""

import sys
import warnings
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from cpuelib import CpueWarning

PAGE = Path(__file__).parents[2] / "book/practice/logbooks.md"
SEEDING = "rng = np.random.default_rng(1)"

RIGHT = (-0.62, -0.38)  # the stock halves
QUARTER = (-0.80, -0.70)

# Two cautions that the page gives in words alone, tried with its own functions.
CAUTIONS = """
fleet = core(boats, 4)
by_boat_year = fleet.groupby(["vessel", "year"])
catch_rate = by_boat_year.sharks.transform("sum") / by_boat_year.hooks.transform("sum")
chosen_by_catch = model(fleet[catch_rate > catch_rate.quantile(0.4)], factors=["vessel"])

richness = rng.lognormal(0, 0.3, len(crowded))
aimed = crowded.assign(hooks=crowded.hooks * richness)
aimed = aimed.assign(q=richness * (aimed.hooks / 500) ** -0.5, ln_hooks=np.log(aimed.hooks))
knowing = model(fish(aimed), covariates=["ln_hooks"]).parts["catch"].fit.coefficients()
"""

# What the page says: an expression in its variables, and the bounds within which its words are true.
CLAIMS = {
    "a sound fleet gives the truth": ("change(sound)", RIGHT),
    "a change of target makes the index rise": ("change(ignored)", (0, np.inf)),
    "the clusters are the grounds": (
        "pd.crosstab(labelled.cluster, labelled.ground).max(axis=1).sum() / len(labelled)",
        (0.95, 1),
    ),
    "clusters cure it": ("change(clustered)", RIGHT),
    "the filter finds most of the decline": ("change(filtered)", (RIGHT[0], -0.25)),
    "the filter keeps zeros": ("(kept.sharks == 0).mean()", (0.05, 0.5)),
    "many clusters without sharks do no harm": ("change(careful)", RIGHT),
    "clusters with sharks hide some decline": ("change(circular) - change(careful)", (0.05, 0.5)),
    "fading clues break clusters": ("change(trials['Clues fade']['Clusters'])", (RIGHT[1], np.inf)),
    "fading clues leave the filter a decline": ("change(trials['Clues fade']['Filter'])", (RIGHT[0], 0)),
    "a record of the ground needs no clues": (
        "change(model(fading.assign(bottom=fading.ground), factors='bottom'))",
        RIGHT,
    ),
    "the filter suffers less": (
        "change(trials['Clues fade']['Clusters']) - change(trials['Clues fade']['Filter'])",
        (0, np.inf),
    ),
    "overlap breaks the filter": ("change(trials['Habitats overlap']['Filter'])", (RIGHT[1], np.inf)),
    "overlap lets reef sets in": ("(habitat(overlap).ground == 'reef').mean()", (0.2, 0.5)),
    "overlap spares clusters": ("change(trials['Habitats overlap']['Clusters'])", RIGHT),
    "better boats hide the decline": ("change(no_vessel)", (RIGHT[1], np.inf)),
    "the core drops most boats": ("core(boats, 4).vessel.nunique() / boats.vessel.nunique()", (0, 0.5)),
    "the core keeps most catch": ("core(boats, 4).sharks.sum() / boats.sharks.sum()", (0.5, 1)),
    "a core alone is no cure": ("change(rules[4]['No vessel term'])", (RIGHT[1], np.inf)),
    "a vessel term cures it": ("change(rules[4]['Vessel as a factor'])", RIGHT),
    "the rule hardly matters": (
        "np.ptp([change(rule['Vessel as a factor']) for rule in rules.values()])",
        (0, 0.1),
    ),
    "core boats link every year to the next": (
        "min(active[active.year.between(y, y + 1)].vessel.duplicated().sum() for y in years[:-1])",
        (1, np.inf),
    ),
    "a rule about catch hides some decline": (
        "change(chosen_by_catch) - change(rules[4]['Vessel as a factor'])",
        (0, np.inf),
    ),
    "crowded hooks deepen the decline": ("change(per_hook)", (-1, RIGHT[0])),
    "the power is found": ("power", (0.35, 0.65)),
    "a free power cures it": ("change(free)", RIGHT),
    "knowing skippers raise the power": (
        "1 + knowing.set_index('term').estimate['ln_hooks']",
        (0.65, np.inf),
    ),
    "dogfish deepen the decline": ("change(all_hooks)", (-1, RIGHT[0])),
    "counting baits cures it": ("change(baited)", RIGHT),
    "discarding looks like a fall to a quarter": ("change(discarding)", QUARTER),
    "so does a fall to a quarter": ("change(honest)", QUARTER),
    "no health check sees discarding": ("discarding.health().ok.mean()", (1, 1)),
    "better naming hides the decline": ("change(learning)", (-0.15, 0.15)),
    "steady under-reporting does no harm": ("change(model(report(at_sea, ramp(0.5, 0.5))))", RIGHT),
    "positive sets hide the decline": ("change(positives)", (RIGHT[1], np.inf)),
    "a strict cut keeps mud": ("(best.ground == 'mud').mean()", (0.95, 1)),
    "a strict cut cures it": ("change(strict)", RIGHT),
    "observers cure discarding": ("change(corrected)", RIGHT),
}


def measure(seed):
    """Run the page with this seed, solutions included, and work out the figure behind each claim."""
    cells = [cell.source for cell in jupytext.read(PAGE).cells if cell.cell_type == "code"]
    cells[cells.index(SEEDING)] = f"rng = np.random.default_rng({seed})"
    names = {"print": lambda *values: None}
    with plt.rc_context(), warnings.catch_warnings(action="ignore", category=CpueWarning):
        for cell in [*cells, CAUTIONS]:
            exec(cell, names)
            plt.close("all")
        return {claim: eval(expression, names) for claim, (expression, _) in CLAIMS.items()}


@pytest.fixture(scope="module")
def figures():
    return pd.DataFrame({seed: measure(seed) for seed in range(1, 6)}).T


@pytest.mark.parametrize("claim", CLAIMS)
def test_a_claim_holds_on_the_page_and_on_nearly_every_other_seed(figures, claim):
    holds = figures[claim].between(*CLAIMS[claim][1])
    assert holds[1], figures[claim]
    assert (~holds).sum() <= 1, figures[claim]


if __name__ == "__main__":
    plt.switch_backend("Agg")
    many = pd.DataFrame([measure(seed) for seed in range(1, int(sys.argv[1]) + 1)])
    spread = many.quantile([0.05, 0.5, 0.95]).T
    spread["holds"] = [many[claim].between(*bounds).mean() for claim, (_, bounds) in CLAIMS.items()]
    print(spread.round(3).to_string())
