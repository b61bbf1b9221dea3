"""Whether polynomials suit the cells that they are given on."""

from collections.abc import Callable

import numpy as np

from robustconic._warnings import warn
from robustconic.cells import CurvedTiling, CurvedTriangles, Grid, Quadrilaterals, Segments, Tiles, Tiling
from robustconic.cells.mesh import tile_values
from robustconic.parsing.arrays import Numbers, broadcast, real_array
from robustconic.parsing.containers import is_array
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.symbolic import is_symbolic
from robustconic.polynomial.fields import holds

_USE_PER_CELL = "write PerCell(values) for one value on each cell"


def check_integrand(
    read: Callable[[object, str], tuple[Factor, ...]], g: object, cells: Tiles, batches: dict[str, tuple[int, ...]]
) -> tuple[Factor, ...]:
    """Read g. A bare array is rows of coefficients, which is seldom meant if it has just one number for each cell."""
    is_bare = isinstance(g, (list, tuple)) or (is_array(g) and not is_symbolic(g))
    if not is_bare or not any(batches.values()) or holds(g, lambda member: True):
        return read(g, "g")
    own = g.shape if isinstance(g, np.ndarray) else real_array(g, "g").shape
    if isinstance(cells, Grid) and own == cells.shape:
        raise ValueError(f"g has the grid's shape {own}, but an array as g is rows of coefficients: {_USE_PER_CELL}")
    if not own or own != broadcast(**batches)[-len(own) :]:
        return read(g, "g")
    try:
        factors = read(g, "g")
    except ValueError as error:
        raise ValueError(f"{error}; {_USE_PER_CELL}") from None
    if len(own) > 1:
        warn(f"g has the shape {own} of the cells, but is read as rows of coefficients: {_USE_PER_CELL}", UserWarning)
    return factors


def fitted(factor: Factor, cells: Tiles) -> Factor:
    """The factor as the engines take it on cells that are not triangles, or on any cells if it is a mesh's field."""
    if factor.form == Form.NODAL and isinstance(cells, Segments):
        if factor.degree != 1:
            raise ValueError("Nodal values on a segment must have shape (..., 3): at a, at b and at the midpoint")
        # The segment is side 01 of the reference triangle.
        return Factor(Numbers(factor.numbers.array[..., [0, 1, 1, 2, 1, 2]], 1), Form.NODAL, 2)
    if factor.form == Form.NODAL and not isinstance(cells, CurvedTriangles):
        raise ValueError("Nodal values of shape (..., 3) or (..., 6) need cells that are triangles")
    if factor.form != Form.POINTS:
        return factor
    if isinstance(cells, Quadrilaterals):
        raise ValueError("a mesh's field is linear on each half of a quadrilateral, and cannot go with bilinear values")
    cells = cells.tiling if isinstance(cells, CurvedTiling) else cells
    if not isinstance(cells, Tiling) or cells.points.batch != factor.numbers.array.shape:
        raise ValueError("a mesh's field needs that mesh as the cells")
    values = tile_values(factor.numbers.array, factor.degree, cells)
    return Factor(Numbers(values, 2), Form.TILES, values.shape[1] // 3)
