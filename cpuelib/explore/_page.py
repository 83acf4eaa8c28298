"""An explorer as a self-contained piece of a web page. Its script only looks up what Python worked out."""

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from itertools import product

from cpuelib.explore._controls import MENUS, Control
from cpuelib.explore._ideas import Idea
from cpuelib.explore._outcomes import Outcomes

CLASSES = ("cpue-explorer", "tex2jax_ignore", "mathjax_ignore")


def _asset(name: str) -> str:
    return files("cpuelib.explore").joinpath(name).read_text(encoding="utf-8")


def heading_html(title: str) -> str:
    return f'<style>{_asset("explorer.css")}</style><p class="cpue-title">{escape(title)}</p>'


def watch_html(outcomes: Outcomes, position: Sequence[int]) -> str:
    """What a position shows above the controls, where it can be watched while they move."""
    lines = "".join(choice.line for choice in outcomes.chosen(position))
    return f'<div class="cpue-watch">{outcomes.scene(position).chart}{lines}</div>'


def view_html(outcomes: Outcomes, position: Sequence[int]) -> str:
    """What a position shows, below the controls."""
    scene, parts = outcomes.scene(position), "".join(choice.html for choice in outcomes.chosen(position))
    return (
        f'<div class="cpue-view"><p class="cpue-change" role="status">{escape(scene.change)}</p>'
        f'<div class="cpue-index">{scene.details}</div><div class="cpue-parts">{parts}</div></div>'
    )


def under_html(outcomes: Outcomes, slider: int, position: Sequence[int]) -> str:
    reads, marks = outcomes.marks[slider]
    return f'<div class="cpue-marks">{marks[tuple(position[i] for i in reads)]}</div>'


def idea_view_html(idea: Idea, position: Sequence[int]) -> str:
    return f'<div class="cpue-view">{"".join(idea.pieces(position))}</div>'


def page_html(outcomes: Outcomes) -> str:
    models: dict[Hashable, int] = {}
    parts = [
        _table(outcomes.reads[name], [(c.line, c.html, _number(models, c.model)) for c in choices.values()])
        for name, choices in outcomes.choices.items()
    ]
    data = {
        "parts": parts,
        "scenes": {",".join(str(models[m]) for m in key): each for key, each in outcomes.scenes.items()},
        "marks": [_table(reads, marks.values()) for reads, marks in outcomes.marks.values()],
    }
    under = {slider: under_html(outcomes, slider, outcomes.start) for slider in outcomes.marks}
    shown = watch_html(outcomes, outcomes.start), view_html(outcomes, outcomes.start)
    return _frame(
        "Threshold explorer", outcomes.title, outcomes.controls, under, outcomes.start_name, shown, data
    )


def idea_page_html(idea: Idea) -> str:
    """Most pieces of a view recur in others, so each is stored once."""
    pieces: dict[Hashable, int] = {}
    positions = product(*(range(len(control.stops)) for control in idea.controls))
    frames = [tuple(_number(pieces, piece) for piece in idea.pieces(position)) for position in positions]
    data = {"frames": _table(range(len(idea.controls)), frames), "pieces": list(pieces)}
    view = idea_view_html(idea, [control.start for control in idea.controls])
    return _frame("Idea explorer", idea.title, idea.controls, {}, "start", ("", view), data)


def _frame(
    kind: str,
    title: str,
    controls: Sequence[Control],
    under: Mapping[int, str],
    start_name: str,
    shown: tuple[str, str],
    data: Mapping[str, object],
) -> str:
    """`shown` is what stands above the controls, and what stands below them."""
    above, below = shown
    data = {"controls": [{"labels": control.labels, "start": control.start} for control in controls], **data}
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False)
    # With "</" and "<!" broken up, no name in the data can end the script element.
    text = text.replace("</", "<\\/").replace("<!", "<\\u0021")
    fields = "".join(_control_html(control) + under.get(i, "") for i, control in enumerate(controls))
    return (
        f'<div class="{" ".join(CLASSES)}" role="group" aria-label="{kind}">{heading_html(title)}'
        f'<div>{above}<div class="cpue-controls">{fields}'
        f'<button type="button">Back to the {escape(start_name)}</button></div></div>'
        f'{below}<script type="application/json">{text}</script>'
        f"<script>{_asset('explorer.js')}</script></div>"
    )


def _control_html(control: Control) -> str:
    common = f'name="{control.name}" aria-label="{control.title}" autocomplete="off"'
    if control.field in MENUS:
        options = "".join(
            f'<option value="{i}"{" selected" * (i == control.start)}>{label}</option>'
            for i, label in enumerate(control.labels)
        )
        field = f"<select {common}>{options}</select>"
    else:
        label = control.labels[control.start]
        field = (
            f'<input type="range" {common} max="{len(control.stops) - 1}" value="{control.start}" '
            f'aria-valuetext="{label}"><span class="cpue-value">{label}</span>'
        )
    return f"<label><span>{control.title}</span>{field}</label>"


def _number(numbers: dict[Hashable, int], thing: Hashable) -> int:
    return numbers.setdefault(thing, len(numbers))


def _table(reads: Iterable[int], values: Iterable[Hashable]) -> dict[str, object]:
    """`values` run in row-major order over the controls that they read. Each distinct one is stored once."""
    entries: dict[Hashable, int] = {}
    table = [_number(entries, value) for value in values]
    return {"reads": list(reads), "table": table, "entries": list(entries)}
