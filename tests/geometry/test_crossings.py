"""Crossings against closed forms, constructions and SymPy, in the kernel and in the exact engine."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations

import flint
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import robustconic as rc
from robustconic import kernel, x, y
from tests.parsing import fpu

CIRCLE = x**2 + y**2 - 1
ROOT_2, ROOT_3 = 2**0.5, 3**0.5
TINY = Fraction(1, 10**40)


@pytest.fixture(params=[*kernel.instruction_sets(), "none"])
def build(request):
    with kernel.using(request.param):
        yield


@pytest.fixture
def no_exact_engine(monkeypatch):
    monkeypatch.setattr("robustconic.exact.crossings.crossings", None)
    monkeypatch.setattr("robustconic.exact.crossings.segment_crossings", None)


def check(found, points):
    """The same bits, so that −0.0 is not 0.0."""
    expected = np.full(found.shape, np.nan)
    expected[: len(points)] = np.array(points, float).reshape(-1, 2) + 0.0
    assert found.tobytes() == expected.tobytes(), found.tolist()


def nearest(number):
    return float(Fraction(str(sympy.N(number, 80))))


def in_sympy(f, u, v):
    return sum(sympy.Rational(c) * term for c, term in zip(f, (1, u, v, u * u, u * v, v * v), strict=True))


@pytest.mark.parametrize(
    ("f", "h", "points"),
    [
        (CIRCLE, (x - 1) ** 2 + y**2 - 1, [(0.5, -ROOT_3 / 2), (0.5, ROOT_3 / 2)]),
        (x**2 + y**2 - 5, x**2 - y**2 + 1, [(u, v) for u in (-ROOT_2, ROOT_2) for v in (-ROOT_3, ROOT_3)]),
        (CIRCLE, x * y, [(-1, 0), (0, -1), (0, 1), (1, 0)]),
        (CIRCLE, y - 1, [(0, 1)]),  # tangent
        (CIRCLE, x**2 + 4 * y**2 - 1, [(-1, 0), (1, 0)]),  # tangent twice
        (x**2 + y**2 - 2, x**2 + 3 * y**2 - 2, [(-ROOT_2, 0), (ROOT_2, 0)]),
        (y - x**2, y - x**2 + y * (y - x), [(0, 0), (1, 1)]),  # three-point contact
        (y - x**2, x**2 + y**2 - y, [(0, 0)]),  # four-point contact
        (x**2 - 2 * y**2, x**2 - 3 * y**2, [(0, 0)]),  # both are singular there
        ((x - y) ** 2, (x + y - 1) ** 2, [(0.5, 0.5)]),
        (x**2 - 2, y**2 - 3, [(u, v) for u in (-ROOT_2, ROOT_2) for v in (-ROOT_3, ROOT_3)]),
        (x * y - 1, x - 3, [(3, 1 / 3)]),
        (x * y - 1, x * y - 2, []),
        (x * y - 1, x, []),
        (x**2 - 1, x**2 - 4, []),
        (CIRCLE, CIRCLE + TINY, []),
        (CIRCLE, y - 1 - TINY, []),
        (x**2 + (y - 1) ** 2 - 1, y - TINY**2 / 2, [(-1e-40, 5e-81), (1e-40, 5e-81)]),
        (x + y, x + y + 1, []),
        (3 * x - 1, 7 * y + x, [(1 / 3, -1 / 21)]),
        (x - 1 - Fraction(1, 2**53), y - 1 - Fraction(3, 2**53), [(1, 1 + 2**-51)]),  # ties go to the even float
        (x**2 + (y - 2) ** 2, 3 * x**2 + 3 * (y - 2) ** 2, [(0, 2)]),  # one curve, with one real point
        (x**2 + (y - 2) ** 2, 0, [(0, 2)]),
        (x**2 + 1, 2 * x**2 + 2, []),
        (1, 0, []),
        (CIRCLE, 1, []),
        (x**2 + y**2 - 2, x + TINY * y - 1, [(1, 1), (1, -1)]),  # the order is that of the exact x
        (x - Fraction(1, 10**400), y + Fraction(1, 10**400), [(0, 0)]),
    ],
)
def test_conics_that_cross_touch_or_osculate(f, h, points, build):
    check(rc.crossings(f, h), points)
    check(rc.crossings(h, f), points)


@pytest.mark.parametrize(
    ("f", "h"),
    [(CIRCLE, -CIRCLE / 3), (CIRCLE, 0), (0, 0), (x * y, x * (y - 1)), (x * y, y), (x**2 - 1, x - 1), (y**2, y * x)],
)
def test_a_common_curve_is_refused(f, h, build):
    for digits in None, 20:
        with pytest.raises(ValueError, match="infinitely many"):
            rc.crossings(f, h, digits=digits)


@pytest.mark.parametrize(
    ("f", "a", "b", "points"),
    [
        (CIRCLE, (-2, 0.5), (2, 0.5), [(-ROOT_3 / 2, 0.5), (ROOT_3 / 2, 0.5)]),
        (CIRCLE, (-0.0, 2), (-0.0, 0), [(0, 1)]),
        (CIRCLE, (-3, 1), (2, 1), [(0, 1)]),
        (CIRCLE, (-3, 1 + 2**-52), (2, 1), []),
        (CIRCLE, (0, 1), (1, 0), [(0, 1), (1, 0)]),
        (CIRCLE, (0, 1), (2, -3), [(0, 1), (0.8, -0.6)]),
        (CIRCLE, (-1, 2), (2, -1), [(0, 1), (1, 0)]),
        (CIRCLE, (0, 1), (0, 1), [(0, 1)]),
        (CIRCLE, (0, 0), (0, 0), []),
        (0, (1, 2), (1, 2), [(1, 2)]),
        (x * y, (-1, -3), (2, 6), [(0, 0)]),
        (y, (1, -1), (1 + 2**-52, 1), [(1, 0)]),  # ties go to the even float
        (y, (1 + 2**-52, -1), (1 + 2**-51, 1), [(1 + 2**-51, 0)]),
        (y - x**2, (3, -1e308), (3, 1e308), [(3, 9)]),
        (2 * x - 3 * y, (0, 5e-324), (15e-324, 5e-324), [(10e-324, 5e-324)]),
        (x**2 - 2, (Fraction(1, 3), 1), (Fraction(7, 3), 1), [(ROOT_2, 1)]),
    ],
)
def test_segments_that_cross_touch_or_end_on_the_conic(f, a, b, points, build):
    check(rc.segment_crossings(f, a, b), points)
    check(rc.segment_crossings(-f, b, a), points[::-1])


conics = st.lists(st.integers(-3, 3) | st.sampled_from([0, 0, 0.1, -1 / 3]), min_size=6, max_size=6)
points = st.tuples(*[st.integers(-3, 3) | st.sampled_from([0.7, Fraction(1, 3)])] * 2)


@settings(max_examples=50)
@given(conics, points, points)
def test_segments_agree_with_sympy(f, a, b):
    t = sympy.Symbol("t")
    u, v = (sympy.Rational(p) + t * (sympy.Rational(q) - sympy.Rational(p)) for p, q in zip(a, b, strict=True))
    along = sympy.Poly(in_sympy(f, u, v), t)
    assume(a != b and not along.is_zero)
    steps = [root for root, _ in along.real_roots(multiple=False) if 0 <= root <= 1]
    expected = [[nearest(sympy.expand(c.subs(t, step))) for c in (u, v)] for step in steps]
    for name in kernel.instruction_sets()[-1], "none":
        with kernel.using(name):
            check(rc.segment_crossings(f, a, b), expected)


@settings(max_examples=50)
@given(conics, st.lists(st.integers(-2, 2), min_size=3, max_size=3), st.integers(-1, 1))
def test_a_conic_and_a_parabola_agree_with_sympy(f, parabola, shear):
    """The curve y = p(x − shear·y) is x = t + shear·p(t), y = p(t)."""
    t = sympy.Symbol("t")
    v = parabola[0] + parabola[1] * t + parabola[2] * t**2
    along = sympy.Poly(in_sympy(f, t + shear * v, v), t)
    assume(not along.is_zero)
    found = []
    for factor, _ in along.factor_list()[1]:
        place = [sympy.rem(c, factor.as_expr(), t) for c in (t + shear * v, v)]
        found += [
            [Fraction(str(sympy.N(c.subs(t, root.evalf(90)), 70))) for c in place] for root in factor.real_roots()
        ]
    found.sort(key=lambda point: (round(point[0], 50), point[1]))
    h = parabola[0] + parabola[1] * (x - shear * y) + parabola[2] * (x - shear * y) ** 2 - y
    for name in kernel.instruction_sets()[-1], "none":
        with kernel.using(name):
            check(rc.crossings(f, h), found)


@settings(max_examples=40)
@given(st.lists(points, min_size=4, max_size=4, unique=True), st.sampled_from([1, TINY, 1 / TINY]), st.integers(-9, 9))
def test_two_conics_through_four_points_cross_just_there(corners, size, offset):
    assume(all(rc.orientation(*three) for three in combinations(corners, 3)))
    corners = [[Fraction(c) * size + offset for c in point] for point in corners]

    def line(i, j):
        (px, py), (qx, qy) = corners[i], corners[j]
        return (qx - px) * (y - py) - (qy - py) * (x - px)

    first, second = line(0, 1) * line(2, 3), line(0, 2) * line(1, 3)
    f, h = first + 2 * second, 3 * first - second
    check(rc.crossings(f, h), sorted(corners))
    assert [[c.exact for c in point] for point in rc.crossings(f, h, digits=5)] == sorted(corners)


def circles(centres, radii):
    (u, v), one = centres.T, np.ones(len(radii))
    return np.stack([u * u + v * v - radii**2, -2 * u, -2 * v, one, 0 * one, one], axis=1)


WELL_SEPARATED = {
    "any conics": lambda rng: rng.normal(size=(2, 40, 6)),
    "tiny conics": lambda rng: rng.normal(size=(2, 40, 6)) * 1e12 ** np.array([0, 1, 1, 2, 2, 2]),
    "lines": lambda rng: rng.normal(size=(2, 40, 3)),
    "upright parabolas": lambda rng: rng.normal(size=(2, 40, 6)) * [1, 1, 1, 1, 0, 0],
    "symmetric in both axes": lambda rng: rng.normal(size=(2, 40, 6)) * [1, 0, 0, 1, 0, 1],
    "through the origin": lambda rng: rng.normal(size=(2, 40, 6)) * [0, 1, 1, 1, 1, 1],
    "distant circles": lambda rng: [circles(rng.normal(1e6, 1, (40, 2)), rng.uniform(1, 2, 40)) for _ in "fh"],
    "a rational conic": lambda rng: (rc.ellipse((0.1, 0.2), 2, 1, 0.5) / 3, rng.normal(size=(40, 6))),
    "a product": lambda rng: (rc.product(*rng.normal(size=(2, 40, 3))), rng.normal(size=(40, 6))),
}


@pytest.mark.parametrize("family", WELL_SEPARATED)
def test_well_separated_points_are_the_kernels_work(family, request):
    rng = np.random.default_rng(0)
    (f, h), (a, b) = WELL_SEPARATED[family](rng), rng.normal(size=(2, 40, 2))
    with kernel.using("none"):
        expected = rc.crossings(f, h), rc.segment_crossings(f, a, b)
    assert np.isfinite(expected[0]).sum() > 20
    request.getfixturevalue("no_exact_engine")
    for name in kernel.instruction_sets():
        with kernel.using(name):
            np.testing.assert_array_equal(rc.crossings(f, h), expected[0])
            np.testing.assert_array_equal(rc.segment_crossings(f, a, b), expected[1])


@pytest.mark.usefixtures("no_exact_engine")
def test_the_kernel_settles_the_zeros_and_tangencies_of_a_structured_mesh():
    starts = np.stack(np.mgrid[-6:6, -6:6], axis=-1)[:, :, None] - 0.0
    ends = starts + np.array([(2, 0), (0, 2), (2, 2), (2, -2)])
    found = rc.segment_crossings("x^2 + y^2 - 25", starts, ends)
    counts = rc.segment_intersection_count("x^2 + y^2 - 25", starts, ends)
    np.testing.assert_array_equal(np.isfinite(found[..., 0]).sum(axis=-1), counts)
    assert {(0, 5), (-5, 0), (3, -4)} < set(map(tuple, found.reshape(-1, 2).tolist()))


@pytest.mark.parametrize("digits", [1, 30, 2000])
def test_enclosures_hold_the_points_to_the_digits_asked_for(digits):
    found = rc.crossings("y - x^2", "xy - 2", digits=digits)  # x³ = 2
    assert found.shape == (4, 2) and found.dtype == object and all(entry is None for entry in found[1:].flat)
    on_segment = rc.segment_crossings("x^2 - 2", (0, 3), (2, 3), digits=digits)
    for enclosure, degree, power in (found[0, 0], 3, 2), (found[0, 1], 3, 4), (on_segment[0, 0], 2, 2):
        assert enclosure.lower**degree < power < enclosure.upper**degree
        assert enclosure.upper - enclosure.lower < Fraction(1, 10**digits) and enclosure.digits == digits
    assert on_segment[0, 1].exact == 3 and on_segment[1].tolist() == [None, None]


def test_threads_keep_their_precisions_apart_and_leave_the_callers_alone():
    before = flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda digits: rc.crossings("y - x^2", "xy - 2", digits=digits)[0, 0], [20, 500] * 20))
    assert flint.ctx.prec == before
    with mpmath.workdps(520):
        assert all(abs(root.value - mpmath.cbrt(2)) < mpmath.mpf(10) ** -root.digits for root in found)


def test_arguments_broadcast(build):
    f, h = np.array([[-1, 0, 0, 1, 0, 1], [-4, 0, 0, 1, 0, 1]])[:, None], [[0, 1, 0], [0, 0, 1], [-3, 1, 0]]
    found, along = rc.crossings(f, h), rc.segment_crossings(f, (0, 0), [(0, 3), (-3, 0), (0.5, 0)])
    assert (found.shape, along.shape, rc.crossings(f, h, digits=5).shape) == ((2, 3, 4, 2), (2, 3, 2, 2), (2, 3, 4, 2))
    for i, radius in enumerate((1, 2)):
        for j, expected in enumerate(([(0, -radius), (0, radius)], [(-radius, 0), (radius, 0)], [])):
            check(found[i, j], expected)
        for j, expected in enumerate(([(0, radius)], [(-radius, 0)], [])):
            check(along[i, j], expected)
    assert rc.crossings(np.zeros((0, 6)), x).shape == (0, 4, 2)
    assert rc.segment_crossings(x, [], (0, 0), digits=5).shape == (0, 2, 2)


def test_a_crossing_past_the_floats_warns(build):
    with pytest.warns(RuntimeWarning, match="a crossing is beyond the range"):
        check(rc.crossings([-1e300, 1e-300, 0], y), [(np.inf, 0)])


@pytest.mark.parametrize("mode", [fpu.FLUSH_TO_ZERO, fpu.ROUND_UP, fpu.ROUND_DOWN])
def test_the_callers_floating_point_mode_changes_nothing(mode):
    with fpu.fpu_mode(mode):
        found = rc.crossings("x^2 - 2", "3y - 1"), rc.segment_crossings("x^2 - 3", (0, 5e-324), (2, 5e-324))
    check(found[0], [(-ROOT_2, 1 / 3), (ROOT_2, 1 / 3)])
    check(found[1], [(ROOT_3, 5e-324)])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: rc.crossings(x, [[0, 0, 1], [0, 2, 0]]), ValueError, "at index 1 has infinitely many"),
        (lambda: rc.segment_crossings(y, (0, 0), [[(0, 1), (1, 0)]]), ValueError, r"index \(0, 1\).*lies in the conic"),
        (lambda: rc.crossings(x, "y^3"), ValueError, "h must have degree 2"),
        (lambda: rc.crossings(x, rc.Nodal([1, 2, 3])), TypeError, "h is given by Nodal"),
        (lambda: rc.crossings(np.ones((2, 6)), np.ones((3, 6))), ValueError, r"f \(2,\), h \(3,\)"),
        (lambda: rc.crossings(x, y, digits=0), ValueError, "digits"),
        (lambda: rc.segment_crossings(x, (0, np.nan), (1, 1)), ValueError, "a at index 1"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
