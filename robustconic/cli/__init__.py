"""The `robustconic` command. Everything but `main` is internal."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from robustconic import __version__, kernel
from robustconic.cli import audit, explain, fuzz, integrate
from robustconic.cli.options import prepared
from robustconic.cli.terminal import note

__all__ = ["main"]

_COMMANDS = {
    "integrate": (integrate, "integrate G over the region F, within a polygon, a grid, a mesh or the plane"),
    "explain": (explain, "tell how one integral is worked out, and draw it"),
    "audit": (audit, "measure another integrator's correct digits, or a predicate's wrong answers"),
    "fuzz": (fuzz, "search for a fault in another integrator, and print a test that shows it"),
}

_BAD_INPUT = 2
# What a shell reports for a process ended by SIGINT or SIGPIPE.
_INTERRUPTED = 130
_BROKEN_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments after the program's name. By default, those of the process.

    Returns
    -------
    int
        The exit status: 0 done, 1 a fault was found, 2 bad input, 130 interrupted, 141 output closed by its reader.

    Examples
    --------
    >>> main(["integrate", "x + y <= 1", "--triangle", "0,0", "2,0", "0,2"])
    0.5
    0
    """
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        note("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except MemoryError:
        note("error: out of memory")
        return _BAD_INPUT
    except (ValueError, TypeError, OSError, ImportError) as error:
        note(f"error: {error}")
        return _BAD_INPUT
    return status


def _run(argv: Sequence[str]) -> int:
    try:
        options = _parser().parse_args(argv if {"audit", "fuzz"} & {*argv[:1]} else prepared(argv))
    except SystemExit as stop:
        return int(stop.code or 0)
    with warnings.catch_warnings():
        warnings.simplefilter("default", RuntimeWarning)
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        return int(options.run(options))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="robustconic",
        description="Correctly rounded integrals of polynomials over cells cut by conics.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"robustconic {__version__} ({kernel.description()})")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
