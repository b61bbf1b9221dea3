"""Internal: hard cases of a circle or an ellipse, given by its centre and axes, on a triangle or a box.

A function's name is its family's name, and the first line of its docstring is the family's description. A name that
the families of conics have too means the same difficulty. No cell is flat.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from robustconic._rounding import exponent
from robustconic.families.algebra import Point, Triangle, point_at
from robustconic.families.call import Call, as_floats
from robustconic.families.dice import Dice
from robustconic.families.parts import direction, element, exact, inner_point, nudge, rounded, vertices

_TRIPLES = ((1, 0, 1), (3, 4, 5), (4, 3, 5), (5, 12, 13), (15, 8, 17), (7, 24, 25), (119, 120, 169))
_HALF = mpq(1, 2)


@dataclass(frozen=True)
class Layout:
    """What is wanted: an ellipse or only a circle, and a box or a triangle."""

    ellipse: bool
    box: bool


class Scene(NamedTuple):
    """A shape and a counter-clockwise triangle. For a box, the triangle is its half, with the right angle first."""

    center: Point
    a: mpq
    b: mpq
    angle: mpq
    triangle: Triangle


def _cell(dice: Dice, layout: Layout, corner: Point | None = None, size: mpq = 1, aspect: mpq = 1) -> Triangle:
    if not layout.box:
        return element(dice, corner, size, aspect)
    x, y = dice.reals(2) if corner is None else corner
    width, height = size, size * aspect * dice.size()
    if aspect == 1 and not dice.one_in(2):
        # An exact square whose side is a power of two, which is a pixel in other units.
        width = height = mpq(2) ** exponent(mpq(size))
        x, y = (c // width * width for c in (x, y))
    u, v = dice.pick(((1, 0), (0, 1), (-1, 0), (0, -1)))
    corners = (x, y), (x + u * width, y + v * width), (x - v * height, y + u * height)
    return [exact(rounded(corner)) for corner in corners]


def _axes(dice: Dice, layout: Layout, size: mpq = 1) -> tuple[mpq, mpq, mpq]:
    a = size * dice.size()
    b, angle = (a * dice.size() / 2, 3 * dice.real()) if layout.ellipse else (a, mpq(0))
    a, b, angle = exact(rounded([a, b, angle]))
    return a, b, angle


def _touching(triangle: Triangle, point: Point, normal: Point, a: mpq, b: mpq, angle: mpq) -> Scene:
    """Place the shape so that, but for rounding, it passes through the point with that outward normal."""
    with gmpy2.context(precision=120):
        sin, cos = map(mpq, gmpy2.sin_cos(gmpy2.mpfr(angle)))
        along, across = normal[0] * cos + normal[1] * sin, normal[1] * cos - normal[0] * sin
        reach = mpq(gmpy2.sqrt(gmpy2.mpfr((a * along) ** 2 + (b * across) ** 2)))
    u, v = a * a * along / reach, b * b * across / reach
    return Scene((point[0] - u * cos + v * sin, point[1] - u * sin - v * cos), a, b, angle, triangle)


def _cutting(dice: Dice, triangle: Triangle, axes: tuple[mpq, mpq, mpq]) -> Scene:
    return _touching(triangle, inner_point(dice, triangle), direction(dice), *axes)


def generic(dice: Dice, layout: Layout) -> Scene:
    """A shape of the cell's own size, whose curve runs through it."""
    return _cutting(dice, _cell(dice, layout), _axes(dice, layout))


def pixel(dice: Dice, layout: Layout) -> Scene:
    """A unit pixel, or half of one, on the rim of an aperture of radius 1 to 100 in a 4,096² image."""
    x, y = (dice.integer(0, 4095) - _HALF for _ in "xy")
    return _cutting(dice, [(x, y), (x + 1, y), (x, y + 1)], _axes(dice, layout, 2 / dice.small(0, 5)))


def uncut(dice: Dice, layout: Layout) -> Scene:
    """A cell wholly inside the shape, or wholly outside it."""
    triangle = _cell(dice, layout)
    x, y = inner_point(dice, triangle)
    u, v = direction(dice)
    distance, size = dice.pick(((1, 64), (6, 1)))
    return Scene((x + distance * u, y + distance * v), *_axes(dice, layout, size), triangle)


