"""The reference coordinates of whole cells, which the rules of their triangles are carried into."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Problem, as_floats
from robustconic.cells import CurvedTiling, Grid, Polygons, Tiles, Tiling
from robustconic.cells.tiles import HALVES, Indices
from robustconic.parsing import rows
from robustconic.rules._gauss import gauss_rule
from robustconic.rules._nodes import Nodes
from robustconic.rules._tiles import TileSet, rectangles
from robustconic.typing import Floats

_SQUARE: Floats = np.array([(0.0, 0.0), (1, 0), (1, 1), (0, 1)])
_PADDED_TRIANGLE = np.array([(0.0, 0.0), (1, 0), (0, 1), (0, 1)])
_TWIST = np.array([[0.5], [-0.5], [0.5], [-0.5]])  # 2(s − ½)(t − ½) at the square's corners


class Chart:
    """For triangles, whose (s, t) are the cell's, and for cells that have no reference points."""

    has_whole_rules = False

    def __init__(self, has_reference: bool = True) -> None:
        self.has_reference = has_reference

    def whole_cells(self, tiles: TileSet, inside: Indices, degree: int) -> tuple[list[Nodes], Indices]:
        """Rules for cells whose triangles are all inside, where one is at hand, and the triangles that are left."""
        return [], inside

    def on_cells(self, tiles: TileSet, nodes: Nodes) -> Nodes:
        """From runs on triangles to runs on cases, in coordinates that are affine on each whole cell."""
        return nodes._replace(owners=tiles.cases[nodes.owners])

    def on_reference(self, problem: Problem, cases: Indices, nodes: Nodes) -> Nodes:
        """From those coordinates to the reference points."""
        return nodes


def chart_of(cells: Tiles | Polygons | None) -> Chart:
    if isinstance(cells, CurvedTiling):
        return chart_of(cells.polygons)
    if isinstance(cells, Grid):
        return _GridChart(cells)
    if isinstance(cells, Polygons):
        is_plain = (np.diff(cells.starts) == 1).all() and np.isin(np.diff(cells.rings), (3, 4)).all()
        return _RingChart(cells) if is_plain else Chart(False)
    return Chart(cells is not None)


