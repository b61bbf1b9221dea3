"""Polynomials that differ from cell to cell, and the reading of a polynomial in any form."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from robustconic.parsing import factors, rows, terms
from robustconic.parsing.arrays import Numbers, broadcast, real_array
from robustconic.parsing.factors import Factor, common_batch
from robustconic.parsing.forms import Form
from robustconic.parsing.scanning import Array
from robustconic.parsing.symbolic import is_symbolic
from robustconic.polynomial import batches
from robustconic.polynomial.algebra import Polynomial, from_expression, is_expression
from robustconic.polynomial.batches import PolynomialBatch
from robustconic.polynomial.comparisons import Comparable
from robustconic.polynomial.weights import PerCell
from robustconic.regions import Region, Regional
from robustconic.typing import ArrayLike, PolynomialLike

_LONGEST_ROW = terms.width(terms.MAX_DEGREE)


class _Field(Comparable):
    """A polynomial whose arrays belong to the caller."""

    __slots__ = ()

    def _factors(self) -> tuple[Factor, ...]:
        return tuple(f._replace(numbers=rows.frozen(f.numbers)) for f in read_factors(self, "f", 2, inequality=True))


class Nodal(_Field):
    """A polynomial in each cell's reference coordinates, given by its values at the Lagrange nodes.

    Parameters
    ----------
    values : array of shape (..., 3), (..., 6) or (..., 4)
        On a triangle, the values at vertices 0, 1 and 2, then at the midpoints of sides 01, 12 and 20. Four values are
        bilinear, and lie at the corners of a convex quadrilateral. On a segment, three lie at the ends and then the
        midpoint. A numeric array is not copied.

    Examples
    --------
    >>> Nodal([1.0, 0.0, 0.5])
    Nodal(array([1. , 0. , 0.5]))
    """

    __slots__ = ("_values",)

    def __init__(self, values: ArrayLike) -> None:
        self._values = factors.from_nodal(values, "Nodal values").numbers.array

    @property
    def values(self) -> Array:
        """The nodal values."""
        return self._values

    def __repr__(self) -> str:
        return f"Nodal({self._values!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Nodal, (self._values,)


class PointField(_Field):
    """Values at the points of a mesh whose cells are not all triangles. `Mesh.field` makes one."""

    __slots__ = ("degree", "values")

    def __init__(self, values: Array, degree: int) -> None:
        self.values, self.degree = values, degree

    def __reduce__(self) -> tuple[Any, ...]:
        return PointField, (self.values, self.degree)


class Product(_Field):
    """The exact product of polynomials in any of their forms. `product` makes one."""

    __slots__ = ("_parts",)
    _parts: tuple[Any, ...]

    def __init__(self, *polynomials: PolynomialLike) -> None:
        fixed: list[Polynomial] = []
        varying: list[object] = []
        shapes = {}
        degree = 0
        for position, polynomial in enumerate(polynomials):
            name = f"factor {position} of the product"
            found = read_factors(polynomial, name)
            shapes[name] = common_batch(found)
            degree += sum(factor.degree for factor in found)
            for part in polynomial._parts if isinstance(polynomial, Product) else (polynomial,):
                if isinstance(part, (Nodal, PointField, PerCell, PolynomialBatch)):
                    varying.append(part)
                elif holds(part, _is_polynomial):
                    varying.append(from_factors(found))
                elif isinstance(part, Polynomial) or is_expression(part):
                    fixed.append(Polynomial(part))
                elif (array := real_array(part, name)).ndim > 1:
                    varying.append(array)
                else:
                    fixed.append(Polynomial(array))
        check_degree(degree, "the product", terms.MAX_DEGREE)
        broadcast(**shapes)
        common = math.prod(fixed, start=Polynomial(1))
        self._parts = (*varying,) if varying and common == 1 else (common, *varying)

    def __repr__(self) -> str:
        return f"product({', '.join(map(repr, self._parts))})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Product, self._parts


def product(*polynomials: PolynomialLike) -> Product:
    """The exact product of polynomials, for use as f or g.

    Parameters
    ----------
    *polynomials : Polynomial, text, number, coefficient array, batch, Nodal, PerCell or product
        Their batch axes broadcast, and their degrees add up to 32 at most. Numeric arrays are not copied.

    Examples
    --------
    >>> product("x + 1", Nodal([1.0, 0.0, 0.0]), 2)
    product(Polynomial('2 + 2*x'), Nodal(array([1., 0., 0.])))
    """
    return Product(*polynomials)


def read_factors(
    value: object, name: str, max_degree: int = terms.MAX_DEGREE, *, inequality: bool = False
) -> tuple[Factor, ...]:
    """A polynomial in any form as a product of factors.

    The arrays of a Nodal or a Product are validated again, as the caller may have changed them since.
    """
    found: tuple[Factor, ...]
    if isinstance(value, (Polynomial, PolynomialBatch)):
        found = value._factors()
    elif isinstance(value, Nodal):
        found = (factors.from_nodal(value.values, name),)
    elif isinstance(value, PointField):
        found = (Factor(Numbers(value.values, 1), Form.POINTS, value.degree),)
    elif isinstance(value, PerCell):
        found = value._factors()
    elif isinstance(value, Product):
        found = tuple(factors.expanded(factor) for part in value._parts for factor in read_factors(part, name))
    elif is_expression(value):
        try:
            found = from_expression(value, inequality)._factors()
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    elif holds(value, _is_polynomial):
        found = (_stack(value, name, max_degree, inequality),)
    elif value is None or callable(value) or isinstance(value, Region):
        hint = ": quadrature gives a rule for any other function" if callable(value) and not inequality else ""
        raise TypeError(
            f"{name} must be a Polynomial, text, coefficients, Nodal or a product, not {type(value).__name__}{hint}"
        )
    else:
        return (factors.from_coefficients(value, name, max_degree),)
    if inequality and any(factor.form == Form.PER_CELL for factor in found):
        raise TypeError(f"{name} cannot be a PerCell, which is an integrand")
    check_degree(sum(factor.degree for factor in found), name, max_degree)
    return found


def from_factors(found: tuple[Factor, ...]) -> Any:
    """The inverse of `read_factors`, for the factors of a curve."""
    if len(found) > 1:
        parts = Product(*(from_factors((factor,)) for factor in found))
        return parts._parts[0] if len(parts._parts) == 1 else parts
    numbers, form, degree = found[0]
    if form == Form.POINTS:
        return PointField(numbers.array, degree)
    return Nodal(numbers.array) if found[0].nodal else batches.one_or_many(found[0])


def holds(value: Any, test: Callable[[object], bool], depth: int = 0) -> bool:
    """Whether `value` is a list or an object array with a member, at any depth, that passes the test.

    A list of numbers is told by its first row, so that a large one costs nothing.
    """
    if not (isinstance(value, (list, tuple)) or (type(value) is np.ndarray and value.dtype == object and value.ndim)):
        return False
    row = value
    while len(row) and isinstance(row[0], (list, tuple, np.ndarray)) and getattr(row[0], "ndim", 1) and depth < 64:
        row, depth = row[0], depth + 1
    if not len(row) or not (isinstance(row[0], str) or any(map(_is_algebraic, row[:_LONGEST_ROW]))):
        return False
    return any(test(member) or holds(member, test) for member in value)


def _is_algebraic(value: Any) -> bool:
    return isinstance(value, Regional) or (is_symbolic(value) and not value.is_number)


def _is_polynomial(value: object) -> bool:
    return isinstance(value, str) or (_is_algebraic(value) and not isinstance(value, Region))


def _stack(members: Any, name: str, max_degree: int, inequality: bool) -> Factor:
    found = [read_factors(m, f"{name}[{k}]", max_degree, inequality=inequality) for k, m in enumerate(members)]
    for k, member in enumerate(found):
        if len(member) > 1 or member[0].nodal or member[0].form == Form.PER_CELL:
            raise TypeError(f"{name}[{k}] must be a polynomial in x and y to stand in a list")
        if member[0].numbers.batch != found[0][0].numbers.batch:
            raise ValueError(f"{name}[{k}] must have the shape of the first: {name} is ragged")
    return batches.stack([factor for (factor,) in found])


def check_degree(degree: int, name: str, max_degree: int) -> None:
    if degree > max_degree:
        raise ValueError(f"{name} must have degree {max_degree} at most, not {degree}")
