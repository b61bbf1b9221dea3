"""The kernel's sums of integrals, which are not rounded case by case."""

import math
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Problem
from robustconic.cells import Mapped
from robustconic.kernel import loading
from robustconic.kernel.calls import Measure, case_balls, may_share_area, mosaic
from robustconic.kernel.packing import Slab, operands_of, slabs
from robustconic.kernel.status import handed_over
from robustconic.kernel.words import common_denominator
from robustconic.typing import Floats


def group_sums(problem: Problem, starts: NDArray[np.int64], workers: int | None) -> Floats:
    """The rounded sum of the integrals from each of `starts` up to the next, or NaN where that is not settled."""
    if loading.extension is None:
        return np.full(len(starts) - 1, np.nan)
    balls, sums = np.zeros((problem.size, 3)), np.zeros(len(starts) - 1)
    balls[list(case_balls(problem, balls, workers))] = np.nan
    loading.extension.round_sums(balls, starts, sums)
    return sums


class Sum:
    """The sum of the integrals that are not handed over: within `radius` of `value` once the cells are exhausted."""

    def __init__(self) -> None:
        self.value, self.radius = mpq(0), mpq(0)

    def add_balls(self, problem: Problem, workers: int | None) -> Iterator[int]:
        """Add nearly all cells, to some 90 bits."""
        if loading.extension is None:
            yield from range(problem.size)
            return
        for slab in slabs(problem.shape, operands_of(problem), tails=True):
            status, sums = np.zeros(slab.size, np.uint8), np.zeros((_blocks(slab), 3))
            if problem.is_simple:
                g = slab.product(problem.g)
                loading.extension.ball_sums(slab.shape, slab.threads(workers), slab.regions(problem), status, g, sums)
            else:
                balls = np.zeros((slab.size, 3))
                if isinstance(problem.cells, Mapped):
                    part = problem.take(np.arange(slab.start, slab.start + slab.size))
                    list(case_balls(part, balls, workers, status))
                else:
                    mosaic(slab, problem, Measure(problem.g), "balls", balls, status, workers)
                loading.extension.sum_balls(balls, sums)
            self.value += _exact_sum(sums[:, :2])
            self.radius += _exact_sum(sums[:, 2])
            yield from handed_over(status, slab.start)

    def add_uncut(self, problem: Problem, workers: int | None) -> Iterator[int]:
        """Add the cells that are not cut, exactly."""
        if loading.extension is None or isinstance(problem.cells, Mapped):
            yield from map(int, np.flatnonzero(may_share_area(problem, workers)))
            return
        for slab in slabs(problem.shape, operands_of(problem), tails=True):
            status, words = np.zeros(slab.size, np.uint8), np.zeros((_blocks(slab), loading.extension.WORDS))
            mosaic(slab, problem, Measure(problem.g), "words", words, status, workers)
            denominator = mpq(math.factorial(sum(factor.degree for factor in problem.g) + 2))
            for factor, (_, core, *_) in zip(problem.g, slab.product(problem.g), strict=True):
                if core < 0:
                    denominator *= common_denominator(factor.numbers.exact(factor.numbers.batch, 0))
            self.value += _exact_sum(words) / denominator
            yield from handed_over(status, slab.start)


def _blocks(slab: Slab) -> int:
    return -(-slab.size // loading.extension.BLOCK)


def _exact_sum(floats: Floats) -> mpq:
    return sum(map(mpq, floats[floats != 0].tolist()), mpq(0))
