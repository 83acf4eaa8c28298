"""Problems that were invented after the thresholds of the checks had been fixed. Do not tune on them."""

import numpy as np

from tests.truth.surveys import blank, chance, fish, shared_luck


def falling(rng, sets, place, **options):
    """A stock that falls by about half, whose fish are both more often met and more numerous at a `place`."""
    return fish(rng, sets, lambda t: 0.6 - 0.7 * t + place, lambda t: place - 0.4 * t, **options)


def timed_to_the_run(rng):
    """Fish run north in one season and south in another, and the fleet learns to follow them."""
    sets = blank(rng)
    follows = chance(rng, 0.5 + 0.35 * sets.t)
    sets["area"] = np.where(follows == (sets.season == 0), "north", "south")
    return falling(rng, sets, 0.7 * follows - 0.4)


def moving_deeper(rng):
    sets = blank(rng)
    sets["depth"] = rng.uniform(10, 90, len(sets))
    away = (sets.depth - 50) / 25
    return fish(rng, sets, lambda t: 0.6 + (1.6 * t - 0.3) * away, lambda t: (1.1 * t - 0.2) * away - 0.6 * t)


def shrinking_lines(rng):
    """Lines get shorter, and the catch of a long one levels off."""
    sets = blank(rng)
    sets["hooks"] = 250 * 0.4**sets.t * rng.lognormal(0, 0.35, len(sets))
    return falling(rng, sets, 0 * sets.t, power=0.6)


def night_fishing(rng):
    sets = blank(rng, 300)
    sets["night"] = chance(rng, 0.15 + 0.7 * sets.t)
    return falling(rng, sets, 0.22 * sets.night, spread=0.8)


def warm_threshold(rng):
    """Nothing changes until the water passes 20 degrees, and boats go ever later in the year."""
    sets = blank(rng)
    sets["temp"] = rng.normal(15 + 5 * sets.t**3, 3)
    return falling(rng, sets, 0.25 * (sets.temp - 20).clip(0))


def too_busy_to_write(rng):
    """In the early years, the bait of a large catch often went unrecorded."""
    sets = blank(rng)
    sets, truth = falling(rng, sets, 0 * sets.t)
    lost = (sets.fish > 25) & chance(rng, 0.7 * (1 - sets.t))
    return sets.assign(bait=np.where(lost, None, rng.choice(["squid", "mullet"], len(sets)))), truth


def poor_boats_leave(rng):
    sets = blank(rng)
    skill = np.sort(rng.normal(0, 0.45, 40))
    sets["vessel"] = rng.integers((25 * sets.t).astype(int), 40)
    return falling(rng, sets, skill[sets.vessel])


def good_and_bad_days(rng):
    """Days of from 2 to 30 sets share their weather."""
    sets = blank(rng)
    day = np.cumsum(chance(rng, np.full(len(sets), 0.1))) + sets.year - 2001
    sets["landed"] = [f"day {number}" for number in day]
    return shared_luck(rng, sets, day, 0.45)


def boats_with_seasons_of_their_own(rng):
    sets = blank(rng)
    sets["vessel"] = rng.integers(10, size=len(sets))
    return shared_luck(rng, sets, 10 * (sets.year - 2001) + sets.vessel, 0.35)


def unrecorded_trips(rng):
    """No column says which sets were made together."""
    sets = blank(rng)
    return shared_luck(rng, sets, sets.index // 8, 0.5)


def negative_binomial_counts(rng):
    sets = blank(rng)
    sets["area"] = rng.integers(3, size=len(sets))
    mean = sets.hooks / 30 * np.exp(0.5 * sets.area - 0.7 * sets.t)
    sets["fish"] = rng.poisson(mean * rng.gamma(0.7, 1 / 0.7, len(sets)))
    return sets, np.exp(-0.7 * np.unique(sets.t))


def growing_survey(rng):
    """The first year has a sixth of the sets of the last."""
    sets = blank(rng, 300)
    sets = sets[chance(rng, 0.17 + 0.83 * sets.t)].reset_index(drop=True)
    sets["depth"] = rng.uniform(10, 90, len(sets))
    return falling(rng, sets, (50 - sets.depth) / 70)
