"""Cells that are images of a reference cell: segments, quadrilaterals and curved triangles."""

import functools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.cells import folds
from robustconic.cells.polygons import Polygons
from robustconic.cells.tiles import REFERENCE, Indices, Tiles, Tiling, Triangle
from robustconic.parsing import arrays, rows
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.forms import interpolate
from robustconic.parsing.scanning import Array, entry_name, unravel
from robustconic.typing import ArrayLike

_0, _1 = mpq(0), mpq(1)


class Chart(NamedTuple):
    """A tile as the image of the reference triangle, or a segment as that of its side t = 0. x and y are quadratics."""

    tile: int
    x: tuple[mpq, ...]
    y: tuple[mpq, ...]

    @property
    def is_affine(self) -> bool:
        return not any(self.x[3:] + self.y[3:])


class Mapped(Tiles):
    """Cells whose tiles are charts. Nodal values on them are polynomials in s and t."""

    __slots__ = ()
    _noun: str
    _turns: NDArray[np.int8]  # the sign of each cell's Jacobian, in a flat array, but not for segments

    @abstractmethod
    def _nodes(self, cells: Indices) -> Array:
        """The nodes of the cells at some flat positions, in the shape (n, k, 2)."""

    def _charts(self, cell: int) -> Iterator[Chart]:
        yield Chart(cell, *_maps(self._points(cell)))

    def _points(self, cell: int) -> Triangle:
        return Numbers(self._nodes(np.array([cell]))[0], 2).exact_points((), 0)

    def _triangles(self, cell: int) -> Iterator[tuple[int, Triangle]]:
        raise TypeError(f"cells must be polygons here, and {self._noun} is not tiled by straight triangles")

    def _near(self, x0: mpq, y0: mpq, x1: mpq, y1: mpq) -> Indices:
        def meets(chart: Chart) -> bool:
            xs, ys = ([_polar(c, p, q) for p in REFERENCE for q in REFERENCE] for c in (chart.x, chart.y))
            return bool(min(xs) <= x1 and x0 <= max(xs) and min(ys) <= y1 and y0 <= max(ys))

        return np.flatnonzero([any(map(meets, self._charts(cell))) for cell in range(math.prod(self.shape))])


