"""The points in which a conic meets a segment or another conic, correctly rounded or to any number of digits."""

import math
from collections.abc import Callable, Iterable
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from robustconic import arguments, exact, kernel
from robustconic._escalation import warn_of_overflow
from robustconic.exact import crossings as rational
from robustconic.geometry._batch import Batch, conic_in_the_plane, read_points, six_coefficients
from robustconic.parsing.scanning import entry_name, unravel
from robustconic.typing import ArrayLike, Floats, Integer, PolynomialLike

__all__ = ["crossings", "segment_crossings"]


@overload
def segment_crossings(f: PolynomialLike, a: ArrayLike, b: ArrayLike, *, digits: None = None) -> Floats: ...
@overload
def segment_crossings(f: PolynomialLike, a: ArrayLike, b: ArrayLike, *, digits: Integer) -> NDArray[np.object_]: ...
@kernel.standard_arithmetic
def segment_crossings(f: PolynomialLike, a: ArrayLike, b: ArrayLike, *, digits: Integer | None = None) -> NDArray[Any]:
    """Find the distinct points of the closed segment from a to b at which f is zero.

    Parameters
    ----------
    f : polynomial of degree at most 2
    a, b : array_like, shape (..., 2)
    digits : int, optional
        Give each coordinate as an `Enclosure` to this many digits, up to 100,000.

    Returns
    -------
    ndarray, shape (..., 2, 2)
        The points from a towards b. Each coordinate is the nearest float64, and missing points are NaN; with `digits`
        they are None. A tangency is one point.

    Raises
    ------
    ValueError
        If a segment of positive length lies in the conic.

    Examples
    --------
    >>> segment_crossings("x^2 + y^2 - 4", (0, 1), (3, 1)).tolist()
    [[1.7320508075688772, 1.0], [nan, nan]]
    >>> print(segment_crossings("x^2 + y^2 - 4", (0, 1), (3, 1), digits=30)[0, 0])
    1.73205080756887729352744634151
    """
    batch = Batch(conic_in_the_plane(f), **read_points(a=a, b=b))
    return _gather(
        (*batch.shape, 2, 2),
        digits,
        lambda out: kernel.segment_crossings(batch.shape, batch.f, batch.operands, out),
        lambda cell: rational.segment_crossings(*batch.case(cell)),
        "the segment from a to b lies in the conic f = 0",
    )


@overload
def crossings(f: PolynomialLike, h: PolynomialLike, *, digits: None = None) -> Floats: ...
@overload
def crossings(f: PolynomialLike, h: PolynomialLike, *, digits: Integer) -> NDArray[np.object_]: ...
@kernel.standard_arithmetic
def crossings(f: PolynomialLike, h: PolynomialLike, *, digits: Integer | None = None) -> NDArray[Any]:
    """Find the distinct real points at which both f and h are zero.

    Parameters
    ----------
    f, h : polynomial of degree at most 2
    digits : int, optional
        Give each coordinate as an `Enclosure` to this many digits, up to 100,000.

    Returns
    -------
    ndarray, shape (..., 4, 2)
        The points, in the order of their exact x and then y. Each coordinate is the nearest float64, and missing points
        are NaN; with `digits` they are None. Where the conics touch or osculate, that is one point.

    Raises
    ------
    ValueError
        If the conics have infinitely many points in common.

    Examples
    --------
    >>> crossings("x^2 + y^2 - 1", "y - 2x^2 + 1").tolist()
    [[-0.8660254037844386, 0.5], [0.0, -1.0], [0.8660254037844386, 0.5], [nan, nan]]
    """
    first, second = conic_in_the_plane(f), conic_in_the_plane(h, "h")
    shape = arguments.broadcast(f=arguments.common_batch(first), h=arguments.common_batch(second))

    def exactly(cell: int) -> list[rational.Crossing] | None:
        return rational.crossings(*(six_coefficients(arguments.expand(p, shape, cell)) for p in (first, second)))

    return _gather(
        (*shape, 4, 2),
        digits,
        lambda out: kernel.crossings(shape, first, second, out),
        exactly,
        "f = 0 and h = 0 have a curve in common",
    )


def _gather(
    shape: tuple[int, ...],
    digits: object,
    in_kernel: Callable[[Floats], Iterable[int]],
    exactly: Callable[[int], list[rational.Crossing] | None],
    overlap: str,
) -> NDArray[Any]:
    """The padded array of all cases' points. `overlap` is the reason why a case can have infinitely many."""
    wanted = None if digits is None else arguments.integer(digits, "digits", 1, arguments.MAX_DIGITS)
    out: NDArray[Any] = np.full((math.prod(shape[:-2]), *shape[-2:]), math.nan if wanted is None else None)
    largest = 0.0
    for cell in in_kernel(out) if wanted is None else range(len(out)):
        points = exactly(cell)
        if points is None:
            case = entry_name("the case", unravel(cell, shape[:-2]))
            raise ValueError(f"{case} has infinitely many crossings: {overlap}")
        for position, point in enumerate(points):
            if wanted is None:
                out[cell, position] = rounded = [exact.nearest(coordinate)[0] for coordinate in point]
                largest = max(largest, *map(abs, rounded))
            else:
                out[cell, position] = [exact.enclose(coordinate, wanted) for coordinate in point]
    warn_of_overflow(largest, "a crossing", "one given with digits")
    return out.reshape(shape)
