"""`robustconic integrate`."""

import argparse
import functools
import json
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import robustconic as rc
from robustconic import arguments
from robustconic.cli import decimals, fields, output
from robustconic.cli.options import add_grid, add_polygons, add_polynomials, as_typed, check_polynomials
from robustconic.cli.terminal import Progress, note
from robustconic.meshes import reading, writing

_JSON_VERSION = 1

# A function of the library, called on the command's arguments and any more keywords.
_Call = Callable[..., Any]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    cells = add_polygons(parser)
    add_grid(cells)
    cells.add_argument("--mesh", metavar="FILE", type=as_typed, help="a flat mesh: .msh, .inp, .bdf, .vtu, .obj, ...")
    add_polynomials(parser, "; @NAME is a point field of the mesh")
    parser.add_argument("--digits", metavar="N", type=int, help="print N correctly rounded significant digits")
    parser.add_argument(
        "--output", metavar="FILE", type=as_typed, help=f"write each cell's integral ({', '.join(output.SUFFIXES)})"
    )
    parser.add_argument("--json", action="store_true", help="print the total in a JSON object")


def run(options: argparse.Namespace) -> int:
    _check(options)
    with Progress() as progress:
        f, cells, g, source = options.f, options.polygon, options.g, None
        if options.grid is not None:
            cells = rc.Grid(*options.grid)
        if options.mesh is not None:
            progress.stage = "reading the mesh"
            source = reading.read_file(options.mesh)
            f, cells, g = fields.region(f, source.mesh), source.mesh, fields.integrand(g, source.mesh)
        count = math.prod(cells.shape) if isinstance(cells, (rc.Grid, rc.Mesh)) else 1
        integrate: Callable[..., Any] = functools.partial(rc.integrate, f, cells, g, between=options.between)
        enclose: Callable[..., Any] = functools.partial(rc.enclose, f, cells, g, between=options.between)

        progress.stage = f"integrating over {count:,} cells"
        total = _total(integrate, enclose, options.digits)
        report = _json(integrate, total, count, options.digits) if options.json else total

        if options.output is not None:
            progress.stage = f"writing the values of {count:,} cells"
            if output.suffix(options.output) == ".csv":
                values = (
                    np.ravel(integrate()).tolist()
                    if options.digits is None
                    else _decimals(enclose, count, options.digits)
                )
                output.write_csv(options.output, range(count) if source is None else source.numbers.tolist(), values)
            elif output.suffix(options.output) == ".npy":
                output.write_array(options.output, np.asarray(integrate()))
            else:
                listing = writing.listing_of(cells) if source is None else source.listing
                writing.check(output.suffix(options.output), listing)
                output.write_mesh(options.output, listing, np.asarray(integrate()))
    print(report)
    return 0


def _check(options: argparse.Namespace) -> None:
    """Refuse what can be refused before a large mesh is read."""
    check_polynomials(options, has_fields=options.mesh is not None)
    if options.digits is not None:
        arguments.integer(options.digits, "--digits", 1, arguments.MAX_DIGITS)
    if options.output is None:
        return
    output.check(options.output)
    if options.mesh is not None:
        if Path(options.output).exists() and Path(options.output).samefile(options.mesh):
            raise ValueError("--output would replace the mesh being read: name another file")
    elif options.polygon is None and options.grid is None and output.suffix(options.output) in writing.FORMATS:
        raise ValueError(f"cannot write {options.output}: the plane is no mesh, so give --grid, --polygon or --mesh")


def _total(integrate: _Call, enclose: _Call, digits: int | None) -> str:
    if digits is None:
        return repr(integrate(total=True))
    text, enclosure = decimals.rounded(lambda precision: enclose(total=True, digits=precision), digits)
    if text == "0" and enclosure.lower != enclosure.upper:
        note(f"the total is zero to within 1e{_exponent_above(enclosure)}")
    return text


def _exponent_above(enclosure: rc.Enclosure) -> int:
    """The exponent of a power of ten that exceeds both ends in size."""
    size = max(-enclosure.lower, enclosure.upper)
    return math.ceil((size.numerator.bit_length() - size.denominator.bit_length() + 1) * math.log10(2))


def _json(integrate: _Call, total: str, cells: int, digits: int | None) -> str:
    nearest = float(total) if digits is None else integrate(total=True)
    # JSON has no infinite number.
    report = {"version": _JSON_VERSION, "total": nearest if math.isfinite(nearest) else repr(nearest), "cells": cells}
    return json.dumps(report if digits is None else report | {"digits": digits, "decimal": total})


def _decimals(enclose: _Call, count: int, digits: int) -> Iterator[str]:
    """Each cell's integral as decimal text. All cells are enclosed anew for each precision that one of them needs."""
    table = functools.cache(lambda precision: np.ravel(enclose(digits=precision)))

    def of_cell(cell: int, precision: int) -> Any:
        return table(precision)[cell]

    for cell in range(count):
        yield decimals.rounded(functools.partial(of_cell, cell), digits)[0]
