import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
import skfem
from scipy import sparse
from skfem.helpers import div, dot, inner
from skfem.models import laplace, mass

import robustconic as rc
from robustconic import fem

PI = math.pi
DISC = rc.circle((0.5, 0.5), 0.375)
AREA = PI * 0.375**2
P1, P2 = skfem.ElementTriP1(), skfem.ElementTriP2()
measure = skfem.Functional(lambda w: 1 + 0 * w.x[0])


def jittered(**options):
    mesh, generator = skfem.MeshTri().refined(2), np.random.default_rng(0)
    points = mesh.p + generator.uniform(-0.05, 0.05, mesh.p.shape) * (mesh.p % 1 != 0)
    return skfem.MeshTri(points, generator.permuted(mesh.t, axis=0), **options)


MESH = jittered()
MESHES = {
    "sorted": MESH,
    "unsorted": jittered(sort_t=False),
    "six nodes": skfem.MeshTri2.from_mesh(MESH),
    "discontinuous": skfem.MeshTri1DG.from_mesh(MESH),
}


def quadratic(x):
    return 0.375**2 - (x[0] - 0.5) ** 2 - (x[1] - 0.5) ** 2


@pytest.mark.parametrize("element", [P1, P2])
@pytest.mark.parametrize(("form", "matrices"), [(mass, fem.mass_matrices), (laplace, fem.stiffness_matrices)])
@pytest.mark.parametrize("name", MESHES)
def test_forms_assemble_to_the_element_matrices(name, form, matrices, element):
    basis, between = skfem.Basis(MESHES[name], element), (-0.1, 0.05)
    triangles = basis.mapping.F(P1.doflocs.T).transpose(1, 2, 0)
    local = matrices(DISC, triangles, order=element.maxdeg, between=between)
    rows, columns = np.broadcast_arrays(basis.element_dofs.T[:, :, None], basis.element_dofs.T[:, None])
    expected = sparse.coo_array((local.ravel(), (rows.ravel(), columns.ravel())), (basis.N, basis.N)).toarray()
    found = form.assemble(fem.cut_basis(basis, DISC, between=between)).toarray()
    assert np.abs(found - expected).max() < 1e-13 * expected.max()


@pytest.mark.parametrize("element", [P2, skfem.ElementDG(P2), skfem.ElementTriP2G()])
@pytest.mark.parametrize("name", ["sorted", "unsorted"])
def test_a_quadratic_field_is_its_own_level_set(name, element):
    basis = skfem.Basis(MESHES[name], element)
    field = fem.nodal(basis, quadratic(basis.doflocs))
    assert rc.integrate(field, basis.mesh.p[:, basis.mesh.t].T, total=True) == pytest.approx(AREA, rel=1e-14)
    assert measure.assemble(fem.cut_basis(basis, field)) == pytest.approx(AREA, rel=1e-13)


def test_a_linear_field_cuts_a_quadratic_basis():
    linear = skfem.Basis(MESH, P1)
    cut = fem.cut_basis(skfem.Basis(MESH, P2), fem.nodal(linear, linear.doflocs.sum(axis=0)), between=(0, 0.7))
    assert measure.assemble(cut) == pytest.approx(0.7**2 / 2, rel=1e-13)


@pytest.mark.parametrize(
    "element",
    [
        skfem.ElementTriP0(),
        skfem.ElementTriCR(),
        skfem.ElementTriMini(),
        skfem.ElementTriP3(),
        skfem.ElementTriP4(),
        skfem.ElementTriRT1(),
        skfem.ElementTriBDM1(),
        skfem.ElementTriN1(),
        skfem.ElementTriN2(),
        skfem.ElementTriMorley(),
        skfem.ElementVector(P2),
        skfem.ElementDG(P1),
    ],
    ids=lambda element: type(element).__name__,
)
def test_the_two_sides_sum_to_the_whole_for_any_element(element):
    basis, form = skfem.Basis(MESH, element), skfem.BilinearForm(lambda u, v, _: inner(u, v))
    sides = [fem.cut_basis(basis, f) for f in (DISC, -DISC)]
    whole = form.assemble(basis)
    assert abs(skfem.asm(form, sides[0]) + skfem.asm(form, sides[1]) - whole).max() < 1e-12 * whole.max()


