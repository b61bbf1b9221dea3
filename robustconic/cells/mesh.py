"""Meshes of mixed cells."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from robustconic.cells.mapped import CurvedTiling, CurvedTriangles
from robustconic.cells.polygons import Polygons
from robustconic.cells.tiles import Indices, Tiling, Triangles
from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers, real_array
from robustconic.parsing.containers import is_array, to_array
from robustconic.parsing.scanning import Array
from robustconic.polynomial.fields import Nodal, PointField
from robustconic.typing import ArrayLike

NO_POINT = -1
_PICKLE_VERSION = 1


class Corners(NamedTuple):
    """All cells' corners one after another, and how many each cell has.

    `unused_nodes` is the size of any cell that had other nodes than corners and a triangle's midpoints, or else 0.
    """

    points: Indices
    counts: Indices
    unused_nodes: int = 0


class Mesh:
    """Triangles, quadrilaterals and other polygons that share points. Each cell has one value.

    Parameters
    ----------
    points : array_like, shape (n, 2)
        Or (n, 3), with one z.
    connectivity : list of lists, or an integer array whose short rows are padded with −1
        The points about each cell.
    fields : mapping from names to arrays of n values, optional
    midpoints : integer array of shape (cells, 3), optional
        For six-node triangles, the points on sides 01, 12 and 20. Other cells have −1.
    curved : bool
        Whether those sides run through their midpoints, as in `CurvedTriangles`. If not, only fields use them.

    Examples
    --------
    >>> from robustconic import integrate
    >>> mesh = Mesh([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0)], [[0, 1, 2, 3], [1, 4, 2]], {"T": [0, 2, 2, 0, 4]})
    >>> mesh
    <Mesh of 2 cells on 5 points, with the fields 'T'>
    >>> integrate(mesh.field("T") >= 1, mesh)
    array([0.5, 0.5])
    """

    def __init__(
        self,
        points: ArrayLike,
        connectivity: ArrayLike,
        fields: Mapping[str, ArrayLike] | None = None,
        *,
        midpoints: ArrayLike | None = None,
        curved: bool = True,
    ) -> None:
        self._points = _read_points(points)
        self._corners = connectivity if isinstance(connectivity, Corners) else _read_corners(connectivity, self._points)
        self._midpoints = None if midpoints is None else _read_midpoints(midpoints, self._corners, self._points)
        if fields is not None and not hasattr(fields, "items"):
            raise TypeError(f"fields must map names to arrays, as a dict does, not be {type(fields).__name__}")
        named = () if fields is None else fields.items()
        self._fields = {name: _read_field(values, name, self._points) for name, values in named}

        self._curved = bool(curved) and self._midpoints is not None and bool((self._midpoints != NO_POINT).any())
        self._cells = self._read_cells()

    def _read_cells(self) -> Triangles | Polygons | CurvedTriangles | CurvedTiling:
        vertices, counts, _ = self._corners
        if not self._curved and (counts == 3).all():
            return Triangles(Numbers(self._points[vertices.reshape(-1, 3)], 2))
        if self._curved and self._midpoints is not None and (self._midpoints != NO_POINT).all():
            return CurvedTriangles(self._points[np.hstack([vertices.reshape(-1, 3), self._midpoints])])
        polygons = Polygons(self.shape, self._points, vertices, np.concatenate([[0], np.cumsum(counts)]))
        polygons.midpoints = self._midpoints
        return CurvedTiling(polygons) if self._curved else polygons

    @property
    def shape(self) -> tuple[int]:
        """(the number of cells,)."""
        return (len(self._corners.counts),)

    @property
    def points(self) -> Array:
        """The points, of shape (n, 2)."""
        return self._points

    @property
    def connectivity(self) -> Indices:
        """A row of corners for each cell, padded with −1."""
        vertices, counts, _ = self._corners
        table = np.full((len(counts), counts.max(initial=3)), NO_POINT)
        table[np.arange(table.shape[1]) < counts[:, None]] = vertices
        return table

    @property
    def fields(self) -> Mapping[str, Array]:
        """The values at the points, by name."""
        return MappingProxyType(self._fields)

    def field(self, name: str) -> Nodal | PointField:
        """A scalar point field, for use as f or g on this mesh.

        It is linear on a triangle, quadratic on a six-node triangle, and linear on each half of a quadrilateral. The
        halves meet on the diagonal from corner 0 to corner 2 if that lies inside, and otherwise on the other. On a mesh
        of convex quadrilaterals, ``Nodal(mesh.fields[name][mesh.connectivity])`` is the bilinear field.
        """
        if name not in self._fields:
            raise ValueError(f"the mesh has no point field {name!r} (it has {self._field_names() or 'none'})")
        vertices, counts, unused_nodes = self._corners
        if size := unused_nodes or counts.max(initial=0, where=counts > 4):
            raise ValueError(
                f"the field {name!r} has no meaning on cells of {size} nodes: "
                "use triangles of three or six nodes, or quadrilaterals of four"
            )
        values = real_array(self._values_in_use(name), f"the field {name!r}")
        if isinstance(self._cells, (Polygons, CurvedTiling)):
            return PointField(values, 1 if self._midpoints is None else 2)
        return Nodal(_lagrange_values(values, vertices.reshape(-1, 3), self._midpoints))

    def _values_in_use(self, name: str) -> Array:
        """A field's values, with 0 for any that is missing at a point that no cell has."""
        values = self._fields[name]
        if (components := int(np.prod(values.shape[1:]))) != 1:
            raise ValueError(f"the field {name!r} has {components} components, but must be scalar")
        is_missing = np.ma.getmaskarray(values).ravel()
        values = np.asarray(values).ravel()
        if values.dtype.kind == "f":
            is_missing = is_missing | ~np.isfinite(values)
        if not is_missing.any():
            return values
        used = np.append(self._corners.points, [] if self._midpoints is None else self._midpoints).astype(int)
        if len(missing := used[is_missing[used] & (used != NO_POINT)]):
            raise ValueError(f"the field {name!r} is NaN, infinite or missing at point {missing[0]}")
        return np.where(is_missing, np.zeros(1, values.dtype), values)

    def _field_names(self) -> str:
        return ", ".join(map(repr, self._fields))

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        fields = f", with the fields {self._field_names()}" if self._fields else ""
        return f"<Mesh of {len(self):,} cell{'s' * (len(self) != 1)} on {len(self._points):,} points{fields}>"

    def __getstate__(self) -> dict[str, Any]:
        state = {"points": self._points, "corners": tuple(self._corners), "fields": self._fields}
        return {"version": _PICKLE_VERSION, "midpoints": self._midpoints, "curved": self._curved} | state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise ValueError(f"this Mesh was stored in format {state['version']}, which needs a later robustconic")
        corners = Corners(*state["corners"])
        Mesh.__init__(
            self, state["points"], corners, state["fields"], midpoints=state["midpoints"], curved=state["curved"]
        )


