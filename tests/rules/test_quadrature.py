import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic import families, kernel
from robustconic.families import Case
from robustconic.rules import _building
from tests.rules.worst import area_error, distance_from_region
from tests.sample_meshes import grid, ring

UNIT = [(0, 0), (1, 0), (0, 1)]
ELLIPSE = [0.55, 0.05, -0.03, -1, 0.3, -1.4]


def check(case, degree):
    rule = rc.quadrature(case.f, case.triangle, degree, between=case.between)
    assert (rule.weights > 0).all()
    assert len(rule.weights) <= (degree + 1) * (degree + 2) // 2
    assert distance_from_region(case, rule) <= 1
    assert area_error(case, degree, rule) <= 1
    return rule


@pytest.mark.parametrize("name", families.NAMES)
def test_every_family_gets_a_short_positive_accurate_rule(name):
    sets = kernel.instruction_sets()
    for number, case in enumerate(families.sample(name, 6)):
        with kernel.using(sets[number % len(sets)]):
            check(case, (4, 0, 1, 2, 7, 4)[number])


def test_a_high_degree_keeps_the_accuracy():
    check(Case(ELLIPSE, [(-1, -0.5), (1, -0.5), (0, 1)]), 20)


@pytest.mark.parametrize(
    ("f", "between"),
    [
        (rc.circle((Fraction(1, 3), Fraction(1, 3)), Fraction(1, 10**40)), (0, math.inf)),
        (rc.circle((Fraction(1, 2), 0), Fraction(1, 10**30)), (0, math.inf)),
        (rc.ellipse((0.25, 0.25), 0.5, 1e-30, 1), (0, math.inf)),
        ("(x - 1/4)(y - 1/4)", (-1e-60, 1e-60)),
        ("(x - 1/4)(y - 1/4) - 1e-25", (0, math.inf)),
        ("xy", (0, 1e-20)),
        ("x + y", (0, 1e-100)),
        ("(x - y)^2", (0, 1e-50)),
        (rc.Nodal([1e-300, 1e-300, -1]), (0, math.inf)),
        (rc.Nodal([-1, 1e-295, 3e-295]), (0, math.inf)),
        (rc.Nodal([-1, 1e-290, -1e-10]), (0, math.inf)),
        (rc.Nodal([0, -1, 0, -1, -1, 1e-300]), (0, math.inf)),
        (rc.Nodal([0, 5e-324, -1]), (0, math.inf)),
    ],
)
def test_features_far_below_the_triangles_rounding_keep_their_area(f, between):
    check(Case(f, UNIT, between=between), 3)


@pytest.mark.parametrize("compact", [True, False])
def test_a_thin_hyperbola_whose_waist_lies_on_a_side_keeps_its_area(compact):
    rule = rc.quadrature("(x-y-0.75)^2 <= 1e-16*y^2 - 1e-26", UNIT, 2, compact=compact)
    assert rule.weights.sum() == pytest.approx(1.562499893733689e-10, rel=1e-13, abs=0)


@pytest.mark.parametrize("f", [1, rc.Nodal([1, 1, -1])])
def test_points_are_finite_where_sides_overflow(f):
    rule = rc.quadrature(f, [(0, 0), (1e308, 0), (-1e308, 1e-300)], 2)
    s, t = rule.reference_points.T
    np.testing.assert_allclose(rule.points[:, 0], (s - t) * 1e308, rtol=0, atol=1e293)


def test_a_region_whose_share_of_its_triangle_underflows_keeps_its_digits():
    rule = rc.quadrature("x^2 + y^2 <= 1", (np.array(UNIT) - 0.25) * 1e200, 2)
    assert rule.integrate(rule.points[:, 0] ** 2) == pytest.approx(math.pi / 4, rel=1e-13)


def test_a_smooth_function_is_integrated_over_a_mesh():
    rule = rc.quadrature("x^2 + y^2 <= 0.81", grid(16), 8)
    x, y = rule.points.T
    assert rule.weights @ np.cos(x * x + y * y) == pytest.approx(float(mpmath.pi * mpmath.sin("0.81")), rel=1e-12)


def test_nodes_belong_to_their_cells_in_a_broadcast_batch():
    triangles, upper = grid(5).reshape(5, 10, 3, 2), np.array([0.2, 0.4]).reshape(2, 1, 1)
    rule = rc.quadrature(ELLIPSE, triangles, 3, between=(0, upper))
    assert rule.offsets.shape == (101,)
    exact = rc.integrate(ELLIPSE, triangles, "2 + x^2 y", between=(0, upper))
    np.testing.assert_allclose(rule.integrate(2 + rule.points[:, 0] ** 2 * rule.points[:, 1]), exact, rtol=1e-13)
    a, b, c = np.moveaxis(triangles.reshape(-1, 3, 2)[rule.cells % 50], 1, 0)
    s, t = rule.reference_points.T[..., None]
    np.testing.assert_allclose(rule.points, a + s * (b - a) + t * (c - a), rtol=0, atol=1e-15)


