"""Integrals of the control f = min(max(q, lower), upper), for piecewise quadratic q and bounds."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from robustconic.control._locating import Locator
from robustconic.fem._cells import Indices
from robustconic.fem.matrices import mass_matrices
from robustconic.integrals import integrate
from robustconic.polynomial import Nodal, product
from robustconic.polynomial.inequalities import intersection, region, union
from robustconic.regions import Region
from robustconic.typing import Floats

Bound = float | Floats  # one number, or six values for each cell, which are all finite or all infinite


class Piece(NamedTuple):
    """A part of each cell, and the values of the quadratic that the control equals there."""

    region: Region
    values: Floats


@dataclass(frozen=True)
class Projection:
    """The control's cells and bounds. Each method takes q as a vector of all the degrees of freedom."""

    triangles: Floats
    dofs: Indices  # shape (cells, 6)
    lower: Bound
    upper: Bound

    def linearised(self, q: Floats) -> tuple[Floats, Any]:
        """The vector of ∫ f·φᵢ, and its derivative by q: the mass matrix of the inactive set."""
        size, pieces = len(q), self._pieces(q)
        masses = [mass_matrices(piece.region, self.triangles) for piece in pieces]
        loads = sum(np.einsum("cij,cj->ci", mass, piece.values) for mass, piece in zip(masses, pieces, strict=True))
        rows, columns = np.repeat(self.dofs, 6, axis=1), np.tile(self.dofs, 6)
        derivative = sparse.csr_array((masses[0].ravel(), (rows.ravel(), columns.ravel())), shape=(size, size))
        return np.bincount(self.dofs.ravel(), np.ravel(loads), size).astype(np.float64, copy=False), derivative

    def squared_norm(self, q: Floats) -> float:
        """∫ f²."""
        squares = ((part, product(Nodal(values), Nodal(values))) for part, values in self._pieces(q))
        return float(sum(np.sum(integrate(part, self.triangles, square)) for part, square in squares))

    def at(self, q: Floats, points: Floats) -> Floats:
        """f at points of shape (n, 2), and 0 where they are in none of the cells."""
        found, cells, b = self._locator.locate(points)
        shape_functions = np.hstack([b * (2 * b - 1), 4 * b * np.roll(b, -1, axis=1)])

        def interpolated(nodal: Bound) -> Bound:
            if not isinstance(nodal, np.ndarray):
                return nodal
            own = nodal[cells]
            return np.where(np.isfinite(own[:, 0]), (shape_functions * _finite(own)).sum(axis=1), own[:, 0])

        values = np.zeros(len(points))
        free, lower, upper = map(interpolated, (q[self.dofs], self.lower, self.upper))
        values[found] = np.minimum(np.maximum(free, lower), upper)
        return values

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.triangles)

    def _pieces(self, q: Floats) -> list[Piece]:
        """The inactive set, and then the active ones. A cell on which q equals a bound throughout is inactive.

        Bounds that are in order at the nodes may cross between them. There the upper one counts.
        """
        values = q[self.dofs]
        above, below = _at_least(values, self.lower), _at_least(self.upper, values)
        in_order = _at_least(self.upper, self.lower)
        inactive = union([]) if np.all(self.lower == self.upper) else above & below
        at_lower = ~above & in_order
        active = (at_lower, self.lower), (~(inactive | at_lower), self.upper)
        finite = [
            (part, np.broadcast_to(_finite(bound), values.shape)) for part, bound in active if np.isfinite(bound).any()
        ]
        return [Piece(inactive, values), *(Piece(*piece) for piece in finite)]


def _at_least(first: Bound, second: Bound) -> Region:
    """Where one quadratic is at least another. If either is infinite, that is everywhere."""
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return region(Nodal(_finite(first - second)))
    if isinstance(first, np.ndarray):
        return region(Nodal(_finite(first)), (np.where(np.isfinite(first[:, 0]), second, -math.inf), math.inf))
    if isinstance(second, np.ndarray):
        return region(Nodal(_finite(second)), (-math.inf, np.where(np.isfinite(second[:, 0]), first, math.inf)))
    return intersection([])


def _finite(values: Bound) -> Floats:
    return np.where(np.isfinite(values), values, 0)
