import functools
import operator
import pickle
from fractions import Fraction
from math import inf, pi

import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y
from tests.closed_forms import exactly, lens, mp

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
DISC, OTHER = rc.circle((0, 0), 1), rc.circle((1.25, 0), 0.75)
engines = pytest.mark.parametrize("engine", ["auto", "exact"])


@engines
def test_the_operators_on_two_discs(engine):
    both, first, second = lens(1.25, 1, 0.75), mp.pi, mp.pi * 9 / 16
    for region, area in [
        (DISC & OTHER, both),
        (DISC | OTHER, first + second - both),
        (DISC & ~OTHER, first - both),
        (~(~DISC | ~OTHER), both),
        ((DISC | OTHER) & ~(DISC & OTHER), first + second - 2 * both),
    ]:
        assert rc.integrate(region, engine=engine) == float(area)


@engines
def test_conics_of_different_kinds(engine):
    crossed = rc.ellipse((0, 0), 2, 1) & rc.ellipse((0, 0), 1, 2)
    assert rc.integrate(crossed, engine=engine) == float(8 * mp.atan(0.5))
    assert rc.integrate((y >= x**2) & (x >= y**2), g=x * y, engine=engine) == 1 / 12
    assert rc.integrate((x * y >= 2) & (x + y <= 3) & x, engine=engine) == float(1.5 - 2 * mp.log(2))


@engines
def test_curves_that_touch_coincide_or_nearly_do(engine):
    gap = Fraction(1, 10**30)
    for region, area in [
        (DISC | rc.circle((2, 0), 1), 2 * mp.pi),
        (DISC & ~rc.circle((0.5, 0), 0.5), mp.pi * 3 / 4),
        (DISC & 3 * DISC, mp.pi),
        (DISC & ~(3 * DISC), 0),
        (DISC & -DISC, 0),
        (DISC & (x * y >= 0) & x, mp.pi / 4),
        (DISC & ~rc.circle((gap, 0), 1), mp.pi - lens(gap, 1, 1)),
        (DISC & ~rc.circle((0, 0), 1 - gap), mp.pi * exactly(2 * gap - gap**2)),
    ]:
        assert rc.integrate(region, engine=engine) == float(area)


@engines
@pytest.mark.parametrize("zero", [0 * x, rc.Nodal([0, 0, 0]), rc.region([0, 0, 0])])
def test_two_phases_fill_a_cell_even_where_f_is_zero(zero, engine):
    assert [rc.integrate(phase, SQUARE[:3], engine=engine) for phase in (zero, ~zero)] == [0.5, 0]


def test_nodal_values_and_batches_are_operands():
    left, low = rc.Nodal([1, -1, -1]), rc.Nodal([[1, 1, -3], [1, 1, -1]])  # x ≤ 1/2; y ≤ 1/4 and y ≤ 1/2
    assert rc.integrate(left & low, SQUARE[:3]).tolist() == [3 / 32, 1 / 8]
    assert rc.integrate(rc.circle((0, 0), [0.5, 1]) & ~left, SQUARE[:3])[0] == 0


def test_a_region_goes_wherever_f_goes():
    quarter = DISC & x & y
    assert rc.moments(quarter, degree=1).tolist() == [pi / 4, 1 / 3, 1 / 3]
    assert rc.explain(quarter, SQUARE).value == rc.round_total(lambda d: rc.partial_total(quarter, digits=d)) == pi / 4
    bounds = rc.enclose(quarter, digits=60)
    assert exactly(bounds.lower) < mp.pi / 4 < exactly(bounds.upper) < exactly(bounds.lower) + 1e-60


@pytest.mark.parametrize("call", [rc.integrate, rc.enclose, rc.explain, rc.partial_total, rc.region, rc.plot])
@pytest.mark.parametrize("region", [DISC & x, x <= 1, "0 <= x <= 1"])
def test_a_region_takes_no_between(call, region):
    with pytest.raises(ValueError, match="f is a region, so between cannot be given"):
        call(region, between=(-inf, 0))


def test_subdivide_takes_no_region():
    with pytest.raises(TypeError, match="one polynomial and one triangle"):
        rc.subdivide(DISC & x, SQUARE[:3])


def test_the_curves_are_listed_once_in_the_order_written():
    assert ((y <= 2) & ~DISC | x & DISC).curves == (2 - y, DISC, x)
    assert rc.region(x, between=(1, 2)).curves == (x - 1, 2 - x)
    assert rc.region(x, between=([-inf, 1], 2))[0].curves == (1, 2 - x)


