"""Internal: the triangles, conics and integrands from which the families are put together."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.families.algebra import (
    Coefficients,
    Point,
    Triangle,
    combine,
    point_at,
    side_lines,
    substitute,
    through,
    times,
    width,
)
from robustconic.families.case import Case
from robustconic.families.dice import Dice
from robustconic.kinds import ConicKind

VERTEX_ORDERS = list(permutations(range(3)))

# In terms of 1, s, t, s², st, t². Where a kind has two forms, the second has irrational slopes or no linear factor.
NORMAL_FORMS = {
    ConicKind.ELLIPSE: [(1, 0, 0, -1, 0, -1), (3, 0, 0, -1, 0, -1)],
    ConicKind.PARABOLA: [(0, 0, 1, -1, 0, 0)],
    ConicKind.HYPERBOLA: [(-1, 0, 0, 0, 1, 0), (1, 0, 0, 1, 0, -2)],
    ConicKind.CROSSING_LINES: [(0, 0, 0, 0, 1, 0), (0, 0, 0, 1, 0, -2)],
    ConicKind.PARALLEL_LINES: [(0, 1, 0, -1, 0, 0), (2, 0, 0, -1, 0, 0)],
    ConicKind.DOUBLE_LINE: [(0, 0, 0, 1, 0, 0)],
    ConicKind.LINE: [(0, 1, 0, 0, 0, 0)],
    ConicKind.POINT: [(0, 0, 0, 1, 0, 1)],
    ConicKind.EMPTY: [(1, 0, 0, 0, 0, 0), (1, 0, 0, 1, 0, 0), (1, 0, 0, 1, 0, 1)],
    ConicKind.PLANE: [(0, 0, 0, 0, 0, 0)],
}


def rounded(numbers: Sequence[mpq]) -> NDArray[np.float64]:
    # Python's integer division rounds to nearest whatever gmpy2's context says.
    return np.array([int(number.numerator) / int(number.denominator) for number in numbers])


def exact(numbers: NDArray[np.float64]) -> list[mpq]:
    return [mpq(*number.as_integer_ratio()) for number in numbers.tolist()]


def vertices(dice: Dice, triangle: Triangle) -> NDArray[np.float64]:
    """Return the triangle as floats, with its vertices in any order."""
    return np.array([rounded(triangle[index]) for index in dice.pick(VERTEX_ORDERS)])


def assemble(dice: Dice, f: Coefficients, triangle: Triangle, g: Coefficients | None = None) -> Case:
    """Round a construction to a case. Unless g is given, half of the cases ask for the area, and half for a quartic."""
    if g is None:
        g = dice.reals(width(4)) if dice.one_in(2) else [mpq(1)]
    return Case(rounded(f), vertices(dice, triangle), rounded(g))


def flipped(dice: Dice, f: Coefficients, one_in: int = 2) -> Coefficients:
    """Sometimes ask for the other side of the curve."""
    return [-c for c in f] if dice.one_in(one_in) else f


def direction(dice: Dice) -> tuple[mpq, mpq]:
    """Return a vector on the square max(|x|, |y|) = 1."""
    slope, one = dice.real(), mpq(1)
    return dice.pick(((one, slope), (-slope, one), (-one, -slope), (slope, -one)))


def element(dice: Dice, corner: Point | None = None, size: mpq = 1, aspect: mpq = 1) -> Triangle:
    """Return a triangle with float vertices whose height is about `aspect` times its base."""
    x, y = dice.reals(2) if corner is None else corner
    u, v = (size * c for c in direction(dice))
    along, across = dice.real(), aspect * dice.size()
    if dice.upright:
        u, v = (u, 0) if abs(u) == size else (0, v)
        along = 0
    corners = (x, y), (x + u, y + v), (x + along * u - across * v, y + along * v + across * u)
    return [exact(rounded(corner)) for corner in corners]


def lattice_element(dice: Dice, span: int) -> Triangle:
    """Return a triangle with integer vertices that is not flat."""
    x, y, v, along, up = dice.integers(5, span)
    u = dice.integer(1, span)
    if dice.upright:
        v = along = 0
    if u * (up + 1) == v * along:
        up += 1
    return [(x, y), (x + u, y + v), (x + along, y + up + 1)]


def inner_coordinates(dice: Dice) -> tuple[mpq, mpq]:
    """Return (s, t) well inside the reference triangle."""
    return (1 + dice.real() / 2) / 4, (1 + dice.real() / 2) / 4


def inner_point(dice: Dice, triangle: Triangle) -> Point:
    return point_at(triangle, *inner_coordinates(dice))


def any_conic(dice: Dice) -> list[mpq]:
    """Return an ellipse or hyperbola of moderate size, unless chance makes it degenerate."""
    return [mpq(0), *dice.reals(2), dice.sign() * dice.size(), 2 * dice.real(), dice.sign() * dice.size()]


def cutting_conic(dice: Dice, triangle: Triangle) -> list[mpq]:
    return through(any_conic(dice), inner_point(dice, triangle))


def axes_at(dice: Dice, point: Point) -> tuple[list[mpq], list[mpq]]:
    """Return two perpendicular linear functions that vanish at the point."""
    u, v = direction(dice)
    return through([0, u, v], point), through([0, -v, u], point)


def lattice_conic(dice: Dice, kinds: Sequence[ConicKind], span: int) -> Coefficients:
    """Return a conic with integer coefficients that is exactly of one of the kinds."""
    form = dice.pick(NORMAL_FORMS[dice.pick(kinds)])
    other, s, t = side_lines(lattice_element(dice, span))
    # The form is taken in the reference coordinates of that triangle, with their denominator multiplied out.
    twice_area = other[0] + s[0] + t[0]
    cleared = [c * twice_area**power for c, power in zip(form, (2, 1, 1, 0, 0, 0), strict=True)]
    return flipped(dice, substitute(cleared, s, t))


def from_polar_values(triangle: Triangle, at_vertices: Sequence[mpq], on_sides: Sequence[mpq]) -> list[mpq]:
    """Return a positive multiple of Σ bᵢⱼλᵢλⱼ, given b₀₀, b₁₁, b₂₂ and b₀₁, b₁₂, b₂₀.

    On the side from vertex i to vertex j this is bᵢᵢ(1 − t)² + 2bᵢⱼt(1 − t) + bⱼⱼt², so each side's crossings can be
    chosen at will. Integers give integers.
    """
    lines = side_lines(triangle)
    squares = [(b, times(lines[i], lines[i])) for i, b in enumerate(at_vertices)]
    mixed = [(2 * b, times(lines[i], lines[(i + 1) % 3])) for i, b in enumerate(on_sides)]
    return combine(*squares, *mixed)


def nudge(dice: Dice, numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """Move one to three entries by a few ulps. A zero moves by ulps of 1, since its own are far too small to matter."""
    moved = numbers.copy()
    for _ in range(dice.integer(1, 3)):
        index = dice.integer(0, moved.size - 1)
        moved.flat[index] += dice.sign() * dice.integer(1, 4) * math.ulp(moved.flat[index] or 1.0)
    return moved
