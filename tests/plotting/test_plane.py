from fractions import Fraction
from math import atan, pi

import numpy as np
import pytest

import robustconic as rc
from tests.plotting.reading import artist, check_shading, curves, draw, in_the_plane, shaded_area


def test_two_crossed_ellipses_fill_the_view():
    ax = draw(rc.ellipse((0, 0), 2, 1) & rc.ellipse((0, 0), 1, 2))
    assert shaded_area(ax) == pytest.approx(8 * atan(1 / 2), 1e-5)
    np.testing.assert_allclose([ax.get_xlim(), ax.get_ylim()], [(-1.18, 1.18)] * 2, 1e-4)


def test_a_crowd_of_discs_has_no_boundary_inside():
    centres = np.random.default_rng(0).random((12, 2))
    ax = draw(rc.union(rc.circle(centres, 0.2)))

    def distance(points):
        return np.linalg.norm(points[:, None] - centres, axis=2).min(axis=1)

    np.testing.assert_allclose(distance(np.vstack(curves(ax))), 0.2)
    check_shading(ax, lambda points: distance(points) < 0.2)


def test_each_region_of_a_batch_is_drawn():
    assert shaded_area(draw(rc.circle([(0, 0), (5, 0)], [1, 2]))) == pytest.approx(5 * pi, 1e-4)


def test_the_view_closes_in_on_a_lens_far_smaller_than_its_circles():
    thickness = Fraction(1, 10**40)
    ax = draw(rc.circle((0, 1), 1) & rc.circle((0, -1), 1 + thickness))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x / 1e-20", "y / 1e-40")
    assert float(max(y for _, y in in_the_plane(ax, np.vstack(curves(ax)))) / thickness) == pytest.approx(1)
    assert shaded_area(ax) == pytest.approx(4 / 3, 1e-4)  # two parabolic segments


@pytest.mark.parametrize("region", [rc.circle((0, 0), 1) & rc.circle((2, 0), 1), "x^2 + y^2 <= 0", -1])
def test_a_region_without_area_says_so(region):
    ax = draw(region)
    assert (artist(ax, "region"), ax.get_title()) == (None, "the region has no area")


def test_an_unbounded_region_needs_cells():
    with pytest.raises(ValueError, match="unbounded"):
        draw("x >= 0")
