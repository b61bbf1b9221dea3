import pickle
from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

from robustconic import exact
from robustconic.exact import lemmas
from robustconic.geometry.subdivision import Surd, subdivide
from robustconic.kinds import BaseCase, ConicKind
from robustconic.polynomial import Nodal
from tests.exact.radicals import Radical
from tests.exact.support import case, from_bernstein, hard_pairs, lattice_triangles, small

UNIT = ((0, 0), (1, 0), (0, 1))

# Named for the crossings on the sides: Bernstein coefficients on UNIT, the lemmas that they call for, and the number
# of pieces that those lemmas give.
BRANCHES = {
    "1+1+1 crossings": ([-1, 1, -1, 0, -1, 1], "no_free_side", 3 + 1),
    "2+1+1 crossings": ([1, 1, -1, -2, 0, -1], "no_free_side", 3 + 2),
    "2+2+1 crossings": ([-1, -1, -1, 1, 2, 2], "no_free_side", 3 + 3),
    "2+2+2 crossings": ([1, 3, 1, -2, -2, -3], "no_free_side", 3 + 4),
    "1+1, free diagonal": ([-1, 1, -1, 0, 0, 0], "one_free_side", 3),
    "1+1, crossed diagonal": ([0, -1, -1, 0, 1, 1], "one_free_side almost_free", 1 + 2 + 2),
    "1+1, tangent point": ([0, -2, -1, 1, 1, 1], "one_free_side almost_free", 1 + 2 + 4),
    "2+1, free diagonal": ([-1, 0, -1, 0, 1, 2], "one_free_side", 4),
    "2+1, crossed diagonal": ([0, 1, 1, 0, -2, -1], "one_free_side almost_free", 2 + 2 + 2),
    "2+1, tangent point": ([-2, -1, -1, 2, 1, 1], "one_free_side almost_free", 2 + 2 + 4),
    "2+2, free diagonal": ([-1, -1, -1, 2, -2, 2], "one_free_side", 5),
    "2+2, crossed diagonal": ([-1, -1, -1, 2, 0, 2], "one_free_side almost_free", 3 + 2 + 2),
    "2+2, tangent point": ([-2, -1, -1, 2, 2, 1], "one_free_side almost_free", 3 + 2 + 4),
    "2, free joins": ([0, -1, -1, 0, 2, -1], "two_free_sides", 3),
    "2, one join crossed": ([1, 2, 1, -1, -2, 1], "two_free_sides almost_free", 1 + 2 + 2),
    "2, one join crossed, tangent point": ([1, 1, 2, -2, -1, 1], "two_free_sides almost_free", 1 + 2 + 4),
    "2, both joins crossed": ([3, 3, 1, -1, -2, 0], "two_free_sides one_free_side almost_free", 2 + 3 + 2),
    "2, one tangent point": ([1, 2, 1, 0, -1, -2], "two_free_sides one_free_side almost_free", 2 + 3 + 4),
    "2, two tangent points": ([1, 2, 1, -1, -1, -2], "two_free_sides one_free_side almost_free", 4 + 3 + 4),
    "1, opposite vertex on the conic": ([-1, 1, 0, 0, 0, -1], "almost_free", 2),
    "1, tangent point": ([1, 0, 2, 0, -1, -1], "almost_free", 4),
}


