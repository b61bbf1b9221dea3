"""The bridge to scikit-fem: its fields as polynomials, and its bases restricted to a region or a curve."""

import itertools
import math
from typing import Any

import numpy as np

from robustconic._extras import require
from robustconic.arguments import Problem
from robustconic.fem._cells import Indices, corners, doubled_areas, midside_offsets
from robustconic.integrals import integrate
from robustconic.kernel import Floats
from robustconic.parsing.arrays import real_array
from robustconic.polynomial import Nodal
from robustconic.rules import interface_quadrature, quadrature

__all__ = ["cut_basis", "interface_basis", "nodal"]

_HIGHEST_TABULATED = 19  # the degree of scikit-fem's last rule for triangles


def nodal(basis: Any, dofs: object) -> Nodal:
    """Turn a linear or quadratic scikit-fem field into a polynomial on each of the basis's cells.

    The values are in the vertex order of ``mesh.t``, so they go with the triangles ``mesh.p[:, mesh.t].T``.

    Parameters
    ----------
    basis : skfem.CellBasis
        Of `ElementTriP1` or `ElementTriP2`, continuous or not.
    dofs : array_like, shape (basis.N,)

    Examples
    --------
    >>> from skfem import Basis, ElementTriP1, MeshTri
    >>> basis = Basis(MeshTri(), ElementTriP1())
    >>> nodal(basis, basis.doflocs[0]).values
    array([[0., 1., 0.],
           [1., 0., 1.]])
    """
    skfem = _scikit_fem(basis)
    element = basis.elem.elem if isinstance(basis.elem, skfem.ElementDG) else basis.elem
    lagrange = skfem.ElementTriP1, skfem.ElementTriP2, skfem.ElementTriP1G, skfem.ElementTriP2G
    if not isinstance(element, lagrange) or basis.Nbfun not in (3, 6):
        raise TypeError(f"basis must have scalar P1 or P2 elements, not {type(element).__name__}")
    values = real_array(dofs, "dofs")
    if values.shape != (basis.N,):
        raise ValueError(f"dofs must have shape ({basis.N},), as the basis has, not {values.shape}")
    return Nodal(values[basis.element_dofs.T])


def cut_basis(basis: Any, f: object, *, between: object = (0, math.inf), degree: int | None = None) -> Any:
    """Restrict a scikit-fem basis to the region where ``between[0] ≤ f ≤ between[1]``.

    Parameters
    ----------
    basis : skfem.CellBasis
        On triangles. A curved cell must be wholly inside or outside the region.
    f, between
        As for `robustconic.integrate`. A batch has an entry for each cell of the basis, or of the mesh.
    degree : int, optional
        Of the polynomials that the rule integrates. By default that of the basis's own rule, and at least twice the
        element's.

    Returns
    -------
    skfem.CellBasis
        With the same degrees of freedom, on the cells `.tind` that have area in the region. Every node is in the
        region, so an integrand need not be defined outside it.

    Examples
    --------
    >>> from skfem import Basis, ElementTriP2, Functional, MeshTri
    >>> quarter_disc = cut_basis(Basis(MeshTri().refined(2), ElementTriP2()), "x^2 + y^2 <= 1")
    >>> print(f"{Functional(lambda w: w.x[0]).assemble(quarter_disc):.12f}")
    0.333333333333
    """
    cells, wanted, triangles = _cells_of(basis, f, between)
    _refuse_curved(cells, wanted & _curved_and_cut(basis.mesh, cells, triangles, f, between))
    rule = quadrature(f, triangles, _default_degree(basis) if degree is None else degree, between=between)
    return _with_rule(basis, cells, wanted, triangles, rule, None)


def interface_basis(basis: Any, f: object, *, level: object = 0, degree: int | None = None) -> Any:
    """Restrict a scikit-fem basis to the curve f = level, with the rule of `robustconic.interface_quadrature`.

    Forms integrate along the curve, and have its unit normal along ∇f as ``w.n``. ``w.h`` is the size of the whole
    cell. The arguments are as for `cut_basis`.

    Examples
    --------
    >>> from skfem import Basis, ElementTriP2, Functional, MeshTri
    >>> arc = interface_basis(Basis(MeshTri().refined(2), ElementTriP2()), "x^2 + y^2", level=0.25)
    >>> print(f"{Functional(lambda w: w.n[0]).assemble(arc):.12f}")
    0.500000000000
    """
    below = (-math.inf, real_array(level, "level"))
    cells, wanted, triangles = _cells_of(basis, f, below)
    rule = interface_quadrature(f, triangles, _default_degree(basis) if degree is None else degree, level=level)
    touched = (np.diff(rule.offsets) > 0) & midside_offsets(basis.mesh, cells).any(axis=(1, 2))
    _refuse_curved(cells, wanted & (touched | _curved_and_cut(basis.mesh, cells, triangles, f, below)))
    return _with_rule(basis, cells, wanted, triangles, rule, rule.normals)


