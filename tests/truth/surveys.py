"""Seeded surveys with a known truth. Each has one problem, or is sound.

A survey has eight years. Time t runs from 0 to 1, and the truth is the mean catch rate over the whole ground.
Catches are counts, so that every family can be fitted, and no family is exactly right for them.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

from cpuelib import simulate

YEARS = 8


def blank(rng, per_year=200):
    """Sets with the columns that every survey has. `season` matters a little, and `noise` not at all."""
    n = YEARS * per_year
    step = np.repeat(np.arange(YEARS), per_year)
    columns = {"year": 2001 + step, "t": step / (YEARS - 1), "hooks": rng.uniform(80, 120, n)}
    return pd.DataFrame(columns | {"season": rng.integers(3, size=n), "noise": rng.normal(size=n)})


def fish(rng, sets, logit, log_size, ground=None, power=1.0, spread=0.5):
    """Add the catch, and return the sets with each year's truth.

    `logit` and `log_size` are functions of t, with a value for each set. `ground` weights the sets so that
    they stand for the ground. Catch goes as effort to the `power`.
    """

    def rate(t):
        return 0.2 * np.exp(log_size(t) + 0.2 * sets.season)

    present = rng.random(len(sets)) < expit(logit(sets.t))
    luck = rng.lognormal(-(spread**2) / 2, spread, len(sets))
    count = rng.poisson(rate(sets.t) * luck * 100 * (sets.hooks / 100) ** power)
    truth = [np.average(expit(logit(t)) * rate(t), weights=ground) for t in np.linspace(0, 1, YEARS)]
    return sets.assign(fish=present * count, log_hooks=np.log(sets.hooks)), np.array(truth)


def chance(rng, share):
    return rng.random(len(share)) < share


def steady(rng, level=0.5):
    sets = blank(rng)
    sets["area"], sets["depth"] = rng.integers(4, size=len(sets)), rng.uniform(10, 90, len(sets))
    place = 0.3 * (sets.area - 1.5) - (sets.depth - 50) / 80
    return fish(rng, sets, lambda t: level - 0.6 * t + place, lambda t: place - 0.3 * t)


def scarce(rng):
    return steady(rng, level=-0.8)


def common(rng):
    return steady(rng, level=3.5)


def the_books(rng, shift=False):
    """The survey of the book's own pages, which has twelve years and small catches."""
    sets, truth = simulate.survey(int(rng.integers(2**32)), shift=shift)
    columns = {"fish": sets.sharks, "hooks": sets.hooks * sets.soak, "noise": rng.normal(size=len(sets))}
    return sets.assign(**columns), truth.to_numpy()


def the_books_with_drift(rng):
    return the_books(rng, shift=True)


def drifting(rng):
    """Effort moves to the richer areas and to shallower water."""
    sets = blank(rng)
    sets["area"] = rng.binomial(3, 0.35 + 0.3 * sets.t)
    sets["depth"] = rng.uniform(20, 90, len(sets)) - 15 * sets.t
    place = 0.3 * (sets.area - 1.5) - (sets.depth - 50) / 80
    return fish(rng, sets, lambda t: 0.5 - 0.6 * t + place, lambda t: place - 0.3 * t)


def growing_effort(rng, power=1.0):
    sets = blank(rng)
    sets["hooks"] = 100 * 3**sets.t * rng.lognormal(0, 0.3, len(sets))
    return fish(rng, sets, lambda t: 0.7 + 0 * sets.t, lambda t: 0 * sets.t, power=power)


def saturating_gear(rng):
    return growing_effort(rng, power=0.5)


