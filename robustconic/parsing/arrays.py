"""Array arguments, validated and kept exact."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from gmpy2 import mpq, mpz

from robustconic.parsing.containers import is_array, to_array
from robustconic.parsing.scalars import extended, from_float, not_finite
from robustconic.parsing.scanning import Array, as_floats, compact, entry_name, first_failure, unravel

_MAX_AXES = 32
_TEXT = (str, bytes, bytearray)
_PLAIN_FLOATS = {float, np.float64}
_PLAIN_NUMBERS = {float, np.float64, int, bool}
_PLAIN_RATIONALS = {Fraction, int, mpq, mpz}


class Numbers:
    """A validated array of exact numbers: leading `batch` axes that broadcast, then `core` axes that make one case.

    The array has a real dtype, or holds mpq objects (and, for bounds, infinite floats).
    """

    __slots__ = ("array", "batch", "core")

    def __init__(self, array: Array, core: int) -> None:
        self.array = array
        self.core = core
        self.batch: tuple[int, ...] = array.shape[: array.ndim - core]

    def exact(self, shape: tuple[int, ...], index: int) -> tuple[mpq, ...]:
        """The numbers, flattened, of the case at flat position `index` once the batch is broadcast to `shape`."""
        case = self.array
        if self.batch:
            place = unravel(index, shape)[-len(self.batch) :]
            key: Any = (*(at % length for at, length in zip(place, self.batch, strict=True)), ...)
            case = case[key]
        if case.dtype == object:
            return tuple(case.flat)
        if case.dtype.kind == "f" and case.itemsize <= 8:
            return tuple(map(from_float, as_floats(case).ravel().tolist()))
        return tuple(extended(number, "a number") for number in case.flat)

    def exact_points(self, shape: tuple[int, ...], index: int) -> tuple[tuple[mpq, mpq], ...]:
        """The same as pairs (x, y)."""
        flat = self.exact(shape, index)
        return tuple(zip(flat[::2], flat[1::2], strict=True))


def points(value: object, name: str) -> Numbers:
    """Points, of shape (..., 2)."""
    array = real_array(value, name, empty=(0, 2))
    if array.shape[-1:] != (2,):
        raise ValueError(f"{name} must have shape (..., 2), not {array.shape}")
    return Numbers(array, 1)


def triangles(value: object, name: str = "triangles") -> Numbers:
    """Triangles, of shape (..., 3, 2)."""
    array = real_array(value, name, empty=(0, 3, 2))
    if array.shape[-2:] != (3, 2):
        raise ValueError(f"{name} must have shape (..., 3, 2), not {array.shape}")
    return Numbers(array, 2)


def scalars(value: object, name: str) -> Numbers:
    """Finite numbers, of any shape."""
    return Numbers(real_array(value, name), 0)


def broadcast(**batches: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which the named batch shapes broadcast."""
    shapes = set(batches.values()) - {()}
    if len(shapes) <= 1:
        return shapes.pop() if shapes else ()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in batches.items() if shape)
        raise ValueError(f"the batch shapes do not broadcast together: {listed}") from None


def real_array(value: object, name: str, *, infinite: bool = False, empty: tuple[int, ...] = (0,)) -> Array:
    """`value` as an array of a real dtype or of mpq objects. A numeric array is never copied.

    `infinite` admits ±inf, and `empty` is the shape that an empty list stands for.
    """
    if type(value) is np.ndarray:
        array = value
    elif type(value) is float or (type(value) is int and abs(value) <= 2**53):
        array = np.array(value, np.float64)
    elif isinstance(value, (list, tuple)):
        array = _from_nested(value, name) if value else np.empty(empty)
    elif is_array(value):
        array = _unmasked(to_array(value), name)
    elif value is None or (isinstance(value, Iterable) and _items(value) is None):
        raise TypeError(f"{name} must be a real number or an array of them, not {type(value).__name__}")
    else:
        array = _from_nested(value, name)
    kind = array.dtype.kind
    if kind == "O":
        array = _from_objects(array, name, infinite)
    elif kind not in "biuf":
        held = {"c": "complex numbers", "U": "text", "S": "text", "T": "text"}.get(kind, array.dtype)
        raise TypeError(f"{name} must hold real numbers, not {held}")
    if array.dtype.kind == "f":
        index = first_failure(array, _is_number if infinite else np.isfinite)
        if index is not None:
            raise not_finite(float(array[index]), entry_name(name, index))
    return array


