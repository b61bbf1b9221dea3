"""Integrals over the part of each triangle where f lies between two bounds."""

import math
from typing import Any, Literal

import numpy as np

from robustconic import arguments, exact, kernel
from robustconic._escalation import exact_integral, read_tolerance, read_workers, region_of, warn_of_overflow
from robustconic.arguments import Problem
from robustconic.integrals import totals
from robustconic.integrals.explanation import Explanation
from robustconic.kernel import Floats, loading

__all__ = ["enclose", "explain", "integrate", "moments"]


def integrate(
    f: object,
    triangles: object,
    g: object = 1,
    *,
    between: object = (0, math.inf),
    total: bool = False,
    rtol: float = 0,
    atol: float = 0,
    engine: Literal["auto", "exact"] = "auto",
    workers: int | None = None,
) -> Any:
    """Integrate g over the part of each triangle where ``between[0] ≤ f ≤ between[1]``, correctly rounded.

    Every number is taken exactly as given, and the leading axes of all arguments broadcast.

    Parameters
    ----------
    f : polynomial of degree at most 2
        A `Polynomial`, text (which may be one inequality), coefficients ``(..., n)``, `Nodal` or a `product`.
    triangles : array_like, shape (..., 3, 2)
        In either orientation.
    g : polynomial of degree at most 32
    between : (lower, upper)
        Each may be infinite, or an array.
    total : bool
        Return the sum over the batch, rounded once.
    rtol, atol : float
        Allow any result proven within ``max(atol, rtol * abs(integral))``. This saves time only where the last
        bit is hard to settle, as at an exact zero.
    engine : {"auto", "exact"}
        "exact" skips the compiled kernel. The result is the same.
    workers : int, optional
        The number of threads. By default large batches use the process's cores, up to ``OMP_NUM_THREADS``.

    Returns
    -------
    float or ndarray of float64
        The float64 nearest to each integral; ±inf, with a `RuntimeWarning`, past float64's range.

    Examples
    --------
    >>> integrate("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)])
    0.7853981633974483
    >>> integrate("x + y", [(0, 0), (2, 0), (0, 2)], "x", between=(0, [1, 2]))
    array([0.16666667, 1.33333333])
    """
    plain = type(rtol) is type(atol) is int and not (rtol or atol) and workers is None and engine == "auto"
    if plain and (value := loading.extension.integrate_one(f, triangles, g, between)) is not None:
        return value
    return _integrate(f, triangles, g, between, total, rtol, atol, engine, workers)


@kernel.standard_arithmetic
def _integrate(
    f: object,
    triangles: object,
    g: object,
    between: object,
    total: bool,
    rtol: object,
    atol: object,
    engine: object,
    workers: object,
) -> float | Floats:
    if engine not in ("auto", "exact"):
        raise ValueError(f'engine must be "auto" or "exact", not {engine!r}')
    tolerance, threads = read_tolerance(rtol, atol), read_workers(workers)
    problem = Problem(f, triangles, g, between, late_scan=engine == "auto")
    if total:
        value = totals.nearest_total(problem, tolerance, engine == "auto", threads)
        warn_of_overflow(value)
        return value
    values, largest = np.zeros(problem.size), 0.0
    for cell in kernel.values(problem, values, tolerance, threads) if engine == "auto" else range(problem.size):
        values[cell] = value = exact.nearest(exact_integral(problem, cell), *tolerance)[0]
        largest = max(largest, abs(value))
    warn_of_overflow(largest)
    return values.reshape(problem.shape) if problem.shape else values.item()


@kernel.standard_arithmetic
def enclose(
    f: object,
    triangles: object,
    g: object = 1,
    *,
    between: object = (0, math.inf),
    total: bool = False,
    digits: int = 50,
) -> Any:
    """Bound the integrals of `integrate` to any number of digits.

    Parameters
    ----------
    f, triangles, g, between, total
        As for `integrate`.
    digits : int
        Up to 100,000.

    Returns
    -------
    Enclosure, or an object array of them for a batch
        A zero that cannot be proven comes as a very narrow enclosure of zero.

    Examples
    --------
    >>> print(enclose("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], digits=30))
    0.78539816339744830961566084582
    >>> enclose("x <= 1", [(0, 0), (2, 0), (0, 2)], "x").exact
    Fraction(2, 3)
    """
    digits = arguments.integer(digits, "digits", 1, arguments.MAX_DIGITS)
    problem = Problem(f, triangles, g, between)
    if total:
        return exact.enclose(totals.exact_total(problem, True, None), digits)
    enclosures = (exact.enclose(exact_integral(problem, cell), digits) for cell in range(problem.size))
    return _shaped(np.fromiter(enclosures, object, problem.size), problem)