def doubled_area(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def f_at(f, p):
    x, y = p
    return x * (x * f[3] + y * f[4] + f[1]) + y * (y * f[5] + f[2]) + f[0]


def midpoint(p, q):
    return (p[0] + q[0]) * 0.5, (p[1] + q[1]) * 0.5


def contacts_inside_side(f, p, q):
    """Count the roots in (0, 1) of the quadratic through f at 0, 1/2 and 1, from its monotone stretches."""
    start, half, end = f_at(f, p), f_at(f, midpoint(p, q)), f_at(f, q)
    square, linear = (start + end - half * 2) * 2, half * 4 - start * 3 - end
    signs = [start.sign(), end.sign()]
    if linear.sign() * (linear + square * 2).sign() < 0:
        extremum = (start * square * 4 - linear * linear).sign() * square.sign()
        return 1 if extremum == 0 else sum(extremum * s < 0 for s in signs)
    return int(signs[0] * signs[1] < 0)


def check_subdivision(f, triangle):
    pieces = subdivide(f, triangle)
    f = case(f, triangle).f
    point = cache(lambda p: (Radical.of(p[0]), Radical.of(p[1])))
    turn = cache(lambda a, b, c: 0 if c in (a, b) else doubled_area(a, b, c).sign())
    whole = [point(p) for p in triangle]
    whole = whole[:: turn(*whole)]
    parts = [[point(p) for p in piece.exact_vertices] for piece in pieces]

    def keeps_out(first, second):
        return any(all(turn(first[i - 1], first[i], p) <= 0 for p in second) for i in range(3))

    assert 1 <= len(pieces) <= 11
    assert all(turn(*part) == 1 for part in parts)
    assert all(turn(whole[i - 1], whole[i], p) >= 0 for part in parts for p in part for i in range(3))
    assert all(keeps_out(first, second) or keeps_out(second, first) for first, second in combinations(parts, 2))
    assert sum((doubled_area(*part) for part in parts), doubled_area(*whole) * -1).sign() == 0

    for piece, part in zip(pieces, parts, strict=True):
        signs = [f_at(f, p).sign() for p in part]
        assert piece.on_conic == tuple(sign == 0 for sign in signs)
        assert all(sign in (0, piece.sign) for sign in signs)
        if exact.classify(f) > ConicKind.HYPERBOLA:
            check_sign_is_kept(f, piece, part)
        else:
            check_is_free(f, piece, part)
    return pieces


def check_is_free(f, piece, part):
    contacts = sum(contacts_inside_side(f, part[i - 1], part[i]) for i in range(3))
    assert contacts == 0 or (contacts == 1 and not any(piece.on_conic))
    assert piece.base_case == (BaseCase.TOUCHED_SIDE if contacts else sum(piece.on_conic))
    if sum(piece.on_conic) >= 2:
        chord_sign = f_at(f, midpoint(*part[:2])).sign()
        assert chord_sign == (-piece.sign if piece.holds == "segment" else piece.sign)
        assert all(f_at(f, midpoint(part[2], p)).sign() == piece.sign for p in part[:2])


def check_sign_is_kept(f, piece, part):
    """A line through the inside would leave it through a side or a vertex, and so cross a side or a median."""
    assert (piece.base_case, piece.holds) == (BaseCase.DEGENERATE, None)
    middles = [midpoint(part[i - 1], part[i - 2]) for i in range(3)]
    assert all(f_at(f, p).sign() in (0, piece.sign) for p in [*middles, *map(midpoint, part, middles)])
    if exact.classify(f) in (ConicKind.LINE, ConicKind.CROSSING_LINES, ConicKind.PARALLEL_LINES):
        assert not any(contacts_inside_side(f, part[i], q) for i in range(3) for q in (part[i - 1], middles[i]))


@settings(max_examples=300)
@given(hard_pairs())
def test_pieces_tile_the_triangle_and_are_free_and_at_most_eleven(pair):
    check_subdivision(*pair)


@settings(max_examples=60)
@given(small, small, small, small, small, hard_pairs())
def test_line_pairs_of_any_slope_leave_pieces_of_one_sign(a, b, c, d, e, pair):
    check_subdivision(f"({a}*x + {b}*y - 1)^2 - {abs(c)}*({d}*y + {e})^2".replace("+ -", "- "), pair[1])
    check_subdivision(f"({a} - x)*({b}*x + y - 1)", pair[1])


@pytest.mark.parametrize("name", BRANCHES)
@pytest.mark.parametrize("first", range(3))
def test_each_branch_of_the_lemmas(name, first, monkeypatch):
    bernstein, expected_lemmas, count = BRANCHES[name]
    called = set()
    for lemma in ("no_free_side", "one_free_side", "two_free_sides", "almost_free"):
        original = getattr(lemmas, lemma)
        monkeypatch.setattr(lemmas, lemma, lambda *a, name=lemma, run=original: called.add(name) or run(*a))
    pieces = check_subdivision(from_bernstein(bernstein, UNIT), UNIT[first:] + UNIT[:first])
    assert (called, len(pieces)) == (set(expected_lemmas.split()), count)


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize("f", ["1 - x^2 - y^2", "1 - x^2 - y", "(y - 2)^2 - 3x^2 - 1"])
def test_the_tangent_point_is_where_the_arc_comes_nearest_to_the_far_side(f, mirror):
    triangle = [(-mirror, 0), (9 * mirror, 0), (-mirror, Fraction(3, 2))]
    pieces = check_subdivision(f, triangle)
    (tangent_point,) = set.intersection(*(set(piece.exact_vertices) for piece in pieces))
    x, y = symbols = sympy.symbols("x y")
    polynomial = sympy.parse_expr(f.replace("^", "**"), transformations="all")
    (bx, by), (cx, cy) = triangle[1:]
    slope = polynomial.diff(x) * (cx - bx) + polynomial.diff(y) * (cy - by)
    assert sympy.simplify(slope.subs(dict(zip(symbols, map(sympy.sympify, tangent_point), strict=True)))) == 0


@pytest.mark.parametrize(
    ("f", "triangle", "base_case", "sign", "holds"),
    [
        ("1 - x^2 - y^2", [(2, 0), (3, 0), (2, 1)], "NO_CONTACT", -1, None),
        ("9 - x^2 - y^2", UNIT, "NO_CONTACT", 1, None),
        ("1 - x^2 - y^2", [(-5, -2), (5, -2), (0, 5)], "NO_CONTACT", -1, "ellipse"),
        ("x^2 + y^2 - 1", [(-5, -1), (5, -1), (0, 5)], "TOUCHED_SIDE", 1, "ellipse"),
        ("x^2 + y^2 - 1", [(-5, -1), (5, -1), (0, -5)], "TOUCHED_SIDE", 1, None),
        ("y - x^2", [(-1, 0), (1, 0), (0, -1)], "TOUCHED_SIDE", -1, None),
        ("1 - x^2 - y^2", [(1, 0), (3, 0), (2, 1)], "ONE_VERTEX", -1, None),
        ("1 - x^2 - y^2", UNIT, "TWO_VERTICES", 1, None),
        ("1 - x^2 - y^2", [(1, 0), (1, 1), (0, 1)], "TWO_VERTICES", -1, "segment"),
        ("xy - 1", [(1, 1), (-1, -1), (1, -1)], "TWO_VERTICES", -1, None),
        ("1 - x^2 - y^2", [(1, 0), (-1, 0), (0, 1)], "THREE_VERTICES", 1, None),
        ("xy - 4", [(1, 4), (2, 2), (4, 1)], "THREE_VERTICES", 1, None),
        ("xy - 4", [(1, 4), (-2, -2), (4, 1)], "THREE_VERTICES", -1, "segment"),
        ("x^2 - y^2 - 9", [(5, 4), (-3, 0), (5, -4)], "THREE_VERTICES", -1, "segment"),
        ("x^2 - y^2 + 9", [(4, 5), (0, -3), (-4, 5)], "THREE_VERTICES", 1, "segment"),
        ("-(x - y)^2", UNIT, "DEGENERATE", -1, None),
        ("0", UNIT, "DEGENERATE", 0, None),
    ],
)
def test_each_base_case(f, triangle, base_case, sign, holds):
    (piece,) = check_subdivision(f, triangle)
    assert (piece.base_case.name, piece.sign, piece.holds) == (base_case, sign, holds)


@given(hard_pairs(), lattice_triangles)
def test_the_pieces_follow_an_affine_map_and_ignore_the_sign_of_f(pair, other):
    f, triangle = pair
    if doubled_area(*triangle) * doubled_area(*other) <= 0:
        other = [(-y, 2 * x + y) for x, y in triangle]
    halves = [[Fraction(p + q, 2) for p, q in zip(triangle[i], triangle[i - 2], strict=True)] for i in range(3)]
    values = [f_at(f, p) for p in [*triangle, *halves]]
    here, there = subdivide(f, triangle), subdivide(Nodal([-value for value in values]), other)
    assert [(p.base_case, p.sign, p.holds) for p in here] == [(p.base_case, -p.sign, p.holds) for p in there]
    mapping = np.linalg.solve(np.c_[triangle, np.ones(3)], np.array(other, float))
    for first, second in zip(here, there, strict=True):
        np.testing.assert_allclose(np.c_[first.vertices, np.ones(3)] @ mapping, second.vertices, atol=1e-9)


def test_vertices_are_the_nearest_floats_even_where_the_surd_cancels():
    pieces = subdivide([-2, 0, 0, 1, 0, 0], [(-1e30, 0), (3, 0), (3, 1)])
    assert {x for piece in pieces for x in piece.vertices[:, 0]} == {-1e30, -(2**0.5), 2**0.5, 3}
    assert float(Surd(Fraction(-(10**40)), Fraction(1), Fraction(10**80 + 1))) == 5e-41


def test_surds_compare_by_value():
    two_root_two, root_eight = Surd(Fraction(0), Fraction(2), Fraction(2)), Surd(Fraction(0), Fraction(1), Fraction(8))
    assert len({two_root_two, root_eight}) == 1
    assert root_eight != Surd(Fraction(0), Fraction(-1), Fraction(8))
    assert root_eight != 8**0.5


def test_a_level_moves_the_conic():
    assert subdivide("x^2 + y^2", UNIT, level=0.5) == subdivide("x^2 + y^2 - 1/2", UNIT)


def test_a_flat_triangle_has_no_pieces():
    assert subdivide("1 - x^2 - y^2", [(0, 0), (1, 1), (2, 2)]) == []


def test_pieces_pickle():
    pieces = subdivide("1 - 2x^2 - 3y^2", UNIT)
    assert pickle.loads(pickle.dumps(pieces)) == pieces


def test_a_batch_is_refused():
    with pytest.raises(ValueError, match=r"one triangle, not a batch of shape \(2,\)"):
        subdivide("x", [UNIT, UNIT])
