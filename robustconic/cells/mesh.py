"""Meshes of mixed cells."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from robustconic.cells.polygons import Polygons
from robustconic.cells.tiles import Indices, Tiling, Triangles
from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers, real_array
from robustconic.parsing.scanning import Array
from robustconic.polynomial.fields import Nodal, PointField

NO_POINT = -1


class Mesh:
    """Triangles, quadrilaterals and other polygons that share points. Each cell has one value.

    Parameters
    ----------
    points : array_like, shape (n, 2)
    connectivity : list of lists, or an integer array whose short rows are padded with −1
        The points about each cell.
    fields : mapping from names to arrays of n values, optional
    midpoints : integer array of shape (cells, 3), optional
        For six-node triangles, the points on sides 01, 12 and 20, which fields use. Other cells have −1.

    Examples
    --------
    >>> from robustconic import integrate
    >>> mesh = Mesh([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0)], [[0, 1, 2, 3], [1, 4, 2]], {"T": [0, 2, 2, 0, 4]})
    >>> integrate(mesh.field("T") >= 1, mesh)
    array([0.5, 0.5])
    """

    def __init__(
        self,
        points: object,
        connectivity: object,
        fields: Mapping[str, object] | None = None,
        *,
        midpoints: object = None,
    ) -> None:
        self._points = rows.frozen(Numbers(real_array(points, "points", empty=(0, 2)), 1)).array
        if self._points.ndim != 2 or self._points.shape[1] != 2:
            raise ValueError(f"points must have shape (n, 2), not {self._points.shape}")
        self._vertices, self._starts = _read_connectivity(connectivity, len(self._points))
        self._fields = dict(fields or {})
        self._midpoints = None if midpoints is None else np.array(midpoints, np.int64).reshape(-1, 3)
        self._cells: Triangles | Polygons
        if (np.diff(self._starts) == 3).all():
            self._cells = Triangles(Numbers(self._points[self._vertices.reshape(-1, 3)], 2))
        else:
            self._cells = Polygons(self.shape, self._points, self._vertices, self._starts)
            self._cells.midpoints = self._midpoints

    @property
    def shape(self) -> tuple[int]:
        """(the number of cells,)."""
        return (len(self._starts) - 1,)

    @property
    def points(self) -> Array:
        """The points."""
        return self._points

    def field(self, name: str) -> Nodal | PointField:
        """A point field, for use as f or g on this mesh.

        It is linear on a triangle, quadratic on a six-node triangle, and linear on each half of a quadrilateral. The
        halves meet on the diagonal from corner 0 to corner 2 if that lies inside, and otherwise on the other.
        """
        if name not in self._fields:
            raise ValueError(f"the mesh has no point field {name!r} (it has {', '.join(self._fields) or 'none'})")
        values = real_array(self._fields[name], f"the field {name!r}")
        if values.shape != (len(self._points),):
            raise ValueError(f"the field {name!r} must have one value for each point, not shape {values.shape}")
        if isinstance(self._cells, Triangles):
            return Nodal(lagrange_values(values, self._vertices.reshape(-1, 3), self._midpoints))
        if np.diff(self._starts).max() > 4:
            raise ValueError(f"the field {name!r} has no meaning on cells with more than four corners")
        return PointField(values, 1 if self._midpoints is None else 2)

    def __reduce__(self) -> tuple[Any, ...]:
        connectivity = [cell.tolist() for cell in np.split(self._vertices, self._starts[1:-1])]
        return _restore, (self._points, connectivity, self._fields, self._midpoints)


def _restore(points: Array, connectivity: object, fields: Mapping[str, object], midpoints: object) -> Mesh:
    return Mesh(points, connectivity, fields, midpoints=midpoints)


def tile_values(values: Array, degree: int, tiling: Tiling) -> Array:
    """A point field's Lagrange values on each triangle of its mesh's tiling."""
    midpoints = None if degree == 1 or tiling.midpoints is None else tiling.midpoints.repeat(np.diff(tiling.starts), 0)
    return lagrange_values(values, tiling.corners, midpoints)


def lagrange_values(values: Array, corners: Indices, midpoints: Indices | None) -> Array:
    """Rows of three values, or of six if there are midpoints. A triangle that has none stays linear."""
    if midpoints is None:
        return np.asarray(values[corners])
    found, linear = values[np.hstack([corners, midpoints])], midpoints[:, 0] == NO_POINT
    if linear.any():
        found[linear, 3:] = found[linear, :3]
        found = rows.as_rationals(found)
        found[linear, 3:] = (found[linear, :3] + np.roll(found[linear, :3], -1, axis=1)) / 2
    return found


def _read_connectivity(connectivity: Any, points: int) -> tuple[Indices, Indices]:
    """All cells' points in one array, and where each cell starts in it."""
    if isinstance(connectivity, (list, tuple)):
        lengths = np.array([len(cell) for cell in connectivity], np.int64)
        entries = np.array([point for cell in connectivity for point in cell] or np.zeros(0, np.int64))
    else:
        entries = np.asarray(connectivity)
        if entries.ndim != 2:
            raise ValueError(f"connectivity must have shape (cells, corners), not {entries.shape}")
        lengths, entries = np.full(len(entries), entries.shape[1]), entries.ravel()
    if entries.dtype.kind not in "iu" or entries.ndim != 1:
        raise TypeError(f"connectivity must hold whole numbers, not {entries.dtype}")
    cells, given = np.repeat(np.arange(len(lengths)), lengths), entries != NO_POINT
    if (lacking := given & ((entries < 0) | (entries >= points))).any():
        cell, point = cells[lacking.argmax()], entries[lacking.argmax()]
        raise ValueError(f"connectivity at index {cell} names point {point}, but there are {points} points")
    lengths = np.bincount(cells[given], minlength=len(lengths))
    if (lengths < 3).any():
        raise ValueError(f"connectivity at index {np.argmax(lengths < 3)} must name three points or more")
    return entries[given].astype(np.int64), np.concatenate([[0], np.cumsum(lengths)])
