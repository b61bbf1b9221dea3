"""The public predicates against Fractions, at each of their three stages and on every instruction set."""

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import product

import gmpy2
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustconic as rc
from fuzz.predicates import _by_fractions as by_fractions
from robustconic import kernel, x, y

FILTER, EXPANSIONS, RATIONALS = range(3)
UNIT = [(0, 0), (1, 0), (0, 1)]
DEGREES = np.array([0, 1, 1, 2, 2, 2])

# In the order of `by_fractions`: a call on f, a triangle and a point, all its answers, and those of its filter.
PREDICATES = {
    "orientation": (lambda f, t, p: rc.orientation(t[..., 0, :], t[..., 1, :], p), {-1, 0, 1}, {-1, 1}),
    "incircle": (lambda f, t, p: rc.incircle(*np.moveaxis(t, -2, 0), p), {-1, 0, 1}, {-1, 1}),
    "segments_meet": (lambda f, t, p: rc.segments_meet(*np.moveaxis(t, -2, 0), p), {rc.OVERLAP, 0, 1}, {0, 1}),
    "side_of_conic": (lambda f, t, p: rc.side_of_conic(f, p), {-1, 0, 1}, {-1, 1}),
    "closed count": (
        lambda f, t, p: rc.segment_intersection_count(f, t[..., 0, :], t[..., 1, :]),
        {rc.OVERLAP, 0, 1, 2},
        {0, 1, 2},
    ),
    "open count": (
        lambda f, t, p: rc.segment_intersection_count(f, t[..., 0, :], t[..., 1, :], endpoints=False),
        {rc.OVERLAP, 0, 1, 2},
        {0, 1, 2},
    ),
    "count to the point": (
        lambda f, t, p: rc.segment_intersection_count(f, t[..., 2, :], p),
        {rc.OVERLAP, 0, 1, 2},
        {0, 1, 2},
    ),
    "point_in_triangle": (
        lambda f, t, p: rc.point_in_triangle(p, t),
        set(rc.Location),
        {rc.Location.OUTSIDE, rc.Location.INSIDE},
    ),
    "classify_triangles": (lambda f, t, p: rc.classify_triangles(f, t), {-1, 0, 1}, {-1, 0, 1}),
    "classify": (
        lambda f, t, p: rc.classify(f),
        set(rc.ConicKind),
        {rc.ConicKind.ELLIPSE, rc.ConicKind.HYPERBOLA, rc.ConicKind.EMPTY},
    ),
}


@pytest.fixture(params=kernel.instruction_sets())
def instruction_set(request):
    with kernel.using(request.param):
        yield


@pytest.fixture
def stages(monkeypatch):
    """A list that gets, for each call of a predicate, the stage that settled each cell."""
    calls, run = [], kernel.predicate

    def watched(name, shape, f, operands, out):
        calls.append(np.full(out.size, FILTER))
        list(run(name, shape, f, operands, out, stages=1))
        calls[-1][out == kernel.predicates.UNDECIDED] = EXPANSIONS
        handed_over = list(run(name, shape, f, operands, out, stages=2))
        calls[-1][handed_over] = RATIONALS
        return handed_over

    monkeypatch.setattr(kernel, "predicate", watched)
    return calls


def lattice(rng, count):
    """Return conics, and four points for each, in integers so small that ties of every kind are common."""
    f = rng.integers(-3, 4, (count, 6)) * (rng.random((count, 6)) < rng.random((count, 1)) ** 0.3)
    (a, b, c), (d, e, g) = rng.integers(-1, 2, (2, 3, count))
    line_pairs = np.stack([a * d, a * e + b * d, a * g + c * d, b * e, b * g + c * e, c * g], axis=1)
    f[::4] = line_pairs[::4]
    f[1::16] = rng.permuted(np.tile([0, 1, 1, 2], (count, 1)), axis=1)[1::16, :1] * [0, 0, 0, 1, 0, 1]
    points = rng.integers(-2, 3, (count, 4, 2))
    points[::5, 3] = points[::5, 0] + points[::5, 1] + points[::5, 2]
    points[::5, :3] *= 3  # so that the point is the centroid
    return f.astype(float), points.astype(float)


def nudged(rng, values):
    return values + np.where(values == 0, 2.0**-60, np.spacing(values)) * rng.choice([-1, 0, 0, 1], values.shape)


def moved(rng, f, points):
    """Move the cases by floats of full length, which leaves each tie broken by rounding errors alone."""
    dx, dy, scale = rng.uniform(0.1, 3, (3, len(f)))
    k, d, e, a, b, c = f.T
    constant = k - d * dx - e * dy + a * dx * dx + b * dx * dy + c * dy * dy
    f = np.stack([constant, d - 2 * a * dx - b * dy, e - b * dx - 2 * c * dy, a, b, c], axis=1)
    return f * scale[:, None], points + np.stack([dx, dy], axis=1)[:, None]


