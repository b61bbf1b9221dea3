"""The kernel's jobs on whole batches. Each writes what it can prove and yields the cells that it hands over."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Factor, Numbers, Problem
from robustconic.cells import Mapped
from robustconic.kernel import loading
from robustconic.kernel.packing import Floats, Slab, common_denominator, operands_of, slabs
from robustconic.parsing.forms import Form

_MOSAIC_WEIGHT = 4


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


class _Measure(NamedTuple):
    """An integrand, or with a degree the origin of the monomials."""

    factors: tuple[Factor, ...]
    degree: int = -1


def values(
    problem: Problem,
    out: Floats,
    tolerance: tuple[float, float] = (0, 0),
    workers: int | None = None,
    *,
    statuses: NDArray[np.uint8] | None = None,
    balls: Floats | None = None,
) -> Iterator[int]:
    """The integrals, rounded. `balls` is for tests, on a simple problem."""
    return _measure(problem, _Measure(problem.g), "values", out, workers, tolerance, statuses, balls)


def moments(
    problem: Problem, origin: Numbers, degree: int, out: Floats, tolerance: tuple[float, float], workers: int | None
) -> Iterator[int]:
    """The integrals of the monomials about `origin`, rounded."""
    measure = _Measure((Factor(origin, Form.COEFFICIENTS, 0),), degree)
    return _measure(problem, measure, "values", out, workers, tolerance)


def sharing_area(problem: Problem, out: NDArray[np.bool_], workers: int | None) -> Iterator[int]:
    """Whether each region and its cell have any area in common."""
    return _measure(problem, _Measure(problem.of().g), "shares_area", out, workers)


def case_balls(problem: Problem, out: Floats, workers: int | None) -> Iterator[int]:
    """The integrals as rows (hi, lo, radius), to some 90 bits. A row is zeros where the region misses the cell."""
    return _measure(problem, _Measure(problem.g), "balls", out, workers)


def group_sums(problem: Problem, starts: NDArray[np.int64], workers: int | None) -> Floats:
    """The rounded sum of the integrals from each of `starts` up to the next, or NaN where that is not settled."""
    if loading.extension is None:
        return np.full(len(starts) - 1, np.nan)
    balls, sums = np.zeros((problem.size, 3)), np.zeros(len(starts) - 1)
    balls[list(case_balls(problem, balls, workers))] = np.nan
    loading.extension.round_sums(balls, starts, sums)
    return sums


def _measure(
    problem: Problem,
    measure: _Measure,
    what: str,
    out: NDArray[Any],
    workers: int | None,
    tolerance: tuple[float, float] = (0, 0),
    statuses: NDArray[np.uint8] | None = None,
    balls: Floats | None = None,
) -> Iterator[int]:
    if not _takes(problem):
        yield from range(problem.size)
        return
    for slab in slabs(problem.shape, [*operands_of(problem), *(factor.numbers for factor in measure.factors)]):
        status = _blank(slab) if statuses is None else statuses[slab.cells]
        if problem.is_simple and what == "values":
            given = slab.regions(problem), status, slab.product(measure.factors), measure.degree, *tolerance
            own_balls = None if balls is None else balls[slab.cells]
            loading.extension.values(slab.shape, slab.threads(workers), *given, out[slab.cells], own_balls)
        else:
            _mosaic(slab, problem, measure, what, out[slab.cells], status, workers, tolerance)
        yield from _handed_over(slab, status)


def _mosaic(
    slab: Slab,
    problem: Problem,
    measure: _Measure,
    what: str,
    out: NDArray[Any],
    status: NDArray[np.uint8],
    workers: int | None,
    tolerance: tuple[float, float] = (0, 0),
) -> None:
    """`what` names an output of jobs/mosaic.hpp."""
    given = slab.scene(problem), status, slab.product(measure.factors), measure.degree, *tolerance
    loading.extension.mosaic(slab.shape, slab.threads(workers, _MOSAIC_WEIGHT), *given, what, out)


def element_matrices(problem: Problem, form: ElementForm, out: Floats, workers: int | None) -> Iterator[int]:
    """The entries of `form`, each within its bound."""
    if loading.extension is None or not problem.is_simple:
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
            if problem.is_simple:
                g = slab.product(problem.g)
                loading.extension.ball_sums(slab.shape, slab.threads(workers), slab.regions(problem), status, g, sums)
            else:
                balls = np.zeros((slab.size, 3))
                _mosaic(slab, problem, _Measure(problem.g), "balls", balls, status, workers)
                loading.extension.sum_balls(balls, sums)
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
            _mosaic(slab, problem, _Measure(problem.g), "words", words, status, workers)
            denominator = mpq(math.factorial(sum(factor.degree for factor in problem.g) + 2))
            for factor, (_, core, _) in zip(problem.g, slab.product(problem.g), strict=True):
                if core < 0:
                    denominator *= common_denominator(factor.numbers.exact(factor.numbers.batch, 0))
            self.value += _exact_sum(words) / denominator
            yield from _handed_over(slab, status)


def _takes(problem: Problem) -> bool:
    return loading.extension is not None and not isinstance(problem.cells, Mapped)


def _blank(slab: Slab) -> NDArray[np.uint8]:
    return np.zeros(slab.size, np.uint8)


def _blocks(slab: Slab) -> int:
    return -(-slab.size // loading.extension.BLOCK)


def _handed_over(slab: Slab, status: NDArray[np.uint8]) -> Iterator[int]:
    return map(int, slab.start + np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value))


def _exact_sum(floats: Floats) -> mpq:
    return sum(map(mpq, floats[floats != 0].tolist()), mpq(0))
