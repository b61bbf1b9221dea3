"""Rules on a cut mesh, in the reference coordinates in which scikit-fem takes them."""

from typing import Any, NamedTuple

import numpy as np

from robustconic.fem._cells import Indices, Mask, determinants, side_points, straight_jacobians
from robustconic.fem._cut_mesh import CutMesh
from robustconic.rules import InterfaceRule, Rule
from robustconic.rules._gauss import gauss_rule
from robustconic.typing import Floats


class Nodes(NamedTuple):
    """Nodes in any order, along the last axis of each array. scikit-fem multiplies the weights by the Jacobian."""

    owners: Indices  # rows of the cut mesh, or positions among a basis's facets
    points: Floats
    weights: Floats
    normals: Floats | None = None
    curves: Indices | None = None

    def take(self, key: Indices | Mask) -> "Nodes":
        taken: list[Any] = [None if array is None else array[..., key] for array in self]
        return Nodes(*taken)

    def join(self, other: "Nodes") -> "Nodes":
        pairs: Any = zip(self, other, strict=True)
        joined: list[Any] = [None if pair[0] is None else np.concatenate(pair, axis=-1) for pair in pairs]
        return Nodes(*joined)

    def padded(self) -> "Nodes":
        """With a row of nodes for each owner. scikit-fem wants as many in each, so a short one repeats its last."""
        order = np.argsort(self.owners, kind="stable")
        counts = np.bincount(self.owners)
        owners = np.flatnonzero(counts)
        counts, slots = counts[owners, None], np.arange(counts.max(initial=1))
        table = self.take(order[counts.cumsum(axis=0) - counts + np.minimum(slots, counts - 1)])
        return table._replace(owners=owners, weights=np.where(slots < counts, table.weights, 0))


def on_intervals(owners: Indices, starts: Floats, ends: Floats, degree: int) -> Nodes:
    points, weights = gauss_rule(degree // 2 + 1)
    lengths = (ends - starts)[:, None]
    shares = starts[:, None] + lengths * points
    return Nodes(np.repeat(owners, len(points)), shares.reshape(1, -1), (lengths * weights).ravel())


def of_rule(rule: Rule, polygons: Floats) -> Nodes:
    """The nodes of a rule on straight cells."""
    owners, points = rule.cells, rule.reference_points.T
    weights = rule.weights / np.abs(determinants(straight_jacobians(polygons[owners], points)))
    if isinstance(rule, InterfaceRule):
        return Nodes(owners, points, weights, rule.normals.T, rule.curves.astype(np.intp))
    return Nodes(owners, points, weights)


def on_curved_cells(cut: CutMesh, rows: Indices, rule: InterfaceRule) -> Nodes:
    """The nodes of a rule along curves in the triangles of some rows, as the mesh bends them."""
    owners, points = rows[rule.cells], rule.reference_points.T
    weights = rule.weights / np.abs(determinants(_jacobians(cut, owners, points)))
    return Nodes(owners, points, weights, rule.normals.T, rule.curves.astype(np.intp))


def on_sides(cut: CutMesh, along: Nodes, sides: Indices, curves: Indices) -> Nodes:
    """Nodes with outward normals on the cells, from nodes on the unit interval and a side for each."""
    points, vectors = side_points(cut.mesh, sides, along.points[0])
    jacobians = _jacobians(cut, along.owners, points)
    (dx, dy), areas = np.einsum("ijn,jn->in", jacobians, vectors), determinants(jacobians)
    lengths = np.hypot(dx, dy)
    normals = np.array([dy, -dx]) / np.copysign(lengths, areas)
    return Nodes(along.owners, points, along.weights * lengths / np.abs(areas), normals, curves)


def _jacobians(cut: CutMesh, rows: Indices, points: Floats) -> Floats:
    """Shape (2, 2, n): those of the mesh's own mapping, at a point in each row."""
    return np.asarray(cut.mesh.mapping().DF(points[..., None], cut.cells[rows])[..., 0])
