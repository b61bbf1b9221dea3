"""Internal: hard cases of the predicates.

A tie is a construction on which a predicate's answer is about to change. From integers it is exact. From reals it is
rounded, and so is a tie to within an ulp. Every predicate's families are made of its ties in the same ways.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from robustconic.families.algebra import Point, combine, exponents, substitute, through, times
from robustconic.families.call import Call, as_floats
from robustconic.families.dice import Dice
from robustconic.families.parts import nudge

# Numbers(count, degree) gives numbers whose products of that degree, with some room, are still floats if they can be.
Numbers = Callable[[int, int], list[mpq]]
Tie = Callable[[Dice, Numbers], list[Any]]

_COMPASS = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))


class Predicate(NamedTuple):
    """Its arguments' names, its ties by name, and for each tie what it is, as the end of a sentence."""

    parameters: tuple[str, ...]
    ties: dict[str, tuple[Tie, str]]


def _step(numbers: Numbers, degree: int) -> Point:
    u, v = numbers(2, degree)
    return (u, v) if u or v else (mpq(1), v)


def _along(point: Point, step: Point, multiple: int | mpq) -> Point:
    return [p + multiple * s for p, s in zip(point, step, strict=True)]


def _collinear(dice: Dice, numbers: Numbers, count: int = 3) -> list[Point]:
    point, step = numbers(2, 2), _step(numbers, 2)
    multiples = list(range(-6, 25))
    return [_along(point, step, multiples.pop(dice.integer(0, len(multiples) - 1))) for _ in range(count)]


def _cocircular(dice: Dice, numbers: Numbers) -> list[Point]:
    """The Gaussian integers uv and u·conj(v), their conjugates, and those times i all have one modulus."""
    center, (a, b), (c, d) = numbers(2, 2), _step(numbers, 4), _step(numbers, 4)
    products = (a * c - b * d, a * d + b * c), (a * c + b * d, b * c - a * d)
    spokes = sorted(
        {(i * p, j * q) for u, v in products for p, q in ((u, v), (v, u)) for i in (1, -1) for j in (1, -1)}
    )
    return [_along(center, spokes.pop(dice.integer(0, len(spokes) - 1)), 1) for _ in range(4)]


def _end_on_segment(dice: Dice, numbers: Numbers) -> list[Point]:
    point, step = numbers(2, 2), _step(numbers, 2)
    first = [_along(point, step, -dice.integer(0, 9)), _along(point, step, dice.integer(1, 9))]
    second = [point, _along(point, _step(numbers, 2), 1)][:: dice.sign()]
    return first + second if dice.one_in(2) else second + first


def _polygon(dice: Dice, numbers: Numbers, degree: int, triangle: bool) -> list[Point]:
    """A star that is often not convex. Its sides are multiples of 4, and rounding cannot make them cross."""
    origin, (u, v) = numbers(2, degree), _step(numbers, degree)
    while max(abs(u), abs(v)) < mpq(1, 4):
        u, v = 4 * u, 4 * v
    chosen = (0, 3, 6) if triangle else [k for k in range(8) if k % 2 == 0 or dice.one_in(2)]
    corners: list[Point] = []
    for k in chosen:
        reach = 4 * dice.integer(1, 4)
        s, t = (reach * c for c in _COMPASS[k])
        corners.append([origin[0] + s * u - t * v, origin[1] + s * v + t * u])
    first = dice.integer(0, len(corners) - 1)
    return (corners[first:] + corners[:first])[:: dice.sign()]


def _on_a_side(dice: Dice, corners: list[Point], least: int = 1) -> tuple[Point, Point]:
    """Return a point of a side, and a quarter of that side."""
    index = dice.integer(0, len(corners) - 1)
    step = [(q - p) / 4 for p, q in zip(corners[index - 1], corners[index], strict=True)]
    return _along(corners[index - 1], step, dice.integer(least, 3)), step


def _on_side(dice: Dice, numbers: Numbers, triangle: bool) -> list[Any]:
    corners = _polygon(dice, numbers, 2, triangle)
    return [_on_a_side(dice, corners, least=0)[0], corners]


def _level_with_vertex(dice: Dice, numbers: Numbers, triangle: bool) -> list[Any]:
    corners = _polygon(dice, numbers, 2, triangle)
    vertex, (point, _) = dice.pick(corners), _on_a_side(dice, corners)
    return [dice.pick(((point[0], vertex[1]), (vertex[0], point[1]))), corners]


