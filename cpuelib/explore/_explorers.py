"""The calls that make an explorer."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from cpuelib._analysis.survey import Survey
from cpuelib._arguments import checked
from cpuelib.errors import ModelError, check_choice
from cpuelib.explore._ideas import IDEAS
from cpuelib.explore._ladder import Rules, Stepwise, rules_by_part
from cpuelib.explore._outcomes import Outcomes, Randoms
from cpuelib.papers import recipe
from cpuelib.selection import Backward, Forward

if TYPE_CHECKING:
    from cpuelib.explore._widget import Explorer, Panel


@checked
def backward(survey: Survey, rule: Rules = Backward(), year_interaction: Randoms = None) -> "Explorer":  # noqa: B008
    """Explore backward selection, with controls for alpha and for the test.

    The slider stops at round values and close on each side of every breakpoint above 0.0001, and marks
    under it show where the terms change. Every model that it can reach is fitted at once, with a progress
    bar. The "Default" test is chi-square for presence and F for the positive part.

    Parameters
    ----------
    survey : Survey
    rule : Backward, or a dict of rules by part
        Where the controls start. Forced and barred terms stay so, until a menu lifts them. Parts that start
        at different values get a control each. A part with another kind of rule, or none, is held still.
    year_interaction
        As in :func:`cpuelib.standardize`. A choice among random terms is made anew for each model.

    Returns
    -------
    ipywidgets.VBox
        Its `result` is the :class:`cpuelib.Result` at the present values, `controls` holds its widgets
        by name, and `reset()` puts them back.

    Examples
    --------
    >>> explore.backward(survey, cpuelib.Backward(alpha=0.10))  # doctest: +SKIP
    """
    return _explorer(survey, rule, year_interaction, Backward, "starting choice")


@checked
def forward(survey: Survey, rule: Rules = Forward(), year_interaction: Randoms = None) -> "Explorer":  # noqa: B008
    """Explore forward selection, with sliders for alpha and the minimum gain. See :func:`backward`.

    Examples
    --------
    >>> explore.forward(survey, cpuelib.Forward(alpha=0.05, min_gain=1.0))  # doctest: +SKIP
    """
    return _explorer(survey, rule, year_interaction, Forward, "starting choice")


@checked
def paper(series: str, survey: Survey | None = None) -> "Explorer":
    """Explore a published series, starting from its paper's rule, overrides and random terms.

    Parameters
    ----------
    series : str
        One of ``papers.SERIES`` that has a selection.
    survey : Survey, optional
        One from the recipe's `prepare`, whose fits are then reused. By default, the reconstructed sets.

    Examples
    --------
    >>> explore.paper("atlantic-research")  # doctest: +SKIP
    """
    steps = recipe(series)
    if steps.selection is None:
        raise ModelError(f"The paper ran no selection for {series}, so there is no threshold to move.")
    survey = steps.prepare(warn=False) if survey is None else survey
    kind = next(type(rule) for rule in rules_by_part(survey, steps.selection).values() if rule)
    return _explorer(survey, steps.selection, steps.year_interaction, kind, "paper's choice")


@checked
def idea(name: str) -> "Panel":
    """Explore one of the ideas behind the method, on made-up numbers.

    Parameters
    ----------
    name : {"shifting effort", "p times c", "hyperstability", "two indices"}

    Examples
    --------
    >>> explore.idea("shifting effort")  # doctest: +SKIP
    """
    check_choice("name", name, tuple(IDEAS))
    _need_widgets()
    from cpuelib.explore._widget import idea_panel

    return idea_panel(IDEAS[name])


def _need_widgets() -> None:
    if find_spec("ipywidgets") is None:
        raise ModuleNotFoundError("The explorers need ipywidgets: run `pip install ipywidgets`.")


def _explorer(survey: Survey, rule: Rules, random: Randoms, kind: type[Stepwise], start: str) -> "Explorer":
    _need_widgets()
    from cpuelib.explore._widget import Explorer, progress_bar

    with progress_bar() as progress:
        return Explorer(Outcomes(survey, rule, random, kind, start, progress))
