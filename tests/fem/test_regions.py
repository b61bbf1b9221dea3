"""Regions on scikit-fem's meshes: the cells, the interface and the facets must fit together."""

import math
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad
from skfem.models import laplace

import robustconic as rc
from robustconic import fem, x, y

PI, INF = math.pi, math.inf
measure = skfem.Functional(lambda w: 1 + 0 * w.x[0])


def square(kind, count=4):
    return kind.init_tensor(*[np.linspace(0, 1, count + 1)] * 2)


def warped(mesh):
    """Inner points move, so that no quadrilateral is a parallelogram and the inner sides of six-node triangles bend."""
    s, t = mesh.doflocs
    return replace(mesh, doflocs=mesh.doflocs + s * (1 - s) * t * (1 - t) * np.array([[0.75], [-0.5]]))


def basis_on(mesh, order=2):
    elements = (
        (skfem.ElementTriP1, skfem.ElementTriP2) if len(mesh.t) == 3 else (skfem.ElementQuad1, skfem.ElementQuad2)
    )
    return skfem.Basis(mesh, elements[order - 1]())


def interpolant(mesh, function, order=None):
    basis = basis_on(mesh, order or (2 if len(mesh.t) == 3 else 1))
    return fem.nodal(basis, function(*basis.doflocs))


TRIANGLES, SQUARES = square(skfem.MeshTri), square(skfem.MeshQuad)
CURVED = warped(skfem.MeshTri2.from_mesh(TRIANGLES))
STRAIGHT = {"triangles": TRIANGLES, "squares": SQUARES}
REGIONS = {
    "two discs over the border": rc.circle((0.3, 0.2), 0.4) | rc.circle((0.6, 0.55), 0.3),
    "through vertices": rc.circle((0, 0), 1.25) & ~rc.circle((0.5, 0.5), 0.25),
    "along mesh lines": (x >= 0.25) & (y < 0.75) & ~rc.circle((0.25, 0.4), 0.2),
    "along the border": (x >= 0) & (y > 0) & (x + y <= 1),
    "a double line": ((x - 0.5) ** 2 > 0) & (y <= 0.6),
}


def jumping(mesh):
    return rc.Nodal(np.random.default_rng(1).integers(-1, 2, (mesh.nelements, 6 if len(mesh.t) == 3 else 4)))


FIELDS = {
    "a disc": lambda mesh: rc.region(interpolant(mesh, lambda x, y: 0.3 - x**2 - (y - 0.5) ** 2)),
    "flat cells": lambda mesh: interpolant(mesh, lambda x, y: np.maximum(abs(x - 0.5), abs(y - 0.5)), 1) <= 0.25,
    "a kink": lambda mesh: interpolant(mesh, lambda x, y: abs(x - 0.5) * (y - 0.6), 1) > 0,
    "jumps": lambda mesh: rc.region(jumping(mesh)),
    "two fields": lambda mesh: ~jumping(mesh) & interpolant(mesh, lambda x, y: x - 0.5),
}


def assert_each_cell_obeys_the_divergence_theorem(mesh, region):
    basis = basis_on(mesh)
    sources = fem.cut_basis(basis, region)
    inner = [fem.cut_basis(skfem.InteriorFacetBasis(mesh, basis.elem, side=side), region) for side in (0, 1)]
    borders = [fem.interface_basis(basis, region), fem.cut_basis(basis.boundary(), region), *inner]
    divergence = skfem.Functional(lambda w: 3 + w.x[1] + 2 * w.x[0])
    flux = skfem.Functional(lambda w: (1 + w.x[0] * (w.x[1] + w.x[0])) * w.n[0] + (2 + 3 * w.x[1]) * w.n[1])
    defects = np.bincount(sources.tind, divergence.elemental(sources), mesh.nelements)
    assert defects.sum() > 0.1
    for border, sign in zip(borders, (1, 1, 1, -1), strict=True):
        assert (border.dx >= 0).all()
        np.subtract.at(defects, border.tind, sign * flux.elemental(border))
    assert np.abs(defects).max() < 1e-13


@pytest.mark.parametrize("mesh", [TRIANGLES, SQUARES, warped(SQUARES)], ids=["triangles", "squares", "quadrilaterals"])
@pytest.mark.parametrize("name", REGIONS)
def test_each_cell_obeys_the_divergence_theorem(name, mesh):
    assert_each_cell_obeys_the_divergence_theorem(mesh, REGIONS[name])


@pytest.mark.parametrize(
    "mesh", [TRIANGLES, CURVED, SQUARES, warped(SQUARES)], ids=["triangles", "curved", "squares", "quadrilaterals"]
)
@pytest.mark.parametrize("name", FIELDS)
def test_each_cell_obeys_the_divergence_theorem_for_fields(name, mesh):
    assert_each_cell_obeys_the_divergence_theorem(mesh, FIELDS[name](mesh))


