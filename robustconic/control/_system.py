"""The discrete optimality system, and Newton's step for it.

With A the elliptic operator, M the mass matrix and q = −p/α, on the degrees of freedom off the boundary:

    state      A·u = ∫ (clip(q) + source)·φ
    adjoint    A·p = M·u − ∫ target·φ
"""

import math
from typing import Any, NamedTuple

import numpy as np
import skfem
from scipy import optimize, sparse
from scipy.sparse.linalg import splu
from skfem.helpers import dot, grad

from robustconic.control._arguments import check_everywhere, read_bounds, read_field
from robustconic.control._projection import Projection
from robustconic.fem._cells import Indices, corners
from robustconic.kernel import Floats

_DATA_DEGREE = 8  # of the rule for the smooth data. Its error, O(h⁹), is far below that of the elements.

_operator = skfem.BilinearForm(lambda u, v, w: w.diffusion * dot(grad(u), grad(v)) + w.reaction * u * v)
_mass = skfem.BilinearForm(lambda u, v, _: u * v)
_load = skfem.LinearForm(lambda v, w: w.density * v)


class Iterate(NamedTuple):
    """A state and an adjoint, with the system's value and derivative there for one α."""

    alpha: float
    u: Floats
    p: Floats
    state_defect: Floats
    adjoint_defect: Floats
    inactive_mass: Any
    residual: float


class OptimalitySystem:
    def __init__(self, mesh: Any, cells: Indices, bounds: object, **data: object) -> None:
        self.basis = basis = skfem.CellBasis(mesh, skfem.ElementTriP2(), intorder=_DATA_DEGREE)
        dofs = basis.element_dofs.T[cells]
        self.projection = Projection(corners(mesh, cells), dofs, *read_bounds(bounds, basis.doflocs, dofs))
        self.free = free = np.setdiff1d(basis.element_dofs, basis.get_dofs().flatten())

        x = np.asarray(basis.global_coordinates())
        self.target, source, diffusion, reaction = (
            read_field(data[name], name, x) for name in ("target", "source", "diffusion", "reaction")
        )
        check_everywhere(diffusion > 0, "diffusion must be positive", x)
        check_everywhere(reaction >= 0, "reaction must not be negative", x)
        self.A = _operator.assemble(basis, diffusion=diffusion, reaction=reaction)[free][:, free]
        self.M = _mass.assemble(basis)[free][:, free]
        self.target_load, self.source_load = (_load.assemble(basis, density=g)[free] for g in (self.target, source))

    def extended(self, values: Floats) -> Floats:
        """With zeros on the boundary."""
        whole = np.zeros(self.basis.N)
        whole[self.free] = values
        return whole

    def gain(self) -> float:
        """Roughly the largest ratio of a state to its control, in L²: two steps of the power method."""
        solve = splu(self.A.tocsc(), "MMD_AT_PLUS_A").solve
        first = solve(self.M @ np.ones(len(self.free)))
        return float(np.abs(solve(self.M @ (first / np.abs(first).max()))).max())

    def moved(self, at: Iterate, du: Floats, dp: Floats, length: float) -> Iterate:
        return self.evaluate(at.alpha, at.u + length * du, at.p + length * dp)

    def evaluate(self, alpha: float, u: Floats, p: Floats) -> Iterate:
        q = -p / alpha
        load, inactive_mass = self.projection.linearised(self.extended(q))
        load, inactive_mass = load[self.free], inactive_mass[self.free][:, self.free]
        state = self.A @ u - load - self.source_load
        adjoint = self.A @ p - self.M @ u + self.target_load
        # An optimal state of 0 has no size of its own, so no state counts as smaller than the target's rounding.
        size = np.abs(u) + 2.0**-53 * np.abs(self.target).max()
        residual = max(
            _relative(state, abs(self.A) @ size, abs(inactive_mass) @ np.abs(q), load, self.source_load),
            _relative(adjoint, abs(self.A) @ np.abs(p), abs(self.M) @ size, self.target_load),
        )
        return Iterate(alpha, u, p, state, adjoint, inactive_mass, residual)

    def newton_step(self, at: Iterate) -> tuple[Floats, Floats]:
        """The changes of u and p that solve the system with the active sets held still."""
        root = math.sqrt(at.alpha)  # with p/√α as the unknown, the two couplings have one size
        jacobian = sparse.block_array([[self.A, at.inactive_mass / root], [-self.M / root, self.A]], format="csc")
        factors = splu(jacobian, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options={"SymmetricMode": True})
        step = factors.solve(-np.concatenate([at.state_defect, at.adjoint_defect / root]))
        if not np.isfinite(step).all():
            raise FloatingPointError("overflow in the sparse solve")
        du, dp = np.split(step, 2)
        return du, dp * root

    def step_length(self, at: Iterate, du: Floats, dp: Floats, full: Iterate) -> float:
        """The share of the step, at most 1, that minimises the dual objective.

        Where the adjoint equation holds, the state defect is the gradient by p of that objective, which is strongly
        convex. So its slope along the step rises from a negative value, and the minimum is the slope's root.
        """
        direction = dp / np.abs(dp).max(initial=np.finfo(float).tiny)
        slopes = {0.0: direction @ at.state_defect, 1.0: direction @ full.state_defect}
        if not slopes[0] < 0 < slopes[1]:
            return 1.0

        def slope(t: float) -> Any:
            return slopes[t] if t in slopes else direction @ self.moved(at, du, dp, t).state_defect

        return float(optimize.brentq(slope, 0, 1, xtol=1e-30, rtol=0.01, disp=False))

    def cost(self, at: Iterate) -> float:
        misfit = np.asarray(self.basis.interpolate(self.extended(at.u))) - self.target
        effort = self.projection.squared_norm(self.extended(-at.p / at.alpha))
        return float((misfit**2 * self.basis.dx).sum() + at.alpha * effort) / 2


def _relative(defect: Floats, *terms: Floats) -> float:
    """An equation's largest defect over its largest term."""
    return float(np.abs(defect).max() / max(np.abs(term).max() for term in terms)) if defect.any() else 0.0
