"""`robustconic explain`."""

import argparse
from pathlib import Path

import robustconic as rc
from robustconic._extras import require
from robustconic._files import atomic_path
from robustconic.cli.options import add_polygons, add_polynomials, as_typed, check_polynomials


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_polygons(parser)
    add_polynomials(parser)
    parser.add_argument("--plot", metavar="FILE", type=as_typed, help="save a picture (.png, .svg, .pdf, ...)")


def run(options: argparse.Namespace) -> int:
    check_polynomials(options)
    explanation = rc.explain(options.f, options.polygon, options.g, between=options.between)
    if options.plot is not None:
        # A bare Figure needs no display, whichever backend pyplot is set to.
        figure = require("matplotlib.figure", "plot").Figure(layout="constrained")
        with atomic_path(options.plot) as temporary:
            rc.plot(options.f, options.polygon, ax=figure.add_subplot(), between=options.between)
            figure.savefig(temporary, format=Path(options.plot).suffix[1:] or "png", dpi=150)
    print(explanation)
    return 0
