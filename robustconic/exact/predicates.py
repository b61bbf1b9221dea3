"""The predicates for one case, on rationals.

With B the polar form of f, the side from p to q carries f = f(p)(1 − t)² + 2B(p, q)t(1 − t) + f(q)t².
Those three numbers are called `start`, `middle` and `end`.
"""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from robustconic.exact.conic import Coefficients, Conic, Pair, Triangle, evaluate
from robustconic.exact.surd import sign
from robustconic.kinds import Location

OVERLAP = -1


def orientation(a: Pair, b: Pair, c: Pair) -> int:
    """Return +1 for a counter-clockwise turn, −1 for a clockwise one and 0 for collinear points."""
    return sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))


def incircle(a: Pair, b: Pair, c: Pair, d: Pair) -> int:
    """Return +1 where d is inside the circle through the counter-clockwise a, b and c, 0 on it and −1 outside."""
    (ax, ay), (bx, by), (cx, cy) = ((p[0] - d[0], p[1] - d[1]) for p in (a, b, c))
    return sign(
        (ax * ax + ay * ay) * (bx * cy - by * cx)
        + (bx * bx + by * by) * (cx * ay - cy * ax)
        + (cx * cx + cy * cy) * (ax * by - ay * bx)
    )


def segments_meet(a: Pair, b: Pair, c: Pair, d: Pair) -> int:
    """Count the common points of two closed segments, or return OVERLAP if there are infinitely many."""
    sides = orientation(c, d, a), orientation(c, d, b), orientation(a, b, c), orientation(a, b, d)
    if sides[0] * sides[1] > 0 or sides[2] * sides[3] > 0:
        return 0
    if any(sides):
        return 1
    first, second = sorted(map(tuple, (a, b))), sorted(map(tuple, (c, d)))  # all four are on one line
    start, end = max(first[0], second[0]), min(first[1], second[1])
    return OVERLAP if start < end else int(start == end)


def side_of_conic(f: Coefficients, p: Pair) -> int:
    """Return the sign of f at p."""
    return sign(Conic(f).value(*p))


def interior_roots(start: mpq, middle: mpq, end: mpq) -> int:
    """Count the distinct zeros of f strictly inside a side on which it is not identically zero."""
    first, last = sign(start), sign(end)
    if first * last < 0:
        return 1
    if sign(middle) * (first or last) >= 0:
        return 0
    return 1 + sign(middle * middle - start * end) if first and last else 1


def segment_intersection_count(f: Coefficients, a: Pair, b: Pair, endpoints: bool = True) -> int:
    """Count the distinct points of the segment on the conic, or return OVERLAP if there are infinitely many."""
    conic = Conic(f)
    start, middle, end = conic.value(*a), evaluate(conic.polar(*a), *b), conic.value(*b)
    if tuple(a) == tuple(b):
        return int(endpoints and not start)
    if not (start or middle or end):
        return OVERLAP
    return interior_roots(start, middle, end) + ((not start) + (not end) if endpoints else 0)


def point_in_triangle(p: Pair, triangle: Triangle) -> int:
    """Return the value of the `Location` of p, from the signs of its barycentric coordinates."""
    a, b, c = triangle
    signs = {orientation(a, b, p), orientation(b, c, p), orientation(c, a, p)}
    if signs == {0}:  # a flat triangle, with p on its line
        between = all(min(a[i], b[i], c[i]) <= p[i] <= max(a[i], b[i], c[i]) for i in (0, 1))
        return int(Location.BORDER if between else Location.OUTSIDE)
    if {-1, 1} <= signs:
        return int(Location.OUTSIDE)
    return int(Location.BORDER if 0 in signs else Location.INSIDE)


def point_in_rings(p: Pair, rings: Iterable[Sequence[Pair]]) -> int:
    """Return the value of the `Location` of p, from the parity of the sides that pass to its right."""
    inside = False
    for ring in rings:
        for a, b in zip(ring, [*ring[1:], *ring[:1]], strict=True):
            if (a[1] < p[1] and b[1] < p[1]) or (a[1] > p[1] and b[1] > p[1]):
                continue
            turn = orientation(a, b, p)
            if turn == 0 and min(a[0], b[0]) <= p[0] <= max(a[0], b[0]):
                return int(Location.BORDER)
            inside ^= (a[1] > p[1]) != (b[1] > p[1]) and (turn > 0) == (b[1] > a[1])
    return int(Location.INSIDE if inside else Location.OUTSIDE)


def signs_on_side(start: mpq, middle: mpq, end: mpq) -> set[int]:
    """Return the signs other than zero that f takes on a side."""
    signs = {sign(start), sign(end)}
    if sign(middle) not in signs and middle * middle > start * end:
        signs.add(sign(middle))
    return signs - {0}


def classify_triangle(f: Coefficients, triangle: Triangle) -> int:
    """Return +1 if f ≥ 0 throughout the triangle, else −1 if f ≤ 0 throughout, else 0."""
    conic = Conic(f)
    polars = [conic.polar(*p) for p in triangle]
    values = [evaluate(polar, *p) for polar, p in zip(polars, triangle, strict=True)]
    signs: set[int] = set()
    for i in range(3):
        signs |= signs_on_side(values[i - 1], evaluate(polars[i - 1], *triangle[i]), values[i])
    # Only a definite f can have an extremum that the border does not reach. It is determinant / minor, at the centre.
    extremum = sign(conic.determinant)
    if conic.minor > 0 and extremum not in signs and point_in_triangle(conic.centre(), triangle):
        signs.add(extremum)
    return 1 if -1 not in signs else -1 if 1 not in signs else 0
