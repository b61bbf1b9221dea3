from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robustconic.polynomial import circle, conic, ellipse, x, y
from tests.parsing.fpu import FLUSH_TO_ZERO, ROUND_DOWN, ROUND_UP, fpu_mode

lengths = st.floats(1e-9, 1e9)


def test_a_circle_is_positive_inside_and_zero_on_the_rim():
    p = circle((1, Fraction(1, 3)), 5)
    assert (p(1, Fraction(1, 3)), p(4, Fraction(13, 3))) == (25, 0)


def test_conic_takes_the_textbook_order():
    assert conic(1, 2, 3, 4, 5, 6) == x**2 + 2 * x * y + 3 * y**2 + 4 * x + 5 * y + 6


@given(lengths, lengths, st.floats(allow_nan=False, allow_infinity=False))
def test_the_axes_of_an_ellipse_are_exact_at_any_angle(a, b, angle):
    p = ellipse((0.1, -3), a, b, angle)
    xx, xy, yy = p.coefficients[3:]
    first, second = Fraction(a) ** -2, Fraction(b) ** -2
    assert (xx + yy, xx * yy - xy**2 / 4) == (-first - second, first * second)
    assert p(0.1, -3) == 1


@pytest.mark.parametrize("angle", [0.5, -2, 1e-300, 1e300, Fraction(10**40, 3)])
def test_the_first_axis_points_along_the_rounded_cosine_and_sine(angle):
    with mpmath.workprec(3000):
        turn = mpmath.mpf(Fraction(angle).numerator) / Fraction(angle).denominator
        cos, sin = Fraction(float(mpmath.cos(turn))), Fraction(float(mpmath.sin(turn)))
    assert ellipse((0, 0), 2, 1, angle)(cos, sin) == 1 - (cos**2 + sin**2) / 4


@pytest.mark.parametrize("mode", [FLUSH_TO_ZERO, ROUND_UP, ROUND_DOWN])
@pytest.mark.parametrize("angle", [0.5, 5e-324])
def test_an_ellipse_depends_on_no_mode_or_context(mode, angle):
    with fpu_mode(mode), gmpy2.context(precision=7, round=gmpy2.RoundUp, trap_inexact=True) as context:
        disturbed = ellipse((0, 0), 2, 1, angle)
        assert gmpy2.get_context().precision == 7 and not context.inexact
    assert disturbed == ellipse((0, 0), 2, 1, angle)


@pytest.mark.parametrize("mode", [FLUSH_TO_ZERO, ROUND_UP, ROUND_DOWN])
@pytest.mark.parametrize("odd", [1.0, 5e-324, -1e-305, 1e300, 2**60 + 1, Fraction(1, 3)])
def test_floats_batches_and_fractions_give_the_same_ellipses(mode, odd):
    angles = [odd, 0, 0.0, -0.0, 3, np.pi / 2, np.pi, 1e-200, *np.random.default_rng(0).uniform(-7, 7, 20)]
    expected = [ellipse((Fraction(0.1), 2), 3, Fraction(0.7), Fraction(angle)) for angle in angles]
    with fpu_mode(mode):
        singles, batch = [ellipse((0.1, 2), 3, 0.7, angle) for angle in angles], ellipse((0.1, 2), 3, 0.7, angles)
    assert singles == list(batch) == expected


@pytest.mark.parametrize("center", [(0.1, 2), [2**53 + 1, 0.5], np.float32([0.1, 2]), np.longdouble([1, 2]) / 3])
def test_one_circle_keeps_its_centre_exactly(center):
    u, v = (Fraction(*number.as_integer_ratio()) for number in center)
    assert circle(center, 0.3) == Fraction(0.3) ** 2 - (x - u) ** 2 - (y - v) ** 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: circle((0, 0), -1), "radius"),
        (lambda: circle((0, 0, 0), 1), "center"),
        (lambda: ellipse((0, 0), 1, 0), "semi-axis b"),
        (lambda: ellipse((0, 0), 1, 1, float("inf")), "angle"),
        (lambda: conic(1, 0, 1, float("nan"), 0, 0), "D must"),
    ],
)
def test_bad_shapes_are_refused_by_name(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_centre_of_durations_is_refused():
    with pytest.raises(TypeError, match="real numbers"):
        circle(np.array([1, 2], "m8[ns]"), 1)
