"""Cells as the triangles that tile them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.parsing.arrays import Numbers

Triangle: TypeAlias = tuple[tuple[mpq, mpq], ...]
Indices: TypeAlias = NDArray[np.int64]

REFERENCE: Triangle = (mpq(0), mpq(0)), (mpq(1), mpq(0)), (mpq(0), mpq(1))
HALVES: Indices = np.array([[0, 1, 2], [0, 2, 3]])  # the two tiles of a quadrilateral, among its corners


class Tiles(ABC):
    """A batch of cells, each a list of triangles that do not overlap. A triangle may have either orientation."""

    __slots__ = ()

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch."""

    @abstractmethod
    def _triangles(self, cell: int) -> Iterator[tuple[int, Triangle]]:
        """The triangles of the cell at a flat position, each with its number among those of all cells."""

    def _points(self, cell: int) -> tuple[tuple[mpq, mpq], ...]:
        """The points that define a cell."""
        return tuple(point for _, triangle in self._triangles(cell) for point in triangle)

    def _near(self, x0: mpq, y0: mpq, x1: mpq, y1: mpq) -> Indices:
        """The flat positions, in order, of the cells whose bounding boxes meet a box, and perhaps of others."""

        def meets(triangle: Triangle) -> bool:
            xs, ys = zip(*triangle, strict=True)
            return bool(min(xs) <= x1 and x0 <= max(xs) and min(ys) <= y1 and y0 <= max(ys))

        return np.flatnonzero(
            [any(meets(t) for _, t in self._triangles(cell)) for cell in range(math.prod(self.shape))]
        )


class Triangles(Tiles):
    """Cells that are triangles themselves."""

    __slots__ = ("numbers",)

    def __init__(self, numbers: Numbers) -> None:
        self.numbers = numbers

    @property
    def shape(self) -> tuple[int, ...]:
        return self.numbers.batch

    def _triangles(self, cell: int) -> Iterator[tuple[int, Triangle]]:
        yield cell, self.numbers.exact_points(self.shape, cell)


class Tiling(Tiles):
    """Cell i is the triangles ``corners[starts[i]:starts[i + 1]]``, whose entries are rows of `points`.

    A mesh's `midpoints`, if it has any, are the mid-side points of each cell, or −1. If all cells have four
    corners, `quadrilaterals` has them in their order.
    """

    __slots__ = ("_shape", "corners", "midpoints", "points", "quadrilaterals", "starts")

    def __init__(
        self, shape: tuple[int, ...], points: Numbers, corners: Indices, starts: Indices, midpoints: Indices | None
    ) -> None:
        self._shape, self.points, self.corners, self.starts, self.midpoints = shape, points, corners, starts, midpoints
        self.quadrilaterals: Indices | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return self._shape

    def _triangles(self, cell: int) -> Iterator[tuple[int, Triangle]]:
        for tile in range(self.starts[cell], self.starts[cell + 1]):
            yield tile, Numbers(self.points.array[self.corners[tile]], 2).exact_points((), 0)
