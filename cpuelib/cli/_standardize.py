"""``cpue standardize``: from a file of sets to an index, and on request a report."""

import argparse
import dataclasses
import shlex
import sys
from pathlib import Path
from typing import Any

import pandas as pd

import cpuelib
from cpuelib import Backward, ChooseRandom, Conventions, DataError, Forward, Grid, ModelError, standardize
from cpuelib._analysis.bootstrap import source_of_cvs, with_bootstrap
from cpuelib._analysis.declared import SMOOTH_DF
from cpuelib._analysis.display import formatted
from cpuelib._fit.family_names import FAMILIES
from cpuelib._read.names import find_name
from cpuelib._report.assessment import CVS, UNITS, Assessment
from cpuelib._report.comparison import compared, summary
from cpuelib._report.folder import REPORT
from cpuelib._report.tables import to_csv
from cpuelib._report.write import Source, write_result
from cpuelib._sets import derived
from cpuelib.cli._common import add_reading_options, read, warn, warn_about
from cpuelib.cli._earlier import with_settings
from cpuelib.cli._parser import given
from cpuelib.cli._records import add_record_options, catch_name, load_sets, misuse
from cpuelib.errors import keeping


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "standardize",
        help="turn a file of sets into an index",
        description="Turn a table of sets, or of their records, into a yearly index of abundance.",
        usage="%(prog)s FILE --catch COL [options]",
        epilog="example: cpue standardize survey.csv --catch sharks --effort hooks --factor area --out DIR",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run, refuse=parser.error, parser=parser)
    parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, .xlsx, .rds, .rda or .sas7bdat")
    parser.add_argument(
        "--settings", type=Path, metavar="FILE", help="repeat the options of this settings.json"
    )
    repeated = {"action": "append", "default": []}

    add = parser.add_argument_group("columns (repeat an option to give several)").add_argument
    add("--catch", action="append", metavar="COL", help="the catch, or a catch rate; several are summed")
    add("--effort", **repeated, metavar="COL", help="the effort; several are multiplied")
    add("--year", default="year", metavar="COL", help="years or dates (default: year)")
    add("--factor", **repeated, metavar="COL", help="a column of categories")
    add("--covariate", **repeated, metavar="COL", help="numbers, fitted as a straight line; or ln(COL)")
    add("--smooth", **repeated, metavar="COL", help="one fitted as a curve; COL=5 gives it 5 df and not 3")
    add("--random", **repeated, metavar="COL", help="a column, such as vessel, with a random intercept")
    add("--interaction", **repeated, nargs=2, metavar="COL", help="a fixed interaction, labelled COL*COL")

    add_record_options(parser)

    add = parser.add_argument_group("selection").add_argument
    add("--select", choices=("none", "backward", "forward"), default="none", help="default: none")
    add(
        "--alpha",
        type=float,
        metavar="A",
        help=f"default: {Backward.alpha} backward, {Forward.alpha} forward",
    )
    add(
        "--min-gain",
        type=float,
        metavar="G",
        help=f"least DELTA%% going forward (default: {Forward.min_gain})",
    )
    add(
        "--test", choices=("chi-square", "F"), help="backward test (default: chi-square for presence, else F)"
    )
    add("--force", **repeated, metavar="TERM", help="keep this term whatever its test says")
    add("--bar", **repeated, metavar="TERM", help="keep this term out")

    model = parser.add_argument_group("model")
    add = model.add_mutually_exclusive_group().add_argument
    add("--year-interaction", metavar="COL", help="make year x this factor random in both parts")
    add("--choose-year-interaction", choices=("aic", "bic"), help="try each selected factor, and choose so")
    add = model.add_argument
    add("--weights", nargs=2, metavar=("FACTOR", "SIZE_COL"), help="weight the index by each level's size")
    add(
        "--predict-on",
        metavar="sets|FILE",
        help="average the predictions over the survey's sets, or over a file's rows, such as a grid",
    )
    add("--grid-area", metavar="COL", help="weight that file's rows by this column of their areas")
    add("--grid-yearly", action="store_true", help="predict each year on that file's rows for the year")
    add("--family", choices=tuple(FAMILIES), default="delta-lognormal", help="default: delta-lognormal")
    add(
        "--tweedie-power", type=float, metavar="P", help="hold the power between 1 and 2 (default: estimated)"
    )
    add(
        "--conventions",
        type=_series,
        metavar="NAME",
        help="fit and combine as a paper or one of its series did, such as alabama or texas-juvenile",
    )

    add = parser.add_argument_group("limits").add_argument
    add("--bootstrap", type=int, metavar="N", help="take the CVs and limits from N resampled surveys")
    add("--cluster", metavar="COL", help="resample whole groups of sets, such as trips")
    add("--seed", type=int, default=1, metavar="S", help="the bootstrap's seed (default: 1)")

    add_reading_options(parser)

    add = parser.add_argument_group("output").add_argument
    add("--csv", action="store_true", help="print only the index table, as CSV at full precision")
    add("--out", type=Path, metavar="DIR", help="write a report, tables and assessment files there")
    add("--compare", type=Path, metavar="FILE", help="an earlier index.csv, to show what has been revised")
    add("--title", metavar="TEXT", help="the report's heading")
    add("--fleet", type=int, default=Assessment.fleet, metavar="N", help="Stock Synthesis fleet (default: 1)")
    add(
        "--month",
        type=float,
        default=Assessment.month,
        metavar="M",
        help="Stock Synthesis month (default: 7); for a fishing fleet, 1000 + the month",
    )
    add("--units", choices=UNITS, help="Stock Synthesis units (default: numbers if all catches are whole)")
    add("--cv", choices=CVS, default="cv", help="which CV the assessment files carry (default: cv)")
    add("--catch-years", type=int, nargs=2, metavar=("FIRST", "LAST"), help="the years JABBA's files span")