def test_values_may_be_vectors_or_complex():
    rule = rc.quadrature("x >= 0", grid(2), 1)
    moments = rc.moments("x >= 0", grid(2), 1)
    np.testing.assert_allclose(rule.integrate(rule.points), moments[:, 1:], atol=1e-15)
    np.testing.assert_allclose(rule.integrate(1j), 1j * moments[:, 0], atol=1e-15)


def test_masked_values_are_refused_wherever_they_stand():
    rule = rc.quadrature(1, UNIT, 1)
    masked = np.ma.array([1.0, 1e9], mask=[False, True])
    for values, name in (
        (masked, " at index 1"),
        (list(masked), " at index 1"),
        ([masked[::-1], masked], r" at index \(0, 0\)"),
        (np.ma.masked, ""),
    ):
        with pytest.raises(ValueError, match=f"values{name} is masked"):
            rule.integrate(values)
    assert rule.integrate(np.ma.array([2.0, 2.0], mask=False)) == pytest.approx(1)


def test_a_corner_of_a_huge_triangle_keeps_its_digits():
    rule = rc.quadrature("x^2 + y^2 <= 1", np.array(UNIT) * 1e200, 2)
    assert rule.integrate(rule.points[:, 0] ** 2) == pytest.approx(math.pi / 16, rel=1e-13)


def test_cells_that_are_handed_over_take_their_place_among_the_others():
    triangles = grid(2)
    triangles[[0, 3, 4, 7]] *= 2.0**-300
    rule = rc.quadrature(ELLIPSE, triangles, 2)
    np.testing.assert_allclose(rule.integrate(rule.points[:, 0] + 3), rc.integrate(ELLIPSE, triangles, "x + 3"), 1e-13)


def test_rational_cells_stay_in_the_kernel_with_all_their_digits(monkeypatch):
    monkeypatch.setattr(_building, "_exactly", None)
    triangles = (np.vectorize(Fraction)(grid(3)) + Fraction(1, 7)) / 10**12 + [Fraction(3, 5), Fraction(4, 5)]
    for region in rc.circle((0, 0), 1), rc.circle((0, 0), 1) & (rc.x >= Fraction(3, 5)):
        rule = rc.quadrature(region, triangles, 2)
        np.testing.assert_allclose(rule.integrate(1), rc.integrate(region, triangles, engine="exact"), 1e-13)


def test_ordinary_and_tiny_cells_stay_in_the_kernel(monkeypatch):
    monkeypatch.setattr(_building, "_exactly", None)
    for triangles in grid(32), ring(ELLIPSE, 500), 1e-13 * grid(4) + (0.6, 0.8):
        f = ELLIPSE if triangles.size > 1000 else "x^2 + y^2 <= 1"
        np.testing.assert_allclose(rc.quadrature(f, triangles, 4).integrate(1), rc.integrate(f, triangles), 1e-13)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_flat_arc_gets_one_product_rule(sign):
    f, triangles = sign * np.array(ELLIPSE), ring(ELLIPSE, 10_000)[:100]
    assert np.diff(rc.quadrature(f, triangles, 12, compact=False).offsets).max() <= 11 * 7
    for triangle in triangles[:2]:
        assert area_error(Case(f, triangle), 12, rc.quadrature(f, triangle, 12, compact=False)) <= 1


def test_threads_and_pickling_change_nothing():
    one, two = (rc.quadrature(ELLIPSE, grid(64), 2, workers=workers) for workers in (1, 2))
    for name in "points", "reference_points", "weights", "offsets":
        np.testing.assert_array_equal(getattr(pickle.loads(pickle.dumps(one)), name), getattr(two, name))


def test_empty_batches_and_regions_have_no_nodes():
    assert rc.quadrature(1, np.zeros((0, 3, 2)), 2).offsets.tolist() == [0]
    for f, triangle, between in (-1, UNIT, (0, 1)), (1, [(0, 0), (1, 1), (2, 2)], (0, 1)), ("x", UNIT, (0.5, 0.5)):
        rule = rc.quadrature(f, triangle, 2, between=between)
        assert (rule.points.shape, rule.offsets.tolist(), rule.integrate(1)) == ((0, 2), [0, 0], 0)


def test_weights_past_the_range_of_floats_warn():
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert np.isinf(rc.quadrature(1, np.array(UNIT) * 1e200, 1).weights).all()


def test_bad_arguments_are_named():
    for degree in -1, 33, 1.5:
        with pytest.raises((TypeError, ValueError), match="degree"):
            rc.quadrature(1, UNIT, degree)
    with pytest.raises(ValueError, match="one a node"):
        rc.quadrature(1, UNIT, 2).integrate([1, 2])
