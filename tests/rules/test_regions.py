import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y
from robustconic.rules import _building
from robustconic.rules._gauss import gauss_table
from tests.sample_meshes import grid

UNIT = [(0, 0), (1, 0), (0, 1)]
BOX = [(-3, -3), (3, -3), (3, 3), (-3, 3)]
EDGES = np.linspace(-2, 2, 9)
DISC, RADIUS_SQUARED = rc.circle((0, 0), 1), x**2 + y**2

# Each with its area, and the length of its boundary on each of its curves.
REGIONS = {
    "lens": (DISC & rc.circle((1, 0), 1), 2 * math.pi / 3 - math.sqrt(3) / 2, [2 * math.pi / 3] * 2),
    "cusps": (DISC & ~rc.circle((0.5, 0), 0.5), 0.75 * math.pi, [2 * math.pi, math.pi]),
    "quarter": ((y >= 0) & DISC & (x >= 0), math.pi / 4, [1, math.pi / 2, 1]),
    "ring": (rc.region(RADIUS_SQUARED, between=(1, 2.25)), 1.25 * math.pi, [2 * math.pi, 3 * math.pi]),
    "halves that abut": (DISC & ((x >= 0) | (x <= 0)), math.pi, [2 * math.pi, 0, 0]),
    "a line twice": (DISC & (((y >= 0) & (x >= 5)) | (2 * y >= 0)), math.pi / 2, [math.pi, 0, 0, 2]),
    "bow tie": (DISC & (3 * x**2 - y**2 >= 0), 2 * math.pi / 3, [4 * math.pi / 3, 4]),
}
CELLS = {"plane": None, "grid": rc.Grid(EDGES, EDGES[::-1]), "triangles": grid(4, -2, 2), "box": BOX}


def close(value):
    return pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize("cells", CELLS.values(), ids=CELLS)
@pytest.mark.parametrize(("region", "area", "lengths"), REGIONS.values(), ids=REGIONS)
def test_areas_lengths_and_the_divergence_theorem(region, area, lengths, cells):
    inside, border = rc.quadrature(region, cells, 2), rc.interface_quadrature(region, cells, 3)
    assert inside.weights.min() > 0 and border.weights.min() > 0 and np.diff(inside.offsets).max() <= 6
    assert inside.weights.sum() == close(area)
    assert np.bincount(border.curves, border.weights, len(lengths)) == close(lengths)
    (u, v), (a, b) = border.points.T, inside.points.T
    flux = border.weights @ (u**3 * border.normals[:, 0] + (v + u * u * v) * border.normals[:, 1])
    assert flux == close(inside.weights @ (4 * a * a + 1))
    assert inside.weights @ (a * b + b * b) == close(rc.integrate(region, g=x * y + y**2))


@pytest.mark.parametrize("gap", [Fraction(1, 10**9), Fraction(1, 10**100)])
def test_the_crescent_between_nearly_equal_circles_keeps_its_area(gap):
    with mpmath.workdps(250):
        half = mpmath.mpf(gap.numerator) / gap.denominator / 2
        area = float(2 * mpmath.asin(half) + 2 * half * mpmath.sqrt(1 - half**2))
    assert rc.quadrature(DISC & ~rc.circle((gap, 0), 1), BOX, 2).weights.sum() == close(area)


def test_a_crowded_triangle_gets_one_short_rule():
    discs = rc.union(rc.circle([(k / 8 + 0.1, 0.1) for k in range(7)], 1 / 16))
    rule = rc.quadrature(discs, UNIT, 2)
    assert len(rule.weights) <= 6
    assert rule.weights.sum() == close(rc.integrate(discs, UNIT))
    assert set(rc.interface_quadrature(discs, UNIT, 0).curves) == set(range(7))


@pytest.mark.parametrize(
    "region", [x >= 0, ~(x <= 0), rc.region(x * (3 - x)), rc.region(x * (y + 3)), ~(x * (x - 3) >= 0)]
)
def test_a_boundary_along_a_side_belongs_to_the_cell_in_the_region(region):
    rule = rc.interface_quadrature(region, rc.Grid([-1, 0, 1], [0, 2]), 1)
    assert rule.integrate(1) == close(np.array([[0, 2]]))
    assert (rule.normals == (-1, 0)).all() and (rule.reference_points[:, 0] == 0).all()


def test_two_phases_fill_a_cell_on_which_f_vanishes():
    phase = rc.Nodal([[0, 0, 0], [0, 0, -1], [1, -1, -1]]) >= 0
    assert rc.quadrature(phase, UNIT, 1).integrate(1) == close([0.5, 0, 0.125])
    assert rc.quadrature(~phase, UNIT, 1).integrate(1) == close([0, 0.5, 0.375])


