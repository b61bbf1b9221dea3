"""Cells that are images of a reference cell: segments, quadrilaterals and curved triangles."""

import functools
import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from robustconic.cells import folds
from robustconic.cells.grid import Grid
from robustconic.cells.polygons import Polygons
from robustconic.cells.tiles import Indices, Tiles, Tiling, Triangle
from robustconic.parsing import arrays, rows
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.forms import interpolate
from robustconic.parsing.scanning import Array, entry_name, unravel
from robustconic.typing import ArrayLike

_0, _1 = mpq(0), mpq(1)
INTERVAL = (_0, _0), (_1, _0)
REFERENCE = (_0, _0), (_1, _0), (_0, _1)
SQUARE_HALVES = ((_0, _0), (_1, _0), (_1, _1)), ((_0, _0), (_1, _1), (_0, _1))


class Chart(NamedTuple):
    """A tile as the image of `domain`, a triangle or the unit interval. x and y have six coefficients in s and t."""

    tile: int
    domain: Triangle
    x: tuple[mpq, ...]
    y: tuple[mpq, ...]

    @property
    def is_affine(self) -> bool:
        return not any(self.x[3:] + self.y[3:])


class Mapped(Tiles):
    """Cells whose tiles are charts. Nodal values on them are polynomials in s and t."""

    __slots__ = ()
    _noun: str

    @abstractmethod
    def _nodes(self, cells: Indices) -> Array:
        """The nodes of the cells at some flat positions, in the shape (n, k, 2)."""

    def _charts(self, cell: int) -> Iterator[Chart]:
        yield Chart(cell, REFERENCE, *_maps(self._points(cell)))

    def _points(self, cell: int) -> Triangle:
        return _pairs(self._nodes(np.array([cell]))[0])

    def _triangles(self, cell: int) -> Iterator[tuple[int, Triangle]]:
        raise TypeError(f"cells must be polygons here, and {self._noun} is not tiled by straight triangles")

    def _near(self, x0: mpq, y0: mpq, x1: mpq, y1: mpq) -> Indices:
        def meets(chart: Chart) -> bool:
            xs, ys = ([_polar(c, p, q) for p in chart.domain for q in chart.domain] for c in (chart.x, chart.y))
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
        yield Chart(cell, INTERVAL, *_maps((a, b, a)))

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

    __slots__ = ()
    _noun = "a curved triangle"

    def __init__(self, nodes: ArrayLike) -> None:
        array = arrays.real_array(nodes, "nodes", empty=(0, 6, 2))
        if array.shape[-2:] != (6, 2):
            raise ValueError(f"nodes must have shape (..., 6, 2), not {array.shape}")
        self._numbers = rows.frozen(Numbers(array, 2))
        if (cell := folds.first_folded(self.nodes.reshape(-1, 6, 2))) is not None:
            raise _folded(entry_name("the curved triangle", unravel(cell, self.shape)))

    @property
    def nodes(self) -> Array:
        """The nodes, of shape (..., 6, 2)."""
        return self._numbers.array

    def __reduce__(self) -> tuple[Any, ...]:
        return CurvedTriangles, (self.nodes,)


class Quadrilaterals(Mapped):
    """A grid's rectangles or convex quadrilaterals, as bilinear images of the unit square. A `Problem` makes them."""

    __slots__ = ("source",)
    _noun = "a quadrilateral"

    def __init__(self, source: Tiles) -> None:
        if not (isinstance(source, Grid) or (isinstance(source, Tiling) and source.quadrilaterals is not None)):
            raise ValueError("Nodal values of shape (..., 4) need cells that are quadrilaterals, or a Grid")
        self.source: Grid | Tiling = source
        if isinstance(source, Tiling):
            cell = folds.first_not_convex(self._nodes(np.arange(math.prod(self.shape))))
            if cell is not None:
                name = entry_name("the quadrilateral in cells", unravel(cell, self.shape))
                raise ValueError(f"{name} is not convex, so four Nodal values define no function on it")

    @property
    def shape(self) -> tuple[int, ...]:
        return self.source.shape

    def _nodes(self, cells: Indices) -> Array:
        if isinstance(self.source, Tiling):
            assert self.source.quadrilaterals is not None
            return np.asarray(self.source.points.array[self.source.quadrilaterals[cells]])
        j, i = np.divmod(cells[:, None], self.shape[1])
        x, y = self.source.x_edges, self.source.y_edges
        return rows.stacked([x[i + np.array([0, 1, 1, 0])], y[j + np.array([0, 0, 1, 1])]])

    def _charts(self, cell: int) -> Iterator[Chart]:
        x, y = _maps(self._points(cell))
        return (Chart(2 * cell + k, half, x, y) for k, half in enumerate(SQUARE_HALVES))

    def _near(self, x0: mpq, y0: mpq, x1: mpq, y1: mpq) -> Indices:
        return self.source._near(x0, y0, x1, y1)


class CurvedTiling(Mapped):
    """A mesh's curved triangles among straight cells. `polygons` has their corners and their `midpoints`."""

    _noun = "a cell of a curved mesh"

    def __init__(self, polygons: Polygons) -> None:
        assert polygons.midpoints is not None
        self.polygons, self.midpoints = polygons, polygons.midpoints
        self.is_curved = self.midpoints[:, 0] >= 0
        curved = np.flatnonzero(self.is_curved)
        if (at := folds.first_folded(self._nodes(curved))) is not None:
            raise _folded(entry_name("the curved triangle", (int(curved[at]),)))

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
            yield Chart(tile, REFERENCE, *_maps(self._points(cell) if self.is_curved[cell] else triangle))


def _folded(name: str) -> ValueError:
    return ValueError(
        f"{name} folds over: its Jacobian vanishes inside it. Are its nodes in the order 0, 1, 2, 01, 12, 20?"
    )


def _pairs(points: Array) -> Triangle:
    flat = Numbers(points, 2).exact((), 0)
    return tuple(zip(flat[::2], flat[1::2], strict=True))


def _maps(nodes: Triangle) -> Iterator[tuple[mpq, ...]]:
    for values in zip(*nodes, strict=True):
        yield (*interpolate(values), _0, _0, _0)[:6]


def _polar(c: Sequence[mpq], p: Sequence[mpq], q: Sequence[mpq]) -> mpq:
    """The polar form of a quadratic. Its values on a domain's corners have the quadratic's values in their hull."""
    halves = c[1] * (p[0] + q[0]) + c[2] * (p[1] + q[1]) + c[4] * (p[0] * q[1] + p[1] * q[0])
    return c[0] + halves / 2 + c[3] * p[0] * q[0] + c[5] * p[1] * q[1]
