"""Points and regions against star-shaped polygons, whose fans about the centre give the truth triangle by triangle."""

from fractions import Fraction

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz import predicates
from fuzz.examples import require
from robustconic import kernel
from robustconic.families.algebra import combine, through
from robustconic.families.parts import any_conic, exact, nudge, rounded

_RAYS = [(2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (-1, 2), (-2, 2), (-2, 1)]
_RAYS += [(-x, -y) for x, y in _RAYS]


def draw(dice):
    """Draw a polygon about the origin, points near its border, and two conics near those points."""
    size = dice.pick((mpq(1), mpq(1), dice.size(), dice.small(0, 1000), 1 / dice.small(0, 500)))
    rays = [ray for k, ray in enumerate(_RAYS) if k % 4 == 0 or not dice.one_in(dice.pick((1, 4)))]
    reaches = [dice.pick((1, 2, dice.size())) * size for _ in rays]
    polygon = [rounded([reach * x, reach * y]) for reach, (x, y) in zip(reaches, rays, strict=True)]
    points = [_near_side(dice, polygon) for _ in range(4)]
    conics = [_conic(dice, exact(dice.pick(points)), size) for _ in "fh"]
    turn = dice.integer(0, len(polygon) - 1)
    polygon = (polygon[turn:] + polygon[:turn])[:: dice.sign()]
    return {name: np.array(value).tolist() for name, value in (("polygon", polygon), ("points", points), ("f", conics))}


def _near_side(dice, polygon):
    k, t = dice.integer(0, len(polygon) - 1), dice.pick((mpq(0), mpq(1, 2), dice.size() / 2, mpq(2)))
    point = combine((1 - t, exact(polygon[k - 1])), (t, exact(polygon[k])))[:2]
    point = rounded([c * dice.pick((1, 1, 1, dice.size())) for c in point])
    return nudge(dice, point) if dice.one_in(3) else point


def _conic(dice, point, size):
    if dice.one_in(2):  # a small circle
        (x, y), radius = point, size * dice.small(0, 30)
        f = [radius**2 - x * x - y * y, 2 * x, 2 * y, mpq(-1), mpq(0), mpq(-1)]
    else:
        shape = dice.integers(6, 2) if dice.one_in(2) else any_conic(dice)
        f = through([c * size**power for c, power in zip(shape, (2, 1, 1, 0, 0, 0), strict=True)], point)
    scale = dice.sign() / (max(map(abs, f)) or 1)
    return rounded([c * scale for c in f] if dice.one_in(2) or size > 2 else f)


def match_fans(examples):
    """On every instruction set, single calls and batches give what Fractions give for the fan."""
    for example in examples:
        polygon, points, (f, h) = example["polygon"], example["points"], example["f"]
        corners = [list(map(Fraction, vertex)) for vertex in polygon]
        fan = [[[0, 0], corners[k - 1], corners[k]] for k in range(len(corners))]
        if abs(sum(predicates.turn(*triangle) for triangle in fan)) != len(fan):
            continue  # shrinking has spoilt the star
        region = (rc.Polynomial(f) >= 0) & ~rc.region(h, between=(Fraction(-1, 3), np.inf))
        sides = {predicates.side_of_triangle(list(map(Fraction, f)), triangle) for triangle in fan}
        located = [_location(list(map(Fraction, point)), fan) for point in points]
        held = [rc.Polynomial(f)(*point) >= 0 and rc.Polynomial(h)(*point) < Fraction(-1, 3) for point in points]
        for name in kernel.instruction_sets():
            with kernel.using(name):
                _require(rc.point_in_polygon(points, polygon).tolist(), located, f"point_in_polygon on {name}")
                _require([rc.point_in_polygon(p, polygon) for p in points], located, f"one point_in_polygon on {name}")
                _require(rc.contains(region, points).tolist(), held, f"contains on {name}")
                _require([rc.contains(region, point) for point in points], held, f"one contains on {name}")
                found = [rc.classify_cells(f, polygon), rc.classify_cells(f, [polygon])[0]]
                _require(found, [min(sides) if len(sides) == 1 else 0] * 2, f"classify_cells on {name}")


def _location(point, fan):
    if any(predicates.is_on(point, a, b) for _, a, b in fan):
        return rc.Location.BORDER
    return rc.Location.INSIDE if any(predicates.location(point, triangle) for triangle in fan) else rc.Location.OUTSIDE


def _require(found, expected, what):
    require(found == expected, f"{what}: {found} in place of {expected}")
