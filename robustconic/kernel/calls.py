"""The kernel's jobs on whole batches. Each writes what it can prove and yields the cells that it hands over."""

import functools
import math
from collections.abc import Iterator
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic.arguments import Factor, Numbers, Problem
from robustconic.cells import Mapped, Segments, Triangles
from robustconic.kernel import loading
from robustconic.kernel.packing import Floats, Slab, operands_of, slabs
from robustconic.kernel.recasting import recast
from robustconic.kernel.words import common_denominator
from robustconic.parsing import rows
from robustconic.parsing.forms import Form
from robustconic.parsing.terms import MONOMIALS

if TYPE_CHECKING:
    from robustconic.kernel._extension import Measures

_MOSAIC_WEIGHT = 4
_MAPPED_AT_A_TIME = 1 << 16


class Status(IntEnum):
    """How far a cell got, as in jobs/pipeline.hpp."""

    BY_FLOATS = 0
    BY_BALLS = 1
    BY_EXPANSIONS = 2
    BY_DEEP_BALLS = 3
    SIGN_IN_DOUBT = 4
    BALL_TOO_WIDE = 5
    BEYOND_REACH = 6  # a mapped cell that the kernel was not shown


class ElementForm(NamedTuple):
    """The tables of jobs/matrices.hpp."""

    degree: int
    terms: NDArray[np.int64]
    scales: NDArray[np.int64]
    turns: NDArray[np.int64]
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
    if isinstance(problem.cells, Mapped):
        return _moments_one_by_one(problem, origin, degree, out, tolerance, workers)
    measure = _Measure((Factor(origin, Form.COEFFICIENTS, 0),), degree)
    return _measure(problem, measure, "values", out, workers, tolerance)


def _moments_one_by_one(
    problem: Problem, origin: Numbers, degree: int, out: Floats, tolerance: tuple[float, float], workers: int | None
) -> Iterator[int]:
    at = origin.array if origin.array.dtype == np.float64 else rows.as_rationals(origin.array)
    one, zero = np.ones(()), np.zeros(())
    lines = rows.stacked([np.asarray(-at[..., 0]), one, zero]), rows.stacked([np.asarray(-at[..., 1]), zero, one])
    x, y = (Factor(Numbers(line, 1), Form.COEFFICIENTS, 1) for line in lines)
    left = np.zeros(problem.size, bool)
    for column, (i, j) in enumerate(MONOMIALS[: out.shape[1]]):
        own, monomial = np.zeros(problem.size), problem.of((x,) * i + (y,) * j) if column else problem.of()
        left[list(values(monomial, own, tolerance, workers))] = True
        out[:, column] = own
    return map(int, np.flatnonzero(left))


def stretches(problem: Problem, out: Floats, workers: int | None) -> Iterator[int]:
    """On segments, rows (from, to, to − from) for the stretches in the region. `out` has room for some in each case."""
    return _measure(problem, _Measure(problem.of().g), "stretches", out, workers)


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
    if loading.extension is None:
        yield from range(problem.size)
        return
    if isinstance(problem.cells, Mapped):
        statuses = np.zeros(problem.size, np.uint8) if statuses is None else statuses
        for start in range(0, problem.size, _MAPPED_AT_A_TIME):
            own = slice(start, min(start + _MAPPED_AT_A_TIME, problem.size))
            part = (problem.of() if what == "shares_area" else problem).take(np.arange(own.start, own.stop))
            _on_mapped(part, what, out[own], statuses[own], workers, tolerance)
            yield from map(int, start + np.flatnonzero(statuses[own] >= Status.SIGN_IN_DOUBT.value))
        return
    operands = [*operands_of(problem), *(factor.numbers for factor in measure.factors)]
    for slab in slabs(problem.shape, operands, tails=True):
        status = _blank(slab) if statuses is None else statuses[slab.cells]
        if problem.is_simple and what == "values":
            given = slab.regions(problem), status, slab.product(measure.factors), measure.degree, *tolerance
            own_balls = None if balls is None else balls[slab.cells]
            for precision in _precisions(status):
                precision.values(slab.shape, slab.threads(workers), *given, out[slab.cells], own_balls)
        else:
            _mosaic(slab, problem, measure, what, out[slab.cells], status, workers, tolerance)
        yield from _handed_over(slab, status)


