"""Turn the error that an argument of the wrong kind causes into one that says what to pass.

Arguments are compared with their annotations only once a call has failed, so whatever works keeps working.
"""

import inspect
import types
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from numbers import Integral, Real
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

import numpy as np
import pandas as pd

from cpuelib.errors import CpueError, ModelError

F = TypeVar("F", bound=Callable[..., Any])

NO_FORMULAS = "There are no formulas here: name each column, as in catch='kg', factors=['area', 'month']."
_ALSO: dict[Any, tuple[type, ...]] = {
    int: (Integral,),
    float: (Real,),
    bool: (np.bool_, Integral),
    np.ndarray: (pd.Series, Real),
}
_WORDS = {
    "str": "a name in quotes",
    "int": "a whole number",
    "float": "a number",
    "bool": "True or False",
    "NoneType": "None",
    "ndarray": "a NumPy array",
    "Sequence": "a list",
    "Iterable": "a list",
    "Mapping": "a dict",
    "Callable": "a function",
    "PathLike": "a path",
    "Axes": "Matplotlib axes",
    "DataFrame": "a pandas DataFrame",
    "Series": "a pandas Series",
    "Survey": "what prepare() returns",
    "Result": "what standardize() returns",
    "Fit": "one part's fit, such as result.positive.fit",
}


def checked(public: F) -> F:
    """Decorate a public function, method or class. A count may then also be a whole float, as R sends it."""
    if isinstance(public, type):
        public.__init__ = checked(public.__init__)  # type: ignore[misc]
        return public
    signature = inspect.signature(public)
    counts = [name for name, each in signature.parameters.items() if int in _alternatives(each.annotation)]

    @wraps(public)
    def call(*args: Any, **options: Any) -> Any:
        try:
            if not counts:
                return public(*args, **options)
            given = signature.bind(*args, **options)
            given.arguments.update(
                {name: whole(given.arguments[name]) for name in given.arguments.keys() & counts}
            )
            return public(*given.args, **given.kwargs)
        except (TypeError, ValueError, AttributeError, LookupError) as error:
            slip = _slip(signature, args, options, str(error) if isinstance(error, CpueError) else "")
            if slip is None:
                raise
            if not isinstance(error, CpueError):
                raise ModelError(slip) from None
            error.args = (f"{slip} {error}",)
            raise

    return call  # type: ignore[return-value]


def whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def kind_of(value: object) -> str:
    """The name of a value's type, with its package unless that is Python itself or this library."""
    package = type(value).__module__.partition(".")[0]
    return type(value).__name__ if package in ("builtins", "cpuelib") else f"{package}.{type(value).__name__}"


def _slip(
    signature: inspect.Signature, args: tuple[Any, ...], options: dict[str, Any], said: str
) -> str | None:
    """What is wrong with the first argument of the wrong kind, unless that was `said` already."""
    try:
        given = signature.bind(*args, **options).arguments
    except TypeError:  # Python's own message names the argument
        return (
            NO_FORMULAS if any(isinstance(v, str) and "~" in v for v in (*args, *options.values())) else None
        )
    for name, value in given.items():
        parameter = signature.parameters[name]
        for each in value if parameter.kind is parameter.VAR_POSITIONAL else [value]:
            if parameter.kind is not parameter.VAR_KEYWORD and not _suits(each, parameter.annotation):
                slip = f"{name} must be {_in_words(parameter.annotation)}, not {kind_of(each)}."
                return None if f"{name} must" in said else slip
    return None


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, types.UnionType) else (annotation,)


def _suits(value: Any, annotation: Any) -> bool:
    if len(kinds := _alternatives(annotation)) > 1:
        return any(_suits(value, kind) for kind in kinds)
    kind, inner = get_origin(annotation) or annotation, get_args(annotation)
    if kind is Literal:
        return isinstance(value, type(inner[0]))
    if kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type):
        return True
    if kind is Mapping:
        return isinstance(value, Mapping) and all(_suits(item, inner[1]) for item in value.values())
    if inner and issubclass(kind, Iterable) and kind is not np.ndarray:
        is_list = isinstance(value, Iterable) and not isinstance(value, pd.Series | pd.DataFrame | Mapping)
        return is_list and all(_suits(item, inner[0]) for item in value)
    return isinstance(value, (kind, *_ALSO.get(kind, ())))


def _in_words(annotation: Any) -> str:
    words: list[str] = []
    for each in _alternatives(annotation):
        kind, inner = get_origin(each) or each, get_args(each)
        name = getattr(kind, "__name__", str(kind))
        if kind is Literal:
            words += map(repr, inner)
        elif kind is Mapping and inner[1] is not Any:
            words.append(f"a dict (each value {_in_words(inner[1])})")
        else:
            words.append(_WORDS.get(name, f"a {name}"))
    return " or ".join(dict.fromkeys(words))
