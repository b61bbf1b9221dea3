"""Hands arguments to the extension a slab of the batch at a time, so that no conversion needs much memory."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Factor, Numbers, Problem, as_floats
from robustconic.cells import Grid, Tiling, Triangles
from robustconic.kernel.words import rational_row, with_tails
from robustconic.parsing.factors import expanded
from robustconic.parsing.forms import SHAPES, Form
from robustconic.parsing.scanning import compact
from robustconic.typing import Floats

Operand: TypeAlias = tuple[Floats, int, int] | tuple[Floats, int, int, int]
Scene: TypeAlias = tuple[Any, ...]

MOSAIC_WEIGHT = 4  # the work on a case of jobs/mosaic.hpp, in plain triangles
_SLAB_CELLS = 1 << 20
_CONVERTED_NUMBERS = 1 << 20
_CELLS_FOR_A_THREAD = 1 << 13


class Slab(NamedTuple):
    """Consecutive cells of a batch of shape `whole`, selected by `key`.

    `tails` is for integrals and area rules. Any other job would take a number's first word for all of it.
    """

    whole: tuple[int, ...]
    key: tuple[Any, ...]
    shape: tuple[int, ...]
    start: int
    size: int
    tails: bool = False

    @property
    def cells(self) -> slice:
        return slice(self.start, self.start + self.size)

    def floats(self, numbers: Numbers, form: Form = Form.COEFFICIENTS) -> Operand:
        """The slab's numbers as floats, and any that is none with its tail, or as NaN for the kernel to hand over."""
        array = numbers.array
        if self.key and numbers.batch:
            array = np.broadcast_to(array, self.whole + array.shape[len(numbers.batch) :])[self.key]
        if self.tails and form != Form.BILINEAR and _may_need_tails(array):
            words = with_tails(array)
            if compact(words[1:]).any():
                return words[0, ...], numbers.core, int(form), words.strides[0]
            return words[0, ...], numbers.core, int(form)
        return as_floats(array), numbers.core, int(form)

    def exact(self, numbers: Numbers, form: Form = Form.COEFFICIENTS) -> Operand:
        """The same, but a row that all cells share keeps its value whatever it is."""
        is_row = numbers.array.dtype != np.float64 and math.prod(numbers.batch) == 1 and form < Form.TILES
        if not is_row or not np.isnan(as_floats(numbers.array)).any():
            return self.floats(numbers, form)
        if form in SHAPES:
            return self.exact(expanded(Factor(numbers, form, 1 if form == Form.SIDE else 2)).numbers)
        return rational_row(numbers.exact(numbers.batch, 0)), -1, int(form)

    def product(self, factors: Sequence[Factor]) -> list[Operand]:
        return [self.exact(factor.numbers, factor.form) for factor in factors]

    def regions(self, problem: Problem) -> tuple[list[Operand], Operand, Operand, Operand]:
        bounds = self.exact(problem.lower), self.exact(problem.upper)
        return self.product(problem.f), self.floats(problem.triangles), *bounds

    def scene(self, problem: Problem) -> Scene:
        """Any region and cells, for binding/scene.hpp."""
        curves = [(self.product(curve.f), self.exact(curve.level), curve.sign) for curve in problem.curves]
        gates, root = problem.formula.gates, problem.formula.root
        return curves, list(chain(*gates)), list(accumulate(map(len, gates))), root, self._cells(problem)

    def _cells(self, problem: Problem) -> tuple[Any, ...]:
        cells = problem.cells
        if isinstance(cells, Triangles):
            return 0, None, self.floats(cells.numbers)
        numbers = problem.cells_of(np.arange(self.start, self.start + self.size))
        if isinstance(cells, Grid):
            return 1, numbers, *self._tables(cells.x_edges, cells.y_edges)
        assert isinstance(cells, Tiling)
        return 2, numbers, *self._tables(cells.points.array), cells.corners, cells.starts

    def _tables(self, *arrays: NDArray[Any]) -> list[Floats]:
        """Each with a first axis for its words, of which all have one or all have three."""
        if self.tails and any(map(_may_need_tails, arrays)):
            return [np.ascontiguousarray(with_tails(array)) for array in arrays]
        return [table(array)[None] for array in arrays]

    def threads(self, workers: int | None, weight: int = 1) -> int:
        return threads_for(self.size, workers, weight)


def threads_for(tasks: int, workers: int | None, weight: int) -> int:
    """`weight` is the work on a task, in plain triangles."""
    if workers is not None:
        return min(workers, tasks)
    shares = tasks * weight // _CELLS_FOR_A_THREAD
    return 1 if shares < 2 else min(_usable_cores(), shares)


def table(array: NDArray[Any]) -> Floats:
    """Contiguous floats, with NaN for any number that is none."""
    return np.ascontiguousarray(as_floats(array))


def slabs(
    shape: tuple[int, ...], operands: Iterable[Numbers], limit: int = _SLAB_CELLS, *, tails: bool = False
) -> Iterator[Slab]:
    """Cover a batch in row-major order, with at most `limit` cells a slab."""
    size = math.prod(shape)
    if size > 1:
        converted = sum(_row_length(numbers) for numbers in operands if numbers.batch and _needs_conversion(numbers))
        limit = min(limit, _CONVERTED_NUMBERS // max(converted, 1))
    if size <= limit:
        if size:
            yield Slab(shape, (), shape, 0, size, tails)
        return
    axis = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= limit)
    inner = math.prod(shape[axis + 1 :])
    step, start = limit // inner, 0
    for outer in np.ndindex(shape[:axis]):
        for first in range(0, shape[axis], step):
            count = min(step, shape[axis] - first)
            key = (*outer, slice(first, first + count))
            yield Slab(shape, key, (count, *shape[axis + 1 :]), start, count * inner, tails)
            start += count * inner


def operands_of(problem: Problem) -> list[Numbers]:
    return [*problem.operands(), *([problem.triangles] if isinstance(problem.cells, Triangles) else [])]


def _may_need_tails(array: NDArray[Any]) -> bool:
    if array.dtype.kind in "iu":
        return array.itemsize == 8 and bool(np.isnan(compact(as_floats(array))).any())
    return array.dtype == object or array.itemsize > 8


def _row_length(numbers: Numbers) -> int:
    return math.prod(numbers.array.shape[len(numbers.batch) :])


def _needs_conversion(numbers: Numbers) -> bool:
    return not (numbers.array.dtype == np.float64 and numbers.array.flags.aligned)


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores, int(cap)) if cap.isdecimal() and int(cap) else cores
