"""Points in polygons and regions, and cells in regions, against constructions whose answers are known."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import robustconic as rc
from fuzz.predicates import is_on, location, side_of_triangle
from robustconic import kernel, x, y

OUTSIDE, BORDER, INSIDE = rc.Location
SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]
ELL = [(0, 0), (4, 0), (4, 2), (2, 2), (2, 4), (0, 4)]
BOW_TIE = [(0, 0), (2, 2), (2, 0), (0, 2)]
RAYS = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]


@pytest.fixture(params=[*kernel.instruction_sets(), "none"])
def build(request):
    with kernel.using(request.param):
        yield


@pytest.fixture
def no_rationals(monkeypatch):
    for name in "point_in_rings", "side_of_conic":
        monkeypatch.setattr(f"robustconic.exact.predicates.{name}", None)


def box(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]


def in_box(points, x0, y0, x1, y1):
    u, v = points[..., 0], points[..., 1]
    return ((x0 <= u) & (u <= x1) & (y0 <= v) & (v <= y1)).astype(int) + ((x0 < u) & (u < x1) & (y0 < v) & (v < y1))


def lattice(*ranges):
    return np.stack(np.mgrid[ranges], axis=-1)


stars = st.lists(st.integers(1, 3), min_size=8, max_size=8).map(
    lambda reaches: [(r * u, r * v) for r, (u, v) in zip(reaches, RAYS, strict=True)]
)
scales = st.sampled_from([1, 0.1, 5e-324, 2.0**1020, Fraction(1, 3)])


@settings(max_examples=30)
@given(stars, scales, st.booleans())
def test_points_about_a_star_agree_with_its_fan(star, scale, clockwise):
    star = [[u * scale, v * scale] for u, v in star[:: -1 if clockwise else 1]]
    points = [[u * scale, v * scale] for u, v in lattice(np.s_[-3:4], np.s_[-2:3]).reshape(-1, 2).tolist()]
    corners = [list(map(Fraction, vertex)) for vertex in star]
    fan = [[[0, 0], corners[k - 1], corners[k]] for k in range(8)]
    expected = [
        BORDER if any(is_on(p, a, b) for _, a, b in fan) else INSIDE if any(location(p, t) for t in fan) else OUTSIDE
        for p in (list(map(Fraction, point)) for point in points)
    ]
    assert rc.point_in_polygon(points, star).tolist() == expected
    assert [rc.point_in_polygon(point, star) for point in points[::4]] == expected[::4]


def test_each_stage_locates_the_points_that_are_its_own():
    points = np.array([(1, 0.5), (0.1, 0.1), (0.1, 0.1 + 2**-56), (1, Fraction(1, 3)), (Fraction(1, 3),) * 2], object)
    polygon = [(-7, -7), (5, -7), (5, 0), (3, 3)]
    assert rc.point_in_polygon(points, polygon).tolist() == [INSIDE, BORDER, OUTSIDE, INSIDE, BORDER]
    given = (5,), rc.arguments.points(points, "points"), rc.cells.read_cells(polygon), np.zeros(5, np.int8)
    assert list(kernel.locate_in_rings(*given, stages=1)) == [1, 2, 3, 4]
    assert list(kernel.locate_in_rings(*given, stages=2)) == [3, 4]


@pytest.mark.parametrize("exchanged", [False, True])
@pytest.mark.usefixtures("no_rationals")
def test_a_long_comb_is_right_at_every_tooth(exchanged):
    teeth = 300
    comb = [(4 * k + dx, dy) for k in range(teeth) for dx, dy in ((0, 2), (0, 6), (2, 6), (2, 2))]
    comb = np.array([*comb, (4 * teeth - 2, 0), (0, 0)])
    points = lattice(np.s_[-1 : 4 * teeth], np.s_[-1:8])
    within = np.stack([points[..., 0] % 4, points[..., 1]], axis=-1)
    expected = np.maximum(in_box(points, 0, 0, 4 * teeth - 2, 2), in_box(within, 0, 0, 2, 6))
    expected[0] = expected[-1] = OUTSIDE
    order = slice(None, None, -1 if exchanged else 1)
    np.testing.assert_array_equal(rc.point_in_polygon(points[..., order], comb[:, order]), expected)


def test_holes_and_islands_in_several_cells(build):
    holes = [(u, v, u + 2, v + 2) for u in range(1, 20, 3) for v in range(1, 8, 3)]
    sieve = {"type": "Polygon", "coordinates": [box(0, 0, 22, 10), *(box(*hole) for hole in holes)]}
    islands = {"type": "MultiPolygon", "coordinates": [[box(*hole)[::-1]] for hole in holes]}
    empty = {"type": "Polygon", "coordinates": []}
    points = lattice(np.s_[-1:24], np.s_[-1 : 12 : 2 if kernel.loading.extension is None else 1])
    in_hole = np.max([in_box(points, *hole) for hole in holes], axis=0)
    expected = [np.minimum(in_box(points, 0, 0, 22, 10), INSIDE - in_hole), 0 * in_hole, in_hole]
    found = rc.point_in_polygon(points[..., None, :], [sieve, empty, islands])
    np.testing.assert_array_equal(found, np.stack(expected, axis=-1))


def test_one_vertex_that_is_no_float_is_not_skipped():
    polygon = [(k, 0) for k in range(100)] + [(99, 1), (Fraction(1, 3), 10**30 + 1), (0, 1)]
    points = [(0.5, 10**29), (50, 0.5), (-1, 0.5), (50, 0), (Fraction(1, 3), 10**30 + 1)]
    assert rc.point_in_polygon(points, polygon).tolist() == [INSIDE, INSIDE, OUTSIDE, BORDER, BORDER]


@pytest.mark.parametrize(
    ("polygon", "point", "answer"),
    [
        ([*SQUARE, (0, 4), (0, 0), (0, 0)], (1, 1), INSIDE),
        ([(0, 0), (2, 0), (4, 0), (4, 4), (0, 4)], (-1, 0), OUTSIDE),
        ([(0, 0), (4, 0), (9, 0), (4, 0), (4, 4)], (7, 0), BORDER),  # a spike
        ([(0, 0), (1, 1), (3, 3), (2, 2)], (2.5, 2.5), BORDER),
        ([(0, 0), (1, 1), (3, 3), (2, 2)], (4, 4), OUTSIDE),
        ([(1, 1)] * 5, (1, 1), BORDER),
        ([(0, 0), (2, 1), (4, 0), (4, 2), (2, 1), (0, 2)], (3.5, 1), INSIDE),  # pinched
        (ELL, (2, 3), BORDER),
        (ELL, (2 + 2**-51, 3), OUTSIDE),
    ],
)
def test_repeated_collinear_and_touching_vertices(polygon, point, answer, build):
    assert rc.point_in_polygon(point, polygon) is answer
    assert rc.point_in_polygon([point], [polygon[::-1]]).tolist() == [answer]


@pytest.mark.parametrize("third", [0.25, Fraction(1, 3)])
def test_a_grid_and_a_mesh_answer_as_their_polygons(third, build):
    xs, ys = [0, third, third, 2], [3, 1, 0]
    polygons = [[box(xs[i], ys[j], xs[i + 1], ys[j + 1]) for i in range(3)] for j in range(2)]
    points = np.array([(0.1, 2), (third, 1), (1 / 3, 0.5), (1, 3), (5, 5)], object)[:, None, None]
    found = rc.point_in_polygon(points, rc.Grid(xs, ys))
    assert found.dtype == np.int8 and set(found.flat) == {0, 1, 2}
    np.testing.assert_array_equal(found, rc.point_in_polygon(points, polygons))
    mesh = rc.Mesh([*SQUARE, (8, 0)], [[0, 1, 2, 3], [1, 4, 2]])
    assert rc.point_in_polygon([[(1, 1)], [(4, 1)], [(5, 1)]], mesh).tolist() == [[2, 0], [1, 1], [0, 2]]


small_conics = st.lists(st.integers(-2, 2), min_size=6, max_size=6)
formulas = st.sampled_from(
    [lambda a, b, c: a & ~b | c, lambda a, b, c: ~(a | b) & c, lambda a, b, c: a & ~b | b & ~a, lambda a, b, c: a | ~a]
)


@settings(max_examples=40)
@given(st.tuples(*[small_conics] * 3), formulas, scales, st.sampled_from([0, 1, Fraction(1, 3)]))
def test_contains_is_the_formula_of_the_exact_signs(rows, formula, scale, level):
    points = [[u * scale, v * scale] for u, v in lattice(np.s_[-2:3], np.s_[-2:3]).reshape(-1, 2).tolist()]
    conics = [rc.Polynomial(row) for row in rows]
    region = formula(rc.region(conics[0], (level, np.inf)), rc.region(conics[1], (-1, level)), conics[2] > 0)
    a, b, c = (np.array([f(*point) for point in points]) for f in conics)
    expected = formula(a >= level, (b >= -1) & (b <= level), c > 0).tolist()
    assert rc.contains(region, points).tolist() == expected
    assert [rc.contains(region, point) for point in points] == expected


def test_a_region_and_its_complement_share_out_the_boundary(build):
    disc, points = rc.circle((0, 0), 5), [(3, 4), (3, 4 + 2**-50), (3, 4 - 2**-51)]
    assert rc.contains(disc, points).tolist() == [True, False, True]
    assert rc.contains(~disc, points).tolist() == [False, True, False]
    assert rc.contains(disc > 0, points).tolist() == [False, False, True]
    assert rc.contains("x^2 + y^2 < 25", points[0]) is True  # in text, < means <=
    assert rc.contains(~disc, points[0]) is False


def test_batches_of_shapes_and_of_bounds_broadcast(build):
    points = np.array([(3, 4), (0, 0), (6, 0)])[:, None]
    found = rc.contains(rc.circle([(0, 0), (6, 8)], 5) & (x <= 3), points)
    assert found.dtype == bool and found.tolist() == [[True, True], [True, False], [False, False]]
    rings = rc.region("x^2 + y^2", between=([-np.inf, 25], [25, np.inf]))
    assert rc.contains(rings, points).tolist() == [[True, True], [True, False], [False, True]]
    assert rc.contains(rc.product(x - 3, [[0, 0, 1], [0, 0, -1]]), (4, 1)).tolist() == [True, False]
    assert rc.contains(rings, np.zeros((0, 1, 2))).shape == (0, 2)


@settings(max_examples=60)
@given(
    stars,
    small_conics | st.builds(lambda u, v: [0.1 - u * u - v * v, 2 * u, 2 * v, -1, 0, -1], *[st.integers(-3, 3)] * 2),
)
def test_a_star_is_classified_as_its_fan(star, f):
    sides = {side_of_triangle(list(map(Fraction, f)), [[0, 0], list(star[k - 1]), list(star[k])]) for k in range(8)}
    expected = sides.pop() if len(sides) == 1 else 0
    assert rc.classify_cells(f, star) == rc.classify_cells(f, [star])[0] == expected
    assert rc.classify_cells(~rc.Polynomial(f), star) == -expected


@pytest.mark.parametrize(
    ("region", "cell", "answer"),
    [
        (rc.circle((1, 1), 0.5), ELL, 0),
        (rc.circle((3, 3), 0.5), ELL, -1),
        (rc.circle((3, 3), 1), ELL, -1),  # it touches two sides
        (rc.circle((3, 3), 1 + 2**-52), ELL, 0),
        (~rc.circle((1, 1), 1e-200), ELL, 0),
        (rc.circle((2, 2), 9), ELL, 1),
        ((x - 1) ** 2 <= 0, SQUARE, -1),  # a line has no area
        ((x - 1) ** 2 > 0, SQUARE, 1),
        ((x <= 2) | (y <= 2), ELL, 1),
        ((x >= 1) | (x <= 3), SQUARE, 1),
        ((x <= 1) & (x >= 3), SQUARE, -1),
        ((x <= 1) & (y >= 3), SQUARE, 0),
        ((x <= 1) & (y >= -3), SQUARE, 0),
        ((x <= 1) & (y >= 5), SQUARE, -1),
        (rc.circle((1, 2), 1) & rc.circle((3, 2), 1), SQUARE, -1),
        (0, SQUARE, 1),
        (1, [(0, 0), (1, 1), (2, 2)], -1),  # a flat cell has no area to share
        (rc.Nodal([1, 1, 1, -1, 1, 1]), SQUARE[:3], 0),
    ],
)
def test_only_area_counts(region, cell, answer, build):
    found = rc.classify_cells(region, cell), rc.classify_cells(region, [cell[::-1]] * 2)
    assert type(found[0]) is int and found[1].dtype == np.int8
    assert [found[0], *found[1]] == [answer] * 3


def test_the_pixels_of_a_disc_are_classified_by_their_nearest_and_farthest_points():
    edges = np.arange(-6, 7)
    near, far = np.minimum(edges[1:] ** 2, edges[:-1] ** 2), np.maximum(edges[1:] ** 2, edges[:-1] ** 2)
    expected = (np.add.outer(far, far) <= 25).astype(int) - (np.add.outer(near, near) >= 25)
    np.testing.assert_array_equal(rc.classify_cells(rc.circle((0, 0), 5), rc.Grid(edges, edges)), expected)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: rc.point_in_polygon((1, 0.5), BOW_TIE), ValueError, "crosses itself"),
        (lambda: rc.point_in_polygon((1, 0.5), [SQUARE, BOW_TIE]), ValueError, "at index 1 crosses itself"),
        (lambda: rc.point_in_polygon((0, 0), [(0, 9), (5, -7), (-8, 3), (8, 3), (-5, -7)]), ValueError, "crosses"),
        (lambda: rc.point_in_polygon((1, 1), SQUARE * 2), ValueError, "crosses itself"),
        (lambda: rc.point_in_polygon((1, 1), SQUARE[:2]), ValueError, "cells must have shape"),
        (lambda: rc.point_in_polygon([(1, 1)] * 3, [SQUARE] * 2), ValueError, r"points \(3,\), cells \(2,\)"),
        (lambda: rc.classify_cells(x, BOW_TIE), ValueError, "crosses itself"),
        (lambda: rc.classify_cells([x, y, x], [SQUARE] * 2), ValueError, r"region \(3,\), cells \(2,\)"),
        (lambda: rc.contains("x^3 >= 0", (0, 0)), ValueError, "region must have degree 2"),
        (lambda: rc.contains("x >= 0 and", (0, 0)), ValueError, "^region: "),
        (lambda: rc.contains(rc.Nodal([1, 2, 3]) & x, (0, 0)), TypeError, "only on a cell"),
        (lambda: rc.contains([x, y], [(0, 0)] * 3), ValueError, r"region \(2,\), points \(3,\)"),
        (lambda: rc.side_of_conic(x & y, (0, 0)), TypeError, "^f must be"),
        (lambda: rc.side_of_conic("x >= 0 and y >= 0", (0, 0)), ValueError, "^f"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
