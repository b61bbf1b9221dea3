"""Polygons as they are given, before they are cut into triangles."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from robustconic.cells.tiles import Indices, Tiling
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.scanning import Array, entry_name, unravel

_MAX_VERTICES = 1_000_000


class Fault(NamedTuple):
    """Why a cell has no tiling: two sides that cross, or with `other` −1 a vertex at which the winding goes wrong.

    Both are positions in `Polygons.vertices`, and a side has that of its start.
    """

    cell: int
    vertex: int
    other: int


class Polygons:
    """Cell i is the rings from ``starts[i]`` up to ``starts[i + 1]``, and ring r is the rows of `points` that
    ``vertices[rings[r]:rings[r + 1]]`` names. A ring may have either orientation, and `holes` tells which take away.
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        points: Array,
        vertices: Indices,
        rings: Indices,
        holes: NDArray[np.bool_] | None = None,
        starts: Indices | None = None,
    ) -> None:
        self.shape, self.points = shape, Numbers(points, 1)
        self.vertices, self.rings = np.ascontiguousarray(vertices, np.int64), np.ascontiguousarray(rings, np.int64)
        self.holes = np.zeros(len(rings) - 1, bool) if holes is None else np.ascontiguousarray(holes, bool)
        self.starts = np.arange(len(rings)) if starts is None else np.ascontiguousarray(starts, np.int64)
        self.midpoints: Indices | None = None
        self.tiling: Tiling | None = None  # kept once it is known
        counts = np.diff(self.rings[self.starts])
        if counts.max(initial=0) > _MAX_VERTICES:
            cell = int(np.argmax(counts > _MAX_VERTICES))
            raise _too_many(self._name(cell), counts[cell])

    @classmethod
    def of_array(cls, array: Array) -> Self:
        """From shape (..., k, 2)."""
        shape, corners = array.shape[:-2], array.shape[-2]
        if corners > _MAX_VERTICES:
            raise _too_many("each polygon in cells" if shape else "the polygon in cells", corners)
        count = math.prod(shape) * corners
        return cls(shape, array.reshape(count, 2), np.arange(count), np.arange(0, count + 1, corners))

    def tiled(self, corners: Indices, starts: Indices) -> Tiling:
        tiling = Tiling(self.shape, self.points, corners, starts, self.midpoints)
        if (np.diff(self.starts) == 1).all() and (np.diff(self.rings) == 4).all():
            tiling.quadrilaterals = self.vertices.reshape(-1, 4)
        return tiling

    def error(self, fault: Fault) -> ValueError:
        if fault.other >= 0:
            sides = " and ".join(self._side(fault.cell, vertex) for vertex in sorted(fault[1:]))
            return ValueError(f"{self._name(fault.cell)} crosses itself: sides {sides} cross")
        ring, at = self._place(fault.cell, fault.vertex)
        several = self.starts[fault.cell + 1] - self.starts[fault.cell] > 1
        rest = f" of ring {ring}, or a hole lies outside its polygon, or two parts overlap" if several else ""
        return ValueError(
            f"{self._name(fault.cell)} crosses itself: its sides cross or wind twice at vertex {at}{rest}"
        )

    def _name(self, cell: int) -> str:
        return entry_name("the polygon in cells", unravel(cell, self.shape))

    def _place(self, cell: int, vertex: int) -> tuple[int, int]:
        """The vertex's ring within its cell, and its number there."""
        ring = int(np.searchsorted(self.rings, vertex, "right")) - 1
        return ring - int(self.starts[cell]), vertex - int(self.rings[ring])

    def _side(self, cell: int, vertex: int) -> str:
        ring, at = self._place(cell, vertex)
        start, stop = self.rings[self.starts[cell] + ring :][:2]
        several = self.starts[cell + 1] - self.starts[cell] > 1
        return f"{at}-{(at + 1) % (stop - start)}" + (f" of ring {ring}" if several else "")


def _too_many(name: str, count: int) -> ValueError:
    return ValueError(f"{name} has {count:,} vertices, and the limit is {_MAX_VERTICES:,}")