@pytest.mark.parametrize("name", STRAIGHT)
def test_a_shape_for_each_cell_is_bounded_by_facets_too(name):
    mesh = STRAIGHT[name]
    centres = mesh.p[:, mesh.t].mean(axis=1).T
    assert_each_cell_obeys_the_divergence_theorem(mesh, rc.circle(centres[::-1] / 2, 0.5) & (x <= 0.75))


def patch_test_error(mesh, region):
    """Nitsche's method for a harmonic quadratic, with its values on the interface and its flux on the border."""
    basis = basis_on(mesh)
    inside, curve = fem.cut_basis(basis, region), fem.interface_basis(basis, region)

    def exact(x):
        return 1 + x[0] ** 2 - x[1] ** 2 + x[0] * x[1]

    nitsche = skfem.BilinearForm(lambda u, v, w: 400 * u * v - dot(grad(u), w.n) * v - dot(grad(v), w.n) * u)
    values = skfem.LinearForm(lambda v, w: exact(w.x) * (400 * v - dot(grad(v), w.n)))
    flux = skfem.LinearForm(lambda v, w: ((2 * w.x[0] + w.x[1]) * w.n[0] + (w.x[0] - 2 * w.x[1]) * w.n[1]) * v)
    matrix = laplace.assemble(inside) + nitsche.assemble(curve)
    vector = values.assemble(curve) + flux.assemble(fem.cut_basis(basis.boundary(), region))
    u = skfem.solve(*skfem.condense(matrix, vector, I=np.unique(inside.element_dofs)))
    return math.sqrt(skfem.Functional(lambda w: (w.u - exact(w.x)) ** 2).assemble(inside, u=u))


@pytest.mark.parametrize("mesh", STRAIGHT)
@pytest.mark.parametrize("name", ["through vertices", "along mesh lines", "along the border"])
def test_the_patch_test_holds(name, mesh):
    assert patch_test_error(STRAIGHT[mesh], REGIONS[name]) < 1e-11


@pytest.fixture
def flat_corners():
    """A level set of a square, whose linear interpolant vanishes on two whole cells."""
    mesh = square(skfem.MeshTri, 5)
    return mesh, interpolant(mesh, lambda x, y: np.rint(np.maximum(abs(5 * x - 2.5), abs(5 * y - 2.5)) - 1.5), 1)


def test_cells_on_which_f_vanishes_are_inside_the_interface(flat_corners):
    mesh, field = flat_corners
    enclosed = skfem.Functional(lambda w: dot(w.x, w.n) / 2)
    for region, area, length in (field <= 0, 0.36, 2.4), (field < 0, 0.32, 1.6 + 0.4 * math.sqrt(2)):
        curve = fem.interface_basis(basis_on(mesh), region)
        assert measure.assemble(fem.cut_basis(basis_on(mesh), region)) == pytest.approx(area, rel=1e-14)
        assert (enclosed.assemble(curve), measure.assemble(curve)) == pytest.approx((area, length), rel=1e-14)
        assert patch_test_error(mesh, region) < 1e-12


def test_a_level_curve_that_bounds_no_region_warns(flat_corners):
    mesh, field = flat_corners
    for f in field, jumping(mesh):
        with pytest.warns(UserWarning, match=r"along facet \d+.* the same Region") as caught:
            fem.interface_basis(basis_on(mesh), f)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("function", [lambda x, y: x - 0.5, lambda x, y: x * y - 0.3, lambda x, y: 0 * x])
def test_an_ordinary_level_curve_does_not_warn(function):
    with warnings.catch_warnings(action="error"):
        fem.interface_basis(basis_on(TRIANGLES), interpolant(TRIANGLES, function))


@pytest.mark.parametrize("mesh", STRAIGHT)
@pytest.mark.parametrize("as_field", [False, True])
def test_each_node_knows_its_curve(as_field, mesh):
    mesh = STRAIGHT[mesh]
    half = interpolant(mesh, lambda x, y: x - 0.5) if as_field else x - 0.5
    region = (rc.circle((0.5, 0.5), 0.3) | rc.circle((0.5, 0.5), 0.1)) & half
    curve = pickle.loads(pickle.dumps(fem.interface_basis(basis_on(mesh), region)))
    curve = curve.with_element(basis_on(mesh, 1).elem).with_elements()
    lengths = [skfem.Functional(lambda w, k=k: w.curve == k).assemble(curve) for k in range(3)]
    assert lengths == pytest.approx([0.3 * PI, 0, 0.6], abs=1e-14)


