"""Circles, ellipses and annuli on a grid, with a constant times an image as the integrand.

The sweep is a quick first stage. Its jobs return what they could not prove, which is left to the general path.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Factor, Problem, as_floats
from robustconic.cells import Grid
from robustconic.cells.tiles import Indices
from robustconic.kernel import loading
from robustconic.kernel.packing import table, threads_for
from robustconic.parsing.forms import Form
from robustconic.parsing.scalars import to_float
from robustconic.parsing.scanning import Array, compact
from robustconic.regions import Curve
from robustconic.typing import Floats

_MOST_LINES = 1 << 19  # each takes up to 300 bytes
_CELLS_IN_A_BAND = 1 << 18
_TRIANGLES_FOR_A_SHAPE = 64  # the work on a small aperture
_CELLS_FOR_A_TRIANGLE = 8


class Sweep(NamedTuple):
    """A flat batch of regions, each `outer` without `inner`, as rows of Form.ELLIPSE. The edges rise."""

    size: int
    outer: Floats | None
    inner: Floats | None
    x_edges: Floats
    y_edges: Floats
    image: Array
    mask: NDArray[np.bool_] | None
    numerator: float
    denominator: float

    @classmethod
    def of(cls, problem: Problem) -> Self | None:
        """The sweep of a problem whose last two axes are a grid's, or None if it is not of this kind."""
        grid = problem.cells
        if loading.extension is None or type(grid) is not Grid or problem.cell_numbers is not None:
            return None
        if not problem.size or problem.shape[-2:] != grid.shape or sum(grid.shape) > _MOST_LINES:
            return None
        if not (curves := _outer_and_inner(problem)) or not (integrand := _integrand(problem.given_g)):
            return None
        x, y = table(grid.x_edges), table(grid.y_edges)
        turn_x, turn_y = (1.0 if edges[-1] > edges[0] else -1.0 for edges in (x, y))
        x, y = x * turn_x, y * turn_y
        if not ((x[1:] > x[:-1]).all() and (y[1:] > y[:-1]).all()):
            return None
        batch, mirror = problem.shape[:-2], np.array([turn_x, turn_y, 1, 1, turn_x, turn_y])
        outer, inner = (None if curve is None else _rows(curve.f[0], batch) * mirror for curve in curves)
        return cls(math.prod(batch), outer, inner, x, y, *integrand)

    @property
    def grid_shape(self) -> tuple[int, int]:
        return len(self.y_edges) - 1, len(self.x_edges) - 1

    def totals(
        self, out: Floats, tolerance: tuple[float, float], workers: int | None, balls: Floats | None = None
    ) -> Indices:
        """Each region's sum over the cells. Returns the regions that are left."""
        is_even = compact(self.image).size == 1 and self.mask is None
        whole = self._as_one_cell() if is_even else self
        proven, threads = np.zeros(self.size, bool), threads_for(self.size, workers, _TRIANGLES_FOR_A_SHAPE)
        loading.extension.sweep_totals(self.size, threads, whole._packed(), *tolerance, out, proven, balls)
        return np.flatnonzero(~proven)

    def values(self, out: Floats, tolerance: tuple[float, float], workers: int | None) -> Indices:
        """The integral of each region in each cell, in a flat array of zeros. Returns the positions that are left."""
        ny, nx = self.grid_shape
        band = min(ny, -(-_CELLS_IN_A_BAND // nx))
        placed = np.zeros((self.size, -(-ny // band)), bool)
        starts = np.arange(self.size, dtype=np.int64) * (nx * ny)
        threads = threads_for(placed.size, workers, max(_TRIANGLES_FOR_A_SHAPE, band * nx // _CELLS_FOR_A_TRIANGLE))
        in_doubt = loading.extension.sweep_values(
            self.size, threads, self._packed(), band, *tolerance, starts, out, None, placed
        )
        left = np.frombuffer(in_doubt, np.int64)
        if placed.all():
            return left
        rows = np.flatnonzero(np.repeat(~placed, band, axis=1)[:, :ny])
        return np.concatenate([left, np.add.outer(rows * nx, np.arange(nx)).ravel()])

    def pairs(self, workers: int | None) -> tuple[tuple[Indices, Indices, Floats], Indices, Indices]:
        """The regions, cells and values of the pairs that share area.

        Also returns the pairs whose values are left, and the regions of which all is left.
        """
        counts, placed, packed = np.zeros(self.size, np.int64), np.zeros(self.size, bool), self._packed()
        threads = threads_for(self.size, workers, _TRIANGLES_FOR_A_SHAPE)
        loading.extension.sweep_counts(self.size, threads, packed, counts)
        counts = np.maximum(counts, 0)
        shapes = np.repeat(np.arange(self.size, dtype=np.int64), counts)
        cells, values = np.zeros_like(shapes), np.zeros(len(shapes))
        in_doubt = loading.extension.sweep_values(
            self.size, threads, packed, self.grid_shape[0], 0, 0, np.cumsum(counts) - counts, values, cells, placed
        )
        return (shapes, cells, values), np.frombuffer(in_doubt, np.int64), np.flatnonzero(~placed)

    def _as_one_cell(self) -> Self:
        return self._replace(x_edges=self.x_edges[[0, -1]], y_edges=self.y_edges[[0, -1]], image=compact(self.image))

    def _packed(self) -> tuple[Any, ...]:
        """For binding/sweep.cpp."""
        image = np.broadcast_to(self.image, self.grid_shape), self.image.dtype.kind, not self.image.dtype.isnative
        mask = None if self.mask is None else np.broadcast_to(self.mask, self.grid_shape)
        return self.outer, self.inner, self.x_edges, self.y_edges, image, mask, self.numerator, self.denominator


def _outer_and_inner(problem: Problem) -> tuple[Curve | None, Curve | None] | None:
    """The shapes that the region is inside and outside of, if it is no more than that."""
    curves, formula = problem.curves, problem.formula
    if len(curves) == 1 and formula.root in (0, 1):
        literals: tuple[int, ...] = (formula.root,)
    elif len(curves) == 2 and len(formula.gates) == 1 and formula.root == 4:
        literals = formula.gates[0]
    else:
        return None
    sides = {(curves[literal >> 1].sign > 0) != literal & 1: curves[literal >> 1] for literal in literals}
    if len(sides) != len(literals) or not all(map(_is_oval, curves)):
        return None
    return sides.get(True), sides.get(False)


def _is_oval(curve: Curve) -> bool:
    """Whether it is a circle or an ellipse that all cells of the grid share."""
    is_shape = len(curve.f) == 1 and curve.f[0].form in (Form.CIRCLE, Form.ELLIPSE)
    return is_shape and math.prod(curve.batch[-2:]) == 1 and not curve.level.array.any()


def _rows(shapes: Factor, batch: tuple[int, ...]) -> Floats:
    """With NaN for any number that is no float."""
    given = as_floats(shapes.numbers.array)
    given = np.broadcast_to(given, (*batch, 1, 1, given.shape[-1])).reshape(math.prod(batch), -1)
    rows = np.zeros((len(given), 6))
    rows[:, : given.shape[1]] = given
    if shapes.form == Form.CIRCLE:
        rows[:, 3], rows[:, 4] = given[:, 2], 1
    return rows


def _integrand(g: tuple[Factor, ...]) -> tuple[Array, Array | None, float, float] | None:
    """The image, its mask, and the constant as a quotient of floats."""
    planes: dict[Form, Array] = {}
    constant = mpq(1)
    for factor in g:
        batch = factor.numbers.batch
        if factor.form == Form.COEFFICIENTS and factor.degree == 0 and math.prod(batch) == 1:
            constant *= factor.numbers.exact(batch, 0)[0]
        elif factor.form in (Form.PER_CELL, Form.MASK) and factor.form not in planes and math.prod(batch[:-2]) == 1:
            planes[factor.form] = factor.numbers.array.reshape(batch[-2:])
        else:
            return None
    image = planes.get(Form.PER_CELL, np.ones(()))
    if image.dtype.kind not in "biuf" or (image.dtype.kind == "f" and image.itemsize not in (4, 8)):
        return None
    odd = constant.denominator >> constant.denominator.bit_scan1()
    numerator, denominator = to_float(constant * odd), to_float(mpq(odd))
    if not constant or math.isnan(numerator + denominator):
        return None
    return image, planes.get(Form.MASK), numerator, denominator
