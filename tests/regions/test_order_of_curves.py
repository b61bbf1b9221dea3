import pickle

import pytest

import robustconic as rc
from robustconic import x, y

A, B, C = x >= 0, y >= 0, rc.circle((0, 0), [1, 2]) >= 0
POINTS = [[(s, t)] for s in (-3, -0.5, 0.5, 1.5) for t in (-3, -0.5, 0.5, 1.5)]


@pytest.mark.parametrize("region", [(A & B | C) & B, ~((A & B | C) & B), A & rc.union([]) | B | C, C & rc.union([])])
def test_indexing_and_pickling_keep_the_curves_in_the_order_written(region):
    written = [curve[1] if getattr(curve, "shape", ()) else curve for curve in region.curves]
    for member in region[1], pickle.loads(pickle.dumps(region))[1]:
        assert list(member.curves) == written
        assert list((member | (x >= 7)).curves) == [*written, x - 7]
        assert (rc.contains(member, POINTS)[:, 0] == rc.contains(region, POINTS)[:, 1]).all()


def test_the_deepest_region_can_be_indexed():
    region = C
    with pytest.raises(ValueError, match="levels of nesting"):
        for k in range(200):
            region = region & (x <= k) if k % 2 else region | (y >= k)
    assert len(region[0].curves) == len(region.curves)
