"""Cuts polygons into triangles in one sweep, which also finds sides that cross.

Vertices are visited by x and then y. The sides that the sweep line meets are kept in order, each with the winding
number above it, which must be 0 or 1. Sides can cross only after they have become neighbours (Shamos and Hoey, 1976).
Each gap that is inside has a front: the chain of vertices, from its lower side to its upper, behind which all is
triangles already (Hertel and Mehlhorn, 1983). kernel/geometry/triangulation.hpp does the same on floats.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cmp_to_key
from itertools import pairwise

import numpy as np
from gmpy2 import mpq

from robustconic.cells import Fault, Polygons
from robustconic.cells.tiles import Indices
from robustconic.exact.predicates import orientation


def triangulate(polygons: Polygons) -> tuple[Indices, Indices] | Fault:
    """Return the corners and the starts of a `Tiling`, or the first fault."""
    points = [polygons.points.exact(polygons.points.batch, point) for point in polygons.vertices.tolist()]
    rings = [range(*ends) for ends in pairwise(polygons.rings.tolist())]
    corners: list[tuple[int, ...]] = []
    starts = [0]
    for cell, (first, last) in enumerate(pairwise(polygons.starts.tolist())):
        found = _halves(points, rings[first]) if last == first + 1 else []
        if not found:
            sweep = _Sweep(points, rings[first:last], polygons.holes[first:last].tolist())
            if fault := sweep.run():
                return Fault(cell, *fault)
            found = sweep.triangles
        corners += found
        starts.append(len(corners))
    return polygons.vertices[np.array(corners, np.int64).reshape(-1, 3)], np.array(starts, np.int64)


def _halves(points: Sequence[tuple[mpq, ...]], ring: range) -> list[tuple[int, ...]]:
    """Return a triangle itself, or a quadrilateral's halves on the diagonal that `Mesh.field` promises."""
    if len(ring) != 4:
        return [tuple(ring)] * (len(ring) == 3)
    a, b, c, d = ring
    for halves in [(a, b, c), (a, c, d)], [(b, c, d), (b, d, a)]:
        first, second = (orientation(*(points[k] for k in half)) for half in halves)
        if first * second >= 0:
            return list(halves)
    return []


@dataclass
class _Front:
    chain: list[int]
    newest: int = 0  # the place in the chain of its rightmost vertex


@dataclass
class _Side:
    """From `start` rightwards to `end`. Crossing it upwards adds `weight` to the winding number."""

    start: int
    end: int
    weight: int
    name: int
    above: int = 0
    front: _Front = field(default_factory=lambda: _Front([]))  # of the gap above


class _Sweep:
    """A vertex is its position in `points`, and of equal points the first stands for all."""

    def __init__(self, points: Sequence[tuple[mpq, ...]], rings: list[range], holes: list[bool]) -> None:
        self._points = points
        self.triangles: list[tuple[int, ...]] = []
        self._active: list[_Side] = []
        first = {points[k]: k for ring in reversed(rings) for k in reversed(ring)}
        self._leaving: dict[int, list[_Side]] = {first[point]: [] for point in sorted(first)}
        for ring, hole in zip(rings, holes, strict=True):
            sides = [(k, points[k], points[after]) for k, after in zip(ring, [*ring[1:], *ring[:1]], strict=True)]
            clockwise = sum(p[0] * q[1] - p[1] * q[0] for _, p, q in sides) < 0
            for k, p, q in sides:
                if p != q:
                    start, end = first[min(p, q)], first[max(p, q)]
                    self._leaving[start].append(_Side(start, end, 1 if (p < q) ^ clockwise ^ hole else -1, k))

    def run(self) -> tuple[int, int] | None:
        """Fill `triangles`, or return the two last numbers of a `Fault`. Crossing sides go before a wrong winding."""
        active, miswound = self._active, None
        for vertex in self._leaving:
            low = high = bisect_left(active, True, key=lambda side: self._turn(side.start, side.end, vertex) <= 0)
            while high < len(active) and not self._turn(active[high].start, active[high].end, vertex):
                high += 1
            ended, below = active[low:high], active[low - 1] if low else _Side(0, 0, 0, 0)
            started = self._start_sides(vertex, ended)
            for under, side in pairwise([below, *started]):
                side.above = under.above + side.weight
                if side.above not in (0, 1):
                    miswound = miswound or (vertex, -1)
            if not miswound:
                self._advance_fronts(vertex, below, ended, started)
            active[low:high] = started
            for place in low, low + len(started):
                if 0 < place < len(active) and self._cross(active[place - 1], active[place]):
                    return active[place - 1].name, active[place].name
        return miswound

    def _turn(self, a: int, b: int, c: int) -> int:
        return orientation(self._points[a], self._points[b], self._points[c])

    def _cross(self, one: _Side, other: _Side) -> bool:
        return all(
            self._turn(a.start, a.end, b.start) * self._turn(a.start, a.end, b.end) < 0
            for a, b in ((one, other), (other, one))
        )

    def _start_sides(self, vertex: int, ended: list[_Side]) -> list[_Side]:
        """Return the sides that leave the vertex, upwards. Those along one ray are one, as far as the shortest goes."""
        sides = self._leaving[vertex] + [_Side(vertex, s.end, s.weight, s.name) for s in ended if s.end != vertex]
        sides.sort(key=lambda side: self._points[side.end])
        sides.sort(key=cmp_to_key(lambda a, b: self._turn(vertex, b.end, a.end)))
        started: list[_Side] = []
        for side in sides:
            if not started or self._turn(vertex, started[-1].end, side.end):
                started.append(side)
                continue
            started[-1].weight += side.weight
            if (stop := started[-1].end) != side.end:
                self._leaving[stop].append(_Side(stop, side.end, side.weight, side.name))
        return started

    def _advance_fronts(self, vertex: int, below: _Side, ended: list[_Side], started: list[_Side]) -> None:
        lower, upper = below.front.chain, ended[-1].front.chain if ended else []
        if below.above and not ended:
            lower, upper = lower[: below.front.newest + 1], lower[below.front.newest :]
        for side in ended[:-1]:
            self._join(side.front.chain, vertex, -1)
        upper.reverse()
        self._join(lower, vertex, -1)
        self._join(upper, vertex, 1)
        upper.reverse()
        below.front = _Front(lower if started else lower + upper[1:], len(lower) - 1)
        for side in started:
            side.front = _Front(upper if side is started[-1] else [vertex] * side.above)

    def _join(self, chain: list[int], vertex: int, turn: int) -> None:
        """Add the vertex at the chain's end, cutting off all that it sees. The chain of a gap outside stays empty."""
        while len(chain) > 1 and self._turn(chain[-2], chain[-1], vertex) == turn:
            self.triangles.append((chain[-2], chain.pop(), vertex))
        if chain:
            chain.append(vertex)
