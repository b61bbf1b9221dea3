"""Properties of regions on polygons and grids. Each check takes a list of examples and raises if one of them fails."""

import math
from fractions import Fraction
from functools import reduce
from operator import or_
from types import SimpleNamespace

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz.balls import share_of_radius
from fuzz.examples import require, require_same_bits
from robustconic import kernel
from robustconic._posing import pose
from robustconic.families import REGION_NAMES, RegionCase, layouts
from robustconic.families.algebra import through, width
from robustconic.families.parts import any_conic, exact, rounded
from robustconic.families.region_case import region_of
from robustconic.families.region_families import build_region
from robustconic.kernel import calls
from robustconic.parsing.interval import NOT_NEGATIVE


def draw(dice, names=REGION_NAMES):
    case = build_region(dice.pick(names), dice)
    return {"curves": case.curves.tolist(), "formula": case.formula, "cell": case.cell.tolist(), "g": case.g.tolist()}


def to_case(example):
    return RegionCase(example["curves"], example["formula"], example["cell"], example["g"])


def _integrate(case, **options):
    return rc.integrate(case.region, case.cell, case.g, **options)


@kernel.standard_arithmetic
def by_kernel(region, cells, g):
    """The kernel's values on a row of cells, with NaN for those that it hands over."""
    values = np.zeros(len(cells))
    values[list(kernel.values(pose(region, cells, g, NOT_NEGATIVE), values))] = np.nan
    return values


def engines_agree(examples):
    """On every instruction set, the kernel gives the exact engine's bits, and so does a call for one case."""
    for case in map(to_case, examples):
        agree(case)


def agree(case):
    expected = _integrate(case, engine="exact")
    require_same_bits(_integrate(case), expected, f"a single call on {case}")
    for name in kernel.instruction_sets():
        with kernel.using(name):
            (value,) = by_kernel(case.region, case.cell[None], case.g)
        require_same_bits(expected if np.isnan(value) else value, expected, f"the {name} kernel on {case}")


def balls_hold_integral(examples):
    """On every instruction set, the kernel's ball holds the integral. A score is the share of its radius used."""
    return [hold_ball(case) for case in map(to_case, examples)]


def hold_ball(case):
    truth, highest = rc.enclose(case.region, case.cell, case.g, digits=45), 0.0
    for name in kernel.instruction_sets():
        with kernel.using(name):
            ball = _ball(case)
        score = share_of_radius(ball, [(mpq(truth.lower), mpq(truth.upper))], reserve=0)
        require(score <= 1, f"the {name} ball {ball} is off by {score:.3g} radii on {case}")
        highest = max(highest, score)
    return highest


@kernel.standard_arithmetic
def _ball(case):
    balls = np.zeros((1, 3))
    balls[list(calls.case_balls(pose(case.region, case.cell[None], case.g, NOT_NEGATIVE), balls, 1))] = np.nan
    return balls[0].tolist()


def draw_throng(dice):
    """Dozens of discs, or a polygon of hundreds of vertices: enough that the kernel quarters the cell."""
    example = draw(dice, ["discs", "two_crossing", "coincidences"])
    if dice.one_in(2):
        reaches = [float(dice.size() + 1) for _ in range(dice.integer(30, 300))]
        angles = np.linspace(0, 2 * np.pi, len(reaches), endpoint=False)
        return example | {"cell": np.transpose([np.cos(angles) * reaches, np.sin(angles) * reaches]).round(6).tolist()}
    number = dice.pick((dice.real, dice.real, lambda: mpq(dice.integer(-8, 8), 8)))
    discs = [rc.circle((2 * number(), 2 * number()), (1 + abs(number())) / 4) for _ in range(dice.integer(10, 60))]
    first = len(example["curves"])
    union = _any_of(range(first, first + len(discs)))
    return example | {
        "curves": example["curves"] + [rounded([mpq(c) for c in disc.coefficients]).tolist() for disc in discs],
        "formula": dice.pick((union, ("and", union, example["formula"]), ("xor", example["formula"], union))),
    }


def _any_of(curves):
    middle = len(curves) // 2
    return ("or", _any_of(curves[:middle]), _any_of(curves[middle:])) if middle else curves[0]


def draw_with_knife(dice):
    """A case and one more curve: one of its own, or another through a point between its vertices."""
    example = draw(dice)
    start, end = (exact(np.array(dice.pick(example["cell"]))) for _ in "ab")
    (u, v), (x, y) = dice.reals(2), ((p + q) / 2 for p, q in zip(start, end, strict=True))
    knives = through([0, u, v, 0, 0, 0], (x, y)), through(any_conic(dice), (x, y))
    return example | {"knife": dice.pick((*(rounded(knife).tolist() for knife in knives), example["curves"][-1]))}


