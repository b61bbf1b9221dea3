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


def test_curved_quadrilaterals_must_not_be_cut():
    basis = basis_on(warped(skfem.MeshQuad2.from_mesh(SQUARES)))
    assert measure.assemble(fem.cut_basis(basis, x <= 2)) == pytest.approx(1, rel=1e-14)
    with pytest.raises(ValueError, match="only a nodal f"):
        fem.cut_basis(basis, x <= 0.4)
    with pytest.raises(ValueError, match="only a triangle"):
        fem.cut_basis(basis, interpolant(basis.mesh, lambda x, y: x - 0.4))


def test_fields_that_agree_on_the_curved_cells_keep_their_numbers():
    basis = basis_on(skfem.MeshTri2.init_circle(2))
    s, t = basis.doflocs
    first, same_at_the_rim, last = (
        fem.nodal(basis, values) for values in (s + 0.1, s + 0.1 + (np.hypot(s - 0.25, t) < 0.1) / 99, t + 0.1)
    )
    assert len((first & same_at_the_rim).curves) == 2
    curve = fem.interface_basis(basis, first & same_at_the_rim & last)
    assert skfem.Functional(lambda w: (w.curve == 2) * w.n[1]).assemble(curve) == pytest.approx(
        -0.1 - 0.99**0.5, abs=1e-3
    )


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


def shuffled_quadrilaterals():
    """Each starts at any corner, and runs either way round."""
    mesh, generator = warped(SQUARES), np.random.default_rng(2)
    cells = [np.roll(cell, generator.integers(4))[:: generator.choice([-1, 1])] for cell in mesh.t.T]
    return skfem.MeshQuad(mesh.p, np.transpose(cells))


def test_quadrilaterals_may_run_either_way():
    mesh = shuffled_quadrilaterals()
    assert_each_cell_obeys_the_divergence_theorem(mesh, REGIONS["along the border"])
    assert_each_cell_obeys_the_divergence_theorem(mesh, FIELDS["two fields"](mesh))


@pytest.mark.parametrize("mesh", STRAIGHT)
def test_fields_and_curves_in_x_and_y_may_bound_one_region(mesh):
    mesh = STRAIGHT[mesh]
    assert_each_cell_obeys_the_divergence_theorem(mesh, FIELDS["flat cells"](mesh) & ~rc.circle((0.25, 0.4), 0.2))


@pytest.mark.parametrize("mesh", [CURVED, warped(SQUARES)], ids=["curved", "quadrilaterals"])
def test_the_two_sides_of_a_field_sum_to_the_whole_mass_matrix(mesh):
    element, inside = skfem.ElementVector(basis_on(mesh).elem), FIELDS["a disc"](mesh)
    form = skfem.BilinearForm(lambda u, v, _: dot(u, v))
    whole = form.assemble(skfem.Basis(mesh, element, intorder=12))
    parts = [form.assemble(fem.cut_basis(skfem.Basis(mesh, element), side)) for side in (inside, ~inside)]
    assert abs(parts[0] + parts[1] - whole).max() < 1e-13 * whole.max()


def test_a_field_cuts_curved_cells_as_integrate_does():
    basis = basis_on(skfem.MeshTri2.init_circle(1))
    region = fem.nodal(basis, np.hypot(basis.doflocs[0] - 0.5, basis.doflocs[1])) <= 0.8
    cut, cells = fem.cut_basis(basis, region), rc.CurvedTriangles(basis.doflocs[:, basis.element_dofs].T)
    found = skfem.Functional(lambda w: w.x[0] ** 2).elemental(cut)
    assert np.bincount(cut.tind, found, basis.nelems) == pytest.approx(rc.integrate(region, cells, x**2), abs=1e-15)


@pytest.mark.parametrize("mesh", STRAIGHT)
@pytest.mark.parametrize("flip", [False, True])
def test_oriented_facets_keep_their_sides_and_normals(flip, mesh):
    mesh, sign = STRAIGHT[mesh], -1 if flip else 1
    facets = mesh.facets_satisfying(lambda x: x[0] == 0.5, normal=np.array([sign, 0]))
    constants = skfem.ElementTriP0() if len(mesh.t) == 3 else skfem.ElementQuad0()
    is_left = 1.0 * (mesh.p[0, mesh.t].mean(axis=0) < 0.5)
    for side in 0, 1:
        own = skfem.InteriorFacetBasis(mesh, constants, facets=facets, side=side)
        form = skfem.Functional(lambda w: w.n[0] * (1 + w.u))
        cut = fem.cut_basis(own, rc.circle((0.3, 0.5), 0.25)).with_element(constants)
        assert form.assemble(cut, u=is_left) == pytest.approx(0.3 * form.assemble(own, u=is_left), rel=1e-14)


@pytest.mark.parametrize("mesh", STRAIGHT)
def test_cut_facets_have_the_lengths_of_segments(mesh):
    mesh, region = STRAIGHT[mesh], REGIONS["two discs over the border"]
    own = skfem.InteriorFacetBasis(mesh, basis_on(mesh).elem)
    cut, lengths = fem.cut_basis(own, region), rc.integrate(region, rc.Segments(*mesh.p.T[mesh.facets]))
    assert cut.find.tolist() == [facet for facet in own.find if lengths[facet] > 0]
    assert measure.elemental(cut) == pytest.approx(lengths[cut.find], abs=1e-15)


@pytest.mark.parametrize("mesh", [TRIANGLES, CURVED, SQUARES], ids=["triangles", "curved", "squares"])
@pytest.mark.parametrize("as_field", [False, True])
def test_empty_cuts_assemble_to_zero(as_field, mesh):
    basis = skfem.Basis(mesh, skfem.ElementVector(basis_on(mesh).elem))
    region = (interpolant(mesh, lambda x, y: x) if as_field else x) >= 7
    bases = basis, basis.boundary(), skfem.InteriorFacetBasis(mesh, basis.elem), basis.with_elements(np.arange(0))
    for cut in *(fem.cut_basis(own, region) for own in bases), fem.interface_basis(basis, region):
        assert skfem.BilinearForm(lambda u, v, w: dot(u, v) / w.h).assemble(cut).nnz == 0
        assert not skfem.LinearForm(lambda v, w: dot(w.u, v)).assemble(cut, u=basis.ones()).any()
    assert fem.ghost_facets(mesh, region).shape == (0,)


def test_a_periodic_seam_bounds_a_region_that_is_not_periodic():
    edges = np.linspace(0, 1, 5)
    mesh = skfem.MeshTri1DG.init_tensor(edges, edges, periodic=[0])
    assert measure.assemble(fem.interface_basis(basis_on(mesh), x <= 0.3)) == pytest.approx(2, rel=1e-14)


@pytest.mark.parametrize(("degree", "is_short"), [(4, True), (12, False)])
def test_rules_are_shortened_only_where_that_pays(degree, is_short):
    cut = fem.cut_basis(basis_on(skfem.MeshTri().refined(3)), rc.circle((0, 0), 0.9), degree=degree)
    assert (cut.W.shape[1] <= math.comb(degree + 2, 2)) == is_short
    assert skfem.Functional(lambda w: dot(w.x, w.x) ** 2).assemble(cut) == pytest.approx(PI * 0.9**6 / 12, rel=1e-13)


def test_bad_input_is_named():
    basis = basis_on(TRIANGLES)
    with pytest.raises(ValueError, match="region, so level cannot be given"):
        fem.interface_basis(basis, x >= 0, level=1)
    with pytest.raises(ValueError, match=r"f \(32,\), level \(3,\)"):
        fem.interface_basis(basis, jumping(TRIANGLES), level=np.zeros(3))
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
