"""Cells by VTK's numbers for their types, which SU2 uses too."""

import math

import numpy as np

from robustconic.meshes.listing import LINEAR, NO_AREA, QUADRATIC, Listing, refuse_volume, spans
from robustconic.parsing.scanning import Array

_STRIP, _POLYGON, _PIXEL, _QUAD, _QUADRATIC_LINEAR_QUAD, _QUADRATIC_POLYGON = 6, 7, 8, 9, 30, 36
_TRIANGLES_OF_ANY_ORDER, _QUADS_OF_ANY_ORDER, _BEZIER = (69, 76), (70, 77), (76, 77)
_WITHOUT_AREA = (0, 1, 2, 3, 4, 21, 35, 68, 75)
_SIZES = {1: 1, 3: 2, 21: 3, 35: 4, 5: 3, _PIXEL: 4, _QUAD: 4, 22: 6, 23: 8, 28: 9, _QUADRATIC_LINEAR_QUAD: 6, 34: 7}
_VOLUMES = {10: "tetra", 11: "voxel", 12: "hexahedron", 13: "wedge", 14: "pyramid", 42: "polyhedron"}
_OTHER_VOLUMES = (15, 16, 24, 25, 26, 27, 29, 31, 32, 33, 37, 41, 71, 72, 73, 74, 78, 79, 80, 81)

# The nodes of these are put in a Listing's order. A Bézier cell's are not on its curved sides, and one kind of
# quadrilateral lacks two: with repeats they pass as cubic cells, which count only where their sides are straight.
_REORDERED = {
    (_PIXEL, 4): (LINEAR, [0, 1, 3, 2]),
    (_QUADRATIC_LINEAR_QUAD, 6): (3, [0, 1, 2, 3, 4, 4, 1, 1, 5, 5, 3, 3]),
    (_BEZIER[0], 6): (3, [0, 1, 2, 3, 3, 4, 4, 5, 5]),
    (_BEZIER[1], 9): (3, [0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 7]),
}
# The bits of vtkGhostType for a cell that another piece owns, that finer cells replace, or that is blanked.
_NOT_ITS_OWN = 1 | 8 | 32
_HIDDEN_POINT = 2
_GHOSTS = "vtkGhostType"


def fixed_sizes(types: Array) -> Array:
    """The number of nodes that each type has."""
    kinds, inverse = np.unique(types, return_inverse=True)
    for kind in set(kinds.tolist()) - _SIZES.keys():
        _refuse(kind, "an unknown number of")
    return np.array([_SIZES[kind] for kind in kinds.tolist()], int)[inverse]


def listing(
    points: Array, types: Array, sizes: Array, nodes: Array, point_fields: dict[str, Array], fields: dict[str, Array]
) -> Listing:
    """The cells of one piece, without its ghosts. A strip becomes its triangles."""
    if len(types) != len(sizes) or (sizes < 0).any() or sizes.sum() != len(nodes):
        raise ValueError("its cells' types, offsets and nodes do not match")
    if any(len(values) != len(types) for values in fields.values()):
        raise ValueError("a cell field has more or fewer values than there are cells")
    if "HigherOrderDegrees" in fields and np.diff(fields["HigherOrderDegrees"][:, :2])[np.isin(types, (70, 77))].any():
        raise ValueError("it has quadrilaterals of different orders in their two directions, which are not read")
    types = types.astype(int)
    kinds, inverse = np.unique(types + (sizes << 8), return_inverse=True)
    shapes = [(kind & 255, kind >> 8) for kind in kinds.tolist()]
    orders = np.array([_order(*shape) for shape in shapes], int)[inverse]
    cells = Listing(points, orders, sizes.copy(), nodes, point_fields, fields)
    cells.orders[_is_ghost(cells)] = NO_AREA

    starts, pool = cells.starts, [nodes]
    for position, shape in enumerate(shapes):
        if shape in _REORDERED:
            rows, columns = np.flatnonzero(inverse == position), _REORDERED[shape][1]
            reordered = nodes[starts[rows, None] + np.array(columns)].ravel()
            starts[rows] = sum(map(len, pool)) + len(columns) * np.arange(len(rows))
            cells.sizes[rows] = len(columns)
            pool.append(reordered)
    is_strip = types == _STRIP
    if len(pool) == 1 and not is_strip.any():
        return cells
    counts = np.where(is_strip, np.maximum(sizes - 2, 0), 1)
    owners = np.repeat(np.arange(len(types)), counts)
    sizes = np.where(is_strip, 3, cells.sizes)[owners]
    nodes = np.concatenate(pool)[spans(spans(starts, counts), sizes)]
    fields = {name: values[owners] for name, values in fields.items()}
    cells = Listing(points, cells.orders[owners], sizes, nodes, point_fields, fields)
    # A strip turns a corner by repeating a node.
    halves = np.flatnonzero(is_strip[owners])
    a, b, c = (nodes[cells.starts[halves] + corner] for corner in range(3))
    cells.orders[halves[(a == b) | (b == c) | (c == a)]] = NO_AREA
    return cells


def _is_ghost(cells: Listing) -> Array:
    """Which cells VTK's ghost arrays mark as no part of this piece."""
    marked = np.zeros(len(cells.sizes), bool)
    if _GHOSTS in cells.cell_fields:
        marked |= cells.cell_fields[_GHOSTS].ravel().astype(int) & _NOT_ITS_OWN != 0
    if "vtkGhostLevels" in cells.cell_fields:
        marked |= cells.cell_fields["vtkGhostLevels"].ravel() != 0
    if _GHOSTS in cells.point_fields:
        is_hidden = cells.point_fields[_GHOSTS].ravel().astype(int) & _HIDDEN_POINT != 0
        marked[np.repeat(np.arange(len(marked)), cells.sizes)[is_hidden.take(cells.nodes, mode="clip")]] = True
    return marked


def _order(kind: int, size: int) -> int:
    if (kind, size) in _REORDERED:
        return _REORDERED[kind, size][0]
    if kind in _WITHOUT_AREA or (kind in (_STRIP, _POLYGON) and size < 3):
        return NO_AREA
    if kind in (_STRIP, _POLYGON):
        return LINEAR
    if _SIZES.get(kind) == size or (kind == _QUADRATIC_POLYGON and size >= 6 and size % 2 == 0):
        return QUADRATIC if size > 4 else LINEAR
    if kind in _TRIANGLES_OF_ANY_ORDER:
        order = math.isqrt(2 * size) - 1
        if size == 7 or (order > 0 and 2 * size == (order + 1) * (order + 2)):
            return order
    if kind in _QUADS_OF_ANY_ORDER and size > 1 and math.isqrt(size) ** 2 == size:
        return math.isqrt(size) - 1
    return _refuse(kind, str(size))


def _refuse(kind: int, size: str) -> int:
    if kind in _VOLUMES or kind in _OTHER_VOLUMES:
        refuse_volume(_VOLUMES.get(kind, f"VTK's type {kind}"))
    raise ValueError(f"it has cells of VTK's type {kind} with {size} nodes, which are not read")
