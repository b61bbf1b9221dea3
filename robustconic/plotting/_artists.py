"""What all the pictures have in common."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from robustconic.plotting._frames import Frame
from robustconic.plotting._layers import Layer
from robustconic.plotting._tracing import Polyline

REGION, CURVE, CUT, INK, FAINT = "#b5d4ee", "#0b5394", "#e8590c", "#222222", "#808080"

_MARGIN = 0.09
_SMALLEST_VISIBLE = 0.01  # of the view


def set_view(ax: Axes, frame: Frame, points: Polyline) -> tuple[Polyline, Polyline]:
    """Fit the axes to the points, and return the corners of the view."""
    low, high = points.min(axis=0), points.max(axis=0)
    size = high - low if frame.stretched else np.full(2, (high - low).max() or 1.0)
    low, high = low - _MARGIN * size, high + _MARGIN * size
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel=frame.labels[0], ylabel=frame.labels[1])
    ax.set_aspect("auto" if frame.stretched else "equal")
    return low, high


def paint(ax: Axes, layer: Layer, width: float, cells: list[Path] | None = None) -> None:
    """Shade a region and draw its boundary, everywhere or within some cells."""
    within = None if cells is None else Path.make_compound_path(*cells)
    shade(ax, layer.loops, within)
    stroke(ax, layer.borders, width, within)
    closed = [border for border in layer.borders if np.array_equal(border[0], border[-1])]
    mark_specks(ax, [border for border in closed if within is None or within.contains_point(border[0])])


def shade(ax: Axes, loops: list[Polyline], within: Path | None = None) -> None:
    """Fill where the loops wind. They form one path, so clockwise loops cut holes and no seams show."""
    if loops:
        path = Path.make_compound_path(*(Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops))
        patch = PathPatch(path, facecolor=REGION, linewidth=0, snap=False, label="region", zorder=1)
        _clip(ax, ax.add_artist(patch), within)


def stroke(ax: Axes, curves: list[Polyline], width: float, within: Path | None = None) -> None:
    """Draw the curves."""
    if curves:
        lines = LineCollection(curves, colors=CURVE, linewidths=width, capstyle="round", label="conic", zorder=4)
        _clip(ax, ax.add_collection(lines, autolim=False), within)


def hint(ax: Axes, curves: list[Polyline]) -> None:
    """Draw faintly how the curves go on beyond the cells."""
    ax.add_collection(LineCollection(curves, colors=CURVE, linewidths=0.8, alpha=0.4, zorder=2), autolim=False)


def _clip(ax: Axes, artist: Artist, within: Path | None) -> None:
    if within is not None:
        artist.set_clip_path(within, ax.transData)


def mark_specks(ax: Axes, curves: list[Polyline]) -> None:
    """Put a mark on each curve that is too small to see, such as a conic that is one point."""
    visible = _SMALLEST_VISIBLE * np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    specks = [curve[0] for curve in curves if (np.ptp(curve, axis=0) < visible).all()]
    if specks:
        ax.plot(*np.transpose(specks), "D", color=CURVE, markersize=4, label="conic, too small to see", zorder=4)
