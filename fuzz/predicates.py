"""The predicates against plain `Fraction` arithmetic, on points and curves within rounding of a tie."""

import math
from fractions import Fraction

import numpy as np
from gmpy2 import mpq

import robustconic as rc
from fuzz.examples import draw_plain, require
from robustconic import kernel
from robustconic.families.algebra import point_at, substitute, through, times
from robustconic.families.parts import any_conic, axes_at, direction, exact, flipped, inner_point, nudge, rounded


def draw(dice):
    """Draw a conic, a triangle, and a point that is on a side, the circumcircle or the conic but for rounding."""
    example = _scattered(dice) if dice.one_in(8) else draw_plain(dice)
    f, triangle = np.array(example["f"]), [exact(np.array(vertex)) for vertex in example["triangle"]]
    on_side = point_at(triangle, dice.pick((dice.size() / 2, 3 * dice.real(), mpq(0))), mpq(0))
    point = rounded(inner_point(dice, triangle) if dice.one_in(4) else on_side)
    try:
        if dice.one_in(5):
            point = rounded(_on_circumcircle(dice, triangle))
        if dice.one_in(2):
            f = rounded(through(exact(f), exact(point) if dice.one_in(2) else dice.pick(triangle)))
        elif dice.one_in(3):
            f = rounded(_touching(dice, triangle, on_side) if dice.one_in(2) else _degenerate(dice, exact(point)))
    except OverflowError:
        pass  # what was constructed is past the floats' range, so the family's own stays
    point = nudge(dice, point) if dice.one_in(4) else point
    return {"f": f.tolist(), "triangle": example["triangle"], "point": point.tolist()}


def _on_circumcircle(dice, triangle):
    """Where a line through the first vertex meets the circle again."""
    (ax, ay), (ux, uy) = triangle[0], direction(dice)
    cx, cy = _circumcentre(*triangle) if turn(*triangle) else triangle[1]
    reach = 2 * ((cx - ax) * ux + (cy - ay) * uy) / (ux * ux + uy * uy)
    return [ax + reach * ux, ay + reach * uy]


def _scattered(dice):
    """An exactly degenerate conic, whose zero determinant shows only after hundreds of digits have cancelled."""
    s, t = ([mpq(dice.integer(-(2**25), 2**25), 2 ** dice.integer(0, 120)) for _ in range(3)] for _ in "st")
    f = dice.pick((times(s, s), [0, 0, 0, *times(s, s)[3:]], [0, 0, 0, abs(s[0]), 0, abs(t[0])]))
    corners = [rounded([dice.sign() * dice.small(0, dice.pick((1, 60, 200))) for _ in "xy"]).tolist() for _ in "abc"]
    return {"f": rounded(flipped(dice, f)).tolist(), "triangle": corners}


def _touching(dice, triangle, point):
    (ax, ay), (bx, by), _ = triangle
    along, across = through([0, bx - ax, by - ay], point), through([0, ay - by, bx - ax], point)
    return substitute([0, 0, *any_conic(dice)[2:]], along, across)


def _degenerate(dice, point):
    size, other = dice.size(), dice.real()
    forms = [0, 0, 0, size, 0, other], [0, 0, other, size, 0, 0], [other, 0, 0, size, 0, 0], [0, 0, 0, size, 0, 0]
    return substitute(dice.pick(forms), *axes_at(dice, point))


def match_fractions(examples):
    """Every predicate, on every instruction set, gives the answer that Fractions give."""
    expected = [_by_fractions(**example) for example in examples]
    f, triangles, points = (np.array([e[name] for e in examples]) for name in ("f", "triangle", "point"))
    for name in kernel.instruction_sets():
        with kernel.using(name):
            _compare(f, triangles, points, expected, name)
            for example, truths in zip(examples, expected, strict=True):
                _compare_one(example, truths, name)
    # A third of f has the same signs, and coefficients that are not floats.
    for k in range(0, len(examples), 8):
        _compare(rc.Polynomial(f[k]) / 3, triangles[k : k + 1], points[k : k + 1], [expected[k]], "a third of f")


