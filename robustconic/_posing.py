"""From a public function's arguments to a problem whose cells are tiled. Internal."""

import math

import numpy as np
from gmpy2 import mpq

from robustconic import exact, kernel
from robustconic._rounding import exponent
from robustconic.arguments import Problem
from robustconic.arguments.problem import NO_CELL, is_float_mesh
from robustconic.cells import CurvedTiling, Fault, Polygons, Tiles, read_cells
from robustconic.parsing import rows
from robustconic.parsing.scanning import entry_name, unravel


def pose(
    f: object, cells: object, g: object, between: object, *, triangles: object = None, late_scan: bool = False
) -> Problem:
    """`triangles` is the other name of `cells`. With neither, the cell is a box about the region."""
    name = "cells"
    if triangles is not None:
        if cells is not None:
            raise TypeError("give cells or triangles, which is another name for it, and not both")
        cells, name = triangles, "triangles"
    if cells is None:
        return _in_the_plane(Problem(f, NO_CELL, g, between))
    is_mesh = late_scan and is_float_mesh(cells)
    return Problem(f, cells if is_mesh else read_tiles(cells, name), g, between, late_scan=late_scan, name=name)


def read_tiles(value: object, name: str = "cells") -> Tiles:
    """Cells in any form, as triangles. A polygon whose sides cross is refused."""
    cells = read_cells(value, name)
    if isinstance(cells, CurvedTiling):
        read_tiles(cells.polygons, name)
    if not isinstance(cells, Polygons):
        return cells
    if cells.tiling is None:
        found = kernel.triangulate(cells) or exact.triangulate(cells)
        if isinstance(found, Fault):
            raise cells.error(found)
        cells.tiling = cells.tiled(*found)
    return cells.tiling


def _in_the_plane(problem: Problem) -> Problem:
    if problem.is_nodal() or problem.has_images():
        raise ValueError("Nodal and PerCell values need cells")
    shape = np.broadcast_shapes(*(curve.batch for curve in problem.curves))
    regions = problem.of().on(NO_CELL, shape)
    boxes = np.empty((math.prod(shape), 4), object)
    for index in range(len(boxes)):
        if (box := exact.extent(regions.exact_curves(index), problem.formula)) is None:
            name = entry_name("the region f", unravel(index, shape))
            raise ValueError(f"{name} is unbounded: without cells, a region must have finite extent")
        boxes[index] = _padded(box)
    corners = rows.stacked([boxes[:, [0, 2, 2, 0]], boxes[:, [1, 1, 3, 3]]]).reshape(*shape, 4, 2)
    return problem.on(read_tiles(Polygons.of_array(corners)), problem.shape)


def _padded(box: exact.Box) -> list[mpq]:
    """A larger box with short ends. Its margins differ, so that its diagonal meets no point of symmetry."""
    size = max(box.x1 - box.x0, box.y1 - box.y0, max(map(abs, box)) / 2**44)
    if not size:
        return list(box)
    step = mpq(2) ** (exponent(size) - 6)
    lows = (math.floor(end / step) - margin for end, margin in ((box.x0, 2), (box.y0, 7)))
    highs = (math.ceil(end / step) + margin for end, margin in ((box.x1, 13), (box.y1, 3)))
    return [steps * step for steps in (*lows, *highs)]
