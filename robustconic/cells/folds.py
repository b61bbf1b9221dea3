"""Whether the map from a reference cell is one-to-one. Floats clear most cells, and rationals decide the rest.

For a quadratic map, F(p) − F(q) = DF((p + q)/2)·(p − q). So on a convex cell it is one-to-one inside just if its
Jacobian has no zero inside. A Jacobian that is zero throughout is let pass: that cell has no area.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.parsing import rows
from robustconic.parsing.scanning import Array, as_floats

FOLDED = 2
_SLAB = 1 << 14
# With every node within r of the first in each coordinate, a coefficient is a sum of products whose sizes add up to
# less than 2⁹r², as the first node's own offset is 0. Each has been through under 2⁴ roundings of at most 2⁻⁵²,
# whatever their direction.
_ERROR = 2.0**-39
_RANGE = 2.0**400  # for r within this factor of 1, nothing overflows and what underflows is far below that bound


def triangle_turns(nodes: Array) -> NDArray[np.int8]:
    """For six-node triangles of shape (n, 6, 2), the sign of the Jacobian, or FOLDED."""

    def turn(b: list[mpq]) -> int:
        if not any(b):
            return 0
        return 1 if _is_positive_inside(b) else -1 if _is_positive_inside([-term for term in b]) else FOLDED

    return _turns(nodes, _triangle_jacobian, turn)


def quadrilateral_turns(corners: Array) -> NDArray[np.int8]:
    """The same for quadrilaterals of shape (n, 4, 2), whose Jacobian is linear."""
    return _turns(corners, _corner_jacobian, lambda b: FOLDED if min(b) < 0 < max(b) else (max(b) > 0) - (min(b) < 0))


def _turns(nodes: Array, jacobian: Callable[[Array], list[Any]], turn: Callable[[list[mpq]], int]) -> NDArray[np.int8]:
    """`turn` is for the cells whose coefficients may not all have one sign."""
    turns = np.zeros(len(nodes), np.int8)
    for start in range(0, len(nodes), _SLAB):
        with np.errstate(all="ignore"):
            floats = as_floats(nodes[start : start + _SLAB]).transpose(1, 2, 0)
            offsets = np.subtract(floats, floats[0], order="C")
            reach, b = np.abs(offsets).max(axis=(0, 1)), np.array(jacobian(offsets))
            error = np.where((reach > 1 / _RANGE) & (reach < _RANGE), _ERROR * reach * reach, np.inf)
            own = turns[start : start + _SLAB]
            own[b.min(axis=0) > error] = 1
            own[b.max(axis=0) < -error] = -1
        for cell in np.flatnonzero(own == 0).tolist():
            own[cell] = turn(jacobian(rows.as_rationals(nodes[start + cell])))
    return turns


def _cross(u: Array, v: Array) -> Any:
    return u[0] * v[1] - u[1] * v[0]


def _corner_jacobian(p: Array) -> list[Any]:
    return [_cross(p[k - 1] - p[k - 2], p[k] - p[k - 1]) for k in range(4)]


def _triangle_jacobian(p: Array) -> list[Any]:
    """Twice the Bernstein coefficients, in the order of the nodes. `s` and `t` are the derivatives at the vertices."""
    c01, c12, c20 = (4 * p[3 + k] - p[k] - p[(k + 1) % 3] for k in range(3))
    s = c01 - 2 * p[0], 2 * p[1] - c01, c12 - c20
    t = c20 - 2 * p[0], c12 - c01, 2 * p[2] - c20
    return [_cross(s[i], t[j]) + _cross(s[j], t[i]) for i, j in ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (2, 0))]


def _is_positive_inside(coefficients: Sequence[mpq]) -> bool:
    """Whether a quadratic that is not zero, with these Bernstein coefficients, is positive inside the triangle."""
    a, b, c, ab, bc, ca = coefficients
    if min(a, b, c) < 0 or any(m < 0 and m * m > p * q for p, m, q in ((a, ab, b), (b, bc, c), (c, ca, a))):
        return False
    # It is not negative on the border, so it fails only at a stationary point, or along a line of them.
    aa, bb, cc = b * c - bc * bc, c * a - ca * ca, a * b - ab * ab  # the adjugate of its matrix
    xy, yz, zx = bc * ca - ab * c, ca * ab - bc * a, ab * bc - ca * b
    if not any((aa, bb, cc, xy, yz, zx)):  # the square of a linear function
        return bool(min(ab, bc, ca) >= 0)
    # Those of the stationary point, at which the value is the determinant over their sum.
    weights = aa + xy + zx, xy + bb + yz, zx + yz + cc
    is_inside = min(weights) > 0 or max(weights) < 0
    return not is_inside or bool((a * aa + ab * xy + ca * zx) * sum(weights) > 0)
