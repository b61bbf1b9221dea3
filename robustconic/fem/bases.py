"""The bridge to scikit-fem: its fields as polynomials, and its bases restricted to a region or to its boundary."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from robustconic import arguments, kernel
from robustconic._extras import require
from robustconic._warnings import warn
from robustconic.fem import _area, _boundary
from robustconic.fem._cells import Indices
from robustconic.fem._cut_mesh import CutMesh
from robustconic.fem._nodes import Nodes
from robustconic.parsing.arrays import real_array
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.polynomial import Nodal
from robustconic.polynomial.inequalities import any_region, read_region
from robustconic.regions import Region
from robustconic.typing import ArrayLike, Between, Integer, RegionLike

__all__ = ["cut_basis", "ghost_facets", "interface_basis", "nodal"]

_HIGHEST_TABULATED = 19  # the degree of scikit-fem's last rule for triangles


def nodal(basis: Any, dofs: ArrayLike) -> Nodal:
    """Turn a linear, bilinear or quadratic scikit-fem field into a polynomial on each of the basis's cells.

    The values are in the vertex order of ``mesh.t``, so they go with the cells ``mesh.p[:, mesh.t].T``.

    Parameters
    ----------
    basis : skfem.CellBasis
        Of `ElementTriP1`, `ElementTriP2` or `ElementQuad1`, continuous or not.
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
    lagrange = skfem.ElementTriP1, skfem.ElementTriP2, skfem.ElementTriP1G, skfem.ElementTriP2G, skfem.ElementQuad1
    if not isinstance(element, lagrange) or basis.Nbfun not in (3, 4, 6):
        raise TypeError(
            f"basis must have scalar P1 or P2 elements, or Q1 on quadrilaterals, not {type(element).__name__}"
        )
    values = real_array(dofs, "dofs")
    if values.shape != (basis.N,):
        raise ValueError(f"dofs must have shape ({basis.N},), as the basis has, not {values.shape}")
    return Nodal(values[basis.element_dofs.T])


@kernel.standard_arithmetic
def cut_basis(basis: Any, f: RegionLike, *, between: Between = NOT_NEGATIVE, degree: Integer | None = None) -> Any:
    """Restrict a scikit-fem basis to a region.

    Parameters
    ----------
    basis : skfem.CellBasis or skfem.FacetBasis
        On triangles or quadrilaterals. Only a nodal f can cut a curved triangle, and nothing a curved quadrilateral.
    f, between
        As for `robustconic.integrate`. A batch has an entry for each cell of the mesh, or of a cell basis.
    degree : int, optional
        Of the polynomials that the rule integrates. By default that of the basis's own rule, and at least twice the
        element's.

    Returns
    -------
    skfem.CellBasis or skfem.FacetBasis
        With the same degrees of freedom, on the cells `.tind` that have area in the region, or on the facets `.find`
        that have length in it. Where the region's boundary runs along a facet, that part is `interface_basis`'s.
        Every node is in the region, so an integrand need not be defined outside it.

    Examples
    --------
    >>> from skfem import Basis, ElementTriP2, Functional, MeshTri
    >>> basis = Basis(MeshTri().refined(2), ElementTriP2())
    >>> first_moment = Functional(lambda w: w.x[0])
    >>> print(f"{first_moment.assemble(cut_basis(basis, 'x^2 + y^2 <= 1')):.12f}")
    0.333333333333
    >>> print(f"{first_moment.assemble(cut_basis(basis.boundary(), 'x^2 + y^2 <= 1')):.12f}")
    0.500000000000
    """
    skfem = _scikit_fem(basis, or_facets=True)
    _check_cuttable(basis)
    region, degree = any_region(f, "f", between), _read_degree(basis, degree)
    if isinstance(basis, skfem.FacetBasis):
        return _on_facets(basis, CutMesh(basis.mesh, region), degree)
    cut = CutMesh(basis.mesh, region, basis.tind)
    nodes = _area.inside(cut, degree, basis.Nbfun)
    return _on_cells(basis, cut, nodes.take(cut.wanted[nodes.owners]))


@kernel.standard_arithmetic
def interface_basis(basis: Any, f: RegionLike, *, level: ArrayLike = 0, degree: Integer | None = None) -> Any:
    """Restrict a scikit-fem cell basis to the boundary of a region, or to the curve f = level of a polynomial.

    Forms integrate along the curve. ``w.n`` is the unit normal: out of a region, or along ∇f. ``w.curve`` is the
    position of the node's curve in `Region.curves`, and ``w.h`` the size of the whole cell. The arguments are as for
    `cut_basis`.

    For a region, this basis and those of `cut_basis` obey the divergence theorem on every mesh. The curve f = level
    bounds nothing where f is at its level throughout a cell, or jumps across a facet; a warning then says so.

    Examples
    --------
    >>> from skfem import Basis, ElementTriP2, Functional, MeshTri
    >>> basis = Basis(MeshTri().refined(2), ElementTriP2())
    >>> arc = interface_basis(basis, "x^2 + y^2", level=0.25)
    >>> print(f"{Functional(lambda w: w.n[0]).assemble(arc):.12f}")
    0.500000000000
    >>> border = interface_basis(basis, "x <= 0.3 and y <= 0.6")
    >>> print(f"{Functional(lambda w: w.curve == 0).assemble(border):.12f}")
    0.600000000000
    """
    _scikit_fem(basis)
    _check_cuttable(basis)
    levels, degree = real_array(level, "level"), _read_degree(basis, degree)
    if (region := read_region(f, "f", NOT_NEGATIVE)) is None:
        arguments.broadcast(f=any_region(f, "f").shape, level=levels.shape)
        cut = CutMesh(basis.mesh, any_region(f, "f", (-math.inf, levels)), basis.tind)
        nodes = _on_level_curve(cut, ~any_region(f, "f", (levels, math.inf)), degree)
    elif levels.ndim or levels != 0:
        raise ValueError("f is a region, so level cannot be given: put the level in the region")
    else:
        cut = CutMesh(basis.mesh, region, basis.tind)
        nodes = _boundary.boundary(cut, degree)
    return _on_cells(basis, cut, nodes)


