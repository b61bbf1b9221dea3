"""The real roots of polynomials over ℚ, to any precision.

FLINT's own root finder takes seconds where the roots' sizes lie hundreds of digits apart, as those of floats can.
"""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_poly
from gmpy2 import mpq

from robustconic.exact.arithmetic import as_mpq, ball, ends, working_precision
from robustconic.exact.surd import Real, sqrt

_TWO = fmpq(2)


class Bracket:
    """An interval, on one side of 0, about the only root that a polynomial has there. The root is irrational."""

    def __init__(self, polynomial: fmpq_poly, low: fmpq, high: fmpq) -> None:
        self._polynomial, self._low, self._high = polynomial, low, high
        self._at_low, self._at_high = polynomial(low), polynomial(high)
        self._gain = 2  # the bits that the next step tries for

    def ball(self) -> arb:
        """Narrow it to the working precision, by Abbott's quadratic interval refinement."""
        while _is_wide(self._low, self._high):
            self._cut(_middle(self._low, self._high))
        while (missing := ctx.prec + _exponent(width := self._high - self._low) - _exponent(self._low)) > 0:
            gain = max(2, min(self._gain, missing))
            step, start = width / 2**gain, self._low
            above, below = self._at_low.p * self._at_high.q, self._at_high.p * self._at_low.q
            start += (above * 2**gain // (above - below)) * step  # of the step in which the secant crosses
            self._cut(start)
            self._cut(start + step)
            if self._high - self._low == step:
                self._gain = 2 * gain
            else:
                self._gain = gain // 2
                self._cut((self._low + self._high) / 2)
        return arb(self._low).union(arb(self._high))

    def _cut(self, at: fmpq) -> None:
        if self._low < at < self._high:
            value = self._polynomial(at)
            if (value > 0) == (self._at_low > 0):
                self._low, self._at_low = at, value
            else:
                self._high, self._at_high = at, value


class Root:
    """A real root of a monic irreducible polynomial. Up to degree 2 it is `exact`."""

    __slots__ = ("_bracket", "_known", "exact", "polynomial")

    def __init__(self, polynomial: fmpq_poly, value: "Real | Bracket") -> None:
        self.polynomial = polynomial
        self._bracket = value if isinstance(value, Bracket) else None
        self.exact = None if isinstance(value, Bracket) else value
        self._known = 0, arb(0)

    def ball(self) -> arb:
        """Return a ball about it at the working precision."""
        if self._known[0] != ctx.prec:
            self._known = ctx.prec, ball(self.exact) if self._bracket is None else self._bracket.ball()
        return self._known[1]

    def annuls(self, polynomial: fmpq_poly) -> bool:
        return bool(polynomial % self.polynomial == 0)


class Stop(NamedTuple):
    """A root, and rational bounds on it that hold no other."""

    root: Root
    low: mpq
    high: mpq


def isolate(polynomials: list[fmpq_poly]) -> list[Stop]:
    """Return, in order, the distinct real roots of all the polynomials that are not constant."""
    monic = (factor / factor[factor.degree()] for p in polynomials if p.degree() > 0 for factor, _ in p.factor()[1])
    factors = {tuple(factor.coeffs()): factor for factor in monic}
    roots = [Root(factor, value) for factor in factors.values() for value in _real_roots(factor)]
    for bits in (64 << doublings for doublings in count()):  # the roots are distinct, so they come apart
        with working_precision(bits):
            found = sorted((Stop(root, *ends(root.ball())) for root in roots), key=lambda stop: stop.low)
        if all(left.high < right.low for left, right in pairwise(found)):
            break
    return found


def _real_roots(factor: fmpq_poly) -> Iterator["Real | Bracket"]:
    if factor.degree() == 1:
        yield -as_mpq(factor[0])
    elif factor.degree() > 2:
        yield from _brackets(factor)
    elif (square := as_mpq(factor[1] ** 2 / 4 - factor[0])) > 0:
        yield from (side * sqrt(square) - as_mpq(factor[1]) / 2 for side in (-1, 1))


def _brackets(polynomial: fmpq_poly) -> Iterator[Bracket]:
    """Split intervals until Sturm's theorem counts one root in each. No root is rational."""
    chain = [polynomial, polynomial.derivative()]
    while chain[-1].degree() > 0:
        chain.append(-(chain[-2] % chain[-1]))
    chain = [member.numer() for member in chain]

    def marked(at: fmpq) -> tuple[fmpq, int]:
        signs = [value > 0 for member in chain if (value := member(at))]
        return at, sum(one != other for one, other in pairwise(signs))

    reach = _TWO ** (chain[0].height_bits() + 1)  # by Cauchy's bound, above each root's size and its inverse
    waiting = [(marked(-reach), marked(-1 / reach)), (marked(1 / reach), marked(reach))]
    while waiting:
        (low, before), (high, after) = pair = waiting.pop()
        if before - after == 1:
            yield Bracket(polynomial, low, high)
        elif before > after:
            middle = marked(_middle(low, high))
            waiting += [(pair[0], middle), (middle, pair[1])]


def _exponent(value: fmpq) -> int:
    """Return about log₂|value|, and exactly that for a power of two."""
    return int(value.p.bit_length() - value.q.bit_length())


def _is_wide(low: fmpq, high: fmpq) -> bool:
    return abs(_exponent(high) - _exponent(low)) > 2


def _middle(low: fmpq, high: fmpq) -> fmpq:
    """Return a number between two of one sign: halfway in the exponent if those differ much."""
    if not _is_wide(low, high):
        return (low + high) / 2
    power = _TWO ** ((_exponent(low) + _exponent(high)) // 2)
    return power if low > 0 else -power
