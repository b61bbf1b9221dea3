"""Quadrature rules on regions and along their boundaries, for integrands that are not polynomials."""

import contextlib
import math

import numpy as np

from robustconic import arguments, kernel
from robustconic._escalation import read_workers
from robustconic._posing import pose
from robustconic.arguments import Problem
from robustconic.cells import Mapped, Polygons, Segments, Tiles, read_cells
from robustconic.kernel import loading
from robustconic.kernel.quadrature import Request
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.polynomial.inequalities import read_region
from robustconic.regions import Formula
from robustconic.rules._building import build
from robustconic.rules._charts import chart_of
from robustconic.rules._mapped import on_mapped_cells
from robustconic.rules._results import InterfaceRule, Rule
from robustconic.rules._segments import on_segments
from robustconic.typing import ArrayLike, Between, CellsLike, Integer, RegionLike

__all__ = ["InterfaceRule", "Rule", "interface_quadrature", "quadrature"]


@kernel.standard_arithmetic
def quadrature(
    f: RegionLike,
    cells: CellsLike | None = None,
    degree: Integer | None = None,
    *,
    between: Between = NOT_NEGATIVE,
    compact: bool = True,
    workers: Integer | None = None,
    triangles: CellsLike | None = None,
) -> Rule:
    """Build a rule with positive weights on the part of each cell that lies in a region.

    The nodes lie in the region up to their rounding. A polynomial g up to `degree` is integrated to within 1e-13 of
    the part's area times the largest size of g on the cell. A part without area has no nodes. On
    `Segments` the weights are lengths. A curved triangle may be cut only by `Nodal` curves.

    Parameters
    ----------
    f, cells, between, workers, triangles
        As for `integrate`.
    degree : int
        Up to 32. It must be given.
    compact : bool
        Whether to cut the nodes down to at most one for each monomial. If not, the rule has the same accuracy and is
        found far sooner.

    Examples
    --------
    >>> rule = quadrature("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], 12)
    >>> x, y = rule.points.T
    >>> round(rule.integrate(np.exp(-(x**2 + y**2))), 6), round(math.pi / 4 * (1 - math.exp(-1)), 6)
    (0.496466, 0.496466)
    >>> round(quadrature("1 <= x^2 + y^2 <= 4 and y >= 0", degree=1).integrate(2), 12)
    9.424777960769
    """
    if not isinstance(compact, bool | np.bool_):
        raise TypeError(f"compact must be True or False, not {type(compact).__name__}")
    request = _request(degree, False, bool(compact), workers)
    given = _read(cells, triangles)
    return _rule(pose(f, given, 1, between), given, request)


@kernel.standard_arithmetic
def interface_quadrature(
    f: RegionLike,
    cells: CellsLike | None = None,
    degree: Integer | None = None,
    *,
    level: ArrayLike = 0,
    workers: Integer | None = None,
    triangles: CellsLike | None = None,
) -> InterfaceRule:
    """Build a rule with positive weights and unit normals along a region's boundary, or along f = level, in each cell.

    A polynomial g up to `degree`, also times a component of the normal, is integrated to within 1e-13 of the curve's
    length times the largest size of g on the cell.

    Normals point out of the region, and a boundary along a side belongs to the cell on the region's side, so over a
    mesh it is counted once. A polynomial, or text with a single inequality, stands for the region f < level: its
    normals run along grad f. Where f only touches the level (a double line, a point, a constant) there are no nodes.

    Parameters
    ----------
    f, cells, workers, triangles
        As for `integrate`.
    degree : int
        Up to 32. It must be given.
    level : number or array
        Only for a polynomial. It broadcasts with the batch.

    Examples
    --------
    >>> rule = interface_quadrature("x^2 + y^2", [(0, 0), (2, 0), (0, 2)], 0, level=1)
    >>> round(rule.integrate(1), 13), round(rule.integrate(rule.normals[:, 0]), 13)
    (1.5707963267949, 1.0)
    >>> rule = interface_quadrature("x^2 + y^2 <= 1 and y >= 0", degree=0)
    >>> np.bincount(rule.curves, rule.weights)
    array([3.14159265, 2.        ])
    """
    request, levels = _request(degree, True, False, workers), arguments.scalars(level, "level").array
    given = _read(cells, triangles)
    if isinstance(given, Segments):
        raise ValueError("cells are Segments, in which a boundary is a set of points: segment_crossings gives those")
    if (region := read_region(f, "f", NOT_NEGATIVE)) is not None:
        if levels.ndim or levels.any():
            raise ValueError("f is a region, so level cannot be given: put the level in the region")
        rule = _rule(pose(region, given, 1, NOT_NEGATIVE), given, request)
    else:
        rule = _rule(_below(f, levels, given), given, request)
    assert isinstance(rule, InterfaceRule)
    return rule


def _below(f: object, level: ArrayLike, cells: Tiles | Polygons | None) -> Problem:
    """The region f < level. In the plane, whichever side of the curve is bounded gives the box."""
    if cells is None:
        with contextlib.suppress(ValueError):
            return pose(f, None, 1, (-math.inf, level))
    try:
        above = pose(f, cells, 1, (level, math.inf))
    except ValueError as error:
        raise ValueError(str(error).replace("between[0]", "level")) from None
    return above.within(above.curves, Formula(1, (), 1))


def _request(degree: object, interface: bool, compact: bool, workers: object) -> Request:
    loading.required("interface_quadrature" if interface else "quadrature")
    if degree is None:
        raise TypeError("degree must be given: as the third argument, or without cells as degree=")
    return Request(
        arguments.integer(degree, "degree", 0, arguments.MAX_DEGREE), interface, compact, read_workers(workers)
    )


def _read(cells: object, triangles: object) -> Tiles | Polygons | None:
    if triangles is None:
        return None if cells is None else read_cells(cells)
    if cells is not None:
        raise TypeError("give cells or triangles, which is another name for it, and not both")
    return read_cells(triangles, "triangles")


def _rule(problem: Problem, cells: Tiles | Polygons | None, request: Request) -> Rule:
    chart = chart_of(cells)
    if isinstance(problem.cells, Segments):
        nodes = on_segments(problem, request)
    else:
        nodes = (on_mapped_cells if isinstance(problem.cells, Mapped) else build)(problem, chart, request)
    _, counts, (points, local, weights, *others) = nodes
    offsets, reference_points = np.concatenate([[0], np.cumsum(counts)]), local if chart.has_reference else None
    kind = InterfaceRule if request.interface else Rule
    return kind(points, reference_points, weights, offsets, problem.shape, *others)
