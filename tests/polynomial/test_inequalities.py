from math import inf, pi

import numpy as np
import pytest
import shapely
import sympy

import robustconic as rc
from robustconic import x
from tests.closed_forms import lens, mp

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
DISC = rc.circle((0, 0), 1)
X, Y = sympy.symbols("x y")


@pytest.mark.parametrize(
    "f", [DISC, "x^2 + y^2 <= 1", [1, 0, 0, -1, 0, -1], rc.Nodal([1, -3, -3, 0, -1, 0]), rc.product(DISC, 2), DISC >= 0]
)
def test_a_region_comes_from_any_form_of_f(f):
    assert isinstance(rc.region(f), rc.Region)
    assert rc.integrate(rc.region(f), [(0, 0), (2, 0), (0, 2)]) == pi / 4


def test_bounds_may_be_arrays_and_infinite():
    bands = rc.region(x, between=([-inf, 0.5, -inf, 0.5], [0.25, inf, inf, 0.5]))
    assert rc.integrate(bands, SQUARE).tolist() == [0.25, 0.5, 1, 0]
    assert rc.integrate(~bands, SQUARE).tolist() == [0.75, 0.5, 0, 1]


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("1/4 <= x <= 1/2", 1 / 4),
        ("1/2 ≥ x > 1/4", 1 / 4),
        ("0 < y < x < 1/2", 1 / 8),
        ("x <= 1/2 AND y <= 1/4", 1 / 8),
        ("x <= 1/2 or y <= 1/4", 5 / 8),
        ("x >= 3/4 or x <= 1/2 and y <= 1/4", 3 / 8),
        ("(x >= 3/4 or x <= 1/2) and y <= 1/4", 3 / 16),
        ("not x <= 1/4 and y <= 1/2", 3 / 8),
        ("not (x <= 1/4 and y <= 1/2)", 7 / 8),
        ("not 1/4 <= x <= 1/2", 3 / 4),
        ("not not x <= 1/4", 1 / 4),
        ("(not not (x <= 1/4))", 1 / 4),
        ("(x + y)(x - y) >= 0 and (x) <= 1/2", 1 / 8),
        ("x - 1/2 and y - 1/2", 1 / 4),
        ("x < x and y > y", 1),
        ("not x < x", 0),
        ("(" * 100 + "x <= 1/4 or y <= 0" + ")" * 100, 1 / 4),
    ],
)
def test_text(text, area):
    assert rc.integrate(text, SQUARE) == rc.integrate(rc.region(text), SQUARE) == area


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x >= 0 & y >= 0", r"\(write and, or and not\) at position 7"),
        ("x >= 0 xor y >= 0", r"write \(a and not b\)"),
        ("x >= 0 and", "found the end at position 10"),
        ("(x >= 0 or y >= 0", r"expected '\)'"),
        ("(x >= 0 or y >= 0) + 1", "takes no arithmetic"),
        ("x >= 0 and y^3 >= 0", "degree 2 at most, not 3"),
        ("not (" * 101 + "x" + ")" * 101, "more than 100 levels"),
    ],
)
def test_bad_text(text, cause):
    with pytest.raises(ValueError, match=f"^f: .*{cause}"):
        rc.integrate(text, SQUARE)


@pytest.mark.parametrize("g", ["0 <= x <= 1", "x and y", DISC & x])
def test_a_region_is_no_integrand(g):
    with pytest.raises((TypeError, ValueError), match=r"^g"):
        rc.integrate(1, SQUARE, g)


def test_sympy_spells_regions_too():
    assert rc.integrate((X**2 + Y**2 <= 1) & ~((X >= 0) & (Y >= 0))) == float(mp.pi * 3 / 4)
    assert rc.integrate([2 * X <= 1, (2 * X <= 1) | (2 * Y <= 1)], SQUARE).tolist() == [0.5, 0.75]
    with pytest.raises(ValueError, match="f: unknown symbol 'z'"):
        rc.integrate((X >= 0) & (sympy.Symbol("z") >= 0))


def test_a_shapely_polygon_as_f_is_pointed_to_the_cells():
    with pytest.raises(TypeError, match="f must be a region, not Polygon: give it as cells"):
        rc.integrate(shapely.box(0, 0, 1, 1), SQUARE)


@pytest.mark.parametrize("container", [list, tuple, iter, np.array])
def test_union_and_intersection_of_a_list(container):
    discs = [DISC, rc.circle((1, 0), 1) >= 0]
    assert rc.integrate(rc.intersection(container(discs))) == float(lens(1, 1, 1))
    assert rc.integrate(rc.union(container(discs))) == float(2 * mp.pi - lens(1, 1, 1))


def test_union_and_intersection_go_over_the_last_axis_of_a_batch():
    distances = 0.5, 1, 1.5
    pairs = rc.circle([[(0, 0), (d, 0)] for d in distances], 1)
    assert rc.integrate(rc.intersection(pairs)).tolist() == [float(lens(d, 1, 1)) for d in distances]
    assert rc.integrate(rc.union(pairs)).tolist() == [float(2 * mp.pi - lens(d, 1, 1)) for d in distances]


def test_a_chain_of_discs():
    discs = rc.circle([(1.5 * k, 0) for k in range(20)], 1)
    assert rc.integrate(rc.union(discs)) == float(20 * mp.pi - 19 * lens(1.5, 1, 1))


@pytest.mark.parametrize("nothing", [[], rc.circle(np.zeros((0, 2)), 1)])
def test_union_and_intersection_of_nothing(nothing):
    assert (rc.integrate(rc.union(nothing), SQUARE), rc.integrate(rc.intersection(nothing), SQUARE)) == (0, 1)


def test_too_large_a_batch_is_refused_before_its_members_are_built():
    with pytest.raises(ValueError, match="1,000,000 curves, and the limit is 10,000"):
        rc.union(rc.circle(np.zeros((10**6, 2)), 1))


def test_a_bad_member_is_named():
    with pytest.raises(TypeError, match=r"shapes\[1\] must be"):
        rc.union([DISC, None])


def test_a_list_of_unlike_regions_is_a_batch():
    regions = [[DISC, rc.rectangle((0, 0), 1, 2)], ["x^2 + y^2 <= 4 and y >= 0", DISC & x]]
    assert rc.integrate(regions).tolist() == [[pi, 2], [2 * pi, pi / 2]]
