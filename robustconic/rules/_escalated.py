"""The rule of one cell that the kernel handed over: its geometry comes from the exact engine. Rows are a `Sheet`'s."""

import math

import numpy as np
from flint import arb
from gmpy2 import mpq

from robustconic import exact
from robustconic._escalation import REFERENCE, Triangle, reference_case, region_of
from robustconic._rounding import nearest_float
from robustconic.arguments import Case, Problem
from robustconic.exact.arcs import Arc, arcs
from robustconic.exact.arithmetic import ball, ends, working_precision
from robustconic.exact.conic import Conic, evaluate
from robustconic.exact.predicates import classify_triangle
from robustconic.exact.region import half_regions
from robustconic.kernel import Floats, quadrature

_ARC_BITS = 110
_IN_THE_PLANE = (6, 7, 11, 12)  # the places of x and y among an arc's numbers
_BARYCENTRIC = (1, -1, -1), (0, 1, 0), (0, 0, 1)


def area_rows(problem: Problem, cell: int, degree: int, gauss: Floats) -> Floats:
    case, triangle = reference_case(problem, cell)
    region, scale = region_of(case), abs(_doubled_area(triangle))
    if not exact.nearest(region.integral((scale,)))[0]:
        return np.empty((0, 5))
    moments = [_roughly(moment) for moment in region.moments(degree)]
    centroid = [_roughly(region.integral(tuple(map(mpq, g)))) / moments[0] for g in _BARYCENTRIC]
    vertex = centroid.index(max(centroid))
    # A region that hugs a side or a corner is sliced in a smaller triangle there, so that nothing underflows.
    reach = [min(mpq(1), mean * 2**100) for mean in centroid]
    share, apex = math.prod(reach), REFERENCE[vertex]
    corners = tuple(
        (apex[0] + r * (s - apex[0]), apex[1] + r * (t - apex[1])) for r, (s, t) in zip(reach, REFERENCE, strict=True)
    )
    area, nodes = nearest_float(moments[0] / share), np.empty((0, 4))
    if area > 2.0**-900:
        nodes = quadrature.rule_of_levels(_polar_forms(case, corners), vertex, area, degree, gauss).copy()
        shrunk = nodes[:, :3] * [nearest_float(r) for r in reach]
        shrunk[:, vertex] += (nodes[:, :3] - shrunk).sum(axis=1)
        nodes[:, :3] = shrunk
    if not _reproduces(nodes, np.array([nearest_float(moment / share) for moment in moments]), degree):
        raise ArithmeticError(
            f"no rule can be proven for cell {cell}: its region is too thin a part of the triangle for float64's "
            "range. Leave the cell out, or use integrate or moments on it"
        )
    return _mapped(nodes, triangle, scale * share)


def _roughly(quantity: exact.Quantity) -> mpq:
    """To 20 digits, however small."""
    return mpq(exact.enclose(quantity, 20).lower)


def _polar_forms(case: Case, corners: Triangle) -> list[mpq]:
    """Of the levels that cut the triangle: the values at the vertices, then between 01, 12 and 20."""
    halves = (half for half in half_regions(case.f, case.lower, case.upper)[0] if not classify_triangle(half, corners))
    pairs = [(corners[i], corners[(i + step) % 3]) for step in (0, 1) for i in range(3)]
    return [evaluate(conic.polar(*p), *q) for conic in map(Conic, halves) for p, q in pairs]


def _reproduces(nodes: Floats, moments: Floats, degree: int) -> bool:
    _, s, t, weights = nodes.T
    sums = np.array([(weights * s ** (n - j) * t**j).sum() for n in range(degree + 1) for j in range(n + 1)])
    return bool((abs(sums - moments) < quadrature.moment_tolerance() * moments[0]).all())


def interface_rows(problem: Problem, cell: int, degree: int, gauss: Floats) -> Floats:
    case, triangle = reference_case(problem, cell)
    f, doubled_area, bits = (case.f[0] - case.lower, *case.f[1:]), _doubled_area(triangle), 256
    while True:
        with working_precision(bits):
            found = [_numbers(arc, triangle) for arc in arcs(f, REFERENCE)] if doubled_area else []
            if not found:
                return np.empty((0, 7))
            size = max(abs(numbers[at]).upper() for numbers in found for at in _IN_THE_PLANE)
            scaled = [[n / size if at in _IN_THE_PLANE else n for at, n in enumerate(numbers)] for numbers in found]
            if all(number.is_finite() and number.rad() < arb(2) ** -_ARC_BITS for arc in scaled for number in arc):
                break
        bits *= 4
    turn = [1.0 if doubled_area > 0 else -1.0, 0.0, 0.0]
    packed = np.array([[*map(_words, numbers), turn] for numbers in scaled])
    nodes = quadrature.rule_of_arcs(packed, degree, gauss)
    if not len(nodes):
        raise ArithmeticError(f"no rule along the curve in cell {cell} satisfies the divergence theorem")
    return _mapped(nodes, triangle, ends(size)[0])


def _numbers(arc: Arc, triangle: Triangle) -> list[arb]:
    """As rules/arcs.hpp has them, but for the turn."""
    (x0, y0), (x1, y1), (x2, y2) = triangle
    numbers = [1 - arc.middle[0] - arc.middle[1], *arc.middle]
    for s, t in arc.u, arc.v:
        numbers += [-s - t, s, t, s * ball(x1 - x0) + t * ball(x2 - x0), s * ball(y1 - y0) + t * ball(y2 - y0)]
    return [*numbers, arc.k, 1 + arc.k]


def _words(number: arb) -> list[float]:
    middle = ends(number.mid())[0]
    high = nearest_float(middle)
    return [high, nearest_float(middle - mpq(high)), 0.0]


def _doubled_area(triangle: Triangle) -> mpq:
    (x0, y0), (x1, y1), (x2, y2) = triangle
    return (x1 - x0) * (y2 - y0) - (y1 - y0) * (x2 - x0)


def _mapped(nodes: Floats, triangle: Triangle, scale: mpq) -> Floats:
    """From rows (λ₀, λ₁, λ₂, weight, …). Each point is measured from its nearest vertex."""
    rows = np.column_stack([nodes[:, :2], nodes[:, 1:]])
    for row, (*at, weight) in zip(rows, nodes[:, :4].tolist(), strict=True):
        i = at.index(max(at))
        nearest, at[i] = triangle[i], 1 - (at[i - 1] + at[i - 2])
        row[2:4] = at[1:]
        for axis in range(2):
            offset = sum(
                mpq(share) * (vertex[axis] - nearest[axis]) for share, vertex in zip(at, triangle, strict=True)
            )
            row[axis] = nearest_float(nearest[axis] + offset)
        row[4] = nearest_float(mpq(weight) * scale)
    return rows[rows[:, 4] > 0]
