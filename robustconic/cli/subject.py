"""The options that `audit` and `fuzz` share: whose code to run, what it takes, and within what limits."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument(
        "function",
        nargs="?",
        metavar="MODULE:FUNCTION",
        help="function(f, triangle, g) -> float, in a module or a .py file; try robustconic.audit:plain_floats",
    )
    subject.add_argument(
        "--command", dest="program", metavar='"PROGRAM ..."', help="a program that answers a line with a line; no shell"
    )
    parser.add_argument("--shape", choices=["circle", "ellipse"], help="it takes a centre and axes, and gives an area")
    parser.add_argument("--cell", choices=["triangle", "box"], help="a box is xmin, ymin, xmax, ymax")
    parser.add_argument("--families", type=_names, metavar="A,B", help="only these families (default: all)")
    parser.add_argument("--seed", type=int, metavar="N", help="which cases to draw (default: 0)")
    integrand = parser.add_mutually_exclusive_group()
    integrand.add_argument("--degree", type=int, metavar="N", help="the highest degree of g that it supports")
    integrand.add_argument("--area-only", action="store_const", const=0, dest="degree", help="it supports only g = 1")
    parser.add_argument("--kinds", type=_names, metavar="A,B", help="the conics that it supports, such as ellipse")
    parser.add_argument("--timeout", type=positive, metavar="SECONDS", help="for one case (default: 10)")
    parser.add_argument("--memory", type=positive, metavar="MIB", help="how much it may grow (default: 2048)")
    parser.add_argument("--no-isolate", action="store_true", help="run the function in this process, as for a debugger")


def load(options: argparse.Namespace) -> Callable[..., Any]:
    from robustconic.audit import command
    from robustconic.audit.loading import Target

    return Target(options.function) if options.program is None else command(options.program)


def keywords(options: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given, as the library's functions take them."""
    names = "shape", "cell", "families", "seed", "degree", "kinds", "timeout"
    given = {name: getattr(options, name) for name in names} | {"memory": options.memory and options.memory * 2**20}
    isolate = not options.no_isolate and hasattr(os, "fork")
    return {name: value for name, value in given.items() if value is not None} | {"isolate": isolate}


def form_hint(options: argparse.Namespace, shape: str | None, cell: str | None) -> str:
    """Tell how the subject was called, for when it never answered."""
    from robustconic.audit.forms import Form

    others = "--shape and --cell" if "predicate" not in options else "--shape, --cell and --predicate"
    parameters = ", ".join(Form(shape, cell or "triangle").parameters)
    return f"it was given ({parameters}), with a {cell or 'triangle'}; {others} choose other arguments"


def show(result: object) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(str(result).rstrip("\n").encode(encoding, "backslashreplace").decode(encoding))


def positive(text: str) -> float:
    if not float(text) > 0:
        raise ValueError(text)
    return float(text)


def _names(text: str) -> list[str]:
    return text.replace(",", " ").split()
