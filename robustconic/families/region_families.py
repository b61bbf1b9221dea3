"""Internal: families that are hard because of a polygon, or because of how several conics meet.

A function's name is its family's name, and the first line of its docstring is the family's description.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from robustconic.families import layouts
from robustconic.families.algebra import Coefficients, Point, combine, exponents, substitute, through, times, width
from robustconic.families.catalogue import cut_down
from robustconic.families.dice import Dice
from robustconic.families.layouts import Ring
from robustconic.families.parts import any_conic, axes_at, flipped, lattice_conic, nudge, rounded
from robustconic.families.region_case import RegionCase
from robustconic.kinds import ConicKind


def _formula(dice: Dice, curves: Sequence[int]) -> Any:
    """Return a formula that has each of the curves once."""
    formula: Any = curves[0]
    if len(curves) > 1:
        middle = dice.integer(1, len(curves) - 1)
        word = dice.pick(("and", "or", "and", "or", "xor"))
        formula = word, _formula(dice, curves[:middle]), _formula(dice, curves[middle:])
    return ("not", formula) if dice.one_in(4) else formula


def _assemble(dice: Dice, curves: Sequence[Coefficients], ring: Ring) -> RegionCase:
    """Round a construction to a case. Half of the cases ask for the area, and half for a quartic."""
    rows = np.array([rounded(combine((mpq(1), curve), (mpq(0), [0] * 6))) for curve in curves])
    g = dice.reals(width(4)) if dice.one_in(2) else [mpq(1)]
    return RegionCase(rows, _formula(dice, range(len(curves))), layouts.listed(dice, ring), rounded(g))


def _conic_through(dice: Dice, point: Point) -> Coefficients:
    return substitute(any_conic(dice), through([0, 1, 0], point), through([0, 0, 1], point))


def _near(dice: Dice, point: Point = (0, 0), size: mpq = 1) -> Point:
    return [c + size * dice.real() / 4 for c in point]


def _disc(center: Point, r: mpq) -> Coefficients:
    x, y = center
    return [r * r - x * x - y * y, 2 * x, 2 * y, -1, 0, -1]


def quadrilateral(dice: Dice) -> RegionCase:
    """One conic through a box, or through a quadrilateral that may not be convex."""
    center = dice.reals(2)
    ring = dice.pick((layouts.box, layouts.star))(dice, center)
    return _assemble(dice, [_conic_through(dice, _near(dice, center))], ring)


def polygon(dice: Dice) -> RegionCase:
    """One conic through a star of up to 14 vertices."""
    center = dice.reals(2)
    ring = layouts.star(dice, center, corners=dice.integer(5, 14))
    return _assemble(dice, [_conic_through(dice, _near(dice, center))], ring)


def tiny_box(dice: Dice) -> RegionCase:
    """A cut box of size 1e-3 to 1e-14, on a curve of size 1."""
    center, size = dice.reals(2), dice.small(10, 46)
    return _assemble(dice, [_conic_through(dice, _near(dice, center, size))], layouts.box(dice, center, size))


def comb(dice: Dice) -> RegionCase:
    """One conic across a comb whose teeth are 1e-1 to 1e-12 thick, so that a fan of triangles cancels."""
    return _assemble(dice, [_conic_through(dice, (dice.size(), dice.size() / 2))], layouts.comb(dice))


def lattice_polygon(dice: Dice) -> RegionCase:
    """Small integers: a conic through vertices and along sides, on a polygon that may touch itself."""
    ring = layouts.outline(dice)
    f = dice.integers(6, 2) if dice.one_in(2) else lattice_conic(dice, list(ConicKind), 2)
    return _assemble(dice, [through(f, dice.pick(ring)) if dice.one_in(2) else f], ring)


def two_crossing(dice: Dice) -> RegionCase:
    """Two conics that cross in the cell."""
    center = dice.reals(2)
    point = _near(dice, center)
    return _assemble(dice, [_conic_through(dice, point) for _ in "ab"], layouts.around(dice, center))


def four_points(dice: Dice) -> RegionCase:
    """Two conics that cross four times in the cell."""
    center = dice.reals(2)
    s, t = axes_at(dice, _near(dice, center))
    thin, thinner = dice.small(1, 6), dice.small(1, 6)
    # Both are combinations of two pairs of parallel lines.
    first, second = substitute([thin**2, 0, 0, -1, 0, 0], s, t), substitute([thinner**2, 0, 0, 0, 0, -1], s, t)
    curves = [combine((1, a), (dice.sign() * dice.size() / 2, b)) for a, b in ((first, second), (second, first))]
    return _assemble(dice, curves, layouts.around(dice, center, 2))


def tiny_crossing(dice: Dice) -> RegionCase:
    """Two conics of size 1 that cross in a cell of size 1e-3 to 1e-13."""
    center, size = dice.reals(2), dice.small(10, 43)
    point = _near(dice, center, size)
    return _assemble(dice, [_conic_through(dice, point) for _ in "ab"], layouts.around(dice, center, size))


def near_tangent(dice: Dice) -> RegionCase:
    """Two conics that overlap by 1e-2 to 1e-17, or miss each other by as little. Some nearly osculate."""
    center = dice.reals(2)
    s, t = axes_at(dice, _near(dice, center))
    bend = dice.sign() * dice.size()
    other = bend + dice.sign() * (dice.small(0, 40) if dice.one_in(4) else dice.size())
    gap = dice.sign() * dice.small(7, 56)
    forms = [0, 0, 1, bend, *dice.reals(2)], [gap, 0, 1, other, *dice.reals(2)]
    return _assemble(dice, [flipped(dice, substitute(form, s, t)) for form in forms], layouts.around(dice, center))


def nearly_equal(dice: Dice) -> RegionCase:
    """Two conics that differ by 1e-3 to 1e-16 throughout."""
    center = dice.reals(2)
    f = _conic_through(dice, _near(dice, center))
    other = combine((1, f), (dice.small(10, 53), _conic_through(dice, _near(dice, center))))
    scale = dice.sign() * dice.pick((1, dice.size()))
    return _assemble(dice, [f, combine((scale, other))], layouts.around(dice, center))


def three_near_a_point(dice: Dice) -> RegionCase:
    """Three or four conics that pass within 1e-2 to 1e-17 of one point."""
    center = dice.reals(2)
    point, spread = _near(dice, center), dice.small(7, 56)
    curves = [_conic_through(dice, _near(dice, point, spread)) for _ in range(dice.pick((3, 3, 4)))]
    return _assemble(dice, curves, layouts.around(dice, center))


def crossing_on_border(dice: Dice) -> RegionCase:
    """Two conics that cross on a vertex, a side or a diagonal, but for rounding or a step of up to 1e-3."""
    ring = layouts.around(dice, dice.reals(2))
    share, start, end = dice.size() / 2, dice.pick(ring), dice.pick(ring)
    point: Point = [p + share * (q - p) for p, q in zip(start, end, strict=True)]
    point = _near(dice, point, dice.pick((0, 1)) * dice.small(10, 50))
    return _assemble(dice, [_conic_through(dice, point) for _ in "ab"], ring)


def discs(dice: Dice) -> RegionCase:
    """Three to six overlapping discs, some of them wholly in the cell."""
    curves = [_disc(dice.reals(2), dice.small(0, 2)) for _ in range(dice.integer(3, 6))]
    return _assemble(dice, curves, layouts.around(dice, size=2))


def conic_and_lines(dice: Dice) -> RegionCase:
    """A conic, and one to three lines or pairs of lines."""
    center = dice.reals(2)
    curves = [_conic_through(dice, _near(dice, center))]
    for _ in range(dice.integer(1, 3)):
        s, t = axes_at(dice, _near(dice, center, 2))
        curves.append(dice.pick((s, s, times(s, t), times(s, combine((1, s), (dice.size() / 2, [1]))))))
    return _assemble(dice, curves, layouts.around(dice, center))


def coincidences(dice: Dice) -> RegionCase:
    """Small integers: conics that are equal, tangent or osculating, share a line, or meet in threes."""
    point = dice.integers(2, 1)
    s, t = (through([0, *dice.integers(2, 2)], point) for _ in "st")
    f = substitute([0, 0, 1, *dice.integers(3, 2)], s, t)

    def relative() -> Coefficients:
        # In the pencil of f and each of these, t is the common tangent at the point.
        contact = dice.pick(([0], times(t, t), times(s, t), times(s, s), times(t, dice.integers(3, 2))))
        kind = dice.integer(0, 5)
        if kind < 3:
            return combine((dice.pick((1, -1, 2, -3)), f), (dice.sign(), contact))
        return (contact, through(dice.integers(6, 2), point), lattice_conic(dice, list(ConicKind), 2))[kind - 3]

    curves = [f, *(relative() for _ in range(dice.integer(1, 3)))][dice.one_in(4) :]
    square = [[mpq(x), mpq(y)] for x, y in ((-2, -2), (2, -2), (2, 2), (-2, 2))]
    return _assemble(dice, curves, layouts.outline(dice) if dice.one_in(2) else [*square])


def nudged_coincidences(dice: Dice) -> RegionCase:
    """The same, with a few coefficients moved by a few ulps."""
    case = coincidences(dice)
    return replace(case, curves=nudge(dice, case.curves))


def stretched(dice: Dice) -> RegionCase:
    """The area of a case of crossing curves, with x and y scaled apart or together by up to 1e±60."""
    case = dice.pick((two_crossing, four_points, discs, conic_and_lines, coincidences))(dice)
    across = dice.integer(-200, 200)
    up = dice.pick((across, across + dice.integer(-30, 30), dice.integer(-200, 200)))
    levels = np.array([[dice.integer(-200, 200)] for _ in case.curves])
    curves = np.ldexp(case.curves, levels - np.array(exponents(6)) @ (across, up))
    return replace(case, curves=curves, cell=np.ldexp(case.cell, [across, up]), g=np.ones(1))


REGION_FAMILIES: dict[str, Callable[[Dice], RegionCase]] = {
    family.__name__: family
    for family in (
        quadrilateral,
        polygon,
        tiny_box,
        comb,
        lattice_polygon,
        two_crossing,
        four_points,
        tiny_crossing,
        near_tangent,
        nearly_equal,
        three_near_a_point,
        crossing_on_border,
        discs,
        conic_and_lines,
        coincidences,
        nudged_coincidences,
        stretched,
    )
}


def build_region(name: str, dice: Dice, degree: int | None = None) -> RegionCase:
    case = REGION_FAMILIES[name](dice)
    return replace(case, g=cut_down(case.g, degree), family=name)