def test_a_curve_is_measured_on_curved_cells():
    """The map (s, t) → (s, t + s²/2) takes the line t = 0.3 to a parabola."""
    straight = skfem.MeshTri2.from_mesh(TRIANGLES)
    s, t = straight.doflocs
    basis = basis_on(replace(straight, doflocs=np.array([s, t + s**2 / 2])))
    field = fem.nodal(basis, basis_on(straight).doflocs[1])
    for curve in fem.interface_basis(basis, field <= 0.3), fem.interface_basis(basis, field, level=0.3):
        assert measure.assemble(curve) == pytest.approx((math.sqrt(2) + math.asinh(1)) / 2, rel=1e-13)
        assert np.asarray(curve.default_parameters()["n"])[1].min() > 0.7
    assert measure.assemble(fem.cut_basis(basis, field <= 0.3)) == pytest.approx(0.3, rel=1e-14)


def test_curved_quadrilaterals_are_cut_only_by_fields():
    basis = basis_on(warped(skfem.MeshQuad2.from_mesh(SQUARES)))
    assert measure.assemble(fem.cut_basis(basis, x <= 2)) == pytest.approx(1, rel=1e-14)
    with pytest.raises(ValueError, match="only a nodal f"):
        fem.cut_basis(basis, x <= 0.4)


@pytest.mark.parametrize("mesh", [TRIANGLES, CURVED, warped(SQUARES)], ids=["triangles", "curved", "quadrilaterals"])
@pytest.mark.parametrize("side", [None, 0, 1])
def test_facets_wholly_inside_assemble_as_scikit_fems_own(side, mesh):
    element = basis_on(mesh).elem
    own = skfem.FacetBasis(mesh, element, intorder=12)
    if side is not None:
        own = skfem.InteriorFacetBasis(mesh, element, side=side, intorder=12)
    form = skfem.BilinearForm(lambda u, v, w: dot(grad(u), w.n) * v * w.x[0] / w.h)
    cut = pickle.loads(pickle.dumps(fem.cut_basis(own, 1))).with_element(element)
    assert abs(form.assemble(cut) - form.assemble(own)).max() < 1e-11


def test_a_facet_may_be_cut_into_several_parts():
    basis = basis_on(skfem.MeshQuad()).boundary(lambda x: x[1] == 0)
    cut = fem.cut_basis(basis, ~rc.circle((0.5, 0.3), 0.34))
    assert skfem.Functional(lambda w: (w.x[0] - 0.5) ** 2).assemble(cut) == pytest.approx(2 * (0.5**3 - 0.16**3) / 3)
    assert measure.assemble(fem.cut_basis(basis, y >= 0.5)) == 0


@pytest.mark.parametrize("mesh", STRAIGHT)
def test_ghost_facets_join_cut_cells_to_their_active_neighbours(mesh):
    mesh, region = STRAIGHT[mesh], REGIONS["two discs over the border"]
    polygons = mesh.p[:, mesh.t].T
    active, cut = rc.integrate(region, polygons) > 0, rc.integrate(~region, polygons) > 0
    expected = [k for k, pair in enumerate(mesh.f2t.T) if pair.min() >= 0 and active[pair].all() and cut[pair].any()]
    assert fem.ghost_facets(mesh, region).tolist() == expected != []
    assert fem.ghost_facets(mesh, x <= 0.5).tolist() == []


def test_a_subset_of_cells_takes_its_share_of_the_boundary(flat_corners):
    mesh, field = flat_corners
    lower = mesh.elements_satisfying(lambda x: x[1] < 0.4)
    assert measure.assemble(fem.interface_basis(basis_on(mesh).with_elements(lower), field <= 0)) == pytest.approx(1)


def test_bad_input_is_named():
    basis = basis_on(TRIANGLES)
    with pytest.raises(ValueError, match="region, so level cannot be given"):
        fem.interface_basis(basis, x >= 0, level=1)
    with pytest.raises(ValueError, match="region, so between cannot be given"):
        fem.cut_basis(basis, x >= 0, between=(0, 1))
    with pytest.raises(ValueError, match="cut already"):
        fem.cut_basis(fem.cut_basis(basis.boundary(), x), y)
    with pytest.raises(TypeError, match=r"must be a skfem\.CellBasis, not .*FacetBasis"):
        fem.interface_basis(basis.boundary(), x)
    with pytest.raises(TypeError, match="or Q1 on quadrilaterals, not ElementQuad2"):
        interpolant(SQUARES, np.hypot, 2)
    with pytest.raises(TypeError, match="mesh must be a scikit-fem mesh of triangles or quadrilaterals, not CellBasis"):
        fem.ghost_facets(basis, x)
