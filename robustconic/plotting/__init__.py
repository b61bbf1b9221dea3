"""Pictures of a region. This needs Matplotlib, which the ``plot`` extra brings."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, cast

from robustconic import kernel
from robustconic._extras import require
from robustconic.arguments import Problem
from robustconic.typing import Between, CellsLike, RegionLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["plot"]


@kernel.standard_arithmetic
def plot(f: RegionLike, triangles: CellsLike, *, between: Between = (0, inf), ax: Axes | None = None) -> Axes:
    """Draw the region where ``between[0] ≤ f ≤ between[1]``, on one triangle or on a mesh.

    One triangle is drawn with the shaded region, the true arcs, the crossings and the pieces of `subdivide`, numbered
    as `explain` lists them. A mesh is drawn with its cut cells marked, and with the arcs in them if they number at most
    1,000.

    What is tiny, huge or far from the origin is moved and scaled, exactly, before anything is rounded. A sliver is
    also laid along its longest side and stretched across it. The axis labels say what was done.

    Parameters
    ----------
    f, triangles, between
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
    """
    problem = Problem(f, triangles, 1, between)
    if not isinstance(ax, require("matplotlib.axes", "plot").Axes | None):
        raise TypeError(f"ax must be a Matplotlib Axes, not {type(ax).__name__}")
    if ax is None:
        ax = cast("Axes", require("matplotlib.pyplot", "plot").subplots(layout="constrained")[1])

    if problem.size == 1:
        from robustconic.plotting._element import draw_element

        draw_element(ax, problem.case(0))
    elif problem.size:
        from robustconic.plotting._mesh import draw_mesh

        draw_mesh(ax, problem)
    return ax
