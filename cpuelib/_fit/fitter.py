"""Fit any model of one part, on the rows that it can use, and never twice."""

from collections.abc import Iterable, Sequence

from cpuelib._fit.conventions import Conventions, PartOptions
from cpuelib._fit.families import Family
from cpuelib._fit.final_fit import FinalFit
from cpuelib._fit.obstacles import Obstacle
from cpuelib._fit.part_samples import Samples
from cpuelib._fit.terms import Term, TermLike
from cpuelib._fit.threads import one_thread
from cpuelib._fit.usable_sets import Sets
from cpuelib.errors import ModelError


class Fitter:
    """What stands behind a public `Part`."""

    def __init__(self, name: str, sets: Sets, family: Family, conventions: Conventions) -> None:
        self.name = name
        self.sets, self.terms, self.family, self.conventions = sets, sets.terms, family, conventions
        self._variance_by = PartOptions.of(name, conventions).variance_by
        self.samples = Samples(sets, name, family, conventions)
        self._fits: dict[tuple[tuple[str, ...], tuple[Term, ...]], FinalFit] = {}
        self.intercepts = tuple(map(self.terms.random, sets.terms.groups))
        if self._variance_by is not None:
            if not family.has_reml:
                raise ModelError(
                    f"The {family.name} family has no variance per group. The delta-lognormal model has."
                )
            self.terms.random(self._variance_by)

    def fit(self, terms: Iterable[TermLike] = (), random: Iterable[TermLike] = ()) -> FinalFit:
        """Fit with the declared random intercepts, and any other `random` terms."""
        groupings = dict.fromkeys([*self.intercepts, *map(self.terms.random, self.terms.listed(random))])
        return self.fit_exactly(self.terms.model(terms), tuple(groupings))

    def fit_exactly(self, labels: tuple[str, ...], groupings: tuple[Term, ...]) -> FinalFit:
        if (labels, groupings) not in self._fits:
            with one_thread():
                self._fits[labels, groupings] = self._new_fit(labels, groupings)
        return self._fits[labels, groupings]

    def _new_fit(self, labels: tuple[str, ...], groupings: tuple[Term, ...]) -> FinalFit:
        if self.samples.fitted(labels, groupings).n and not self.is_sound(labels, groupings):
            for i, label in enumerate(labels):
                if obstacle := self.obstacle(labels[:i], label, labels, groupings):
                    raise ModelError(
                        f"In the {self.name} part, the term {label!r} {obstacle}. "
                        "Let selection skip it in this part, or leave it out."
                    )
        return FinalFit(self.samples, labels, groupings, self.conventions)

    def is_sound(self, labels: Sequence[str], random: Sequence[Term] = ()) -> bool:
        fitted, design = (
            self.samples.fitted(labels, random),
            self.samples.compared(labels, random).ml_fit(labels).design,
        )
        return design.rank == design.width and fitted.ml_fit(labels).is_sound

    def obstacle(
        self, labels: Sequence[str], label: str, largest: Sequence[str], random: Sequence[Term] = ()
    ) -> Obstacle | None:
        """What keeps the term `label` from joining a sound model of `labels`, if anything."""
        compared, term = self.samples.compared(largest, random), self.terms.columns_of[label]
        smaller, larger = compared.ml_fit(labels).design, compared.ml_fit([*labels, label]).design
        width, gained = larger.slices[term].stop - larger.slices[term].start, larger.rank - smaller.rank
        if gained < width and len(term) == 1:
            alone = compared.ml_fit([label]).design
            if alone.rank < alone.width:
                return Obstacle.WITH_YEAR
        if width and not gained:
            return Obstacle.WITH_TERMS
        rest = self.samples.fitted([*labels, label], random, largest)
        if not rest.n:
            return Obstacle.SEPARATES
        before, after = (
            self.samples.fitted(labels, random, largest).ml_fit(labels),
            rest.ml_fit([*labels, label]),
        )
        if before.estimable_years.any() and not after.estimable_years.any():
            return Obstacle.NO_YEAR
        if width and after.df == 0:
            return Obstacle.NO_DF
        if width and after.solution.separated and self.conventions.empty_levels != "exact":
            return Obstacle.SEPARATES
        return after.solution.problem if width else None
