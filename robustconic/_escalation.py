"""What the public functions share on the way from their arguments to the two engines and back. Internal."""

import math
from collections.abc import Iterator
from typing import TypeAlias

from gmpy2 import mpq

from robustconic import arguments, exact
from robustconic._rounding import nearest_float
from robustconic._warnings import warn
from robustconic.arguments import Case, Problem

Triangle: TypeAlias = tuple[tuple[mpq, mpq], ...]

REFERENCE: Triangle = ((mpq(0), mpq(0)), (mpq(1), mpq(0)), (mpq(0), mpq(1)))


def reference_case(problem: Problem, cell: int) -> tuple[Case, Triangle]:
    """A cell's region on the reference triangle, and the triangle that it came from."""
    case = problem.case(cell)
    f = arguments.expand_reference(problem.f, problem.shape, cell, case.triangle)
    return case._replace(f=f + (mpq(0),) * (6 - len(f)), triangle=REFERENCE), case.triangle


def region_of(case: Case) -> exact.Region:
    return exact.Region(case.f, case.triangle, case.lower, case.upper)


def figures(problem: Problem, index: int) -> Iterator[tuple[exact.Figure, tuple[mpq, ...]]]:
    """The region and the integrand on each triangle of a case."""
    if problem.is_simple:
        case = problem.case(index)
        return iter([(region_of(case), case.g)])
    return ((exact.Overlay(part.curves, problem.formula, part.triangle), part.g) for part in problem.parts(index))


def exact_integral(problem: Problem, index: int) -> exact.Quantity:
    return exact.total(figure.integral(g) for figure, g in figures(problem, index))


def exact_moments(problem: Problem, index: int, degree: int, origin: tuple[mpq, ...]) -> list[exact.Quantity]:
    parts = [figure.moments(degree, origin) for figure, _ in figures(problem, index)]
    return [exact.total(part[k] for part in parts) for k in range((degree + 1) * (degree + 2) // 2)]


def shares_area(problem: Problem, index: int) -> bool:
    return any(exact.Overlay(part.curves, problem.formula, part.triangle).has_area for part in problem.parts(index))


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
