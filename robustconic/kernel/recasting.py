"""Problems on curved triangles and quadrilaterals, recast as problems on straight tiles, which the kernel takes.

A nodal region is one on the reference cell, where g is pulled back and has the Jacobian as a further factor. For a
region in x and y, a curved triangle is the signed sum of four affine images: its straight triangle, and for each side
the standard parabolic segment under the map that takes (0, 0), (1, 0) and (0, 1) to the side's ends and its middle.
"""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Factor, Numbers, Problem, as_floats
from robustconic.arguments.mapped import on_reference_cell
from robustconic.cells import CurvedTiling, Mapped, Quadrilaterals, Tiles, Tiling, Triangles
from robustconic.cells.tiles import HALVES, Indices
from robustconic.parsing.forms import Form
from robustconic.parsing.terms import MAX_DEGREE
from robustconic.regions import TRUE, Curve, Formula
from robustconic.typing import Floats

Mask: TypeAlias = NDArray[np.bool_]

_SIDES = np.array([[1, 0, 3], [2, 1, 4], [0, 2, 5]])  # backwards, so that a side that bulges to the right adds area
_PIECES = np.vstack([[0, 1, 2], _SIDES])
# The reference triangle, and one that stands on the standard segment's chord and is clear of its arc.
_POINTS = Numbers(np.array([(0, 0), (1, 0), (0, 1), (-0.25, 0), (1.25, 0), (-0.25, 1.5)]), 1)
# On those, the Lagrange values of 1 and of 4τ(1 − τ) − t, with τ = s + t/2.
_BOUNDS = np.array([[1, 1, 1, 1, 1, 1], [-1.25, -1.25, -0.5, 1, -0.3125, -0.3125]])


class Recast(NamedTuple):
    """Some cases as a problem with the same integrals, or with None those that are left to the exact engine.

    Where tiles `cancel`, their sharing area with the region does not show that the cell does.
    """

    cases: Indices
    problem: Problem | None
    cancel: bool = False


def recast(problem: Problem, may_share_area: Callable[[Problem], Mask]) -> Iterator[Recast]:
    """For a problem that `take` has made. The cases that are left out share no area with their regions."""
    cells, numbers = problem.cells, problem.cells_of(np.arange(problem.size))
    assert isinstance(cells, Mapped)
    has_area = cells._turns[numbers] != 0
    if isinstance(cells, CurvedTiling):
        if len(straight := np.flatnonzero(~cells.is_curved[numbers])):
            yield Recast(straight, problem.take(straight).onto(cells.tiling, numbers[straight]))
        has_area &= cells.is_curved[numbers]
    cases = np.flatnonzero(has_area)
    numbers = numbers[cases]
    own = _Cases(cases, _taken(problem, has_area), as_floats(cells._nodes(numbers)), cells._turns[numbers])
    if isinstance(cells, CurvedTiling):
        own = own._replace(problem=own.problem.changed(functools.partial(by_case, tiles=cells.tiling.starts[numbers])))
    yield from (part for part in _recast(own, may_share_area) if len(part.cases))


class _Cases(NamedTuple):
    """Cases on quadrilaterals or curved triangles, with each one's nodes and the sign of its Jacobian."""

    cases: Indices
    problem: Problem
    nodes: Floats
    turns: NDArray[np.int8]

    def where(self, chosen: Mask) -> "_Cases":
        return _Cases(self.cases[chosen], _taken(self.problem, chosen), self.nodes[chosen], self.turns[chosen])

    def integrand(self, density: Factor) -> tuple[Factor, ...]:
        sign = Factor(Numbers(self.turns[:, None].astype(float), 1), Form.COEFFICIENTS, 0)
        return density, sign, *self.problem.g


def _recast(own: _Cases, may_share_area: Callable[[Problem], Mask]) -> Iterator[Recast]:
    problem = own.problem
    if problem.formula.root < 0:
        problem = problem.within((), Formula(0, (), problem.formula.root))
    if not any(curve.in_plane for curve in problem.curves):
        yield _on_reference(own._replace(problem=problem))
        return
    is_affine = are_affine(own.nodes)
    yield _as_straight(own.where(is_affine))
    own = own.where(~is_affine)
    if any(curve.is_nodal for curve in problem.curves) or not len(own.cases):
        yield Recast(own.cases, None)
        return
    low, high = _bounds(own.nodes)
    corners = np.stack([low, np.c_[high[:, 0], low[:, 1]], high, np.c_[low[:, 0], high[:, 1]]], axis=1)
    boxes, formula = own.problem.of().onto(_in_halves(corners)), problem.formula
    inside = may_share_area(boxes)
    outside = may_share_area(boxes.within(boxes.curves, formula._replace(root=formula.root ^ 1)))
    whole, near = own.where(inside & ~outside), own.where(inside & outside)
    yield _on_reference(whole._replace(problem=whole.problem.within((), Formula(0, (), TRUE))))
    yield _in_pieces(near) if near.nodes.shape[1] == 6 and not problem.is_nodal() else Recast(near.cases, None)


def _on_reference(own: _Cases) -> Recast:
    if 2 + sum(factor.degree * (1 if factor.nodal else 2) for factor in own.problem.g) > MAX_DEGREE:
        return Recast(own.cases, None)
    return Recast(own.cases, on_reference_cell(own.problem).of(own.integrand(_map(own.nodes, Form.DENSITY, 1))))


