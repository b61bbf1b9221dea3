"""Curves as branches y(t) over an axis t, and the places where branches begin, end or meet.

With t = x − shear·y for a suitable whole number, no line or asymptote is parallel to the y axis. So a line is one
branch, and a conic is two or none over each t.
"""

from collections.abc import Iterable, Iterator
from functools import cmp_to_key
from itertools import combinations, count
from typing import NamedTuple

from flint import fmpq_poly
from gmpy2 import mpq

from robustconic.exact.arithmetic import RATIONALS, as_mpq
from robustconic.exact.conic import Coefficients, Conic
from robustconic.exact.roots import Stop, isolate
from robustconic.exact.surd import Real, Surd, sign, sqrt
from robustconic.kinds import ConicKind
from robustconic.regions.sharing import factors_of

_CHANGE_SIGN = (
    *(ConicKind.ELLIPSE, ConicKind.PARABOLA, ConicKind.HYPERBOLA),
    *(ConicKind.LINE, ConicKind.CROSSING_LINES, ConicKind.PARALLEL_LINES),
)


def irreducible_factors(f: Coefficients) -> tuple[int, list[tuple[mpq, ...]]]:
    """Return `factors_of(f)`, but only the factors across which f changes sign."""
    if Conic(f).kind() in _CHANGE_SIGN:
        return factors_of(f)
    return sign(f[0] + f[3] + f[5]) or 1, []  # the matrix is semidefinite, so its trace has its sign


def shears(factors: Iterable[Coefficients]) -> Iterator[int]:
    """Yield the shears for which no factor has a vertical line or asymptote, the least first."""
    factors = list(factors)
    for size in count():
        for shear in {size, -size}:
            if all(_leading(f, shear) for f in factors):
                yield shear


def _leading(f: Coefficients, shear: int) -> mpq:
    return (f[3] * shear + f[4]) * shear + f[5] if any(f[3:]) else f[1] * shear + f[2]


class Graph:
    """An irreducible curve as y = middle(t) ± √spread(t). A line has no spread. `top` is f's sign above it all."""

    def __init__(self, f: Coefficients, shear: int) -> None:
        self.f, leading = f, _leading(f, shear)
        self.top = sign(leading)
        self.spread: fmpq_poly | None = None
        if any(f[3:]):
            self.middle = _poly(f[1] * shear + f[2], 2 * f[3] * shear + f[4]) / RATIONALS.number(-2 * leading)
            self.spread = self.middle**2 - _poly(f[0], f[1], f[3]) / RATIONALS.number(leading)
        else:
            self.middle = _poly(f[0], f[1]) / RATIONALS.number(-leading)

    def heights(self, t: mpq) -> dict[int, Real]:
        """Return y on each branch over t: 0 names a line's, and −1 and +1 a conic's lower and upper."""
        middle = as_mpq(self.middle(RATIONALS.number(t)))
        if self.spread is None:
            return {0: middle}
        spread = as_mpq(self.spread(RATIONALS.number(t)))
        return {side: middle + side * sqrt(spread) for side in (-1, 1)} if spread > 0 else {}

    def own_stops(self) -> list[fmpq_poly]:
        """Return polynomials that vanish where the branches meet, and halfway between for an ellipse."""
        if self.spread is None:
            return []
        return [self.spread, self.spread.derivative()] if self.spread[2] < 0 else [self.spread]

    def resultant(self, other: "Graph") -> fmpq_poly:
        """Return a polynomial that vanishes wherever the two meet."""
        gap = self.middle - other.middle
        if self.spread is None or other.spread is None:
            spread = other.spread if self.spread is None else self.spread
            return gap if spread is None else gap**2 - spread
        return (gap**2 - self.spread - other.spread) ** 2 - 4 * self.spread * other.spread


def _poly(*coefficients: mpq) -> fmpq_poly:
    return fmpq_poly([RATIONALS.number(value) for value in coefficients])


def compare(a: Real, b: Real) -> int:
    """Return the sign of a − b, for numbers of any two fields ℚ(√d)."""
    if not (isinstance(a, Surd) and isinstance(b, Surd)):
        return sign(a - b)
    left, right = a - b.a, sign(b.b)  # against b.b·√b.d
    return sign(left) or -right if sign(left) != right else right * sign(left * left - b.b * b.b * b.d)


def stops(graphs: list[Graph]) -> list[Stop]:
    """Return, in order, every t at which branches may begin, end or meet, and the middles of ellipses."""
    polynomials = [p for graph in graphs for p in graph.own_stops()]
    polynomials += [one.resultant(other) for one, other in combinations(graphs, 2)]
    return isolate(polynomials)


class Branch(NamedTuple):
    graph: int
    side: int


def branches_over(graphs: list[Graph], t: mpq) -> list[Branch]:
    """Return the branches over a t that is no stop, from the bottom up."""
    heights = {Branch(k, side): y for k, graph in enumerate(graphs) for side, y in graph.heights(t).items()}
    return sorted(heights, key=lambda branch: cmp_to_key(compare)(heights[branch]))
