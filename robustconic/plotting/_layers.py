"""A problem's region as polylines: over a whole view, or cell by cell."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from robustconic.arguments import Problem
from robustconic.arguments.mapped import MappedPart, mapped_parts
from robustconic.cells import Chart, Mapped
from robustconic.cells.tiles import REFERENCE
from robustconic.exact.conic import Coefficients, Triangle
from robustconic.exact.mapped import CurvedOverlay, QuadraticMap
from robustconic.exact.predicates import classify_triangle
from robustconic.plotting._frames import Frame
from robustconic.plotting._tracing import Polyline, covering, outline
from robustconic.regions import ONE_CURVE, Formula

_LONGEST_STEP = 1 / 32  # of a reference cell, whose straight lines bend on the way to the picture


class Layer(NamedTuple):
    """Loops that wind about a region, and its boundary. If it has a `cell`, it is true only within that."""

    loops: list[Polyline]
    borders: list[Polyline]
    cell: int | None = None


def joined(layers: Iterable[Layer]) -> Layer:
    layers = list(layers)
    return Layer([loop for own in layers for loop in own.loops], [border for own in layers for border in own.borders])


def is_shared(problem: Problem) -> bool:
    """Whether all cases have the same region of the plane."""
    return not problem.is_nodal() and all(set(curve.batch) <= {1} for curve in problem.curves)


def over_view(problem: Problem, case: int, frame: Frame, low: Polyline, high: Polyline) -> Layer:
    """Return a case's region, which must be given in x and y, in a box of the picture and a little beyond."""
    return _traced(problem, list(map(frame.conic, problem.exact_curves(case))), problem.formula, covering(low, high))


def in_cell(problem: Problem, case: int, frame: Frame) -> Iterator[Layer]:
    """Yield a case's region on each tile of its cell."""
    if isinstance(problem.cells, Mapped):
        for mapped in mapped_parts(problem, case):
            yield _on_chart(problem, mapped, frame, problem.cell_of(case))
    else:
        for triangle, curves, _, _ in problem.parts(case):
            yield _traced(problem, list(map(frame.conic, curves)), problem.formula, list(map(frame.point, triangle)))


def _traced(problem: Problem, curves: Sequence[Coefficients], formula: Formula, triangle: Triangle) -> Layer:
    loops, borders = outline(curves, formula, triangle)
    if problem.band is not None and len(curves) == 2 and not any(map(operator.add, *curves)):  # equal bounds
        borders = outline(curves[:1], ONE_CURVE, triangle)[1]
    return Layer(loops, borders)


def _on_chart(problem: Problem, part: MappedPart, frame: Frame, cell: int) -> Layer:
    """The curves that cut a chart are all in s and t or all in x and y, or the cells could not have been classified."""
    chart, image = part.chart, QuadraticMap(*part.chart[1:])

    def verdict(f: Coefficients, in_plane: bool) -> int:
        if not in_plane:
            return classify_triangle(f, REFERENCE)
        inside, outside = (CurvedOverlay([f], Formula(1, (), root), image).has_area for root in (0, 1))
        return inside - outside

    formula, kept = problem.formula.reduced(list(map(verdict, part.curves, part.in_plane)))
    curves = [part.curves[k] for k in kept]
    if any(part.in_plane[k] for k in kept):
        net = np.array(list(map(frame.point, image.net(REFERENCE))), float)
        around = covering(net.min(axis=0), net.max(axis=0))
        return _traced(problem, list(map(frame.conic, curves)), formula, around)._replace(cell=cell)
    loops, borders, _ = _traced(problem, curves, formula, REFERENCE)
    loops = [np.vstack([loop, loop[:1]])[:: image.turn or 1] for loop in loops]
    return Layer([_mapped(chart, frame, loop) for loop in loops], [_mapped(chart, frame, line) for line in borders])


def _mapped(chart: Chart, frame: Frame, line: Polyline) -> Polyline:
    """Return the image of a polyline in s and t."""
    counts = np.ceil(np.hypot(*np.diff(line, axis=0).T) / _LONGEST_STEP).clip(1)
    places = np.r_[0, np.cumsum(counts)]
    s, t = (np.interp(np.arange(places[-1] + 1), places, values) for values in line.T)
    constant, *others = zip(chart.x, chart.y, strict=True)
    terms = [frame.point(constant), *map(frame.vector, others)]
    return np.asarray(np.column_stack([np.ones_like(s), s, t, s * s, s * t, t * t]) @ np.array(terms, float))
