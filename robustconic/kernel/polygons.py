"""The kernel's work on the cells themselves."""

import math
from collections.abc import Iterator

import numpy as np

from robustconic.arguments import Problem
from robustconic.cells import Fault, Grid, Mapped, Polygons, Tiles
from robustconic.cells.tiles import Indices
from robustconic.kernel import loading
from robustconic.kernel.packing import Slab, operands_of, slabs, table
from robustconic.kernel.recasting import spans

_PAIRS_AT_A_TIME = 1 << 17


def triangulate(polygons: Polygons) -> tuple[Indices, Indices] | Fault | None:
    """The corners and the starts of a `Tiling`, or the first fault, or None if floats cannot tell."""
    if loading.extension is None or np.isnan(points := table(polygons.points.array)).any():
        return None
    starts = np.zeros(len(polygons.starts), np.int64)
    rings = polygons.vertices, polygons.rings, polygons.holes, polygons.starts
    found = loading.extension.triangulate(points, *rings, starts)
    if isinstance(found, bytes):
        return np.frombuffer(found, np.int64).reshape(-1, 3), starts
    return None if found is None else Fault(*found)


def near_pairs(shapes: Problem, cells: Tiles) -> Iterator[Indices]:
    """shape·count + cell for all pairs that may share area, in order, some whole shapes at a time."""
    cells = spans(cells) if isinstance(cells, Mapped) else cells
    count = math.prod(cells.shape)
    plain, order, boxes = Problem.without_cells(1).on(cells, cells.shape), None, None
    if not isinstance(cells, Grid):
        order, boxes = np.zeros(count, np.int64), np.zeros((4 * count, 4))
        scene = Slab(cells.shape, (), cells.shape, 0, count, tails=True).scene(plain)
        loading.extension.build_tree(cells.shape, scene, order, boxes)
    for slab in slabs(shapes.shape, operands_of(shapes), tails=True):
        scene, first = slab.scene(shapes), 0
        if isinstance(cells, Grid):  # which is its own tree
            scene = (*scene[:-1], Slab((), (), (), 0, 0, tails=True).scene(plain)[-1])
        while first < slab.size:
            pairs, first = loading.extension.near_pairs(slab.shape, scene, order, boxes, count, first, _PAIRS_AT_A_TIME)
            yield slab.start * count + np.frombuffer(pairs, np.int64)