def scaled(rng, f, points, lengths):
    """Multiply the lengths by 2 to these powers, and f by a power of two from anywhere in the range."""
    lengths = rng.choice(lengths, (len(f), 1))
    powers = -lengths * DEGREES
    powers += rng.choice([-1070, -1000, -540, -350, 0, 350, 540, 1010], (len(f), 1)) - powers.max(axis=1)[:, None]
    return np.ldexp(f, powers), np.ldexp(points, lengths[..., None])


def thirds(f, points):
    fractions = np.vectorize(Fraction)
    return fractions(f) * 3**DEGREES / 7, fractions(points) / 3


FAMILIES = {
    "ties": lambda rng: lattice(rng, 500),
    "ties broken by an ulp": lambda rng: [nudged(rng, values) for values in lattice(rng, 250)],
    "ties broken by rounding": lambda rng: moved(rng, *lattice(rng, 400)),
    "subnormal and tiny": lambda rng: scaled(rng, *lattice(rng, 100), [-1074, -1030, -540, -500]),
    "huge": lambda rng: scaled(rng, *lattice(rng, 100), [500, 511, 1000, 1020]),
    "rounded, at the ends of the range": lambda rng: scaled(rng, *moved(rng, *lattice(rng, 150)), [-530, -260, 0, 505]),
    "rationals": lambda rng: thirds(*lattice(rng, 500)),
}


@cache
def cases(family):
    f, points = FAMILIES[family](np.random.default_rng(0))
    arguments = f, points[:, :3], points[:, 3]
    return arguments, np.array([by_fractions(*case) for case in zip(*arguments, strict=True)])


@pytest.mark.parametrize("name", PREDICATES)
def test_every_stage_gives_every_answer_that_it_can_and_agrees_with_fractions(name, instruction_set, stages):
    call, answers, filter_answers = PREDICATES[name]
    reached = defaultdict(set)
    for family in FAMILIES:
        arguments, expected = cases(family)
        found = call(*arguments)
        np.testing.assert_array_equal(found, expected[:, list(PREDICATES).index(name)], family)
        assert found.dtype == np.int8
        assert RATIONALS not in stages[-1] or not family.startswith("ties")
        for stage, answer in zip(stages[-1].tolist(), found.tolist(), strict=True):
            reached[stage].add(answer)
    not_handed_over = {rc.ConicKind.PLANE} if name == "classify" else set()  # zeros are floats
    assert reached == {FILTER: filter_answers, EXPANSIONS: answers, RATIONALS: answers - not_handed_over}


def check_one_case(f, triangle, point, given_f=None):
    arguments = f if given_f is None else given_f, np.array(triangle, object), np.array(point, object)
    assert [call(*arguments) for call, _, _ in PREDICATES.values()] == list(by_fractions(f, triangle, point))


def lists_of(numbers):
    point = st.tuples(numbers, numbers)
    return st.lists(numbers, min_size=6, max_size=6), st.tuples(point, point, point), point


@settings(max_examples=60)
@given(*lists_of(st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0, 5e-324, -1.7e308])))
def test_any_finite_floats(f, triangle, point):
    check_one_case(f, triangle, point)


@settings(max_examples=60)
@given(*lists_of(st.fractions(-2, 2, max_denominator=3) | st.sampled_from([10**400, Fraction(1, 10**400), 0.1])))
def test_any_mixture_of_floats_and_rationals(f, triangle, point):
    check_one_case(f, triangle, point)


@settings(max_examples=60)
@given(*lists_of(st.integers(-2, 2)), st.sampled_from([1, Fraction(1, 3), Fraction(-1, 10**320), 7**500]))
def test_a_product_and_a_rational_polynomial_are_taken_exactly(lines, triangle, point, scale):
    (a, b, c), (d, e, g) = first, second = [scale * term for term in lines[:3]], lines[3:]
    f = [a * d, a * e + b * d, a * g + c * d, b * e, b * g + c * e, c * g]
    check_one_case(f, triangle, point, rc.product(first, second))
    check_one_case(f, triangle, point, rc.Polynomial(f))


