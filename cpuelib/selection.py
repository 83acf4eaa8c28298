"""Backward and forward selection: the rules, and the two loops that follow them.

Nothing is fitted here. A loop asks a function of yours for each model's statistics, so it works with any
program's fits. A rule sees only numbers, so a paper's printed tables serve too.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf, isfinite, nan
from typing import Any, Literal, NamedTuple

import pandas as pd
from scipy import special

from cpuelib._arguments import checked
from cpuelib.errors import ModelError, check_choice

__all__ = ["Backward", "ChooseRandom", "Forward", "Score", "Step", "backward", "forward"]

Action = Literal["forced", "barred", "skipped", "dropped", "added", "stopped", "baseline"]
Needs = Mapping[str, Sequence[str]]
Row = dict[str, Any]
FORWARD_COLUMNS = ["df", "deviance", "deviance_df", "pct_diff", "delta", "num_df", "chi_square", "p", "aic"]


class Decision(NamedTuple):
    """The term that a rule picked, or None if it picked none, and why."""

    term: str | None
    reason: str


@dataclass(frozen=True)
class _Stepwise:
    alpha: float
    force: Sequence[str | tuple[str, ...]] = field(default=(), kw_only=True)
    bar: Sequence[str | tuple[str, ...]] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not 0 <= self.alpha <= 1:
            raise ModelError(f"alpha must lie between 0 and 1, not {self.alpha!r}.")
        for name in ("force", "bar"):
            terms = getattr(self, name)
            object.__setattr__(self, name, (terms,) if isinstance(terms, str) else tuple(terms))


@checked
@dataclass(frozen=True)
class Backward(_Stepwise):
    """Start with every term, and drop the one with the largest Type 3 p-value while that exceeds `alpha`.

    Parameters
    ----------
    alpha : float
        The largest p-value with which a term stays.
    test : {"chi-square", "F"}, optional
        By default, Wald chi-square for presence and F for the positive part.
    force, bar : sequence of terms
        Terms to keep, or to keep out, whatever their tests say.

    Examples
    --------
    >>> Backward(alpha=0.10).decide({"month": 0.02, "depth": 0.41}).term
    'depth'
    """

    alpha: float = 0.10
    test: Literal["chi-square", "F"] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("test", self.test, (None, "chi-square", "F"))

    @checked
    def decide(self, p_values: Mapping[str, float]) -> Decision:
        """Pick the term to drop, given the p-value of each term that is free to leave."""
        tested = {term: p for term, p in p_values.items() if isfinite(p)}
        if not tested:
            return Decision(None, "no term has a test" if p_values else "no term is free to leave")
        weakest = max(tested, key=lambda term: tested[term])
        p = tested[weakest]
        finding = f"{weakest} has the largest p-value, {p:.4g}"
        if p > self.alpha:
            return Decision(weakest, f"{finding}, above alpha = {self.alpha:g}")
        return Decision(None, f"{finding}, within alpha = {self.alpha:g}")


@checked
@dataclass(frozen=True)
class Forward(_Stepwise):
    """Start from year, and add the term that lowers deviance/df most while it passes both thresholds.

    Parameters
    ----------
    alpha : float
        The largest likelihood-ratio p-value with which a term enters.
    min_gain : float
        The least DELTA%: the fall in deviance/df, as a percentage of the null model's.
    force, bar : sequence of terms
        Terms to start with, or to keep out, whatever their tests say.

    Examples
    --------
    >>> Forward(alpha=0.05, min_gain=1.0).decide({"season": (1.018, 0.0069), "bait": (0.196, 0.1288)}).term
    'season'
    """

    alpha: float = 0.05
    min_gain: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.min_gain <= 100:
            raise ModelError(f"min_gain is a percentage between 0 and 100, not {self.min_gain!r}.")

    @checked
    def decide(self, candidates: Mapping[str, tuple[float, float]]) -> Decision:
        """Pick the term to add, given each candidate's DELTA% and p-value. It passes over a NaN."""
        tested = {term: pair for term, pair in candidates.items() if all(map(isfinite, pair))}
        if not tested:
            return Decision(None, "no candidate has a test" if candidates else "no candidate is left")
        term = max(tested, key=lambda name: tested[name][0])
        gain, p = tested[term]
        large = gain >= self.min_gain
        significant = p <= self.alpha
        reason = (
            f"{term} gains most, {gain:.3f}%, {'at least' if large else 'under'} {self.min_gain:g}%; "
            f"its p-value, {p:.4g}, is {'within' if significant else 'above'} alpha = {self.alpha:g}"
        )
        return Decision(term if large and significant else None, reason)


