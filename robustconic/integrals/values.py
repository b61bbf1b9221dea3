"""Integrals over the part of each cell that lies in a region."""

from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from robustconic import arguments, exact, kernel
from robustconic._escalation import exact_integral, exact_moments, read_tolerance, read_workers, warn_of_overflow
from robustconic._posing import pose
from robustconic.enclosure import Enclosure
from robustconic.integrals import totals
from robustconic.integrals.spoiling import refuse_spoilt, spoilt_total
from robustconic.integrals.sweeps import swept, unswept
from robustconic.kernel import Floats, loading
from robustconic.parsing.interval import NOT_NEGATIVE
from robustconic.typing import (
    ArrayLike,
    Between,
    CellsLike,
    Integer,
    Number,
    OneBetween,
    OneCell,
    OnePolygon,
    OnePolynomial,
    PolynomialLike,
    RegionLike,
)

__all__ = ["enclose", "integrate", "moments"]


class _Effort(TypedDict, total=False):
    """The options of `integrate` that leave the type of its result alone."""

    rtol: Number
    atol: Number
    engine: Literal["auto", "exact"]
    workers: Integer | None


# A total; one case; one cell, with a region or an integrand whose type does not show whether it is a batch; many cells.
@overload
def integrate(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = ...,
    total: Literal[True],
    triangles: CellsLike | None = None,
    **effort: Unpack[_Effort],
) -> float: ...
@overload
def integrate(
    f: OnePolynomial,
    cells: OnePolygon | None = None,
    g: OnePolynomial = 1,
    *,
    between: OneBetween = ...,
    total: bool = False,
    triangles: OnePolygon | None = None,
    **effort: Unpack[_Effort],
) -> float: ...
@overload
def integrate(
    f: RegionLike,
    cells: OneCell = None,
    g: PolynomialLike = 1,
    *,
    between: Between = ...,
    total: bool = False,
    triangles: OneCell = None,
    **effort: Unpack[_Effort],
) -> Any: ...
@overload
def integrate(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = ...,
    total: bool = False,
    triangles: CellsLike | None = None,
    **effort: Unpack[_Effort],
) -> Floats | Any: ...
def integrate(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = NOT_NEGATIVE,
    total: bool = False,
    rtol: Number = 0,
    atol: Number = 0,
    engine: Literal["auto", "exact"] = "auto",
    workers: Integer | None = None,
    triangles: CellsLike | None = None,
) -> Any:
    """Integrate g over the part of each cell that lies in a region, correctly rounded.

    Every number is taken exactly as given, and the leading axes of all arguments broadcast.

    Parameters
    ----------
    f : region, or polynomial of degree at most 2
        A `Region`, or text that spells one. A polynomial stands for f ≥ 0, and is a `Polynomial`, a batch or a list of
        them, text, coefficients ``(..., n)``, `Nodal` or a `product`.
    cells : optional
        Triangles or polygons ``(..., k, 2)`` in either orientation, a `Grid`, a `Mesh`, or Shapely's polygons.
        Without cells the integral is over the plane, and the region must be bounded.
    g : polynomial of degree at most 32, or `PerCell`
    between : (lower, upper)
        With a polynomial, the region is lower ≤ f ≤ upper. Each may be infinite, or an array.
    total : bool
        Return the sum over the batch, rounded once.
    rtol, atol : float
        Allow any result proven within ``max(atol, rtol * abs(integral))``. This saves time only where the last
        bit is hard to settle, as at an exact zero.
    engine : {"auto", "exact"}
        "exact" skips the compiled kernel. The result is the same.
    workers : int, optional
        The number of threads. By default large batches use the process's cores, up to ``OMP_NUM_THREADS``.
    triangles
        Another name for `cells`.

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
    >>> integrate("1 <= x^2 + y^2 <= 4 and y >= 0", g="y")
    4.666666666666667
    """
    plain = type(rtol) is type(atol) is int and not (rtol or atol) and workers is triangles is None and engine == "auto"
    if plain and loading.extension and (value := loading.extension.integrate_one(f, cells, g, between)) is not None:
        return value
    return _integrate(f, cells, g, between, total, rtol, atol, engine, workers, triangles)


