"""`robustconic integrate`."""

import argparse
import json
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from robustconic import arguments
from robustconic.cli import decimals, output
from robustconic.cli.batch import Batch
from robustconic.cli.mesh import Block, Mesh, triangulate
from robustconic.cli.options import add_polynomials, add_triangle, as_typed
from robustconic.cli.terminal import Progress, note
from robustconic.enclosure import Enclosure
from robustconic.meshes import reading
from robustconic.parsing.scanning import Array

_JSON_VERSION = 1
_CELLS_PER_STEP = 4096


def add_arguments(parser: argparse.ArgumentParser) -> None:
    domain = parser.add_mutually_exclusive_group(required=True)
    add_triangle(domain, required=False)
    domain.add_argument("--mesh", metavar="FILE", type=as_typed, help="a flat mesh in any format that meshio reads")
    add_polynomials(parser, ", or @NAME for a point field of the mesh")
    parser.add_argument("--digits", metavar="N", type=int, help="print N correctly rounded significant digits")
    parser.add_argument(
        "--output", metavar="FILE", type=as_typed, help=f"write each cell's integral ({', '.join(output.SUFFIXES)})"
    )
    parser.add_argument("--json", action="store_true", help="print the total in a JSON object")


def run(options: argparse.Namespace) -> int:
    _check(options)
    with Progress() as progress:
        progress.stage = "reading the mesh"
        mesh = _one_triangle(options.triangle) if options.mesh is None else triangulate(reading.read(options.mesh))
        f, g = (mesh.field(text[1:]) if text.startswith("@") else text for text in (options.f, options.g))
        batch = Batch(f, mesh.points[mesh.nodes[:, :3], :2], g, options.between)

        progress.stage = f"integrating over {mesh.size:,} cells"
        total = _total(batch, options.digits)
        report = _json(batch, total, mesh.size, options.digits) if options.json else total

        if options.output is not None:
            digits = options.digits if output.is_csv(options.output) else None
            output.write(options.output, mesh, _cell_values(batch, mesh.offsets, digits, progress))
    print(report)
    return 0


def _check(options: argparse.Namespace) -> None:
    """Refuse what can be refused before a large mesh is read."""
    for name, text, read in (("F", options.f, arguments.conic), ("G", options.g, arguments.polynomial)):
        if not text.startswith("@"):
            read(text, name)
        elif options.mesh is None:
            raise ValueError(f"{text} names a point field, which needs --mesh")
    arguments.bounds(options.between)
    if options.digits is not None:
        arguments.integer(options.digits, "--digits", 1, arguments.MAX_DIGITS)
    if options.output is not None:
        output.check(options.output)
        if options.mesh is not None and Path(options.output).exists() and Path(options.output).samefile(options.mesh):
            raise ValueError("--output would replace the mesh being read: name another file")


def _one_triangle(vertices: object) -> Mesh:
    nodes = np.array([[0, 1, 2]])
    return Mesh(np.array(vertices, object), {}, [Block("triangle", nodes, np.array([0]), {})], nodes, np.array([0, 1]))


def _total(batch: Batch, digits: int | None) -> str:
    if digits is None:
        return repr(batch.integrate(total=True))
    text, enclosure = decimals.rounded(batch.enclose, digits)
    if text == "0" and enclosure.lower != enclosure.upper:
        note(f"the total is zero to within 1e{_exponent_above(enclosure)}")
    return text


def _exponent_above(enclosure: Enclosure) -> int:
    """The exponent of a power of ten that exceeds both ends in size."""
    size = max(-enclosure.lower, enclosure.upper)
    return math.ceil((size.numerator.bit_length() - size.denominator.bit_length() + 1) * math.log10(2))


def _json(batch: Batch, total: str, cells: int, digits: int | None) -> str:
    nearest = float(total) if digits is None else batch.integrate(total=True)
    # JSON has no infinite number.
    report = {"version": _JSON_VERSION, "total": nearest if math.isfinite(nearest) else repr(nearest), "cells": cells}
    return json.dumps(report if digits is None else report | {"digits": digits, "decimal": total})


def _cell_values(batch: Batch, offsets: Array, digits: int | None, progress: Progress) -> Iterator[float | str]:
    """Each cell's integral, rounded once even where the cell is two triangles."""
    count = len(offsets) - 1
    step = _CELLS_PER_STEP if digits is None else 1
    for first in range(0, count, step):
        progress.stage = f"cell values: {first:,} of {count:,}"
        ends = offsets[first : first + step + 1]
        if digits is not None:
            yield decimals.rounded(batch[ends[0] : ends[1]].enclose, digits)[0]
            continue
        starts, is_split = ends[:-1], np.diff(ends) > 1
        values = np.empty(len(starts))
        values[~is_split] = batch[starts[~is_split]].integrate(total=False)
        values[is_split] = batch[starts[is_split, None] + [0, 1]].pair_totals()
        yield from values.tolist()
    progress.stage = "writing the values"