@checked
@dataclass(frozen=True)
class ChooseRandom:
    """Try year x each selected factor as a random term, and keep the model with the lowest criterion.

    For presence the criteria come from different pseudo-data, so they are not comparable. On 0/1 rows,
    the default, this rule misses even a strong interaction; it does better with
    ``Conventions(presence_unit="cells", presence_scale="free")``, which is how the papers used it.

    Parameters
    ----------
    criterion : {"aic", "bic"}

    Examples
    --------
    >>> ChooseRandom("aic").decide({None: 857.9, "hook_type": 854.9, "depth": 859.5}).term
    'hook_type'
    """

    criterion: Literal["aic", "bic"] = "aic"

    def __post_init__(self) -> None:
        check_choice("criterion", self.criterion, ("aic", "bic"))

    @checked
    def decide(self, criteria: Mapping[str | None, float]) -> Decision:
        """Pick a factor, given each model's criterion. None keys the model without a random term.

        That model wins a tie, and one whose criterion is NaN never wins.
        """
        usable = {factor: value for factor, value in criteria.items() if isfinite(value)}
        if not usable:
            return Decision(None, "no model can be compared, so no random term is added")
        factor = min(usable, key=lambda name: (usable[name], name is not None))
        model = "the model with no random term" if factor is None else f"year x {factor}"
        return Decision(factor, f"{model} has the lowest {self.criterion.upper()}, {usable[factor]:.1f}")


@dataclass(frozen=True, repr=False)
class Step:
    """One step of a selection.

    Attributes
    ----------
    action : {"forced", "barred", "skipped", "dropped", "added", "stopped", "baseline"}
    term : str or None
        The term that the action befell.
    reason : str
    model : tuple of str
        The terms beside year when the step began.
    rows : list of dict
        The rows of `table`.
    offered : dict
        What the rule's `decide` was given.
    skipped : dict
        Each term that could not be weighed at this step, with what stood in its way.
    """

    action: Action
    term: str | None
    reason: str
    model: tuple[str, ...] = ()
    rows: list[Row] = field(default_factory=list)
    offered: dict[str, Any] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict, kw_only=True)

    @property
    def table(self) -> pd.DataFrame:
        """The statistics behind the step: a run's tests, or a row for each candidate."""
        return pd.DataFrame(self.rows)

    def __repr__(self) -> str:
        return f"{self.action.capitalize()}{'' if self.term is None else ' ' + self.term}: {self.reason}."