@kernel.standard_arithmetic
def moments(
    f: object,
    triangles: object,
    degree: int,
    *,
    between: object = (0, math.inf),
    origin: object = (0, 0),
    rtol: float = 0,
    atol: float = 0,
    workers: int | None = None,
) -> Floats:
    """Integrate every monomial up to a degree over each region, each under the guarantee of `integrate`.

    Parameters
    ----------
    f, triangles, between, rtol, atol, workers
        As for `integrate`.
    degree : int
        Up to 32.
    origin : array_like, shape (..., 2)
        The point about which the monomials are taken. It broadcasts, so each triangle may have its own.

    Returns
    -------
    ndarray, shape (..., n)
        In the order 1, x, y, x², xy, y², …

    Examples
    --------
    >>> moments("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], 1)
    array([0.78539816, 0.33333333, 0.33333333])
    """
    degree = arguments.integer(degree, "degree", 0, arguments.MAX_DEGREE)
    tolerance, threads = read_tolerance(rtol, atol), read_workers(workers)
    problem, centre = Problem(f, triangles, 1, between), arguments.points(origin, "origin")
    problem.shape = arguments.broadcast(**{"f, triangles and between": problem.shape}, origin=centre.batch)
    problem.size = math.prod(problem.shape)
    values, largest = np.zeros((problem.size, (degree + 1) * (degree + 2) // 2)), 0.0
    for cell in kernel.moments(problem, centre, degree, values, tolerance, threads):
        x, y = centre.exact(problem.shape, cell)
        quantities = region_of(problem.case(cell)).moments(degree, (x, y))
        values[cell] = [exact.nearest(quantity, *tolerance)[0] for quantity in quantities]
        largest = max(largest, np.abs(values[cell]).max())
    warn_of_overflow(largest)
    return values.reshape(*problem.shape, values.shape[1])


@kernel.standard_arithmetic
def explain(f: object, triangles: object, g: object = 1, *, between: object = (0, math.inf)) -> Explanation:
    """Integrate as `integrate` does, and tell how each value was settled.

    Returns
    -------
    Explanation
        With `.value`, `.escalated` and `.bits`. Printed for one case, it describes the geometry too.

    Examples
    --------
    >>> explain("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)]).escalated
    False
    >>> explain("x^2 + y^2 <= 1", [(0, 0), (2, 0), (0, 2)], "x - y").escalated  # zero by symmetry
    True
    """
    problem = Problem(f, triangles, g, between)
    values, statuses = np.zeros(problem.size), np.zeros(problem.size, np.uint8)
    cells = list(kernel.values(problem, values, statuses=statuses))
    bits, reasons = np.where(statuses == kernel.Status.BY_FLOATS, 53, 106), np.zeros(problem.size, np.uint8)
    for cell in cells:
        values[cell], bits[cell] = exact.nearest(exact_integral(problem, cell))
        in_doubt = statuses[cell] == kernel.Status.SIGN_IN_DOUBT
        reasons[cell] = 1 if _has_other_than_floats(problem, cell) else 2 if in_doubt else 3
    warn_of_overflow(np.abs(values[cells]).max(initial=0))
    return Explanation(problem, *(_shaped(array, problem) for array in (values, reasons != 0, bits, reasons)))


def _has_other_than_floats(problem: Problem, cell: int) -> bool:
    """Whether a number of the cell is no float64. A row that all cells share does not count, but for the triangle."""
    rows = (n for n in kernel.operands_of(problem) if n is problem.triangles or math.prod(n.batch) > 1)
    return any(np.isnan(arguments.as_floats(np.array(n.exact(problem.shape, cell), object))).any() for n in rows)


def _shaped(flat: np.ndarray[Any, Any], problem: Problem) -> Any:
    return flat.reshape(problem.shape) if problem.shape else flat.item()
