"""One call of each predicate on tuples of floats, beside its formula in unguarded floats as a Python function."""

from collections import deque
from itertools import starmap

import numpy as np

import robustconic as rc
from tests.benchmarks.timing import Row, compare

CASES = 1000


def orientation(a, b, c):
    value = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    return 1 if value > 0.0 else -1 if value < 0.0 else 0


def incircle(a, b, c, d):
    x, y = d
    ax, ay, bx, by, cx, cy = a[0] - x, a[1] - y, b[0] - x, b[1] - y, c[0] - x, c[1] - y
    value = (
        (ax * ax + ay * ay) * (bx * cy - by * cx)
        + (bx * bx + by * by) * (cx * ay - cy * ax)
        + (cx * cx + cy * cy) * (ax * by - ay * bx)
    )
    return 1 if value > 0.0 else -1 if value < 0.0 else 0


def segments_meet(a, b, c, d):
    (ax, ay), (bx, by), (cx, cy), (dx, dy) = a, b, c, d
    ux, uy, vx, vy = bx - ax, by - ay, dx - cx, dy - cy
    if (ux * (cy - ay) - uy * (cx - ax)) * (ux * (dy - ay) - uy * (dx - ax)) > 0.0:
        return 0
    return 0 if (vx * (ay - cy) - vy * (ax - cx)) * (vx * (by - cy) - vy * (bx - cx)) > 0.0 else 1


def side_of_conic(f, point):
    x, y = point
    value = f[0] + x * (f[1] + f[3] * x + f[4] * y) + y * (f[2] + f[5] * y)
    return 1 if value > 0.0 else -1 if value < 0.0 else 0


def segment_intersection_count(f, a, b):
    (k, d, e, xx, xy, yy), (ax, ay), (bx, by) = f, a, b
    start = k + ax * (d + xx * ax + xy * ay) + ay * (e + yy * ay)
    end = k + bx * (d + xx * bx + xy * by) + by * (e + yy * by)
    if start * end < 0.0:
        return 1
    ux, uy = bx - ax, by - ay
    middle = 0.5 * (start + end - ux * (xx * ux + xy * uy) - yy * uy * uy)
    return 2 if middle * start < 0.0 and middle * middle > start * end else 0


def point_in_triangle(point, triangle):
    (x, y), ((ax, ay), (bx, by), (cx, cy)) = point, triangle
    ax, ay, bx, by, cx, cy = ax - x, ay - y, bx - x, by - y, cx - x, cy - y
    first = ax * by - ay * bx
    return 2 if first * (bx * cy - by * cx) > 0.0 and first * (cx * ay - cy * ax) > 0.0 else 0


def classify_triangles(f, triangle):
    """Only the vertices are looked at, so this is less than the whole formula."""
    k, d, e, xx, xy, yy = f
    positive = 0
    for x, y in triangle:
        positive += k + x * (d + xx * x + xy * y) + y * (e + yy * y) > 0.0
    return 1 if positive == len(triangle) else 0 if positive else -1


def classify(f):
    k, d, e, xx, xy, yy = f
    minor = 4.0 * xx * yy - xy * xy
    determinant = k * minor + d * e * xy - d * d * yy - e * e * xx
    if minor < 0.0:
        return 2 if determinant else 3
    return 1 if minor == 0.0 else 0 if determinant * xx < 0.0 else 8


def point_in_polygon(point, polygon):
    (x, y), (ax, ay), inside = point, polygon[-1], False
    for bx, by in polygon:
        if (ay > y) != (by > y) and x < ax + (y - ay) * (bx - ax) / (by - ay):
            inside = not inside
        ax, ay = bx, by
    return 2 if inside else 0


def contains(f, point):
    x, y = point
    return f[0] + x * (f[1] + f[3] * x + f[4] * y) + y * (f[2] + f[5] * y) >= 0.0


def in_slotted_disc(_, point):
    x, y = point
    return (x - 0.1) ** 2 + (y - 0.2) ** 2 <= 0.49 and not (abs(x - 0.1) <= 0.05 and abs(y) <= 0.5)


# The shapes of each formula's arguments.
CONIC, POINT, TRIANGLE = (6,), (2,), (3, 2)
FORMULAS = {
    orientation: (POINT, POINT, POINT),
    incircle: (POINT, POINT, POINT, POINT),
    segments_meet: (POINT, POINT, POINT, POINT),
    side_of_conic: (CONIC, POINT),
    segment_intersection_count: (CONIC, POINT, POINT),
    point_in_triangle: (POINT, TRIANGLE),
    classify_triangles: (CONIC, TRIANGLE),
    classify: (CONIC,),
    contains: (CONIC, POINT),
}


def _tuples(array):
    return tuple(map(_tuples, array)) if array.ndim else float(array)


def _polygon(rng, corners, dent):
    """A star about the origin, whose radii differ by up to `dent`."""
    angles = (np.arange(corners) + rng.uniform(0, 0.5, corners)) * (2 * np.pi / corners)
    return _tuples(np.stack([np.cos(angles), np.sin(angles)], axis=1) * rng.uniform(1 - dent, 1, (corners, 1)))


def _row(work, ours, formula, our_cases, cases):
    times = compare(lambda: deque(starmap(ours, our_cases), 0), lambda: deque(starmap(formula, cases), 0), rounds=7)
    return Row(work, *times / len(cases), "the float formula", 1 / 2)


def one_predicate():
    rng = np.random.default_rng(0)
    for formula, shapes in FORMULAS.items():
        cases = [tuple(_tuples(rng.uniform(-1, 1, shape)) for shape in shapes) for _ in range(CASES)]
        yield _row(f"one {formula.__name__}", getattr(rc, formula.__name__), formula, cases, cases)
    circle, points = rc.circle((0.1, 0.2), 0.7), _tuples(rng.uniform(-1, 1, (CASES, 2)))
    rounded = tuple(map(float, circle.coefficients))
    ours, theirs = ([(f, point) for point in points] for f in (circle, rounded))
    yield _row("one side_of_conic, of a Polynomial", rc.side_of_conic, side_of_conic, ours, theirs)
    slotted = circle & ~rc.rectangle((0.1, 0), 0.1, 1)
    cases = [(slotted, point) for point in points]
    yield _row("one contains, of three curves", rc.contains, in_slotted_disc, cases, cases)
    for corners, dent in (4, 0), (8, 0.7), (32, 0.7):
        polygons = [_polygon(rng, corners, dent) for _ in points]
        cases = list(zip(points, polygons, strict=True))
        yield _row(f"one point_in_polygon, {corners} sides", rc.point_in_polygon, point_in_polygon, cases, cases)
        cases = [(_tuples(rng.uniform(-1, 1, CONIC)), polygon) for polygon in polygons]
        yield _row(f"one classify_cells, {corners} sides", rc.classify_cells, classify_triangles, cases, cases)
