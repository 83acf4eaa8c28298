"""One part's terms as HTML: which are in, and why."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Context
from html import escape
from math import floor, isfinite

from cpuelib.explore._ladder import Ladder, Stepwise
from cpuelib.selection import Forward


def terms_html(part: str, year: str, model: Sequence[str], reasons: Mapping[str, str], how: str = "") -> str:
    """The terms keep their places, so that a move changes only their marks."""
    items = "".join(
        f'<li class="cpue-{"in" if term in model else "out"}"><i>{"in" if term in model else "out"}</i> '
        f"<b>{escape(term)}</b> <span>{escape(reason)}</span></li>"
        for term, reason in reasons.items()
    )
    heading = f"{part.capitalize()} part: {year} and {len(model)} of {len(reasons)} terms{how}"
    return f'<div class="cpue-part" data-part="{part}"><p>{escape(heading)}</p><ul>{items}</ul></div>'


def terms_line(part: str, model: Sequence[str], candidates: Sequence[str]) -> str:
    """Every term is always there, so that a move leaves the line as long as it was."""
    terms = (f"<b>{escape(term)}</b>" if term in model else f"<s>{escape(term)}</s>" for term in candidates)
    return f'<p class="cpue-terms">{part.capitalize()}: {" ".join(terms)}</p>'


def reasons_at(ladder: Ladder, stop: int, rule: Stepwise) -> dict[str, str]:
    """Why each candidate is in or out when `rule` stops at this rung. The thresholds go by name."""
    last = ladder.rungs[stop]
    reasons = dict.fromkeys(ladder.part.candidates, "needs its main effects first")
    if not last.rows:
        reasons = dict.fromkeys(reasons, last.reason)
    for term, statistics in last.offered.items():
        if isinstance(rule, Forward):
            reasons[term] = _not_added(term, statistics, last.term, rule)
        else:
            reasons[term] = f"{_p(statistics)}, within α" if isfinite(statistics) else "it has no test"
    for row in last.rows:
        if row["term"] in reasons and row["note"] not in ("", "added", "dropped"):
            reasons[row["term"]] = row["note"]
    for number, rung in enumerate(ladder.rungs[:stop], 1):
        statistics = rung.offered[str(rung.term)]
        why = (
            f"gain {statistics[0]:.3f}%, {_p(statistics[1])}" if isinstance(rule, Forward) else _p(statistics)
        )
        reasons[str(rung.term)] = f"{rung.action} at step {number}: {why}"
    return reasons | {term: f"{step.action}: {step.reason}" for term, step in ladder.settled.items()}


def _not_added(term: str, statistics: tuple[float, float], leader: str | None, rule: Forward) -> str:
    gain, p = statistics
    if not (isfinite(gain) and isfinite(p)):
        return "it has no test"
    if leader is None:
        return f"gain {gain:.3f}%: it would raise deviance/df"
    if term != leader:
        return f"gain {gain:.3f}%, behind {leader}"
    # Each is rounded away from its threshold, so that it never reads as equal to the slider's value.
    low, high = floor(1000 * gain) / 1000, Context(4, ROUND_CEILING).create_decimal(p)
    faults = [f"gain {low:.3f}% is under the minimum"] if gain < rule.min_gain else []
    faults += [f"{_p(float(high))} is above α"] if p > rule.alpha else []
    return f"next in line, but {' and '.join(faults)}"


def _p(p: float) -> str:
    text = "p < 0.0001" if p < 0.0001 else f"p = {p:#.4g}"
    return text.replace(" ", "\N{NO-BREAK SPACE}")
