"""The part of a line segment in which a formula over curves holds, and the integrals over it by length."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cmp_to_key, partial
from itertools import chain

from flint import fmpq_poly
from gmpy2 import mpq

from robustconic.exact.arithmetic import RATIONALS, as_mpq, ball
from robustconic.exact.branches import compare
from robustconic.exact.conic import Coefficients, Pair, degree_of
from robustconic.exact.crossings import quadratic_roots
from robustconic.exact.quantity import Quantity, as_float, bit_size, nearest
from robustconic.exact.surd import Real, Surd, sign, sqrt
from robustconic.regions import Formula

_ZERO, _ONE = mpq(0), mpq(1)


class Intervals:
    """The segment is (x[0] + x[1]·s, y[0] + y[1]·s) for 0 ≤ s ≤ 1. The curves and `weight` are in s and t, with t = 0.

    `ends` has the values of s at which the region begins and ends, in turn.
    """

    def __init__(
        self, curves: Sequence[Coefficients], formula: Formula, x: Coefficients, y: Coefficients, weight: Coefficients
    ) -> None:
        self._x, self._y = (fmpq_poly([RATIONALS.number(term) for term in line[:2]]) for line in (x, y))
        self._weight = fmpq_poly([RATIONALS.number(weight[n * (n + 1) // 2]) for n in range(degree_of(weight) + 1)])
        self._squared_length = x[1] * x[1] + y[1] * y[1]
        self.ends = list(_ends([(f[0], f[1], f[3]) for f in curves], formula)) if self._squared_length else []
        self.has_area = bool(self.ends)
        self._longest = max(map(bit_size, chain(x, y, *curves)))

    def integral(self, g: Coefficients) -> Quantity:
        """Return the integral of g, which is in x and y."""
        monomials = self._monomials(degree_of(g), (_ZERO, _ZERO))
        terms = (monomial * RATIONALS.number(term) for term, monomial in zip(g, monomials, strict=True) if term)
        return self._along(sum(terms, fmpq_poly())) if self.ends else Quantity(_ZERO)

    def moments(self, degree: int, origin: Pair) -> list[Quantity]:
        """Return the integrals of the monomials about `origin`."""
        return list(map(self._along, self._monomials(degree, origin)))

    def stretches(self) -> list[tuple[float, float, float]]:
        """Return the floats nearest to where each stretch begins and ends, and to the difference."""
        pairs = zip(self.ends[::2], self.ends[1::2], strict=True)
        return [(as_float(low), as_float(high), self._difference(high, low)) for low, high in pairs]

    def _difference(self, high: Real, low: Real) -> float:
        return nearest(Quantity(_ZERO, (partial(ball, high), partial(ball, -low)), 32 * self._longest))[0]

    def _monomials(self, degree: int, origin: Pair) -> Iterator[fmpq_poly]:
        x, y = self._x - RATIONALS.number(origin[0]), self._y - RATIONALS.number(origin[1])
        row = [self._weight]
        for _ in range(degree + 1):
            yield from row
            row = [row[0] * x, *(monomial * y for monomial in row)]

    def _along(self, integrand: fmpq_poly) -> Quantity:
        primitive = [as_mpq(term) for term in reversed(integrand.integral().coeffs())]
        multiples: dict[mpq, mpq] = defaultdict(mpq)  # of the square root of each key
        for k, end in enumerate(self.ends):
            value: Real = _ZERO
            for term in primitive:
                value = value * end + term
            value = value if k % 2 else -value
            multiples[_ONE] += value.a if isinstance(value, Surd) else value
            if isinstance(value, Surd):
                multiples[value.d] += value.b
        parts = [multiple * sqrt(d * self._squared_length) for d, multiple in multiples.items()]
        surds = [part for part in parts if isinstance(part, Surd)]
        rational = sum((part for part in parts if not isinstance(part, Surd)), _ZERO)
        # As in Figure: how near the length of the inputs alone could bring it to zero or to a tie.
        bits = (2 * len(primitive) + 10) * len(self.ends) * self._longest + sum(map(bit_size, primitive))
        return Quantity(rational, tuple(partial(ball, surd) for surd in surds), bits)


def _ends(quadratics: list[tuple[mpq, mpq, mpq]], formula: Formula) -> Iterator[Real]:
    first = [sign(next(filter(None, q), _ONE)) for q in quadratics]  # just after s = 0
    changes = list(map(_sign_changes, quadratics))
    formula, kept = formula.reduced([0 if own else side for own, side in zip(changes, first, strict=True)])
    truths = [first[number] > 0 for number in kept]
    order = cmp_to_key(compare)
    events = sorted(((s, k) for k, number in enumerate(kept) for s in changes[number]), key=lambda e: order(e[0]))
    if is_inside := formula.holds(truths):
        yield _ZERO
    for at, (s, k) in enumerate(events, 1):
        truths[k] ^= True
        if (at == len(events) or compare(s, events[at][0])) and formula.holds(truths) != is_inside:
            is_inside = not is_inside
            yield s
    if is_inside:
        yield _ONE


def _sign_changes(quadratic: tuple[mpq, mpq, mpq]) -> list[Real]:
    roots = quadratic_roots(*quadratic)
    return [] if quadratic[2] and len(roots) == 1 else [s for s in roots if sign(s) > 0 > sign(s - 1)]
