"""Sums of integrals over a batch, which are rounded once. Internal."""

import math

import numpy as np
from gmpy2 import mpq

from robustconic import exact, kernel
from robustconic._escalation import exact_integral, warn_of_overflow
from robustconic._rounding import settled_float
from robustconic.arguments import Problem
from robustconic.cells import Grid
from robustconic.cells.tiles import Indices
from robustconic.geometry.predicates import orientation
from robustconic.kernel import Floats

_OUTLINE_SLAB = 1 << 16
_LONGEST_OUTLINE = 1 << 17
_QUICK_BITS = 256


def nearest_total(problem: Problem, tolerance: tuple[float, float], use_kernel: bool, workers: int | None) -> float:
    if use_kernel and (value := settled_float(*quick_bounds(problem, workers), *tolerance)) is not None:
        return value
    return exact.nearest(exact_total(problem, use_kernel, workers), *tolerance)[0]


def nearest_totals(problem: Problem, starts: Indices, workers: int | None) -> Floats:
    """The total of the cases from each of `starts` up to the next."""
    sums = kernel.group_sums(problem, starts, workers)
    for group in np.flatnonzero(np.isnan(sums)):
        sums[group] = nearest_total(problem.take(np.arange(*starts[group : group + 2])), (0, 0), True, workers)
        warn_of_overflow(sums[group])
    return sums


def merged(problem: Problem) -> Problem:
    """A problem with the same total: a grid whose cells share their region and integrand is its outer rectangle."""
    grid = problem.cells
    if not isinstance(grid, Grid) or problem.cell_numbers is not None or problem.is_nodal():
        return problem
    if problem.shape[-2:] != grid.shape or any(math.prod(n.batch[-2:]) != 1 for n in problem.operands()):
        return problem
    return problem.on(Grid(grid.x_edges[[0, -1]], grid.y_edges[[0, -1]]), (*problem.shape[:-2], 1, 1))


def quick_bounds(problem: Problem, workers: int | None) -> tuple[mpq, mpq]:
    """Bounds on the total at the kernel's speed and precision."""
    problem, settled = merged(problem), kernel.Sum()
    rest = exact.total(exact_integral(problem, cell) for cell in settled.add_balls(problem, workers))
    low, high = rest.bounds(_QUICK_BITS)
    return low + settled.value - settled.radius, high + settled.value + settled.radius


def exact_total(problem: Problem, use_kernel: bool, workers: int | None) -> exact.Quantity:
    """The total to any precision: from the mesh's outline if possible, else from the cut cells and an exact rest."""
    problem = merged(problem)
    if (sides := _outline(problem)) is not None:
        case = problem.case(0)
        outline = (((mpq(x0), mpq(y0)), (mpq(x1), mpq(y1)), int(count)) for x0, y0, x1, y1, count in sides.tolist())
        return exact.outline_total(case.f, case.g, case.lower, case.upper, outline)
    uncut = kernel.Sum()
    cells = uncut.add_uncut(problem, workers) if use_kernel else range(problem.size)
    rest = exact.total(exact_integral(problem, cell) for cell in cells)
    return exact.total([rest, uncut.value])


def _outline(problem: Problem) -> Floats | None:
    """The sides that no neighbour cancels, as rows (x0, y0, x1, y1, multiplicity).

    None unless all cells share f, g and the bounds, have float vertices, and share enough sides to gain by it.
    """
    if not problem.is_simple or problem.size < 2 or problem.is_nodal():
        return None
    if any(math.prod(numbers.batch) != 1 for numbers in problem.operands()):
        return None
    sides = np.empty((0, 5))
    for slab in kernel.slabs(problem.shape, [problem.triangles], _OUTLINE_SLAB):
        corners = slab.floats(problem.triangles)[0].reshape(-1, 3, 2)
        if np.isnan(corners).any():
            return None
        turns = orientation(corners[:, 0], corners[:, 1], corners[:, 2])
        new = np.concatenate([corners, np.roll(corners, -1, axis=1), np.repeat(turns, 3).reshape(-1, 3, 1)], axis=2)
        sides = _cancel(np.concatenate([sides, new.reshape(-1, 5)]))
        if len(sides) > _LONGEST_OUTLINE:
            return None
    return sides if len(sides) <= problem.size + 2 else None


def _cancel(sides: Floats) -> Floats:
    points, ends = np.unique(sides[:, :4].copy().view(np.complex128).ravel(), return_inverse=True)
    start, end = ends[::2], ends[1::2]
    keys, which = np.unique(np.minimum(start, end) * len(points) + np.maximum(start, end), return_inverse=True)
    counts = np.bincount(which, sides[:, 4] * np.sign(end - start))
    first, second = (points[index] for index in np.divmod(keys[counts != 0], len(points)))
    return np.column_stack([first.real, first.imag, second.real, second.imag, counts[counts != 0]])
