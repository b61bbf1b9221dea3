import dataclasses
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic import families, kernel
from robustconic.rules import _building, _escalated
from robustconic.rules._gauss import gauss_table
from tests.rules.worst import distance_from_region, interface_error
from tests.sample_meshes import grid

UNIT = [(0, 0), (1, 0), (0, 1)]


@pytest.fixture(params=["kernel", "exact engine"])
def mesh(request):
    """Gives a grid, as floats or moved by an amount that no float can hold."""
    if request.param == "kernel":
        return lambda n, f: (rc.Polynomial(f), grid(n))
    shift = Fraction(1, 3)
    return lambda n, f: (f.replace("x", "(x - 1/3)"), np.vectorize(Fraction)(grid(n)) + np.array([shift, 0]))


@pytest.mark.parametrize("name", families.NAMES)
def test_every_family_meets_the_coarea_formula(name):
    for degree, (case, build) in enumerate(
        zip(families.sample(name, 3, plain=True), kernel.instruction_sets(), strict=False), 1
    ):
        with kernel.using(build):
            rule = rc.interface_quadrature(case.f, case.triangle, degree)
        assert (rule.weights > 0).all()
        np.testing.assert_allclose(np.hypot(*rule.normals.T), 1, rtol=1e-15)
        assert distance_from_region(dataclasses.replace(case, between=(0, 0)), rule) <= 1
        if rc.classify(case.f) != rc.ConicKind.DOUBLE_LINE:
            assert interface_error(case, degree, rule) <= 1


@pytest.mark.parametrize("flip", [False, True])
def test_the_divergence_theorem_holds_on_a_mesh(flip):
    f, triangles = -rc.ellipse((0.1, -0.05), 0.8, 0.5, 0.4), grid(9)[:, :: -1 if flip else 1]
    rule = rc.interface_quadrature(f, triangles, 5)
    x, y = rule.points.T
    flux = rule.weights @ ((x + x**3 * y * y) * rule.normals[:, 0] + (y * x**4) * rule.normals[:, 1])
    inside = rc.integrate(f, triangles, "1 + 3x^2 y^2 + x^4", between=(-math.inf, 0), total=True)
    assert flux == pytest.approx(inside, rel=1e-13, abs=0)


@pytest.mark.parametrize("n", [1, 3])
@pytest.mark.parametrize("b", ["0.25", "1e-3", "1e-9"])
def test_an_ellipse_has_its_perimeter(mesh, n, b):
    f, triangles = mesh(n, f"16(x + 1/2)^2 + ((y + 1/2)/{b})^2 - 1")
    with mpmath.workdps(40):
        perimeter = float(mpmath.ellipe(1 - 16 * mpmath.mpf(b) ** 2))
    assert rc.interface_quadrature(f, triangles, 0).weights.sum() == pytest.approx(perimeter, rel=1e-13, abs=0)


@pytest.mark.parametrize("sign", ["+", "-"])
@pytest.mark.parametrize(
    ("f", "length"),
    [
        ("x", 2),
        ("x + y", 2 * math.sqrt(2)),
        ("x y", 4),
        ("x^2 - 1/4", 4),
        ("x (x - 1/3)", 4),
        ("x^2 - y^2", 4 * math.sqrt(2)),
        ("2x^2 - y^2", 4 * math.sqrt(1.5)),
        ("(x - 1/4)(y - 1/8)", 4),
        ("x^2 - y", math.sqrt(5) + math.asinh(2) / 2),
        ("x^2 + y^2 - 1/4", math.pi),
        ("x^2", 0),
        ("(x - 1/3)^2", 0),
        ("x^2 + y^2", 0),
        ("0", 0),
    ],
)
def test_a_curve_is_counted_once_and_only_where_f_changes_sign(mesh, f, length, sign):
    rule = rc.interface_quadrature(*mesh(4, f"{sign}({f})"), 2)
    assert rule.weights.sum() == pytest.approx(length, rel=1e-13, abs=0)


@pytest.mark.parametrize("f", ["x", "-x", "x (x - 3)", "x (3 - x)", "x (y + 3)", "-x (y + 3)"])
def test_a_shared_side_belongs_to_the_negative_triangle(mesh, f):
    f, triangles = mesh(2, f)
    rule = rc.interface_quadrature(f, triangles, 1)
    assert rule.weights.sum() == pytest.approx(2)
    assert (rc.classify_triangles(f, triangles[rule.cells]) == -1).all()
    outwards = rule.points - triangles[rule.cells].mean(axis=1).astype(float)
    np.testing.assert_array_equal(rule.normals, np.sign(outwards) * (1, 0))


@pytest.mark.parametrize("f", ["x", "x y", "x^2 - 1/4", "1/4 - x^2", "x^2 - y", "x^2 + y^2 - 1/4", "x^2 - y^2 - 0.1"])
def test_ordinary_curves_stay_in_the_kernel(monkeypatch, f):
    monkeypatch.setattr(_building, "_exactly", None)
    assert rc.interface_quadrature(f, grid(16), 2).weights.sum() > 1


