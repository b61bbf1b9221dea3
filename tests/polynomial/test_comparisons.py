from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import robustconic as rc
from robustconic import x, y

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


@pytest.mark.parametrize(
    "level", [0.25, Fraction(1, 4), Decimal("0.25"), np.float32(0.25), mpmath.mpf(0.25), 0 * y + 0.25]
)
def test_each_comparison_with_a_number_on_either_side(level):
    below, above = [x <= level, x < level, level >= x, level > x], [x >= level, x > level, level <= x, level < x]
    assert rc.integrate(below + above, SQUARE).tolist() == [0.25] * 4 + [0.75] * 4


def test_a_strict_comparison_is_the_complement_of_the_other():
    assert rc.integrate([x <= x, x >= x, x < x, x > x], SQUARE).tolist() == [1, 1, 0, 0]
    assert rc.contains([x <= y, x < y], (1, 1)).tolist() == [True, False]


def test_equality_stays_equality():
    assert (x == x + 0, x == y, x != y) == (True, False, True)


def test_only_the_difference_must_be_a_conic():
    assert rc.integrate(x**3 + y <= x**3 + 0.5, SQUARE) == 0.5
    with pytest.raises(ValueError, match="degree 2 at most, not 3"):
        rc.region(x**3 >= y)


def test_an_array_of_levels_makes_a_batch_and_is_not_rounded():
    levels = np.array([2**60 + 1, 2**60 + 2])
    assert rc.integrate(levels >= 4 * x + 2**60, SQUARE).tolist() == [0.25, 0.5]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: x <= np.nan, "not NaN"),
        (lambda: x <= [1, np.nan], "at index 1 must be a number"),
        (lambda: x <= "y", "with str"),
        (lambda: rc.circle((0, 0), [1, 2]) >= x, "a number or an array, or both Polynomials"),
    ],
)
def test_bad_comparisons(attempt, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        attempt()
