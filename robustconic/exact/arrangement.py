"""The plane cut into strips in which no two branches of any curves meet.

The signs of all curves between two branches follow from those at the top, as each branch turns the signs of the curves
that it is a factor of. No two algebraic points are ever compared, so tangencies, triple points and shared components
need no cases of their own.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly
from gmpy2 import mpq

from robustconic.exact.arithmetic import RATIONALS, as_mpq, ball
from robustconic.exact.branches import Branch, Graph, branches_over, irreducible_factors, shears, stops
from robustconic.exact.conic import Coefficients
from robustconic.exact.pieces import Point
from robustconic.exact.roots import Root
from robustconic.exact.surd import Real, sqrt


class Strip(NamedTuple):
    """From one stop to the next, or with None to infinity.

    `signs[k]` has the truth of "not negative" for each curve below branch k, and the last one that above them all.
    """

    left: Root | None
    right: Root | None
    branches: list[Branch]
    signs: list[list[bool]]


class AlgebraicPoint:
    """The point of a branch over a root, where its coordinates lie in no field ℚ(√d) that is at hand."""

    __slots__ = ("_graph", "_root", "_shear", "_side")

    def __init__(self, graph: Graph, side: int, root: Root, shear: int) -> None:
        self._graph, self._side, self._root, self._shear = graph, side, root, shear

    def is_rational(self) -> bool:
        return False

    def balls(self, origin: Sequence[mpq]) -> tuple[arb, arb]:
        t = self._root.ball()
        y = arb_poly(self._graph.middle)(t)
        if self._side:
            y += self._side * arb_poly(self._graph.spread)(t).sqrt()
        return t + self._shear * y - ball(origin[0]), y - ball(origin[1])


class Arrangement:
    """`graphs` are the distinct irreducible factors of the curves, and `owners[k]` the curves that have factor k.

    A point's place along the strips is t = x − shear·y. `attempt` picks another shear.
    """

    def __init__(self, curves: Sequence[Coefficients], attempt: int = 0) -> None:
        owners: dict[tuple[mpq, ...], list[int]] = {}
        leading = []
        for number, f in enumerate(curves):
            sign, factors = irreducible_factors(f)
            leading.append(sign)
            for factor in factors:
                owners.setdefault(factor, []).append(number)
        self.shear = next(shear for tried, shear in enumerate(shears(owners)) if tried == attempt)
        self.graphs, self.owners = [Graph(factor, self.shear) for factor in owners], list(owners.values())
        for graph, own in zip(self.graphs, self.owners, strict=True):
            for number in own:
                leading[number] *= graph.top
        self._top = [sign > 0 for sign in leading]
        self.stops = stops(self.graphs)

    def strips(self, low: mpq, high: mpq) -> Iterator[Strip]:
        """Yield the strips between two values of t, each of which must be a stop."""
        for left, right in pairwise(self.stops):
            if low < (t := (left.high + right.low) / 2) < high:
                yield self.strip(left.root, right.root, t)

    def strip(self, left: Root | None, right: Root | None, t: mpq) -> Strip:
        """Return the strip about t."""
        branches, signs = branches_over(self.graphs, t), [self._top]
        for branch in reversed(branches):
            signs.append(list(signs[-1]))
            for number in self.owners[branch.graph]:
                signs[-1][number] ^= True
        return Strip(left, right, branches, signs[::-1])

    def point(self, branch: Branch, root: Root) -> Point | AlgebraicPoint:
        """Return the point of a branch over a stop."""
        graph, t = self.graphs[branch.graph], root.exact
        side = branch.side if branch.side and not root.annuls(graph.spread) else 0
        if t is None or (side and not isinstance(t, mpq)):
            return AlgebraicPoint(graph, side, root, self.shear)
        y: Real = as_mpq(graph.middle[1]) * t + as_mpq(graph.middle[0])
        if side:
            assert graph.spread is not None
            y = y + side * sqrt(as_mpq(graph.spread(RATIONALS.number(t))))
        return Point(t + self.shear * y, y)
