"""The part of some triangles in which a formula over curves holds."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain

from gmpy2 import mpq

from robustconic.exact.arrangement import Arrangement, Strip
from robustconic.exact.branches import Branch
from robustconic.exact.conic import Coefficients, Conic, Triangle
from robustconic.exact.curve import Curve
from robustconic.exact.figure import Figure
from robustconic.exact.pieces import Corners, Point, corners_of
from robustconic.exact.predicates import classify_triangle
from robustconic.exact.roots import Root
from robustconic.exact.subdivision import pieces_of
from robustconic.regions import TRUE, Formula
from robustconic.regions.sharing import shared_once

_ZERO = mpq(0)
_CROWD = 5  # more curves than this are worth halving a triangle for, as the strips cost their number cubed


class Traced(Figure):
    """A figure that may be given by its border in an arrangement."""

    has_area = False

    def add_border(
        self, arrangement: Arrangement, strips: Iterator[Strip], holds: Callable[[list[bool]], bool]
    ) -> None:
        """Add each stretch of a branch that has the region on one side. No border is vertical, so they close up."""
        running: dict[tuple[Branch, int], Root] = {}
        for strip in strips:
            assert strip.left is not None
            inside = list(map(holds, strip.signs))
            steps = [(branch, inside[k + 1] - inside[k]) for k, branch in enumerate(strip.branches)]
            borders = {step for step in steps if step[1]}
            for step in list(running):
                turns = any(map(strip.left.annuls, arrangement.graphs[step[0].graph].own_stops()))
                if turns or step not in borders:
                    self._add_stretch(arrangement, *step, running.pop(step), strip.left)
            running |= dict.fromkeys(borders - running.keys(), strip.left)
            last = strip.right
        for step, start in running.items():
            assert last is not None
            self._add_stretch(arrangement, *step, start, last)

    def _add_stretch(self, arrangement: Arrangement, branch: Branch, weight: int, start: Root, end: Root) -> None:
        """`weight` is +1 if the region lies above the branch, and −1 if below."""
        p, q = arrangement.point(branch, start), arrangement.point(branch, end)
        self.has_area = True
        self.add_side(p, q, weight)
        graph = arrangement.graphs[branch.graph]
        if Conic(graph.f).determinant and branch.side:
            curve = Curve(graph.f)
            convex_above = branch.side * graph.top == curve.convex_sign
            self.add_segment(curve.conic, *((q, p, weight) if convex_above else (p, q, -weight)))


class Overlay(Traced):
    """The part of a triangle in which a formula holds, with each curve true where it is not negative."""

    def __init__(self, curves: Sequence[Coefficients], formula: Formula, triangle: Triangle) -> None:
        corners = corners_of(triangle)
        super().__init__(corners[0] if corners else Point(*triangle[0]), list(chain(*triangle)))
        if corners and len(curves) > _CROWD:
            formula, kept = formula.reduced([classify_triangle(f, triangle) for f in curves])
            curves = [curves[number] for number in kept]
        if len(curves) > _CROWD and (shared := shared_once(curves, formula)):
            kept, factors, formula = shared
            curves = [*(curves[number] for number in kept), *factors]
        for part, cutting, rest in simple_parts(curves, formula, triangle):
            self._add_part(part, cutting, rest)

    def _add_part(self, triangle: Triangle, curves: list[Coefficients], formula: Formula) -> None:
        corners = corners_of(triangle)
        assert corners is not None
        self.add_inputs([*chain(*curves, *triangle)], len(curves))
        truths = [formula.holds([truth]) for truth in (False, True)] if len(curves) == 1 else []
        if len(curves) > 1:
            arrangement = Arrangement([*curves, *side_lines(corners)])
            strips = strips_of(arrangement, triangle)
            self.add_border(arrangement, strips, lambda signs: all(signs[-3:]) and formula.holds(signs[:-3]))
        elif all(truths):
            self.has_area = True
            self.add_triangle(corners, 1)
        elif any(truths):
            self.has_area = True
            f = curves[0] if truths[1] else [-term for term in curves[0]]
            self.add_pieces(f, ((piece, 1) for piece in pieces_of(f, [corners])[0]))


def strips_of(arrangement: Arrangement, triangle: Triangle) -> Iterator[Strip]:
    """Yield the strips across a triangle whose sides are among the arrangement's curves."""
    places = [x - arrangement.shear * y for x, y in triangle]
    return arrangement.strips(min(places), max(places))


def side_lines(corners: Corners) -> list[Coefficients]:
    """Return the lines of the sides, each positive on the triangle's side."""
    ends = zip(corners, (*corners[1:], corners[0]), strict=True)
    return [(p.x * q.y - q.x * p.y, p.y - q.y, q.x - p.x, _ZERO, _ZERO, _ZERO) for p, q in ends]


def simple_parts(
    curves: Sequence[Coefficients],
    formula: Formula,
    triangle: Triangle,
    classify: Callable[[Coefficients, Triangle], int] = classify_triangle,
    stalls: int = 0,
) -> Iterator[tuple[Triangle, list[Coefficients], Formula]]:
    """Yield parts of the triangle that the region may meet, each with the few curves that cut it and their formula.

    A crowded triangle is halved, but not for ever where that stalls, as it does about a point common to many curves.
    """
    if corners_of(triangle) is None:
        return
    rest, kept = formula.reduced([classify(f, triangle) for f in curves])
    cutting = [curves[number] for number in kept]
    stalls = stalls + 1 if len(cutting) == len(curves) else stalls
    if len(cutting) > _CROWD and len(set(map(tuple, cutting))) > _CROWD and 2**stalls <= 16 * len(cutting):
        for half in _halves(triangle):
            yield from simple_parts(cutting, rest, half, classify, stalls)
    elif cutting or rest.root == TRUE:
        yield triangle, cutting, rest


def _halves(triangle: Triangle) -> tuple[Triangle, Triangle]:
    """Return the parts on either side of the median to the longest side."""
    turned = [(triangle[k - 2], triangle[k - 1], triangle[k]) for k in range(3)]
    a, b, c = max(turned, key=lambda t: (t[0][0] - t[1][0]) ** 2 + (t[0][1] - t[1][1]) ** 2)
    middle = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2
    return (a, middle, c), (middle, b, c)
