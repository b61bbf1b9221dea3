"""One case in words."""

from collections.abc import Callable, Sequence
from typing import Protocol

from gmpy2 import mpq

from robustconic.exact.conic import Coefficients, Triangle, classify
from robustconic.exact.pieces import Piece, Point
from robustconic.exact.predicates import (
    OVERLAP,
    classify_triangle,
    orientation,
    segment_intersection_count,
    side_of_conic,
)
from robustconic.exact.quantity import as_float
from robustconic.exact.subdivision import subdivide
from robustconic.kinds import BaseCase, ConicKind

_KINDS = {
    ConicKind.ELLIPSE: "an ellipse",
    ConicKind.PARABOLA: "a parabola",
    ConicKind.HYPERBOLA: "a hyperbola",
    ConicKind.CROSSING_LINES: "two crossing lines",
    ConicKind.PARALLEL_LINES: "two parallel lines",
    ConicKind.DOUBLE_LINE: "a double line",
    ConicKind.LINE: "a line",
    ConicKind.POINT: "a single point",
    ConicKind.EMPTY: "empty",
    ConicKind.PLANE: "the whole plane",
}
_BASE_CASES = {
    BaseCase.NO_CONTACT: "no contact",
    BaseCase.ONE_VERTEX: "one vertex on the conic",
    BaseCase.TWO_VERTICES: "two vertices on the conic",
    BaseCase.THREE_VERTICES: "three vertices on the conic",
    BaseCase.TOUCHED_SIDE: "one side touched",
    BaseCase.DEGENERATE: "degenerate conic",
}
_CURVES_SHOWN = 8
_RELATIONS = {1: "≥", 0: "=", -1: "≤"}


class Case(Protocol):
    """What is described: the part of a triangle where lower ≤ f ≤ upper."""

    @property
    def f(self) -> Coefficients: ...
    @property
    def triangle(self) -> Triangle: ...
    @property
    def lower(self) -> mpq | None: ...
    @property
    def upper(self) -> mpq | None: ...


def describe(case: Case) -> str:
    """Tell the kind of conic, its crossings with the triangle and the pieces, for each bound."""
    levels = dict.fromkeys(level for level in (case.lower, case.upper) if level is not None)
    lines = [line for level in levels for line in _describe_level(case.f, case.triangle, level)]
    if not levels:
        lines.append("There is no bound on f, so the region is the whole triangle.")
    if not orientation(*case.triangle):
        lines.append("The triangle is flat, so the integral is 0.")
    return "\n".join(lines)


def describe_region(parts: Sequence[tuple[Triangle, Sequence[Coefficients]]], limit: int) -> str:
    """Tell each curve's kind and how it lies in a cell, from up to `limit` of its triangles."""
    if not parts:
        return "The cell has no area, so the integral is 0."
    count, curves = len(parts), parts[0][1]
    if count > limit:
        return _list_curves(curves, f"the cell is more than {limit} triangles")

    def cuts(number: int) -> str:
        cut = sum(not classify_triangle(own[number], triangle) for triangle, own in parts if orientation(*triangle))
        return f", and cuts {cut} of them" if count > 1 else ", and cuts it" * cut

    return _list_curves(curves, f"the cell is {count} triangle{'s' * (count > 1)}", cuts)


def describe_mapped(noun: str, curves: Sequence[Coefficients], nodal: Sequence[bool]) -> str:
    """Tell each curve's kind on a cell that is the image of a reference cell."""
    return _list_curves(curves, f"the cell is {noun}", lambda number: " on the reference cell" * nodal[number])


def describe_plane(curves: Sequence[Coefficients]) -> str:
    """Tell each curve's kind, where there is no cell."""
    return _list_curves(curves, "the integral is over the plane")


def _list_curves(curves: Sequence[Coefficients], place: str, remark: Callable[[int], str] = lambda _: "") -> str:
    lines = [f"The region has {len(curves):,} curve{'s' * (len(curves) != 1)}, and {place}."]
    for number, f in enumerate(curves[:_CURVES_SHOWN]):
        lines.append(f"  curve {number} is {_KINDS[classify(f)]}{remark(number)}")
    return "\n".join(lines + ["  ..."] * (len(curves) > _CURVES_SHOWN))


def _describe_level(f: Coefficients, triangle: Triangle, level: mpq) -> list[str]:
    f, bound = (f[0] - level, *f[1:]), _number(as_float(level))
    lines = [f"The conic f = {bound} is {_KINDS[classify(f)]}."]
    pieces = subdivide(f, triangle)
    if pieces:
        lines.append(f"  crossings: {_crossings(f, triangle)}")
        lines.append(f"  pieces: {len(pieces)}")
        lines += [f"    {number}. {_piece(piece, bound)}" for number, piece in enumerate(pieces, 1)]
    return lines


def _crossings(f: Coefficients, triangle: Triangle) -> str:
    signs = [side_of_conic(f, p) for p in triangle]
    found = [f"vertex {i}" for i, sign in enumerate(signs) if not sign]
    for i, j in (0, 1), (1, 2), (2, 0):
        if count := segment_intersection_count(f, triangle[i], triangle[j], endpoints=False):
            touches = count == 1 and signs[i] * signs[j] > 0
            how = "all of" if count == OVERLAP else "a touch on" if touches else f"{count} on"
            found.append(f"{how} side {i}-{j}")
    return ", ".join(found) or "none"


def _piece(piece: Piece, bound: str) -> str:
    outside = {"segment": " outside a segment", "ellipse": " outside the ellipse", None: ""}[piece.holds]
    vertices = " ".join(map(_point, piece.vertices))
    return f"{_BASE_CASES[piece.base_case]}; f {_RELATIONS[piece.sign]} {bound}{outside}\n       {vertices}"


def _point(p: Point) -> str:
    return f"({_number(as_float(p.x))}, {_number(as_float(p.y))})"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")