def _conic_through(numbers: Numbers, point: Point) -> list[mpq]:
    return through(numbers(6, 4), point)


def _tangent_at(dice: Dice, point: Point, step: Point) -> list[mpq]:
    along, across = through([0, *step], point), through([0, -step[1], step[0]], point)
    rest = dice.integers(2, 2) if dice.one_in(3) else [0, 0]
    form = [0, 0, dice.sign() * dice.integer(1, 9), dice.sign() * dice.integer(1, 3), *rest]
    return substitute(form, along, across)


def _on_curve(dice: Dice, numbers: Numbers) -> list[Any]:
    point = numbers(2, 4)
    return [_conic_through(numbers, point), point]


def _tangent(dice: Dice, numbers: Numbers) -> list[Any]:
    point, step = numbers(2, 5), _step(numbers, 5)
    ends = _along(point, step, -dice.integer(0, 5)), _along(point, step, dice.integer(1, 5))
    return [_tangent_at(dice, point, step), *ends]


def _end_on_curve(dice: Dice, numbers: Numbers) -> list[Any]:
    point = numbers(2, 4)
    return [_conic_through(numbers, point), *[point, _along(point, _step(numbers, 4), 1)][:: dice.sign()]]


def _in_line_pair(dice: Dice, numbers: Numbers) -> list[Any]:
    point, (u, v) = numbers(2, 4), _step(numbers, 4)
    return [times(through([0, -v, u], point), numbers(3, 4)), point, _along(point, (u, v), dice.integer(1, 5))]


def _tangent_side(dice: Dice, numbers: Numbers, triangle: bool) -> list[Any]:
    corners = _polygon(dice, numbers, 9, triangle)
    return [_tangent_at(dice, *_on_a_side(dice, corners)), corners]


def _vertex_on_curve(dice: Dice, numbers: Numbers, triangle: bool) -> list[Any]:
    """f is a line that supports the polygon at its last vertex in x, bent a little."""
    corners = _polygon(dice, numbers, 9, triangle)
    vertex = max(corners, key=tuple)
    u, v = through([0, 1, 0], vertex), through([0, 0, 1], vertex)
    sign = dice.sign()
    return [combine((sign * dice.integer(1, 9), u), (-sign * dice.integer(0, 2), times(v, v))), corners]


def _degenerate(dice: Dice, numbers: Numbers) -> list[Any]:
    s, t = numbers(3, 2), numbers(3, 2)
    return [dice.pick((times(s, t), times(s, s), times(s, [t[0], *s[1:]]), substitute([0, 0, 0, 1, 0, 1], s, t)))]


def _parabola(dice: Dice, numbers: Numbers) -> list[Any]:
    return [substitute([0, 0, 1, dice.sign(), 0, 0], numbers(3, 2), numbers(3, 2))]


def _locating(cell: str) -> Predicate:
    triangle = cell == "triangle"
    ties = {
        "on_side": (partial(_on_side, triangle=triangle), "the point is on a side"),
        "level_with_vertex": (partial(_level_with_vertex, triangle=triangle), "the point is level with a vertex"),
    }
    return Predicate(("point", cell), {**ties})


def _classifying(cell: str) -> Predicate:
    triangle = cell == "triangle"
    ties = {
        "tangent_side": (partial(_tangent_side, triangle=triangle), "the curve is tangent to a side"),
        "vertex_on_curve": (partial(_vertex_on_curve, triangle=triangle), "the curve touches the cell at a vertex"),
    }
    return Predicate(("f", cell), {**ties})


_OF_A_POINT = Predicate(("f", "point"), {"on_curve": (_on_curve, "the point is on the curve")})

