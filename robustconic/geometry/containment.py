"""What lies in what: points in polygons and in regions, and cells in regions. Every answer is exact."""

import functools
import math
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from robustconic import arguments, kernel
from robustconic._escalation import sharing_area
from robustconic._posing import read_tiles
from robustconic.arguments import Numbers, Problem
from robustconic.cells import Grid, Polygons, Triangles, read_cells
from robustconic.exact import predicates as rational
from robustconic.geometry._batch import Batch
from robustconic.geometry._types import Answers, OneConic
from robustconic.kernel import loading
from robustconic.kinds import Location
from robustconic.parsing import rows
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.parsing.scanning import Array
from robustconic.polynomial.inequalities import any_region
from robustconic.regions import Region
from robustconic.regions.region import compiled
from robustconic.typing import ArrayLike, CellsLike, OnePoint, OnePolygon, RegionLike

__all__ = ["classify_cells", "contains", "point_in_polygon"]

_LOCATIONS = tuple(Location)


@overload
def point_in_polygon(points: OnePoint, cells: OnePolygon) -> Location: ...
@overload
def point_in_polygon(points: ArrayLike, cells: CellsLike) -> Answers: ...
def point_in_polygon(points: ArrayLike, cells: CellsLike) -> Any:
    """Locate each point with respect to its cell. Every side is border, even one that has no area beside it.

    Parameters
    ----------
    points : array_like, shape (..., 2)
    cells
        Polygons in any form that `integrate` takes, with their holes. Their batch broadcasts with that of the points.

    Returns
    -------
    Location, or ndarray of int8 with its values

    Examples
    --------
    >>> dart = [(0, 0), (4, 2), (0, 4), (1, 2)]
    >>> point_in_polygon((0.5, 1), dart)
    <Location.BORDER: 1>
    >>> point_in_polygon([(0.5, 2), (2, 2)], dart)
    array([0, 2], dtype=int8)
    """
    if loading.extension and (answer := loading.extension.one_in_polygon(points, cells)) is not None:
        return _LOCATIONS[answer]
    return _point_in_polygon(points, cells)


@overload
def contains(region: OneConic, points: OnePoint) -> bool: ...
@overload
def contains(region: RegionLike, points: ArrayLike) -> NDArray[np.bool_] | Any: ...
def contains(region: RegionLike, points: ArrayLike) -> Any:
    """Tell whether each point is in its region. A point with f = 0 is in f ≥ 0, and not in the complement of that.

    Parameters
    ----------
    region : Region, or a polynomial f that stands for f ≥ 0
    points : array_like, shape (..., 2)

    Returns
    -------
    bool, or ndarray of them

    Examples
    --------
    >>> contains("1 <= x^2 + y^2 <= 25 and not y >= 0", [(3, -4), (3, 0), (0, -0.5)])
    array([ True, False, False])
    """
    if loading.extension and (answer := loading.extension.one_in_region(region, points)) is not None:
        return answer == 1
    return _contains(region, points)


@overload
def classify_cells(region: OneConic, cells: OnePolygon) -> int: ...
@overload
def classify_cells(region: RegionLike, cells: CellsLike) -> Answers: ...
def classify_cells(region: RegionLike, cells: CellsLike) -> Any:
    """Tell which cells lie in the region, outside it, or on both sides of its boundary. Only area counts.

    Parameters
    ----------
    region : Region, or a polynomial f that stands for f ≥ 0
    cells
        As for `integrate`.

    Returns
    -------
    int or ndarray of int8
        −1 where the region has none of the cell's area, else +1 where it has all of it, else 0.

    Examples
    --------
    >>> classify_cells("x^2 + y^2 <= 25", Grid([0, 3, 5, 6], [0, 4, 5]))
    array([[ 1,  0, -1],
           [ 0, -1, -1]], dtype=int8)
    """
    if loading.extension and (answer := loading.extension.one_cell_covered(region, cells)) is not None:
        return answer
    return _classify_cells(region, cells)


