"""The rule on the cells' parts in a region."""

import math

import numpy as np

from robustconic import arguments
from robustconic.fem._cut_mesh import CutMesh
from robustconic.fem._nodes import Nodes, of_rule
from robustconic.rules import quadrature

_CHEAP_TO_SHORTEN = 15  # monomials: up to degree 4, that costs less than finding the cut cells


def inside(cut: CutMesh, degree: int, functions: int) -> Nodes:
    """Nodes for a basis with so many shape functions on each cell."""
    polygons = cut.polygons
    if cut.has_nodal_curves() and not any(curve.in_plane for curve in cut.curves):
        polygons = np.broadcast_to(cut.mesh.refdom.p.T, polygons.shape)
    if cut.has_nodal_curves():
        degree = min(degree + _degree_of_jacobian(cut), arguments.MAX_DEGREE)
    monomials = math.comb(degree + 2, 2)
    spare = _nodes_worth_keeping(cut, monomials, functions)
    if spare > monomials / 4:  # or else a long rule is too long, or so short that little is saved
        rule = quadrature(cut.region, polygons, degree, compact=False)
        if np.diff(rule.offsets).max() <= monomials + spare:
            return of_rule(rule, polygons)
    return of_rule(quadrature(cut.region, polygons, degree), polygons)


def _degree_of_jacobian(cut: CutMesh) -> int:
    if len(cut.mesh.t) == 3:
        return 2 * int(cut.curved.any())
    a, b, c, d = cut.polygons.swapaxes(0, 1)
    return 6 if cut.curved.any() else int((b - a != c - d).any())


def _nodes_worth_keeping(cut: CutMesh, monomials: int, functions: int) -> float:
    """How many more nodes a cell may have before they cost one assembly more than shortening the cut cells' rules does.

    scikit-fem gives every cell as many nodes as the longest rule has. The costs are microseconds, fitted to
    tests/benchmarks/assembly.py.
    """
    if monomials <= _CHEAP_TO_SHORTEN:
        return 0.0
    shortening = np.count_nonzero(cut.coverage == 0) * 0.02 * monomials**2
    one_node = np.count_nonzero(cut.coverage >= 0) * (0.2 + 0.007 * functions**2)
    return float(shortening / one_node) if one_node else 0.0