@pytest.mark.parametrize("family", FAMILIES)
def test_nodal_values_are_classified_as_their_polynomial(family, instruction_set):
    values = cases(family)[0][0][:60]
    v0, v1, v2, m01, m12, m20 = np.vectorize(Fraction)(values).T
    linear = 4 * m01 - 3 * v0 - v1, 4 * m20 - 3 * v0 - v2
    f = np.stack([v0, *linear, v1 - v0 - linear[0], 4 * (v0 + m12 - m01 - m20), v2 - v0 - linear[1]], axis=1)
    sides, kinds = np.array([by_fractions(row, UNIT, (0, 0))[-2:] for row in f]).T
    np.testing.assert_array_equal(rc.classify_triangles(rc.Nodal(values), [(5, 1), (0.1, 3), (7, 7)]), sides)
    np.testing.assert_array_equal(rc.classify(rc.Nodal(values)), kinds)


def test_a_grid_of_neighbouring_floats_about_a_line(instruction_set):
    i, j = np.mgrid[:256, :256]
    points = 0.5 + np.stack([i, j], axis=-1) * 2.0**-53
    for a, b, c in (points, (12, 12), (24, 24)), ((24, 24), points, (12, 12)):
        np.testing.assert_array_equal(rc.orientation(a, b, c), np.sign(j - i))
    np.testing.assert_array_equal(rc.point_in_triangle(points, [(-12, -12), (24, 24), (0, 9)]), np.sign(j - i) + 1)


@pytest.mark.parametrize(
    ("call", "answer"),
    [
        (lambda t: rc.side_of_conic("y - x^2", np.stack([t, t * t], axis=1)), 0),
        (lambda t: rc.side_of_conic("0.1x^2 - y/30", np.stack([t, 3 * t * t], axis=1)), 0),
        (lambda t: rc.orientation((-1, -3), (2**20, 3 * 2**20), np.stack([t, 3 * t], axis=1)), 0),
        (lambda t: rc.point_in_triangle(np.stack([t, 3 * t], axis=1), [(-1, -3), (7, 0.1), (1, 3)]), 1),
    ],
    ids=["conic", "rational conic", "line", "side"],
)
def test_a_million_points_exactly_on_a_curve_never_reach_python(call, answer, stages):
    assert (call(np.arange(10**6) / 2**20) == answer).all()
    assert np.bincount(stages[-1], minlength=3).tolist() == [0, 10**6, 0]


@pytest.mark.parametrize(
    ("f", "a", "b", "closed", "open_"),
    [
        ("1 - x^2 - y^2", (-2, 1), (2, 1), 1, 1),
        ("1 - x^2 - y^2", (-2, 1 - 2**-53), (2, 1), 2, 2),
        ("1 - x^2 - y^2", (-2, 1 + 2**-52), (2, 1), 0, 0),
        ("1 - x^2 - y^2", (0, 1), (2, 1), 1, 0),
        ("1 - x^2 - y^2", (0, 1), (1, 0), 2, 0),
        ("1 - x^2 - y^2", (0, 1), (0, -2), 2, 1),
        ("1 - x^2 - y^2", (0, 1), (0, 1), 1, 0),
        ("1 - x^2 - y^2", (0, 0), (0, 0), 0, 0),
        ("y - x^2", (1, -1e308), (1, 1e308), 1, 1),
        ("xy", (-1, -1), (1, 1), 1, 1),
        ("xy", (0, 0), (5e-324, 0), rc.OVERLAP, rc.OVERLAP),
        ("x^2 + y^2", (-1, -3), (2, 6), 1, 1),
        ("0", (1, 2), (1, 2), 1, 0),
    ],
)
def test_tangent_overlapping_and_zero_length_segments(f, a, b, closed, open_):
    for ends in (a, b), (b, a):
        assert rc.segment_intersection_count(f, *ends) == closed
        assert rc.segment_intersection_count(f, *ends, endpoints=False) == open_


def test_a_grid_of_neighbouring_floats_about_a_circle(instruction_set):
    i, j = np.mgrid[-40:40, -40:40]
    points = np.stack([3 + i * 2.0**-51, 4 + j * 2.0**-50], axis=-1)
    outward = np.where(3 * i + 8 * j, np.sign(3 * i + 8 * j), (i != 0) | (j != 0))  # a tangent lies outside
    np.testing.assert_array_equal(rc.incircle((5, 0), (0, 5), (-5, 0), points), -outward)
    np.testing.assert_array_equal(rc.incircle((0, 5), (5, 0), (-5, 0), points), outward)


