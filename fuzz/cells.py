"""Segments, bilinear quadrilaterals and curved triangles, made from the cells of the regions' families."""

import itertools

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz import regions
from fuzz.balls import share_of_radius
from fuzz.examples import require, require_same_bits
from robustconic import exact, kernel
from robustconic._escalation import exact_integral, shares_area
from robustconic._posing import pose
from robustconic.families.parts import exact as rationals
from robustconic.families.parts import nudge, rounded
from robustconic.families.region_case import region_of
from robustconic.kernel import calls
from robustconic.parsing.interval import NOT_NEGATIVE

_HALF = mpq(1, 2)
_MOST_CURVES = 4
REFUSALS = ("folds over", "not convex", "crosses itself", "not an affine image", "monotone")


def draw(dice):
    """A few cells of one kind. With `f` the curves are nodal, near the family's own, and with `weight` g is too."""
    while len((example := regions.draw(dice))["curves"]) > _MOST_CURVES:
        pass
    points, kind = list(map(rationals, np.array(example.pop("cell")))), dice.pick(list(_KINDS))
    turns = [points[k:] + points[:k] for k in (dice.integer(0, len(points) - 1) for _ in range(3))]
    nodes = np.array([[rounded(p) for p in _KINDS[kind](dice, ring[:: dice.sign()])] for ring in turns])
    if kind == "grid":
        nodes = nodes[:1]
    is_nodal = kind == "quadrilaterals" or dice.one_in(2)
    example["f"] = [_values(dice, f, nodes) if is_nodal else None for f in example["curves"]]
    if kind == "grid" and dice.one_in(2):
        example["f"][0] = None
    has_weight = (kind == "grid" and not is_nodal) or dice.one_in(3 if is_nodal else 8)
    example["weight"] = _values(dice, rounded(dice.reals(6)), nodes) if has_weight else None
    return example | {"kind": kind, "nodes": nodes.tolist()}


def _between(p, q, share=_HALF):
    return [a + share * (b - a) for a, b in zip(p, q, strict=True)]


def _segment(dice, ring):
    a, b = ring[0], ring[dice.pick((1, 2))]
    b = dice.pick((b, b, [a[0], b[1]], _between(a, b, dice.small(0, 50))))
    return a, b, _between(a, b)


def _curved(dice, ring):
    a, b, c = ring[0], ring[1], ring[-1]
    middles = []
    for p, q, other in (a, b, c), (b, c, a), (c, a, b):
        share = dice.pick((0, dice.real() / 8, dice.sign() * dice.small(4, 60), mpq(dice.integer(-2, 1), 8)))
        middles.append(_between(_between(p, q, (4 + dice.pick((0, 0, dice.real()))) / mpq(8)), other, share))
    return a, b, c, *middles


def _quadrilateral(dice, ring):
    a, b, d = ring[0], ring[1], ring[-1]
    reach = dice.pick((2, 1 + dice.size(), 2 + dice.small(0, 60), 1 + dice.small(0, 40)))
    return a, b, dice.pick((_between(a, _between(b, d), reach),) * 7 + (d,)), d


def _rectangle(dice, ring):
    (x0, y0), (x1, y1) = ring[0], ring[2]
    return (x0, y0), (x1, y0), (x1, y1), (x0, y1)


_KINDS = {"segments": _segment, "curved": _curved, "quadrilaterals": _quadrilateral, "grid": _rectangle}


def _values(dice, f, nodes):
    if dice.one_in(4):
        values = rounded(dice.integers(nodes.size // 2, 2))
    else:
        values = rounded([mpq(rc.Polynomial(f)(*point)) for point in nodes.reshape(-1, 2)])
    return (nudge(dice, values) if dice.one_in(4) else values).reshape(nodes.shape[:2]).tolist()


def to_arguments(example):
    """Return the region and the cells."""
    nodes = np.array(example["nodes"])
    cells = {
        "segments": lambda: rc.Segments(nodes[:, 0], nodes[:, 1]),
        "curved": lambda: rc.CurvedTriangles(nodes),
        "quadrilaterals": lambda: nodes,
        "grid": lambda: rc.Grid(nodes[0, :2, 0], nodes[0, 1:3, 1]),
    }[example["kind"]]()
    pairs = zip(example["curves"], example["f"], strict=True)
    curves = [rc.region(f if values is None else rc.Nodal(values)) for f, values in pairs]
    return region_of(example["formula"], curves), cells


def to_problem(example):
    g = example["g"] if example["weight"] is None else rc.product(example["g"], rc.Nodal(example["weight"]))
    return pose(*to_arguments(example), g, NOT_NEGATIVE)


@kernel.standard_arithmetic
def engines_agree(examples):
    """On every instruction set, what the kernel settles has the exact engine's bits, and its balls hold the truth."""
    count = 0
    for example in examples:
        try:
            problem = to_problem(example)
            truths = [exact_integral(problem, case) for case in range(problem.size)]
        except ValueError as error:
            if any(words in str(error) for words in REFUSALS):
                continue
            raise
        count += problem.size
        expected = [exact.nearest(truth)[0] for truth in truths]
        shares = [shares_area(problem, case) for case in range(problem.size)]
        for name in kernel.instruction_sets():
            with kernel.using(name):
                _compare(problem, truths, expected, shares, f"the {name} kernel on {example}")
    return count


def _compare(problem, truths, expected, shares, what):
    values, found, balls = np.zeros(problem.size), np.zeros(problem.size, bool), np.zeros((problem.size, 3))
    for job, out, wanted in (kernel.values, values, expected), (kernel.sharing_area, found, shares):
        left = list(job(problem, out, workers=1))
        require_same_bits(np.delete(out, left), np.delete(wanted, left), f"{job.__name__} by {what}")
    left = set(calls.case_balls(problem, balls, 1))
    for case in itertools.filterfalse(left.__contains__, range(problem.size)):
        if not balls[case].any():
            require(expected[case] == 0, f"no ball for {expected[case]!r} from {what}")
            continue
        score = share_of_radius(balls[case].tolist(), [truths[case].bounds(1024)], reserve=0)
        require(score <= 1, f"ball {case} is off by {score:.3g} radii from {what}")
