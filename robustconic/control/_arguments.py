"""Checks of the arguments of `control.solve`."""

from typing import Any

import numpy as np
import skfem

from robustconic import arguments
from robustconic.control._projection import Bound
from robustconic.fem._cells import Indices, are_curved, corners
from robustconic.geometry.predicates import orientation
from robustconic.kernel import Floats
from robustconic.parsing.arrays import real_array


def _read_number(value: object, name: str, *, infinite: bool = False) -> float:
    array = real_array(value, name, infinite=infinite)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}")
    try:
        return float(array)
    except OverflowError:
        raise ValueError(f"{name} is beyond the range of float64") from None


def read_positive(value: object, name: str) -> float:
    if (number := _read_number(value, name)) <= 0:
        raise ValueError(f"{name} must be positive, not {number}")
    return number


def read_bounds(bounds: Any, x: Floats, dofs: Indices) -> tuple[Bound, Bound]:
    """The bounds on cells whose nodes are the columns `dofs` of x."""
    try:
        lower, upper = bounds
    except (TypeError, ValueError):
        raise TypeError(
            "bounds must be a pair (lower, upper) of numbers or functions; either may be infinite"
        ) from None
    lower, upper = _read_bound(lower, "bounds[0]", x, dofs), _read_bound(upper, "bounds[1]", x, dofs)
    for fault, wrong in (
        ("are reversed: the lower, {}, is above the upper, {}", np.greater(lower, upper)),
        ("are ({}, {}), which holds no number", np.equal(lower, np.inf) | np.equal(upper, -np.inf)),
    ):
        if wrong.any():
            pair = (np.broadcast_to(bound, wrong.shape)[wrong][0] for bound in (lower, upper))
            place = ", at ({:.6g}, {:.6g})".format(*x[:, dofs[wrong][0]]) if wrong.ndim else ""
            raise ValueError(f"bounds {fault.format(*pair)}{place}")
    return _cell_by_cell(lower, -np.inf), _cell_by_cell(upper, np.inf)


def _read_bound(value: object, name: str, x: Floats, dofs: Indices) -> Bound:
    if callable(value) and not hasattr(value, "__float__"):
        return read_field(value, name, x[:, dofs], infinite=True)
    array = real_array(value, name, infinite=True)
    if not array.ndim:
        return _read_number(array, name, infinite=True)
    if array.shape != x.shape[1:]:
        raise ValueError(
            f"{name} must be a number, a function of x, or the {x.shape[1]} values of a quadratic field, "
            f"not an array of shape {array.shape}"
        )
    return array.astype(np.float64)[dofs]


def _cell_by_cell(bound: Bound, no_bound: float) -> Bound:
    """A cell has no bound if one of its nodes has none."""
    if not isinstance(bound, np.ndarray):
        return bound
    return np.where(np.isfinite(bound).all(axis=1, keepdims=True), bound, no_bound)


def check_mesh(mesh: Any) -> None:
    if not isinstance(mesh, skfem.MeshTri):
        raise TypeError(f"mesh must be a skfem.MeshTri or MeshTri2, not {type(mesh).__name__}")
    if len(mesh.doflocs) != 2:
        raise ValueError(f"mesh must have 2 coordinates a point, not {len(mesh.doflocs)}")
    triangles = arguments.triangles(corners(mesh, np.arange(mesh.nelements)), "mesh").array
    if len(flat := np.flatnonzero(orientation(*triangles.swapaxes(0, 1)) == 0)):
        raise ValueError(f"mesh has a cell of zero area: cell {flat[0]}")


def read_cells(mesh: Any, elements: Any) -> Indices:
    """The control's cells, each once. They are all straight."""
    if isinstance(elements, str) and elements not in (mesh.subdomains or {}):
        raise ValueError(f"control_elements: the mesh has no subdomain named {elements!r}")
    if elements is None:
        elements = range(mesh.nelements)
    elif isinstance(elements, str) or callable(elements):
        elements = mesh.normalize_elements(elements)
    chosen = np.asarray(list(elements) if isinstance(elements, set | frozenset) else elements)
    if chosen.dtype == bool:
        if chosen.shape != (mesh.nelements,):
            raise ValueError(f"control_elements, as a mask, must have shape ({mesh.nelements},), not {chosen.shape}")
        chosen = np.flatnonzero(chosen)
    if not chosen.size:
        raise ValueError("control_elements selects no cell")
    if chosen.dtype.kind not in "iu":
        raise TypeError("control_elements must be cell numbers, a mask, a subdomain's name or a function of x")
    if len(wrong := chosen[(chosen < 0) | (chosen >= mesh.nelements)]):
        raise ValueError(f"control_elements holds {wrong[0]}, but the cells are 0 to {mesh.nelements - 1}")
    cells = np.unique(chosen).astype(np.intp)
    if len(curved := cells[are_curved(mesh, cells)]):
        raise ValueError(
            f"the control acts on curved cells ({len(curved)} of them, the first is cell {curved[0]}): "
            "choose control_elements among the straight ones"
        )
    return cells


def read_field(value: object, name: str, x: Floats, *, infinite: bool = False) -> Floats:
    """The values at the points x, of shape (2, ...), of a number or a function."""
    if not callable(value):
        if isinstance(value, str) or np.ndim(np.asarray(value, object)) or not hasattr(value, "__float__"):
            raise TypeError(f"{name} must be a number or a function of x, not {type(value).__name__}")
        return np.broadcast_to(_read_number(value, name), x.shape[1:])
    values = real_array(value(x.copy()), f"{name}(x)", infinite=infinite).astype(np.float64)
    if values.shape not in ((), x.shape[1:]):
        raise ValueError(f"{name}(x) must have the shape of x[0], {x.shape[1:]}, not {values.shape}")
    return np.broadcast_to(values, x.shape[1:])


def check_everywhere(holds: np.ndarray[Any, Any], demand: str, x: Floats) -> None:
    if not holds.all():
        first, second = x[:, ~holds][:, 0]
        raise ValueError(f"{demand}, and fails at ({first:.6g}, {second:.6g})")
