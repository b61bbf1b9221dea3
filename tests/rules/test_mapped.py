import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import brentq

import robustconic as rc
from robustconic import x, y
from tests.closed_forms import shape_functions

CURVED = np.array([(0, 0), (4, 0), (0, 4), (2, -0.5), (2.75, 2.5), (0.25, 2)])
QUADRILATERAL = np.array([(0, 0), (4, 0.5), (3, 3.5), (-0.5, 2)])
REFERENCE_NODES = np.array([(0, 0), (1, 0), (0, 1), (0.5, 0), (0.5, 0.5), (0, 0.5)])
DISC = rc.Nodal(25 / 64 - (REFERENCE_NODES**2).sum(axis=1))  # of radius 5/8 in s and t
SADDLE, RAMP = rc.Nodal([1, -1, 0.5, -2]), rc.Nodal([-1, 2, 2, -1])


def as_cells(nodes):
    return rc.CurvedTriangles(nodes) if np.shape(nodes)[-2] == 6 else nodes


def length(nodes, path, start, stop):
    """Of the image of a path in s and t. On a sliver the speed has all but a kink wherever x or y turns back."""

    def velocity(at):
        return np.imag(np.transpose(shape_functions(len(nodes), *path(at + 1e-30j))) @ nodes) * 1e30

    samples, ends = np.linspace(start, stop, 50), [start, stop]
    for k, axis in np.argwhere(np.diff(velocity(samples) > 0, axis=0)):
        ends.append(brentq(lambda at, axis=axis: velocity(at)[axis], samples[k], samples[k + 1], xtol=1e-15))
    graded = np.unique(np.clip(np.add.outer(ends, np.outer([-1, 1], 0.5 ** np.arange(50))), start, stop))
    at, weights = np.polynomial.legendre.leggauss(20)
    halves = np.diff(graded)[:, None] / 2
    speeds = np.hypot(*velocity((graded[:-1, None] + halves * (at + 1)).ravel()).T)
    return math.fsum(speeds * (halves * weights).ravel())


def close(value):
    return pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize("degree", [0, 1, 4, 7, 20])
