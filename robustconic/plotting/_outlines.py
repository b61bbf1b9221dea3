"""Cells as Matplotlib's paths."""

import numpy as np
from matplotlib.path import Path

from robustconic.cells import Grid, Polygons, Tiles, Triangles
from robustconic.cells.tiles import Indices
from robustconic.parsing import rows
from robustconic.plotting._frames import Frame, frame_about
from robustconic.plotting._tracing import Polyline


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
    if isinstance(cells, Triangles):
        cells = Polygons.of_array(cells.numbers.array)
    assert isinstance(cells, Polygons)
    return _Rings(cells)


class _Rings(Outlines):
    def __init__(self, polygons: Polygons) -> None:
        points = polygons.points.array[polygons.vertices] if len(polygons.vertices) else np.zeros((1, 2))
        self.frame, self._polygons = frame_about(points), polygons
        self.corners = self.frame.floats(points)

        # Each ring's vertices, the right way round and with the first again at the end.
        counts = np.diff(polygons.rings)
        ring = np.repeat(np.arange(len(counts)), counts + (counts > 0))
        self._ends = np.searchsorted(ring, np.arange(len(counts) + 1))
        step, first = np.arange(len(ring)) - self._ends[ring], polygons.rings[ring]
        x, y = (self.corners[first + step % counts[ring]] - self.corners[first]).T
        areas = np.bincount(ring, x * np.roll(y, -1) - y * np.roll(x, -1), len(counts))
        sense = np.where((areas < 0) == polygons.holes, 1, -1)
        self._closed = self.corners[first + sense[ring] * step % counts[ring]]
        self._codes = np.select([step == 0, step == counts[ring]], [Path.MOVETO, Path.CLOSEPOLY], Path.LINETO)

    def each(self, cells: Indices) -> list[Path]:
        ends = self._ends[self._polygons.starts[np.add.outer(cells, [0, 1])]]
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