class _Listed(Mapped):
    """Cells that are an array of nodes."""

    __slots__ = ("_numbers",)
    _numbers: Numbers

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch."""
        return self._numbers.batch

    def _nodes(self, cells: Indices) -> Array:
        array = self._numbers.array if self.shape else self._numbers.array[None]
        return np.asarray(array[np.unravel_index(cells, self.shape or (1,))])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of shape {self.shape}>"


class Segments(_Listed):
    """Line segments as cells. Integrals over them are by length.

    A segment that lies on the curve f = 0 is in the region f ≥ 0, and not in its complement. Three `Nodal` values are
    those at a, at b and at the midpoint.

    Parameters
    ----------
    a, b : array_like, shape (..., 2)
        The ends, which broadcast.

    Examples
    --------
    >>> from robustconic import integrate
    >>> integrate("x^2 + y^2 <= 25", Segments([(0, 0), (0, 3), (0, 6)], [(6, 8), (9, 3), (9, 6)]))
    array([5., 4., 0.])
    """

    __slots__ = ()
    _noun = "a segment"

    def __init__(self, a: ArrayLike, b: ArrayLike) -> None:
        start, end = arrays.points(a, "a"), arrays.points(b, "b")
        arrays.broadcast(a=start.batch, b=end.batch)
        ends = rows.stacked([start.array, end.array], -2)
        ends.flags.writeable = False
        self._numbers = Numbers(ends, 2)

    @property
    def a(self) -> Array:
        """The starts."""
        return self._numbers.array[..., 0, :]

    @property
    def b(self) -> Array:
        """The ends."""
        return self._numbers.array[..., 1, :]

    def _charts(self, cell: int) -> Iterator[Chart]:
        a, b = self._points(cell)
        yield Chart(cell, *_maps((a, b, a)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Segments, (self.a, self.b)


class CurvedTriangles(_Listed):
    """Quadratic isoparametric triangles, whose sides are arcs of parabolas. One that folds over is refused.

    `Nodal` values on them are polynomials in the reference coordinates.

    Parameters
    ----------
    nodes : array_like, shape (..., 6, 2)
        Vertices 0, 1 and 2, in either orientation, then the middles of sides 01, 12 and 20.

    Examples
    --------
    >>> from robustconic import integrate
    >>> cell = CurvedTriangles([(0, 0), (4, 0), (0, 4), (2, 0), (2.75, 2.75), (0, 2)])
    >>> integrate(1, cell), integrate("y <= x", cell)
    (12.0, 6.0)
    """

    __slots__ = ("_turns",)
    _noun = "a curved triangle"

    def __init__(self, nodes: ArrayLike) -> None:
        array = arrays.real_array(nodes, "nodes", empty=(0, 6, 2))
        if array.shape[-2:] != (6, 2):
            raise ValueError(f"nodes must have shape (..., 6, 2), not {array.shape}")
        self._numbers = rows.frozen(Numbers(array, 2))
        self._turns = folds.triangle_turns(self.nodes.reshape(-1, 6, 2))
        _refuse_folded(self._turns, self.shape)

    @property
    def nodes(self) -> Array:
        """The nodes, of shape (..., 6, 2)."""
        return self._numbers.array

    def __reduce__(self) -> tuple[Any, ...]:
        return CurvedTriangles, (self.nodes,)


class Quadrilaterals(Mapped):
    """Convex quadrilaterals as bilinear images of the unit square. A `Problem` makes them for bilinear values."""

    __slots__ = ("_corners", "_turns", "source")
    _noun = "a quadrilateral"

    def __init__(self, source: Tiles) -> None:
        if not isinstance(source, Tiling) or source.quadrilaterals is None:
            raise ValueError("Nodal values of shape (..., 4) need cells that are quadrilaterals, or a Grid")
        self.source, self._corners = source, source.quadrilaterals
        self._turns = folds.quadrilateral_turns(source.points.array[self._corners])
        if (is_bad := self._turns == folds.FOLDED).any():
            name = entry_name("the quadrilateral in cells", unravel(int(is_bad.argmax()), self.shape))
            raise ValueError(f"{name} is not convex, so four Nodal values define no function on it")

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def _nodes(self, cells: Indices) -> Array:
        return self.source.points.array.take(self._corners[cells], axis=0)

    def _charts(self, cell: int) -> Iterator[Chart]:
        return (Chart(tile, *_maps(self._points(cell), tile)) for tile in (2 * cell, 2 * cell + 1))

    def _near(self, x0: mpq, y0: mpq, x1: mpq, y1: mpq) -> Indices:
        return self.source._near(x0, y0, x1, y1)


class CurvedTiling(Mapped):
    """A mesh's curved triangles among straight cells. `polygons` has their corners and their `midpoints`."""

    _noun = "a cell of a curved mesh"

    def __init__(self, polygons: Polygons) -> None:
        assert polygons.midpoints is not None
        self.polygons, self.midpoints = polygons, polygons.midpoints
        self.is_curved = self.midpoints[:, 0] >= 0
        self._turns = np.ones(self.shape, np.int8)
        self._turns[self.is_curved] = folds.triangle_turns(self._nodes(np.flatnonzero(self.is_curved)))
        _refuse_folded(self._turns, self.shape)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.polygons.shape

    @functools.cached_property
    def tiling(self) -> Tiling:
        """That of the polygons, but with one tile for each curved cell, even if its corners lie on a line."""
        straight = self.polygons.tiling
        assert straight is not None
        own = np.diff(straight.starts)
        counts = np.where(self.is_curved, 1, own)
        corners = np.empty((counts.sum(), 3), np.int64)
        corners[~self.is_curved.repeat(counts)] = straight.corners[~self.is_curved.repeat(own)]
        corners[self.is_curved.repeat(counts)] = self._corners(np.flatnonzero(self.is_curved))
        return Tiling(self.shape, straight.points, corners, np.r_[0, np.cumsum(counts)], self.midpoints)

    def _corners(self, cells: Indices) -> Indices:
        return np.asarray(self.polygons.vertices[self.polygons.rings[cells, None] + np.arange(3)])

    def _nodes(self, cells: Indices) -> Array:
        """Of cells that are curved."""
        return np.asarray(self.polygons.points.array[np.hstack([self._corners(cells), self.midpoints[cells]])])

    def _points(self, cell: int) -> Triangle:
        return super()._points(cell) if self.is_curved[cell] else self.tiling._points(cell)

    def _charts(self, cell: int) -> Iterator[Chart]:
        for tile, triangle in self.tiling._triangles(cell):
            yield Chart(tile, *_maps(self._points(cell) if self.is_curved[cell] else triangle))


def _refuse_folded(turns: NDArray[np.int8], shape: tuple[int, ...]) -> None:
    if (is_bad := turns == folds.FOLDED).any():
        name = entry_name("the curved triangle", unravel(int(is_bad.argmax()), shape))
        raise ValueError(
            f"{name} folds over: its Jacobian vanishes inside it. Are its nodes in the order 0, 1, 2, 01, 12, 20?"
        )


def _maps(nodes: Triangle, tile: int = 0) -> Iterator[tuple[mpq, ...]]:
    for values in zip(*nodes, strict=True):
        yield (*interpolate(values, tile), _0, _0, _0)[:6]


def _polar(c: Sequence[mpq], p: Sequence[mpq], q: Sequence[mpq]) -> mpq:
    """The polar form of a quadratic. Its values on a triangle's corners have the quadratic's values in their hull."""
    halves = c[1] * (p[0] + q[0]) + c[2] * (p[1] + q[1]) + c[4] * (p[0] * q[1] + p[1] * q[0])
    return c[0] + halves / 2 + c[3] * p[0] * q[0] + c[5] * p[1] * q[1]
