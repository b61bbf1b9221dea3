"""Geometric questions with exact answers.

Each tries plain floats with a derived error bound, then error-free float arithmetic, and then rationals. One case
gives a Python integer and a batch an ``int8`` array. One case of plain numbers goes straight to the kernel.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Final, overload

import numpy as np

from robustconic import arguments, exact, kernel
from robustconic.cells.tiles import REFERENCE
from robustconic.exact import predicates as rational
from robustconic.geometry._batch import Batch, conic_in_the_plane, read_points
from robustconic.geometry._types import Answers, OneConic
from robustconic.kernel import loading
from robustconic.kinds import ConicKind, Location
from robustconic.typing import ArrayLike, OnePoint, OnePolygon, PolynomialLike

__all__ = [
    "OVERLAP",
    "classify",
    "classify_triangles",
    "incircle",
    "orientation",
    "point_in_triangle",
    "segment_intersection_count",
    "segments_meet",
    "side_of_conic",
]

OVERLAP: Final = rational.OVERLAP

_LOCATIONS, _KINDS = tuple(Location), tuple(ConicKind)


@overload
def orientation(a: OnePoint, b: OnePoint, c: OnePoint) -> int: ...
@overload
def orientation(a: ArrayLike, b: ArrayLike, c: ArrayLike) -> Answers: ...
def orientation(a: ArrayLike, b: ArrayLike, c: ArrayLike) -> Any:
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
    if loading.extension and (answer := loading.extension.orientation(a, b, c)) is not None:
        return answer
    return _of_points("orientation", rational.orientation, a=a, b=b, c=c)


@overload
def incircle(a: OnePoint, b: OnePoint, c: OnePoint, d: OnePoint) -> int: ...
@overload
def incircle(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Answers: ...
def incircle(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Any:
    """Tell on which side of the circle through a, b and c the point d lies.

    Parameters
    ----------
    a, b, c, d : array_like, shape (..., 2)

    Returns
    -------
    int or ndarray of int8
        +1 inside, 0 on the circle and −1 outside, where a, b and c run counter-clockwise. Clockwise turns the sign.
        Collinear a, b and c have their line for a circle, and if two of the four points coincide the answer is 0.

    Examples
    --------
    >>> incircle((5, 0), (0, 5), (-5, 0), [(3, -4), (3, -3.9999999999999996), (6, 0)])
    array([ 0,  1, -1], dtype=int8)
    """
    if loading.extension and (answer := loading.extension.incircle(a, b, c, d)) is not None:
        return answer
    return _of_points("incircle", rational.incircle, a=a, b=b, c=c, d=d)


@overload
def segments_meet(a: OnePoint, b: OnePoint, c: OnePoint, d: OnePoint) -> int: ...
@overload
def segments_meet(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Answers: ...
def segments_meet(a: ArrayLike, b: ArrayLike, c: ArrayLike, d: ArrayLike) -> Any:
    """Count the common points of the closed segments ab and cd. A segment of length zero is a point.

    Parameters
    ----------
    a, b, c, d : array_like, shape (..., 2)

    Returns
    -------
    int or ndarray of int8
        0 or 1, or `OVERLAP` where they share a segment of positive length.

    Examples
    --------
    >>> segments_meet((0, 0), (2, 2), [(0, 1), (2, 2), (1, 1)], [(1, 2), (3, 3), (3, 3)])
    array([ 0,  1, -1], dtype=int8)
    """
    if loading.extension and (answer := loading.extension.segments_meet(a, b, c, d)) is not None:
        return answer
    return _of_points("segments_meet", rational.segments_meet, a=a, b=b, c=c, d=d)


@overload
def side_of_conic(f: OneConic, points: OnePoint) -> int: ...
@overload
def side_of_conic(f: PolynomialLike, points: ArrayLike) -> Answers: ...
def side_of_conic(f: PolynomialLike, points: ArrayLike) -> Any:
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
    if loading.extension and (answer := loading.extension.side_of_conic(f, points)) is not None:
        return answer
    return _of_conic("side_of_conic", rational.side_of_conic, f, points=points)


@overload
def segment_intersection_count(f: OneConic, a: OnePoint, b: OnePoint, *, endpoints: bool = True) -> int: ...
@overload
def segment_intersection_count(f: PolynomialLike, a: ArrayLike, b: ArrayLike, *, endpoints: bool = True) -> Answers: ...
def segment_intersection_count(f: PolynomialLike, a: ArrayLike, b: ArrayLike, *, endpoints: bool = True) -> Any:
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
    if loading.extension:
        count = loading.extension.closed_segment_count if endpoints else loading.extension.open_segment_count
        if (answer := count(f, a, b)) is not None:
            return answer
    name = "closed_segment_count" if endpoints else "open_segment_count"
    return _of_conic(name, partial(rational.segment_intersection_count, endpoints=bool(endpoints)), f, a=a, b=b)


@overload
def point_in_triangle(points: OnePoint, triangles: OnePolygon) -> Location: ...
@overload
def point_in_triangle(points: ArrayLike, triangles: ArrayLike) -> Answers: ...
def point_in_triangle(points: ArrayLike, triangles: ArrayLike) -> Any:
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
    if loading.extension and (answer := loading.extension.point_in_triangle(points, triangles)) is not None:
        return _LOCATIONS[answer]
    return _point_in_triangle(points, triangles)


@overload
def classify_triangles(f: OneConic, triangles: OnePolygon) -> int: ...
@overload
def classify_triangles(f: PolynomialLike, triangles: ArrayLike) -> Answers: ...
def classify_triangles(f: PolynomialLike, triangles: ArrayLike) -> Any:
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
    if loading.extension and (answer := loading.extension.side_of_triangle(f, triangles)) is not None:
        return answer
    return _classify_triangles(f, triangles)


@overload
def classify(f: OneConic) -> ConicKind: ...
@overload
def classify(f: PolynomialLike) -> Answers: ...
def classify(f: PolynomialLike) -> Any:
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
    if loading.extension and (answer := loading.extension.kind_of_conic(f)) is not None:
        return _KINDS[answer]
    return _classify(f)


@kernel.standard_arithmetic
def _of_points(name: str, exactly: Callable[..., int], **points: object) -> Any:
    return Batch((), **read_points(**points)).decide(name, exactly)


@kernel.standard_arithmetic
def _of_conic(name: str, exactly: Callable[..., int], f: object, **points: object) -> Any:
    return Batch(conic_in_the_plane(f), **read_points(**points)).decide(name, exactly)


@kernel.standard_arithmetic
def _point_in_triangle(points: object, triangles: object) -> Any:
    batch = Batch((), **read_points(points=points), triangles=arguments.triangles(triangles))
    return batch.decide("point_in_triangle", rational.point_in_triangle, Location)


@kernel.standard_arithmetic
def _classify_triangles(f: object, triangles: object) -> Any:
    batch = Batch(arguments.conic(f), triangles=arguments.triangles(triangles))
    return batch.decide("side_of_triangle", partial(rational.classify_triangle, triangle=REFERENCE))


@kernel.standard_arithmetic
def _classify(f: object) -> Any:
    factors = arguments.conic(f)
    if len({factor.nodal for factor in factors if factor.degree}) > 1:
        raise TypeError("f mixes Nodal values with a polynomial in x and y, so its kind depends on a triangle")
    batch = Batch(factors, triangles=arguments.triangles(np.array(REFERENCE, float)))
    return batch.decide("kind_of_conic", exact.classify, ConicKind)