def test_mixed_elements_interpolate_and_split():
    basis = skfem.Basis(MESH, skfem.ElementVector(P2) * P1)
    dofs, cut = basis.project(lambda x: (np.asarray(x), 3 + 0 * x[0])), fem.cut_basis(basis, DISC)
    velocity, pressure = cut.interpolate(dofs)
    work = skfem.Functional(lambda w: div(w.u) * w.p)
    assert work.assemble(cut, u=velocity, p=pressure) == pytest.approx(6 * AREA, rel=1e-12)
    (vector, vector_basis), _ = cut.split(dofs)
    _, (second, scalar_basis) = vector_basis.split(vector)
    assert skfem.Functional(lambda w: w.y).assemble(scalar_basis, y=second) == pytest.approx(AREA / 2, rel=1e-12)


def test_projection_is_onto_the_region():
    cut = pickle.loads(pickle.dumps(fem.cut_basis(skfem.Basis(MESH, P1), "x <= 0.6")))
    used = np.unique(cut.element_dofs)
    assert cut.project(2.0)[used] == pytest.approx(2)
    assert cut.project(lambda x: np.minimum(x[0], 0.6))[used] == pytest.approx(cut.doflocs[0, used])


def test_an_integrand_need_not_be_defined_outside_the_region():
    cut = fem.cut_basis(skfem.Basis(MESH, P1), DISC, degree=8)
    hemisphere = skfem.Functional(lambda w: np.sqrt(quadratic(w.x) + 1e-15)).assemble(cut)
    assert hemisphere == pytest.approx(2 / 3 * PI * 0.375**3, rel=1e-3)


def test_the_degree_of_the_basis_is_kept():
    cut = fem.cut_basis(skfem.Basis(skfem.MeshTri(), P1, intorder=8), "x^2 + y^2 <= 1")
    assert skfem.Functional(lambda w: dot(w.x, w.x) ** 4).assemble(cut) == pytest.approx(PI / 20, rel=1e-12)


def test_a_subset_of_cells_takes_a_field_on_itself_or_on_the_mesh():
    mesh = skfem.MeshTri().refined(2)
    whole = skfem.Basis(mesh, P2)
    cells = mesh.elements_satisfying(lambda x: x[0] > 0.5)[::-1]
    half, dofs = whole.with_elements(cells), quadratic(whole.doflocs)
    lean = skfem.Basis(mesh, P2, skfem.MappingAffine(mesh, cells), elements=cells, disable_doflocs=True)
    for cut in (
        *(fem.cut_basis(half, f) for f in (DISC, fem.nodal(half, dofs), fem.nodal(whole, dofs))),
        fem.cut_basis(whole, DISC).with_elements(cells),
        fem.cut_basis(whole, DISC).with_elements(np.isin(range(mesh.nelements), cells)),
        fem.cut_basis(lean, DISC),
    ):
        assert measure.assemble(cut) == pytest.approx(AREA / 2, rel=1e-13)
        assert set(cut.tind) < set(cells)


@pytest.mark.parametrize("restrict", [fem.cut_basis, fem.interface_basis])
def test_an_empty_region_assembles_to_zero(restrict):
    cut = restrict(skfem.Basis(MESH, P2), -1)
    assert measure.assemble(cut) == 0
    assert laplace.assemble(cut).shape == (cut.N, cut.N)
    assert laplace.assemble(cut).nnz == 0


@pytest.mark.parametrize("name", MESHES)
def test_the_curve_and_the_region_obey_greens_formula(name):
    basis = skfem.Basis(MESHES[name], P2)
    region, curve = fem.cut_basis(basis, DISC), fem.interface_basis(basis, -DISC + 1, level=1)
    flux = skfem.BilinearForm(lambda u, v, w: u * v * w.n[0]).assemble(curve)
    slope = skfem.BilinearForm(lambda u, v, _: u.grad[0] * v + u * v.grad[0]).assemble(region)
    assert abs(flux - slope).max() < 1e-13
    assert measure.assemble(curve) == pytest.approx(2 * PI * 0.375, rel=1e-13)
    outflow = skfem.Functional(lambda w: dot(w.x, w.n))
    assert outflow.assemble(curve.with_element(P1).with_elements()) == pytest.approx(2 * AREA, rel=1e-13)


