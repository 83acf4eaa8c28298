"""The ``cpue`` command."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence

import cpuelib
from cpuelib.cli import _standardize
from cpuelib.cli._common import warn
from cpuelib.cli._parser import Parser

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments. By default, those of the process.

    Returns
    -------
    int
        The exit status: 0, or 1 if the data or the model cannot be used. A misused option exits with 2.

    Examples
    --------
    >>> main(["standardize", "survey.csv", "--catch", "sharks", "--csv"])  # doctest: +SKIP
    """
    if argv is None:  # the process is ours, so spare Python from searching the imported modules for garbage
        gc.freeze()
    argv = list(sys.argv[1:] if argv is None else argv)
    parser = Parser(prog="cpue", description="Standardize catch per unit effort into an index of abundance.")
    parser.add_argument("--version", action="version", version=f"cpuelib {cpuelib.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _standardize.add_parser(commands)
    if argv[:1] != ["standardize"]:
        from cpuelib.cli import _replicate  # it loads the papers

        _replicate.add_parser(commands)
    args = parser.parse_args(argv, argparse.Namespace(argv=argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # a level's name may not exist in the console's code page
    try:
        status = args.run(args)
        sys.stdout.flush()
    except cpuelib.CpueError as error:
        warn(error.notices)
        print(f"cpue: error: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("cpue: error: Out of memory. Use fewer rows, columns or factor levels.", file=sys.stderr)
        return 1
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return status
