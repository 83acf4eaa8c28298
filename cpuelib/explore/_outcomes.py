"""Every outcome that an explorer's controls can reach, fitted and drawn once for both of its views."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from cpuelib._analysis.display import provenance_notice
from cpuelib._analysis.survey import Result, Survey, without_trend_warnings
from cpuelib._analysis.survey_part import Part, RandomChoice, Rule, fitter_of
from cpuelib.errors import CpueWarning, ModelError
from cpuelib.explore._controls import MENUS, controls_for, lifted, moved
from cpuelib.explore._index_view import IndexView
from cpuelib.explore._ladder import Ladder, Rules, Stepwise, rules_by_part
from cpuelib.explore._marks import marks_html
from cpuelib.explore._terms_view import reasons_at, terms_html, terms_line
from cpuelib.selection import Forward

Randoms = RandomChoice | Mapping[str, RandomChoice]
Progress = Callable[[str, int, int], None]
Model = tuple[str, ...]


class Choice(NamedTuple):
    """What one part selects at one setting of its controls."""

    rule: Rule
    model: Model
    line: str
    html: str


class Scene(NamedTuple):
    """The index of one model for each part."""

    change: str
    chart: str
    details: str


class Outcomes:
    """A position is a place in the stops of each control.

    `choices` maps a part, then the places of the controls that it `reads`, to its Choice. `scenes` maps
    the parts' models to their Scene. A part whose rule is not of the explorer's `kind` reads no control.
    `marks` maps each slider to the other controls that its marks depend on, and their places to those marks.
    """

    def __init__(
        self,
        survey: Survey,
        rule: Rules,
        year_interaction: Randoms,
        kind: type[Stepwise],
        start_name: str,
        progress: Progress,
    ) -> None:
        rules = rules_by_part(survey, rule)
        moving = {name: each for name, each in rules.items() if isinstance(each, kind)}
        if not moving:
            raise ModelError(f"This explorer needs a {kind.__name__}(...) rule, not {rule!r}.")
        self._survey, self._year_interaction, self.start_name = survey, year_interaction, start_name
        self.title = f"{kind.__name__} selection. {provenance_notice(survey.provenance)}".strip()
        self._ladders = {}
        for done, (name, each) in enumerate(moving.items()):
            progress(f"Selecting the terms of the {name} part", done, len(moving))
            self._ladders[name] = _ladders(survey.parts[name], each)
        limits = {
            name: [ladder.limits() for ladder in ladders.values()] for name, ladders in self._ladders.items()
        }
        self.controls = controls_for(moving, limits)
        self.start = tuple(control.start for control in self.controls)
        self.reads = {name: [i for i, c in enumerate(self.controls) if name in c.parts] for name in rules}
        self.choices = {name: self._choices(name, each) for name, each in rules.items()}
        self.marks = {
            i: self._marks(i) for i, control in enumerate(self.controls) if control.field not in MENUS
        }
        with without_trend_warnings():
            self.scenes = self._scenes(progress)

    def chosen(self, position: Sequence[int]) -> list[Choice]:
        return [self.choices[name][tuple(position[i] for i in reads)] for name, reads in self.reads.items()]

    def scene(self, position: Sequence[int]) -> Scene:
        return self.scenes[tuple(choice.model for choice in self.chosen(position))]

    def result(self, chosen: Sequence[Choice]) -> Result:
        rules = {name: choice.rule for name, choice in zip(self.choices, chosen, strict=True)}
        with warnings.catch_warnings(action="ignore", category=CpueWarning):  # a scene shows its own
            return self._survey.standardize(rules, self._year_interaction)

    def _choices(self, name: str, rule: Rule) -> dict[tuple[int, ...], Choice]:
        part, year = self._survey.parts[name], self._survey.year
        if rule is None or name not in self._ladders:
            model = tuple(part.select(rule).terms)
            reasons = dict.fromkeys(part.candidates, "the controls do not move this part")
            line = terms_line(name, model, part.candidates)
            return {(): Choice(rule, model, line, terms_html(name, year, model, reasons))}
        controls, choices = [self.controls[i] for i in self.reads[name]], {}
        for places in product(*(range(len(control.stops)) for control in controls)):
            here = moved(rule, controls, places)
            path = _path(part, here)
            test, ladder = path[0], self._ladders[name][path]
            stop = ladder.stop(here)
            model, how = ladder.rungs[stop].model, f", by {test} tests" if test else ""
            html = terms_html(name, year, model, reasons_at(ladder, stop, here), how)
            choices[places] = Choice(here, model, terms_line(name, model, part.candidates), html)
        return choices

    def _marks(self, slider: int) -> tuple[list[int], dict[tuple[int, ...], str]]:
        control = self.controls[slider]
        others = sorted({i for name in control.parts for i in self.reads[name]} - {slider})
        marks = {}
        for places in product(*(range(len(self.controls[i].stops)) for i in others)):
            at = dict(zip(others, places, strict=True))
            terms = [self._terms(control.parts, at | {slider: stop}) for stop in range(len(control.stops))]
            overruled = any(self.controls[i].stops[at[i]] == "kept" for i in others)
            marks[places] = marks_html(control, terms, overruled)
        return others, marks

    def _terms(self, parts: Sequence[str], at: Mapping[int, int]) -> frozenset[tuple[str, str]]:
        chosen = {name: self.choices[name][tuple(at[i] for i in self.reads[name])] for name in parts}
        return frozenset((name, term) for name, choice in chosen.items() for term in choice.model)

    def _reachable(self) -> dict[tuple[Model, ...], tuple[Choice, ...]]:
        """The parts' models that can stand together: those that agree on every shared control."""
        options: dict[tuple[int, ...], dict[str, dict[Model, Choice]]] = defaultdict(
            lambda: defaultdict(dict)
        )
        for name, choices in self.choices.items():
            shared = [len(self.controls[i].parts) > 1 for i in self.reads[name]]
            for places, choice in choices.items():
                key = tuple(place for place, is_shared in zip(places, shared, strict=True) if is_shared)
                options[key][name][choice.model] = choice
        return {
            tuple(choice.model for choice in chosen): chosen
            for by_part in options.values()
            for chosen in product(*(models.values() for models in by_part.values()))
        }

    def _scenes(self, progress: Progress) -> dict[tuple[Model, ...], Scene]:
        reachable, results, failed = self._reachable(), {}, {}
        progress("Fitting the starting model", 0, len(reachable))
        start = self.result(self.chosen(self.start))
        for done, (models, chosen) in enumerate(reachable.items()):
            progress("Fitting each model that the controls can reach", done, len(reachable))
            try:
                results[models] = self.result(chosen)
            except ModelError as error:
                failed[models] = Scene(str(error), "", "")
        results[tuple(choice.model for choice in self.chosen(self.start))] = start  # with its own warnings
        view = IndexView(start, results.values(), self.start_name)
        return failed | {
            models: Scene(view.change(each), view.chart(each), view.details(each))
            for models, each in results.items()
        }


def _path(part: Part, rule: Stepwise) -> tuple[str | None, bool]:
    """What decides the order in which a rule takes the terms: its test, and whether it has overrides."""
    test = None if isinstance(rule, Forward) else rule.test or fitter_of(part).family.default_test
    return test, bool(rule.force or rule.bar)


def _ladders(part: Part, rule: Stepwise) -> dict[tuple[str | None, bool], Ladder]:
    tests = (
        [rule] if isinstance(rule, Forward) else [replace(rule, test="chi-square"), replace(rule, test="F")]
    )
    rules = {_path(part, each): each for each in (*tests, *map(lifted, tests))}
    return {path: Ladder(part, each) for path, each in rules.items()}
