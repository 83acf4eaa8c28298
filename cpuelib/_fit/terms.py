"""The terms that an analysis may use: columns, and interactions between them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from cpuelib.errors import ModelError

TermLike = str | tuple[str, ...]
"""A term as a user gives it: a column, a tuple of columns, or the label of an interaction."""

Term = tuple[str, ...]
"""A term's columns, in the order in which they were declared. The intercept has none."""


class Terms:
    """The declared terms, by label. A label is only ever looked up, never parsed."""

    def __init__(
        self,
        year: str,
        factors: Sequence[str],
        covariates: Sequence[str],
        interactions: Iterable[Sequence[str]],
        smooths: Mapping[str, int],
        groups: Sequence[str],
    ) -> None:
        self.year = year
        self.factors = list(factors)
        self.covariates, self.smooths = [*covariates, *smooths], smooths  # the smooths' df
        self.groups = list(groups)  # columns with a random intercept, which are in every model
        self.columns_of: dict[str, Term] = {name: (name,) for name in (year, *factors, *self.covariates)}
        self._columns = [*self.columns_of, *groups]
        self._interactions = sorted(interactions, key=len)
        for names in self._interactions:
            self._add_interaction(names)

    def also(
        self,
        covariates: Sequence[str] = (),
        smooths: Mapping[str, int] | None = None,
        interactions: Iterable[Sequence[str]] = (),
    ) -> "Terms":
        """These terms with more. A covariate that is named among the `smooths` becomes a curve."""
        curves = {**self.smooths, **(smooths or {})}
        lines = [name for name in (*self.covariates, *covariates) if name not in curves]
        return Terms(
            self.year, self.factors, lines, [*self._interactions, *interactions], curves, self.groups
        )

    def _add_interaction(self, names: Sequence[str]) -> None:
        if isinstance(names, str) or len(set(names)) < max(2, len(names)):
            raise ModelError(
                f"An interaction is a tuple of different columns, such as ('a', 'b'), not {names!r}."
            )
        term, label = self.ordered(names), "*".join(names)
        if random := [name for name in term if name in self.groups]:
            raise ModelError(f"{random[0]!r} is a random term, so it cannot be in a fixed interaction.")
        if label in self.columns_of or term in self.columns_of.values():
            raise ModelError(f"The term {label!r} is declared twice.")
        for margin in combinations(term, len(term) - 1):
            if margin not in self.columns_of.values():
                raise ModelError(f"The interaction {label!r} needs the interaction {margin!r} too.")
        self.columns_of[label] = term

    @property
    def candidates(self) -> list[str]:
        return [label for label in self.columns_of if label != self.year]

    def ordered(self, names: TermLike | Sequence[str]) -> Term:
        names = (names,) if isinstance(names, str) else names
        for name in names:
            if name not in self._columns:
                raise ModelError(f"{name!r} is not among the declared columns: {self._columns}.")
        return tuple(name for name in self._columns if name in names)

    def labels(self, terms: Iterable[TermLike]) -> list[str]:
        """The labels of `terms`, each once and in the order given."""
        return list(dict.fromkeys(map(self._label, self.listed(terms))))

    @staticmethod
    def listed(terms: Iterable[TermLike]) -> list[TermLike]:
        """A lone name is one term, not a sequence of letters."""
        return [terms] if isinstance(terms, str) else list(terms)

    def _label(self, term: TermLike) -> str:
        for label, columns in self.columns_of.items():
            if label == term or (not isinstance(term, str) and set(term) == set(columns)):
                return label
        raise ModelError(f"{term!r} is not among the declared terms: {self.candidates}.")

    def margins(self, label: str) -> list[str]:
        """The terms, other than year, that must be in any model that holds `label`."""
        whole = set(self.columns_of[label])
        return [other for other in self.candidates if set(self.columns_of[other]) < whole]

    def model(self, terms: Iterable[TermLike]) -> tuple[str, ...]:
        """The labels of a valid model's terms beside year, in their declared order."""
        labels = self.labels(terms)
        for label in (label for label in labels if len(self.columns_of[label]) > 1):
            if absent := [margin for margin in self.margins(label) if margin not in labels]:
                raise ModelError(f"The interaction {label!r} needs {absent} in the model too.")
        return tuple(label for label in self.candidates if label in labels)

    def columns(self, labels: Iterable[str]) -> frozenset[str]:
        return frozenset(name for label in labels for name in self.columns_of[label])

    def random(self, term: TermLike) -> Term:
        columns = self.ordered(term)
        if covariates := [name for name in columns if name in self.covariates]:
            raise ModelError(f"A random term groups by factors, but {covariates[0]!r} is a covariate.")
        return columns
