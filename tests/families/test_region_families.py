import numpy as np
import pytest

import robustconic as rc
from robustconic import families
from robustconic.families import REGION_NAMES, RegionCase, sample_regions


def doubled_area(ring):
    x, y = (ring - ring[0]).T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1))


@pytest.mark.parametrize("name", REGION_NAMES)
def test_a_family_is_repeatable_and_cuts_its_cells(name):
    cases = sample_regions(name, 12, 3)
    assert repr(cases[:2]) == repr(sample_regions(name, 2, 3)) != repr(sample_regions(name, 2, 4))
    assert families.describe(name).endswith(".") and name not in families.NAMES
    cut = [any(0 < rc.integrate(f, case.cell) < rc.integrate(1, case.cell) for f in case.curves) for case in cases]
    assert sum(cut) >= 6


def test_a_case_can_be_pasted():
    (case,) = sample_regions("discs", 1)
    assert repr(eval(repr(case), {"RegionCase": RegionCase})) == repr(case)


def test_conics_cross_as_often_as_the_family_says():
    for case in sample_regions("four_points", 10):
        assert not np.isnan(rc.crossings(*case.curves)).any()
    gaps = [
        np.nanmin(np.abs(np.diff(rc.crossings(*case.curves)[:, 0])), initial=1)
        for case in sample_regions("near_tangent", 40)
    ]
    assert 5 < sum(gap < 1e-3 for gap in gaps) < 30


def test_a_comb_is_thin():
    assert all(doubled_area(case.cell) < 2.2 for case in sample_regions("comb", 20))


def test_a_bad_formula_is_refused():
    with pytest.raises(ValueError, match="'nand'"):
        _ = RegionCase([[1, 0, 0, 0, 0, 0]], ("nand", 0, 0), [(0, 0), (1, 0), (0, 1)]).region