@kernel.standard_arithmetic
def ghost_facets(mesh: Any, f: RegionLike, *, between: Between = NOT_NEGATIVE) -> Indices:
    """The inner facets between two cells that have area in the region, of which one or both are cut.

    A ghost penalty acts on these. The arguments are as for `cut_basis`, with a scikit-fem mesh.

    Examples
    --------
    >>> from skfem import MeshQuad
    >>> mesh = MeshQuad.init_tensor([0, 1, 2, 3, 4], [0, 1])
    >>> mesh.p[:, mesh.facets[:, ghost_facets(mesh, "x <= 2.5")]].T
    array([[[2., 0.],
            [2., 1.]]])
    """
    _check_mesh(mesh, "mesh must be a scikit-fem mesh")
    cut = CutMesh(mesh, any_region(f, "f", between))
    coverage = np.where(cut.facet_rows >= 0, cut.coverage[cut.facet_rows], -1)
    return np.flatnonzero(coverage.min(axis=0) == 0)


def _scikit_fem(basis: Any, or_facets: bool = False) -> Any:
    """The package, once `basis` is known to be one of its bases in the plane."""
    skfem = require("skfem", "fem")
    if not isinstance(basis, (skfem.CellBasis, skfem.FacetBasis) if or_facets else skfem.CellBasis):
        raise TypeError(f"basis must be a skfem.CellBasis{' or FacetBasis' * or_facets}, not {type(basis).__name__}")
    _check_mesh(basis.mesh, "basis must be on a mesh")
    return skfem


def _check_mesh(mesh: Any, demand: str) -> None:
    skfem = require("skfem", "fem")
    if not isinstance(mesh, (skfem.MeshTri, skfem.MeshQuad)):
        raise TypeError(f"{demand} of triangles or quadrilaterals, not {type(mesh).__name__}")


def _check_cuttable(basis: Any) -> None:
    from robustconic.fem._cut_basis import CutBasis, CutFacetBasis

    skfem, mesh = require("skfem", "fem"), basis.mesh
    if isinstance(basis, (CutBasis, CutFacetBasis)):
        raise ValueError("basis is cut already, and cannot be cut again: join the two regions with &")
    affine = mesh.affine and isinstance(basis.mapping, skfem.MappingAffine) and basis.mapping.mesh is mesh
    if not affine and basis.mapping is not mesh.mapping():
        raise ValueError("basis has a mapping of its own: only its mesh's mapping can be cut")


def _read_degree(basis: Any, degree: Integer | None) -> int:
    if degree is not None:
        return arguments.integer(degree, "degree", 0, arguments.MAX_DEGREE)
    tabulated = require("skfem.quadrature", "fem").get_quadrature
    domain = basis.mesh.refdom if len(basis.X) == 2 else basis.mesh.brefdom
    own = (k for k in range(_HIGHEST_TABULATED + 1) if np.array_equal(tabulated(domain, k)[0], basis.X))
    return int(max([2 * basis.elem.maxdeg, *own]))


def _on_level_curve(cut: CutMesh, below: Region, degree: int) -> Nodes:
    nodes = _boundary.cell_by_cell(cut, below, degree, cut.wanted)
    if (facet := _boundary.first_disagreement(cut)) is not None:
        warn(
            f"the curve f = level is not the boundary of cut_basis's region along facet {facet}, where f jumps or is "
            "at its level throughout a cell. Give both functions the same Region, such as "
            "region(f, between=(-inf, level))",
            UserWarning,
        )
    return nodes


def _on_cells(basis: Any, cut: CutMesh, nodes: Nodes) -> Any:
    from robustconic.fem._cut_basis import CutBasis

    rows, points, weights, normals, curves = nodes.padded()
    with _rule_for_each(basis, "cell"):
        return CutBasis(basis.mesh, basis.elem, cut.cells[rows], (points, weights), normals, basis.dofs, curves)


def _on_facets(basis: Any, cut: CutMesh, degree: int) -> Any:
    from robustconic.fem._cut_basis import CutFacetBasis

    facets = np.asarray(basis.find)
    kept, points, weights, *_ = _boundary.inner_parts(cut, facets, degree).padded()
    cells, normal_cells = basis.tind[kept], basis.tind_normals[kept]
    with _rule_for_each(basis, "facet"):
        return CutFacetBasis(basis.mesh, basis.elem, facets[kept], cells, normal_cells, (points, weights), basis.dofs)


@contextmanager
def _rule_for_each(basis: Any, owner: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, NotImplementedError) as error:
        element = type(basis.elem).__name__
        raise TypeError(f"scikit-fem cannot evaluate {element} with a rule for each {owner}") from error
