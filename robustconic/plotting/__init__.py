"""Pictures of a region. This needs Matplotlib, which the ``plot`` extra brings."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from robustconic import kernel
from robustconic._extras import require
from robustconic._posing import pose
from robustconic.cells import Segments, read_cells
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.typing import Between, CellsLike, RegionLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot"]


@kernel.standard_arithmetic
def plot(
    f: RegionLike,
    cells: CellsLike | None = None,
    *,
    between: Between = NOT_NEGATIVE,
    ax: Axes | None = None,
    triangles: CellsLike | None = None,
) -> Axes:
    """Draw a region on its cells, or without cells in the plane.

    Cells are drawn with the cut ones marked, and with the region's true boundary if at most 1,000 are cut. One
    polynomial on one triangle is drawn with the crossings and the pieces of `subdivide` too, numbered as `explain`
    lists them.

    What is tiny, huge or far from the origin is moved and scaled, exactly, before anything is rounded. A sliver is
    also laid along its longest side and stretched across it. The axis labels say what was done.

    Parameters
    ----------
    f, cells, between, triangles
        As for `integrate`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        Its artists are labelled, so ``ax.legend()`` names them.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ax = plot("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], ax=Figure().subplots())
    >>> ax.get_title()
    'ellipse: 5 pieces'
    >>> from robustconic import Grid
    >>> plot("1 <= x^2 + y^2 <= 4", Grid(range(4), range(4)), ax=Figure().subplots()).get_title()
    '4 of 9 cells cut'
    """
    given = triangles if cells is None else cells
    found = None if given is None else read_cells(given, "triangles" if cells is None else "cells")
    problem = pose(f, found, 1, between, triangles=None if cells is None else triangles)
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes | None):
        raise TypeError(f"ax must be a Matplotlib Axes, not {type(ax).__name__}")
    if ax is None:
        ax = cast("Axes", require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1])

    if not problem.size:
        return ax
    if found is None:
        from robustconic.plotting._plane import draw_plane

        draw_plane(ax, problem)
    elif isinstance(found, Segments):
        from robustconic.plotting._segments import draw_segments

        draw_segments(ax, problem, found)
    elif problem.size == 1 and problem.is_simple:
        from robustconic.plotting._element import draw_element

        draw_element(ax, problem.case(0))
    else:
        from robustconic.plotting._mesh import draw_mesh

        draw_mesh(ax, problem, found)
    return ax