def _is_number(array: Array) -> Array:
    return np.logical_not(np.isnan(array))


def _unmasked(array: Array, name: str) -> Array:
    mask = np.ma.getmask(array)
    if mask.dtype == bool and (index := first_failure(np.asarray(mask), np.logical_not)) is not None:
        raise ValueError(f"{entry_name(name, index)} is masked")
    return np.asarray(array)


def _items(value: Any) -> Any:
    """`value` as a sequence, or None if it has no axis."""
    if isinstance(value, (list, tuple)):
        return value
    if isinstance(value, (float, int, np.generic, *_TEXT)):
        return None
    if is_array(value):
        array = to_array(value)
        return array if array.ndim else None
    return value if isinstance(value, Sequence) else None


def _from_nested(value: object, name: str) -> Array:
    """Nested sequences as an array. NumPy's own conversion would round mixed types and drop masks."""
    shape: tuple[int, ...] = ()
    first = value
    while (items := _items(first)) is not None:
        shape += (len(items),)
        if len(shape) > _MAX_AXES:
            raise ValueError(f"{name} has more than {_MAX_AXES} axes")
        first = items[0] if len(items) else None

    level: list[Any] = [value]
    for axis, length in enumerate(shape):
        types = set(map(type, level))
        if types == {np.ndarray} and len({(item.dtype, item.shape) for item in level}) == 1:
            return np.array(level).reshape(shape[:axis] + level[0].shape)
        if types <= {list, tuple}:
            lengths = list(map(len, level))
        else:
            level = list(map(_items, level))
            lengths = [-1 if item is None else len(item) for item in level]
        if lengths.count(length) != len(lengths):
            position = next(position for position, found in enumerate(lengths) if found != length)
            ragged = entry_name(name, unravel(position, shape[:axis]))
            raise ValueError(f"{ragged} must have length {length} like the first: its shape is ragged")
        level = list(chain.from_iterable(level))
    are_floats = _are_floats(level, set(map(type, level)))
    return np.fromiter(level, np.float64 if are_floats else object, len(level)).reshape(shape)


def _are_floats(numbers: list[Any], types: set[type]) -> bool:
    return types <= _PLAIN_FLOATS or (
        types <= _PLAIN_NUMBERS and all(abs(number) <= 2**53 for number in numbers if type(number) is int)
    )


def _from_objects(array: Array, name: str, infinite: bool) -> Array:
    distinct = compact(array)
    numbers = distinct.ravel().tolist()
    types = set(map(type, numbers))
    if _are_floats(numbers, types):
        exact = np.array(numbers, np.float64)
    elif types <= _PLAIN_RATIONALS:
        exact = np.fromiter(map(mpq, numbers), object, len(numbers))
    else:
        exact = np.empty(distinct.size, object)
        for position, number in enumerate(numbers):
            try:
                exact[position] = _entry(number, infinite)
            except (TypeError, ValueError) as error:
                raise type(error)(f"{entry_name(name, unravel(position, distinct.shape))}{error}") from None
    return np.broadcast_to(exact.reshape(distinct.shape), array.shape)


def _entry(value: object, infinite: bool) -> mpq | float:
    """One entry's exact value. Errors leave out its name, which is worth working out only for a bad one."""
    if type(value) in _PLAIN_RATIONALS:
        return mpq(value)
    if isinstance(value, (list, tuple)):
        raise ValueError(" must be a number, not a sequence: its shape is ragged")
    number = extended(value, "")
    if isinstance(number, float) and not (infinite and math.isinf(number)):
        raise not_finite(number, "")
    return number
