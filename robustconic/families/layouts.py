"""Internal: polygons, grids and batches of shapes, for the families of regions and for the strategies.

Every polygon has float vertices, and sides that do not cross.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic import polynomial
from robustconic.families.algebra import Point
from robustconic.families.dice import Dice
from robustconic.families.parts import exact, rounded

Ring = list[Point]

# Sixteen directions, in order. The gaps between them are far wider than any rounding.
_QUARTER = ((4, 0), (4, 2), (3, 3), (2, 4))
_DIRECTIONS = [turned for k in range(4) for x, y in _QUARTER for turned in [((x, y), (-y, x), (-x, -y), (y, -x))[k]]]


def _in_floats(ring: Sequence[Point]) -> Ring:
    return [exact(rounded([mpq(c) for c in vertex])) for vertex in ring]


def box(dice: Dice, center: Point = (0, 0), size: mpq = 1) -> Ring:
    """A box that reaches at least half the size from the centre."""
    left, bottom, right, top = (c + sign * size * dice.size() for sign in (-1, 1) for c in center)
    return _in_floats([(left, bottom), (right, bottom), (right, top), (left, top)])


def star(dice: Dice, center: Point = (0, 0), size: mpq = 1, corners: int = 4) -> Ring:
    """A polygon whose every vertex sees the centre, with at least 3 corners and at most about that many."""
    first = dice.integer(0, 15)
    steps = {0, 5, 10} if corners == 3 else {0, 4, 8, 12, *(dice.integer(0, 15) for _ in range(corners - 4))}
    ring = []
    for step in sorted(steps):
        reach = size * dice.size() / dice.pick((2, 2, 2, 8))
        ring.append([c + reach * d for c, d in zip(center, _DIRECTIONS[(first + step) % 16], strict=True)])
    return _in_floats(ring)


def around(dice: Dice, center: Point = (0, 0), size: mpq = 1) -> Ring:
    """A triangle, a box or a star about the centre."""
    corners = dice.pick((3, 0, 0, 4, 7))
    return star(dice, center, size, corners) if corners else box(dice, center, size)


def comb(dice: Dice) -> Ring:
    """Two to six teeth of height 1, a unit apart, on a spine. All are 1e-1 to 1e-12 thick."""
    thickness, teeth = dice.small(4, 40), dice.integer(2, 6)
    ring: list[Point] = [(0, 0), (teeth - 1 + thickness, 0)]
    for k in reversed(range(teeth)):
        ring += [(k + thickness, 1), (k, 1)]
        ring += [(k, thickness), (k - 1 + thickness, thickness)] if k else []
    return _in_floats(ring)


def outline(dice: Dice) -> Ring:
    """A floor and a roof on a small lattice, with collinear and repeated vertices, and where they may touch."""
    count = dice.integer(2, 5)
    xs = list(accumulate((dice.integer(1, 2) for _ in range(count - 1)), initial=-count))
    heights = [dice.integer(-3, 1) for _ in xs]
    floor = list(zip(xs, heights, strict=True))
    roof = [(x, y + dice.pick((2, 4, 1, 3, 0))) for x, y in floor]
    ring = [*floor, *reversed(roof)]
    return _in_floats([(y, x) for x, y in ring] if dice.one_in(2) else ring)


def any_polygon(dice: Dice) -> Ring:
    kind = dice.integer(0, 4)
    if kind < 3:
        return outline(dice) if kind == 0 else comb(dice) if kind == 1 else star(dice, corners=dice.integer(4, 14))
    return around(dice, dice.reals(2), dice.small(0, 40) if kind == 3 else mpq(1))


def listed(dice: Dice, ring: Ring) -> NDArray[np.float64]:
    """Return the ring as an array that starts anywhere, runs either way, and now and then repeats a vertex."""
    first = dice.integer(0, len(ring) - 1)
    ring = [*ring[first:], *ring[: first + dice.one_in(8)]][:: dice.sign()]
    return np.array([rounded(vertex) for vertex in ring])


def edges(dice: Dice, center: Point | None = None, size: mpq | None = None, most: int = 8) -> list[NDArray[np.float64]]:
    """Return a grid's edges in x and in y, about the centre. Even ones lie on a lattice if the centre does."""
    if center is None or size is None:
        center = dice.pick(((0, 0), (mpq(1, 2), mpq(1, 2)), dice.reals(2), [2**20 * c for c in dice.reals(2)]))
        size = dice.pick((mpq(4), mpq(1), dice.small(0, 20)))
    spacing: Callable[[], mpq] = dice.pick((lambda: mpq(1), lambda: mpq(1), dice.size, lambda: dice.small(0, 12)))
    found = []
    for middle in center:
        positions = list(accumulate((spacing() for _ in range(dice.integer(1, most))), initial=mpq(0)))
        hub = positions[len(positions) // 2]
        # Edges that rounding has made equal are given once, and the last is kept apart from the first.
        floats = np.unique(rounded([middle + (p - hub) * size * 2 / most for p in positions]))
        found.append((floats if len(floats) > 1 else np.append(floats, np.nextafter(floats, np.inf)))[:: dice.sign()])
    return found


def shapes(dice: Dice, center: Point, size: mpq) -> tuple[str, list[list[float]]]:
    """Return a kind of shape, and a row for each of a batch: its centre, and then its other parameters."""
    kind = dice.pick(("circle", "ellipse", "rectangle"))
    # On a lattice, shapes touch each other and the edges of a grid.
    number: Callable[[], mpq] = dice.pick((dice.real, lambda: mpq(dice.integer(-4, 4), 4)))
    rows: list[list[float]] = []
    for _ in range(dice.integer(1, 6)):
        row = [c + size * number() / 2 for c in center]
        shrinkage = dice.small(0, 30) if dice.one_in(8) else 1
        row += [size * shrinkage * (abs(number()) + mpq(1, 4)) / 2 for _ in range(1 if kind == "circle" else 2)]
        row += [] if kind == "circle" else [dice.pick((mpq(0), 4 * dice.real()))]
        rows.append(dice.pick(rows) if rows and dice.one_in(12) else rounded(row).tolist())
    return kind, rows


def batch(kind: str, rows: Any) -> Any:
    """Return the shapes of `shapes`, or with one row that shape alone."""
    numbers = np.asarray(rows, float)
    return getattr(polynomial, kind)(numbers[..., :2], *np.moveaxis(numbers[..., 2:], -1, 0))