def tiny_element(dice: Dice, layout: Layout) -> Scene:
    """A cut cell of size 1e-3 to 1e-13, on a curve of size 1."""
    return _cutting(dice, _cell(dice, layout, size=dice.small(10, 44)), _axes(dice, layout))


def far_from_origin(dice: Dice, layout: Layout) -> Scene:
    """A cell and a shape of size 1, up to 1e12 from the origin."""
    distance = 1 / dice.small(7, 40)
    return _cutting(dice, _cell(dice, layout, [distance * c for c in direction(dice)]), _axes(dice, layout))


def sliver(dice: Dice, layout: Layout) -> Scene:
    """A cut cell whose height is 1e-3 to 1e-13 of its length."""
    return _cutting(dice, _cell(dice, layout, aspect=dice.small(10, 44)), _axes(dice, layout))


def grazing_side(dice: Dice, layout: Layout) -> Scene:
    """A curve that dips through one side by 1e-2 to 1e-15, or misses it by as little."""
    triangle = _cell(dice, layout)
    (ax, ay), (bx, by), _ = triangle
    point = point_at(triangle, (2 + dice.real()) / 4, dice.pick((1, 1, 1, 1, 1, 1, 1, -1)) * dice.small(7, 50))
    side = -1 if dice.one_in(4) else 1
    return _touching(triangle, point, (side * (ay - by), side * (bx - ax)), *_axes(dice, layout))


def clipped_corner(dice: Dice, layout: Layout) -> Scene:
    """A curve that cuts off a corner of 1e-2 to 1e-14 of the cell's size."""
    triangle = _cell(dice, layout)
    depth = dice.small(7, 46)
    _, (bx, by), (cx, cy) = triangle
    # The normal of the opposite side, so that the tangent cuts both of the corner's sides.
    side = -1 if dice.one_in(4) else 1
    normal = side * (cy - by), side * (bx - cx)
    return _touching(triangle, point_at(triangle, depth, depth * dice.size()), normal, *_axes(dice, layout))


def small_ellipse(dice: Dice, layout: Layout) -> Scene:
    """A shape of 1e-1 to 1e-12 of the cell's size: inside it, across a side or around a vertex."""
    triangle = _cell(dice, layout)
    size = dice.small(4, 40)
    s, t = (size * c / 4 for c in dice.reals(2))
    center = dice.pick((inner_point(dice, triangle), point_at(triangle, _HALF, t), point_at(triangle, s, t)))
    return Scene(center, *_axes(dice, layout, size), triangle)


def thin_ellipse(dice: Dice, layout: Layout) -> Scene:
    """An ellipse 1e-1 to 1e-9 as wide as it is long, with a tip or its waist in the cell."""
    triangle = _cell(dice, layout)
    a, _, angle = _axes(dice, layout)
    scene = _cutting(dice, triangle, (a, a * dice.small(3, 30), angle))
    return scene._replace(center=inner_point(dice, triangle)) if dice.one_in(2) else scene


def near_circle(dice: Dice, layout: Layout) -> Scene:
    """An ellipse at any angle whose axes are equal, or within 1e-3 to 1e-16 of that."""
    a, _, angle = _axes(dice, layout)
    return _cutting(dice, _cell(dice, layout), (a, a * (1 - dice.pick((0, 1, 1, 1)) * dice.small(10, 53)), angle))


def lattice(dice: Dice, layout: Layout) -> Scene:
    """Small multiples of a half throughout, where coincidences of every sort are common."""
    x, y, cx, cy = (c / 2 for c in dice.integers(4, 2))
    width = dice.integer(1, 2)
    height, lean = dice.pick((width, width, 3)), 0 if layout.box else dice.integer(-2, 2)
    a = mpq(dice.integer(1, 5), 2)
    b = min(a, mpq(dice.integer(1, 4), 2)) if layout.ellipse else a
    return Scene((cx, cy), a, b, mpq(0), [(x, y), (x + width, y), (x + lean, y + height)])