def parts_sum(examples):
    """a & b plus a & ~b is a, but for each one's own rounding."""
    for example in examples:
        case, b = to_case(example), rc.region(example["knife"])
        a = case.region
        values = whole, first, second = [rc.integrate(region, case.cell, case.g) for region in (a, a & b, a & ~b)]
        error = abs(Fraction(first) + Fraction(second) - Fraction(whole))
        require(2 * error <= sum(map(Fraction, map(math.ulp, values))), f"{first!r} + {second!r} is not {whole!r}")


def draw_rewriting(dice):
    return draw(dice) | {"swaps": dice.integer(0, 255), "scale": dice.pick((1, 2, 3))}


def algebra_keeps_bits(examples):
    """De Morgan's laws, the order of operands, and a curve that is given twice change no bit."""
    for example in examples:
        case = to_case(example)
        plain = [rc.region(curve) for curve in case.curves]
        # Where f is not zero throughout, −f ≥ 0 has the area of the complement. The library cannot see that it is.
        opposite = [rc.region(-curve) if curve.any() else ~rc.region(curve) for curve in case.curves]
        other = turned(case.formula, example["swaps"])
        regions = {
            "the operands in another order": region_of(other, plain),
            "De Morgan's form": ~region_of(_dual(other), opposite),
            "a curve twice": region_of(
                other, [plain[0] & (example["scale"] * rc.Polynomial(case.curves[0])), *plain[1:]]
            ),
        }
        expected = _integrate(case)
        for name, region in regions.items():
            require_same_bits(rc.integrate(region, case.cell, case.g), expected, name)


def turned(formula, swaps):
    """Return the formula with its operands in another order, which the bits of `swaps` choose."""
    if isinstance(formula, int):
        return formula
    word, *operands = formula
    operands = [turned(operand, swaps >> 1 + position) for position, operand in enumerate(operands)]
    return word, *(operands if swaps & 1 else reversed(operands))


def _dual(formula):
    """Return the formula that, of the curves' complements, is this one's complement."""
    if isinstance(formula, int):
        return formula
    word, *operands = formula
    dual = {"and": "or", "or": "and"}.get(word, word), *map(_dual, operands)
    return ("not", dual) if word == "xor" else dual


def draw_triangulation(dice):
    return draw(dice) | {"ears": [dice.integer(0, 99) for _ in range(8)]}


def triangulation_keeps_total(examples):
    """A polygon has the bits of the total over any triangles that are cut off it one by one."""
    for example in examples:
        case = to_case(example)
        triangles, signs = _ears(case.cell, example["ears"])
        g = case.g if min(signs) >= 0 else np.outer(signs, case.g)
        require_same_bits(_integrate(case), rc.integrate(case.region, triangles, g, total=True), "the polygon")


def holes_are_left_out(examples):
    """A frame about a polygon has the bits of its outline's integral less the polygon's."""
    for case in map(to_case, examples):
        reach = 2 * np.ptp(case.cell, axis=0).max() or 1
        (left, bottom), (right, top) = case.cell.min(axis=0) - reach, case.cell.max(axis=0) + reach
        outline, ring = [(left, bottom), (right, bottom), (right, top), (left, top)], case.cell.tolist()
        frame = SimpleNamespace(__geo_interface__={"type": "Polygon", "coordinates": [outline, ring]})
        both = [outline + outline[-1:] * len(ring), ring + ring[-1:] * 4]
        expected = rc.integrate(case.region, both, [case.g, -case.g], total=True)
        require_same_bits(rc.integrate(case.region, frame, case.g), expected, "the frame")


def _ears(ring, choices):
    """Cut off true ears while there are any. Where a polygon touches itself, a corner may have to count negatively."""
    corners = [exact(vertex) for vertex in ring]
    sense = np.sign(sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(corners, corners[1:] + corners[:1], strict=True)))
    triangles, signs = [], []
    while len(ring) > 2:
        around = np.stack([np.roll(ring, 1, axis=0), ring, np.roll(ring, -1, axis=0)], axis=1)
        turns = rc.orientation(*around.swapaxes(0, 1)) * int(sense)
        is_empty = (rc.point_in_triangle(ring[:, None], around) > 0).sum(axis=0) == 3
        ears = np.flatnonzero((turns > 0) & is_empty).tolist() or range(len(ring))
        ear = ears[choices[len(ring) % len(choices)] % len(ears)]
        triangles.append(around[ear])
        signs.append(int(turns[ear]))
        ring = np.delete(ring, ear, axis=0)
    return np.array(triangles), signs


