"""The picture of a bounded region without cells."""

import numpy as np
from gmpy2 import mpq
from matplotlib.axes import Axes

from robustconic.arguments import Problem
from robustconic.plotting._artists import paint, set_view
from robustconic.plotting._frames import Frame, frame_about
from robustconic.plotting._layers import joined, over_view
from robustconic.plotting._tracing import Polyline

_LOOSEST = 30  # the ratio of a box to the region in it, beyond which the frame would not suit the region
_BLUR = 1e-10  # of the box: more than the error of a traced point


def draw_plane(ax: Axes, problem: Problem) -> None:
    """Shade each region of the batch and draw its boundary. The problem's cells are boxes about them."""
    box = np.array([p for case in range(problem.size) for part in problem.parts(case) for p in part.triangle], object)
    box = box if len(box) else np.zeros((1, 2))
    while True:
        frame = frame_about(box)
        low, high = _ends(frame.floats(box))
        layer = joined(over_view(problem, case, frame, low, high) for case in range(problem.size))
        points = np.vstack(layer.borders or [low, high])
        if (_LOOSEST * np.ptp(points, axis=0) >= high - low).all():
            break
        start, stop = _ends(points)
        margin = _BLUR * (high - low) + (stop - start) / 10
        box = np.array([_in_the_plane(frame, start - margin), _in_the_plane(frame, stop + margin)], object)
    set_view(ax, frame, points)
    paint(ax, layer, 1.8)
    if not layer.loops:
        ax.set_title("the region has no area", fontsize="medium")


def _ends(points: Polyline) -> tuple[Polyline, Polyline]:
    return points.min(axis=0), points.max(axis=0)


def _in_the_plane(frame: Frame, point: Polyline) -> tuple[mpq, mpq]:
    return frame.origin[0] + mpq(point[0]) * frame.first[0], frame.origin[1] + mpq(point[1]) * frame.second[1]
