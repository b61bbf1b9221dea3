"""The sweep of circles, ellipses and annuli over a grid, against the exact engine."""

import math

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz.examples import require, require_same_bits
from robustconic import exact, kernel
from robustconic._escalation import exact_integral, shares_area
from robustconic._posing import pose
from robustconic.families.parts import nudge, rounded

_TRIPLES = (3, 4, 5), (4, 3, 5), (5, 12, 13), (0, 1, 1), (1, 0, 1), (20, 21, 29)
_CONSTANTS = 1, 1, -3, 0.1, mpq(1, 3)


def draw(dice):
    """Draw a small grid, an image, and a shape that often touches an edge or passes through a corner."""
    edges = [_edges(dice), _edges(dice)]
    corner = [mpq(dice.pick(axis)) for axis in edges]
    size = dice.pick((mpq(1), mpq(2), mpq(1, 2), mpq(1, 4), dice.size(), dice.small(0, 8), 1 / dice.small(0, 40)))
    shape = rounded(dice.pick((_circle, _ellipse))(dice, corner, size))
    shape = nudge(dice, shape) if dice.one_in(3) else shape
    scale = 2.0 ** dice.pick((0, 0, 0, dice.integer(-60, 60), dice.integer(-480, 480)))
    shift = dice.pick((0, 0, 0, 0.1, 2.0 ** dice.integer(0, 50)))
    value = dice.pick((dice.real, lambda: 1, lambda: dice.integer(-1, 1), lambda: dice.one_in(4) * dice.size()))
    return {
        "edges": [((np.array(axis) + shift) * scale).tolist() for axis in edges],
        "shape": [*((shape[:2] + shift) * scale).tolist(), *(shape[2:4] * scale).tolist(), float(shape[4])],
        "kind": dice.pick((0, 0, 1, 2)),  # the inside, the outside, an annulus
        "hole": float(dice.pick((mpq(1, 2), dice.size() / 2, 1 - dice.small(1, 52), dice.small(1, 20)))),
        "image": [[float(value()) for _ in edges[0][1:]] for _ in edges[1][1:]],
        "constant": dice.integer(0, len(_CONSTANTS) - 1),
    }


def _edges(dice):
    step = dice.pick((lambda: 1, lambda: 1, lambda: mpq(1, 10), dice.size, lambda: dice.small(0, 30)))
    edges = np.cumsum([0.0] + [float(step()) for _ in range(dice.integer(1, 5))])
    return edges[:: dice.sign()].tolist()


def _circle(dice, corner, size):
    if dice.one_in(3):
        return [*(at + size * dice.real() for at in corner), size, size, 0]
    *legs, r = dice.pick(_TRIPLES)
    unit = size / dice.pick((2 ** (r.bit_length() - 1), r))
    centre = [
        at + dice.sign() * leg * unit if leg else at + dice.pick((0, dice.real()))
        for at, leg in zip(corner, legs, strict=True)
    ]
    return [*centre, r * unit, r * unit, 0]


def _ellipse(dice, corner, size):
    a, b = size, size * dice.pick((mpq(1, 2), mpq(3, 2), dice.size(), dice.small(0, 6), dice.small(0, 30)))
    angle = dice.pick((0, 4 * float(dice.real()), dice.integer(-4, 4) * math.pi / 4, float(dice.small(10, 200))))
    cos, sin, turn = math.cos(angle), math.sin(angle), 4 * float(dice.real())
    u, v = dice.pick(((0, 0), (1, 0), (0, 1), (0.6, 0.8), (math.cos(turn), math.sin(turn)), dice.reals(2)))
    u, v = float(u * a), float(v * b)
    offset = cos * u - sin * v, sin * u + cos * v
    if dice.one_in(4):  # a tangent
        offset = dice.sign() * math.hypot(a * cos, b * sin), float(size * dice.real())
    return [*(at + mpq(by) for at, by in zip(corner, offset, strict=True)), a, b, mpq(angle)]


def arguments(example):
    """The region, the grid and the integrand, or None if shrinking has spoilt them."""
    x, y, a, b, angle = example["shape"]

    def oval(scale):
        return rc.circle((x, y), a * scale) if a == b else rc.ellipse((x, y), a * scale, b * scale, angle)

    try:
        region = (oval(1), ~oval(1), oval(1) & ~oval(example["hole"]))[example["kind"]]
        grid = rc.Grid(*example["edges"])
    except ValueError:
        return None
    return region, grid, rc.product(_CONSTANTS[example["constant"]], rc.PerCell(np.array(example["image"])))


def sweep_agrees(examples):
    """Values, pairs and totals are the exact engine's on every build. The score is the total's error/radius."""
    return [_check(*given) if (given := arguments(example)) else 0.0 for example in examples]


def _check(region, grid, g):
    problem, score = pose(region, grid, g, (0, math.inf)), 0.0
    integrals = [exact_integral(problem, cell) for cell in range(problem.size)]
    values = np.array([exact.nearest(integral)[0] for integral in integrals])
    shared = [cell for cell in range(problem.size) if values[cell] or shares_area(problem, cell)]
    total = exact.total(integrals)
    for name in kernel.instruction_sets():
        with kernel.using(name):
            require_same_bits(rc.integrate(region, grid, g), values, f"integrate on {name}")
            pairs = rc.overlaps(region, grid, g)
            require(pairs.cells.tolist() == shared, f"the pairs on {name}: {pairs.cells} in place of {shared}")
            require_same_bits(pairs.values, values[shared], f"overlaps on {name}")
            sums = rc.integrate(region, grid, g, total=True), rc.overlaps(region, grid, g, total=True)
            require_same_bits(sums, [exact.nearest(total)[0]] * 2, f"the total on {name}")
            score = max(score, _share_of_radius(problem, total, name))
    return score


def _share_of_radius(problem, total, name):
    ball = np.zeros(3)
    if sweep := kernel.Sweep.of(problem):
        sweep.totals(np.zeros(1), (0, 0), 1, ball)
    if not ball[2] or not np.isfinite(ball).all():
        return 0.0
    hi, lo, radius = map(mpq, ball.tolist())
    low, high = total.bounds(2048)
    share = max(low - hi - lo, hi + lo - high, 0) / radius
    require(share <= 1, f"the total's ball on {name} misses by {float(share):.3g} times its radius")
    return float(share)
