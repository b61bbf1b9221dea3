"""Copies, selections and stacks of exact numbers."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from robustconic.parsing.arrays import Numbers
from robustconic.parsing.scalars import extended
from robustconic.parsing.scanning import Array, as_floats, compact

_exact_entries = np.frompyfunc(lambda number: extended(number, "a number"), 1, 1)


def frozen(numbers: Numbers) -> Numbers:
    """The same numbers in an array that nobody else can change."""
    return Numbers(np.broadcast_to(compact(numbers.array).copy(), numbers.array.shape), numbers.core)


def broadcast_to(numbers: Numbers, shape: tuple[int, ...]) -> Numbers:
    """The same rows in a batch of the given shape."""
    return Numbers(np.broadcast_to(numbers.array, shape + numbers.array.shape[len(numbers.batch) :]), numbers.core)


def picked(numbers: Numbers, shape: tuple[int, ...], key: Any) -> Numbers:
    """The rows that a NumPy index selects once the batch is broadcast to `shape`. A shared row stays shared."""
    if not numbers.batch:
        return numbers
    key = (*(key if isinstance(key, tuple) else (key,)), *[slice(None)] * numbers.core)
    key = key if any(part is ... for part in key) else (*key, ...)  # so that one number stays an array
    return Numbers(broadcast_to(numbers, shape).array[key], numbers.core)


def stacked(arrays: Sequence[Array], axis: int = -1) -> Array:
    """The arrays broadcast and stacked: as float64 if that loses nothing, and otherwise as rationals."""
    parts = [as_floats(array) for array in arrays]
    if any(part is not array and np.isnan(part).any() for part, array in zip(parts, arrays, strict=True)):
        parts = [as_rationals(array) for array in arrays]
    return np.stack(np.broadcast_arrays(*parts), axis)


def as_rationals(array: Array) -> Array:
    """An array of mpq objects, and of floats where it is infinite."""
    return np.asarray(_exact_entries(array), object)


def fingerprint(numbers: Numbers) -> Hashable:
    """A key that only equal numbers share."""
    array = compact(numbers.array)
    content = tuple(array.flat) if array.dtype == object else array.tobytes()
    return numbers.array.shape, array.shape, array.dtype, content


def ordered(array: Array) -> Array:
    """Keys that compare as the numbers do. Floats themselves would not, if subnormals are flushed to zero."""
    if array.dtype.kind != "f" or array.itemsize > 8:
        return array
    bits = as_floats(array).view(np.int64)
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)
