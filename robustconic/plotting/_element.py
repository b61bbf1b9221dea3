"""The picture of one triangle."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patheffects import withStroke

from robustconic.arguments import Case
from robustconic.exact.pieces import Point
from robustconic.plotting._artists import CUT, FAINT, INK, hint, mark_specks, set_view, shade, stroke
from robustconic.plotting._frames import element_frame
from robustconic.plotting._tracing import Polyline, Trace, covering, floats, trace_region

_ROOM_FOR_A_NUMBER = 0.017  # the least inradius of a numbered piece, as a fraction of the view


def draw_element(ax: Axes, case: Case) -> None:
    """Draw the triangle, the region, the conic inside and around it, the crossings and the pieces."""
    frame = element_frame(case.triangle)
    case = frame.case(case)
    corners = floats(*(Point(*p) for p in case.triangle))
    low, high = set_view(ax, frame, corners)
    scale = high - low if frame.stretched else np.full(2, (high - low).max())
    traces, loops = trace_region(case)
    curves = [curve for trace in traces for curve in trace.curves]
    pieces = [floats(*piece.vertices) for trace in traces for piece in trace.pieces]

    shade(ax, loops)
    hint(ax, [curve for trace in traces for curve in Trace(trace.f, covering(low, high)).curves])
    sides = {frozenset([tuple(piece[i - 1]), tuple(piece[i])]) for piece in pieces for i in range(3)}
    lines = LineCollection(sorted(map(sorted, sides)), colors=FAINT, linewidths=0.7, label="pieces", zorder=2)
    ax.add_collection(lines, autolim=False)
    border = PolyCollection([corners], facecolors="none", edgecolors=INK, linewidths=1.3, label="triangle", zorder=3)
    ax.add_collection(border, autolim=False)
    stroke(ax, curves, 1.8)
    mark_specks(ax, curves)
    _draw_contacts(ax, traces)
    _number_vertices(ax, corners, scale)
    if len(traces) == 1 and len(pieces) > 1:
        _number_pieces(ax, pieces, scale)
    titles = [
        f"{t.kind.name.lower().replace('_', ' ')}: {len(t.pieces)} piece{'s' * (len(t.pieces) != 1)}" for t in traces
    ]
    ax.set_title("; ".join(titles), fontsize="medium")


def _draw_contacts(ax: Axes, traces: list[Trace]) -> None:
    contacts = [trace.contacts() for trace in traces]
    for index, (label, face) in enumerate([("crossings", CUT), ("added vertices", "white")]):
        if points := [point for pair in contacts for point in pair[index]]:
            ax.plot(*np.transpose(points), "o", color=CUT, markerfacecolor=face, markersize=5, label=label, zorder=5)


def _number_vertices(ax: Axes, corners: Polyline, scale: Polyline) -> None:
    for name, corner in zip(("v₀", "v₁", "v₂"), corners, strict=True):
        outwards = (corner - corners.mean(axis=0)) / scale
        offset = tuple(10 * outwards / (np.hypot(*outwards) or 1))
        ax.annotate(name, tuple(corner), offset, textcoords="offset points", ha="center", va="center")


def _number_pieces(ax: Axes, pieces: list[Polyline], scale: Polyline) -> None:
    for number, piece in enumerate(pieces, 1):
        opposite = (np.roll(piece, 1, axis=0) - np.roll(piece, -1, axis=0)) / scale
        lengths = np.hypot(*opposite.T)
        if abs(np.linalg.det(opposite[:2])) > _ROOM_FOR_A_NUMBER * lengths.sum():
            x, y = lengths @ piece / lengths.sum()  # the incentre
            label = ax.text(x, y, str(number), color=INK, fontsize="x-small", ha="center", va="center", zorder=6)
            label.set_path_effects([withStroke(linewidth=1.5, foreground="white")])  # legible over an arc