def _on_mapped(
    problem: Problem,
    what: str,
    out: NDArray[Any],
    status: NDArray[np.uint8],
    workers: int | None,
    tolerance: tuple[float, float],
) -> None:
    """For one slab of cases in a flat batch."""
    if isinstance(problem.cells, Segments):
        slab, ends = Slab(problem.shape, (), problem.shape, 0, problem.size), problem.cells._nodes
        flat = Triangles(Numbers(ends(problem.cells_of(np.arange(problem.size))).take([0, 1, 1], axis=1), 2))
        room = out.shape[1] if what == "stretches" else 0
        given = slab.scene(problem.onto(flat)), status, slab.product(problem.g), room, *tolerance
        loading.extension.segments(slab.shape, slab.threads(workers), *given, "values" if room else what, out)
        return
    for cases, part, cancel in recast(problem, functools.partial(_may_share_area, workers=workers)):
        if part is None:
            status[cases] = Status.BEYOND_REACH
            continue
        by_area = cancel and what == "shares_area"
        found, own = np.zeros((len(cases), 3)) if by_area else out[cases], np.zeros(len(cases), np.uint8)
        list(_measure(part, _Measure(part.g), "balls" if by_area else what, found, workers, tolerance, own))
        if by_area:
            middle, radius = found[:, 0] + found[:, 1], found[:, 2]
            found = middle > 2 * radius
            own[~found & (radius != 0)] = Status.BALL_TOO_WIDE
        out[cases], status[cases] = found, own


def _may_share_area(problem: Problem, workers: int | None) -> NDArray[np.bool_]:
    shares = np.zeros(problem.size, bool)
    shares[list(sharing_area(problem, shares, workers))] = True
    return shares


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
    for precision in _precisions(status) if what == "values" else [loading.extension]:
        precision.mosaic(slab.shape, slab.threads(workers, _MOSAIC_WEIGHT), *given, what, out)


def _precisions(status: NDArray[np.uint8]) -> Iterator["Measures"]:
    """The kernel in short balls, and then in long ones if any of the short was too wide."""
    yield loading.extension
    if status.max() >= Status.BALL_TOO_WIDE.value:
        yield loading.extension.deep


def element_matrices(problem: Problem, form: ElementForm, out: Floats, workers: int | None) -> Iterator[int]:
    """The entries of `form` on triangles, each within its bound."""
    if loading.extension is None:
        yield from range(problem.size)
        return
    for slab in slabs(problem.shape, operands_of(problem)):
        status = _blank(slab)
        rest = status, form, out[slab.cells]
        if problem.is_simple:
            loading.extension.element_matrices(slab.shape, slab.threads(workers), slab.regions(problem), *rest)
        else:
            threads = slab.threads(workers, _MOSAIC_WEIGHT)
            loading.extension.mosaic_matrices(slab.shape, threads, slab.scene(problem), *rest)
        yield from _handed_over(slab, status)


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
            status, sums = _blank(slab), np.zeros((_blocks(slab), 3))
            if problem.is_simple:
                g = slab.product(problem.g)
                loading.extension.ball_sums(slab.shape, slab.threads(workers), slab.regions(problem), status, g, sums)
            else:
                balls = np.zeros((slab.size, 3))
                if isinstance(problem.cells, Mapped):
                    part = problem.take(np.arange(slab.start, slab.start + slab.size))
                    list(_measure(part, _Measure(part.g), "balls", balls, workers, statuses=status))
                else:
                    _mosaic(slab, problem, _Measure(problem.g), "balls", balls, status, workers)
                loading.extension.sum_balls(balls, sums)
            self.value += _exact_sum(sums[:, :2])
            self.radius += _exact_sum(sums[:, 2])
            yield from _handed_over(slab, status)

    def add_uncut(self, problem: Problem, workers: int | None) -> Iterator[int]:
        """Add the cells that are not cut, exactly."""
        if loading.extension is None or isinstance(problem.cells, Mapped):
            yield from map(int, np.flatnonzero(_may_share_area(problem, workers)))
            return
        for slab in slabs(problem.shape, operands_of(problem), tails=True):
            status, words = _blank(slab), np.zeros((_blocks(slab), loading.extension.WORDS))
            _mosaic(slab, problem, _Measure(problem.g), "words", words, status, workers)
            denominator = mpq(math.factorial(sum(factor.degree for factor in problem.g) + 2))
            for factor, (_, core, *_) in zip(problem.g, slab.product(problem.g), strict=True):
                if core < 0:
                    denominator *= common_denominator(factor.numbers.exact(factor.numbers.batch, 0))
            self.value += _exact_sum(words) / denominator
            yield from _handed_over(slab, status)


def _blank(slab: Slab) -> NDArray[np.uint8]:
    return np.zeros(slab.size, np.uint8)


def _blocks(slab: Slab) -> int:
    return -(-slab.size // loading.extension.BLOCK)


def _handed_over(slab: Slab, status: NDArray[np.uint8]) -> Iterator[int]:
    return map(int, slab.start + np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value))


def _exact_sum(floats: Floats) -> mpq:
    return sum(map(mpq, floats[floats != 0].tolist()), mpq(0))
