"""Polynomials in x and y with rational coefficients."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from gmpy2 import mpq

from robustconic.parsing import factors, terms, text
from robustconic.parsing.factors import Factor
from robustconic.parsing.scalars import rational
from robustconic.parsing.symbolic import from_sympy, is_symbolic
from robustconic.parsing.terms import Terms
from robustconic.polynomial.comparisons import Comparable
from robustconic.regions import Region
from robustconic.typing import ArrayLike, Number, OnePolynomial, Operand

_NUMBERS = (numbers.Number, Decimal, np.bool_, np.ndarray)


def _operator(operation: Callable[[Terms, Terms], Terms]) -> Callable[[Polynomial, Operand], Polynomial]:
    def method(self: Polynomial, other: Any) -> Polynomial:
        if isinstance(other, _NUMBERS):
            operand = terms.constant(rational(other, "an operand of a Polynomial"))
        elif isinstance(other, Polynomial) or is_symbolic(other):
            operand = Polynomial(other)._terms
        else:
            return NotImplemented  # type: ignore[no-any-return]
        return from_terms(operation(self._terms, operand))

    return method


def _add(p: Terms, q: Terms, sign: int = 1) -> Terms:
    total = dict(p)
    terms.accumulate(total, q, sign)
    return total


class Polynomial(Comparable):
    """An immutable polynomial in x and y with rational coefficients, of degree 32 at most.

    The operators ``+ - * / **`` combine polynomials and real numbers exactly, and a call evaluates one exactly.
    Comparisons make a `Region`, and so do ``&``, ``|`` and ``~``, under which p stands for p ≥ 0.

    Parameters
    ----------
    value : str, number, sequence or SymPy expression
        Text such as ``"2xy + 3(x-1)²/7"``, in which ``0.1`` is one tenth; the coefficients of 1, x, y, x², xy, y², …;
        or an expression in symbols named x and y.

    Examples
    --------
    >>> from robustconic.polynomial import Polynomial, x, y
    >>> p = (x + y / 2) ** 2
    >>> p
    Polynomial('x^2 + x*y + y^2/4')
    >>> p == Polynomial("(x + 0.5y)²") == Polynomial([0, 0, 0, 1, 1, 0.25])
    True
    >>> p(1, 1)
    Fraction(9, 4)
    """

    __slots__ = ("_factor", "_terms")
    _terms: Terms
    _factor: Factor

    def __new__(cls, value: OnePolynomial | ArrayLike = 0) -> Polynomial:
        if isinstance(value, Polynomial):
            return value
        if isinstance(value, (Region, Comparable)):
            raise TypeError(f"a Polynomial's value must be text, a number or coefficients, not {type(value).__name__}")
        if is_expression(value):
            return from_expression(value, False)
        coefficients = factors.from_coefficients(value, "a Polynomial's value").numbers
        if coefficients.batch:
            raise ValueError(f"a Polynomial takes one row of coefficients, not shape {coefficients.array.shape}")
        return from_terms(terms.from_coefficients(coefficients.exact((), 0)))

    @property
    def degree(self) -> int:
        """The total degree, which is 0 for every constant."""
        return terms.degree(self._terms)

    @property
    def coefficients(self) -> tuple[Fraction, ...]:
        """The coefficients of 1, x, y, x², xy, y², … up to the polynomial's degree."""
        return tuple(map(_fraction, terms.to_coefficients(self._terms, self.degree)))

    def __call__(self, x: Number, y: Number) -> Fraction:
        """The exact value at a point."""
        u, v = rational(x, "x"), rational(y, "y")
        return _fraction(sum((number * u**i * v**j for (i, j), number in self._terms.items()), mpq(0)))

    __add__ = __radd__ = _operator(_add)
    __sub__ = _operator(lambda p, q: _add(p, q, -1))
    __rsub__ = _operator(lambda p, q: _add(q, p, -1))
    __mul__ = __rmul__ = _operator(terms.multiply)
    __truediv__ = _operator(lambda p, q: terms.multiply(p, terms.reciprocal(q)))
    __rtruediv__ = _operator(lambda p, q: terms.multiply(q, terms.reciprocal(p)))
    __pow__ = _operator(terms.power)

    def __neg__(self) -> Polynomial:
        return self * -1

    def __pos__(self) -> Polynomial:
        return self

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial):
            return self._terms == other._terms
        try:
            return self._terms == terms.constant(rational(other, "other"))
        except (TypeError, ValueError):
            return NotImplemented

    def __hash__(self) -> int:
        # A constant equals its number, so it must hash like it.
        return hash(frozenset(self._terms.items()) if self.degree else self._terms.get(terms.CONSTANT, 0))

    def __str__(self) -> str:
        return text.spell(self._terms)

    def __repr__(self) -> str:
        return f"Polynomial({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial, (terms.to_coefficients(self._terms, self.degree),)

    def _derive(self, name: str) -> Any:
        """Work out the terms from the factor, or the factor from the terms, when first asked."""
        if name == "_terms":
            object.__setattr__(self, name, terms.from_coefficients(self._factor.exact((), 0)))
        elif name == "_factor":
            object.__setattr__(self, name, factors.from_exact(terms.to_coefficients(self._terms, self.degree)))
        return object.__getattribute__(self, name)

    if not TYPE_CHECKING:  # which would take a Polynomial to have every attribute
        __getattr__ = _derive

    def _factors(self) -> tuple[Factor, ...]:
        return (self._factor,)

    def _compare(self, other: Any, sign: int) -> Region:
        if isinstance(other, Comparable) and not isinstance(other, Polynomial):
            return other._compare(self, -sign)
        if isinstance(other, (list, tuple)) or getattr(other, "shape", ()) != ():
            return super()._compare(other, sign)
        if type(other) is int and other == 0 and sign > 0:
            return self._region()
        if not (isinstance(other, (Polynomial, *_NUMBERS)) or is_symbolic(other)):
            raise TypeError(f"cannot compare a Polynomial with {type(other).__name__}")
        difference: Polynomial = self - other
        return (difference * sign)._region()

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Polynomial is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Polynomial is immutable")


def from_factor(factor: Factor) -> Polynomial:
    """One polynomial in x and y. Nobody may change the factor's array afterwards."""
    polynomial = object.__new__(Polynomial)
    object.__setattr__(polynomial, "_factor", factor)
    return polynomial


def is_expression(value: object) -> bool:
    return isinstance(value, str) or is_symbolic(value)


def from_expression(value: object, inequality: bool) -> Polynomial:
    """Text or a SymPy expression, which may be an inequality if `inequality` is set."""
    if isinstance(value, str):
        return _from_text(value, inequality)
    return from_terms(from_sympy(value, inequality=inequality))


@functools.lru_cache(maxsize=128)
def _from_text(value: str, inequality: bool) -> Polynomial:
    return from_terms(text.parse(value, inequality=inequality))


def from_terms(value: Terms) -> Polynomial:
    polynomial = object.__new__(Polynomial)
    object.__setattr__(polynomial, "_terms", value)
    return polynomial


def _fraction(number: mpq) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


x = Polynomial([0, 1, 0])
y = Polynomial([0, 0, 1])
