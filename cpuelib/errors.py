"""The errors and the warning that cpuelib raises."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral

__all__ = ["CpueError", "CpueWarning", "DataError", "ModelError"]


class CpueError(ValueError):
    """An analysis cannot go on. The message names the cause."""

    #: The warnings that were gathered before the error and not yet shown.
    notices: Sequence[str] = ()


class DataError(CpueError):
    """A file, a column or a value cannot be used."""


class ModelError(CpueError):
    """The model that was asked for cannot be fitted to these sets."""


class CpueWarning(UserWarning):
    """Something was left out, merged or could not be estimated."""


def announce(notices: Iterable[str]) -> None:
    """Warn of each, from the line outside this library that led here."""
    level, frame = 1, sys._getframe()  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ("cpuelib", "contextlib"):
        level, frame = level + 1, frame.f_back
    for notice in notices:
        warnings.warn(notice, CpueWarning, stacklevel=level)


@contextmanager
def keeping(notices: list[str]) -> Iterator[None]:
    """If the block fails, hand the notices gathered so far to its error, so that they are still shown."""
    try:
        yield
    except CpueError as error:
        error.notices = [*notices, *error.notices]
        raise


@contextmanager
def announcing(warn: bool) -> Iterator[None]:
    """If the block fails, warn of what its error carries."""
    try:
        yield
    except CpueError as error:
        if warn:
            announce(error.notices)
            error.notices = ()
        raise


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise ModelError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def check_count(name: str, value: int, least: int = 1) -> None:
    if not isinstance(value, Integral) or value < least:
        raise ModelError(f"{name} must be a whole number, {least} or more, not {value!r}.")
