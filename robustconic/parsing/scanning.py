"""Searches and conversions of arrays of any size and layout, exact under flush-to-zero."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustconic.parsing.scalars import to_float

Array = NDArray[Any]
Index = tuple[int, ...]

_BLOCK = 1 << 17
_FEW = 16


def compact(array: Array) -> Array:
    """A view in which every broadcast axis has length one."""
    if 0 not in array.strides:
        return array
    return array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]


def blocks(array: Array) -> Iterator[Array]:
    """Small views that cover the array in row-major order."""
    if array.size <= _BLOCK:
        yield array
    elif step := _BLOCK * len(array) // array.size:
        for start in range(0, len(array), step):
            yield array[start : start + step]
    else:
        for row in array:
            yield from blocks(row)


def first_failure(array: Array, passes: Callable[[Array], Array]) -> Index | None:
    """The index of the first entry that fails an elementwise test."""
    if array.size <= _BLOCK and np.count_nonzero(passes(array)) == array.size:
        return None
    array = compact(array)
    start = 0
    for block in blocks(array):
        passed = passes(block)
        if np.count_nonzero(passed) != block.size:
            return unravel(start + int(np.argmin(passed)), array.shape)
        start += block.size
    return None


def unravel(position: int, shape: tuple[int, ...]) -> Index:
    """The index of the entry at a flat position."""
    index = []
    for length in reversed(shape):
        position, last = divmod(position, length)
        index.append(last)
    return tuple(reversed(index))


def entry_name(name: str, index: Index) -> str:
    """How an error message names one entry of an argument."""
    if not index:
        return name
    return f"{name} at index {index[0] if len(index) == 1 else index}"


def is_zero(array: Array) -> Array:
    """Where the entries are zero. A plain comparison would count subnormals too under flush-to-zero."""
    if array.dtype.kind == "f" and array.itemsize <= 8:
        array = array.view(array.dtype.str.replace("f", "u")) << 1
    return np.asarray(array == 0)


def as_floats(array: Array) -> NDArray[np.float64]:
    """The array as native, aligned float64, with NaN for each number that is not exactly a float64.

    An array that is of this type already is returned itself, and broadcast axes stay broadcast.
    """
    if array.dtype == np.float64 and array.flags.aligned:
        return array
    distinct = compact(array)
    if array.dtype == object:
        floats = _from_rationals(distinct.ravel()).reshape(distinct.shape)
    else:
        with np.errstate(all="ignore"):
            floats = _cast(distinct)
    return floats if floats.shape == array.shape else np.broadcast_to(floats, array.shape)


def _from_rationals(numbers: Array) -> NDArray[np.float64]:
    if numbers.size > _FEW:
        with contextlib.suppress(OverflowError):
            floats = numbers.astype(np.float64)
            # Flush-to-zero spoils both the conversion and the comparison of what is subnormal.
            tiny = np.flatnonzero(np.abs(floats) < sys.float_info.min)
            floats[numbers != floats] = np.nan
            floats[tiny] = list(map(to_float, numbers[tiny]))
            return floats
    return np.fromiter(map(to_float, numbers), np.float64, numbers.size)


def _cast(array: Array) -> NDArray[np.float64]:
    floats = array.astype(np.float64, order="C")
    kind, size = array.dtype.kind, array.itemsize
    if kind == "f" and size == 4:
        bits = array.view(array.dtype.str.replace("f", "u"))
        subnormal = bits & 0x7F800000 == 0
        floats[subnormal] = np.copysign((bits[subnormal] & 0x007FFFFF) * 2.0**-149, floats[subnormal])
    elif kind == "f" and size > 8:
        floats[floats != array] = np.nan
    elif kind in "iu" and size == 8:
        past_range = floats >= 2.0 ** (63 if kind == "i" else 64)
        floats[past_range | (floats.astype(array.dtype) != array)] = np.nan
    return floats
