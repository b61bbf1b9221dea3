"""Quadrature rules against integrals. The integrand is a Chebyshev polynomial of a linear function: wild, of size 1."""

import math
import sys
from dataclasses import replace

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz.examples import draw_case, draw_squashed, require, to_case
from fuzz.strips import on_reference
from robustconic import kernel
from robustconic.families.algebra import combine, derivative, exponents, point_at, through, value, width
from robustconic.families.parts import VERTEX_ORDERS, exact, inner_coordinates, rounded

PROMISE = mpq(1, 10**13)
ROUNDING = mpq(1, 2**50)  # how far a node may be from its place, on the reference triangle
LEAST = mpq(1, 2**1074)
_REFERENCE = (0, 0), (1, 0), (0, 1)


def draw(dice):
    degree = dice.integer(0, dice.pick((4, 4, 4, 8, 14)))
    ramp = (-64, 64, dice.integer(-64, 64))
    case = dice.pick(
        (draw_case, draw_case, draw_case, draw_squashed, draw_squashed, _draw_thin, _draw_thin, _draw_vast)
    )(dice)
    return case | {
        "g": [1.0],
        "degree": degree,
        "ramp": [ramp[k] for k in dice.pick(VERTEX_ORDERS)],
        "compact": dice.one_in(2),
    }


def _draw_thin(dice):
    """A thin hyperbola, ellipse or band whose waist is near a side, on which f then has nearly real complex roots.

    It is a product of two lines and a level, since rounded coefficients would blur so fine a shape.
    """
    across = [mpq(dice.integer(-8, 8), 8), mpq(dice.integer(1, 8), 4), mpq(dice.integer(-8, 8), 4)]
    opening, (s, t) = dice.pick((mpq(1, 2 ** dice.integer(20, 48)), dice.small(8, 48))), inner_coordinates(dice)
    if not dice.one_in(4):  # the middle of a strip, where its signs are read, is then often at the waist
        s, t = mpq(dice.integer(1, 3), 4), mpq(dice.integer(1, 3), 4)
    waist = dice.pick(((s, 0), (0, t), (s, 1 - s), (s, t)))
    along = through([0, *(dice.reals(2) if dice.one_in(2) else dice.integers(2, 1))], waist)
    lines = [rounded(combine((1, through(across, waist)), (sign * opening, along))) for sign in (1, -1)]
    gap = float(dice.sign() * (opening * dice.small(0, 40)) ** 2)
    between = dice.pick(
        ([None, gap], [gap, None], sorted([gap, gap * float(1 + dice.small(0, 30))]), sorted([gap, -gap]))
    )
    triangle = [list(map(float, _REFERENCE[k])) for k in dice.pick(VERTEX_ORDERS)]
    return {"f": {"product": [line.tolist() for line in lines]}, "triangle": triangle, "between": between}


def _draw_vast(dice):
    """A triangle whose sides overflow along one axis, though its area need not."""
    long = [float(c) * sys.float_info.max for c in dice.pick((dice.reals(3), [0, 1, -1]))]
    short = [math.ldexp(float(c), dice.pick((-1000, -10, -500))) for c in dice.reals(3)]
    f = dice.pick(([1.0], {"nodal": rounded(dice.reals(dice.pick((3, 6)))).tolist()}))
    triangle = np.column_stack(dice.pick(((long, short), (short, long)))).tolist()
    return {"f": f, "triangle": triangle, "between": [0.0, None]}


def area_rule_holds(examples):
    """A rule on a region is small and positive, has its nodes there, and is right to 1e-13 of the area."""
    for example in examples:
        case, degree, factors = to_case(example), example["degree"], _chebyshev(example)
        area, truth = (rc.integrate(case.f, case.triangle, g, between=case.between) for g in (1, _product(factors)))
        if math.isinf(area):
            continue
        compact = example.get("compact", True)
        built = on_each_instruction_set(
            rc.quadrature, case.f, case.triangle, degree, between=case.between, compact=compact
        )
        for name, rule in built:
            require(not compact or len(rule.weights) <= width(degree), f"the {name} rule has {len(rule.weights)} nodes")
            _check_nodes(name, rule, case)
            weights = exact(rule.weights)
            allowed = PROMISE * mpq(area) + (len(weights) + 1) * LEAST
            for found, expected in ((sum(weights), area), (_apply(weights, rule, factors), truth)):
                require(
                    abs(found - mpq(expected)) <= allowed, f"the {name} rule gives {float(found)!r} for {expected!r}"
                )


