"""What the kernel settles by itself, though plain floats or short balls would not do."""

from fractions import Fraction

import numpy as np
import pytest

import robustconic as rc
from robustconic import families, kernel
from robustconic._posing import pose
from robustconic.kernel.words import with_tails
from robustconic.parsing.interval import NOT_NEGATIVE
from tests.sample_meshes import grid, ring

ELLIPSE = [0.55, 0.05, -0.03, -1, 0.3, -1.4]
QUARTIC = np.random.default_rng(1).uniform(-1, 1, 15)
TRIANGLE = [(0, 0), (1, 0), (0, 1)]
as_fractions = np.frompyfunc(Fraction, 1, 1)


@pytest.fixture(params=kernel.instruction_sets(), autouse=True)
def build(request):
    with kernel.using(request.param):
        yield


def settled_as_exact(f, cells, g=1, **options):
    story = rc.explain(f, cells, g, **options)
    assert not np.any(story.escalated)
    assert np.array_equal(story.value, rc.integrate(f, cells, g, engine="exact", **options))
    return story


@pytest.mark.parametrize("between", [(0, np.inf), (-np.inf, 0), (-5, 0), (0, 5)])
@pytest.mark.parametrize("turn", range(3))
def test_a_clipped_corner_on_either_side_of_either_level(between, turn):
    settled_as_exact(ELLIPSE, np.roll(ring(ELLIPSE, 2000)[::199], turn, axis=1), QUARTIC, between=between)


def test_a_first_moment_about_the_centroid_takes_the_long_balls():
    cells = ring(ELLIPSE, 2000)[::199]
    area, along_x = rc.moments(ELLIPSE, cells, 1)[:, :2].T
    g = np.column_stack([-along_x / area, np.ones(len(cells)), np.zeros(len(cells))])
    assert (settled_as_exact(ELLIPSE, cells, g).bits == 159).all()
    assert (settled_as_exact(ELLIPSE, cells[:, [0, 1, 2, 2]], g).bits == 159).all()


@pytest.mark.parametrize("name", ["thin_ellipse", "band"])
def test_thin_regions_stay_in_the_kernel(name):
    for case in families.sample(name, 25):
        settled_as_exact(case.f, case.triangle, case.g, between=case.between)


def test_arrays_of_numbers_that_are_no_floats():
    cells, sevenths = ring(ELLIPSE, 2000)[::199], [Fraction(k, 7) for k in range(-7, 8, 3)]
    settled_as_exact(ELLIPSE, as_fractions(cells) * Fraction(30_001, 30_000), QUARTIC)
    settled_as_exact(ELLIPSE, cells * (1 + np.longdouble(2) ** -60), QUARTIC)
    settled_as_exact(ELLIPSE, cells, between=([Fraction(1, 3_000_000 + k) for k in range(len(cells))], np.inf))
    settled_as_exact(as_fractions(np.outer([1, 2], ELLIPSE))[:, None] / 3, cells)
    settled_as_exact(rc.circle((0, 0), 0.75) & rc.circle((0.5, 0), 0.6), rc.Grid(sevenths, sevenths), "x + 2")
    settled_as_exact("x >= 2^60", (grid(2) * 64).astype(np.int64) + np.array([2**60 + 1, 0]))


@pytest.mark.parametrize("exponent", [-1100, -1030, -890, 0, 1020, 1030])
def test_words_and_their_bound_hold_each_number(exponent):
    numbers = rc.Grid([0, Fraction(1, 3) * Fraction(2) ** exponent, Fraction(2) ** exponent], [0, 1]).x_edges
    for number, (first, second, bound) in zip(numbers, with_tails(numbers).T.tolist(), strict=True):
        assert not np.isnan(first) or abs(exponent) > 900
        assert np.isnan(first) or abs(Fraction(number) - Fraction(first) - Fraction(second)) <= bound


def test_a_polygon_of_many_sides_as_a_region():
    angles = np.linspace(0, 6.28, 500, endpoint=False)
    vertices = np.column_stack([np.cos(angles), np.sin(angles)])
    (x, y), (u, v) = as_fractions(vertices).T, as_fractions(np.roll(vertices, -1, axis=0)).T
    story = rc.explain(rc.polygon(vertices))
    assert (story.value, story.escalated) == (float((x * v - y * u).sum() / 2), False)


def test_a_batch_of_points_in_a_region_needs_no_rationals():
    x, y = np.mgrid[-6:7, -6:7]
    region = rc.circle((0, 0), 5) & ~rc.circle((3, 0), 2) | rc.rectangle((0, 5), 2, 2)
    expected = (x * x + y * y <= 25) & ((x - 3) ** 2 + y * y > 4) | (abs(x) <= 1) & (abs(y - 5) <= 1)
    points = np.stack([x, y], axis=-1)
    assert np.array_equal(rc.contains(region, points), expected)
    problem = pose(region, np.zeros((*x.shape, 3, 2)), 1, NOT_NEGATIVE)
    assert not list(kernel.contains(problem, rc.arguments.points(points, "points"), np.zeros(x.size, np.int8)))


def test_a_curve_that_a_constant_has_absorbed_plays_no_part():
    a, b = rc.x >= 0.5, rc.y >= 0.25
    for region in (rc.union([]) & a) | b, (rc.intersection([]) | a) & b:
        assert rc.integrate(region, TRIANGLE) == 0.75**2 / 2
        assert rc.integrate(region, rc.Segments((0, 0), (0, 1))) == 0.75
        assert rc.contains(region, [(0, 0.5), (0.75, 0)]).tolist() == [True, False]


@pytest.mark.parametrize("level", [10**400, Fraction(3 * 2**1023 + 1, 3)])
def test_a_level_past_the_range_of_floats_is_still_a_bound(level):
    beyond = rc.region(rc.x, (level, np.inf))
    assert rc.integrate(beyond | (rc.y >= 0.5), TRIANGLE) == 0.125
    assert rc.integrate(beyond | (rc.y >= 0.5), rc.Segments((0, 0), (0, 1))) == 0.5
    assert not rc.contains(beyond, [(0.0, 0.0), (1, 1)]).any()
    assert rc.overlaps(~beyond, rc.Grid([0, 1, 2], [0, 1])).values.tolist() == [1, 1]


def test_a_total_whose_partial_sums_overflow():
    g = np.array([4e307] * 5 + [-4e307] * 4)[:, None]
    assert rc.integrate(1, rc.Grid(np.arange(10), [0, 1]), g, total=True) == 4e307


def test_any_byte_but_zero_is_true_in_a_boolean_image():
    image = rc.PerCell(np.full((3, 3), 255, np.uint8).view(bool))
    assert rc.overlaps(rc.circle((1, 1), 1), rc.Grid.pixels((3, 3)), image, total=True) == np.pi


def test_overlaps_with_a_bilinear_integrand_on_a_cell_that_is_no_parallelogram():
    cells, g = [[(0, 0), (2, 1), (3, 3), (1, 4)]], rc.Nodal([[1.0, 1, 1, 1]])
    assert rc.overlaps(rc.circle((1, 1), 100), cells, g).values.tolist() == [6]