def fleet(rng, gain=0.0, vessels=30):
    """Vessels of unequal skill come and go. With a `gain`, the later ones are better."""
    sets = blank(rng)
    era = np.linspace(0, 1, vessels)
    sets["vessel"] = np.abs(era - sets.t.to_numpy()[:, None] + rng.normal(0, 0.15, (len(sets), 1))).argmin(
        axis=1
    )
    sets["era"] = sets.groupby("vessel").year.transform("mean")
    skill = (rng.normal(0, 0.3, vessels) + gain * (era - 0.5))[sets.vessel]
    return fish(rng, sets, lambda t: 0.5 - 0.6 * t + skill, lambda t: skill - 0.3 * t)


def improving_fleet(rng):
    return fleet(rng, gain=1.0)


def small_vessels(rng):
    sets = blank(rng, 60)
    sets["vessel"] = rng.integers(100, size=len(sets))
    skill = rng.normal(0, 0.5, 100)[sets.vessel]
    return fish(rng, sets, lambda t: 0.6 - 1.2 * t + skill, lambda t: 0.3 * skill)


def absent_when_deep(rng):
    """Nothing lives below 110 m, and effort moves inshore."""
    sets = blank(rng, 300)
    sets["depth"] = rng.uniform(20, 500 - 250 * sets.t)
    return fish(
        rng, sets, lambda t: np.where(sets.depth < 110, 2 - sets.depth / 50, -np.inf), lambda t: 0 * sets.t
    )


def hump(rng, closing_in=0.0):
    sets = blank(rng)
    sets["depth"] = 100 + rng.uniform(-80, 80, len(sets)) * (1 - closing_in * sets.t)
    away = ((sets.depth - 100) / 80) ** 2
    return fish(rng, sets, lambda t: 3.5 - 2 * t - 6 * away, lambda t: -0.8 * away)


def closing_on_a_hump(rng):
    return hump(rng, closing_in=0.6)


def two_depths(rng):
    """The mean depth lies between two grounds, where nobody fished."""
    sets = blank(rng)
    deep = rng.random(len(sets)) < 0.5
    sets["depth"] = np.where(deep, 400, 50) + rng.uniform(-30, 30, len(sets))
    edge = np.abs(sets.depth - 225) / 175 - 1
    return fish(rng, sets, lambda t: 1 - 2 * t - 3 * edge, lambda t: -edge - 0.3 * t)


def lucky_gear(rng):
    """An old gear made 12 sets in the first years, and all were positive."""
    sets = blank(rng)
    old = sets.index.isin(rng.choice(400, 12, replace=False))
    sets["gear"] = np.where(old, "old", "new")
    return fish(rng, sets, lambda t: np.where(old, np.inf, 1 - 3 * t), lambda t: 0 * sets.t)


def core_area(rng, moving=0.0):
    """The core is always positive, and one bait is used only there."""
    sets = blank(rng)
    core = chance(rng, 0.35 + moving * (sets.t - 0.5))
    sets["area"] = np.where(core, "core", rng.choice(["north", "south"], len(sets)))
    sets["bait"] = np.where(core & (rng.random(len(sets)) < 0.3), "squid", "mullet")
    return fish(rng, sets, lambda t: np.where(core, np.inf, 0.8 - 3 * t), lambda t: 0.3 * core)


def into_the_core(rng):
    return core_area(rng, moving=0.5)


def barren_area(rng):
    """Effort leaves an area in which nothing is ever caught."""
    sets = blank(rng)
    barren = chance(rng, 0.6 - 0.5 * sets.t)
    sets["area"] = np.where(barren, "barren", rng.choice(["north", "south"], len(sets)))
    return fish(rng, sets, lambda t: np.where(barren, -np.inf, 0.8 - t), lambda t: -0.3 * t + 0 * sets.t)


def strata(rng, fall=(0.5, 0.5), sizes=(9, 1)):
    """A large shallow area and a small deep one get the same effort. Each has its own `fall`."""
    sets = blank(rng)
    deep = rng.random(len(sets)) < 0.5
    sets["area"], sets["km2"] = np.where(deep, "deep", "shallow"), np.where(deep, sizes[1], sizes[0])
    sets["depth"] = np.where(deep, 250, 50) + rng.uniform(-40, 40, len(sets))
    own, slope = np.where(deep, fall[1], fall[0]), -(sets.depth - 50) / 150
    return fish(rng, sets, lambda t: 1 - own * t + slope, lambda t: slope - own * t, ground=sets.km2)


