"""The kernel's integrals on whole batches. Each writes what it can prove and yields the cases that it hands over."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustconic.arguments import Factor, Numbers, Problem
from robustconic.arguments.expansion import exact_curve
from robustconic.cells import Mapped, Segments, Triangles
from robustconic.kernel import loading
from robustconic.kernel.packing import MOSAIC_WEIGHT, Slab, operands_of, slabs
from robustconic.kernel.recasting import recast
from robustconic.kernel.status import Status, Statuses, handed_over
from robustconic.parsing import rows
from robustconic.parsing.forms import Form
from robustconic.parsing.terms import MONOMIALS
from robustconic.typing import Floats

if TYPE_CHECKING:
    from robustconic.kernel._extension import Measures

_FEW_LINES = 16
_MAPPED_AT_A_TIME = 1 << 16


class Measure(NamedTuple):
    """An integrand, or with a degree the origin of the monomials."""

    factors: tuple[Factor, ...]
    degree: int = -1


def values(
    problem: Problem,
    out: Floats,
    tolerance: tuple[float, float] = (0, 0),
    workers: int | None = None,
    *,
    statuses: Statuses | None = None,
    balls: Floats | None = None,
) -> Iterator[int]:
    """The integrals, rounded. `balls` is for tests, on a simple problem."""
    return _measure(problem, Measure(problem.g), "values", out, workers, tolerance, statuses, balls)


def moments(
    problem: Problem, origin: Numbers, degree: int, out: Floats, tolerance: tuple[float, float], workers: int | None
) -> Iterator[int]:
    """The integrals of the monomials about `origin`, rounded."""
    if isinstance(problem.cells, Mapped):
        return _moments_one_by_one(problem, origin, out, tolerance, workers)
    measure = Measure((Factor(origin, Form.COEFFICIENTS, 0),), degree)
    return _measure(problem, measure, "values", out, workers, tolerance)


def _moments_one_by_one(
    problem: Problem, origin: Numbers, out: Floats, tolerance: tuple[float, float], workers: int | None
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
    return _measure(problem, Measure(problem.of().g), "stretches", out, workers)


def sharing_area(problem: Problem, out: NDArray[np.bool_], workers: int | None) -> Iterator[int]:
    """Whether each region and its cell have any area in common."""
    return _measure(problem, Measure(problem.of().g), "shares_area", out, workers)


def case_balls(problem: Problem, out: Floats, workers: int | None, statuses: Statuses | None = None) -> Iterator[int]:
    """The integrals as rows (hi, lo, radius), to some 90 bits. A row is zeros where the region misses the cell."""
    return _measure(problem, Measure(problem.g), "balls", out, workers, statuses=statuses)


def _measure(
    problem: Problem,
    measure: Measure,
    what: str,
    out: NDArray[Any],
    workers: int | None,
    tolerance: tuple[float, float] = (0, 0),
    statuses: Statuses | None = None,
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
            yield from handed_over(statuses[own], start)
        return
    operands = [*operands_of(problem), *(factor.numbers for factor in measure.factors)]
    for slab in slabs(problem.shape, operands, tails=True):
        status = np.zeros(slab.size, np.uint8) if statuses is None else statuses[slab.cells]
        if problem.is_simple and what == "values":
            given = slab.regions(problem), status, slab.product(measure.factors), measure.degree, *tolerance
            own_balls = None if balls is None else balls[slab.cells]
            for precision in _precisions(status):
                precision.values(slab.shape, slab.threads(workers), *given, out[slab.cells], own_balls)
        else:
            mosaic(slab, problem, measure, what, out[slab.cells], status, workers, tolerance)
        yield from handed_over(status, slab.start)


def _on_mapped(
    problem: Problem,
    what: str,
    out: NDArray[Any],
    status: Statuses,
    workers: int | None,
    tolerance: tuple[float, float],
) -> None:
    """For one slab of cases in a flat batch."""
    if isinstance(problem.cells, Segments):
        _on_segments(problem, what, out, status, workers, tolerance)
        left = np.flatnonzero(status >= Status.SIGN_IN_DOUBT.value)
        if len(left) and (untangled := problem.untangled()) and len(cases := left[_off_lines(untangled.take(left))]):
            found, own = np.zeros_like(out[cases]), np.zeros(len(cases), np.uint8)
            _on_segments(untangled.take(cases), what, found, own, workers, tolerance)
            out[cases], status[cases] = found, own
        return
    for cases, part, cancel in recast(problem, functools.partial(may_share_area, workers=workers)):
        if part is None:
            status[cases] = Status.BEYOND_REACH
            continue
        by_area = cancel and what == "shares_area"
        found, own = np.zeros((len(cases), 3)) if by_area else out[cases], np.zeros(len(cases), np.uint8)
        list(_measure(part, Measure(part.g), "balls" if by_area else what, found, workers, tolerance, own))
        if by_area:
            middle, radius = found[:, 0] + found[:, 1], found[:, 2]
            found = middle > 2 * radius
            own[~found & (radius != 0)] = Status.BALL_TOO_WIDE
        out[cases], status[cases] = found, own


def _on_segments(
    problem: Problem,
    what: str,
    out: NDArray[Any],
    status: Statuses,
    workers: int | None,
    tolerance: tuple[float, float],
) -> None:
    slab = Slab(problem.shape, (), problem.shape, 0, problem.size)
    flat = Triangles(Numbers(_ends(problem).take([0, 1, 1], axis=1), 2))
    room = out.shape[1] if what == "stretches" else 0
    given = slab.scene(problem.onto(flat)), status, slab.product(problem.g), room, *tolerance
    loading.extension.segments(slab.shape, slab.threads(workers), *given, "values" if room else what, out)


def _ends(problem: Problem) -> NDArray[Any]:
    assert isinstance(problem.cells, Segments)
    return problem.cells._nodes(problem.cells_of(np.arange(problem.size)))


def _off_lines(problem: Problem) -> NDArray[np.bool_]:
    """Which segments lie in none of the region's lines. On those, untangling changes it at single points at most."""
    curves = (exact_curve(curve, problem.shape, 0) for curve in problem.curves if curve.is_fixed)
    lines = [f[:3] for f in curves if any(f[1:3]) and not any(f[3:])]
    ends = rows.as_rationals(_ends(problem)).tolist()
    return np.array([all(k + a * x + b * y or k + a * u + b * v for k, a, b in lines) for (x, y), (u, v) in ends])


