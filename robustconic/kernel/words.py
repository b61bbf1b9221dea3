"""Numbers that are no float64, as the sums of floats that the kernel reads."""

import contextlib
import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from gmpy2 import lcm, mpq
from numpy.typing import NDArray

from robustconic._rounding import nearest_float
from robustconic.kernel import loading
from robustconic.parsing.scanning import as_floats, compact
from robustconic.typing import Floats

_SMALLEST = 2.0**-900  # below this, a number is not within a relative error of its first word
_as_rationals = np.frompyfunc(lambda number: mpq(*number.as_integer_ratio()), 1, 1)  # quicker than mpq(float)


def with_tails(array: NDArray[Any]) -> Floats:
    """Three arrays in one: a float within an ulp of each number, a second word, and a bound on what the two leave out.

    The first is NaN where the number is out of range. Broadcast axes stay broadcast.
    """
    distinct = compact(array).ravel()
    words = np.zeros((3, distinct.size))
    with np.errstate(all="ignore"):
        words[0] = np.nan
        with contextlib.suppress(OverflowError):
            words[:] = _split(distinct)
        out_of_range = ~np.isfinite(words).all(axis=0) | (np.abs(words[0]) < _SMALLEST)
    words[:, out_of_range] = 0
    words[0, out_of_range] = as_floats(distinct[out_of_range])
    return np.broadcast_to(words.reshape(3, *compact(array).shape), (3, *array.shape))


def _split(numbers: NDArray[Any]) -> tuple[Floats, Floats, Floats]:
    if numbers.dtype.kind in "biu":
        numbers = _as_rationals(numbers.astype(object))
    first = numbers.astype(np.float64)
    finite = np.isfinite(first)
    kept = np.where(finite, first, 0)
    rest = np.where(finite, numbers, 0) - (_as_rationals(kept) if numbers.dtype == object else kept)
    second = rest.astype(np.float64)
    return first, second, np.where(rest == second, 0, np.abs(second) * 2.0**-51 + 2.0**-1000)


def common_denominator(numbers: Sequence[mpq]) -> mpq:
    """The denominator over which the kernel holds a row of rationals, scaled by a power of two into [1, 2)."""
    denominator = lcm(1, *(number.denominator for number in numbers))
    return mpq(denominator, 1 << (denominator.bit_length() - 1))


@functools.lru_cache(maxsize=64)
def rational_row(numbers: tuple[mpq, ...]) -> Floats:
    """Numerators and then their common denominator, each as a radius and words."""
    denominator = common_denominator(numbers)
    return np.array([_words(number * denominator) for number in (*numbers, mpq(1))])


def _words(number: mpq) -> list[float]:
    """A radius, then floats whose sum is within it of the number. The radius is NaN past float64's range."""
    words = [0.0] * loading.extension.WORDS
    for position in range(len(words)):
        words[position] = word = nearest_float(number)
        if math.isinf(word):
            return [math.nan, *words]
        if not word:
            break
        number -= mpq(word)
    return [math.nextafter(nearest_float(abs(number)), math.inf) if number else 0.0, *words]
