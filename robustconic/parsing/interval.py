"""The argument `between`."""

import math
from typing import Any

import numpy as np

from robustconic.parsing.arrays import Numbers, broadcast, real_array
from robustconic.parsing.rows import as_rationals
from robustconic.parsing.scalars import extended
from robustconic.parsing.scanning import Array, Index, as_floats, blocks, compact, entry_name, unravel

NOT_NEGATIVE = (0, math.inf)
_NOT_NEGATIVE = (Numbers(np.broadcast_to(0.0, ()), 0), Numbers(np.broadcast_to(math.inf, ()), 0))


def bounds(between: Any) -> tuple[Numbers, Numbers]:
    """The lower and upper bounds on f. Each may be an array, and infinite on its own side."""
    if not isinstance(between, (tuple, list)) and not (isinstance(between, np.ndarray) and between.ndim):
        raise TypeError(f"between must be a pair (lower, upper), not {type(between).__name__}")
    if len(between) != 2:
        raise ValueError(f"between must be a pair (lower, upper), not of length {len(between)}")
    low, high = between
    if type(low) is int and type(high) is float and low == 0 and high == math.inf:
        return _NOT_NEGATIVE
    lower, upper = real_array(low, "between[0]", infinite=True), real_array(high, "between[1]", infinite=True)
    if lower.ndim or upper.ndim:
        broadcast(**{"between[0]": lower.shape, "between[1]": upper.shape})
        _check_all(*np.broadcast_arrays(compact(lower), compact(upper)))
    elif not (lower.dtype == upper.dtype == np.float64 and lower.item() < upper.item()):
        _check(lower[()], upper[()], ())
    return Numbers(lower, 0), Numbers(upper, 0)


def _check_all(lower: Array, upper: Array) -> None:
    start = 0
    for lows, highs in zip(blocks(lower), blocks(upper), strict=True):
        for position in np.flatnonzero(~_are_in_order(lows, highs)).tolist():
            _check(lows.flat[position], highs.flat[position], unravel(start + position, lower.shape))
        start += lows.size


def _are_in_order(lows: Array, highs: Array) -> Array:
    """Where that is plain. The rest need a closer look."""
    if object in (lows.dtype, highs.dtype):
        low, high = (ends if ends.dtype == object else as_rationals(compact(ends)) for ends in (lows, highs))
        return np.asarray(low < high)
    low, high = as_floats(lows), as_floats(highs)
    is_half_line = (np.isposinf(high) & ~np.isposinf(low)) | (np.isneginf(low) & ~np.isneginf(high))
    return np.asarray(is_half_line | (low < high) | (np.isfinite(low) & (low.view(np.uint64) == high.view(np.uint64))))


def _check(lower: object, upper: object, index: Index) -> None:
    low, high = extended(lower, "between[0]"), extended(upper, "between[1]")
    if isinstance(low, float) and low == high:
        raise ValueError(f"{entry_name('between', index)} is ({low}, {high}), which holds no number")
    if low > high:
        raise ValueError(f"{entry_name('between', index)} is reversed: its lower bound is above its upper bound")