def draw_grid(dice):
    """A case with a grid about its cell, or for a case in small integers a grid on their lattice."""
    example = draw(dice, [name for name in REGION_NAMES if name != "stretched"])
    cell = np.array(example.pop("cell"))
    center, size = exact((cell.min(axis=0) + cell.max(axis=0)) / 2), exact(np.ptp(cell, axis=0).max(keepdims=True))[0]
    center, size = ((0, 0), 3) if (cell % 1 == 0).all() else (center, size)
    return example | {"edges": [edges.tolist() for edges in layouts.edges(dice, center, size, 6)]}


def _grid(example):
    """Return the grid, and its rectangles as polygons."""
    xs, ys = map(np.array, example["edges"])
    corners = np.stack(np.meshgrid(xs, ys), axis=-1)
    return rc.Grid(xs, ys), np.stack([corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1]], axis=-2)


def _image(shape):
    return rc.PerCell(np.cos(np.arange(math.prod(shape))).round(1).reshape(shape))


def grid_has_bits_of_rectangles(examples):
    """A grid has the bits of its rectangles as polygons, and its total those of its outline."""
    for example in examples:
        region, g = region_of(example["formula"], list(map(rc.region, example["curves"]))), rc.Polynomial(example["g"])
        grid, rectangles = _grid(example)
        require_same_bits(rc.integrate(region, grid, g), rc.integrate(region, rectangles, g), "the grid")
        outline = rectangles[[0, 0, -1, -1], [0, -1, -1, 0], range(4)]
        require_same_bits(rc.integrate(region, grid, g, total=True), rc.integrate(region, outline, g), "its total")
        weighted = rc.product(g, _image(grid.shape))
        found, expected = (rc.integrate(region, cells, weighted, total=True) for cells in (grid, rectangles))
        require_same_bits(found, expected, "its total with an image")


def draw_shapes(dice):
    center = dice.pick(((0, 0), dice.reals(2), [2**12 * c for c in dice.reals(2)]))
    size = dice.pick((4, 4, 1, dice.small(0, 20)))
    kind, rows = layouts.shapes(dice, center, size)
    edges = [edges.tolist() for edges in layouts.edges(dice, center, size, 6)]
    g = rounded(dice.reals(width(dice.integer(0, 3)))).tolist() if dice.one_in(2) else [1.0]
    return {"kind": kind, "shapes": rows, "edges": edges, "g": g, "as_polygons": dice.one_in(3)}


def batch_has_bits_of_members(examples):
    """A batch has the bits of each shape alone, in a cell and in the plane, and its union those of a chain."""
    for example in examples:
        shapes, g = layouts.batch(example["kind"], example["shapes"]), example["g"]
        members = [layouts.batch(example["kind"], row) for row in example["shapes"]]
        _, rectangles = _grid(example)
        cell = rectangles[len(rectangles) // 2, rectangles.shape[1] // 2]
        for where in cell, None:
            expected = [rc.integrate(member, where, g) for member in members]
            require_same_bits(rc.integrate(shapes, where, g), expected, "the batch")
            require_same_bits(rc.integrate(members, where, g), expected, "the list")
        chain = reduce(or_, reversed(members))
        require_same_bits(rc.integrate(rc.union(shapes), cell, g), rc.integrate(chain, cell, g), "the union")


def overlaps_have_bits_of_all_pairs(examples):
    """`overlaps` has just the pairs that share area, with the bits of `integrate`, and its totals likewise."""
    for example in examples:
        shapes, g = layouts.batch(example["kind"], example["shapes"]), rc.Polynomial(example["g"])
        grid, rectangles = _grid(example)
        cells, each = rectangles if example["as_polygons"] else grid, rectangles.reshape(-1, 4, 2)
        found, pairs = rc.overlaps(shapes, cells, g), np.nonzero(rc.integrate(shapes[:, None], each))
        require(np.array_equal((found.shapes, found.cells), pairs), f"{found} has not the pairs {pairs}")
        require_same_bits(found.values, rc.integrate(shapes[:, None], each, g)[pairs], "an overlap")
        weighted = rc.product(g, _image(grid.shape))
        expected = [rc.integrate(shape, rectangles, weighted, total=True) for shape in shapes]
        require_same_bits(rc.overlaps(shapes, cells, weighted, total=True), expected, "a shape's total")
