"""The points in which a conic meets a segment or another conic, for one case, on rationals.

For two conics, let f = A₁y² + B₁y + C₁ and h = A₂y² + B₂y + C₂, whose coefficients are polynomials in x. Every common
point has its x among the roots of their resultant, and likewise its y. Algebra tells how many common points lie over
each such x, and balls rule out candidates for y until just that many are left. So tangency needs no case of its own.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import arb, arb_poly, fmpq_poly
from gmpy2 import mpq

from robustconic.exact.arithmetic import RATIONALS, ball, working_precision
from robustconic.exact.conic import Coefficients, Conic, Pair, evaluate
from robustconic.exact.quantity import FIRST_BITS, Quantity, bit_size
from robustconic.exact.roots import Root, isolate
from robustconic.exact.surd import Real, Surd, sign, sqrt
from robustconic.kinds import ConicKind

Crossing: TypeAlias = tuple[Quantity, Quantity]


def segment_crossings(f: Coefficients, a: Pair, b: Pair) -> list[Crossing] | None:
    """Return the points of the segment on the conic, from a towards b, or None if there are infinitely many."""
    conic = Conic(f)
    start, middle, end = conic.value(*a), evaluate(conic.polar(*a), *b), conic.value(*b)
    if tuple(a) == tuple(b):
        steps: list[Real] = [] if start else [mpq(0)]
    elif start or middle or end:
        roots = quadratic_roots(start, 2 * (middle - start), start - 2 * middle + end)
        steps = [t for t in roots if sign(t) >= 0 and sign(t - 1) <= 0]
    else:
        return None
    return [(_quantity(t * (b[0] - a[0]) + a[0]), _quantity(t * (b[1] - a[1]) + a[1])) for t in steps]


def crossings(f: Coefficients, h: Coefficients) -> list[Crossing] | None:
    """Return the real common points of two conics, by x and then y, or None if there are infinitely many."""
    if all(f[i] * h[j] == f[j] * h[i] for i in range(6) for j in range(i)):
        return _own_points(Conic(f if any(f) else h))
    first, second = _Fibred.in_y(f), _Fibred.in_y(h)
    in_x, in_y = _eliminate(first, second), _eliminate(_Fibred.in_x(f), _Fibred.in_x(h))
    if in_x.is_zero() or in_y.is_zero():
        return None  # unless they are proportional, two conics can share only a rational line
    if not (xs := [stop.root for stop in isolate([in_x])]):
        return []
    ys, bits = [stop.root for stop in isolate([in_y])], FIRST_BITS
    while True:
        with working_precision(bits):
            try:
                return _paired(first, second, xs, ys)
            except _TooWide:
                bits *= 2


class _TooWide(Exception):
    """The balls at this precision do not tell."""


class _Fibred(NamedTuple):
    """A conic as a·v² + b·v + c, with coefficients that are polynomials in the other coordinate."""

    a: fmpq_poly
    b: fmpq_poly
    c: fmpq_poly

    @classmethod
    def in_y(cls, f: Coefficients) -> "_Fibred":
        one, x, y, xx, xy, yy = map(RATIONALS.number, f)
        return cls(fmpq_poly([yy]), fmpq_poly([y, xy]), fmpq_poly([one, x, xx]))

    @classmethod
    def in_x(cls, f: Coefficients) -> "_Fibred":
        return cls.in_y([f[k] for k in (0, 2, 1, 5, 4, 3)])


def _eliminate(f: _Fibred, h: _Fibred) -> fmpq_poly:
    """A polynomial that vanishes under every common point. It is zero just if f and h share a factor with v in it."""
    if f.a or h.a:
        return (f.a * h.c - h.a * f.c) ** 2 - (f.a * h.b - h.a * f.b) * (f.b * h.c - h.b * f.c)
    return f.b * h.c - h.b * f.c if f.b or h.b else f.c.gcd(h.c)


def _count_over(x: Root, f: _Fibred, h: _Fibred) -> int:
    """The number of real common points over a root of the resultant, where f and h have no common factor."""
    if not x.annuls(f.a * h.b - h.a * f.b):
        return 1
    if f.a or h.a:  # there, both are multiples of one quadratic
        a, b, c = f if f.a else h
        return 1 + _sign_at(x, b * b - 4 * a * c)
    return int(not (x.annuls(f.b) and x.annuls(h.b)))


def _paired(f: _Fibred, h: _Fibred, xs: Sequence[Root], ys: Sequence[Root]) -> list[Crossing]:
    found = []
    for x in xs:
        over = [arb_poly([arb_poly(term)(x.ball()) for term in reversed(conic)]) for conic in (f, h)]
        left = [y for y in ys if all(conic(y.ball()).contains(0) for conic in over)]
        if len(left) != _count_over(x, f, h):
            raise _TooWide
        found += [(_root_quantity(x), _root_quantity(y)) for y in left]
    return found


def _own_points(conic: Conic) -> list[Crossing] | None:
    if conic.kind() == ConicKind.POINT:
        x, y = conic.centre()
        return [(Quantity(x), Quantity(y))]
    return [] if conic.kind() == ConicKind.EMPTY else None


def _sign_at(root: Root, polynomial: fmpq_poly) -> int:
    if root.annuls(polynomial):
        return 0
    value = arb_poly(polynomial)(root.ball())
    if value.contains(0):
        raise _TooWide
    return 1 if value > 0 else -1


def _root_quantity(root: Root) -> Quantity:
    if root.exact is not None:
        return _quantity(root.exact)
    return _irrational(root.ball, root.polynomial.numer().height_bits())


def quadratic_roots(constant: mpq, linear: mpq, leading: mpq) -> list[Real]:
    """The distinct real roots in rising order, of a polynomial that is not zero."""
    if not leading:
        return [-constant / linear] if linear else []
    centre = -linear / (2 * leading)
    square = centre * centre - constant / leading
    if square <= 0:
        return [] if square else [centre]
    reach = sqrt(square)
    return [centre - reach, centre + reach]


def _quantity(value: Real) -> Quantity:
    if isinstance(value, Surd):
        return _irrational(partial(ball, value), 2 * (bit_size(value.a) + bit_size(value.b) + bit_size(value.d)))
    return Quantity(value)


def _irrational(at_precision: Callable[[], arb], height_bits: int) -> Quantity:
    """By Liouville's inequality, a root of degree at most 4 is no nearer than this to a tie of up to 1,075 bits."""
    return Quantity(mpq(0), (at_precision,), 8 * (height_bits + 1100))