@kernel.standard_arithmetic
def _point_in_polygon(points: object, cells: object) -> Any:
    given, found = arguments.points(points, "points"), read_cells(cells)
    if isinstance(found, Triangles):
        batch = Batch((), points=given, cells=found.numbers)
        return batch.decide("point_in_triangle", rational.point_in_triangle, Location)
    shape = arguments.broadcast(points=given.batch, cells=found.shape)
    if isinstance(found, Grid):
        x, y = given.array[..., 0], given.array[..., 1]
        return np.minimum(_between(x, found.x_edges), _between(y, found.y_edges[:, None]))
    if not isinstance(found, Polygons):
        raise TypeError(f"cells must be polygons, not {type(cells).__name__}")
    read_tiles(found)  # which refuses sides that cross
    answers = _in_rings(shape, given, found)
    return answers.reshape(shape) if shape else Location(answers.item())


def _between(coordinates: Array, edges: Array) -> NDArray[np.int8]:
    """The `Location` of numbers in the intervals along the first axis of `edges`."""
    at, ends = arguments.as_floats(coordinates), arguments.as_floats(edges)
    if np.isnan(at).any() or np.isnan(ends).any():
        at, ends = rows.as_rationals(coordinates), rows.as_rationals(edges)
    low, high = np.minimum(ends[:-1], ends[1:]), np.maximum(ends[:-1], ends[1:])
    return np.asarray(np.add((low <= at) & (at <= high), (low < at) & (at < high), dtype=np.int8))


def _in_rings(shape: tuple[int, ...], points: Numbers, polygons: Polygons) -> NDArray[np.int8]:
    @functools.lru_cache(maxsize=1024)
    def rings_of(cell: int) -> list[list[Any]]:
        ends = polygons.rings[polygons.starts[cell] : polygons.starts[cell + 1] + 1]
        rings = (polygons.points.array[polygons.vertices[start:stop]] for start, stop in pairwise(ends))
        return [rows.as_rationals(ring).tolist() for ring in rings]

    answers = np.zeros(math.prod(shape), np.int8)
    cells = np.broadcast_to(np.arange(math.prod(polygons.shape)).reshape(polygons.shape), shape)
    for case in kernel.locate_in_rings(shape, points, polygons, answers):
        answers[case] = rational.point_in_rings(points.exact(shape, case), rings_of(int(cells.flat[case])))
    return answers


@kernel.standard_arithmetic
def _contains(region: object, points: object) -> Any:
    found, given = any_region(region, "region"), arguments.points(points, "points")
    shape = arguments.broadcast(region=found.shape, points=given.batch)
    problem = _without_cells(found, shape)
    answers = np.zeros(problem.size, np.int8)
    for case in kernel.contains(problem, given, answers):
        point = given.exact(shape, case)
        answers[case] = problem.formula.holds(
            [rational.side_of_conic(f, point) >= 0 for f in problem.exact_curves(case)]
        )
    return answers.view(bool).reshape(shape) if shape else bool(answers.item())


def _without_cells(region: Region, shape: tuple[int, ...]) -> Problem:
    if any(curve.is_nodal for curve in compiled(region)[0]):
        raise TypeError("region is given by Nodal values, which define a polynomial only on a cell")
    problem = Problem.without_cells(region)
    return problem.on(problem.cells, shape)


@kernel.standard_arithmetic
def _classify_cells(region: object, cells: object) -> Any:
    found, tiles = any_region(region, "region"), read_tiles(cells)
    shape = arguments.broadcast(region=found.shape, cells=tiles.shape)
    inside, outside = (sharing_area(Problem(part, tiles, 1, NOT_NEGATIVE)) for part in (found, ~found))
    answers = np.where(inside, ~outside, np.int8(-1))
    return answers.reshape(shape) if shape else answers.item()
