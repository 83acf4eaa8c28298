"""Each survey, with the options that an analyst might first give it."""

from collections.abc import Callable
from typing import NamedTuple

from tests.truth import held_back, surveys


class Case(NamedTuple):
    """`options` are those beside season and noise. A survey is sound if its problem says so."""

    problem: str
    model: str
    draw: Callable
    options: str = ""

    @property
    def is_sound(self):
        return self.problem.startswith("Sound")


AREA, LINE, CURVE = "--factor area", "--covariate depth", "--smooth depth"
USUAL, WEIGHTS = f"{AREA} {LINE}", f"{AREA} --weights area km2"
OWN_TRENDS = f"{WEIGHTS} --interaction year area"
RANDOM, GEAR = "--random vessel", "--factor gear"

# The thresholds of the checks were chosen on these, with other seeds.
TUNED_ON = [
    Case("Sound", "Area, depth", surveys.steady, USUAL),
    Case("Sound", "Area, a curve", surveys.steady, f"{AREA} {CURVE}"),
    Case("Sound, a scarce fish", "Area, depth", surveys.scarce, USUAL),
    Case("Sound, a common fish", "Area, depth", surveys.common, USUAL),
    Case("Sound, effort triples", "", surveys.growing_effort),
    Case("Sound, vessels come and go", "Random vessel", surveys.fleet, RANDOM),
    Case("Sound, in strata", "Weights, own trends", surveys.strata, OWN_TRENDS),
    Case("Sound, at fixed stations", "", surveys.fixed_stations),
    Case("Sound, the book's own survey", "Area, depth", surveys.the_books, USUAL),
    Case("The same, as its effort drifts", "Area, depth", surveys.the_books_with_drift, USUAL),
    Case("Effort moves to richer ground", "Area, depth", surveys.drifting, USUAL),
    Case("No fish when deep", "A curve", surveys.absent_when_deep, CURVE),
    Case("No fish when deep", "A line", surveys.absent_when_deep, LINE),
    Case("A humped depth effect", "A curve", surveys.hump, CURVE),
    Case("Effort closes on a hump", "A curve", surveys.closing_on_a_hump, CURVE),
    Case("Effort closes on a hump", "A line", surveys.closing_on_a_hump, LINE),
    Case("Two depths, none between", "A curve", surveys.two_depths, CURVE),
    Case("Twelve lucky sets", "Gear", surveys.lucky_gear, GEAR),
    Case("An always-positive core", "Area, bait", surveys.core_area, f"{AREA} --factor bait"),
    Case("Effort moves into the core", "Bait, area", surveys.into_the_core, f"--factor bait {AREA}"),
    Case("Effort leaves a barren area", "Area", surveys.barren_area, AREA),
    Case("Fish leave the large area", "Weights, own trends", surveys.leaving_the_large_area, OWN_TRENDS),
    Case("Fish leave the large area", "Weights", surveys.leaving_the_large_area, WEIGHTS),
    Case("Strata by depth", "Weights, own trends, depth", surveys.depth_strata, f"{OWN_TRENDS} {LINE}"),
    Case("Strata by depth", "Weights, own trends, a curve", surveys.depth_strata, f"{OWN_TRENDS} {CURVE}"),
    Case("Effort triples and saturates", "", surveys.saturating_gear),
    Case("Effort triples and saturates", "ln effort", surveys.saturating_gear, "--covariate log_hooks"),
    Case("Hooks double, soaks halve", "", surveys.shorter_soaks, "--effort soak"),
    Case("Later vessels are better", "Random vessel", surveys.improving_fleet, RANDOM),
    Case(
        "Later vessels are better", "And its mean year", surveys.improving_fleet, f"{RANDOM} --covariate era"
    ),
    Case("Vessels of five sets", "Fixed vessel", surveys.small_vessels, "--factor vessel"),
    Case("Vessels of five sets", "Random vessel", surveys.small_vessels, RANDOM),
    Case("A weak term creeps in", "Gear", surveys.weak_creep, GEAR),
    Case("The gear is swapped", "Gear", surveys.swapped_gear, GEAR),
    Case("Fish gather in schools", "", surveys.schooling),
    Case("Fish contract to a core", "Area", surveys.contracting, AREA),
    Case("Blanks on empty sets", "Area, depth", surveys.blank_when_empty, USUAL),
    Case("Sets come in trips", "", surveys.trips),
    Case("Areas wander", "Area", surveys.wandering_areas, AREA),
    Case("Heavy tails", "", surveys.heavy_tails),
]
HELD_BACK = [
    Case("Sound, negative binomial counts", "Area", held_back.negative_binomial_counts, AREA),
    Case("Sound, a survey that grows", "Depth", held_back.growing_survey, LINE),
    Case("The fleet learns the run", "Area", held_back.timed_to_the_run, AREA),
    Case("Fish move deeper", "Depth", held_back.moving_deeper, LINE),
    Case("Lines shrink and saturate", "", held_back.shrinking_lines),
    Case("Night fishing spreads", "Night", held_back.night_fishing, "--factor night"),
    Case("A warm threshold", "Temperature", held_back.warm_threshold, "--covariate temp"),
    Case("Blanks on large catches", "Bait", held_back.too_busy_to_write, "--factor bait"),
    Case("Poor boats leave", "Random vessel", held_back.poor_boats_leave, RANDOM),
    Case("Good and bad days", "", held_back.good_and_bad_days),
    Case("Boats have good and bad years", "Random vessel", held_back.boats_with_seasons_of_their_own, RANDOM),
    Case("Trips that nobody recorded", "", held_back.unrecorded_trips),
]
