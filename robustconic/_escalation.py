"""What the public functions share on the way from their arguments to the two engines and back. Internal."""

import math
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic import arguments, exact, kernel
from robustconic._rounding import nearest_float
from robustconic._warnings import warn
from robustconic.arguments import Case, Problem
from robustconic.arguments.mapped import mapped_parts, not_polynomial
from robustconic.cells import Mapped, Segments

_Part: TypeAlias = exact.Traced | exact.Pulled | exact.Intervals


def region_of(case: Case) -> exact.Region:
    return exact.Region(case.f, case.triangle, case.lower, case.upper)


def figures(problem: Problem, index: int) -> Iterator[tuple[exact.Figure | _Part, tuple[mpq, ...]]]:
    """The region and the integrand on each tile of a case."""
    if problem.is_simple:
        case = problem.case(index)
        return iter([(region_of(case), case.g)])
    return _parts(problem, index)


def _parts(problem: Problem, index: int) -> Iterator[tuple[_Part, tuple[mpq, ...]]]:
    if not isinstance(problem.cells, Mapped):
        for part in problem.parts(index):
            yield exact.Overlay(part.curves, problem.formula, part.triangle), part.g
        return
    for (_, x, y), curves, in_plane, weight, g in mapped_parts(problem, index):
        if isinstance(problem.cells, Segments):
            yield exact.Intervals(curves, problem.formula, x, y, weight), g
            continue
        figure = exact.on_image(curves, in_plane, problem.formula, exact.QuadraticMap(x, y), weight)
        if figure is None:
            raise not_polynomial(problem, index, "a curve in x and y cuts it while Nodal values have a part there")
        yield figure, g


def exact_integral(problem: Problem, index: int) -> exact.Quantity:
    return exact.total(figure.integral(g) for figure, g in figures(problem, index))


def exact_moments(problem: Problem, index: int, degree: int, origin: tuple[mpq, ...]) -> list[exact.Quantity]:
    parts = [figure.moments(degree, origin) for figure, _ in figures(problem, index)]
    return [exact.total(part[k] for part in parts) for k in range((degree + 1) * (degree + 2) // 2)]


def shares_area(problem: Problem, index: int) -> bool:
    return any(figure.has_area for figure, _ in _parts(problem.of(), index))


def sharing_area(problem: Problem, workers: int | None = None) -> NDArray[np.bool_]:
    """Whether each case's region and cell have any area in common, in a flat array."""
    shares = np.zeros(problem.size, bool)
    for case in kernel.sharing_area(problem, shares, workers):
        shares[case] = shares_area(problem, case)
    return shares


def read_workers(workers: object) -> int | None:
    return None if workers is None else arguments.integer(workers, "workers", 1)


def read_tolerance(rtol: object, atol: object) -> tuple[float, float]:
    """rtol and atol as floats that allow no more than was given."""
    return _at_most(rtol, "rtol"), _at_most(atol, "atol")


def _at_most(value: object, name: str) -> float:
    number = arguments.rational(value, name)
    if number < 0:
        raise ValueError(f"{name} must not be negative")
    rounded = nearest_float(number)
    return math.nextafter(rounded, 0) if math.isinf(rounded) or mpq(rounded) > number else rounded


def warn_of_overflow(value: float, what: str = "an integral", remedy: str = "enclose") -> None:
    """Warn, at the caller's line, if a value that the exact engine rounded is infinite."""
    if math.isinf(value):
        warn(f"overflow: {what} is beyond the range of float64; {remedy} has no such limit", RuntimeWarning)