def _answers(f, triangles, a, b, c, points):
    return {
        "orientation": rc.orientation(a, b, points),
        "incircle": rc.incircle(a, b, c, points),
        "segments_meet": rc.segments_meet(a, b, c, points),
        "side_of_conic": rc.side_of_conic(f, points),
        "closed count": rc.segment_intersection_count(f, a, b),
        "open count": rc.segment_intersection_count(f, a, b, endpoints=False),
        "count to the point": rc.segment_intersection_count(f, c, points),
        "point_in_triangle": rc.point_in_triangle(points, triangles),
        "classify_triangles": rc.classify_triangles(f, triangles),
        "classify": rc.classify(f),
    }


def _compare(f, triangles, points, expected, label):
    found = _answers(f, triangles, *triangles.swapaxes(0, 1), points)
    for (predicate, answers), truths in zip(found.items(), zip(*expected, strict=True), strict=True):
        for answer, truth in zip(np.atleast_1d(answers).tolist(), truths, strict=True):
            require(answer == truth, f"{predicate} on {label}: {answer} in place of {int(truth)}")


def _compare_one(example, truths, label):
    found = _answers(example["f"], example["triangle"], *example["triangle"], example["point"])
    for (predicate, answer), truth in zip(found.items(), truths, strict=True):
        require(answer == truth, f"one {predicate} on {label}: {answer} in place of {int(truth)}")


def draw_four_points(dice):
    """Draw points of any size, down to where the incircle determinant underflows."""
    example, scale = draw(dice), dice.pick((0, 0, -250, -262, -270, -530))
    return {"points": np.ldexp([*example["triangle"], example["point"]], scale).tolist()}


def incircle_within_bound(examples):
    """On every instruction set, the filter's determinant is within its bound. A score is the share that is used."""
    truths = [_lifted_volume(*([mpq(x), mpq(y)] for x, y in example["points"])) for example in examples]
    scores = [0.0] * len(examples)
    for name in kernel.instruction_sets():
        with kernel.using(name):
            estimates = kernel.incircle_estimates(np.array([example["points"] for example in examples])).tolist()
        for k, (estimate, bound) in enumerate(estimates):
            if math.isfinite(bound):
                error = abs(mpq(estimate) - truths[k])
                require(error <= bound, f"the {name} filter's {estimate!r} is off by more than {bound!r}")
                scores[k] = max(scores[k], float(error / mpq(bound)))
    return scores


def _by_fractions(f, triangle, point):
    f, p = list(map(Fraction, f)), list(map(Fraction, point))
    a, b, c = corners = [list(map(Fraction, vertex)) for vertex in triangle]
    return (
        turn(a, b, p),
        _incircle(a, b, c, p),
        _common_points(a, b, c, p),
        _sign(_value(f, p)),
        _count(_restriction(f, a, b), a == b, endpoints=True),
        _count(_restriction(f, a, b), a == b, endpoints=False),
        _count(_restriction(f, c, p), c == p, endpoints=True),
        location(p, corners),
        side_of_triangle(f, corners),
        _kind(f),
    )


def _sign(number):
    return (number > 0) - (number < 0)


def turn(a, b, c):
    return _sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))


def _lifted_volume(*points):
    """The determinant of the rows (x, y, x² + y², 1), expanded along its third column."""
    total = 0
    for k, (x, y) in enumerate(points):
        a, b, c = points[:k] + points[k + 1 :]
        total += (-1) ** k * (x * x + y * y) * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]))
    return total


def _circumcentre(a, b, c):
    ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]
    u, v, scale = ux * ux + uy * uy, vx * vx + vy * vy, 2 * (ux * vy - uy * vx)
    return a[0] + (vy * u - uy * v) / scale, a[1] + (ux * v - vx * u) / scale