def run(args: argparse.Namespace) -> int:
    typed = {word.partition("=")[0] for word in args.argv}
    if args.settings:
        argv = with_settings(args.parser, args)
        print(f"cpue: With those settings, the command is: {shlex.join(['cpue', *argv])}", file=sys.stderr)
        args = args.parser.parse_args(argv[1:], argparse.Namespace(argv=argv))
    if problem := misuse(args):
        args.refuse(problem)
    if (args.grid_area or args.grid_yearly) and args.predict_on in (None, "sets"):
        args.refuse("--grid-area and --grid-yearly need --predict-on FILE")
    if args.bootstrap is None and {"cluster", "seed"} & set(given(args)):
        args.refuse("--cluster and --seed need --bootstrap N")
    assessment = Assessment(args.fleet, args.month, args.units, args.catch_years, args.cv)
    model = _model(args)
    for name in ("title", "fleet", "month", "units", "catch_years", "cv"):
        if f"--{name.replace('_', '-')}" in typed and not args.out:
            warn([f"--{name.replace('_', '-')} has no effect without --out."])
    others = [*model["smooths"], *args.random, *model["weights"].values()]
    others += [args.cluster] if args.cluster else []
    others += [call[1] for name in (*args.covariate, *model["smooths"]) if (call := derived.parse(name))]
    sets = load_sets(args, [*args.effort, args.year, *args.factor, *args.covariate, *others])
    grid = Path(args.predict_on) if args.predict_on not in (None, "sets") else None
    result = standardize(
        sets,
        catch=catch_name(args),
        effort=args.effort,
        year=args.year,
        factors=args.factor,
        covariates=args.covariate,
        random=args.random,
        predict_on=_prediction_table(grid, args, others) if grid else args.predict_on,
        family=args.family,
        warn=False,
        **model,
    )
    resampled = None
    if args.bootstrap is not None:
        with keeping(result.warnings):
            options = {"seed": args.seed, "cluster": args.cluster, "progress": sys.stderr.isatty()}
            resampled = cpuelib.bootstrap(result, args.bootstrap, **options)
        result = with_bootstrap(result, resampled)
        print(f"cpue: {source_of_cvs(resampled)}", file=sys.stderr)
    warn_about(result)
    comparison = compared(result.index, args.compare) if args.compare else None
    if comparison is not None:
        print(f"cpue: {summary(comparison)}", file=sys.stderr)
    if args.out:
        source = Source(shlex.join(["cpue", *args.argv]), args.file, args.stations, grid)
        warn(
            write_result(result, args.out.expanduser(), args.title, assessment, source, resampled, comparison)
        )
        print(f"Wrote {args.out / REPORT}, with its tables and figures beside it.", file=sys.stderr)
    if args.csv:
        print(to_csv(result.index, result.survey.provenance), end="")
    else:
        history = [str(part.selection) for part in result.parts.values() if model["selection"]]
        print(*history, dataclasses.replace(result, warnings=[]), sep="\n\n")
        if comparison is not None:
            print(f"\nBeside the earlier index:\n{formatted(comparison).to_string(index=False)}")
    return 0


