"""Rectangular grids."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np
from gmpy2 import mpq

from robustconic.cells.tiles import Indices, Tiles, Triangle
from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers, real_array, scalars
from robustconic.parsing.scalars import integer
from robustconic.parsing.scanning import Array
from robustconic.polynomial.fields import Nodal
from robustconic.typing import ArrayLike, Integer


class Grid(Tiles):
    """The rectangles between two lists of edges. Results have shape ``(ny, nx)``, and the cells are never stored.

    Parameters
    ----------
    x_edges, y_edges : array_like, of lengths nx + 1 and ny + 1
        Each rises or falls.

    Examples
    --------
    >>> from robustconic import integrate
    >>> integrate("x + y <= 2", Grid([0, 1, 2, 3], [0, 1, 2]))
    array([[1. , 0.5, 0. ],
           [0.5, 0. , 0. ]])
    """

    __slots__ = ("_x", "_y")

    def __init__(self, x_edges: ArrayLike, y_edges: ArrayLike) -> None:
        self._x, self._y = _edges(x_edges, "x_edges"), _edges(y_edges, "y_edges")

    @classmethod
    def pixels(cls, shape: Sequence[Integer] | Array) -> Self:
        """The unit pixels of an image of this shape, centred on the integers: ``[j, i]`` is about x = i, y = j."""
        if not isinstance(shape, (tuple, list, np.ndarray)) or len(shape) != 2:
            raise ValueError(f"shape must be a pair (ny, nx), not {shape!r}")
        ny, nx = (integer(length, f"shape[{axis}]", 1) for axis, length in enumerate(shape))
        return cls(np.arange(nx + 1) - 0.5, np.arange(ny + 1) - 0.5)

    @property
    def x_edges(self) -> Array:
        """The edges along x."""
        return self._x.array

    @property
    def y_edges(self) -> Array:
        """The edges along y."""
        return self._y.array

    @property
    def shape(self) -> tuple[int, int]:
        """(ny, nx)."""
        return len(self.y_edges) - 1, len(self.x_edges) - 1

    def nodal(self, values: ArrayLike) -> Nodal:
        """The function that is bilinear on each cell, from values of shape (..., ny + 1, nx + 1) at the corners.

        Examples
        --------
        >>> from robustconic import integrate
        >>> grid = Grid([0, 1, 2], [0, 1])
        >>> integrate(grid.nodal([[1, 1, -1], [1, 1, -1]]), grid)
        array([[1. , 0.5]])
        """
        v, needed = real_array(values, "values"), (len(self.y_edges), len(self.x_edges))
        if v.shape[-2:] != needed:
            raise ValueError(f"values must have the shape {needed} of the grid's corners, not {v.shape}")
        return Nodal(np.stack([v[..., :-1, :-1], v[..., :-1, 1:], v[..., 1:, 1:], v[..., 1:, :-1]], axis=-1))

    def _triangles(self, cell: int) -> Iterator[tuple[int, Triangle]]:
        j, i = divmod(cell, self.shape[1])
        x0, x1 = Numbers(self.x_edges[i : i + 2], 1).exact((), 0)
        y0, y1 = Numbers(self.y_edges[j : j + 2], 1).exact((), 0)
        yield 2 * cell, ((x0, y0), (x1, y0), (x1, y1))
        yield 2 * cell + 1, ((x0, y0), (x1, y1), (x0, y1))

    def _near(self, x0: mpq, y0: mpq, x1: mpq, y1: mpq) -> Indices:
        def spans(edges: Array, low: mpq, high: mpq) -> Indices:
            below, above = rows.as_rationals(edges) < low, rows.as_rationals(edges) > high
            return np.flatnonzero(~(below[1:] & below[:-1] | above[1:] & above[:-1]))

        return np.add.outer(spans(self.y_edges, y0, y1) * self.shape[1], spans(self.x_edges, x0, x1)).ravel()

    def __repr__(self) -> str:
        (ny, nx), x, y = self.shape, self.x_edges, self.y_edges
        return f"<Grid of shape ({ny}, {nx}), with x from {x[0]} to {x[-1]} and y from {y[0]} to {y[-1]}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, (self.x_edges, self.y_edges)


def _edges(value: object, name: str) -> Numbers:
    edges = rows.frozen(scalars(value, name))
    if len(edges.batch) != 1 or edges.batch[0] < 2:
        raise ValueError(f"{name} must be a list of two numbers or more, not of shape {edges.batch}")
    keys = rows.ordered(edges.array)
    rises, falls = np.flatnonzero(keys[1:] > keys[:-1]), np.flatnonzero(keys[1:] < keys[:-1])
    if len(rises) and len(falls):
        turn = max(rises[0], falls[0]) + 1
        raise ValueError(f"{name} must be monotone, but turns back at index {turn}")
    return edges
