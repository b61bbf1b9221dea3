"""A region in a triangle as bands between branches, and its boundary as arcs in their chords' frames."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from flint import arb
from gmpy2 import mpq

from robustconic.exact.arithmetic import BALLS
from robustconic.exact.arrangement import Arrangement, Strip
from robustconic.exact.branches import Branch, Graph
from robustconic.exact.conic import Coefficients, Conic, Triangle
from robustconic.exact.moments import Vector
from robustconic.exact.overlay import side_lines, strips_of
from robustconic.exact.pieces import corners_of
from robustconic.exact.roots import Root
from robustconic.exact.segment import chord_frame
from robustconic.exact.surd import sign
from robustconic.regions import Formula

_ORIGIN = mpq(0), mpq(0)
_Key = TypeVar("_Key", bound=tuple[object, ...])


class Band(NamedTuple):
    """The points between two branches, each a graph and its side, from one stop to another."""

    low: tuple[Graph, int]
    high: tuple[Graph, int]
    left: Root
    right: Root


class Border(NamedTuple):
    """A branch from one stop to another, along which a curve bounds the region."""

    branch: Branch
    curve: int
    region_is_below: bool
    left: Root
    right: Root


class Arc(NamedTuple):
    """From middle − u through middle + v to middle + u, as in segment.py. The region lies to its right."""

    middle: Vector
    u: Vector
    v: Vector
    k: arb


class Contours:
    """The part of a triangle with area in which a formula holds, with each curve true where it is not negative."""

    def __init__(self, curves: Sequence[Coefficients], formula: Formula, triangle: Triangle) -> None:
        corners = corners_of(triangle)
        assert corners is not None
        self.arrangement, self._formula = Arrangement([*curves, *side_lines(corners)]), formula
        self._strips = list(strips_of(self.arrangement, triangle))

    def bands(self) -> list[Band]:
        """Return bands that tile the region."""
        graphs = self.arrangement.graphs
        return [
            Band((graphs[low.graph], low.side), (graphs[high.graph], high.side), left, right)
            for (low, high), left, right in self._joined(self._intervals)
        ]

    def borders(self) -> list[Border]:
        """Return the region's boundary. Along a side it counts if the region is inside the triangle and not beyond."""
        return [Border(*key, left, right) for key, left, right in self._joined(self._changes)]

    def arc(self, border: Border) -> Arc:
        """Return the border's frame at the working precision."""
        graph, way = self.arrangement.graphs[border.branch.graph], 1 if border.region_is_below else -1
        p, q = (self.arrangement.point(border.branch, root).balls(_ORIGIN) for root in (border.left, border.right))
        u, conic = (way * (q[0] - p[0]) / 2, way * (q[1] - p[1]) / 2), Conic(graph.f)
        if not (convex_sign := sign(conic.determinant)):
            return Arc(((p[0] + q[0]) / 2, (p[1] + q[1]) / 2), u, (arb(0), arb(0)), arb(0))
        convex_is_between = convex_sign != graph.top
        if convex_is_between != (border.branch.side > 0):
            p, q = q, p
        middle, _, v, k, _ = chord_frame(BALLS, Conic([convex_sign * term for term in graph.f]), p, q)
        return Arc(middle, u, v, k)

    def _holds(self, signs: list[bool]) -> bool:
        return self._formula.holds(signs[:-3])

    def _intervals(self, strip: Strip) -> Iterator[tuple[Branch, Branch]]:
        inside = [all(signs[-3:]) and self._holds(signs) for signs in strip.signs]
        changes = (branch for branch, (a, b) in zip(strip.branches, pairwise(inside), strict=True) if a != b)
        return zip(changes, changes, strict=True)

    def _changes(self, strip: Strip) -> Iterator[tuple[Branch, int, bool]]:
        for branch, (below, above) in zip(strip.branches, pairwise(strip.signs), strict=True):
            if not (all(below[-3:]) or all(above[-3:])) or (is_below := self._holds(below)) == self._holds(above):
                continue
            if all((inner := below if is_below else above)[-3:]):
                yield branch, self._deciding(self.arrangement.owners[branch.graph], inner), is_below

    def _deciding(self, curves: list[int], signs: list[bool]) -> int:
        """Of curves that coincide, return the first whose sign alone takes a point out of the region, or the first."""
        turned = ([truth ^ (k == curve) for k, truth in enumerate(signs)] for curve in curves)
        return next((curve for curve, own in zip(curves, turned, strict=True) if not self._holds(own)), curves[0])

    def _joined(self, find: Callable[[Strip], Iterator[_Key]]) -> Iterator[tuple[_Key, Root, Root]]:
        """Join what is found in neighbouring strips, but not where one of its branches turns or meets its fellow."""
        started: dict[_Key, Root] = {}
        for strip in self._strips:
            assert strip.left is not None
            found = list(find(strip))
            for key in list(started):
                graphs = (self.arrangement.graphs[item.graph] for item in key if isinstance(item, Branch))
                if key not in found or any(strip.left.annuls(p) for graph in graphs for p in graph.own_stops()):
                    yield key, started.pop(key), strip.left
            for key in found:
                started.setdefault(key, strip.left)
        end = self._strips[-1].right
        assert end is not None
        yield from ((key, start, end) for key, start in started.items())
