"""Names for the types of arguments and results, for use in annotations.

The library's own classes are named by what they can do, as their modules import this one.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "ArrayLike",
    "Between",
    "CellsLike",
    "Floats",
    "Integer",
    "Number",
    "OneBetween",
    "OnePoint",
    "OnePolygon",
    "OnePolynomial",
    "PolynomialLike",
    "RegionLike",
]

_Entry = TypeVar("_Entry", covariant=True)


class _HasRatio(Protocol):
    """gmpy2's numbers."""

    def as_integer_ratio(self) -> tuple[Any, Any]: ...


class _HasMantissa(Protocol):
    """mpmath's numbers."""

    @property
    def _mpf_(self) -> Any: ...


class _HasArray(Protocol):
    def __array__(self) -> np.ndarray[Any, Any]: ...


class _Nested(Protocol[_Entry]):
    """A list or tuple. Unlike `Sequence`, this does not admit text, whose `__contains__` takes only text."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> "_Entry | _Nested[_Entry]": ...
    def __contains__(self, item: object, /) -> bool: ...
    def __reversed__(self) -> Any: ...


class _Symbolic(Protocol):
    """SymPy's expressions."""

    @property
    def free_symbols(self) -> Any: ...


class _Geometry(Protocol):
    @property
    def __geo_interface__(self) -> Any: ...


class _Polynomial(Protocol):
    @property
    def coefficients(self) -> tuple[Fraction, ...]: ...
    def _factors(self) -> Any: ...
    def _region(self) -> Any: ...


class _AnyPolynomial(Protocol):
    """`Polynomial`, `PolynomialBatch`, `Nodal`, `PerCell`, `Product` and a mesh's fields."""

    def _factors(self) -> Any: ...


class _AnyRegion(Protocol):
    """`Region`, and the polynomials that stand for one."""

    def _region(self) -> Any: ...


class _Tiles(Protocol):
    """`Grid` and the other classes of cells."""

    def _triangles(self, cell: int) -> Any: ...


class _Mesh(Protocol):
    @property
    def points(self) -> Any: ...
    def field(self, name: str) -> Any: ...


Integer: TypeAlias = int | np.integer[Any]
Number: TypeAlias = float | Integer | np.floating[Any] | Fraction | Decimal | _HasRatio | _HasMantissa
"""One real number, which is taken exactly."""

ArrayLike: TypeAlias = Number | _HasArray | _Nested[Number | _HasArray]
"""A number, an array of them, or nested sequences of either."""

Between: TypeAlias = Sequence[ArrayLike] | NDArray[Any]
"""The pair (lower, upper) of bounds on f."""

PolynomialLike: TypeAlias = str | _AnyPolynomial | _Symbolic | ArrayLike | _Nested[str | _AnyPolynomial | ArrayLike]
"""A polynomial or a batch of them, in any form: what g may be."""

RegionLike: TypeAlias = str | _AnyRegion | _Symbolic | ArrayLike | _Nested[str | _AnyRegion | _Symbolic | ArrayLike]
"""A region, a polynomial that stands for one, or a batch of either: what f may be."""

_Feature: TypeAlias = _Geometry | Mapping[str, Any]
CellsLike: TypeAlias = _Tiles | _Mesh | _Feature | _HasArray | _Nested[Number | _HasArray | _Feature]
"""Cells in any form."""

# These forms cannot be batches, so with them alone a result is a scalar. An array's type does not show its shape.
OnePoint: TypeAlias = Sequence[Number]
OnePolygon: TypeAlias = Sequence[OnePoint]
OnePolynomial: TypeAlias = str | _Polynomial | Number | Sequence[Number] | _Symbolic
OneBetween: TypeAlias = Sequence[Number]

Floats: TypeAlias = NDArray[np.float64]

# Internal: one cell or none, on which a result is a batch only if the region or the integrand is.
OneCell: TypeAlias = OnePolygon | _Feature | None
# Internal: what arithmetic with one polynomial takes.
Operand: TypeAlias = _Polynomial | Number | _Symbolic
# Internal: the other side of a comparison.
Level: TypeAlias = _AnyPolynomial | _Symbolic | ArrayLike
