"""Other libraries' containers as NumPy arrays. Their own `__array__` may round entries or drop a mask."""

from typing import Any

import numpy as np

from robustconic.parsing.scanning import Array


def is_array(value: object) -> bool:
    return (hasattr(value, "__array__") or hasattr(value, "tolist")) and not isinstance(value, type)


def to_array(value: Any) -> Array:
    """An array with the container's exact entries, of objects if need be. It is a masked array if there is a mask."""
    if hasattr(value, "__dask_graph__"):
        value = value.compute()
    if columns := _columns(value):
        return _side_by_side([to_array(column) for column in columns])
    if hasattr(value, "tolist") and not hasattr(value, "dtype") and not _is_typed(value):
        return np.array(value.tolist(), object)  # a matrix of objects, such as mpmath's
    array = np.asanyarray(value)
    mask = getattr(array, "mask", None)
    if isinstance(mask, np.ndarray | np.bool_) and mask.dtype == bool:
        return np.ma.array(np.asarray(array), mask=mask)
    return np.asarray(array)


def _is_typed(value: object) -> bool:
    """Python's buffers and Arrow's arrays name their one type otherwise than by `dtype`."""
    return hasattr(value, "itemsize") or hasattr(value, "type")


def _columns(value: Any) -> list[Any]:
    """The columns of a table of pandas, Polars or Arrow, each of which has a type of its own."""
    if not hasattr(type(value), "columns") or hasattr(type(value), "dtype"):
        return []
    if hasattr(value, "iloc"):
        return [column for _, column in value.items()]
    return [value[column] if isinstance(column, str) else column for column in value.columns]


def _side_by_side(columns: list[Array]) -> Array:
    if len({column.dtype for column in columns}) > 1:
        common = np.float64 if all(map(_fits_float64, columns)) else object
        columns = [_as_objects(column) if common is object else column.astype(common) for column in columns]
    return (np.ma.stack if any(map(np.ma.isMaskedArray, columns)) else np.stack)(columns, axis=1)


def _fits_float64(column: Array) -> bool:
    if column.dtype.kind in "biu":
        return not column.size or -(2**53) <= int(column.min()) <= int(column.max()) <= 2**53
    return bool(column.dtype == np.float64)


def _as_objects(column: Array) -> Array:
    """Keeps NumPy's scalars: `astype(object)` would turn a date into a count of nanoseconds."""
    return np.fromiter(column.flat, object, column.size).reshape(column.shape)