class _Quadrilaterals(Chart, ABC):
    """Each is an affine image of its model, the image of the unit square under (s, t) + 2(s − ½)(t − ½)·twist."""

    has_whole_rules = True

    @abstractmethod
    def _corners(self, cells: Indices) -> NDArray[Any]:
        """Of shape (n, 4, 2)."""

    @abstractmethod
    def _twists(self, cells: Indices) -> Floats:
        """Of shape (n, 2)."""

    @abstractmethod
    def _model_vertices(self, tiles: TileSet) -> Floats:
        """Of shape (n, 3, 2)."""

    def _has_four_corners(self, cells: Indices) -> NDArray[np.bool_]:
        return np.ones(len(cells), bool)

    def whole_cells(self, tiles: TileSet, inside: Indices, degree: int) -> tuple[list[Nodes], Indices]:
        """A product of Gauss rules. The Jacobian adds a degree in s and in t, but for a parallelogram."""
        first = tiles.cases[0] if len(tiles.cases) else 0
        counts = np.bincount(tiles.cases - first)
        cases = first + np.flatnonzero(np.bincount(tiles.cases[inside] - first, minlength=len(counts)) == counts)
        cases = cases[self._has_four_corners(tiles.problem.cells_of(cases))]
        corners = as_floats(self._corners(tiles.problem.cells_of(cases)))
        jacobians, is_sharp = _jacobians(corners)
        usable = is_sharp & ((jacobians >= 0).all(axis=1) | (jacobians <= 0).all(axis=1))
        cases, corners, jacobians = cases[usable], corners[usable], abs(jacobians[usable])
        twists, found = self._twists(tiles.problem.cells_of(cases)), []
        is_twisted = twists.any(axis=1) & bool(degree % 2)
        for extra in 0, 1:
            own = np.flatnonzero(is_twisted == extra)
            columns = _product_rule(corners[own], jacobians[own], twists[own], points := degree // 2 + 1 + extra)
            found.append(Nodes(cases[own], np.full(len(own), points**2), columns))
        return found, inside[~np.isin(tiles.cases[inside], cases, kind="table")]

    def on_cells(self, tiles: TileSet, nodes: Nodes) -> Nodes:
        a, b, c = np.moveaxis(self._model_vertices(tiles.take(nodes.owners)), 1, 0)
        start, along_s, along_t = (np.repeat(vector, nodes.counts, axis=0) for vector in (a, b - a, c - a))
        local = start + (nodes.local[:, :1] * along_s + nodes.local[:, 1:] * along_t)
        return super().on_cells(tiles, nodes.with_local(local))

    def on_reference(self, problem: Problem, cases: Indices, nodes: Nodes) -> Nodes:
        """With (ξ, η) and (a, b) measured from the middle, w = ξη solves αβw² − (1 + aβ + bα)w + ab = 0.

        The discriminant's root is the Jacobian. Only the root at which that is positive lies in the square.
        """
        filled = nodes.counts > 0
        twists = self._twists(problem.cells_of(cases[filled]))
        if not twists.any():
            return nodes
        twists = twists.repeat(nodes.counts[filled], axis=0)
        (alpha, beta), (a, b) = twists.T, 2 * nodes.local.T - 1
        middle = 1 + a * beta + b * alpha
        large = abs(middle) + np.sqrt(np.maximum(middle**2 - 4 * alpha * beta * a * b, 0))
        top, bottom = np.where(middle >= 0, 2 * a * b, -large), np.where(middle >= 0, large, 2 * alpha * beta)
        w = np.divide(top, bottom, out=np.copysign(np.ones_like(top), a * b), where=bottom != 0)
        return nodes.with_local(np.clip(nodes.local - w[:, None] / 2 * twists, 0, 1))


def _jacobians(corners: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """At each corner, and whether floats have them to a few ulps of their sum and can hold the cell's rule."""
    with np.errstate(all="ignore"):
        ahead = np.roll(corners, -1, axis=1) - corners
        behind = np.roll(ahead, 1, axis=1)
        left, right = behind[..., 0] * ahead[..., 1], behind[..., 1] * ahead[..., 0]
        jacobians, size = left - right, (abs(left) + abs(right)).sum(axis=1)
        is_moderate = (size > 2.0**-900) & (size < 2.0**1000) & (abs(corners).max(axis=(1, 2), initial=0) < 2.0**1020)
        return jacobians, is_moderate & (size < 16 * abs(jacobians.sum(axis=1)))


def _product_rule(corners: Floats, jacobians: NDArray[Any], twists: Floats, count: int) -> list[Floats]:
    at, parts = gauss_rule(count)
    s, t, weights = np.tile(at, count), at.repeat(count), np.outer(parts, parts).ravel()
    shapes = np.array([s[::-1] * t[::-1], s * t[::-1], s * t, s[::-1] * t])  # the reversed nodes are 1 − s and 1 − t
    points, local = np.empty((2, len(corners), count**2, 2))
    for axis, own in enumerate((s, t)):
        start = corners[:, :1, axis]
        points[..., axis] = start + (corners[:, 1:, axis] - start) @ shapes[1:]
        local[..., axis] = own + np.outer(twists[:, axis], 2 * (s - 0.5) * (t - 0.5)) if twists.any() else own
    return [points.reshape(-1, 2), local.reshape(-1, 2), (jacobians @ (shapes * weights)).ravel()]


class _GridChart(_Quadrilaterals):
    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self._grid = grid

    def _corners(self, cells: Indices) -> NDArray[Any]:
        return rectangles(self._grid, cells)

    def _twists(self, cells: Indices) -> Floats:
        return np.zeros((len(cells), 2))

    def _model_vertices(self, tiles: TileSet) -> Floats:
        return np.take(_SQUARE[HALVES], tiles.numbers % 2, axis=0)


class SquareChart(_GridChart):
    """The unit square as a reference cell. On all of it, an integrand has this degree in s and in t alone."""

    def __init__(self, degree: int) -> None:
        super().__init__(Grid([0.0, 1.0], [0.0, 1.0]))
        self._degree = degree

    def whole_cells(self, tiles: TileSet, inside: Indices, degree: int) -> tuple[list[Nodes], Indices]:
        return super().whole_cells(tiles, inside, self._degree)


class _RingChart(_Quadrilaterals):
    """Quadrilaterals, and among them triangles, which keep the reference triangle."""

    def __init__(self, polygons: Polygons) -> None:
        super().__init__()
        self._polygons, counts = polygons, np.diff(polygons.rings)
        self._rings: Indices = polygons.vertices[
            polygons.rings[:-1, None] + np.minimum(np.arange(4), counts[:, None] - 1)
        ]
        self._is_quadrilateral: NDArray[np.bool_] = counts == 4
        corners = self._corners(np.flatnonzero(self._is_quadrilateral))
        jacobians, is_sharp = _jacobians(as_floats(corners))
        exact = _jacobians(rows.as_rationals(corners[~is_sharp]))[0]
        total = exact.sum(axis=1, keepdims=True)
        jacobians[~is_sharp] = np.where(total != 0, exact / np.where(total != 0, total, 1), 1).astype(float)
        j0, j1, j2, j3 = (jacobians / jacobians.sum(axis=1, keepdims=True)).T
        self._all_twists = np.zeros((len(counts), 2))
        self._all_twists[self._is_quadrilateral] = np.column_stack([(j2 - j1) + (j3 - j0), (j1 - j0) + (j2 - j3)])

    def _corners(self, cells: Indices) -> NDArray[Any]:
        return self._polygons.points.array.take(self._rings[cells], axis=0)

    def _twists(self, cells: Indices) -> Floats:
        return self._all_twists.take(cells, axis=0)

    def _has_four_corners(self, cells: Indices) -> NDArray[np.bool_]:
        return self._is_quadrilateral.take(cells)

    def _model_vertices(self, tiles: TileSet) -> Floats:
        tiling = tiles.problem.cells
        assert isinstance(tiling, Tiling)
        cells = tiles.problem.cells_of(tiles.cases)
        model = np.where(self._is_quadrilateral[cells, None, None], _SQUARE, _PADDED_TRIANGLE)
        places = (tiling.corners[tiles.numbers, :, None] == self._rings[cells, None]).argmax(axis=2)
        return np.take_along_axis(model + _TWIST * self._twists(cells)[:, None], places[..., None], axis=1)
