"""A longline survey drawn from a known stock.

Every effect is centred where least-squares means look: levels average to zero, and depth acts from
the mean depth of the sets that its part is fitted to. So the index that they target is the truth.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from scipy import special

from cpuelib._analysis.parallel import Seed, seed_sequence
from cpuelib._arguments import checked
from cpuelib._fit.variables import Array
from cpuelib.errors import ModelError, check_choice, check_count
from cpuelib.simulate._problems import KM2, Problem, fleet, homing_depths, hump

FIRST_YEAR = 2001
# Effects on ln CPUE of the positive sets. Those on the logit of presence are PRESENCE_EFFECT times as large.
AREAS = {"Bay": -0.45, "Sound": -0.15, "Shelf": 0.15, "Reef": 0.45}
SEASONS = {"Spring": -0.10, "Summer": 0.12, "Autumn": -0.02}
PER_METRE = 0.012
PRESENCE_EFFECT = 1.6
BEST_PRESENCE = {False: 0.6, True: 0.04}  # in the best year, by rarity
WORST_RATE = 0.05  # sharks per hook-hour of a positive set in the worst year: over 1 shark in every set
LOG_SD = 0.6
GAMMA_SHAPE = 1.0
NEGATIVE_BINOMIAL_SIZE = 0.5


class Simulated(NamedTuple):
    """The `sets` of a simulated survey, and its `truth`: the index by year, in sharks per hook-hour."""

    sets: pd.DataFrame
    truth: pd.Series


@checked
def survey(
    seed: Seed,
    *,
    years: int = 12,
    sets_per_year: int = 120,
    trend: float | Sequence[float] | Literal["hidden"] = 0.5,
    shift: bool = True,
    rare: bool = False,
    year_area: Literal["random", "drift"] | None = None,
    catches: Literal["lognormal", "gamma", "negative-binomial"] = "lognormal",
    problem: Problem | None = None,
) -> Simulated:
    """Simulate a longline survey, and return its sets with the true index.

    The sets have `year`, `area`, `season`, `depth` (m), `bait`, `moon`, `hooks`, `soak` (hours),
    `sharks` and `provenance`. Area affects the catch strongly, season and depth weakly, and bait and
    moon not at all. The truth is the expected CPUE of the standard set that least-squares means
    describe: areas and seasons averaged equally on the link scale, at the mean depth. Rounding to
    whole sharks keeps that expectation exactly, and leaves positive catches only nearly lognormal.
    The hooks never fill up, so once in a few thousand sets the sharks outnumber them.

    Parameters
    ----------
    seed : int or str
        The same seed gives the same survey. A student's name will do.
    years, sets_per_year : int
    trend : float, sequence of float or "hidden"
        Abundance in the last year over that in the first, reached at a steady rate; or the relative
        abundance of each year; or a trend drawn from the seed, different for every student.
    shift : bool
        Over the years, effort moves to richer areas, deeper water and summer, and the bait changes.
    rare : bool
        A few sets in a hundred catch anything, instead of about half.
    year_area : {"random", "drift"}, optional
        The areas depart from the common trend: afresh each year, or as the stock drifts steadily
        from the Bay toward the Reef. Their average, and so the truth, stays the same.
    catches : {"lognormal", "gamma", "negative-binomial"}
        The first two describe the positive catches of a delta model. The last draws zeros and
        positive catches alike from one distribution of counts.
    problem : {"humped depth", "fleet turnover", "better boats", "unequal areas"}, optional
        In the first, catches peak at 28 m, and the sets close in on that depth. In the next two, boats
        of unequal skill come and go, in a column `vessel`, and the truth is that of the average boat;
        with "better boats" the later ones tend to be better. In the last, the stock drifts from the large
        Bay to the small Reef, whose sizes are in `km2`, and the truth is the mean over the whole sea,
        with each area at its own mean depth.

    Examples
    --------
    >>> sets, truth = survey(1)
    >>> len(sets), round(float(truth[2012] / truth[2001]), 2)
    (1440, 0.5)
    """
    check_count("years", years, least=2)
    check_count("sets_per_year", sets_per_year)
    check_choice("rare", rare, (False, True))
    check_choice("year_area", year_area, (None, "random", "drift"))
    check_choice("catches", catches, ("lognormal", "gamma", "negative-binomial"))
    check_choice("problem", problem, (None, *get_args(Problem)))
    stock_rng, design_rng, area_rng, rng, problem_rng = np.random.default_rng(seed_sequence(seed)).spawn(5)
    abundance = _abundance(trend, years, stock_rng)
    p = BEST_PRESENCE[rare] * np.sqrt(abundance / abundance.max())
    c = WORST_RATE * np.sqrt(abundance / abundance.min())

    year = np.repeat(np.arange(years), sets_per_year)
    sets = _design(year / (years - 1) * 2 - 1 if shift else np.zeros(len(year)), design_rng)
    if problem == "humped depth":
        sets["depth"] = homing_depths(year / (years - 1), problem_rng)
    if problem == "unequal areas":
        sets["km2"], year_area = KM2[sets.area.cat.codes], "drift"
    area, depth, effort = sets.area.cat.codes, sets.depth.to_numpy(), (sets.hooks * sets.soak).to_numpy()
    by_area = np.array([*AREAS.values()]) + _departures(year_area, years, area_rng)
    place = by_area[year, area] + np.array([*SEASONS.values()])[sets.season.cat.codes]
    if problem in ("fleet turnover", "better boats"):
        sets["vessel"], skill = fleet(year / (years - 1), problem == "better boats", problem_rng)
        place = place + skill
    by_depth = hump if problem == "humped depth" else lambda metres: PER_METRE * metres
    effect = place + by_depth(depth) - by_depth(depth.mean())
    area_depth = sets.groupby("area", observed=False).depth.mean().fillna(depth.mean()).to_numpy()
    area_effect = by_area + by_depth(area_depth) - by_depth(depth.mean())  # each at its own mean depth

    if catches == "negative-binomial":
        size = NEGATIVE_BINOMIAL_SIZE
        c = c / (10 if rare else 3)  # keeps the share of positive sets near that of the delta models
        mean = effort * (p * c)[year] * np.exp(PRESENCE_EFFECT * effect)
        sharks = rng.negative_binomial(size, size / (size + mean))
        density = (p * c)[:, None] * np.exp(PRESENCE_EFFECT * area_effect)
    else:
        present = rng.random(len(year)) < special.expit(special.logit(p)[year] + PRESENCE_EFFECT * effect)
        chance = special.expit(special.logit(p)[:, None] + PRESENCE_EFFECT * area_effect)
        sharks = np.zeros(len(year), dtype=int)
        if present.any():
            effect = place + by_depth(depth) - by_depth(depth[present].mean())
            area_effect = by_area + by_depth(area_depth) - by_depth(depth[present].mean())
            sharks[present] = _positive_counts((effort * c[year] * np.exp(effect))[present], catches, rng)
        density = chance * c[:, None] * np.exp(area_effect)

    sets.insert(0, "year", FIRST_YEAR + year)
    index = density @ KM2 / KM2.sum() if problem == "unequal areas" else p * c
    truth = pd.Series(index, pd.Index(FIRST_YEAR + np.arange(years), name="year"), name="truth")
    return Simulated(sets.assign(sharks=sharks, provenance="simulated"), truth)


def _abundance(trend: float | Sequence[float] | str, years: int, rng: np.random.Generator) -> Array:
    time = np.linspace(0, 1, years)
    if isinstance(trend, str):
        check_choice("A trend given as text", trend, ("hidden",))
        slope, bend, phase = rng.uniform([-1.1, 0.1, 0], [0.8, 0.3, 2 * np.pi])
        return np.exp(slope * time + bend * np.sin(2 * np.pi * time + phase) + rng.normal(0, 0.06, years))
    values = np.asarray(trend, dtype=float)
    if values.shape not in ((), (years,)) or not (np.isfinite(values) & (values > 0)).all():
        raise ModelError(f"trend must be a positive number, or one for each of {years} years, not {trend!r}.")
    return values if values.ndim else values**time


def _design(time: Array, rng: np.random.Generator) -> pd.DataFrame:
    """Where, when and how each set is made. `time` runs from -1 to 1 as effort shifts."""

    def draw(levels: Sequence[str], pull: Sequence[float]) -> pd.Categorical:
        codes = (np.outer(time, pull) + rng.gumbel(size=(len(time), len(levels)))).argmax(axis=1)
        return pd.Categorical.from_codes(codes, levels)

    area = draw(list(AREAS), [-1.0, -0.33, 0.33, 1.0])
    columns = {
        "area": area,
        "season": draw(list(SEASONS), [-0.7, 0.7, 0]),
        "depth": (15 + 2 * area.codes + 3 * time + rng.uniform(-9, 9, len(time))).round(1),
        "bait": draw(["Mackerel", "Squid"], [-1, 1]),
        "moon": draw(["New", "Waxing", "Full", "Waning"], [0, 0, 0, 0]),
        "hooks": rng.choice([100, 125, 150], len(time)),
        "soak": rng.uniform(1.5, 2.5, len(time)).round(2),
    }
    return pd.DataFrame(columns)


def _departures(year_area: str | None, years: int, rng: np.random.Generator) -> Array:
    """Year x area effects, which average to zero in each year."""
    if year_area == "drift":
        return np.outer(np.linspace(-1, 1, years), [*AREAS.values()])
    departures = rng.uniform(-0.5, 0.5, (years, len(AREAS))) * (year_area == "random")
    return departures - departures.mean(axis=1, keepdims=True)


def _positive_counts(mean: Array, catches: str, rng: np.random.Generator) -> Array:
    """Whole numbers, none under 1, whose expectation is exactly `mean`.

    A draw is noise times a scale, raised to 1 if it falls short. The scale is set a little under
    `mean` to make up for that. The draw is then rounded up with a chance equal to its fraction.
    """
    lognormal, k = catches == "lognormal", GAMMA_SHAPE
    scale = mean
    for _ in range(8):  # Newton's method on E max(scale x noise, 1) = short + scale x rest
        if lognormal:
            z = np.log(scale) / LOG_SD
            short, rest = special.ndtr(LOG_SD / 2 - z), special.ndtr(LOG_SD / 2 + z)
        else:
            short, rest = special.gammainc(k, k / scale), special.gammaincc(k + 1, k / scale)
        scale = (mean - short) / rest
    n = len(mean)
    noise = rng.lognormal(-(LOG_SD**2) / 2, LOG_SD, n) if lognormal else rng.gamma(k, 1 / k, n)
    return np.floor(np.maximum(scale * noise, 1) + rng.random(n)).astype(int)
