"""Geometric questions with exact answers.

Each tries plain floats with a derived error bound, then error-free float arithmetic, and then rationals. One case
gives a Python integer and a batch an ``int8`` array.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Final

import numpy as np
from gmpy2 import mpq

from robustconic import arguments, exact, kernel
from robustconic._escalation import REFERENCE
from robustconic.arguments import Factor, Numbers
from robustconic.exact import predicates as rational
from robustconic.kinds import ConicKind, Location

__all__ = [
    "OVERLAP",
    "classify",
    "classify_triangles",
    "orientation",
    "point_in_triangle",
    "segment_intersection_count",
    "side_of_conic",
]

OVERLAP: Final = rational.OVERLAP


@kernel.standard_arithmetic
def orientation(a: object, b: object, c: object) -> Any:
    """Tell which way the path through three points turns.

    Parameters
    ----------
    a, b, c : array_like, shape (..., 2)

    Returns
    -------
    int or ndarray of int8
        +1 counter-clockwise, 0 collinear, −1 clockwise.

    Examples
    --------
    >>> orientation((0.5, 0.5000000000000001), (12, 12), (24, 24))
    1
    """
    points = {name: arguments.points(value, name) for name, value in zip("abc", (a, b, c), strict=True)}
    return _Batch((), **points).decide("orientation", rational.orientation)


@kernel.standard_arithmetic
def side_of_conic(f: object, points: object) -> Any:
    """Return the sign of f at each point.

    Parameters
    ----------
    f : polynomial of degree at most 2
    points : array_like, shape (..., 2)

    Returns
    -------
    int or ndarray of int8

    Examples
    --------
    >>> side_of_conic("25 - x^2 - y^2", [(3, 4), (3, 4.000000000000001), (0, 0)])
    array([ 0, -1,  1], dtype=int8)
    """
    batch = _Batch(_without_triangle(f), points=arguments.points(points, "points"))
    return batch.decide("side_of_conic", rational.side_of_conic)


@kernel.standard_arithmetic
def segment_intersection_count(f: object, a: object, b: object, *, endpoints: bool = True) -> Any:
    """Count the distinct points of the segment from a to b at which f is zero.

    Parameters
    ----------
    f : polynomial of degree at most 2
    a, b : array_like, shape (..., 2)
    endpoints : bool
        Whether a and b belong to the segment. Without them a segment of length zero is empty.

    Returns
    -------
    int or ndarray of int8
        0, 1 or 2, where a tangency is 1; `OVERLAP` where a segment of positive length lies in the conic.

    Examples
    --------
    >>> segment_intersection_count("1 - x^2 - y^2", (-2, 1), [(2, 1), (2, 0), (2, 2)])
    array([1, 2, 0], dtype=int8)
    """
    batch = _Batch(_without_triangle(f), a=arguments.points(a, "a"), b=arguments.points(b, "b"))
    name = "closed_segment" if endpoints else "open_segment"
    return batch.decide(name, lambda f, a, b: rational.segment_intersection_count(f, a, b, bool(endpoints)))


@kernel.standard_arithmetic
def point_in_triangle(points: object, triangles: object) -> Any:
    """Locate each point with respect to its triangle. A flat triangle is all border.

    Parameters
    ----------
    points : array_like, shape (..., 2)
    triangles : array_like, shape (..., 3, 2)

    Returns
    -------
    Location, or ndarray of int8 with its values

    Examples
    --------
    >>> point_in_triangle((1, 1), [(0, 0), (2, 0), (0, 2)])
    <Location.BORDER: 1>
    """
    batch = _Batch((), points=arguments.points(points, "points"), triangles=arguments.triangles(triangles))
    return batch.decide("point_in_triangle", rational.point_in_triangle, Location)


@kernel.standard_arithmetic
def classify_triangles(f: object, triangles: object) -> Any:
    """Tell which triangles the conic cuts.

    Parameters
    ----------
    f : polynomial of degree at most 2
    triangles : array_like, shape (..., 3, 2)

    Returns
    -------
    int or ndarray of int8
        +1 where f ≥ 0 throughout, else −1 where f ≤ 0 throughout, else 0.

    Examples
    --------
    >>> classify_triangles("1 - x^2 - y^2", [[(0, 0), (1, 0), (0, 1)], [(0, 0), (2, 0), (0, 2)]])
    array([1, 0], dtype=int8)
    """
    lower, upper = arguments.bounds((0, math.inf))
    batch = _Batch(arguments.conic(f), triangles=arguments.triangles(triangles))
    return batch.decide("classify_triangles", lambda f: rational.classify_triangle(f, REFERENCE), int, lower, upper)


@kernel.standard_arithmetic
def classify(f: object) -> Any:
    """Name the real zero set of f.

    Parameters
    ----------
    f : polynomial of degree at most 2
        The kind of `Nodal` values is the same on every triangle that has an area.

    Returns
    -------
    ConicKind, or ndarray of int8 with its values

    Examples
    --------
    >>> classify("x^2 - 2y^2")
    <ConicKind.CROSSING_LINES: 3>
    """
    factors = arguments.conic(f)
    if len({factor.nodal for factor in factors if factor.degree}) > 1:
        raise TypeError("f mixes Nodal values with a polynomial in x and y, so its kind depends on a triangle")
    batch = _Batch(factors, triangles=arguments.triangles(np.array(REFERENCE, float)))
    return batch.decide("classify", exact.classify, ConicKind)


def _without_triangle(f: object) -> tuple[Factor, ...]:
    factors = arguments.conic(f)
    if any(factor.nodal for factor in factors):
        raise TypeError("f is given by Nodal values, which define a polynomial only on a triangle")
    return factors


class _Batch:
    """A predicate's arguments: f, if it has one, and named points or triangles."""

    def __init__(self, f: Sequence[Factor], **operands: Numbers) -> None:
        self.f, self.operands = tuple(f), list(operands.values())
        batches = {name: numbers.batch for name, numbers in operands.items()}
        self.shape = arguments.broadcast(f=arguments.common_batch(self.f) if f else (), **batches)

    def decide(self, name: str, exactly: Callable[..., int], scalar: Callable[[int], int] = int, *more: Numbers) -> Any:
        answers = np.zeros(math.prod(self.shape), np.int8)
        for cell in kernel.predicate(name, self.shape, self.f, [*self.operands, *more], answers):
            answers[cell] = exactly(*self._case(cell))
        return answers.reshape(self.shape) if self.shape else scalar(answers.item())

    def _case(self, cell: int) -> list[Any]:
        """The rational arguments. With a triangle, f alone stands for both, in the triangle's own (s, t)."""
        given = [self._points(numbers, cell) for numbers in self.operands]
        if not self.f:
            return given
        if self.operands[0].core == 2:
            f, given = arguments.expand_reference(self.f, self.shape, cell, given[0]), []
        else:
            f = arguments.expand(self.f, self.shape, cell)
        return [f + (mpq(0),) * (6 - len(f)), *given]

    def _points(self, numbers: Numbers, cell: int) -> Any:
        flat = numbers.exact(self.shape, cell)
        return flat if numbers.core == 1 else tuple(zip(flat[::2], flat[1::2], strict=True))