def may_share_area(problem: Problem, workers: int | None) -> NDArray[np.bool_]:
    """False only where the kernel proves that region and cell have no area in common."""
    shares = np.zeros(problem.size, bool)
    shares[list(sharing_area(problem, shares, workers))] = True
    return shares


def mosaic(
    slab: Slab,
    problem: Problem,
    measure: Measure,
    what: str,
    out: NDArray[Any],
    status: Statuses,
    workers: int | None,
    tolerance: tuple[float, float] = (0, 0),
) -> None:
    """`what` names an output of jobs/mosaic.hpp."""
    for posed in [problem] if what == "words" else attempts(problem, status, out):
        given = slab.scene(posed), status, slab.product(measure.factors), measure.degree, *tolerance
        for precision in _precisions(status) if what == "values" else [loading.extension]:
            precision.mosaic(slab.shape, slab.threads(workers, MOSAIC_WEIGHT), *given, what, out)


def attempts(problem: Problem, status: Statuses, out: NDArray[Any]) -> Iterator[Problem]:
    """The problem, and if any case is handed over, the same afresh with what its curves share written once.

    Many straight curves are searched at once, as they often coincide, and the kernel is then slow to give up.
    """
    if sum(curve.f[0].form == Form.STRIP or curve.f[0].degree == 1 for curve in problem.curves) > _FEW_LINES:
        yield problem.untangled() or problem
        return
    yield problem
    if status.max() >= Status.SIGN_IN_DOUBT.value and (untangled := problem.untangled()):
        status[...], out[...] = 0, 0
        yield untangled


def _precisions(status: Statuses) -> Iterator["Measures"]:
    """The kernel in short balls, and then in long ones if any of the short was too wide."""
    yield loading.extension
    if status.max() >= Status.BALL_TOO_WIDE.value:
        yield loading.extension.deep
