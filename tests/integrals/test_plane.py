import sys
from fractions import Fraction
from math import pi

import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y
from tests.closed_forms import exactly, mp, shoelace

DISC = rc.circle((0, 0), 1)


@pytest.mark.parametrize(
    ("region", "area"),
    [
        ("x^2 <= y <= 1", 4 / 3),
        ("x^2 - y^2 >= 1 and 0 <= x <= 5/4", float(mp.mpf(15) / 16 - mp.log(2))),
        ("not (x <= 0 or y <= 0 or x + y >= 1)", 1 / 2),
        ("x^2 <= 1 and y^2 <= 4", 8),
        ("0 <= y <= 1 - x/1e30 and x >= 0", 5e29),
        ("x^2 + y^2 <= 1 or x^2 <= 0", pi),
        ("x^2 + y^2 <= 1 or (x >= 3 and not 2x >= 6)", pi),
        ("x^2 + y^2 >= 1 and x^2 + y^2 <= 1", 0),
        ("0 <= x <= 0", 0),
        (-1, 0),
    ],
)
def test_regions_that_are_bounded_but_for_curves(region, area):
    assert rc.integrate(region) == area


@pytest.mark.parametrize(
    "region",
    [
        1,
        0,
        x,
        ~DISC,
        DISC | x,
        "x^2 <= y <= x^2 + 1",
        "x >= 1 and 0 <= xy <= 1",
        "0 <= x <= 1e-300",
        "y^2 <= x^2/1e40 - 1",
    ],
)
def test_a_region_of_infinite_extent_is_refused(region):
    with pytest.raises(ValueError, match="the region f is unbounded"):
        rc.integrate(region)


@pytest.mark.parametrize("sense", [1, -1])
def test_a_narrow_cone_of_many_half_planes_is_refused_without_an_arrangement(sense, monkeypatch):
    monkeypatch.delattr(sys.modules["robustconic.exact.extent"], "Arrangement")
    u, v = 3 * x + y, x - 3 * y
    sides = [u - k * v + k * k for k in range(-200, 200)]
    with pytest.raises(ValueError, match="unbounded"):
        rc.integrate(rc.intersection(sides) if sense > 0 else ~rc.union([-side for side in sides]))


def test_a_ray_that_lies_in_a_curve_does_not_make_a_region_unbounded():
    discs = rc.union(rc.circle([(3 * k, 5) for k in range(16)], 1))
    assert rc.integrate(discs | (y >= 0) & (y <= 0) | (x**2 <= 0)) == 16 * pi


def test_the_first_unbounded_region_of_a_batch_is_named():
    with pytest.raises(ValueError, match="f at index 1 is unbounded"):
        rc.integrate([DISC, x, y])


@pytest.mark.parametrize(
    ("centre", "r"), [(1e300, 1), (0.1, 1e-150), (-7, 1e150), (Fraction(1, 3), Fraction(1, 10**40))]
)
def test_a_disc_of_any_size_anywhere(centre, r):
    assert rc.integrate(rc.circle((centre, centre), r)) == float(mp.pi * exactly(r) ** 2)


def test_a_polygon_of_many_sides():
    turns = np.linspace(0, 2 * pi, 20, endpoint=False)
    ring = np.c_[np.cos(turns), np.sin(turns)]
    assert rc.integrate(rc.polygon(ring)) == float(shoelace(ring)[0])


def test_bounds_integrands_and_origins_broadcast():
    values = rc.integrate(x**2 + y**2, g=[[[1]], [[2]]], between=(1, [2, 3]))
    assert values.tolist() == [[pi, 2 * pi], [2 * pi, 4 * pi]]
    assert rc.moments(DISC, degree=1, origin=[(0, 0), (-1, 2)]).tolist() == [[pi, 0, 0], [pi, pi, -2 * pi]]
    assert rc.integrate(rc.circle(np.zeros((0, 2)), 1)).shape == (0,)


def test_nodal_values_need_cells():
    with pytest.raises(ValueError, match="need cells"):
        rc.integrate(DISC, g=rc.Nodal([1, 2, 3]))