def leaving_the_large_area(rng):
    return strata(rng, fall=(0.7, -0.4))


def depth_strata(rng):
    return strata(rng, fall=(0.9, -0.5), sizes=(1, 1))


def weak_creep(rng):
    """A better hook spreads through the fleet. It explains little, since catches vary so much."""
    sets = blank(rng, 400)
    sets["gear"] = np.where(chance(rng, 0.05 + 0.9 * sets.t), "circle", "J")
    better = sets.gear == "circle"
    return fish(rng, sets, lambda t: 0.4 * better, lambda t: 0.15 * better, spread=0.9)


def swapped_gear(rng):
    """A better gear replaces the old one between two years."""
    sets = blank(rng)
    new = sets.t > 0.5
    sets["gear"] = np.where(new, "new", "old")
    return fish(rng, sets, lambda t: 0.4 * new, lambda t: 0.4 * new)


def shorter_soaks(rng):
    """Hooks double while the soak halves, and a longer soak adds little."""
    sets = blank(rng)
    soak = 2 * 0.5**sets.t * rng.lognormal(0, 0.25, len(sets))
    sets["hooks"] *= 2**sets.t
    sets, truth = fish(rng, sets, lambda t: 0.7 - t + 0 * soak, lambda t: 0.3 * np.log(soak) - 0.3 * t)
    return sets.assign(soak=soak), truth


def contracting(rng):
    """The stock holds its own in a rich core, and leaves the three poor areas around it."""
    sets = blank(rng)
    sets["area"] = rng.integers(4, size=len(sets))
    edge = sets.area > 0
    return fish(rng, sets, lambda t: 1.5 - edge * (0.5 + 1.5 * t), lambda t: 1 - edge * (1.2 + t))


def blank_when_empty(rng):
    """In the later years, nobody troubled to write down the depth of an empty set."""
    sets, truth = steady(rng)
    return sets.assign(depth=sets.depth.mask((sets.fish == 0) & chance(rng, 0.6 * sets.t))), truth


def shared_luck(rng, sets, group, sd):
    """The sets of a group share their luck, which is no part of the truth."""
    luck = rng.normal(0, sd, group.max() + 1)[group]
    truth = fish(rng, sets, lambda t: 0.7 - 0.6 * t + 0 * luck, lambda t: 0 * luck - 0.3 * t)[1]
    return fish(rng, sets, lambda t: 0.7 - 0.6 * t + luck, lambda t: luck - 0.3 * t)[0], truth


def trips(rng):
    sets = blank(rng)
    sets["trip"] = sets.index // 10
    return shared_luck(rng, sets, sets.trip, 0.6)


def wandering_areas(rng):
    sets = blank(rng)
    sets["area"] = rng.integers(6, size=len(sets))
    return shared_luck(rng, sets, 6 * (sets.year - 2001) + sets.area, 0.3)


def fixed_stations(rng):
    """Stations differ greatly, but every year fishes each of them five times."""
    sets = blank(rng)
    sets["station"] = sets.index % 40
    return shared_luck(rng, sets, sets.station, 0.6)


def heavy_tails(rng):
    sets = blank(rng)
    return fish(
        rng, sets, lambda t: 0.7 - 0.6 * t + 0 * sets.t, lambda t: 1 - 0.3 * t + 0 * sets.t, spread=1.6
    )


def schooling(rng):
    """The same number of fish gather in ever fewer, larger schools."""
    sets = blank(rng)
    return fish(rng, sets, lambda t: 1 + 0 * sets.t, lambda t: 1 + 0 * sets.t, spread=0.4 + 0.8 * sets.t)