def _prediction_table(path: Path, args: argparse.Namespace, others: list[str]) -> pd.DataFrame | Grid:
    try:
        table = read(path, args, None, [*args.factor, *args.covariate, *others, args.year, args.grid_area])
    except DataError as error:
        raise DataError(f"--predict-on takes 'sets', or a file that holds one table. {error}") from None
    return Grid(table, args.grid_area, args.grid_yearly) if args.grid_area or args.grid_yearly else table


def _pick(name: str, declared: list[str], kind: str) -> str:
    """Spell a name as it was declared, since case and spaces do not matter on the command line."""
    if not declared:
        raise ModelError(f"There is no {kind} {name!r}. Declare it first, with --factor or --covariate.")
    return declared[find_name(name, declared, kind)]


def _smooth(text: str) -> tuple[str, int]:
    name, _, df = text.rpartition("=")
    return (name, int(df)) if name and df.isdecimal() else (text, SMOOTH_DF)


def _model(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `standardize` that take more than copying."""
    smooths = dict(map(_smooth, args.smooth))
    if len(smooths) < len(args.smooth):
        args.refuse("--smooth names one column twice")
    columns = [*args.factor, *args.covariate, *smooths]
    weights = (
        {_pick(args.weights[0], args.factor, "declared factor"): args.weights[1]} if args.weights else {}
    )
    interactions = [
        [_pick(name, [args.year, *columns], "declared column") for name in pair] for pair in args.interaction
    ]
    random: str | ChooseRandom | None = None
    if args.year_interaction is not None:
        random = _pick(args.year_interaction, args.factor, "declared factor")
    elif args.choose_year_interaction:
        random = ChooseRandom(args.choose_year_interaction)
    return {
        "smooths": smooths,
        "weights": weights,
        "interactions": interactions,
        "selection": _rule(args, [*columns, *map("*".join, interactions)]),
        "year_interaction": random,
        "conventions": _conventions(args),
    }


def _rule(args: argparse.Namespace, terms: list[str]) -> Backward | Forward | None:
    typed = {
        name: value for name in ("alpha", "min_gain", "test") if (value := getattr(args, name)) is not None
    }
    rule = {"backward": Backward, "forward": Forward}.get(args.select)
    taken = {name: value for name, value in typed.items() if hasattr(rule, name)}
    warn(
        f"--{name.replace('_', '-')} has no effect with --select {args.select}."
        for name in typed
        if name not in taken
    )
    if rule is None:
        if args.force or args.bar:
            raise ModelError(
                "--force and --bar steer a selection: add --select backward or --select forward."
            )
        return None
    force, bar = ([_pick(name, terms, "declared term") for name in names] for names in (args.force, args.bar))
    return rule(**taken, force=force, bar=bar)


def _series(name: str) -> str:
    """Give the series of this name, or this paper's first. Only now are the papers loaded."""
    from cpuelib.papers._tables import PAPERS, SERIES, paper_of

    for series in SERIES:
        if name in (series, paper_of(series)):
            return series
    raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join([*PAPERS, *SERIES])}")


def _conventions(args: argparse.Namespace) -> Conventions:
    """The default conventions or a series', with the user's Tweedie power and name for the year."""
    conventions = cpuelib.papers.recipe(args.conventions).conventions if args.conventions else Conventions()
    by_year = [
        key for key in ("presence_variance_by", "positive_variance_by") if getattr(conventions, key) == "year"
    ]
    renamed: dict[str, Any] = dict.fromkeys(by_year, args.year)
    return dataclasses.replace(conventions, tweedie_power=args.tweedie_power, **renamed)
