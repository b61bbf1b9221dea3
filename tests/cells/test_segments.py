import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y

DISC = rc.circle((0, 0), 1)
pytestmark = pytest.mark.usefixtures("sixty_digits")


@pytest.mark.parametrize("engine", ["auto", "exact"])
def test_chords_of_a_disc(engine):
    heights = np.linspace(-1.25, 1.25, 21)
    chords = rc.Segments(np.c_[0 * heights - 2, heights], np.c_[0 * heights + 3, heights])
    halves = [mpmath.sqrt(max(0, 1 - mpmath.mpf(h) ** 2)) for h in heights]
    assert rc.integrate(DISC, chords, engine=engine).tolist() == [float(2 * h) for h in halves]
    assert rc.integrate(~DISC, chords, engine=engine).tolist() == [float(5 - 2 * h) for h in halves]
    assert rc.integrate(DISC, chords, x**2, engine=engine).tolist() == [float(2 * h**3 / 3) for h in halves]
    assert rc.integrate(DISC, chords, x, engine=engine).tolist() == [0] * 21
    assert rc.integrate(DISC, chords, total=True, engine=engine) == float(2 * sum(halves))
    assert rc.round_total(lambda digits: rc.partial_total(DISC, chords, digits=digits)) == float(2 * sum(halves))


def test_a_slanted_segment_through_two_discs():
    # On (s, 2s) the discs hold 5s² ≤ 1 and 5(s − 1/2)² ≤ 1.
    other, segment, reach = rc.circle((0.5, 1), 1), rc.Segments((-1, -2), (2, 4)), 1 / mpmath.sqrt(5)
    for region, low, high in (DISC & other, 0.5 - reach, reach), (DISC | other, -reach, 0.5 + reach):
        powers = [(high ** (n + 1) - low ** (n + 1)) / (n + 1) / reach for n in range(33)]
        assert rc.integrate(region, segment, x**20 * y**12) == float(2**12 * powers[32])
        assert rc.moments(region, segment, 1).tolist() == [float(powers[0]), float(powers[1]), float(2 * powers[1])]
    assert rc.moments(DISC, segment, 1, origin=(1, 3)).tolist() == [2, -2, -6]


def test_a_segment_on_the_curve_is_in_the_region_and_not_in_its_complement():
    side = rc.Segments((1, 1), (4, 5))
    line = 4 * x - 3 * y - 1
    regions = (
        line >= 0,
        line <= 0,
        line > 0,
        line < 0,
        rc.region(line, (0, 0)),
        rc.region(line * x),
        (line > 0) | (x < 1),
    )
    assert [rc.integrate(region, side) for region in regions] == [5, 5, 0, 0, 5, 5, 0]
    assert [rc.classify_cells(region, side) for region in regions] == [1, 1, -1, -1, 1, 1, -1]


def test_touching_counts_for_nothing():
    segments = rc.Segments([(-1, 1), (1, 0), (0, 0), (0, 0), (0, 0)], [(1, 1), (2, 0), (0, 0), (1, 0), (2, 0)])
    assert rc.integrate(DISC, segments).tolist() == [0, 0, 0, 1, 1]
    assert rc.classify_cells(DISC, segments).tolist() == [-1, -1, -1, 1, 0]
    found = rc.overlaps([DISC, x - 1.5], segments, rc.PerCell([1, 4, np.nan, 2, 6]))
    assert [part.tolist() for part in found] == [[0, 0, 1, 1], [3, 4, 1, 4], [2, 6, 2, 3]]


def test_a_tie_goes_to_the_even_float():
    assert rc.integrate(1, rc.Segments([(-(2.0**-53), 0), (-3 * 2.0**-53, 0)], (1, 0))).tolist() == [1, 1 + 2.0**-51]


def test_ends_are_exact_and_are_copied():
    ends = np.array([Fraction(1, 3), Fraction(4, 9)])
    segment = rc.Segments((0, 0), ends)
    ends[:] = 0
    for same in segment, pickle.loads(pickle.dumps(segment)):
        assert rc.enclose(1, same).exact == Fraction(5, 9)
    assert "the cell is a segment" in repr(rc.explain(DISC, segment))


def test_nodal_values_lie_at_the_ends_and_then_the_midpoint():
    segment, f = rc.Segments((1, 1), (4, 5)), rc.Nodal([1, -1, 0.5])  # 1 − 2s²
    assert rc.integrate(f, segment) == math.sqrt(12.5)
    assert rc.integrate(x <= 2.5, segment, f) == 25 / 12


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rc.Segments((0, 0, 0), (1, 1)), r"a must have shape \(..., 2\)"),
        (lambda: rc.Segments((0, 0), [(1, 1), (1, math.nan)]), r"b at index \(1, 1\)"),
        (lambda: rc.Segments(np.zeros((2, 2)), np.zeros((3, 2))), r"a \(2,\), b \(3,\)"),
        (lambda: rc.integrate(rc.Nodal([1] * 6), rc.Segments((0, 0), (1, 1))), "at a, at b and at the midpoint"),
        (lambda: rc.integrate(rc.product(rc.Nodal([1, 2, 0]), x), rc.Segments((0, 0), (1, 1))), "degree 2 at most"),
        (lambda: rc.point_in_polygon((0, 0), rc.Segments((0, 0), (1, 1))), "cells must be polygons"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        call()
