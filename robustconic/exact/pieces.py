"""The vertices and the triangles that a subdivision is made of."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from flint import arb

from robustconic.exact.arithmetic import ball
from robustconic.exact.conic import Pair, Triangle
from robustconic.exact.predicates import orientation
from robustconic.exact.surd import Real, Surd
from robustconic.kinds import BaseCase


class Point:
    """A vertex with both coordinates in one field ℚ(√d). Neighbouring pieces share it, so it compares by identity."""

    __slots__ = ("x", "y")

    def __init__(self, x: Real, y: Real) -> None:
        self.x, self.y = x, y

    def is_rational(self) -> bool:
        return not (isinstance(self.x, Surd) or isinstance(self.y, Surd))

    def balls(self, origin: Pair) -> tuple[arb, arb]:
        """Return its coordinates from `origin`, at the working precision."""
        return ball(self.x - origin[0]), ball(self.y - origin[1])

    def towards(self, other: Point, t: Real) -> Point:
        """Return the point at the fraction t of the way to `other`."""
        return Point(self.x + t * (other.x - self.x), self.y + t * (other.y - self.y))


Corners: TypeAlias = tuple[Point, Point, Point]  # always counter-clockwise


class Piece(NamedTuple):
    """A triangle in which f has the sign `sign`, except in the segment or ellipse that it `holds`.

    A segment stands on the chord from the first vertex to the second.
    """

    vertices: Corners
    on_conic: tuple[bool, ...]
    base_case: BaseCase
    sign: int
    holds: Literal["segment", "ellipse"] | None = None


def corners_of(triangle: Triangle) -> Corners | None:
    """Return the vertices in counter-clockwise order, or None for a flat triangle."""
    turn = orientation(*triangle)
    a, b, c = (Point(*p) for p in triangle)
    return (a, b, c) if turn > 0 else (a, c, b) if turn else None


def rotated(corners: Corners, first: int) -> Corners:
    """Return the same triangle, starting from the vertex with index `first`."""
    return corners[first % 3], corners[(first + 1) % 3], corners[(first + 2) % 3]


def fan(polygon: list[Point]) -> list[Corners]:
    """Cut a convex polygon into triangles."""
    return [(polygon[0], polygon[i - 1], polygon[i]) for i in range(2, len(polygon))]