@pytest.mark.parametrize(
    ("nodes", "region"),
    [
        (CURVED, 1),
        (CURVED, DISC),
        (CURVED[[0, 2, 1, 5, 4, 3]], ~(DISC >= 0) | (rc.Nodal([1, -1, -3]) >= 0)),
        (QUADRILATERAL, SADDLE),
        (QUADRILATERAL[::-1], (SADDLE >= 0) & (RAMP >= 0)),
        (QUADRILATERAL, rc.Nodal([1, 1, 2, 1])),
    ],
)
def test_a_nodal_region_gets_a_short_rule_in_the_plane(nodes, region, degree):
    rule = rc.quadrature(region, as_cells(nodes), degree)
    assert rule.weights.min() > 0 and (degree > 16 or len(rule.weights) <= (degree + 1) * (degree + 2) // 2)
    images = np.transpose(shape_functions(len(nodes), *rule.reference_points.T)) @ nodes
    np.testing.assert_allclose(rule.points, images, rtol=0, atol=4e-15)
    found = rule.weights @ (1 + rule.points @ [0.25, 0.125]) ** degree
    assert found == close(rc.integrate(region, as_cells(nodes), (1 + x / 4 + y / 8) ** degree))


@pytest.mark.parametrize("shift", [0, Fraction(1, 3)], ids=["kernel", "exact engine"])
@pytest.mark.parametrize("squash", [[(1, 0), (0, 1)], [(1, 1), (0, 2.0**-30)], [(0, 2.0**-20), (1, 0)]])
def test_an_interface_has_the_length_of_its_image(squash, shift):
    """The shift moves the level, so that no float holds the values, but not the curve."""
    curved, quadrilateral = CURVED @ squash, QUADRILATERAL @ squash
    disc = rc.Nodal([[Fraction(value) + shift for value in DISC.values]] * 2)
    rule = rc.interface_quadrature(disc, rc.CurvedTriangles(curved), 0, level=shift)
    expected = length(curved, lambda a: (0.625 * np.cos(a), 0.625 * np.sin(a)), 0, np.pi / 2)
    assert rule.integrate(1) == close([expected] * 2)
    product = rc.Nodal([[shift, shift, 1 + shift, shift]] * 2)
    rule = rc.interface_quadrature(product, quadrilateral, 0, level=shift + Fraction(1, 4))
    assert rule.integrate(1) == close([length(quadrilateral, lambda s: (s, 0.25 / s), 0.25, 1)] * 2)


def test_a_line_across_a_slanting_sliver_keeps_its_digits():
    nodes = np.array([(0, 0), (1, 1), (0.5, 0.5 + 2.0**-30)])
    nodes = np.vstack([nodes, (nodes + nodes[[1, 2, 0]]) / 2])
    rule = rc.interface_quadrature(rc.Nodal([-1, 1, 0]), rc.CurvedTriangles(nodes), 2)
    assert rule.weights.sum() == close(2.0**-30)
    np.testing.assert_allclose(rule.normals, [(1, 0)] * len(rule.weights), atol=1e-15)


@pytest.mark.parametrize("width", [1, 2.0**-10, 2.0**-40])
def test_a_curve_that_bends_only_in_the_reference_cell_needs_few_nodes(width):
    trapezoid = np.array([(0, 0), (width, 0), (width, 4), (0, 1)])
    rule = rc.interface_quadrature(rc.Nodal(trapezoid[:, 1]), trapezoid, 2, level=0.75)
    assert rule.weights.sum() == close(width) and len(rule.weights) < 200
    np.testing.assert_allclose(rule.normals, [(0, 1)] * len(rule.weights), atol=1e-15)


def test_a_side_that_is_a_point_has_no_nodes():
    padded = [(0, 0), (3, 0), (0, 4), (0, 4)]
    rule = rc.interface_quadrature(rc.Nodal([[0, -1, 0, 0], [-1, -1, 0, 0]]), padded, 2)
    assert rule.integrate(1) == close([4, 0])


@pytest.mark.parametrize("order", [[0, 1, 2, 3, 4, 5], [0, 2, 1, 5, 4, 3]])
def test_the_divergence_theorem_holds_in_a_curved_triangle(order):
    s, t = REFERENCE_NODES[order].T
    lens = (rc.Nodal(1 / 16 - (s - 0.3) ** 2 - (t - 0.3) ** 2) >= 0) & (rc.Nodal(s - t + 0.1) >= 0)
    cell = rc.CurvedTriangles(CURVED[order])
    rule = rc.interface_quadrature(lens, cell, 5)
    (u, v), (a, b) = rule.points.T, rule.normals.T
    assert set(rule.curves) == {0, 1}
    assert rule.weights @ (u**3 * v**2 * a + v * b) == close(rc.integrate(lens, cell, 3 * x**2 * y**2 + 1))


def test_a_grids_nodal_values_mix_with_shapes():
    edges = np.linspace(-2, 2, 6)
    grid = rc.Grid(edges, edges[::-1])
    region = (grid.nodal(np.add.outer(edges[::-1], 0 * edges)) >= 0.25) & rc.circle((0, 0), 1)
    chord, angle = math.sqrt(15) / 2, 2 * math.acos(0.25)
    assert rc.quadrature(region, grid, 2).weights.sum() == close((angle - chord / 4) / 2)
    rule = rc.interface_quadrature(region, grid, 2)
    assert np.bincount(rule.curves, rule.weights) == close([chord, angle])


def test_quadrilaterals_take_both_kinds_of_curve_unless_both_cut_a_twisted_one():
    cells = [QUADRILATERAL, QUADRILATERAL, [(0, 0), (4, 0), (5, 3), (1, 3)]]
    circles = rc.circle((2, 2), [1, 9, 1])
    region = (rc.Nodal([[1, 1, 2, 1], [1, -1, 0.5, -2], [-1, 2, 2, -1]]) >= 0) & circles
    rule = rc.quadrature(region, cells, 2)
    assert rule.integrate(rule.points.prod(axis=1)) == close(rc.integrate(region, cells, x * y))
    border = rc.interface_quadrature(region, cells, 2)
    assert [set(border.curves[border.cells == cell]) for cell in range(3)] == [{1}, {0}, {0, 1}]
    with pytest.raises(ValueError, match=r"index 1 is no parallelogram.*Nodal"):
        rc.quadrature((SADDLE >= 0) & rc.circle((2, 1), [9, 1]), [QUADRILATERAL] * 2, 2)


def test_a_curve_in_the_plane_may_pass_a_curved_cell_but_not_cut_it():
    cells = rc.CurvedTriangles([CURVED + 20, CURVED])
    assert rc.quadrature(y >= -0.51, cells, 0).integrate(1) == close(rc.integrate(1, cells))
    with pytest.raises(ValueError, match=r"index 1 is curved.*Nodal"):
        rc.quadrature(y >= -0.49, cells, 0)
    flat_bottomed = rc.CurvedTriangles(np.maximum(CURVED, 0))
    with pytest.raises(ValueError, match="runs along its side"):
        rc.interface_quadrature(y >= 0, flat_bottomed, 0)


def test_a_curved_mesh_has_straight_cells_too():
    points = np.vstack([CURVED, [(-4, 0), (-4, 4)]])
    points[5] = 0, 2
    mesh = rc.Mesh(
        points, [[0, 2, 7, 6], [0, 1, 2]], {"T": points[:, 1] - 1}, midpoints=[[-1] * 3, [3, 4, 5]], curved=True
    )
    for region in mesh.field("T") >= 0, ~rc.circle((-2, 2), 1):
        rule = rc.quadrature(region, mesh, 3)
        assert rule.integrate(rule.points[:, 1] ** 3) == close(rc.integrate(region, mesh, y**3))


@pytest.mark.parametrize("scale", [2.0**-500, 2.0**500, Fraction(1, 3)])
def test_cells_of_any_size_keep_their_digits(scale):
    for nodes, f in (CURVED, DISC), (QUADRILATERAL, SADDLE):
        scaled = as_cells(np.vectorize(Fraction)(nodes) * Fraction(scale))
        for build, power in (rc.quadrature, 2), (rc.interface_quadrature, 1):
            assert build(f, scaled, 2).weights.sum() == close(
                build(f, as_cells(nodes), 2).weights.sum() * float(scale) ** power
            )


def test_flat_and_empty_batches_have_no_nodes():
    for cells in rc.CurvedTriangles(CURVED * [1, 0]), rc.CurvedTriangles(np.zeros((0, 6, 2))):
        for f in DISC, x >= 99:
            assert not len(rc.quadrature(f, cells, 2).weights)
            assert not len(rc.interface_quadrature(f, cells, 2).weights)


@pytest.mark.parametrize("degree", [0, 5])
def test_segments_get_gauss_rules_on_their_stretches(degree):
    a, b = np.array([(-3, 0), (0, 0), (5, 5), (1, 1)]), np.array([(3, 0), (3, 4), (6, 5), (1, 1)])
    region, cells = rc.region("1 <= x^2 + y^2 <= 4"), rc.Segments(a, b)
    rule = rc.quadrature(region, cells, degree)
    assert rule.weights.min() > 0 and np.diff(rule.offsets).max() <= (degree + 1) * (degree + 2) // 2
    assert rule.integrate(1) == close([2, 1, 0, 0])
    assert rule.integrate((rule.points[:, 0] + 4) ** degree) == close(rc.integrate(region, cells, (x + 4) ** degree))
    np.testing.assert_allclose(rule.points, a[rule.cells] + rule.reference_points * (b - a)[rule.cells], atol=1e-15)


def test_a_segment_on_the_curve_belongs_to_one_phase_and_has_no_interface():
    side = rc.Segments((-1e308, 0), (0.5e308, 0))
    assert rc.quadrature(y >= 0, side, 1).integrate(1) == close(1.5e308)
    assert rc.quadrature(~(y >= 0), side, 1).reference_points.shape == (0, 1)
    with pytest.raises(ValueError, match="segment_crossings"):
        rc.interface_quadrature(x, side, 1)
