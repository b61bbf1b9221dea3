"""Conversions of rationals to Python's numbers that no processor mode or library setting can change. Internal."""

import numbers
import struct
from fractions import Fraction
from typing import NamedTuple, cast

from gmpy2 import mpq

_INFINITY = 0x7FF << 52


def float_rank(value: mpq) -> int:
    """Return the signed position, counted from zero, of the float64 nearest to `value`. A tie goes to the even one."""
    top, bottom = abs(value.numerator), value.denominator
    if not top:
        return 0
    power = top.bit_length() - bottom.bit_length()
    if top << max(-power, 0) < bottom << max(power, 0):
        power -= 1
    ulp = max(power - 52, -1074)
    top, bottom = top << max(-ulp, 0), bottom << max(ulp, 0)
    significand, rest = divmod(top, bottom)
    if 2 * rest + (significand & 1) > bottom:
        significand += 1
    # The significand's leading bit adds the last 1 to the exponent field, so subnormals and carries need no case.
    rank = min(((ulp + 1074) << 52) + int(significand), _INFINITY)
    return -rank if value < 0 else rank


def float_of_rank(rank: int) -> float:
    """Return the float64 at a position given by `float_rank`. The only zero is +0.0."""
    return cast(float, struct.unpack("<d", struct.pack("<Q", abs(rank) | (rank < 0) << 63))[0])


def nearest_float(value: mpq) -> float:
    """Return the float64 nearest to `value`, or ±inf past the range."""
    return float_of_rank(float_rank(value))


def exponent(number: mpq) -> int:
    """Return log₂|number| to within 1, and exactly for a power of two."""
    return int(number.numerator.bit_length() - number.denominator.bit_length())


def settled_float(low: mpq, high: mpq, rtol: float | mpq = 0, atol: float | mpq = 0) -> float | None:
    """Return the float64 to which all of [low, high] rounds, else one within the tolerance of all of it, else None."""
    below, above = float_rank(low), float_rank(high)
    if below == above:
        return float_of_rank(below)
    if (rtol or atol) and max(-below, above) < _INFINITY:
        guess = nearest_float((low + high) / 2)
        if max(high - mpq(guess), mpq(guess) - low) <= max(mpq(atol), mpq(rtol) * max(low, -high)):
            return guess
    return None


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    numerator: int
    denominator: int


def as_fraction(value: mpq) -> Fraction:
    """Convert without the gcd that ``Fraction(n, d)`` takes, which is quadratic in the length."""
    return Fraction(cast(Fraction, _LowestTerms(int(value.numerator), int(value.denominator))))