@checked
def backward(
    candidates: Sequence[str],
    p_values: Callable[[list[str]], Mapping[str, float]],
    rule: Backward,
    *,
    year: str = "year",
    needs: Needs | None = None,
    obstacle: Callable[[list[str], str], str | None] | None = None,
) -> tuple[list[str], list[Step]]:
    """Select backward. Return the terms kept beside year, and the steps.

    Parameters
    ----------
    candidates : sequence of str
    p_values : function
        Given a model's terms, year first, it returns each term's p-value by name.
    rule : Backward
    year : str
        The term that is always kept.
    needs : dict, optional
        For each interaction, the terms that it is made of. They must come before it in `candidates`.
    obstacle : function, optional
        Given a model's terms and one more, it says why that one cannot join them, or returns None.
    """
    needs = needs or {}
    forced, steps = overrides(candidates, rule, year, needs)
    kept = _fullest(candidates, forced, steps, year, needs, obstacle)
    while True:
        # 1. Fit the model, and test each of its terms.
        tests = dict(p_values([year, *kept]))
        # 2. Find the weakest term that may leave. It is None if all of them pass.
        notes = _protected(kept, forced, year, needs)
        offered = {term: tests[term] for term in kept if term not in notes}
        weakest, reason = rule.decide(offered)
        if weakest is not None:
            notes[weakest] = "dropped"
        rows = [{"term": term, "p": p, "note": notes.get(term, "")} for term, p in tests.items()]
        if weakest is None:
            steps.append(Step("stopped", None, reason, tuple(kept), rows, offered))
            return kept, steps
        # 3. Drop it, and go round again.
        steps.append(Step("dropped", weakest, reason, tuple(kept), rows, offered))
        kept.remove(weakest)


def _fullest(
    candidates: Sequence[str],
    forced: list[str],
    steps: list[Step],
    year: str,
    needs: Needs,
    obstacle: Callable[[list[str], str], str | None] | None,
) -> list[str]:
    """The model that backward selection starts from. A step is added for each term that cannot be in it."""
    settled = [step.term for step in steps]
    kept = list(forced)
    for term in candidates:
        if term in settled:
            continue
        absent = [part for part in needs.get(term, ()) if part not in kept]
        if absent:
            problem: str | None = f"needs {absent[0]}, which is not in the model"
        else:
            problem = obstacle([year, *kept], term) if obstacle else None
        if problem:
            steps.append(Step("skipped", term, f"it {problem}", tuple(kept), skipped={term: problem}))
        else:
            kept.append(term)
    return [term for term in candidates if term in kept]


def _protected(kept: list[str], forced: list[str], year: str, needs: Needs) -> dict[str, str]:
    """The terms that may not leave the model, each with the reason."""
    notes = {year: "always kept"}
    for term in kept:
        for part in needs.get(term, ()):
            notes[part] = f"needed by {term}"
    for term in forced:
        notes[term] = "forced"
    return notes


class Score(NamedTuple):
    """What forward selection needs to know of one fitted model.

    Parameters
    ----------
    deviance : float
        For a normal response, the residual sum of squares.
    df : float
        The residual degrees of freedom.
    log_likelihood, aic : float
    scale : float, optional
        If given, the chi-square is the fall in deviance over this scale, and not the likelihood ratio.
    problem : str, optional
        Why the model's last term cannot be weighed, as in "is confounded with year".
    """

    deviance: float
    df: float
    log_likelihood: float
    aic: float = nan
    scale: float | None = None
    problem: str | None = None


Scorer = Callable[[list[str], list[str]], Score]


@checked
def forward(
    candidates: Sequence[str], score: Scorer, rule: Forward, *, year: str = "year", needs: Needs | None = None
) -> tuple[list[str], list[Step]]:
    """Select forward. Return the terms added to year, and the steps.

    Parameters
    ----------
    candidates : sequence of str
    score : function
        Given a model's terms, and those of the largest model that it will be compared with, it returns a
        :class:`Score`. Models can be compared only on the same rows, so fit the rows that the largest
        can use. Year comes first, and the null model has no terms.
    rule : Forward
    year, needs
        As in :func:`backward`.
    """
    needs = needs or {}
    kept, steps = overrides(candidates, rule, year, needs)
    steps.append(_baseline(score, year, kept))
    while True:
        waiting = [term for term in candidates if term not in kept]
        eligible = [term for term in waiting if set(needs.get(term, ())) <= set(kept)]
        trials = {term: _try_adding(term, [year, *kept], score) for term in eligible}
        step = _choose([row for row, _ in trials.values()], kept, rule)
        step.skipped.update({term: problem for term, (_, problem) in trials.items() if problem})
        steps.append(step)
        if step.term is None:
            return kept, steps
        kept.append(step.term)


