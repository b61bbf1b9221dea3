"""The kernel's jobs on whole batches. Each writes what it can prove and yields the cells that it hands over."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Numbers, Problem
from robustconic.kernel import loading
from robustconic.kernel.packing import Floats, Slab, common_denominator, operands_of, slabs


class Status(IntEnum):
    """How far a cell got, as in jobs/pipeline.hpp."""

    BY_FLOATS = 0
    BY_BALLS = 1
    BY_EXPANSIONS = 2
    SIGN_IN_DOUBT = 3
    BALL_TOO_WIDE = 4


class ElementForm(NamedTuple):
    """The tables of jobs/matrices.hpp."""

    degree: int
    terms: NDArray[np.int64]
    scales: NDArray[np.int64]
    layout: NDArray[np.int64]


def values(
    problem: Problem,
    out: Floats,
    tolerance: tuple[float, float] = (0, 0),
    workers: int | None = None,
    *,
    statuses: NDArray[np.uint8] | None = None,
    balls: Floats | None = None,
) -> Iterator[int]:
    """The integrals, rounded."""
    if statuses is not None and not _takes(problem):
        statuses[:] = Status.SIGN_IN_DOUBT
    if not _takes(problem):
        yield from range(problem.size)
        return
    for slab in slabs(problem.shape, operands_of(problem)):
        status = _blank(slab) if statuses is None else statuses[slab.cells]
        g, slab_balls = slab.product(problem.g), None if balls is None else balls[slab.cells]
        loading.extension.values(
            slab.shape, slab.threads(workers), slab.regions(problem), status, g, *tolerance, out[slab.cells], slab_balls
        )
        yield from _handed_over(slab, status)


def moments(
    problem: Problem, origin: Numbers, degree: int, out: Floats, tolerance: tuple[float, float], workers: int | None
) -> Iterator[int]:
    """The integrals of the monomials about `origin`, rounded."""
    if not _takes(problem):
        yield from range(problem.size)
        return
    for slab in slabs(problem.shape, [origin, *operands_of(problem)]):
        status, regions = _blank(slab), slab.regions(problem)
        loading.extension.moments(
            slab.shape, slab.threads(workers), regions, status, slab.exact(origin), degree, *tolerance, out[slab.cells]
        )
        yield from _handed_over(slab, status)


def sharing_area(problem: Problem, out: NDArray[np.bool_], workers: int | None) -> Iterator[int]:
    """Whether each region and its cell have any area in common."""
    yield from range(problem.size)


def element_matrices(problem: Problem, form: ElementForm, out: Floats, workers: int | None) -> Iterator[int]:
    """The entries of `form`, each within its bound."""
    if not _takes(problem):
        yield from range(problem.size)
        return
    for slab in slabs(problem.shape, operands_of(problem)):
        status = _blank(slab)
        loading.extension.element_matrices(
            slab.shape, slab.threads(workers), slab.regions(problem), status, *form, out[slab.cells]
        )
        yield from _handed_over(slab, status)


class Sum:
    """The sum of the integrals that are not handed over: within `radius` of `value` once the cells are exhausted."""

    def __init__(self) -> None:
        self.value, self.radius = mpq(0), mpq(0)

    def add_balls(self, problem: Problem, workers: int | None) -> Iterator[int]:
        """Add nearly all cells, to some 90 bits."""
        if not _takes(problem):
            yield from range(problem.size)
            return
        for slab in slabs(problem.shape, operands_of(problem)):
            status, sums = _blank(slab), np.zeros((_blocks(slab), 3))
            g = slab.product(problem.g)
            loading.extension.ball_sums(slab.shape, slab.threads(workers), slab.regions(problem), status, g, sums)
            self.value += _exact_sum(sums[:, :2])
            self.radius += _exact_sum(sums[:, 2])
            yield from _handed_over(slab, status)

    def add_uncut(self, problem: Problem, workers: int | None) -> Iterator[int]:
        """Add the cells that are not cut, exactly."""
        if not _takes(problem):
            yield from range(problem.size)
            return
        for slab in slabs(problem.shape, operands_of(problem)):
            status, words = _blank(slab), np.zeros((_blocks(slab), loading.extension.WORDS))
            g = slab.product(problem.g)
            loading.extension.exact_sums(slab.shape, slab.threads(workers), slab.regions(problem), status, g, words)
            denominator = mpq(math.factorial(sum(factor.degree for factor in problem.g) + 2))
            for factor, (_, core, _) in zip(problem.g, g, strict=True):
                if core < 0:
                    denominator *= common_denominator(factor.numbers.exact(factor.numbers.batch, 0))
            self.value += _exact_sum(words) / denominator
            yield from _handed_over(slab, status)


def _takes(problem: Problem) -> bool:
    return loading.extension is not None and problem.is_simple


def _blank(slab: Slab) -> NDArray[np.uint8]:
    return np.zeros(slab.size, np.uint8)


def _blocks(slab: Slab) -> int:
    return -(-slab.size // loading.extension.BLOCK)


def _handed_over(slab: Slab, status: NDArray[np.uint8]) -> Iterator[int]:
    return map(int, slab.start + np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value))


def _exact_sum(floats: Floats) -> mpq:
    return sum(map(mpq, floats[floats != 0].tolist()), mpq(0))
