"""Cells as Matplotlib's paths."""

import math

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from robustconic.cells import CurvedTiling, CurvedTriangles, Grid, Polygons, Tiles, Triangles
from robustconic.cells.tiles import Indices
from robustconic.parsing import rows
from robustconic.plotting._frames import Frame, frame_about
from robustconic.plotting._tracing import Polyline

_STEPS = 32  # along a curved side


class Outlines:
    """A batch of cells in their `frame`. The view must hold their `corners`."""

    frame: Frame
    corners: Polyline

    def each(self, cells: Indices) -> list[Path]:
        """Return a path for each of the flat positions. It winds once about the cell, counter-clockwise."""
        raise NotImplementedError

    def together(self, cells: Indices) -> list[Path]:
        """Return paths that cover the same, and are perhaps fewer. The positions must be in order."""
        return self.each(cells)


def outlines_of(cells: Tiles | Polygons) -> Outlines:
    if isinstance(cells, Grid):
        return _Rectangles(cells)
    if isinstance(cells, CurvedTriangles):
        count = math.prod(cells.shape)
        nodes = np.arange(6 * count).reshape(count, 6)
        corners = Polygons(cells.shape, cells.nodes.reshape(-1, 2), nodes[:, :3].ravel(), 3 * np.arange(count + 1))
        return _bent(corners, nodes[:, 3:])
    if isinstance(cells, CurvedTiling):
        return _bent(cells.polygons, cells.midpoints)
    polygons = Polygons.of_array(cells.numbers.array) if isinstance(cells, Triangles) else cells
    assert isinstance(polygons, Polygons)
    points = polygons.points.array[polygons.vertices] if len(polygons.vertices) else np.zeros((1, 2))
    frame = frame_about(points)
    return _Rings(frame, frame.floats(points), polygons.rings, polygons.holes, polygons.starts)


def _bent(polygons: Polygons, midpoints: Indices) -> Outlines:
    """Polygons of one ring each. The sides of a triangle that has midpoints are parabolas through them."""
    counts, is_curved = np.diff(polygons.rings), midpoints[:, 0] >= 0
    given = polygons.points.array[np.r_[polygons.vertices, midpoints[is_curved].ravel()]]
    frame = frame_about(given)
    corners, middles = np.split(frame.floats(given), [len(polygons.vertices)])
    on_curved = is_curved.repeat(counts)
    starts = corners[on_curved].reshape(-1, 3, 1, 2)
    ends, t = np.roll(starts, -1, axis=1), np.linspace(0, 1, _STEPS, endpoint=False)[:, None]
    sides = (1 - 2 * t) * ((1 - t) * starts - t * ends) + 4 * t * (1 - t) * middles.reshape(starts.shape)
    steps = np.where(on_curved, _STEPS, 1)
    points = corners.repeat(steps, axis=0)
    points[on_curved.repeat(steps)] = sides.reshape(-1, 2)
    return _Rings(frame, points, np.r_[0, np.cumsum(steps)][polygons.rings], polygons.holes, polygons.starts)


class _Rings(Outlines):
    """`corners` are the rings' vertices in order, and the rest is as in `Polygons`."""

    def __init__(
        self, frame: Frame, corners: Polyline, rings: Indices, holes: NDArray[np.bool_], starts: Indices
    ) -> None:
        self.frame, self.corners, self._starts = frame, corners, starts

        # Each ring's vertices, the right way round and with the first again at the end.
        counts = np.diff(rings)
        ring = np.repeat(np.arange(len(counts)), counts + (counts > 0))
        self._ends = np.searchsorted(ring, np.arange(len(counts) + 1))
        step, first = np.arange(len(ring)) - self._ends[ring], rings[ring]
        x, y = (self.corners[first + step % counts[ring]] - self.corners[first]).T
        areas = np.bincount(ring, x * np.roll(y, -1) - y * np.roll(x, -1), len(counts))
        sense = np.where((areas < 0) == holes, 1, -1)
        self._closed = self.corners[first + sense[ring] * step % counts[ring]]
        self._codes = np.select([step == 0, step == counts[ring]], [Path.MOVETO, Path.CLOSEPOLY], Path.LINETO)

    def each(self, cells: Indices) -> list[Path]:
        ends = self._ends[self._starts[np.add.outer(cells, [0, 1])]]
        return [Path(self._closed[start:stop], self._codes[start:stop]) for start, stop in ends.tolist()]


class _Rectangles(Outlines):
    def __init__(self, grid: Grid) -> None:
        x, y = grid.x_edges, grid.y_edges
        ends = rows.stacked([x[[0, -1]], y[[0, -1]]])
        self.frame = frame_about(ends)
        self.corners = self.frame.floats(ends)
        self._x = self.frame.floats(rows.stacked([x, y[:1]]))[:, 0]
        self._y = self.frame.floats(rows.stacked([x[:1], y]))[:, 1]

    def each(self, cells: Indices) -> list[Path]:
        return self._runs(cells, cells)

    def together(self, cells: Indices) -> list[Path]:
        begins = (np.diff(cells, prepend=-2) > 1) | (cells % (len(self._x) - 1) == 0)
        return self._runs(cells[begins], cells[np.roll(begins, -1)])

    def _runs(self, first: Indices, last: Indices) -> list[Path]:
        """Return the rectangle from each first cell to the last, which is in the same row."""
        row, column = np.divmod(first, len(self._x) - 1)
        xs = np.sort(self._x[np.column_stack([column, column + last - first + 1])])
        ys = np.sort(self._y[np.column_stack([row, row + 1])])
        return [Path(ring, closed=True) for ring in np.stack([xs[:, [0, 1, 1, 0, 0]], ys[:, [0, 0, 1, 1, 0]]], -1)]
