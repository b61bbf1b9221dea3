"""Polylines of a conic and of a region, made from the exact pieces. Only the final points are rounded."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
from flint import arb, ctx
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Case
from robustconic.exact import Piece, Quantity, classify, nearest, subdivide
from robustconic.exact.arithmetic import BALLS, ball
from robustconic.exact.branches import Branch
from robustconic.exact.conic import PROPER, Coefficients, Conic, Triangle
from robustconic.exact.contours import Arc, Band, Border, Contours
from robustconic.exact.curve import Curve
from robustconic.exact.overlay import simple_parts
from robustconic.exact.pieces import Point, corners_of
from robustconic.exact.predicates import orientation, point_in_triangle
from robustconic.exact.quantity import as_float
from robustconic.exact.region import half_regions
from robustconic.exact.segment import chord_frame
from robustconic.exact.surd import sqrt
from robustconic.kinds import BaseCase, ConicKind
from robustconic.regions import Formula

Polyline: TypeAlias = NDArray[np.float64]

_SAMPLES = np.linspace(-1, 1, 513)[:, None]


def covering(low: Polyline, high: Polyline) -> Triangle:
    """Return a triangle about a box. It is uneven, so that no line that a user would write runs along a median."""
    corners = low + (high - low) * np.array([(-0.0731, -0.0417), (2.1893, -0.0279), (-0.0113, 2.1151)])
    return [(mpq(x), mpq(y)) for x, y in corners]


def floats(*points: Point) -> Polyline:
    return np.array([(as_float(p.x), as_float(p.y)) for p in points]).reshape(-1, 2)


class Trace:
    """The conic f = 0 in one triangle: its `pieces`, its `curves`, and the `loops` that wind once about f ≥ 0."""

    def __init__(self, f: Coefficients, triangle: Triangle) -> None:
        self.f, self.triangle, self.kind = f, triangle, classify(f)
        self.pieces = subdivide(f, triangle)
        self.loops = [floats(*piece.vertices) for piece in self.pieces if piece.sign >= 0]
        self.curves: list[Polyline] = []
        for piece in self.pieces:
            if piece.holds:
                conic = Curve(f).conic
                curve = _arc(conic, *piece.vertices[:2]) if piece.holds == "segment" else _ellipse(conic)
                self.curves.append(curve)
                self.loops.append(curve[:: -piece.sign])
        if self.kind == ConicKind.POINT and point_in_triangle(centre := Conic(f).centre(), triangle):
            self.curves.append(floats(Point(*centre)))
        elif self.kind not in (*PROPER, ConicKind.PLANE):
            self.curves += _straight_curves(Conic(f), self._pieces_along_curve())

    def contacts(self) -> tuple[Polyline, Polyline]:
        """Return the conic's points on the triangle's border, and those that the subdivision adds inside."""
        pieces = self._pieces_along_curve() if self.kind != ConicKind.PLANE else []
        points = [p for piece in pieces for p, on in zip(piece.vertices, piece.on_conic, strict=True) if on]
        for piece in pieces:
            if piece.base_case == BaseCase.TOUCHED_SIDE:
                points += [
                    p for i in range(3) for p in Curve(self.f).crossings(piece.vertices[i - 1], piece.vertices[i])
                ]
        inner = [all(orientation(self.triangle[i - 1], self.triangle[i], (p.x, p.y)) for i in range(3)) for p in points]
        rounded, is_inner = floats(*points), np.array(inner, dtype=bool)
        return np.unique(rounded[~is_inner], axis=0), np.unique(rounded[is_inner], axis=0)

    def _pieces_along_curve(self) -> list[Piece]:
        """A double line cuts no piece, as f keeps its sign across it. A derivative of f has the same zeros."""
        if self.kind != ConicKind.DOUBLE_LINE:
            return self.pieces
        conic = Conic(self.f)
        slope = (conic.d, conic.a, conic.b) if conic.a else (conic.e, conic.b, conic.c)
        return subdivide((*slope, mpq(0), mpq(0), mpq(0)), self.triangle)


def trace_region(case: Case) -> tuple[list[Trace], list[Polyline]]:
    """Return a trace for each bound, and loops whose winding numbers add up to 1 in the region and 0 elsewhere."""
    halves, whole = half_regions(case.f, case.lower, case.upper)
    traces = [Trace(half, case.triangle) for half in halves]
    loops = [loop for trace in traces for loop in trace.loops]
    if whole and (corners := corners_of(case.triangle)):
        loops.append(floats(*corners)[::whole])
    if case.lower is not None and case.lower == case.upper:  # one curve, which bounds no area
        traces = [Trace((case.f[0] - case.lower, *case.f[1:]), case.triangle)]
    return traces, loops


def outline(
    curves: Sequence[Coefficients], formula: Formula, triangle: Triangle
) -> tuple[list[Polyline], list[Polyline]]:
    """Return loops that wind once about the part of the triangle in which the formula holds, and its boundary there."""
    loops: list[Polyline] = []
    borders: list[Polyline] = []
    for part, cutting, rest in simple_parts(curves, formula, triangle):
        if len(cutting) > 1:
            contours = Contours(cutting, rest, part)
            loops += [_band_loop(contours, band) for band in contours.bands()]
            borders += [_stretch(contours, border) for border in contours.borders()]
            continue
        below, above = (rest.holds([truth] * len(cutting)) for truth in (False, True))
        if below and above:
            loops.append(floats(*corners_of(part) or ()))
        elif below or above:
            trace = Trace(cutting[0] if above else [-term for term in cutting[0]], part)
            loops += trace.loops
            borders += trace.curves
    return loops, borders


def _band_loop(contours: Contours, band: Band) -> Polyline:
    """Return the way along the lower branch to the right, and back along the upper."""
    branches = (Branch(contours.arrangement.graphs.index(graph), side) for graph, side in (band.low, band.high))
    low, high = (Border(branch, 0, k == 1, band.left, band.right) for k, branch in enumerate(branches))
    return np.vstack([_stretch(contours, low), _stretch(contours, high)])


def _stretch(contours: Contours, border: Border) -> Polyline:
    """Return the border with the region to its left."""
    return _sampled(partial(contours.arc, border))


def _arc(conic: Conic, p: Point, q: Point) -> Polyline:
    """Return the arc to the left of the chord pq, from q to p, so that it runs counter-clockwise about its segment."""
    return _sampled(lambda: Arc(*chord_frame(BALLS, conic, (ball(p.x), ball(p.y)), (ball(q.x), ball(q.y)))[:4]))


def _sampled(arc: Callable[[], Arc]) -> Polyline:
    """Return points of an arc from its end to its start. `arc` gives it at the working precision."""
    known: dict[int, tuple[arb, ...]] = {}

    def component(index: int) -> arb:
        if ctx.prec not in known:
            m, u, v, k = arc()
            known[ctx.prec] = *m, *u, *v, k
        return known[ctx.prec][index]

    frame = np.array([nearest(Quantity(mpq(0), (partial(component, i),)), atol=1e-15)[0] for i in range(7)])
    samples = _SAMPLES if frame[4:6].any() else _SAMPLES[[0, -1]]
    t = 1 - samples**2
    s = -samples * np.sqrt(np.maximum(1 + frame[6] * t, 0))
    points: Polyline = frame[:2] + s * frame[2:4] + t * frame[4:6]
    return points


def _ellipse(conic: Conic) -> Polyline:
    """Return the ellipse, counter-clockwise, from two conjugate radii of which the first is horizontal."""
    peak = conic.determinant / conic.minor
    height = sqrt(-conic.a * peak / conic.minor)
    radii = Point(sqrt(-peak / conic.a), mpq(0)), Point(height * (-conic.b / conic.a), height)
    centre, first, second = floats(Point(*conic.centre()), *radii)
    angles = np.pi * (_SAMPLES % 2)  # the last equals the first, so the loop closes exactly
    ellipse: Polyline = centre + np.cos(angles) * first + np.sin(angles) * second
    return ellipse


def _straight_curves(conic: Conic, pieces: list[Piece]) -> list[Polyline]:
    """Return the sides of the pieces that lie in the conic."""
    sides = {}
    for piece in pieces:
        for i in range(3):
            p, q = piece.vertices[i - 1], piece.vertices[i]
            middle = p.towards(q, mpq(1, 2))
            if piece.on_conic[i - 1] and piece.on_conic[i] and not conic.value(middle.x, middle.y):
                sides[floats(middle).tobytes()] = floats(p, q)
    return list(sides.values())
