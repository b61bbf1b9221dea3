import math
from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y
from robustconic.rules import _building
from tests.rules.worst import chebyshev

DISC = rc.circle((0.4, 0.3), 0.45)
QUADRILATERALS = {
    "convex": [(0, 0), (1, 0.1), (0.8, 0.9), (-0.1, 0.6)],
    "clockwise": [(0, 0), (-0.1, 0.6), (0.8, 0.9), (1, 0.1)],
    "dart": [(0.3, 0.3), (0, 1), (0, 0), (1, 0)],
    "padded": [(0, 0), (1, 0), (0, 1), (0, 1)],
    "straight corner": [(0, 0), (0.5, 0), (1, 0), (0, 1)],
    "rational": [(0, 0), (Fraction(2, 3), 0), (Fraction(4, 5), 1), (0, Fraction(1, 3))],
}


def bilinear(corners, local):
    s, t = local.T
    return np.column_stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t]) @ np.array(corners, float)


@pytest.mark.parametrize("corners", QUADRILATERALS.values(), ids=QUADRILATERALS)
def test_reference_points_of_a_quadrilateral_lie_in_the_unit_square(corners):
    for f, degree in (1, 3), (1, 4), (DISC, 3):
        rule = rc.quadrature(f, corners, degree)
        assert rule.weights @ (1 + rule.points.sum(axis=1)) ** degree == pytest.approx(
            rc.integrate(f, corners, (1 + x + y) ** degree), rel=1e-13
        )
        for own in rule, rc.interface_quadrature(f, corners, degree):
            assert ((own.reference_points >= 0) & (own.reference_points <= 1)).all()
            np.testing.assert_allclose(bilinear(corners, own.reference_points), own.points, rtol=0, atol=1e-15)


def test_reference_points_keep_their_digits_on_a_slanting_sliver():
    """The sliver is an exact affine image of a plump cell, so both have the same means in s and t."""
    plump = np.array([(0, 0), (1, 0.25), (0.75, 1), (0, 0.5)])
    sliver = plump @ [(1, 1), (0, 2.0**-40)]
    rules = rc.quadrature(x <= 0.5, plump, 16), rc.quadrature(x <= 0.5, sliver, 16)
    means = [rule.integrate(rule.reference_points) / rule.integrate(1) for rule in rules]
    np.testing.assert_allclose(*means, rtol=1e-12)


def test_whole_cells_of_a_grid_get_the_product_rule():
    rule = rc.quadrature(1, rc.Grid([3, 1, 0], [0, 2]), 3)
    assert rule.offsets.tolist() == [0, 4, 8]
    np.testing.assert_allclose(rule.integrate(rule.points.prod(axis=1) ** 3), [[80, 1]], rtol=1e-14)
    np.testing.assert_allclose(rule.points[:4], (3, 0) + rule.reference_points[:4] * (-2, 2), rtol=1e-15)


def test_each_cell_of_a_mixed_mesh_has_its_own_reference_cell():
    points = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0)])
    mesh = rc.Mesh(points, [[0, 1, 2, 3], [2, 4, 1]], {"T": [0, 2, 2, 0, 4]})
    rule = rc.quadrature(mesh.field("T") >= 1, mesh, 2)
    np.testing.assert_allclose(rule.integrate(1), [0.5, 0.5], rtol=1e-14)
    square, triangle = rule.cells == 0, rule.cells == 1
    np.testing.assert_allclose(rule.reference_points[square], rule.points[square], atol=1e-15)
    mapped = points[2] + rule.reference_points[triangle] @ (points[[4, 1]] - points[2])
    np.testing.assert_allclose(mapped, rule.points[triangle], atol=1e-15)


@pytest.mark.parametrize("degree", [4, 12])
def test_a_thin_polygon_gets_one_short_rule_that_is_right_for_what_is_huge_beside_it(degree):
    """On the L, 16xy stays within [0, 1]."""
    ell = [(0, 0), (1, 0), (1, 1 / 16), (1 / 16, 1 / 16), (1 / 16, 1), (0, 1)]
    rule = rc.quadrature(1, ell, degree)
    assert rule.reference_points is None and len(rule.weights) <= (degree + 1) * (degree + 2) // 2
    found = rule.weights @ chebyshev(degree // 2, 32 * rule.points.prod(axis=1) - 1)
    expected = rc.integrate(1, ell, chebyshev(degree // 2, 32 * x * y - 1))
    assert found == pytest.approx(expected, rel=0, abs=1e-13 * rule.weights.sum())


def test_a_polygon_with_a_hole_and_many_sides():
    angles = np.linspace(0, 2 * math.pi, 500, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    cell = {"type": "Polygon", "coordinates": [ring, ring / 2]}
    rule = rc.quadrature(y >= 0.1, cell, 3)
    assert len(rule.weights) <= 10
    assert rule.weights @ rule.points[:, 1] ** 3 == pytest.approx(rc.integrate(y >= 0.1, cell, y**3), rel=1e-13)


def test_chunks_change_nothing(monkeypatch):
    cells = rc.Grid(*np.linspace(0, 1, 12).reshape(2, 6) * 2 - [[0], [1]])
    whole = rc.quadrature(DISC, cells, 2), rc.interface_quadrature(DISC, cells, 2)
    monkeypatch.setattr(_building, "_CASES_AT_A_TIME", 7)
    for one, other in zip(whole, (rc.quadrature(DISC, cells, 2), rc.interface_quadrature(DISC, cells, 2)), strict=True):
        assert one.offsets.tolist() == other.offsets.tolist()
        np.testing.assert_allclose(one.points, other.points, rtol=1e-13)


@pytest.mark.parametrize(
    "cells", [np.zeros((0, 4, 2)), np.zeros((2, 4, 2)), np.zeros((2, 5, 2)), rc.Grid([0, 0], [0, 1])]
)
def test_cells_without_area_have_no_nodes(cells):
    assert not len(rc.quadrature(1, cells, 2).weights)
    assert not len(rc.interface_quadrature(x >= 0, cells, 2).curves)
