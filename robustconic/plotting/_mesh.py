"""The picture of a region on its cells."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.cells import Polygons, Tiles
from robustconic.geometry.containment import classify_cells
from robustconic.plotting._artists import CUT, FAINT, INK, REGION, hint, paint, set_view
from robustconic.plotting._layers import in_cell, is_shared, joined, over_view
from robustconic.plotting._outlines import outlines_of
from robustconic.regions.region import assembled, of_curve

_MOST_TRACED = 1000  # cut cells: each may take milliseconds, and more than these are too small to show an arc
_MOST_OUTLINED = 20_000  # cells: the sides of more would run together


def draw_mesh(ax: Axes, problem: Problem, cells: Tiles | Polygons) -> None:
    """Draw the cells, shade the region and mark the cut cells. `cells` are the problem's, as they were given."""
    outlines, sides = outlines_of(cells), _sides(problem)
    every = np.arange(math.prod(cells.shape))
    inside, cut = (np.unique(problem.cells_of(np.flatnonzero(sides == side))) for side in (1, 0))
    cases = np.flatnonzero(sides == 0)
    view = set_view(ax, outlines.frame, outlines.corners)
    is_outlined, is_traced = len(every) <= _MOST_OUTLINED, len(cases) <= _MOST_TRACED
    width = min(0.6, 15 / math.sqrt(len(every)))
    line = 1.8 if problem.size == 1 else max(2.5 * width, 0.5)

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
        ax.set_title(f"{len(cases):,} of {problem.size:,} cells cut", fontsize="medium")
    if not is_traced:
        return

    if is_shared(problem):  # traced once, and clipped to the cells
        layer = over_view(problem, 0, outlines.frame, *view)
        hint(ax, layer.borders)
        if is_outlined or len(cut):
            paint(ax, layer, line, outlines.together(every if is_outlined else cut))
        return
    layers = [layer for case in cases.tolist() for layer in in_cell(problem, case, outlines.frame)]
    paint(ax, joined(layer for layer in layers if layer.cell is None), line)
    for layer in layers:
        if layer.cell is not None:
            paint(ax, layer, line, outlines.each(np.array([layer.cell])))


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