def test_a_batch_of_regions_is_indexed_like_an_array():
    boxes = (x <= np.array([[0.25], [0.5]])) & (y <= [0.25, 0.5, 1])
    areas = np.outer([0.25, 0.5], [0.25, 0.5, 1])
    assert (boxes.shape, len(boxes), [row.shape for row in boxes]) == ((2, 3), 2, [(3,), (3,)])
    for key in (1, -1), 0, (..., None), (slice(None), [2, 0]), areas > 0.2:
        assert np.array_equal(rc.integrate(boxes[key], SQUARE), areas[key])
    with pytest.raises(ValueError, match=r"do not broadcast together: .*\(2, 3\).*\(2,\)"):
        boxes & (x <= [1, 2])


def test_a_region_has_no_truth_value_and_says_what_to_write():
    for attempt in lambda: 1 <= x <= 4, lambda: (x >= 0) and (y >= 0), lambda: not DISC & x:
        with pytest.raises(TypeError, match=r"\(1 <= p\) & \(p <= 4\) for 1 <= p <= 4, and a & b.* for a and b"):
            attempt()


def test_other_operands_and_operators_are_refused():
    for attempt in lambda: x >= 0 & y >= 0, lambda: DISC & "x >= 0", lambda: [x, y] | DISC, lambda: DISC | None:
        with pytest.raises(TypeError, match="put each comparison in brackets"):
            attempt()
    for operation, left in (operator.xor, x), (operator.xor, DISC & x), (operator.sub, DISC & x):
        with pytest.raises(TypeError, match="unsupported operand"):
            operation(left, y)


def test_a_region_keeps_its_own_copy_of_arrays():
    values, levels = np.array([1.0, -1, -1]), np.array([0.25, 0.5])
    regions = rc.Nodal(values) >= 0, rc.region(rc.Nodal(values)), x <= levels, rc.region(x, between=(0, levels))
    values[:], levels[:] = 1, 1
    assert [rc.integrate(region, SQUARE[:3], total=True) for region in regions] == [1 / 8, 1 / 8, 5 / 32, 5 / 32]


def alternating(levels):
    """x ≤ 1/4 in the unit square, however deep."""
    return functools.reduce(lambda a, k: a | (x >= 2 + k) if k % 2 else a & (y >= -k), range(levels), x <= 0.25)


@pytest.mark.parametrize(
    ("region", "area"),
    [
        (~DISC & x, float(1 - mp.pi / 4)),
        (rc.rectangle((0, 0), [1, Fraction(2, 3)], 1), [1 / 4, 1 / 6]),
        (rc.region([x <= 0.5, DISC]), [0.5, pi / 4]),
        (rc.polygon(SQUARE[:3]), 0.5),
        (rc.union([]), 0),
        (rc.intersection([]), 1),
        (alternating(100), 0.25),
    ],
)
def test_regions_pickle(region, area):
    assert np.array_equal(rc.integrate(pickle.loads(pickle.dumps(region)), SQUARE), area)


def test_a_later_format_is_refused():
    region = DISC & x
    with pytest.raises(ValueError, match="format 2"):
        region.__setstate__(region.__getstate__() | {"version": 2})


def test_the_limit_on_nesting():
    with pytest.raises(ValueError, match="more than 100 levels of nesting"):
        alternating(101)


def test_a_long_chain_is_one_level_up_to_the_limit_on_curves():
    chain = functools.reduce(operator.or_, rc.circle(np.arange(20_000.0).reshape(-1, 2), 0.5))
    assert repr(pickle.loads(pickle.dumps(chain))) == "<Region of 10,000 curves>"
    with pytest.raises(ValueError, match="10,001 curves, and the limit is 10,000"):
        chain | x


def test_a_repeated_part_counts_once():
    doubled = functools.reduce(lambda a, _: a & a, range(200), DISC & x)
    assert (len(doubled.curves), rc.integrate(doubled)) == (2, pi / 2)


@pytest.mark.parametrize(
    ("slip", "way_out"),
    [
        (lambda: rc.circle((0, 0), 2) - rc.rectangle((0, 0), 1, 1), "a & ~b"),
        (lambda: (x >= 0) ^ (y >= 0), "a & ~b"),
        (lambda: x * rc.PerCell([1, 2]), "write product"),
        (lambda: rc.overlaps(x >= 0, None), "cells must be given"),
        (lambda: rc.classify_cells(x >= 0, None), "cells must be given"),
    ],
)
def test_a_likely_slip_is_told_the_way_out(slip, way_out):
    with pytest.raises(TypeError, match=way_out):
        slip()
