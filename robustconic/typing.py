"""Names for the types of arguments and results, for use in annotations."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

__all__ = ["ArrayLike", "Between", "Floats", "Integer", "Number"]


class _HasRatio(Protocol):
    """gmpy2's numbers."""

    def as_integer_ratio(self) -> tuple[Any, Any]: ...


class _HasMantissa(Protocol):
    """mpmath's numbers."""

    @property
    def _mpf_(self) -> Any: ...


class _HasArray(Protocol):
    def __array__(self) -> np.ndarray[Any, Any]: ...


class _Nested(Protocol):
    """A list or tuple. Unlike `Sequence`, this does not admit text, whose `__contains__` takes only text."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> "ArrayLike": ...
    def __contains__(self, item: object, /) -> bool: ...
    def __reversed__(self) -> Any: ...


Integer: TypeAlias = int | np.integer[Any]
Number: TypeAlias = float | Integer | np.floating[Any] | Fraction | Decimal | _HasRatio | _HasMantissa
"""One real number, which is taken exactly."""

ArrayLike: TypeAlias = Number | _HasArray | _Nested
"""A number, an array of them, or nested sequences of either."""

Between: TypeAlias = Sequence[ArrayLike] | NDArray[Any]
"""The pair (lower, upper) of bounds on f."""

Floats: TypeAlias = NDArray[np.float64]