def interface_rule_holds(examples):
    """A rule along the curve is positive, has its nodes there, and gives the flux to 1e-13 of the length."""
    for example in examples:
        case, degree, factors = to_case(example), example["degree"], _chebyshev(example)
        level = next(filter(math.isfinite, case.between), 0.0)
        size = max(max(axis) - min(axis) for axis in map(exact, case.triangle.T))
        if size > 2**1020:
            continue
        noise = size / 2**200
        # f keeps its sign across a double line, so that has no nodes, even along a side where one flank has a flux.
        doubled = rc.classify(rc.Polynomial(_local(case)) - level) == rc.ConicKind.DOUBLE_LINE
        flux = (0, 0) if doubled else _flux(case, level, _product(factors), noise)
        for name, rule in on_each_instruction_set(rc.interface_quadrature, case.f, case.triangle, degree, level=level):
            require(not (doubled and len(rule.weights)), f"the {name} rule has nodes on a double line")
            _check_nodes(name, rule, replace(case, between=(level, level)))
            require((abs(np.hypot(*rule.normals.T) - 1) < 1e-15).all(), f"the {name} normals are not of length 1")
            weights = exact(rule.weights)
            allowed = PROMISE * sum(weights) + 2 * noise + (len(weights) + 1) * LEAST
            for component, expected in zip(rule.normals.T, flux, strict=True):
                found = _apply([w * n for w, n in zip(weights, exact(component), strict=True)], rule, factors)
                require(abs(found - mpq(expected)) <= allowed, f"the {name} flux is {float(found)!r}, not {expected!r}")


def _flux(case, level, g, noise):
    """By the coarea formula, ∫ g·n along the curve is the limit of ∬ g·grad f over level − ε ≤ f ≤ level, over ε."""
    f, (a, b, c) = _local(case), map(exact, case.triangle)
    epsilon = (max(map(abs, f[1:])) or mpq(1)) / 2**1000
    options = {"between": (mpq(level) - epsilon, level), "engine": "exact", "atol": noise}
    # In (s, t), the derivatives along these directions are those by x and y, times the signed Jacobian.
    directions = (c[1] - a[1], a[1] - b[1]), (a[0] - c[0], b[0] - a[0])
    slopes = (rc.Polynomial(derivative(f, direction)) * rc.orientation(a, b, c) / epsilon for direction in directions)
    return [rc.integrate(f, _REFERENCE, rc.product(g, slope), **options) for slope in slopes]


def on_each_instruction_set(build, *arguments, **options):
    """Yield the rules that differ."""
    seen = set()
    for name in kernel.instruction_sets():
        with kernel.using(name):
            rule = build(*arguments, **options)
        content = tuple(array.tobytes() for array in vars(rule).values() if isinstance(array, np.ndarray))
        if content not in seen:
            seen.add(content)
            yield name, rule


def _check_nodes(name, rule, case):
    require((rule.weights > 0).all(), f"the {name} rule has a weight that is not positive")
    require(np.isfinite(rule.points).all(), f"the {name} rule has a point that is not finite")
    corners, f = list(map(exact, case.triangle)), _local(case)
    slopes, bend = [derivative(f, axis) for axis in ((1, 0), (0, 1))], sum(map(abs, f[3:]))
    # A point and its reference point are each that near to the node, and the point's coordinates round once more.
    blur = [
        2 * ROUNDING * (abs(b - a) + abs(c - a)) + max(abs(a), abs(b), abs(c)) / 2**53 + LEAST
        for a, b, c in zip(*corners, strict=True)
    ]
    lower, upper = case.between
    for node, point in zip(map(exact, rule.reference_points), map(exact, rule.points), strict=True):
        require(min(node) >= 0 and sum(node) <= 1 + ROUNDING, f"a {name} node is outside the triangle")
        height = value(f, node)
        reach = ROUNDING * (sum(abs(value(slope, node)) for slope in slopes) + ROUNDING * bend)
        require(height + reach >= lower and height - reach <= upper, f"a {name} node is outside the region")
        offsets = (abs(a - b) for a, b in zip(point, point_at(corners, *node), strict=True))
        require(all(map(mpq.__le__, offsets, blur)), f"a {name} point is not at its reference point")


def _local(case):
    """Return f's six coefficients on the reference triangle."""
    terms = on_reference(case.f, list(map(exact, case.triangle)))
    return [terms.get(powers, mpq(0)) for powers in exponents(6)]


def _chebyshev(example):
    """Return the vertex values of the linear factors of 2ⁿ⁻¹·∏(ramp − root), where the ramp spans [−1, 1]."""
    degree, ramp = example["degree"], np.array(example["ramp"]) / 64
    return [(ramp - math.cos(math.pi * (k + 0.5) / degree)) * (2 if k else 1) for k in range(degree)]


def _product(factors):
    return rc.product(1, *map(rc.Nodal, factors))


def _apply(weights, rule, factors):
    factors, total = list(map(exact, factors)), mpq(0)
    for weight, (s, t) in zip(weights, map(exact, rule.reference_points), strict=True):
        total += weight * math.prod(a + s * (b - a) + t * (c - a) for a, b, c in factors)
    return total