def _scikit_fem(basis: Any) -> Any:
    """The package, once `basis` is known to be one of its cell bases on triangles."""
    skfem = require("skfem", "fem")
    if not isinstance(basis, skfem.CellBasis):
        raise TypeError(f"basis must be a skfem.CellBasis, not {type(basis).__name__}")
    if not isinstance(basis.mesh, skfem.MeshTri):
        raise TypeError(f"basis must be on a mesh of triangles, not {type(basis.mesh).__name__}")
    return skfem


def _cells_of(basis: Any, f: object, between: object) -> tuple[Indices, np.ndarray[Any, Any], Floats]:
    """The cells over which f's batch runs, a mask of those in the basis, and their triangles."""
    skfem, mesh = _scikit_fem(basis), basis.mesh
    from robustconic.fem._cut_basis import CutBasis

    if isinstance(basis, CutBasis):
        raise ValueError("basis is cut already, and cannot be cut again: for a band of one f, use between")
    affine = mesh.affine and isinstance(basis.mapping, skfem.MappingAffine) and basis.mapping.mesh is mesh
    if not affine and basis.mapping is not mesh.mapping():
        raise ValueError("basis has a mapping of its own: only its mesh's mapping can be cut")
    everything = np.arange(mesh.nelements)
    own = cells = everything if basis.tind is None else everything[basis.tind]
    batch = Problem(f, np.zeros((3, 2)), 1, between).shape
    if batch not in ((), (1,), own.shape):
        if batch != everything.shape:
            raise ValueError(
                f"f and its bounds have the batch shape {batch}, but the basis has {len(own)} cells of the mesh's "
                f"{mesh.nelements}"
            )
        cells = everything
    return cells, np.isin(cells, own), corners(mesh, cells)


def _default_degree(basis: Any) -> int:
    tabulated = require("skfem.quadrature", "fem").get_quadrature
    own = (k for k in range(_HIGHEST_TABULATED + 1) if np.array_equal(tabulated(basis.mesh.refdom, k)[0], basis.X))
    return int(max([2 * basis.elem.maxdeg, *own]))


def _curved_and_cut(mesh: Any, cells: Indices, triangles: Floats, f: Any, between: Any) -> np.ndarray[Any, Any]:
    """Mask the curved cells whose hull has area both in the region and out of it.

    A cell lies in the convex hull of its six Bézier points, which the triangles from vertex 0 to any two others cover.
    """
    offsets = midside_offsets(mesh, cells)
    curved = np.asarray(offsets.any(axis=(1, 2)))
    inside, outside = np.zeros((2, len(cells)), bool)
    if curved.any():
        net = np.hstack([triangles, (triangles + np.roll(triangles, -1, axis=1)) / 2 + 2 * offsets])
        for pair in itertools.combinations(range(1, 6), 2):
            piece = np.where(curved[:, None, None], net[:, (0, *pair)], triangles)
            area = integrate(f, piece, between=between)
            inside |= area > 0
            outside |= area < integrate(0, piece)
    return np.asarray(curved & inside & outside)


def _refuse_curved(cells: Indices, refused: np.ndarray[Any, Any]) -> None:
    if refused.any():
        raise ValueError(
            f"the conic cuts curved cells or their hulls ({refused.sum()} of them, the first is cell "
            f"{cells[refused][0]}): only straight cells can be cut"
        )


def _with_rule(
    basis: Any, cells: Indices, wanted: np.ndarray[Any, Any], triangles: Floats, rule: Any, normals: Floats | None
) -> Any:
    """scikit-fem wants as many nodes in every cell, so a short rule repeats its last node with weight 0."""
    from robustconic.fem._cut_basis import CutBasis

    counts = np.diff(rule.offsets)
    kept = np.flatnonzero(wanted & (counts > 0))
    counts, slots = counts[kept, None], np.arange(counts[kept].max(initial=1))
    rows = rule.offsets[kept, None] + np.minimum(slots, counts - 1)
    weights = np.where(slots < counts, rule.weights[rows], 0) / doubled_areas(triangles[kept])[:, None]
    points, normals = rule.reference_points.T[:, rows], None if normals is None else normals.T[:, rows]
    try:
        return CutBasis(basis.mesh, basis.elem, cells[kept], (points, weights), normals, basis.dofs)
    except (ValueError, NotImplementedError) as error:
        raise TypeError(f"scikit-fem cannot evaluate {type(basis.elem).__name__} with a rule for each cell") from error