def _try_adding(term: str, model: list[str], score: Scorer) -> tuple[Row, str | None]:
    """A row of a deviance table, which says what `term` would add to `model`, and any problem with it."""
    largest = [*model, term]
    null = score([], largest)
    before = score(model, largest)
    after = score(largest, largest)
    row = _describe(term, after)
    if _per_df(null) > 0:
        row["pct_diff"] = 100 * (_per_df(null) - _per_df(after)) / _per_df(null)
        row["delta"] = 100 * (_per_df(before) - _per_df(after)) / _per_df(null)
        row["num_df"] = before.df - after.df
    if after.problem:
        row["note"] = f"skipped: it {after.problem}"
    elif row["num_df"] > 0:
        row["chi_square"] = chi_square(before, after)
        row["p"] = float(special.chdtrc(row["num_df"], row["chi_square"]))
    return row, after.problem


def chi_square(smaller: Score, larger: Score) -> float:
    """The likelihood-ratio statistic between nested models."""
    if larger.scale is None:
        return max(2 * (larger.log_likelihood - smaller.log_likelihood), 0.0)
    return max((smaller.deviance - larger.deviance) / larger.scale, 0.0)


def _per_df(model: Score) -> float:
    return model.deviance / model.df if model.df else nan


def _describe(term: str, model: Score) -> Row:
    blank = {"term": term, **dict.fromkeys(FORWARD_COLUMNS, nan), "note": ""}
    return blank | {
        "df": model.df,
        "deviance": model.deviance,
        "deviance_df": _per_df(model),
        "aic": model.aic,
    }


def _baseline(score: Scorer, year: str, forced: list[str]) -> Step:
    rows = [_describe("null", score([], [year]))]
    model: list[str] = []
    for term in [year, *forced]:
        note = "always kept" if term == year else "forced"
        row, _ = _try_adding(term, model, score)
        rows.append(row | {"note": note})
        model.append(term)
    return Step("baseline", None, "the null model sets the scale of %DIFF, and year is always kept", (), rows)


def _choose(rows: list[Row], kept: list[str], rule: Forward) -> Step:
    """Let the rule pick among the candidates that are not barred, and rank the rows by their gain."""
    tested = {row["term"]: (row["delta"], row["p"]) for row in rows}
    offered = {term: pair for term, pair in tested.items() if term not in rule.bar}
    best, reason = rule.decide(offered)
    best_of_all = rule.decide(tested).term
    if best_of_all in rule.bar:
        reason = f"the rule would add {best_of_all}, which is barred; of the rest, {reason}"
    for row in rows:
        if row["term"] == best:
            row["note"] = "added"
        elif row["term"] in rule.bar and not row["note"]:
            row["note"] = "barred"
    ranked = sorted(rows, key=lambda row: -row["delta"] if isfinite(row["delta"]) else inf)
    return Step("stopped" if best is None else "added", best, reason, tuple(kept), ranked, offered)


def overrides(
    candidates: Sequence[str], rule: Backward | Forward, year: str, needs: Needs
) -> tuple[list[str], list[Step]]:
    """The terms that the analyst forces, and a step for each term that is forced or barred."""
    for name in (*rule.force, *rule.bar):
        if name != year and name not in candidates:
            raise ModelError(f"{name!r} is not among the declared terms: {list(candidates)}.")
    forced, steps = [], []
    for name in map(str, rule.force):
        for term in (*needs.get(name, ()), name):
            if term != year and term not in forced:
                named = term in rule.force
                reason = (
                    "the analyst keeps it, whatever its test" if named else "a forced interaction needs it"
                )
                forced.append(term)
                steps.append(Step("forced", term, reason))
    for term in map(str, rule.bar):
        if term == year or term in forced:
            raise ModelError(
                f"{term!r} cannot be barred: it is the year, or is forced, or a forced term needs it."
            )
        steps.append(Step("barred", term, "the analyst keeps it out, whatever its test"))
    return forced, steps