def test_infinite_bounds_in_a_batch_bound_nothing():
    region = rc.region(rc.product(x, 1), between=([-math.inf, 0.5], [0.25, math.inf]))
    assert rc.quadrature(region, [(0, 0), (1, 0), (1, 1), (0, 1)], 0).integrate(1) == close([0.25, 0.5])
    assert rc.interface_quadrature(region, UNIT, 0).integrate(1) == close([0.75, 0.5])


@pytest.mark.parametrize(
    "ring",
    [
        "1 <= x^2 + y^2 <= 1.002001",
        rc.region(RADIUS_SQUARED, between=(1, Fraction("1.002001"))),
        rc.circle((0, 0), Fraction("1.001")) & ~DISC,
    ],
)
def test_a_band_and_its_complement_stay_in_the_kernel_however_they_are_written(monkeypatch, ring):
    monkeypatch.setattr(_building, "_exactly", None)
    cells, area = rc.Grid(EDGES + 0.1, EDGES + 0.2), math.pi * 0.002001
    assert rc.quadrature(ring, cells, 2).weights.sum() == close(area)
    assert rc.quadrature(~rc.region(ring), cells, 2).weights.sum() == close(16 - area)
    for sign, region in (1, ring), (-1, ~rc.region(ring)):
        rule = rc.interface_quadrature(region, cells, 2)
        assert rule.weights @ (rule.points * rule.normals).sum(axis=1) == pytest.approx(2 * sign * area, rel=1e-10)


@pytest.mark.parametrize(
    "cells", [rc.Grid(EDGES + 0.13, EDGES + 0.21), grid(40, -2.01, 2.03), BOX], ids=["grid", "fine", "box"]
)
def test_corners_and_crowds_stay_in_the_kernel(monkeypatch, cells):
    monkeypatch.setattr(_building, "_exactly", None)
    discs = rc.union(rc.circle(np.random.default_rng(1).uniform(-1, 1, (40, 2)), 0.2))
    for region in DISC & rc.circle((0.9, 0.3), 1), DISC & ~rc.rectangle((0.1, 0.8), 0.3, 1.1, 0.2), discs:
        inside, border = rc.quadrature(region, cells, 3), rc.interface_quadrature(region, cells, 4)
        expected = close(rc.integrate(region, g=(x + 2) ** 3))
        assert inside.weights @ (inside.points[:, 0] + 2) ** 3 == expected
        assert border.weights @ ((border.points[:, 0] + 2) ** 4 / 4 * border.normals[:, 0]) == expected


@pytest.mark.parametrize("region", [DISC, DISC & rc.circle((1.6, 0.9), 1)], ids=["flat arc", "corner"])
@pytest.mark.parametrize("build", [rc.quadrature, rc.interface_quadrature])
def test_the_kernel_hands_over_a_rule_that_is_slightly_wrong(monkeypatch, build, region):
    triangle = [(0.5, 0.7), (0.7, 0.75), (0.6, 0.9)]
    right = build(region, triangle, 3).weights.sum()
    monkeypatch.setattr(_building, "gauss_table", lambda degree: gauss_table(degree) * (1, 1 + 2e-13))
    assert build(region, triangle, 3).weights.sum() == pytest.approx(right, rel=2e-14, abs=0)


def test_batches_of_regions_broadcast_with_cells():
    halves = rc.circle((0, 0), np.array([0.5, 1])[:, None, None]) & (y >= 0)
    rule = rc.quadrature(halves, rc.Grid([-2, 0, 2], [-2, 2]), 1)
    assert rule.integrate(rule.points[:, 1]) == close(np.array([[[1 / 24] * 2], [[1 / 3] * 2]]))


@pytest.mark.parametrize("f", [RADIUS_SQUARED, 8 - RADIUS_SQUARED])
def test_a_polynomials_curve_needs_no_cells(f):
    assert rc.interface_quadrature(f, degree=0, level=4).weights.sum() == close(4 * math.pi)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="level cannot be given"):
        rc.interface_quadrature(x >= 0, UNIT, 1, level=1)
    with pytest.raises(ValueError, match="between cannot be given"):
        rc.quadrature(x >= 0, UNIT, 1, between=(0, 1))
    with pytest.raises(ValueError, match=r"level \(3,\)"):
        rc.interface_quadrature(x, [UNIT] * 2, 1, level=[1, 2, 3])
    with pytest.raises(ValueError, match="unbounded"):
        rc.quadrature(x >= 0, degree=1)
    with pytest.raises(TypeError, match="degree must be given"):
        rc.quadrature(DISC, 4)
    with pytest.raises(TypeError, match="not both"):
        rc.quadrature(DISC, UNIT, 1, triangles=UNIT)
    with pytest.raises(TypeError, match="compact"):
        rc.quadrature(DISC, UNIT, 1, compact="no")
