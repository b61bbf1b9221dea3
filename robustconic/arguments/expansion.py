"""The exact coefficients of one case of a product of factors."""

import functools
from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from robustconic.parsing import terms
from robustconic.parsing.arrays import Numbers
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form, interpolate
from robustconic.parsing.terms import Terms
from robustconic.regions import Curve

Triangle = Sequence[Sequence[mpq]]


def expand(
    factors: Sequence[Factor], shape: tuple[int, ...], index: int, triangle: Triangle | None = None, tile: int = 0
) -> tuple[mpq, ...]:
    """The coefficients in x and y of case `index`. Nodal values on a flat triangle give the zero polynomial."""
    if len(factors) == 1 and not factors[0].nodal:
        return factors[0].exact(shape, index)
    parts = []
    for factor in factors:
        part = _own_terms(factor, shape, index, tile)
        if factor.nodal:
            if triangle is None:
                raise TypeError("Nodal values define a polynomial only on a triangle")
            part = _from_reference(part, triangle)
        parts.append(part)
    return _multiply_out(parts, factors)


def expand_reference(
    factors: Sequence[Factor], shape: tuple[int, ...], index: int, triangle: Triangle, tile: int = 0
) -> tuple[mpq, ...]:
    """The coefficients of case `index` in s and t, where the point is v0 + s(v1 − v0) + t(v2 − v0)."""
    x, y = (terms.from_coefficients((v0, v1 - v0, v2 - v0)) for v0, v1, v2 in zip(*triangle, strict=True))
    parts = []
    for factor in factors:
        part = _own_terms(factor, shape, index, tile)
        parts.append(part if factor.nodal else terms.substitute(part, x, y))
    return _multiply_out(parts, factors)


def expand_apart(
    factors: Sequence[Factor], shape: tuple[int, ...], index: int, tile: int
) -> tuple[tuple[mpq, ...], tuple[mpq, ...]]:
    """The product of the nodal factors in s and t, and that of the others in x and y."""
    nodal, others = ([factor for factor in factors if factor.nodal == kind] for kind in (True, False))
    own = _multiply_out((_own_terms(factor, shape, index, tile) for factor in nodal), nodal) if nodal else (mpq(1),)
    return own, expand(others, shape, index) if others else (mpq(1),)


def exact_curve(
    curve: Curve, shape: tuple[int, ...], index: int, triangle: Triangle | None = None, tile: int = 0
) -> tuple[mpq, ...]:
    """Six coefficients in x and y. The curve is true where they are not negative."""
    return against_level(curve, shape, index, expand(curve.f, shape, index, triangle, tile))


def against_level(curve: Curve, shape: tuple[int, ...], index: int, f: tuple[mpq, ...]) -> tuple[mpq, ...]:
    """Six coefficients of sign·(f − level), from those of the curve's f."""
    (level,) = curve.level.exact(shape, index)
    if isinstance(level, float):  # infinite, and so no bound
        return (mpq(1), *[mpq(0)] * 5)
    f = (f[0] - level, *f[1:], *[mpq(0)] * (6 - len(f)))
    return f if curve.sign > 0 else tuple(-term for term in f)


def _own_terms(factor: Factor, shape: tuple[int, ...], index: int, tile: int) -> Terms:
    """One case of a factor: in s and t if it is nodal, otherwise in x and y."""
    if factor.form == Form.TILES:
        numbers = Numbers(factor.numbers.array[tile], 1).exact((), 0)
    else:
        numbers = factor.exact(shape, index)
    return terms.from_coefficients(interpolate(numbers, tile) if factor.nodal else numbers)


def _from_reference(polynomial: Terms, triangle: Triangle) -> Terms:
    (x0, y0), (x1, y1), (x2, y2) = triangle
    ux, uy, vx, vy = x1 - x0, y1 - y0, x2 - x0, y2 - y0
    determinant = ux * vy - uy * vx
    if not determinant:
        return {}
    s = terms.from_coefficients(number / determinant for number in (vx * y0 - vy * x0, vy, -vx))
    t = terms.from_coefficients(number / determinant for number in (uy * x0 - ux * y0, -uy, ux))
    return terms.substitute(polynomial, s, t)


def _multiply_out(parts: Iterable[Terms], factors: Sequence[Factor]) -> tuple[mpq, ...]:
    return terms.to_coefficients(functools.reduce(terms.multiply, parts), sum(factor.degree for factor in factors))