def tile_values(values: Array, degree: int, tiling: Tiling) -> Array:
    """A point field's Lagrange values on each triangle of its mesh's tiling."""
    midpoints = None if degree == 1 or tiling.midpoints is None else tiling.midpoints.repeat(np.diff(tiling.starts), 0)
    return _lagrange_values(values, tiling.corners, midpoints)


def _lagrange_values(values: Array, corners: Indices, midpoints: Indices | None) -> Array:
    """Rows of three values, or of six if there are midpoints. A triangle that has none stays linear."""
    if midpoints is None:
        return np.asarray(values[corners])
    found, linear = values[np.hstack([corners, midpoints])], midpoints[:, 0] == NO_POINT
    if linear.any():
        found[linear, 3:] = found[linear, :3]
        found = rows.as_rationals(found)
        found[linear, 3:] = (found[linear, :3] + np.roll(found[linear, :3], -1, axis=1)) / 2
    return np.asarray(found)


def _read_points(value: object) -> Array:
    points = real_array(value, "points", empty=(0, 2))
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise ValueError(f"points must have shape (n, 2), not {points.shape}")
    if (is_off := points[:, 2:] != points[:1, 2:]).any():
        raise ValueError(f"points at index {is_off.argmax()} has another z than the first, but a mesh must be flat")
    return rows.frozen(Numbers(points[:, :2], 1)).array


def _read_corners(connectivity: Any, points: Array) -> Corners:
    if is_array(connectivity) and (table := to_array(connectivity)).dtype != object:
        if table.ndim != 2:
            raise ValueError(f"connectivity must have shape (cells, corners), not {table.shape}")
        lengths, entries = np.full(len(table), table.shape[1]), table.ravel()
    else:
        try:
            cells = list(table if is_array(connectivity) else connectivity)
            lengths = np.array([len(cell) for cell in cells], np.int64)
        except TypeError:
            raise TypeError("connectivity must have a list of points for each cell, as [[0, 1, 2]] has") from None
        entries = np.array([point for cell in cells for point in cell] or np.zeros(0, np.int64))
    owners = np.repeat(np.arange(len(lengths)), lengths)
    entries = _point_numbers(entries, owners, "connectivity", points)
    is_given = entries != NO_POINT
    counts = np.bincount(owners[is_given], minlength=len(lengths))
    if (counts < 3).any():
        raise ValueError(f"connectivity at index {np.argmax(counts < 3)} must name three points or more")
    return Corners(entries[is_given], counts)


def _read_midpoints(value: Any, corners: Corners, points: Array) -> Indices:
    table = to_array(value) if is_array(value) else np.array(value)
    if table.shape != (len(corners.counts), 3):
        raise ValueError(f"midpoints must have shape ({len(corners.counts)}, 3), not {table.shape}")
    table = _point_numbers(table.ravel(), np.arange(table.size) // 3, "midpoints", points).reshape(-1, 3)
    is_given = table != NO_POINT
    if (is_bad := is_given.any(axis=1) & ~(is_given.all(axis=1) & (corners.counts == 3))).any():
        raise ValueError(f"midpoints at index {is_bad.argmax()} must be three points of a triangle, or all −1")
    return table


def _point_numbers(entries: Array, owners: Indices, name: str, points: Array) -> Indices:
    """A checked copy, with NO_POINT for what is masked."""
    if entries.dtype.kind not in "iu" or entries.ndim != 1:
        raise TypeError(f"{name} must hold whole numbers, not {entries.dtype if entries.ndim == 1 else 'lists'}")
    is_given = ~np.ma.getmaskarray(entries) & (np.asarray(entries) != NO_POINT)
    entries = np.asarray(entries)
    if (is_lacking := is_given & ((entries < 0) | (entries >= len(points)))).any():
        cell, point = owners[is_lacking.argmax()], entries[is_lacking.argmax()]
        raise ValueError(f"{name} at index {cell} names point {point}, but there are {len(points)} points")
    return np.where(is_given, entries.astype(np.int64), NO_POINT)


def _read_field(value: Any, name: str, points: Array) -> Array:
    """A copy. An array may have gaps or components, which matter only if the field is used."""
    values = to_array(value) if is_array(value) else real_array(value, f"the field {name!r}")
    if values.shape[:1] != (len(points),):
        raise ValueError(f"the field {name!r} must have one value for each point, not shape {values.shape}")
    values = values.copy()
    values.flags.writeable = False
    return values
