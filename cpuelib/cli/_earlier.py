"""``--settings``: the options of an earlier run, with those that are given beside them."""

import argparse
import json
import shlex
from collections.abc import Iterator, Sequence
from typing import Any

import cpuelib
from cpuelib._report import folder
from cpuelib._report.settings import as_data
from cpuelib.errors import DataError

Option = tuple[str, ...]  # a flag and its values

# These belong to one run. The first two name its data, and have to be given afresh.
_FILES = ("--stations", "--predict-on")
_NOT_REPEATED = ("--out", "--csv", "--title", "--compare", "--catch-years", "--settings")
# An option that is given puts aside the earlier ones that depend on it, or clash with it.
_DISPLACES = {
    "--family": ("--tweedie-power",),
    "--select": ("--alpha", "--min-gain", "--test"),
    "--year-interaction": ("--choose-year-interaction",),
    "--choose-year-interaction": ("--year-interaction",),
}
_ROLES = {"factors": "--factor", "covariates": "--covariate", "smooths": "--smooth", "random": "--random"}


def with_settings(parser: argparse.ArgumentParser, args: argparse.Namespace) -> list[str]:
    """The words of a command that needs no settings file. `parser` is that of ``cpue standardize``."""
    path = args.settings.expanduser()
    path = path / folder.SETTINGS if path.is_dir() else path
    typed = [option for option in _options(parser, args.argv[1:]) if option[0] != "--settings"]
    flags = {option[0] for option in typed}
    try:
        record = json.loads(path.read_bytes())
        if (record["format"], record["format_version"]) != (folder.FORMAT, folder.FORMAT_VERSION):
            raise ValueError("its format is another")
        words = shlex.split(record["command"])[2:] if record["command"] else list(_from_python(record, flags))
    except DataError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise DataError(f"{path} is not a settings.json that cpuelib wrote: {error}.") from None

    gone = {*flags, *_NOT_REPEATED, *(other for flag in flags for other in _DISPLACES.get(flag, ()))}
    if args.predict_on == "sets":
        gone |= {"--grid-area", "--grid-yearly"}
    recast = {option[1].partition("=")[0] for option in typed if option[0] in _ROLES.values()}
    kept = []
    for flag, *values in _options(parser, words):
        if flag in _FILES and flag not in gone and values != ["sets"]:
            raise DataError(f"The earlier run read {values[0]} too. Give {flag} again, with this run's file.")
        if flag not in gone and not (flag in _ROLES.values() and values[0].partition("=")[0] in recast):
            kept.append((flag, *values))
    return ["standardize", str(args.file), *(word for option in kept + typed for word in option)]


def _options(parser: argparse.ArgumentParser, words: Sequence[str]) -> Iterator[Option]:
    """Each flag with its values. What is left is the file's name."""
    actions, rest = parser._option_string_actions, iter(words)  # noqa: SLF001
    for word in rest:
        flag, joined, value = word.partition("=")
        if flag in actions:
            count = actions[flag].nargs
            yield (
                (flag, value)
                if joined
                else (flag, *(next(rest) for _ in range(1 if count is None else int(count))))
            )


def _from_python(record: dict[str, Any], typed: set[str]) -> Iterator[str]:
    """The options that match a call in Python. One that cannot be written has to be among those `typed`."""

    def require(flag: str, what: str) -> None:
        if flag not in typed:
            raise DataError(
                f"The earlier run was made in Python, with {what}. Give {flag} again, or repeat it with the "
                "Python that its report shows."
            )

    model = record["standardize"]
    yield from ("--catch", model["catch"], "--year", model["year"], "--family", model["family"])
    for name, flag in {"effort": "--effort", **_ROLES}.items():
        for column in model.get(name, ()):
            yield from (flag, f"{column}={model[name][column]}" if name == "smooths" else column)
    for names in model["interactions"]:
        if len(names) > 2:
            require("--interaction", "an interaction of more than two columns")
        yield from ("--interaction", *names[:2])
    if model.get("weights"):
        require("--weights", "the sizes of its areas")
    if (rows := model.get("predict_on")) == "sets":
        yield from ("--predict-on", "sets")
    elif rows:
        require("--predict-on", "a table to predict on")
        yield from ["--grid-area", rows["area"]] if rows.get("area") else []
        yield from ["--grid-yearly"] if rows.get("yearly") else []

    rule, random = model["selection"], model["year_interaction"]
    if rule and "type" not in rule:
        require("--select", "a rule for each part")
    elif rule:
        yield from ("--select", rule.pop("type").lower())
        yield from _flags(rule)
    if isinstance(random, dict) and "type" not in random:
        require("--year-interaction", "a random term for each part")
    elif random:
        yield from (
            ("--year-interaction", random)
            if isinstance(random, str)
            else ("--choose-year-interaction", random["criterion"])
        )

    conventions = model["conventions"] | ({} if "predict_on" in model else {"empty_levels": "exact"})
    yield from _flags({"tweedie_power": conventions.pop("tweedie_power", None)})
    if not conventions.items() <= as_data(cpuelib.Conventions()).items():
        require("--conventions", "conventions of its own")
    if any(step["step"] == "make_sets" for step in record.get("preparation", ())):
        require("--set", "sets that were made from records")
    for step in record.get("preparation", ()):
        yield from ("--missing", f"{step['column']}={step['code']}") if step["step"] == "missing" else ()
    resampled = record.get("bootstrap") or {}
    yield from _flags({"bootstrap": resampled.get("replicates"), "cluster": resampled.get("cluster")})
    if isinstance(resampled.get("seed"), int):
        yield from ("--seed", str(resampled["seed"]))
    yield from _flags(record["assessment"] | {"catch_years": None})


def _flags(settings: dict[str, Any]) -> Iterator[str]:
    for name, given in settings.items():
        for value in given if isinstance(given, list) else [given] * (given is not None):
            yield from (
                f"--{name.replace('_', '-')}",
                "*".join(value) if isinstance(value, list) else str(value),
            )
