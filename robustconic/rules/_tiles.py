"""The triangles of a batch's cells."""

import math
from typing import NamedTuple, Self

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Band, Numbers, Problem, expand_reference
from robustconic.cells import Grid, Triangle, Triangles
from robustconic.cells.tiles import HALVES, Indices, Tiling
from robustconic.parsing import rows
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.rules._nodes import ranges


def rectangles(grid: Grid, cells: Indices) -> NDArray[np.generic]:
    """Their corners, as those of the unit square run."""
    j, i = np.divmod(cells[:, None], grid.shape[1])
    return rows.stacked([grid.x_edges[i + np.array([0, 1, 1, 0])], grid.y_edges[j + np.array([0, 0, 1, 1])]])


class TileSet(NamedTuple):
    """Triangles of a problem's cases: for each its case, its number among those of all cells, and its vertices."""

    problem: Problem
    cases: Indices
    numbers: Indices
    vertices: NDArray[np.generic]

    @classmethod
    def of(cls, problem: Problem, cases: Indices) -> Self:
        tiles, cells = problem.cells, problem.cells_of(cases)
        if isinstance(tiles, Triangles):
            return cls(problem, cases, cells, _picked(tiles.numbers, problem, cases, shared=False).array)
        if isinstance(tiles, Grid):
            vertices = rectangles(tiles, cells)[:, HALVES].reshape(-1, 3, 2)
            return cls(problem, cases.repeat(2), np.add.outer(2 * cells, [0, 1]).ravel(), vertices)
        assert isinstance(tiles, Tiling)
        counts = tiles.starts[cells + 1] - tiles.starts[cells]
        numbers = ranges(tiles.starts[cells], counts)
        return cls(problem, cases.repeat(counts), numbers, tiles.points.array[tiles.corners[numbers]])

    def take(self, chosen: Indices) -> "TileSet":
        return TileSet(self.problem, self.cases[chosen], self.numbers[chosen], self.vertices[chosen])

    def whole(self) -> Problem:
        """Everything, on these triangles as cells of their own."""
        return Problem(1, Triangles(Numbers(self.vertices, 2)), 1, NOT_NEGATIVE)

    def posed(self) -> Problem:
        """The problem's region on them."""
        posed = self.whole()
        if (band := self.problem.band) is None:
            curves = (
                c._replace(f=tuple(map(self._factor, c.f)), level=self._own(c.level)) for c in self.problem.curves
            )
            return posed.within(tuple(curves), self.problem.formula)
        posed.band = Band(tuple(map(self._factor, band.f)), self._own(band.lower), self._own(band.upper))
        return posed

    def _own(self, numbers: Numbers) -> Numbers:
        return _picked(numbers, self.problem, self.cases)

    def _factor(self, factor: Factor) -> Factor:
        if factor.form == Form.TILES:
            return Factor(Numbers(factor.numbers.array[self.numbers], 1), Form.NODAL, factor.degree)
        return factor._replace(numbers=self._own(factor.numbers))


def in_reference(problem: Problem, index: int, tile: int) -> tuple[Triangle, list[tuple[mpq, ...]]]:
    """A case of a problem on triangles: its triangle, and the curves in its (s, t)."""
    ((_, triangle),), found = problem.cells._triangles(index), []
    for f, levels, sign, _ in problem.curves:
        (level,) = levels.exact(problem.shape, index)
        first, *others = expand_reference(f, problem.shape, index, triangle, tile)
        terms = [mpq(sign)] if isinstance(level, float) else [first - level, *others]  # a float is no bound
        found.append(tuple(sign * term for term in terms) + (mpq(0),) * (6 - len(terms)))
    return triangle, found


def _picked(numbers: Numbers, problem: Problem, cases: Indices, shared: bool = True) -> Numbers:
    """The rows of some cases. With `shared`, a row that serves them all is kept as one."""
    row = numbers.array.shape[len(numbers.batch) :]
    if shared and math.prod(numbers.batch) == 1:
        return Numbers(numbers.array.reshape(row), numbers.core)
    shape = problem.shape or (1,)
    array = np.broadcast_to(numbers.array, shape + row)
    if (len(shape) == 1 or array.flags.c_contiguous) and len(cases) and (np.diff(cases) == 1).all():
        return Numbers(array.reshape(-1, *row)[cases[0] : cases[-1] + 1], numbers.core)
    return Numbers(array[np.unravel_index(cases, shape)], numbers.core)
