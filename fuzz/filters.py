"""The float filter's estimates against rationals. A score is the share of its bound that an error used."""

import math

from gmpy2 import mpq

import robustconic as rc
from fuzz.examples import draw_plain, require
from robustconic import kernel
from robustconic.arguments import Problem
from robustconic.families.algebra import point_at, value


def draw(dice):
    """Draw f as coefficients or nodal values, and a level. A divisor other than 1 makes them no floats."""
    example = draw_plain(dice)
    return {
        "f": example["f"],
        "triangle": example["triangle"],
        "nodes": dice.pick((0, 0, 3, 6, 6)),
        "level": dice.pick(example["f"]),
        "divisor": dice.pick((1, 3, 10, 7**30)),
        "cases": dice.pick((1, 2)),  # a level that is not shared has a tail
        "stretches": dice.pick(([0] * 6, [dice.integer(-7, 7) for _ in range(6)])),
    }


def estimates_within_bound(examples):
    """On every instruction set, the filter's polar form and level are within their error bounds."""
    scores = []
    for example in examples:
        *numbers, level = (mpq(number) / example["divisor"] for number in (*example["f"], example["level"]))
        if example["nodes"]:
            f, triangle = rc.Nodal(numbers[: example["nodes"]]), [(0, 0), (1, 0), (0, 1)]
        else:
            f, triangle = rc.Polynomial(numbers), _stretched(example)
        problem = Problem(f, triangle, 1, ([level] * example.get("cases", 1), math.inf))
        truths = [*_polar_form(*problem.case(0)[:2]), level]
        scores.append(0.0)
        for name in kernel.instruction_sets():
            with kernel.using(name):
                estimates = kernel.filter_estimates(problem).tolist()
            for (estimate, bound), truth in zip(estimates, truths, strict=True):
                if math.isfinite(bound + estimate) and (error := abs(mpq(estimate) - truth)):
                    require(error <= bound, f"the {name} filter's {estimate!r} is off by more than {bound!r}")
                    scores[-1] = max(scores[-1], float(error / mpq(bound)))
    return scores


def _stretched(example):
    """The triangle with each coordinate changed by up to half an ulp."""
    steps = (mpq((step + 7) % 15 - 7, 15) for step in example.get("stretches", [0] * 6))
    return [[mpq(c) + mpq(math.ulp(c)) * next(steps) * bool(c) for c in point] for point in example["triangle"]]


def _polar_form(f, triangle):
    """f at the vertices, then for each side twice its value at the middle less the mean of those at the ends."""
    ends = [value(f, vertex) for vertex in triangle]
    middles = [value(f, point_at(triangle, mpq(s, 2), mpq(t, 2))) for s, t in ((1, 0), (1, 1), (0, 1))]
    return ends + [2 * middles[i] - (ends[i] + ends[(i + 1) % 3]) / 2 for i in range(3)]
