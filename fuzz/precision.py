"""Cases that need more than floats and short balls: numbers with tails, integrands that cancel, and crowded cells."""

import math
from types import SimpleNamespace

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

_ON_A_CIRCLE = [(s * u, t * v) for s in (1, -1) for t in (1, -1) for u, v in ((7, 24), (24, 7), (15, 20), (20, 15))]
_KINDS = "triangles", "quadrilaterals", "grid"


def draw_tails(dice):
    """A case, and for each of its numbers a relative change of under an ulp, which is no float or a long double."""
    example = draw_plain(dice)
    if dice.one_in(2):  # a vertex that the curve misses by less than its rounding
        example["f"] = rounded(through(any_conic(dice), exact(np.array(example["triangle"][0])))).tolist()
    return example | {
        "kind": dice.pick(_KINDS),
        "divisor": dice.pick((3 * 2**52, 7 * 2**51, 2**54, 2**60, 3 * 2**90)),
        "steps": [dice.integer(-2, 2) for _ in range(12)],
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
    level = 0
    if 3 in example["changed"]:  # f's constant moves to the other side
        level, f[:, 0] = -changed(3, example["f"][0]), 0
    if example["kind"] == "quadrilaterals":
        cells = cells[:, [0, 1, 2, 2]]
    elif example["kind"] == "grid":
        cells = rc.Grid(sorted(cells[0, :, 0]), sorted(cells[0, :2, 1]))
        g = [rc.Polynomial(row) for row in g]
    return f, cells, g, (level, math.inf)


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
    count, spread, size = dice.integer(7, 9), float(dice.small(0, 26)), float(dice.small(0, 45))
    turn, shift = float(dice.real()), dice.pick((0, 0, 1000))
    angles = [turn + spread * float(dice.real()) for _ in range(count)]
    radius = dice.pick((0.5, 1.0, 1 + spread * spread))
    reach = dice.pick((1 + radius, 1 - radius))
    x, y = shift + reach * math.cos(turn), reach * math.sin(turn)
    size = dice.pick((size, spread, spread * spread))
    discs = [[shift + math.cos(angle), math.sin(angle), radius] for angle in angles]
    if dice.one_in(4):  # all through one point, exactly
        discs, x, y = [[u + 2, v + 3, 25] for u, v in _ON_A_CIRCLE[:count]], 2, 3
    return _on_cell(dice, discs, x, y, size)


def draw_speck(dice):
    """Two discs, and a cell within ulps of a point on one or both, which may be the first one's extreme point."""
    discs = [[float(dice.real()), float(dice.real()), float(dice.size())] for _ in "ab"]
    (x, y, radius), angle = discs[0], dice.pick((0, math.pi, 3 * float(dice.real())))
    x, y = x + radius * math.cos(angle), y + radius * math.sin(angle)
    if dice.one_in(2):
        discs[1][2] = math.dist(discs[1][:2], (x, y))
    return _on_cell(dice, discs, x, y, float(dice.small(44, 53)))


def _on_cell(dice, discs, x, y, size):
    """Two points stand for a box."""
    return {
        "discs": discs,
        "cell": [[x + size * float(dice.real()), y + size * float(dice.real())] for _ in range(dice.pick((3, 3, 2)))],
        "join": dice.pick(("union", "intersection")),
        "power": dice.integer(0, 5),
    }


def discs_agree(examples):
    """The kernel has the exact engine's bits, and its ball holds the truth."""
    for example in examples:
        discs, cell = np.array(example["discs"]), np.array(example["cell"])
        cell = cell if len(cell) > 2 else cell[[[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]]
        region = getattr(rc, example["join"])(rc.circle(discs[:, :2], np.abs(discs[:, 2])))
        case = SimpleNamespace(region=region, cell=cell, g=np.eye(6)[example["power"] % 6])
        regions.hold_ball(case)
        regions.agree(case)
