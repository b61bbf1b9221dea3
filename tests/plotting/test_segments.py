import numpy as np

import robustconic as rc
from tests.plotting.reading import artist, draw, marks


def test_the_stretches_in_the_region_and_their_ends_are_marked():
    ax = draw("9 <= x^2 + y^2 <= 25", rc.Segments([(-6, 0), (0, 4), (0, 0)], [(4, 0), (1, 4), (1, 1)]))
    stretches = [[(-5, 0), (-3, 0)], [(3, 0), (4, 0)], [(0, 4), (1, 4)]]
    np.testing.assert_allclose(artist(ax, "region").get_segments(), stretches)
    np.testing.assert_allclose(marks(ax, "crossings"), [(-5, 0), (-3, 0), (3, 0)])
    assert ax.get_title() == "1 of 3 segments cut"


def test_one_segment_may_have_several_regions_or_miss_them():
    segment = rc.Segments((0, 0), (4, 4))
    np.testing.assert_allclose(marks(draw(rc.x <= [1, 3], segment), "crossings"), [(1, 1), (3, 3)])
    assert draw(-1, segment).get_title() == "0 of 1 segment cut"