PREDICATES = {
    "orientation": Predicate(("a", "b", "c"), {"collinear": (_collinear, "the points are on one line")}),
    "incircle": Predicate(("a", "b", "c", "d"), {"cocircular": (_cocircular, "the points are on one circle")}),
    "segments_meet": Predicate(
        ("a", "b", "c", "d"),
        {
            "end_on_segment": (_end_on_segment, "one segment ends on the other"),
            "collinear": (partial(_collinear, count=4), "the segments are on one line"),
        },
    ),
    "point_in_triangle": _locating("triangle"),
    "point_in_polygon": _locating("polygon"),
    "side_of_conic": _OF_A_POINT,
    "contains": _OF_A_POINT,
    "segment_intersection_count": Predicate(
        ("f", "a", "b"),
        {
            "tangent": (_tangent, "the segment is tangent to the curve"),
            "end_on_curve": (_end_on_curve, "the segment ends on the curve"),
            "in_line_pair": (_in_line_pair, "the segment lies in a pair of lines"),
        },
    ),
    "classify_triangles": _classifying("triangle"),
    "classify_cells": _classifying("polygon"),
    "classify": Predicate(
        ("f",),
        {
            "degenerate": (_degenerate, "the conic is two lines or a point"),
            "parabola": (_parabola, "the conic is a parabola"),
        },
    ),
}

_OF_ANY_TIE = {
    "decimals": "A tie in tenths or hundredths, which floats do not hold.",
    "far_from_origin": "A tie of size 1, up to 1e12 from the origin, and then rounded.",
    "extreme_exponents": "A tie or a generic case, scaled until products overflow or underflow.",
}


def descriptions(predicate: str) -> dict[str, str]:
    """Return the predicate's families, each with its description."""
    found = {"generic": "Nothing is near a tie.", "lattice": "Small integers, on a tie or one step from it."}
    for name, (_, meaning) in PREDICATES[predicate].ties.items():
        found[name] = f"Exactly, {meaning}."
        found[f"near_{name}"] = f"But for rounding or a few ulps, {meaning}."
    return found | _OF_ANY_TIE


def build(predicate: str, family: str, dice: Dice) -> Call:
    parameters, ties = PREDICATES[predicate]
    tie, _ = ties.get(family.removeprefix("near_")) or dice.pick(list(ties.values()))

    def constructed(numbers: Numbers) -> dict[str, Any]:
        return dict(zip(parameters, tie(dice, numbers), strict=True))

    def reals(count: int, _: int) -> list[mpq]:
        # Thirds have no last bit, so that even a sum of two is rounded.
        return [c * 4 / 3 for c in dice.reals(count)]

    def integers(count: int, degree: int) -> list[mpq]:
        return dice.integers(count, 2 ** max(1, bits // degree))

    bits = 0 if family == "lattice" else 8 if family == "decimals" else dice.pick((12, 28, 44))
    if family == "generic":
        exact = _loosened(constructed(reals), dice.real)
    elif family == "lattice":
        exact = _loosened(constructed(integers), lambda: mpq(dice.pick((0, 0, 0, 1, -1))))
    elif family == "decimals":
        exact = _moved(constructed(integers), mpq(1, dice.pick((10, 10, 100))), (0, 0))
    elif family == "far_from_origin":
        distance = 1 / dice.small(7, 20 if "f" in parameters else 40)
        exact = _moved(constructed(reals), mpq(1), [distance * c for c in reals(2, 1)])
    elif family == "extreme_exponents":
        exact = dice.pick((constructed(integers), constructed(reals), _loosened(constructed(reals), dice.real)))
        power = dice.sign() * dice.integer(*((200, 480) if "f" in parameters else (250, 980)))
        exact = _moved(exact, mpq(2) ** power, (0, 0))
    elif family in ties:
        exact = constructed(integers)
    else:
        exact = constructed(reals if dice.one_in(2) else integers)
        name = dice.pick(parameters)
        exact[name] = nudge(dice, np.array(as_floats(exact[name])))
    return Call({name: as_floats(value) for name, value in exact.items()}, family)


def _loosened(arguments: dict[str, Any], offset: Callable[[], mpq]) -> dict[str, Any]:
    """Change every number but a cell's, whose sides must not come to cross."""
    return {
        name: value if name in ("triangle", "polygon") else [c + offset() for c in value]
        for name, value in arguments.items()
    }


def _moved(arguments: dict[str, Any], scale: mpq, shift: Point) -> dict[str, Any]:
    """Scale the plane, and then shift it."""

    def moved(name: str, value: Any) -> Any:
        if name == "f":
            scaled = [c * scale ** (1 - i - j) for c, (i, j) in zip(value, exponents(6), strict=True)]
            return substitute(scaled, [-shift[0], 1, 0], [-shift[1], 0, 1])
        if name in ("triangle", "polygon"):
            return [_along(shift, vertex, scale) for vertex in value]
        return _along(shift, value, scale)

    return {name: moved(name, value) for name, value in arguments.items()}
