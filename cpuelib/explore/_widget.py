"""An explorer in a running notebook."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import display

from cpuelib._analysis.survey import Result
from cpuelib.explore._controls import MENUS, Control
from cpuelib.explore._ideas import Idea
from cpuelib.explore._outcomes import Outcomes, Progress
from cpuelib.explore._page import (
    CLASSES,
    heading_html,
    idea_page_html,
    idea_view_html,
    page_html,
    under_html,
    view_html,
    watch_html,
)

Draw = Callable[[Sequence[int]], str]


class Panel(widgets.VBox):
    """Controls above a view.

    `under` draws what is beneath some of them, `watch` what is above them all, and `page` the whole as HTML.
    """

    def __init__(
        self,
        title: str,
        controls: Sequence[Control],
        start_name: str,
        view: Draw,
        under: Mapping[int, Draw],
        page: Callable[[], str],
        watch: Draw | None = None,
    ) -> None:
        self._title, self._page = title, page
        self._start = [control.start for control in controls]
        self.controls = {control.name: _widget(control) for control in controls}
        self._drawn: list[tuple[widgets.HTML, Draw]] = []
        rows = [widgets.HTML(heading_html(title))]
        if watch:
            rows.append(self._live(watch))
        for i, widget in enumerate(self.controls.values()):
            widget.observe(self._redraw, "index")
            rows += [widget, self._live(under[i])] if i in under else [widget]
        button = widgets.Button(description=f"Back to the {start_name}", layout={"width": "max-content"})
        button.on_click(lambda _: self.reset())
        super().__init__([*rows, button, self._live(view)])
        for name in CLASSES:
            self.add_class(name)

    def reset(self) -> None:
        """Put the controls back where they started."""
        for widget, start in zip(self.controls.values(), self._start, strict=True):
            widget.index = start

    @property
    def _position(self) -> list[int]:
        return [widget.index for widget in self.controls.values()]

    def _live(self, draw: Draw) -> widgets.HTML:
        html = widgets.HTML(draw(self._start), layout={"max_width": "98%"})
        self._drawn.append((html, draw))
        return html

    def _redraw(self, _: object) -> None:
        for html, draw in self._drawn:
            html.value = draw(self._position)

    def __repr__(self) -> str:
        return f"<Explorer. {self._title}>"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """Jupyter prefers the widget. Anything without a kernel falls back on the HTML."""
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {
            "text/plain": repr(self),
            "application/vnd.jupyter.widget-view+json": view,
            "text/html": self._page(),
        }

    _ipython_display_ = None  # ipywidgets 7 would display itself through this, without the HTML


class Explorer(Panel):
    """The panel of a selection. `controls` maps "alpha", "min_gain", "test" or "overrides" to its widget."""

    def __init__(self, outcomes: Outcomes) -> None:
        self._outcomes = outcomes
        under = {slider: partial(under_html, outcomes, slider) for slider in outcomes.marks}
        view, page = partial(view_html, outcomes), partial(page_html, outcomes)
        watch = partial(watch_html, outcomes)
        super().__init__(outcomes.title, outcomes.controls, outcomes.start_name, view, under, page, watch)

    @property
    def result(self) -> Result:
        """The standardization at the controls' present values."""
        return self._outcomes.result(self._outcomes.chosen(self._position))


def idea_panel(idea: Idea) -> Panel:
    return Panel(
        idea.title, idea.controls, "start", partial(idea_view_html, idea), {}, partial(idea_page_html, idea)
    )


def _widget(control: Control) -> widgets.Widget:
    is_menu = control.field in MENUS
    pairs = zip(control.labels, control.stops, strict=True)
    return (widgets.Dropdown if is_menu else widgets.SelectionSlider)(
        # To a widget, a value of None would mean that nothing is selected.
        options=[(label, "default" if stop is None else stop) for label, stop in pairs],
        index=control.start,
        description=control.title,
        style={"description_width": "10em"},
        layout={"width": "20em" if is_menu else "auto", "max_width": "98%"},
    )


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Show progress in a notebook, and leave nothing behind."""
    if not hasattr(get_ipython(), "kernel"):
        yield lambda text, done, total: None
        return
    blank = {"text/html": "", "text/plain": ""}
    handle = display(blank, raw=True, display_id=True)

    def show(text: str, done: int, total: int) -> None:
        bar = f'<label><progress value="{done}" max="{total}"></progress> {text}…</label>'
        handle.update({"text/html": bar, "text/plain": text}, raw=True)

    try:
        yield show
    finally:
        handle.update(blank, raw=True)