def test_curved_cells_that_are_not_cut_count_whole():
    basis, hole = skfem.Basis(skfem.MeshTri2.init_circle(2), P2), rc.circle((0, 0), 0.25)
    assert measure.assemble(fem.cut_basis(basis, -hole)) == pytest.approx(measure.assemble(basis) - PI / 16, rel=1e-13)
    assert measure.assemble(fem.cut_basis(basis, hole)) == pytest.approx(PI / 16, rel=1e-13)


@pytest.mark.parametrize("restrict", [fem.cut_basis, fem.interface_basis])
@pytest.mark.parametrize("f", ["x - 0.1", "x + y - 1.2", "x + y - 1"], ids=["chord", "bulge only", "along the chord"])
def test_a_cut_curved_cell_is_refused(f, restrict):
    with pytest.raises(ValueError, match=r"cuts curved cells .* the first is cell \d"):
        restrict(skfem.Basis(skfem.MeshTri2.init_circle(0), P2), f)


@pytest.mark.parametrize("function", [fem.nodal, fem.cut_basis, fem.interface_basis])
@pytest.mark.parametrize(
    ("basis", "message"),
    [
        (MESH, "must be a skfem.CellBasis.*, not MeshTri1"),
        (skfem.Basis(skfem.MeshTet(), skfem.ElementTetP1()), "mesh of triangles or quadrilaterals, not MeshTet1"),
    ],
    ids=["mesh", "tetrahedra"],
)
def test_other_bases_are_refused(function, basis, message):
    with pytest.raises(TypeError, match=message):
        function(basis, 1)


@pytest.mark.parametrize("element", [skfem.ElementTriCR(), skfem.ElementVector(P1), skfem.ElementTriMini()])
def test_only_lagrange_fields_are_nodal(element):
    basis = skfem.Basis(MESH, element)
    with pytest.raises(TypeError, match="scalar P1 or P2"):
        fem.nodal(basis, basis.zeros())


def test_an_element_that_takes_only_one_rule_is_refused():
    class OneRule(skfem.ElementTriP1):
        def lbasis(self, points, i):
            return np.einsum("ij->j", points), np.ones_like(points)

    with pytest.raises(TypeError, match="cannot evaluate OneRule with a rule for each cell"):
        fem.cut_basis(skfem.Basis(MESH, OneRule()), DISC)


def test_bad_input_is_named():
    basis = skfem.Basis(MESH, P1)
    with pytest.raises(ValueError, match=r"dofs must have shape \(25,\)"):
        fem.nodal(basis, np.zeros(26))
    with pytest.raises(ValueError, match="dofs at index 0"):
        fem.nodal(basis, np.full(25, math.nan))
    with pytest.raises(ValueError, match=r"batch shape \(5,\), but the basis has 32 cells"):
        fem.cut_basis(basis, np.ones((5, 3)))
    with pytest.raises(ValueError, match="degree"):
        fem.cut_basis(basis, DISC, degree=-1)
    with pytest.raises(ValueError, match="level"):
        fem.interface_basis(basis, DISC, level=math.inf)
    with pytest.raises(ValueError, match="cut already"):
        fem.cut_basis(fem.cut_basis(basis, DISC), "x")
    with pytest.raises(ValueError, match="mapping of its own"):
        fem.cut_basis(skfem.Basis(MESH, P1, MESH.scaled([2, 2]).mapping()), DISC)


def test_only_the_bridge_and_the_solver_need_the_extra():
    script = """
import sys
sys.modules["scipy"] = sys.modules["skfem"] = None
from robustconic import control, fem
for function in fem.mass_matrices, fem.stiffness_matrices, fem.load_vectors:
    print(function("x <= 1", [(0, 0), (2, 0), (0, 2)]).shape)
solve = lambda *both: control.solve(*both, alpha=1, bounds=(0, 1))
for function in fem.nodal, fem.cut_basis, fem.interface_basis, solve:
    try:
        function(None, 1)
    except ImportError as error:
        print(error)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert output.startswith("(6, 6)\n(6, 6)\n(6,)\n")
    assert output.count('pip install ".[fem]"') == 4
