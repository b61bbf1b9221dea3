"""The picture of a region on segments."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from robustconic.arguments import Problem
from robustconic.cells import Segments
from robustconic.integrals.stretches import stretches
from robustconic.parsing import rows
from robustconic.plotting._artists import CURVE, CUT, FAINT, hint, set_view
from robustconic.plotting._frames import frame_about
from robustconic.plotting._layers import is_shared, over_view


def draw_segments(ax: Axes, problem: Problem, segments: Segments) -> None:
    """Draw the segments, their stretches in the region, and the points at which they enter or leave it."""
    points = rows.stacked([segments.a, segments.b], -2).reshape(-1, 2)
    frame = frame_about(points)
    ends = frame.floats(points).reshape(-1, 2, 2)
    view = set_view(ax, frame, ends.reshape(-1, 2))
    cases, found = stretches(problem)
    own, places = ends[problem.cells_of(cases)], found[:, :2]
    inside = own[:, :1] + places[..., None] * (own[:, 1:] - own[:, :1])

    ax.add_collection(LineCollection(list(ends), colors=FAINT, linewidths=0.8, label="cells", zorder=2), autolim=False)
    lines = LineCollection(list(inside), colors=CURVE, linewidths=2.5, label="region", zorder=3)
    ax.add_collection(lines, autolim=False)
    is_crossing = (places > 0) & (places < 1)
    ax.plot(*inside[is_crossing].T, "o", color=CUT, markersize=4, label="crossings", zorder=4)
    if is_shared(problem):
        hint(ax, over_view(problem, 0, frame, *view).borders)
    cut = len(np.unique(cases[is_crossing.any(axis=1)]))
    ax.set_title(f"{cut:,} of {problem.size:,} segment{'s' * (problem.size != 1)} cut", fontsize="medium")
