"""Cases that need more than floats and short balls: numbers with tails, integrands that cancel, and crowded cells."""

import math

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz import regions
from fuzz.balls import share_of_radius
from fuzz.examples import draw_plain, require, require_same_bits
from robustconic import kernel
from robustconic._posing import pose
from robustconic.families.algebra import through
from robustconic.families.parts import any_conic, exact, rounded
from robustconic.parsing.interval import NOT_NEGATIVE

_KINDS = "triangles", "quadrilaterals", "grid"


def draw_tails(dice):
    """A case, and for each of its numbers a relative change of under an ulp, which is no float or a long double."""
    example = draw_plain(dice)
    if dice.one_in(2):  # a vertex that the curve misses by less than its rounding
        example["f"] = rounded(through(any_conic(dice), exact(np.array(example["triangle"][0])))).tolist()
    return example | {
        "kind": dice.pick(_KINDS),
        "divisor": dice.pick((3 * 2**52, 7 * 2**51, 2**54, 2**60, 3 * 2**90)),
        "steps": dice.integers(12, 2),
        "changed": dice.pick(([0], [0], [1], [2], [3], [0, 1, 2, 3])),
    }


def _with_tails(example):
    """Return the arguments of two cases, so that no row is shared."""

    def changed(position, numbers):
        array = np.array([numbers, numbers], float)
        if position not in example["changed"]:
            return array
        factors = [1 + mpq(step, example["divisor"]) for step in example["steps"]]
        return np.frompyfunc(mpq, 1, 1)(array) * np.resize(np.array(factors, object), array.shape)

    cells, f, g = (changed(k, example[name]) for k, name in enumerate(("triangle", "f", "g")))
    level = changed(3, example["f"][0]) - mpq(example["f"][0])
    if example["kind"] == "quadrilaterals":
        cells = cells[:, [0, 1, 2, 2]]
    elif example["kind"] == "grid":
        cells = rc.Grid(sorted(cells[0, :, 0]), sorted(cells[0, :2, 1]))
        g = [rc.Polynomial(row) for row in g]
    return f, cells, g, (level if 3 in example["changed"] else 0, math.inf)


def tails_agree(examples):
    """On every instruction set, the kernel has the exact engine's bits for arrays of numbers that are no floats."""
    for f, cells, g, between in map(_with_tails, examples):
        expected = rc.integrate(f, cells, g, between=between, engine="exact")
        for name in kernel.instruction_sets():
            with kernel.using(name):
                require_same_bits(rc.integrate(f, cells, g, between=between), expected, f"the {name} kernel")


def draw_cancelling(dice):
    """A region on a polygon, or one conic on a triangle."""
    if dice.one_in(3):
        return regions.draw(dice)
    example = draw_plain(dice)
    return {"curves": [example["f"]], "formula": 0, "cell": example["triangle"], "g": example["g"]}


def long_balls_hold(examples):
    """With g less its rounded mean the integral cancels. The engines agree, and the last ball holds the truth."""
    scores = []
    for case in map(regions.to_case, examples):
        area, integral = (rc.integrate(case.region, case.cell, g) for g in (1, case.g))
        mean = integral / area if area else 0
        g = rc.Polynomial(case.g) - (mean if math.isfinite(mean) else 0)
        truth, expected = rc.enclose(case.region, case.cell, g, digits=45), None
        scores.append(0.0)
        for name in kernel.instruction_sets():
            with kernel.using(name):
                (value,) = regions.by_kernel(case.region, case.cell[None], g)
                ball = _last_ball(case, g)
            if not np.isnan(value):
                expected = rc.integrate(case.region, case.cell, g, engine="exact") if expected is None else expected
                require_same_bits(value, expected, f"the {name} kernel on {case}")
            scores[-1] = max(scores[-1], share_of_radius(ball, [(mpq(truth.lower), mpq(truth.upper))], reserve=0))
            require(scores[-1] <= 1, f"the {name} ball {ball} is off by {scores[-1]:.3g} radii on {case}")
    return scores


@kernel.standard_arithmetic
def _last_ball(case, g):
    problem = pose(case.region, case.cell, g, NOT_NEGATIVE)
    return kernel.balls(problem).tolist() if problem.is_simple else [math.nan] * 3


def draw_fan(dice):
    """Many discs that nearly touch one envelope or share one point, in a cell that may be tiny or far away."""
    count, spread, size = dice.integer(7, 14), float(dice.small(0, 26)), float(dice.small(0, 45))
    turn, shift = float(dice.real()), dice.pick((0, 0, 1000))
    angles = [turn + spread * float(dice.real()) for _ in range(count)]
    radius = dice.pick((0.5, 1.0, 1 + spread * spread))
    reach = dice.pick((1 + radius, 1 - radius))
    x, y = shift + reach * math.cos(turn), reach * math.sin(turn)
    size = dice.pick((size, spread, spread * spread))
    return {
        "discs": [[shift + math.cos(angle), math.sin(angle), radius] for angle in angles],
        "cell": [[x + size * float(dice.real()), y + size * float(dice.real())] for _ in range(3)],
        "join": dice.pick(("union", "intersection")),
    }


def fans_agree(examples):
    """On every instruction set, the kernel has the exact engine's bits where it must halve a cell and drop curves."""
    for example in examples:
        discs, cell = np.array(example["discs"]), np.array(example["cell"])
        region = getattr(rc, example["join"])(rc.circle(discs[:, :2], np.abs(discs[:, 2])))
        expected = rc.integrate(region, cell, engine="exact")
        for name in kernel.instruction_sets():
            with kernel.using(name):
                (value,) = regions.by_kernel(region, cell[None], 1)
            require_same_bits(expected if np.isnan(value) else value, expected, f"the {name} kernel")
