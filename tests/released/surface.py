"""Describe what a program can rely on: public names, arguments, attributes, table columns and flags.

At a release, `python -m tests.released.surface > tests/released/COMMIT/surface.json` records it.
"""

import argparse
import inspect
import json
from importlib import import_module
from unittest import mock

import pandas as pd

import cpuelib
from tests.surveys import make_sets, prepare

MODULES = ["cli", "datasets", "delta", "explore", "from_fit", "papers", "plot", "selection", "simulate"]
# The library makes these, and the API page gives them no arguments.
MADE = {"Bootstrap", "Fit", "Part", "PartResult", "Replication", "Result", "Selection", "Step", "Survey"}


def arguments(function):
    """Each argument's name, kind and default. The default of a required one is None."""
    described = []
    for each in inspect.signature(function).parameters.values():
        plain = isinstance(each.default, str | int | float | tuple | None)
        default = None if each.default is each.empty else repr(each.default) if plain else "an object"
        described.append([each.name, each.kind.name, default])
    return described


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def calls():
    found = {}
    for module in [
        cpuelib,
        *(import_module(f"cpuelib.{m}") for m in MODULES if hasattr(cpuelib, m) or m == "cli"),
    ]:
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(thing)
            takes_arguments = name not in MADE and not (is_class and issubclass(thing, Exception))
            found[path] = arguments(thing) if callable(thing) and takes_arguments else []
            for method in public(thing) if is_class else []:
                if inspect.isfunction(getattr(thing, method)):
                    found[f"{path}.{method}"] = arguments(getattr(thing, method))
    return found


def attributes():
    """The attributes of each kind of object that the library hands out, and the columns of its tables."""
    survey = prepare(make_sets(n=200))
    rules = {"presence": cpuelib.Backward(), "positive": cpuelib.Forward()}
    result = survey.standardize(rules, cpuelib.ChooseRandom())
    part, fit = result.positive, result.positive.fit
    resampled = cpuelib.bootstrap(survey.standardize(), 5, seed=1, progress=False)
    things = {
        "Survey": survey,
        "Part": survey.positive,
        "Result": result,
        "PartResult": part,
        "Fit": fit,
        "Selection": part.selection,
        "Step": part.selection.steps[0],
        "Decision": part.choice,
        "Bootstrap": resampled,
        "Bootstrap.index": resampled.index,
        "Result.index": result.index,
        "Result.left_out": result.left_out,
        "Result.health": result.health(),
        "PartResult.comparison": part.comparison,
        "Selection.decisions": part.selection.decisions,
        "Selection.history, forward": part.selection.history,
        "Selection.history, backward": result.presence.selection.history,
        "Step.table, forward": part.selection.steps[1].table,
        "Step.table, backward": result.presence.selection.steps[0].table,
        **{f"Fit.{name}": getattr(fit, name)() for name in ("tests", "means", "coefficients", "residuals")},
    }
    return {name: list(x.columns) if isinstance(x, pd.DataFrame) else public(x) for name, x in things.items()}


def options():
    """The parser and the action of each command's options."""
    with mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=EOFError
    ) as parse:
        try:
            import_module("cpuelib.cli").main([])
        except EOFError:
            parser = parse.call_args.args[0]
    commands = {"": parser} | next(a.choices for a in parser._actions if isinstance(a.choices, dict))
    return {
        f"{command} {name}".strip(): (owner, action)
        for command, owner in commands.items()
        for action in owner._actions
        for name in action.option_strings or [action.metavar]
    }


def behaviour(parser, action):
    """Whether an option stores its value or gathers several, found by using it. Others go by their class."""
    if action.nargs in (0, argparse.PARSER):
        return type(action).__name__
    args = argparse.Namespace(**{action.dest: action.default})
    action(parser, args, "first")
    if getattr(args, action.dest) == "first":
        return "stores"
    action(parser, args, "second")
    assert getattr(args, action.dest) == ["first", "second"]
    return "gathers"


def flags():
    """For each command and option: how many values it takes, whether it repeats, its choices and default."""
    return {
        name: {
            "takes": [action.nargs, behaviour(parser, action), repr(action.default)],
            "required": action.required,
            "choices": action.choices and list(action.choices),
        }
        for name, (parser, action) in options().items()
    }


if __name__ == "__main__":
    parts = {"calls": calls(), "attributes": attributes(), "flags": flags()}
    blocks = [
        f'"{name}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        for name, part in parts.items()
    ]
    print("{\n" + ",\n".join(blocks) + "\n}")