@kernel.standard_arithmetic
def _integrate(
    f: object,
    cells: object,
    g: object,
    between: object,
    total: bool,
    rtol: object,
    atol: object,
    engine: object,
    workers: object,
    triangles: object,
) -> Any:
    if engine not in ("auto", "exact"):
        raise ValueError(f'engine must be "auto" or "exact", not {engine!r}')
    tolerance, threads = read_tolerance(rtol, atol), read_workers(workers)
    problem = pose(f, cells, g, between, triangles=triangles, late_scan=engine == "auto")
    if engine == "auto" and (found := swept(problem, total, tolerance, threads)) is not None:
        return found
    if total:
        if spoiler := spoilt_total(problem, threads):
            return spoiler
        value = totals.nearest_total(problem, tolerance, engine == "auto", threads)
        warn_of_overflow(value)
        return value
    return problem.shaped(unswept(problem, tolerance, threads, engine == "auto"))


@overload
def enclose(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = ...,
    total: Literal[True],
    digits: Integer = 50,
    triangles: CellsLike | None = None,
) -> Enclosure: ...
@overload
def enclose(
    f: OnePolynomial,
    cells: OnePolygon | None = None,
    g: OnePolynomial = 1,
    *,
    between: OneBetween = ...,
    total: bool = False,
    digits: Integer = 50,
    triangles: OnePolygon | None = None,
) -> Enclosure: ...
@overload
def enclose(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = ...,
    total: bool = False,
    digits: Integer = 50,
    triangles: CellsLike | None = None,
) -> Any: ...
@kernel.standard_arithmetic
def enclose(
    f: RegionLike,
    cells: CellsLike | None = None,
    g: PolynomialLike = 1,
    *,
    between: Between = NOT_NEGATIVE,
    total: bool = False,
    digits: Integer = 50,
    triangles: CellsLike | None = None,
) -> Any:
    """Bound the integrals of `integrate` to any number of digits.

    Parameters
    ----------
    f, cells, g, between, total, triangles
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
    problem = pose(f, cells, g, between, triangles=triangles)
    refuse_spoilt(problem)
    if total:
        return exact.enclose(totals.exact_total(problem, True, None), digits)
    enclosures = (exact.enclose(exact_integral(problem, cell), digits) for cell in range(problem.size))
    return problem.shaped(np.fromiter(enclosures, object, problem.size))


@kernel.standard_arithmetic
def moments(
    f: RegionLike,
    cells: CellsLike | None = None,
    degree: Integer | None = None,
    *,
    between: Between = NOT_NEGATIVE,
    origin: ArrayLike = (0, 0),
    rtol: Number = 0,
    atol: Number = 0,
    workers: Integer | None = None,
    digits: Integer | None = None,
    triangles: CellsLike | None = None,
) -> NDArray[Any]:
    """Integrate every monomial up to a degree over each region, each under the guarantee of `integrate`.

    Parameters
    ----------
    f, cells, between, rtol, atol, workers, triangles
        As for `integrate`.
    degree : int
        Up to 32.
    origin : array_like, shape (..., 2)
        The point about which the monomials are taken. It broadcasts, so each cell may have its own.
    digits : int, optional
        Return an `Enclosure` of each moment, as `enclose` does.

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
    problem, centre = pose(f, cells, 1, between, triangles=triangles), arguments.points(origin, "origin")
    problem.shape = arguments.broadcast(**{"f, cells and between": problem.shape}, origin=centre.batch)

    def exactly(case: int) -> list[exact.Quantity]:
        return exact_moments(problem, case, degree, centre.exact(problem.shape, case))

    values = np.zeros((problem.size, (degree + 1) * (degree + 2) // 2), float if digits is None else object)
    if digits is not None:
        digits = arguments.integer(digits, "digits", 1, arguments.MAX_DIGITS)
        for case in range(problem.size):
            values[case] = [exact.enclose(quantity, digits) for quantity in exactly(case)]
    else:
        largest = 0.0
        for case in kernel.moments(problem, centre, degree, values, tolerance, threads):
            values[case] = [exact.nearest(quantity, *tolerance)[0] for quantity in exactly(case)]
            largest = max(largest, np.abs(values[case]).max())
        warn_of_overflow(largest)
    return values.reshape(*problem.shape, values.shape[1])
