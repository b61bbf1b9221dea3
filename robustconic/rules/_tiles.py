"""The triangles of a batch's cells, sorted by what is left of the region in each."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic._escalation import REFERENCE
from robustconic.arguments import Band, Numbers, Problem, as_floats, expand_reference
from robustconic.cells import Grid, Triangle, Triangles
from robustconic.cells.tiles import Indices, Tiling
from robustconic.exact.predicates import classify_triangle
from robustconic.kernel import quadrature
from robustconic.parsing import rows
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.regions import FALSE, TRUE, Formula
from robustconic.rules._nodes import Request, ranges

GRID_HALVES: Indices = np.array([[0, 1, 2], [0, 2, 3]])  # as Grid has them, among a rectangle's corners


def cells_of(problem: Problem, cases: Indices) -> Indices:
    """The flat position of each case's cell."""
    if (own := problem.cells.shape) == problem.shape:
        return cases
    return np.broadcast_to(np.arange(math.prod(own)).reshape(own), problem.shape).flat[cases]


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
        tiles, cells = problem.cells, cells_of(problem, cases)
        if isinstance(tiles, Triangles):
            return cls(problem, cases, cells, _picked(tiles.numbers, problem, cases, shared=False).array)
        if isinstance(tiles, Grid):
            vertices = rectangles(tiles, cells)[:, GRID_HALVES].reshape(-1, 3, 2)
            return cls(problem, cases.repeat(2), np.add.outer(2 * cells, [0, 1]).ravel(), vertices)
        assert isinstance(tiles, Tiling)
        counts = tiles.starts[cells + 1] - tiles.starts[cells]
        numbers = ranges(tiles.starts[cells], counts)
        return cls(problem, cases.repeat(counts), numbers, tiles.points.array[tiles.corners[numbers]])

    def take(self, chosen: Indices) -> "TileSet":
        return TileSet(self.problem, self.cases[chosen], self.numbers[chosen], self.vertices[chosen])

    def simple(self, band: Band | None) -> Problem:
        """One band of the problem's, or with None everything, on these triangles as cells of their own."""
        simple = Problem(1, Triangles(Numbers(self.vertices, 2)), 1, NOT_NEGATIVE)
        if band is not None:
            bounds = (_picked(bound, self.problem, self.cases) for bound in band[1:])
            simple.band = Band(tuple(map(self._factor, band.f)), *bounds)
        return simple

    def _factor(self, factor: Factor) -> Factor:
        if factor.form == Form.TILES:
            return Factor(Numbers(factor.numbers.array[self.numbers], 1), Form.NODAL, factor.degree)
        return factor._replace(numbers=_picked(factor.numbers, self.problem, self.cases))

    def exact(self, position: int, curves: list[int]) -> tuple[Triangle, list[tuple[mpq, ...]]]:
        """One triangle, and some of the curves in its (s, t)."""
        flat = Numbers(self.vertices[position], 2).exact((), 0)
        triangle, case, found = tuple(zip(flat[::2], flat[1::2], strict=True)), int(self.cases[position]), []
        for f, levels, sign, _ in map(self.problem.curves.__getitem__, curves):
            (level,) = levels.exact(self.problem.shape, case)
            first, *others = expand_reference(f, self.problem.shape, case, triangle, int(self.numbers[position]))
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


class Group(NamedTuple):
    """The positions of triangles in which the region is one formula over some of the problem's curves."""

    positions: Indices
    formula: Formula
    curves: list[int]


def groups(tiles: TileSet, formula: Formula, request: Request) -> Iterator[Group]:
    """Put in true or false for the curves that do not matter in a triangle. Those outside the region are left out."""
    verdicts = [_verdicts(tiles, number, request) for number in range(formula.size)]
    overall = _three_valued(formula, list(verdicts), len(tiles.cases))
    yield Group(np.flatnonzero(overall > 0), Formula(0, (), TRUE), [])
    near = np.flatnonzero(overall == 0)
    by_verdicts: dict[bytes, list[int]] = defaultdict(list)
    for position, own in zip(near.tolist(), np.array([row[near] for row in verdicts]).T, strict=True):
        by_verdicts[own.tobytes()].append(position)
    by_rest: dict[tuple[Formula, tuple[int, ...]], list[int]] = defaultdict(list)
    for key, positions in by_verdicts.items():
        rest, curves = formula.reduced(np.frombuffer(key, np.int8).tolist())
        by_rest[rest, tuple(curves)] += positions
    for (rest, kept), positions in by_rest.items():
        yield Group(np.sort(positions), rest, list(kept))


def _verdicts(tiles: TileSet, number: int, request: Request) -> NDArray[np.int8]:
    """+1 where a curve is true, −1 where it is false, and 0 where it cuts, or for an interface may touch."""
    f, level, sign, _ = tiles.problem.curves[number]
    simple = tiles.simple(Band(f, level, bound(1)) if sign > 0 else Band(f, bound(-1), level))
    found = quadrature.verdicts(simple, not request.interface, request.workers)
    found = np.where(np.isinf(as_floats((simple.lower if sign > 0 else simple.upper).array)), np.int8(1), found)
    for position in np.flatnonzero(found == quadrature.IN_DOUBT).tolist():
        found[position] = classify_triangle(tiles.exact(position, [number])[1][0], REFERENCE)
    return found


def _three_valued(formula: Formula, values: list[NDArray[np.int8]], count: int) -> NDArray[np.int8]:
    def value(literal: int) -> NDArray[np.int8]:
        return -values[literal >> 1] if literal & 1 else values[literal >> 1]

    for gate in formula.gates:
        values.append(functools.reduce(np.minimum, map(value, gate)))
    return value(formula.root) if formula.root >= 0 else np.full(count, -1 if formula.root == FALSE else 1, np.int8)


@functools.cache
def bound(sign: int) -> Numbers:
    """No bound, below or above."""
    return Numbers(np.broadcast_to(sign * math.inf, ()), 0)