def test_levels_broadcast_and_normals_follow_the_gradient():
    rule = rc.interface_quadrature(
        rc.Nodal([0, 1, 1, 0.25, 0.5, 0.25]), UNIT, 3, level=[0.01, 0.04, Fraction(9, 100), -1]
    )
    np.testing.assert_allclose(rule.integrate(1), np.array([0.1, 0.2, 0.3, 0]) * math.pi / 2, rtol=1e-13)
    np.testing.assert_allclose(rule.normals, rule.points / np.hypot(*rule.points.T)[:, None], rtol=0, atol=1e-14)


def test_lines_that_cross_beside_a_slivers_side_are_followed_to_their_corner():
    f = rc.product([-1.0, -2.0, -2.0], rc.Nodal([-1.0, 2.0, 0.0]))
    x = -0.7744293280741501, -1.5249750419185568, -1.77442932807415
    y = 0.7209542800938922, 0.5344367731145753, 0.4724450906616515
    case = families.Case(f, np.column_stack([x, y]))
    assert interface_error(case, 4, rc.interface_quadrature(f, case.triangle, 4)) <= 1


@pytest.mark.parametrize("bits", [30, 36, 42])
def test_length_is_spread_rightly_along_a_curve_that_is_all_but_straight_across_a_sliver(bits):
    """The curve is s = 1/(4 − εt) up to t = end. The sliver is so flat that its length is that in s alone."""
    rule = rc.interface_quadrature([-1, 4, 0, 0, -(2.0 ** (100 - bits)), 0], [(0, 0), (1, 0), (0, 2.0**-100)], 1)
    with mpmath.workdps(60):
        epsilon = mpmath.ldexp(1, -bits)
        end = mpmath.findroot(lambda t: t + 1 / (4 - epsilon * t) - 1, 0.75)
        moment = mpmath.quad(lambda t: t * epsilon / (4 - epsilon * t) ** 2, [0, end])
    assert rule.weights @ rule.reference_points[:, 1] == pytest.approx(float(moment), rel=1e-14, abs=0)


@pytest.mark.parametrize("bits", [10, 20, 40, 200])
@pytest.mark.parametrize("degree", [2, 5, 12])
def test_a_curve_along_a_sliver_is_followed_through_its_bend_across_it(bits, degree):
    """In the plane the parabola t = s(1 − s) is all but straight, yet a power of t has twice its degree along it."""
    height = 2.0**-bits
    rule = rc.interface_quadrature([0, -height, 1, height, 0, 0], [(0, 0), (1, 0), (0, height)], degree)
    with mpmath.workdps(30):
        truth = mpmath.quad(
            lambda s: mpmath.chebyt(degree, 2 * s * (1 - s) - 1) * mpmath.hypot(1, height * (1 - 2 * s)), [0, 0.5, 1]
        )
    values = np.polynomial.Chebyshev.basis(degree)(2 * rule.reference_points[:, 1] - 1)
    assert rule.weights @ values == pytest.approx(float(truth), rel=0, abs=1e-13)


def test_a_needle_whose_width_underflows_beside_its_length_has_both_sides():
    rule = rc.interface_quadrature(rc.y - 10**800 * rc.x**2, [(-1, 1), (0, -1), (1, 1)], 1)
    assert rule.weights.sum() == pytest.approx(2, rel=1e-13, abs=0)
    assert rule.weights @ rule.points[:, 1] == pytest.approx(1, rel=1e-13, abs=0)


def test_a_level_must_be_finite():
    with pytest.raises(ValueError, match="level"):
        rc.interface_quadrature("x", UNIT, 1, level=math.inf)


@pytest.mark.parametrize("factors", [(1 + 1e-10, 1), (1, 1 + 2e-13)], ids=["nodes", "weights"])
def test_a_rule_that_is_slightly_wrong_is_refused(monkeypatch, mesh, factors):
    """Each fault would cost a few times the promised 1e-13."""
    faulty = gauss_table(3) * factors
    for module in _building, _escalated:
        monkeypatch.setattr(module, "gauss_table", lambda degree: faulty)
    with pytest.raises(ArithmeticError, match="divergence theorem"):
        rc.interface_quadrature(*mesh(1, "x^2 + y^2 - 1/4"), 3)


def test_a_rule_stored_without_curves_opens_with_them():
    stored = vars(rc.interface_quadrature("x - 1/2", UNIT, 3))
    del stored["curves"]
    rule = rc.InterfaceRule.__new__(rc.InterfaceRule)
    rule.__setstate__(stored)
    assert rule.curves.tolist() == [0, 0]
    with pytest.raises(ValueError, match="format 99"):
        rule.__setstate__(stored | {"version": 99})
