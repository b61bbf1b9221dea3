"""A problem on mapped cells, as it is on their reference cell."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from robustconic.arguments.expansion import against_level, expand_apart
from robustconic.arguments.problem import Problem
from robustconic.cells import Chart, Grid, Mapped, Quadrilaterals, Triangles
from robustconic.parsing import terms
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.scanning import entry_name, unravel
from robustconic.regions import Curve

_UNIT_SQUARE = Grid([0, 1], [0, 1])
_UNIT_TRIANGLE = Triangles(Numbers(np.eye(3, 2, -1), 2))


class MappedPart(NamedTuple):
    """One chart of a cell. A curve is in x and y if it is `in_plane`, which none is on an affine chart, or in s and t.

    The integrand is `weight`, in s and t, times `g`, in x and y.
    """

    chart: Chart
    curves: list[tuple[mpq, ...]]
    in_plane: list[bool]
    weight: tuple[mpq, ...]
    g: tuple[mpq, ...]


def mapped_parts(problem: Problem, index: int) -> Iterator[MappedPart]:
    """The case at a flat position in the batch, chart by chart."""
    assert isinstance(problem.cells, Mapped)
    for chart in problem.cells._charts(problem.cell_of(index)):
        found = [_on_chart(problem, curve, index, chart) for curve in problem.curves]
        weight, g = expand_apart(problem.g, problem.shape, index, chart.tile)
        yield MappedPart(chart, [f for f, _ in found], [in_plane for _, in_plane in found], weight, g)


def _on_chart(problem: Problem, curve: Curve, index: int, chart: Chart) -> tuple[tuple[mpq, ...], bool]:
    own, plane = map(terms.from_coefficients, expand_apart(curve.f, problem.shape, index, chart.tile))
    if chart.is_affine:
        plane = terms.substitute(plane, terms.from_coefficients(chart.x), terms.from_coefficients(chart.y))
    elif terms.degree(own) and terms.degree(plane):
        raise not_polynomial(problem, index, "f is a product of Nodal values and a polynomial in x and y")
    f = terms.to_coefficients(terms.multiply(own, plane), 2)
    return against_level(curve, problem.shape, index, f), not chart.is_affine and terms.degree(plane) > 0


def not_polynomial(problem: Problem, index: int, cause: str) -> ValueError:
    name = entry_name("the cell", unravel(problem.cell_of(index), problem.cells.shape))
    return ValueError(
        f"{name} is not an affine image of its reference cell, and {cause}, so the problem is polynomial in "
        "neither's coordinates: give all of f as Nodal values, or f and g in x and y"
    )


def on_reference_cell(problem: Problem) -> Problem:
    """The region of a problem on quadrilaterals or curved triangles, on their reference cell and with g = 1.

    That is the unit square as a `Grid`, or the reference triangle. No factor of a curve may vary with x and y.
    """
    assert not any(curve.in_plane for curve in problem.curves)
    if isinstance(problem.cells, (Grid, Quadrilaterals)):
        return problem.of().onto(_UNIT_SQUARE, np.zeros((), np.int64))
    return problem.of().onto(_UNIT_TRIANGLE)
