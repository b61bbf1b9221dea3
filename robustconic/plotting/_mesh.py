"""The picture of a region on its cells."""

import math
import operator
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.cells import Polygons, Tiles
from robustconic.cells.tiles import Indices
from robustconic.exact.conic import Coefficients, Triangle
from robustconic.geometry.containment import classify_cells
from robustconic.plotting._artists import CUT, FAINT, INK, REGION, hint, mark_specks, set_view, shade, stroke
from robustconic.plotting._frames import Frame
from robustconic.plotting._outlines import outlines_of
from robustconic.plotting._tracing import Polyline, covering, outline
from robustconic.regions import Formula
from robustconic.regions.region import assembled, of_curve

_MOST_TRACED = 1000  # cut cells: each may take milliseconds, and more than these are too small to show an arc
_MOST_OUTLINED = 20_000  # cells: the sides of more would run together
_ONE_CURVE = Formula(1, (), 0)


def draw_mesh(ax: Axes, problem: Problem, cells: Tiles | Polygons) -> None:
    """Draw the cells, shade the region and mark the cut cells. `cells` are the problem's, as they were given."""
    outlines, sides = outlines_of(cells), _sides(problem)
    numbers = np.broadcast_to(np.arange(math.prod(cells.shape)).reshape(cells.shape), problem.shape).ravel()
    every, inside, cut = np.arange(math.prod(cells.shape)), np.unique(numbers[sides > 0]), numbers[sides == 0]
    view = set_view(ax, outlines.frame, outlines.corners)
    is_outlined, is_traced = len(every) <= _MOST_OUTLINED, len(cut) <= _MOST_TRACED
    width = min(0.6, 15 / math.sqrt(len(every)))

    _add_cells(ax, outlines.together(inside), "cells inside", REGION, REGION, 0.5, 1)
    if problem.size == 1:
        _add_cells(ax, outlines.each(every), "cells", "none", INK, 1.3, 3)
        ax.set_title(f"the cell is {('cut', 'inside', 'outside')[sides[0]]}", fontsize="medium")
    else:
        if is_outlined:
            _add_cells(ax, outlines.each(every), "cells", "none", FAINT, width, 2)
        else:
            _add_cells(ax, outlines.together(np.delete(every, inside)), "cells", "#eeeeee", "#eeeeee", 0.5, 0.5)
        marked = outlines.each(cut)
        _add_cells(ax, marked, "cut cells", CUT + "30" * is_traced, CUT, 0.4, 0.9)  # under the region
        _add_cells(ax, marked, "_sides of cut cells", "none", CUT, max(1.5 * width, 0.4), 3)
        ax.set_title(f"{len(cut):,} of {problem.size:,} cells cut", fontsize="medium")
    if not is_traced:
        return

    # One region for all cells is traced once, over the whole view, and clipped to them.
    within = None
    if problem.is_nodal() or any(math.prod(curve.batch) > 1 for curve in problem.curves):
        loops, borders = _in_cells(problem, outlines.frame, np.flatnonzero(sides == 0))
    else:
        curves = [outlines.frame.conic(f) for f in problem.exact_curves(0)]
        loops, borders = _in_triangle(problem, curves, covering(*view))
        within = Path.make_compound_path(*outlines.together(every if is_outlined else np.unique(cut)))
        hint(ax, borders)
    if within is None or len(within):
        shade(ax, loops, within)
        stroke(ax, borders, max(2.5 * width, 0.5), within)
        mark_specks(ax, [border for border in borders if np.array_equal(border[0], border[-1])])


def _sides(problem: Problem) -> NDArray[np.int8]:
    """Return what `classify_cells` gives, flat. Each bound of a band cuts, even if there is no area between them."""
    whole = problem.band is None or not problem.curves
    parts = [assembled(problem.curves, problem.formula, ())] if whole else map(of_curve, problem.curves)
    sides = np.ones(problem.shape, np.int8)
    for part in parts:
        sides = np.minimum(sides, classify_cells(part, problem.cells), dtype=np.int8)
    return sides.ravel()


def _add_cells(ax: Axes, paths: list[Path], label: str, face: str, edge: str, width: float, zorder: float) -> None:
    cells = PathCollection(paths, facecolors=face, edgecolors=edge, linewidths=width, zorder=zorder)
    cells.set(label=label, snap=False)  # snapping to pixels would open seams between the cells
    ax.add_collection(cells, autolim=False)


def _in_cells(problem: Problem, frame: Frame, cases: Indices) -> tuple[list[Polyline], list[Polyline]]:
    found = [
        _in_triangle(problem, list(map(frame.conic, part.curves)), list(map(frame.point, part.triangle)))
        for case in cases.tolist()
        for part in problem.parts(case)
    ]
    return [loop for loops, _ in found for loop in loops], [border for _, borders in found for border in borders]


def _in_triangle(
    problem: Problem, curves: Sequence[Coefficients], triangle: Triangle
) -> tuple[list[Polyline], list[Polyline]]:
    loops, borders = outline(curves, problem.formula, triangle)
    if problem.band is not None and len(curves) == 2 and not any(map(operator.add, *curves)):  # equal bounds
        borders = outline(curves[:1], _ONE_CURVE, triangle)[1]
    return loops, borders