def _incircle(a, b, c, d):
    if not turn(a, b, c):
        return _sign(_lifted_volume(a, b, c, d))
    x, y = _circumcentre(a, b, c)
    return turn(a, b, c) * _sign((a[0] - x) ** 2 + (a[1] - y) ** 2 - (d[0] - x) ** 2 - (d[1] - y) ** 2)


def _common_points(a, b, c, d):
    """Segments that are not parallel meet where their lines do. Parallel ones share what lies between shared ends."""
    ux, uy, vx, vy, wx, wy = b[0] - a[0], b[1] - a[1], d[0] - c[0], d[1] - c[1], c[0] - a[0], c[1] - a[1]
    if scale := ux * vy - uy * vx:
        return int(0 <= (wx * vy - wy * vx) / scale <= 1 and 0 <= (wx * uy - wy * ux) / scale <= 1)
    shared = {tuple(p) for p in (a, b, c, d) if is_on(p, a, b) and is_on(p, c, d)}
    return rc.OVERLAP if len(shared) > 1 else len(shared)


def is_on(p, a, b):
    return turn(a, b, p) == 0 and sorted([a, p, b])[1] == p


def _value(f, p):
    return f[0] + p[0] * (f[1] + f[3] * p[0] + f[4] * p[1]) + p[1] * (f[2] + f[5] * p[1])


def _restriction(f, a, b):
    """Return f's values along a segment at its start, at its extremum if that is strictly between, and at its end."""
    start, end = _value(f, a), _value(f, b)
    dx, dy = b[0] - a[0], b[1] - a[1]
    bend = dx * (f[3] * dx + f[4] * dy) + f[5] * dy * dy
    slope = end - start - bend
    return [start, start - slope * slope / (4 * bend), end] if bend and 0 < -slope / bend < 2 else [start, end]


def _count(values, is_point, endpoints):
    """Between neighbouring values f is monotonic, so it has one root where they differ in sign, and else none."""
    signs = list(map(_sign, values))
    if is_point:
        return int(endpoints and signs[0] == 0)
    if not any(signs):
        return rc.OVERLAP
    changes = sum(signs[i] * signs[i + 1] < 0 for i in range(len(signs) - 1))
    return changes + (signs if endpoints else signs[1:-1]).count(0)


def location(p, corners):
    turns = [turn(corners[i - 1], corners[i], p) for i in range(3)]
    if abs(sum(turns)) == 3:
        return rc.Location.INSIDE
    on_side = any(is_on(p, corners[i - 1], corners[i]) for i in range(3))
    return rc.Location.BORDER if on_side else rc.Location.OUTSIDE


def side_of_triangle(f, corners):
    """f takes its extreme values on the border, or at the centre of the conic."""
    values = [value for i in range(3) for value in _restriction(f, corners[i - 1], corners[i])]
    if minor := 4 * f[3] * f[5] - f[4] ** 2:
        centre = [(f[4] * f[2] - 2 * f[5] * f[1]) / minor, (f[4] * f[1] - 2 * f[3] * f[2]) / minor]
        values += [_value(f, centre)] if location(centre, corners) else []
    return 1 if min(values) >= 0 else -1 if max(values) <= 0 else 0


def _kind(f):
    kinds = rc.ConicKind
    constant, d, e, a, b, c = f
    if not (a or b or c):
        return kinds.LINE if d or e else kinds.EMPTY if constant else kinds.PLANE
    minor = 4 * a * c - b * b
    determinant = constant * minor + b * d * e - a * e * e - c * d * d
    if minor < 0:
        return kinds.HYPERBOLA if determinant else kinds.CROSSING_LINES
    if minor > 0:
        return (kinds.POINT, kinds.EMPTY, kinds.ELLIPSE)[_sign(determinant * a)]
    if determinant:
        return kinds.PARABOLA
    return (kinds.DOUBLE_LINE, kinds.PARALLEL_LINES, kinds.EMPTY)[_sign(d * d + e * e - 4 * (a + c) * constant)]
