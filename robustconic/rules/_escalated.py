"""The rule of a triangle that the kernel cannot take. Its geometry comes from the exact engine, in (s, t)."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import arb
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic import exact
from robustconic._rounding import exponent, nearest_float
from robustconic.arguments import MAX_DEGREE
from robustconic.cells import Triangle
from robustconic.cells.tiles import REFERENCE
from robustconic.exact.arithmetic import ball, ends, working_precision
from robustconic.exact.conic import Coefficients, Conic, Pair, evaluate
from robustconic.exact.contours import Arc, Border, Contours
from robustconic.exact.overlay import simple_parts
from robustconic.exact.predicates import classify_triangle
from robustconic.kernel import quadrature
from robustconic.kernel.quadrature import Request
from robustconic.regions import Formula
from robustconic.rules._gauss import gauss_table
from robustconic.rules._slices import Slices, slices
from robustconic.typing import Floats

Columns: TypeAlias = list[NDArray[Any]]

_ARC_BITS = 110
_IN_THE_PLANE = (6, 7, 11, 12)  # the places of x and y among an arc's numbers


class Unproven(ArithmeticError):
    """A rule fails its check."""


def area_nodes(
    curves: Sequence[Coefficients], formula: Formula, triangle: Triangle, request: Request
) -> Iterator[Columns]:
    """The points, their (s, t) and the weights, for each part of the triangle."""
    jacobian = abs(_doubled_area(triangle))
    for part, cutting, rest in simple_parts(curves, formula, REFERENCE) if jacobian else ():
        if found := _proven_rule(tuple(cutting), rest, part, request.degree, request.compact):
            (origin, axes, offsets, shares), local, area = found
            points = _affine(_point(triangle, origin), [_vector(triangle, axis) for axis in axes], offsets)
            yield [points, local, _times(shares, area * jacobian)]


@functools.lru_cache(maxsize=16)  # for whole triangles above all
def _proven_rule(
    curves: tuple[Coefficients, ...], formula: Formula, part: Triangle, degree: int, compact: bool
) -> tuple[Slices, Floats, mpq] | None:
    """A rule that gives the exact moments, its (s, t), and the area. None if there is no area."""
    figure = exact.Overlay(curves, formula, part)
    if not figure.has_area:
        return None
    checked = min(degree, MAX_DEGREE)  # as in checks.hpp
    area, *moments = (mpq(exact.enclose(moment, 20).lower) for moment in figure.moments(checked))
    origin, axes, offsets, shares = slices(Contours(curves, formula, part), area, degree)
    if compact:
        longest = max(map(max, axes))
        unskewed = offsets * [nearest_float(max(axis) / longest) for axis in axes]
        shares = quadrature.shortened(np.array([0, len(shares)]), unskewed, shares, degree, True, 1)
    rule = Slices(origin, axes, offsets[shares > 0], shares[shares > 0])
    local = np.clip(_affine(origin, axes, rule.offsets), 0, 1)
    if not _reproduces(local, rule.shares, [1, *(nearest_float(moment / area) for moment in moments)], checked):
        raise Unproven("it misses the region's moments")
    return rule, local, area


def _reproduces(local: Floats, shares: Floats, moments: list[float], degree: int) -> bool:
    s, t = (np.vander(axis, degree + 1, increasing=True).T for axis in local.T)
    sums = np.array([(shares * s[n - j] * t[j]).sum() for n in range(degree + 1) for j in range(n + 1)])
    return bool((abs(sums - moments) < quadrature.moment_tolerance()).all())


def interface_nodes(
    curves: Sequence[Coefficients], formula: Formula, triangle: Triangle, request: Request
) -> Iterator[Columns]:
    """The same, the normals and the curve, for each curve in each part. The kernel lays the nodes and checks them.

    Any `charts` are just this triangle's.
    """
    vertices = None if request.charts is None else np.array(triangle, float)
    numbers = {id(f): number for number, f in enumerate(curves)}
    for part, near, rest in simple_parts(curves, formula, REFERENCE, strict_verdict) if _doubled_area(triangle) else ():
        contours, by_curve = Contours(near, rest, part), defaultdict(list)
        for border in contours.borders():
            by_curve[numbers[id(near[border.curve])]].append(border)
        for curve, borders in by_curve.items():
            arcs, size = _packed(contours, borders, triangle, request.charts is not None)
            nodes = quadrature.rule_of_arcs(arcs, request.degree, gauss_table(request.degree), request.charts, vertices)
            if nodes is None:
                raise Unproven("it does not satisfy the divergence theorem")
            yield [
                *_placed(nodes[:, :3], triangle),
                _times(nodes[:, 3], size),
                nodes[:, 4:],
                np.full(len(nodes), curve),
            ]


def strict_verdict(f: Coefficients, triangle: Sequence[Pair]) -> int:
    """A curve along a side cuts nothing, but may bound the region."""
    conic = Conic(f)
    on_curve = [p for p in triangle if not conic.value(*p)]
    along = any(not evaluate(conic.polar(*p), *on_curve[k - 1]) for k, p in enumerate(on_curve) if len(on_curve) > 1)
    return 0 if along else classify_triangle(f, triangle)


def _packed(contours: Contours, borders: list[Border], triangle: Triangle, on_chart: bool) -> tuple[Floats, mpq]:
    """The arcs as rules/arcs.hpp has them, and the unit of their lengths.

    On a chart they keep their size, unless they are so short that it is as good as affine along them.
    """
    bits = 256
    while True:
        with working_precision(bits):
            found = [_numbers(contours.arc(border), triangle) for border in borders]
            size = max(abs(numbers[at]).upper() for numbers in found for at in _IN_THE_PLANE)
            size = min(size * 2**300, arb(1)).upper() if on_chart and size.is_finite() else size
            scaled = [[n / size if at in _IN_THE_PLANE else n for at, n in enumerate(numbers)] for numbers in found]
            allowed = arb(2) ** (-_ARC_BITS - 300 * on_chart)
            if all(number.is_finite() and number.rad() < allowed for arc in scaled for number in arc):
                break
        bits *= 4
    turn = [1.0 if _doubled_area(triangle) > 0 else -1.0, 0.0, 0.0]
    return np.array([[*map(_words, numbers), turn] for numbers in scaled]), ends(size)[0]


def _numbers(arc: Arc, triangle: Triangle) -> list[arb]:
    (x0, y0), (x1, y1), (x2, y2) = triangle
    numbers = [1 - arc.middle[0] - arc.middle[1], *arc.middle]
    for s, t in arc.u, arc.v:
        numbers += [-s - t, s, t, s * ball(x1 - x0) + t * ball(x2 - x0), s * ball(y1 - y0) + t * ball(y2 - y0)]
    return [*numbers, arc.k, 1 + arc.k]


def _words(number: arb) -> list[float]:
    high = float(number.mid())
    return [high, float(number.mid() - high), 0.0]


def _placed(barycentric: Floats, triangle: Triangle) -> tuple[Floats, Floats]:
    """The points and their (s, t). Each is measured from its nearest vertex, so that it keeps its digits there."""
    points, nearest = np.empty((len(barycentric), 2)), barycentric.argmax(axis=1)
    barycentric = barycentric.copy()
    for i in set(nearest.tolist()):
        own, (x, y) = nearest == i, triangle[i]
        others = barycentric[own][:, [i - 1, i - 2]]
        barycentric[own, i] = 1 - others.sum(axis=1)
        points[own] = _affine((x, y), [(triangle[k][0] - x, triangle[k][1] - y) for k in (i - 1, i - 2)], others)
    return points, barycentric[:, 1:]


def _doubled_area(triangle: Triangle) -> mpq:
    (x0, y0), (x1, y1), (x2, y2) = triangle
    return (x1 - x0) * (y2 - y0) - (y1 - y0) * (x2 - x0)


def _vector(triangle: Triangle, local: Pair) -> Pair:
    return [local[0] * (b - a) + local[1] * (c - a) for a, b, c in zip(*triangle, strict=True)]


def _point(triangle: Triangle, local: Pair) -> Pair:
    return [start + step for start, step in zip(triangle[0], _vector(triangle, local), strict=True)]


def _affine(origin: Pair, axes: Sequence[Pair], offsets: Floats) -> Floats:
    """origin + offsets·axes, for offsets of moderate size. Only a result can overflow."""
    result = np.empty_like(offsets)
    for k, numbers in enumerate(zip(origin, *axes, strict=True)):
        unit = mpq(2) ** max(exponent(max(map(abs, numbers))) - 1000, 0)
        start, first, second = (nearest_float(number / unit) for number in numbers)
        rest = nearest_float(numbers[0] / unit - mpq(start))
        result[:, k] = _times(start + (rest + (offsets[:, 0] * first + offsets[:, 1] * second)), unit)
    return result


def _times(values: Floats, factor: mpq) -> Floats:
    power = exponent(factor)
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values * nearest_float(factor / mpq(2) ** power), power)