def _as_straight(own: _Cases) -> Recast:
    is_triangle = own.nodes.shape[1] == 6
    cells = Triangles(Numbers(own.nodes[:, :3], 2)) if is_triangle else _in_halves(own.nodes)
    return Recast(own.cases, own.problem.onto(cells))


def _in_pieces(own: _Cases) -> Recast:
    a, b, middle = np.moveaxis(own.nodes[:, _SIDES], 2, 0)
    is_straight = _sums_agree(a, b, middle, middle).all(axis=-1) | ((a == b) & (a == middle)).any(axis=-1)
    is_piece = np.c_[np.ones(len(a), bool), ~is_straight]
    kinds, ends = np.minimum(np.nonzero(is_piece)[1], 1), own.nodes[:, _PIECES][is_piece]
    starts = np.r_[0, np.cumsum(is_piece.sum(axis=1))]
    tiles = Tiling(own.problem.shape, _POINTS, 3 * kinds[:, None] + np.arange(3), starts, None)
    curves, formula = own.problem.curves, own.problem.formula
    bound = Factor(Numbers(_BOUNDS[kinds], 2), Form.TILES, 2)
    first = Curve((bound,), Numbers(np.zeros(()), 0), 1, curves[0].as_polynomial)
    pull = _map(ends, Form.MAP, 2)
    gates = tuple(tuple(literal + 2 for literal in gate) for gate in formula.gates)
    both = Formula(formula.size + 1, (*gates, (0, formula.root + 2)), 2 * (formula.size + 1 + len(gates)))
    region = own.problem.onto(tiles).within((first, *(curve._replace(f=(pull, *curve.f)) for curve in curves)), both)
    return Recast(own.cases, region.of(own.integrand(pull._replace(form=Form.DENSITY))), cancel=True)


def spans(cells: Mapped) -> Tiles:
    """Tiles whose bounding boxes hold the cells."""
    if isinstance(cells, Quadrilaterals):
        return cells.source
    if not isinstance(cells, CurvedTiling):
        low, high = _bounds(as_floats(cells._nodes(np.arange(np.prod(cells.shape, dtype=int)))))
        return Triangles(Numbers(np.stack([low, high, high], axis=1).reshape(*cells.shape, 3, 2), 2))
    tiling, curved = cells.tiling, np.flatnonzero(cells.is_curved)
    points = np.vstack([*_bounds(as_floats(cells._nodes(curved))), as_floats(tiling.points.array)])
    corners = tiling.corners + 2 * len(curved)
    corners[tiling.starts[curved]] = np.arange(len(curved))[:, None] + len(curved) * np.array([0, 1, 1])
    return Tiling(cells.shape, Numbers(points, 1), corners, tiling.starts, None)


def _bounds(nodes: Floats) -> tuple[Floats, Floats]:
    """The corners of a box about each cell. A side's halves have the control points middle ± (a − b)/4."""
    points = np.ascontiguousarray(nodes.transpose(1, 0, 2))
    low, high = points.min(axis=0), points.max(axis=0)
    if len(points) != 6:
        return low, high
    a, b, middle = points[_SIDES.T]
    with np.errstate(all="ignore"):
        reach = np.abs(a - b) / 4
        pad = np.maximum(high, -low) * 2.0**-49 + 2.0**-1000  # for four roundings
        return np.minimum(low, (middle - reach).min(axis=0) - pad), np.maximum(high, (middle + reach).max(axis=0) + pad)


def are_affine(nodes: Floats) -> Mask:
    if nodes.shape[1] == 4:
        return np.asarray(_sums_agree(*(nodes[:, k] for k in (0, 2, 1, 3))).all(axis=1))
    is_affine = np.ones(len(nodes), bool)
    for a, b, middle in _SIDES:
        is_affine[is_affine] = _sums_agree(*(nodes[is_affine, k] for k in (a, b, middle, middle))).all(axis=1)
    return is_affine


def _sums_agree(a: Floats, b: Floats, c: Floats, d: Floats) -> Mask:
    """Where a + b = c + d exactly, by Knuth's two-sum. An overflow gives False."""

    def error(x: Floats, y: Floats) -> Floats:
        part = (total := x + y) - x
        return (x - (total - part)) + (y - part)

    with np.errstate(all="ignore"):
        return np.asarray((a + b == c + d) & (error(a, b) == error(c, d)))


def _map(nodes: Floats, form: Form, core: int) -> Factor:
    """With a `core` of 2 the rows belong to tiles, and with 1 to cases."""
    return Factor(Numbers(nodes.transpose(0, 2, 1).reshape(-1, 2 * nodes.shape[1]), core), form, 0)


def _in_halves(corners: Floats) -> Tiling:
    count = len(corners)
    tiles = (4 * np.arange(count)[:, None, None] + HALVES).reshape(-1, 3)
    return Tiling((count,), Numbers(corners.reshape(-1, 2), 1), tiles, 2 * np.arange(count + 1), None)


def by_case(factor: Factor, tiles: Indices) -> Factor:
    """With a row for each case, from the tile that is its whole cell."""
    if factor.form != Form.TILES:
        return factor
    return Factor(Numbers(factor.numbers.array[tiles], 1), Form.NODAL, factor.degree)


def _taken(problem: Problem, chosen: Mask) -> Problem:
    return problem if chosen.all() else problem.take(np.flatnonzero(chosen))
