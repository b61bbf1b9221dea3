"""The kernel's geometric questions. Each call writes what it can prove and yields the cases that it hands over."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from robustconic import arguments
from robustconic.arguments import Factor, Numbers, Problem
from robustconic.cells import Polygons, Triangles
from robustconic.kernel import loading
from robustconic.kernel.packing import Operand, Slab, operands_of, slabs
from robustconic.parsing.factors import from_exact
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.polynomial import Polynomial
from robustconic.polynomial.inequalities import read_region
from robustconic.regions import Region
from robustconic.regions.region import compiled
from robustconic.typing import Floats

UNDECIDED = -128


def predicate(
    name: str,
    shape: tuple[int, ...],
    f: Sequence[Factor],
    operands: Sequence[Numbers],
    out: NDArray[np.int8],
    stages: int = 2,
) -> Iterator[int]:
    """A predicate of binding/predicates.cpp. With one stage it stops after the filter."""
    if loading.extension is None:
        yield from range(out.size)
        return
    for slab in slabs(shape, [*operands, *(factor.numbers for factor in f)]):
        answers, packed = out[slab.cells], [slab.floats(numbers) for numbers in operands]
        loading.extension.predicate(slab.shape, slab.threads(None), name, slab.product(f), packed, stages, answers)
        yield from _handed_over(slab, answers)


def segment_crossings(
    shape: tuple[int, ...], f: Sequence[Factor], ends: Sequence[Numbers], out: Floats
) -> Iterator[int]:
    """The rounded points, into the first rows of each case of `out`."""
    if loading.extension is None:
        yield from range(len(out))
        return
    for slab in slabs(shape, [*ends, *(factor.numbers for factor in f)]):
        counts, packed = np.zeros(slab.size, np.int8), [slab.floats(end) for end in ends]
        loading.extension.segment_crossings(
            slab.shape, slab.threads(None), slab.product(f), packed, counts, out[slab.cells]
        )
        yield from _handed_over(slab, counts)


def crossings(shape: tuple[int, ...], f: Sequence[Factor], h: Sequence[Factor], out: Floats) -> Iterator[int]:
    """Likewise, for two conics."""
    if loading.extension is None:
        yield from range(len(out))
        return
    for slab in slabs(shape, [factor.numbers for factor in (*f, *h)]):
        counts, packed = np.zeros(slab.size, np.int8), (slab.product(f), slab.product(h))
        loading.extension.conic_crossings(slab.shape, slab.threads(None), *packed, counts, out[slab.cells])
        yield from _handed_over(slab, counts)


def locate_in_rings(
    shape: tuple[int, ...], points: Numbers, polygons: Polygons, out: NDArray[np.int8], stages: int = 2
) -> Iterator[int]:
    """Each point's `Location` in its polygon. With one stage it stops after the filter."""
    if loading.extension is None:
        yield from range(out.size)
        return
    corners = np.ascontiguousarray(arguments.as_floats(polygons.points.array))
    tables = corners, polygons.vertices, polygons.rings, polygons.starts
    cells = Numbers(np.arange(float(math.prod(polygons.shape))).reshape(polygons.shape), 0)
    for slab in slabs(shape, [points]):
        answers, packed = out[slab.cells], (slab.floats(points), slab.floats(cells))
        loading.extension.locate_in_rings(slab.shape, slab.threads(None), *packed, tables, stages, answers)
        yield from _handed_over(slab, answers)


def contains(problem: Problem, points: Numbers, out: NDArray[np.int8]) -> Iterator[int]:
    """Whether each of the problem's regions holds its point."""
    if loading.extension is None:
        yield from range(problem.size)
        return
    thrice = np.broadcast_to(points.array[..., None, :], (*points.batch, 3, 2))
    problem = problem.on(Triangles(Numbers(thrice, 2)), problem.shape)
    for slab in slabs(problem.shape, operands_of(problem)):
        answers = out[slab.cells]
        loading.extension.contains(slab.shape, slab.threads(None), slab.scene(problem), UNDECIDED, answers)
        yield from _handed_over(slab, answers)


def fixed_region(
    value: object, most_nodes: int, is_integrand: bool
) -> tuple[list[list[Operand]], Sequence[Sequence[int]], int, bool] | None:
    """Pack one f, region or g that can never change, or return None. binding/plain.hpp keeps the result."""
    if type(value) not in (str, Polynomial, Region):
        return None
    (slab,) = slabs((), ())
    try:
        if is_integrand:
            return [slab.product(arguments.polynomial(value, "g"))], (), 0, True
        if (region := read_region(value, "f", NOT_NEGATIVE)) is None:
            return [slab.product(arguments.conic(value))], (), 0, True
    except (TypeError, ValueError):
        return None  # the general path tells why, under the argument's own name
    curves, formula = compiled(region)
    if region.shape or len(curves) + len(formula.gates) > most_nodes or any(c.is_nodal for c in curves):
        return None
    rows = Problem.without_cells(region).exact_curves(0)
    return [slab.product([from_exact(row)]) for row in rows], formula.gates, formula.root, False


def _handed_over(slab: Slab, answers: NDArray[np.int8]) -> Iterator[int]:
    if answers.min() == UNDECIDED:
        yield from map(int, slab.start + np.flatnonzero(answers == UNDECIDED))
