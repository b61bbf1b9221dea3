"""Every shape of a batch against every cell."""

import math
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from robustconic import exact, kernel
from robustconic._escalation import read_workers, sharing_area
from robustconic._posing import read_tiles
from robustconic.arguments import Problem, common_batch, polynomial
from robustconic.cells.tiles import Indices
from robustconic.integrals import totals
from robustconic.integrals.spoiling import spoilt
from robustconic.integrals.sweeps import unswept
from robustconic.kernel import Floats
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.polynomial.inequalities import any_region
from robustconic.typing import CellsLike, Integer, OnePolynomial, PolynomialLike, RegionLike


class Overlaps(NamedTuple):
    """The pairs of a shape and a cell that share area, sorted by shape and then by cell.

    Attributes
    ----------
    shapes, cells : ndarray of int64
        Flat positions in the two batches.
    values : ndarray of float64
        Each pair's integral, correctly rounded.
    """

    shapes: Indices
    cells: Indices
    values: Floats


@overload
def overlaps(
    shapes: RegionLike,
    cells: CellsLike,
    g: PolynomialLike = 1,
    *,
    total: Literal[False] = False,
    workers: Integer | None = None,
) -> Overlaps: ...
@overload
def overlaps(
    shapes: OnePolynomial,
    cells: CellsLike,
    g: PolynomialLike = 1,
    *,
    total: Literal[True],
    workers: Integer | None = None,
) -> float: ...
@overload
def overlaps(
    shapes: RegionLike, cells: CellsLike, g: PolynomialLike = 1, *, total: bool, workers: Integer | None = None
) -> Floats | Any: ...
@kernel.standard_arithmetic
def overlaps(
    shapes: RegionLike, cells: CellsLike, g: PolynomialLike = 1, *, total: bool = False, workers: Integer | None = None
) -> Any:
    """Integrate g over the overlap of every shape with every cell. The cost follows the pairs that are near each other.

    Parameters
    ----------
    shapes : a batch or a list of polynomials or regions
    cells
        As for `integrate`.
    g : polynomial of degree at most 32
        It broadcasts to the cells' shape, so `PerCell` gives an image.
    total : bool
        Return each shape's sum over the cells, rounded once.
    workers : int, optional
        As for `integrate`.

    Returns
    -------
    Overlaps, or with `total` an array in the shape of the batch of shapes

    Examples
    --------
    >>> import robustconic as rc
    >>> discs, pixels = rc.circle([(0, 0), (1.5, 1)], 0.5), rc.Grid.pixels((2, 3))
    >>> overlaps(discs, pixels)
    Overlaps(shapes=array([0, 1, 1]), cells=array([0, 4, 5]), values=array([0.78539816, 0.39269908, 0.39269908]))
    >>> overlaps(discs, pixels, rc.PerCell([[4, 0, 0], [0, 2, 6]]), total=True)
    array([3.14159265, 3.14159265])
    """
    region, tiles, threads = any_region(shapes, "shapes"), read_tiles(cells), read_workers(workers)
    alone = Problem.without_cells(region)
    if alone.is_nodal():
        raise ValueError("shapes must be given in x and y: Nodal values belong to one cell each")
    on_cells = Problem(1, tiles, g, NOT_NEGATIVE)
    if on_cells.shape != tiles.shape:
        own = common_batch(polynomial(g, "g"))
        raise ValueError(f"g must broadcast to the shape {tiles.shape} of the cells, not have the shape {own}")
    all_pairs = alone.with_axes(len(tiles.shape)).of(on_cells.given_g).on(on_cells.cells, region.shape + tiles.shape)
    if total:
        sums = _totals(alone, all_pairs, threads)
        return sums.reshape(region.shape) if region.shape else sums.item()
    return _pairs(alone, all_pairs, threads)


def _pairs(alone: Problem, all_pairs: Problem, workers: int | None) -> Overlaps:
    count, left = math.prod(all_pairs.cells.shape), None
    found = [Overlaps(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    if sweep := kernel.Sweep.of(all_pairs):
        (shapes, cells, values), in_doubt, left = sweep.pairs(workers)
        if len(in_doubt):
            values[in_doubt] = unswept(all_pairs.take(shapes[in_doubt] * count + cells[in_doubt]), (0, 0), workers)
        found = [Overlaps(shapes, cells, values)]
    for near in _near_pairs(alone, all_pairs, left):
        shared = near[sharing_area(all_pairs.take(near), workers)]
        found.append(Overlaps(*np.divmod(shared, count), unswept(all_pairs.take(shared), (0, 0), workers)))
    if len(found) == 1:
        return found[0]
    joined = Overlaps(*map(np.concatenate, zip(*found, strict=True)))
    if sweep is None:
        return joined
    order = np.argsort(joined.shapes, kind="stable")
    return Overlaps(joined.shapes[order], joined.cells[order], joined.values[order])


def _totals(alone: Problem, all_pairs: Problem, workers: int | None) -> Floats:
    sums, count, left = np.zeros(alone.size), math.prod(all_pairs.cells.shape), None
    if sweep := kernel.Sweep.of(all_pairs):
        left = sweep.totals(sums, (0, 0), workers)
        sums[left] = 0
    for near in _near_pairs(alone, all_pairs, left):
        owners, pairs = near // count, all_pairs.take(near)
        starts = np.flatnonzero(np.diff(owners, prepend=-1, append=-2))
        sums[owners[starts[:-1]]] = totals.nearest_totals(pairs, starts, workers)
        cases, values = spoilt(pairs, workers)
        with np.errstate(invalid="ignore"):
            np.add.at(sums, owners[cases], values)
    return sums


def _near_pairs(alone: Problem, all_pairs: Problem, shapes: Indices | None = None) -> Iterator[Indices]:
    """The flat positions of the pairs that may share area, of all shapes or some, in order, whole shapes at a time."""
    count = math.prod(all_pairs.cells.shape)
    if not all_pairs.size or (shapes is not None and not len(shapes)):
        return
    if shapes is not None:
        for near in _near_pairs(alone.take(shapes), all_pairs):
            yield shapes[near // count] * count + near % count
        return
    if kernel.loading.extension is not None:
        yield from kernel.near_pairs(alone, all_pairs.cells)
        return
    for shape in range(alone.size):
        box = exact.extent(alone.exact_curves(shape), alone.formula)
        yield shape * count + (np.arange(count) if box is None else all_pairs.cells._near(*box))
