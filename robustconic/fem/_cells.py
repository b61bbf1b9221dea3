"""A scikit-fem mesh's cells, as this library's arrays. Side k of a cell runs from corner k to the next."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustconic.typing import Floats

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# Mesh generators place and print mid-side nodes inexactly, so a straight side may miss its midpoint by this much.
_SHARE_OF_SIDE, _SHARE_OF_COORDINATE = 1e-8, 2.0**-48


def corners(mesh: Any, cells: Indices) -> Floats:
    """Shape (cells, 3 or 4, 2), in scikit-fem's own vertex order, so that its reference coordinates are ours."""
    return np.ascontiguousarray(mesh.doflocs[:, mesh.dofs.element_dofs[: len(mesh.t), cells]].T)


def six_nodes(mesh: Any, cells: Indices) -> Floats:
    """Shape (cells, 6, 2), for a mesh of quadratic triangles."""
    return np.ascontiguousarray(mesh.doflocs[:, mesh.dofs.element_dofs[:, cells]].T)


def straight_jacobians(polygons: Floats, points: Floats) -> Floats:
    """Shape (2, 2, n): the derivative of the affine or bilinear map onto each polygon, at its reference point."""
    first, second, *_, last = polygons.transpose(1, 2, 0)
    twist = (polygons[:, 2].T - last) - (second - first) if polygons.shape[1] == 4 else 0
    return np.stack([second - first + twist * points[1], last - first + twist * points[0]], axis=1)


def determinants(jacobians: Floats) -> Floats:
    (a, b), (c, d) = jacobians
    return np.asarray(a * d - b * c)


def side_points(mesh: Any, sides: Indices, shares: Floats) -> tuple[Floats, Floats]:
    """The reference points at these shares of the way along sides, and the sides as vectors. Both are (2, ...)."""
    start = mesh.refdom.p[:, sides]
    along = np.roll(mesh.refdom.p, -1, axis=1)[:, sides] - start
    return start + shares * along, along


def midside_offsets(mesh: Any, cells: Indices) -> Floats:
    """Shape (cells, sides, 2): how far the middle of each side lies from its chord's. 0 on a straight side."""
    start = corners(mesh, cells)
    if len(mesh.dofs.element_dofs) == len(mesh.t):
        return np.zeros_like(start)
    side = np.roll(start, -1, axis=1) - start
    middles, _ = side_points(mesh, np.arange(len(mesh.t)), np.array(0.5))
    return _beyond_rounding(mesh.mapping().F(middles, cells).transpose(1, 2, 0) - start - side / 2, side, start)


def are_curved(mesh: Any, cells: Indices) -> Mask:
    if len(mesh.dofs.element_dofs) == len(mesh.t):
        return np.zeros(len(cells), bool)
    return np.asarray(midside_offsets(mesh, cells).any(axis=(1, 2)) | _centre_offsets(mesh, cells).any(axis=(1, 2)))


def control_points(mesh: Any, cells: Indices) -> Floats:
    """Shape (cells, 6 or 9, 2): the Bézier points of quadratic cells, whose convex hull holds the cell."""
    polygons, offsets = corners(mesh, cells), midside_offsets(mesh, cells)
    sides = (polygons + np.roll(polygons, -1, axis=1)) / 2 + 2 * offsets
    inner = 4 * _centre_offsets(mesh, cells) - offsets.sum(axis=1, keepdims=True)
    return np.hstack([polygons, sides, polygons.mean(axis=1, keepdims=True) + inner])


def _centre_offsets(mesh: Any, cells: Indices) -> Floats:
    """Shape (cells, 1, 2) for quadrilaterals: how far the centre lies from the corners' mean. Triangles have none."""
    if len(mesh.t) == 3:
        return np.zeros((len(cells), 0, 2))
    polygons = corners(mesh, cells)
    centres = mesh.mapping().F(np.full((2, 1), 0.5), cells).transpose(1, 2, 0)
    return _beyond_rounding(centres - polygons.mean(axis=1, keepdims=True), np.ptp(polygons, axis=1)[:, None], polygons)


def _beyond_rounding(offsets: Floats, sides: Floats, polygons: Floats) -> Floats:
    allowed = _SHARE_OF_SIDE * np.abs(sides).max(axis=2)
    allowed += _SHARE_OF_COORDINATE * np.abs(polygons).max(axis=(1, 2))[:, None]
    return np.where((np.abs(offsets).max(axis=2) > allowed)[..., None], offsets, 0.0)