@pytest.mark.parametrize(
    ("c", "d", "answer"),
    [
        ((0, 3), (3, 0), 1),
        ((1, 3), (5, 0), 1),
        ((1 + 2**-52, 3), (5, 0), 0),
        ((2, 6), (3, 9), 1),
        ((2 - 2**-50, 6 - 3 * 2**-50), (3, 9), rc.OVERLAP),
        ((2 + 2**-50, 6 + 3 * 2**-50), (3, 9), 0),
        ((-1, -3), (3, 9), rc.OVERLAP),
        ((1, 3), (1, 3), 1),
        ((3, 9), (3, 9), 0),
        ((0, 5e-324), (0, 1), 0),
    ],
)
def test_segments_that_cross_touch_or_overlap(c, d, answer):
    for first, second in product([((0, 0), (2, 6)), ((2, 6), (0, 0))], [(c, d), (d, c)]):
        assert rc.segments_meet(*first, *second) == rc.segments_meet(*second, *first) == answer


def test_a_flat_triangle_is_all_border():
    points = [(2, 2), (3, 3), (3 + 2**-51, 3 + 2**-51), (2, 2 + 2**-51), (-5e-324, -5e-324)]
    assert rc.point_in_triangle(points, [(0, 0), (3, 3), (1, 1)]).tolist() == [1, 1, 0, 0, 0]
    assert rc.point_in_triangle(points, [(2, 2)] * 3).tolist() == [1, 0, 0, 0, 0]


@pytest.mark.parametrize(
    "near_one",
    [
        Fraction(10**30 + 1, 10**30),
        Decimal("1.000000000000000000000000000001"),
        gmpy2.mpq(10**30 + 1, 10**30),
        gmpy2.mpfr("1.000000000000000000000000000001", 200),
        mpmath.fadd(1, 1e-30, exact=True),
        np.nextafter(np.longdouble(1), np.longdouble(2)),
    ],
    ids=lambda number: type(number).__name__,
)
def test_no_number_is_rounded_on_the_way_in(near_one):
    assert rc.orientation((0, 0), (2, 2), (1, near_one)) == 1
    assert rc.side_of_conic([near_one, -1, 0], (1, 0)) == 1
    assert rc.point_in_triangle((near_one, 0), UNIT) == rc.Location.OUTSIDE
    assert rc.classify([1, 2, 0, near_one, 0, 0]) == rc.ConicKind.EMPTY


def test_integers_past_the_floats_are_exact():
    assert rc.side_of_conic(x - y, np.array([(2**53 + 1, 2**53), (2**53, 2**53)])).tolist() == [1, 0]


@pytest.mark.parametrize("name", PREDICATES)
@pytest.mark.parametrize("family", ["ties", "rationals"])
def test_arguments_broadcast_and_one_case_gives_a_scalar(name, family):
    call, (f, triangles, points) = PREDICATES[name][0], cases(family)[0]
    found = np.broadcast_to(call(f[:2, None, None], triangles[:6:2, None], points[3::-1]), (2, 3, 4))
    for i, j, k in product(range(2), range(3), range(4)):
        answer = call(f[i], triangles[2 * j], points[3 - k])
        assert isinstance(answer, int)
        assert answer == found[i, j, k]
    empty = call(f[:0], triangles[:0], points[:0])
    assert (empty.shape, empty.dtype) == ((0,), np.int8)


def test_single_answers_have_names():
    assert rc.point_in_triangle((0, 0), UNIT) is rc.Location.BORDER
    assert rc.classify("y >= x^2") is rc.ConicKind.PARABOLA


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: rc.orientation((0, 0), [(1, 1), (np.nan, 1)], (2, 2)), ValueError, r"b at index \(1, 0\).*NaN"),
        (lambda: rc.orientation((0, 0), (1, 1), (2, 2, 2)), ValueError, r"c must have shape \(\.\.\., 2\)"),
        (lambda: rc.orientation(np.ones((2, 2)), np.ones((3, 2)), (0, 0)), ValueError, r"a \(2,\), b \(3,\)"),
        (lambda: rc.side_of_conic("x", (np.inf, 0)), ValueError, "points at index 0 must be finite"),
        (lambda: rc.side_of_conic("x", np.array([1j, 0])), TypeError, "points.*complex"),
        (lambda: rc.side_of_conic("x^3", (0, 0)), ValueError, "f.*degree"),
        (lambda: rc.side_of_conic(rc.Nodal([1, 2, 3]), (0, 0)), TypeError, "only on a triangle"),
        (lambda: rc.segment_intersection_count(rc.Nodal([1, 2, 3]), (0, 0), (1, 1)), TypeError, "only on a triangle"),
        (lambda: rc.point_in_triangle((0, 0), UNIT[:2]), ValueError, r"triangles must have shape"),
        (lambda: rc.classify_triangles(np.ones((2, 6)), [UNIT] * 3), ValueError, r"f \(2,\), triangles \(3,\)"),
        (lambda: rc.classify(rc.product(x, rc.Nodal([1, 2, 3]))), TypeError, "depends on a triangle"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
