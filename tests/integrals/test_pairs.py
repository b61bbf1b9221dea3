import pickle
from fractions import Fraction
from math import inf, nan, pi

import numpy as np
import pytest
import shapely

import robustconic as rc
from robustconic import x
from tests.closed_forms import disc_on_grid, exactly, rounded

RANDOM = np.random.default_rng(3)
CENTRES, RADII, IMAGE = RANDOM.uniform(-1, 5, (2, 3, 2)), RANDOM.uniform(0.2, 1.5, (2, 3)), RANDOM.normal(size=(4, 5))
XS, YS = np.arange(6) - 0.5, np.arange(5) - 0.5
AREAS = np.array([disc_on_grid(c, r, XS, YS) for c, r in zip(CENTRES.reshape(-1, 2), RADII.flat, strict=True)])
BOXES = shapely.box(XS[:-1], YS[:-1, None], XS[1:], YS[1:, None])
CORNERS = shapely.get_coordinates(BOXES).reshape(4, 5, 5, 2)
ROW = rc.Grid([0, 1, 2, 3], [0, 1])


@pytest.mark.parametrize("cells", [rc.Grid.pixels((4, 5)), BOXES, CORNERS], ids=["grid", "shapely", "array"])
@pytest.mark.parametrize("kind", [lambda discs: discs, lambda discs: discs & (x >= -9)], ids=["polynomials", "regions"])
def test_the_pairs_that_share_area_and_each_shapes_sum(kind, cells):
    discs, fluxes = kind(rc.circle(CENTRES, RADII)), (AREAS * np.vectorize(exactly)(IMAGE)).reshape(6, 20)
    expected = np.vectorize(rounded)(fluxes)
    found = rc.overlaps(discs, cells, rc.PerCell(IMAGE))
    assert np.array_equal([found.shapes, found.cells], np.nonzero(expected))
    assert np.array_equal(found.values, expected[expected != 0])
    totals = rc.overlaps(discs, cells, rc.PerCell(IMAGE), total=True, workers=2)
    assert np.array_equal(totals, np.vectorize(rounded)(fluxes.sum(axis=1)).reshape(2, 3))


def test_touching_is_no_overlap_but_any_area_is():
    shapes = [rc.circle((1.5, 0.5), 0.5), rc.rectangle((0.5, 0.5), 1, 1), rc.circle((2.5, 0.5), 1e-200), x <= 0]
    shapes += [rc.circle((0.5, 0.5), 0), x >= 3 - Fraction(1, 10**50)]
    found = pickle.loads(pickle.dumps(rc.overlaps(shapes, ROW)))
    assert list(zip(*found, strict=True)) == [(0, 1, pi / 4), (1, 0, 1), (2, 2, 0), (5, 2, 1e-50)]


def test_a_pair_is_listed_even_if_its_integral_is_zero():
    assert rc.overlaps(1, ROW, rc.PerCell(np.ma.array([0, 5, 7], mask=[0, 1, 0]))).values.tolist() == [0, 0, 7]


def test_a_bad_pixel_spoils_only_the_shapes_that_cover_some_of_it():
    discs = rc.circle([(0.5, 0.5), (0.6, 0.5), (2.5, 0.5), (9, 9)], 0.5)
    totals = rc.overlaps(discs, ROW, rc.PerCell([4, nan, -inf]), total=True)
    np.testing.assert_array_equal(totals, [pi, nan, -inf, 0])


def test_a_mesh_with_its_field_as_the_integrand():
    points = [(0, 0), (1, 0), (1, 1), (0, 1), (2, 0)]
    mesh = rc.Mesh(points, [[0, 1, 2, 3], [1, 4, 2]], {"x": [point[0] for point in points]})
    found = rc.overlaps([rc.circle((0, 0), 1), x >= 1], mesh, mesh.field("x"))
    assert list(zip(*found, strict=True)) == [(0, 0, 1 / 3), (1, 1, 2 / 3)]


def test_one_shape_has_one_total():
    assert repr(rc.overlaps("x <= 1.5", ROW, x, total=True)) == "1.125"


@pytest.mark.parametrize(
    ("shapes", "cells"), [([], ROW), (rc.circle(np.zeros((0, 2)), 1), ROW), ([x], np.zeros((0, 3, 2))), ([-1 - x], ROW)]
)
def test_no_pairs(shapes, cells):
    found = rc.overlaps(shapes, cells)
    assert [(part.shape, part.dtype.kind) for part in found] == [((0,), "i"), ((0,), "i"), ((0,), "f")]
    assert rc.overlaps(shapes, cells, total=True).tolist() == [0] * len(shapes)


def test_the_cost_follows_the_near_pairs_and_indices_pass_32_bits():
    found = rc.overlaps(rc.circle((69_999, 69_998), 0.5), rc.Grid.pixels((70_000, 70_000)))
    assert list(zip(*found, strict=True)) == [(0, 70_000 * 69_999 - 1, pi / 4)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((x**3, ROW), "shapes must have degree 2 at most"),
        ((rc.Nodal([1, 2, 3]), np.eye(3, 2)), "shapes must be given in x and y"),
        ((x, None), "cells must be"),
        ((x, ROW, rc.PerCell(np.ones((2, 1, 3)))), r"g must broadcast to the shape \(1, 3\) of the cells"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        rc.overlaps(*arguments)
