"""Semi-smooth Newton's method for the control problem in Section 5 of Sevilla and Wachsmuth (ISSAC 2010)."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from robustconic import arguments
from robustconic._extras import require
from robustconic.parsing.arrays import real_array
from robustconic.typing import ArrayLike, Floats, Integer, Number

if TYPE_CHECKING:
    from robustconic.control._projection import Projection

__all__ = ["ConvergenceError", "Solution", "solve"]

Function = Callable[[Floats], ArrayLike]  # of x, with shape (2, ...)


class ConvergenceError(RuntimeError):
    """Newton's method did not reach the tolerance. `residuals` has its history, as in a `Solution`."""

    def __init__(self, message: str, residuals: tuple[float, ...] = ()) -> None:
        super().__init__(message)
        self.residuals = residuals


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` returns.

    Attributes
    ----------
    basis : skfem.CellBasis
        Quadratic elements on the whole mesh.
    state, adjoint : ndarray
        The degrees of freedom of u and p in that basis.
    cost : float
    iterations : int
        The number of Newton steps.
    residuals : tuple of float
        At the start and after each step: the largest defect in the state or the adjoint equation, relative to that
        equation's largest term. Where α is approached from above, each is that of its step's α.
    """

    basis: Any = field(repr=False)
    state: Floats = field(repr=False)
    adjoint: Floats = field(repr=False)
    cost: float
    iterations: int
    residuals: tuple[float, ...]
    _projection: Projection = field(repr=False)
    _alpha: float = field(repr=False)

    def control(self, x: ArrayLike) -> Any:
        """The control at points of shape (2, ...): −p/α clipped to the bounds, and 0 off the control's cells."""
        points = real_array(x, "x").astype(np.float64)
        if points.shape[:1] != (2,):
            raise ValueError(f"x must have shape (2, ...), not {points.shape}")
        values = self._projection.at(-self.adjoint / self._alpha, points.reshape(2, -1).T)
        return values.reshape(points.shape[1:]) if points.ndim > 1 else values.item()


def solve(
    mesh: Any,
    target: Number | Function,
    *,
    alpha: Number,
    bounds: Sequence[ArrayLike | Function] | Floats,
    diffusion: Number | Function = 1,
    reaction: Number | Function = 0,
    source: Number | Function = 0,
    control_elements: ArrayLike | Set[int] | str | Function | None = None,
    tolerance: Number = 1e-14,
    max_iterations: Integer = 200,
) -> Solution:
    """Minimise ½∫(u − target)² + ½α∫f² over the controls f with ``bounds[0] ≤ f ≤ bounds[1]``.

    The state u solves −∇·(diffusion ∇u) + reaction·u = f + source, with u = 0 on the boundary. It and the adjoint p
    are piecewise quadratic. The control is −p/α clipped to the bounds, and is integrated as that, kinks included.

    Parameters
    ----------
    mesh : skfem.MeshTri or skfem.MeshTri2
    target, diffusion, reaction, source : number, or function of x with shape (2, ...)
        The diffusion is positive and the reaction is not negative.
    alpha : float
        Positive.
    bounds : (lower, upper)
        Each is a number, a function of x, or the degrees of freedom of a quadratic field. A function is interpolated
        at the quadratic elements' nodes. They may be infinite or equal.
    control_elements : optional
        The cells on which f acts, by default all: their numbers, a mask, a subdomain's name, or a function of x
        that is true at their centres. They must be straight.
    tolerance : float
        For the last of `Solution.residuals`. Rounding alone leaves about 1e-16.
    max_iterations : int

    Returns
    -------
    Solution

    Raises
    ------
    ConvergenceError
        If the tolerance is not reached.

    Examples
    --------
    >>> from skfem import MeshTri
    >>> solution = solve(MeshTri().refined(3), 1, alpha=1e-2, bounds=(0, 3))
    >>> solution.control([(0.5, 0), (0.5, 0.5)])
    array([3., 0.])
    """
    require("scipy", "fem")
    require("skfem", "fem")
    from robustconic.control import _newton as newton
    from robustconic.control._arguments import check_mesh, read_cells, read_positive
    from robustconic.control._system import OptimalitySystem

    check_mesh(mesh)
    alpha, tolerance = read_positive(alpha, "alpha"), read_positive(tolerance, "tolerance")
    max_iterations = arguments.integer(max_iterations, "max_iterations", 1)
    data = {"target": target, "source": source, "diffusion": diffusion, "reaction": reaction}
    system = OptimalitySystem(mesh, read_cells(mesh, control_elements), bounds, **data)
    at = system.evaluate(alpha, *np.zeros((2, len(system.free))))
    residuals, steps = [at.residual], newton.iterates(system, at)
    while not (at.alpha == alpha and at.residual <= tolerance):
        if len(residuals) > max_iterations:
            progress = f"the residual is {at.residual:.1e} and the tolerance {tolerance:.1e}"
            raise ConvergenceError(
                f"Newton's method did not converge in {max_iterations} steps: "
                f"{progress if at.alpha == alpha else f'alpha has only been lowered to {at.alpha:.1e}'}. "
                "Raise max_iterations, tolerance or alpha",
                tuple(residuals),
            )
        try:
            with np.errstate(over="raise", invalid="raise"):
                at = next(steps)
        except (FloatingPointError, RuntimeError) as error:  # SuperLU raises RuntimeError for a singular matrix
            message = f"Newton's method did not converge: step {len(residuals)} broke down ({error}). Rescale the data"
            raise ConvergenceError(message, tuple(residuals)) from error
        residuals.append(at.residual)
    state, adjoint, count = system.extended(at.u), system.extended(at.p), len(residuals) - 1
    return Solution(system.basis, state, adjoint, system.cost(at), count, tuple(residuals), system.projection, alpha)