def _on_curve(dice: Dice, layout: Layout, triangle: Triangle, triple: tuple[int, int, int]) -> Scene:
    """Put a circle through the origin, with its centre along (p, q). Then stretch, scale and move it all, exactly."""
    p, q, r = triple
    times = dice.pick((1, 1, 2, 7))
    stretch = dice.pick((2, 1, 3, 8)) if layout.ellipse else 1
    unit, (x, y) = mpq(1, dice.pick((1, 2, 64))), dice.integers(2, 4)
    center = x + unit * stretch * times * p, y + unit * times * q
    # A box keeps its proportions, so that a square stays one.
    corners = [(x + unit * u * (1 if layout.box else stretch), y + unit * v) for u, v in triangle]
    return Scene(center, unit * stretch * times * r, unit * times * r, mpq(0), corners)


def tangent_side(dice: Dice, layout: Layout) -> Scene:
    """A curve exactly tangent to a side, from inside the cell or from outside."""
    p, q, r = dice.pick(((1, 0, 1), (0, 1, 1)) if layout.box else _TRIPLES)
    sign, length = dice.sign(), dice.pick((2, 4, 8))
    before = dice.integer(1, length - 1)
    height, lean = dice.pick((length, length, 1, 3)), 0 if layout.box else dice.integer(-2, 4)
    local = (-before, 0), (length - before, 0), (lean - before, height)
    side = dice.pick((1, 1, -1))
    triangle = [(sign * (s * q + t * p), sign * (t * q - s * p)) for s, t in local]
    return _on_curve(dice, layout, triangle, (side * sign * p, side * sign * q, r))


def vertex_on_curve(dice: Dice, layout: Layout) -> Scene:
    """A vertex exactly on the curve, and now and then a second."""
    p, q, r = dice.pick(_TRIPLES)
    p, q = dice.pick(((p, q), (q, p), (-p, q), (p, -q), (-q, -p)))
    width = dice.pick((1, 2, 4, abs(2 * p) or 1))
    height, lean = dice.pick((width, width, 3)), 0 if layout.box else dice.integer(-2, 4)
    return _on_curve(dice, layout, [(0, 0), (width, 0), (lean, height)], (p, q, r))


def nudged(dice: Dice, layout: Layout) -> Scene:
    """An exact tangency or vertex on the curve, with the shape moved or resized by a few ulps."""
    scene = dice.pick((tangent_side, vertex_on_curve, lattice))(dice, layout)
    numbers = [*scene.center, scene.a, scene.b, scene.angle]
    count = 5 if layout.ellipse else 3
    x, y, a, b, angle = [*exact(nudge(dice, rounded(numbers[:count]))), *numbers[count:]]
    return Scene((x, y), a, min(a, b), angle, scene.triangle)


def extreme_scale(dice: Dice, layout: Layout) -> Scene:
    """A generic case, scaled by up to 1e±150."""
    center, a, b, angle, triangle = generic(dice, layout)
    scale = mpq(2) ** dice.integer(-498, 498)
    return Scene([scale * c for c in center], scale * a, scale * b, angle, [[scale * c for c in p] for p in triangle])


FAMILIES: dict[str, Callable[[Dice, Layout], Scene]] = {
    family.__name__: family
    for family in (
        generic,
        pixel,
        uncut,
        tiny_element,
        far_from_origin,
        sliver,
        grazing_side,
        clipped_corner,
        small_ellipse,
        thin_ellipse,
        near_circle,
        lattice,
        tangent_side,
        vertex_on_curve,
        nudged,
        extreme_scale,
    )
}


def names(layout: Layout) -> list[str]:
    return [name for name in FAMILIES if layout.ellipse or name not in ("thin_ellipse", "near_circle")]


def build(name: str, dice: Dice, layout: Layout) -> Call:
    center, a, b, angle, triangle = FAMILIES[name](dice, layout)
    sizes = {"a": a, "b": b, "angle": angle} if layout.ellipse else {"r": a}
    corners = vertices(dice, triangle)
    arguments = {key: as_floats(value) for key, value in ({"center": center} | sizes).items()}
    return Call(arguments | {"cell": bounding_box(corners) if layout.box else corners}, name)


def bounding_box(corners: np.ndarray) -> tuple[float, ...]:
    return (*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())
