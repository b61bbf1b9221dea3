"""Conics, rectangles and convex polygons from their usual descriptions."""

import math
import struct
from itertools import chain
from typing import Any, overload

import gmpy2
import numpy as np
from gmpy2 import mpq

from robustconic.parsing import rows
from robustconic.parsing.arrays import Numbers, broadcast, points, real_array
from robustconic.parsing.factors import Factor
from robustconic.parsing.forms import Form
from robustconic.parsing.scalars import rational
from robustconic.parsing.scanning import Array, as_floats, entry_name, first_failure, is_zero, unravel
from robustconic.polynomial.algebra import Polynomial, from_factor
from robustconic.polynomial.batches import PolynomialBatch, one_or_many
from robustconic.polynomial.comparisons import curve
from robustconic.regions import Region
from robustconic.regions.region import check_count, conjunction, of_curve
from robustconic.typing import ArrayLike, Number, OnePoint

# MPFR's correct rounding is the same on every machine and in every FPU mode.
_SIN_COS = gmpy2.context(precision=53).sin_cos
_LEAST_ANGLE = 2.0**-1000  # below it, flush-to-zero could spoil the way of a float to MPFR and back


# An array of one centre has the type of an array of many.
@overload
def circle(center: OnePoint, r: Number) -> Polynomial: ...
@overload
def circle(center: ArrayLike, r: Number) -> Any: ...
@overload
def circle(center: ArrayLike, r: ArrayLike) -> PolynomialBatch | Any: ...
def circle(center: ArrayLike, r: ArrayLike) -> Polynomial | PolynomialBatch:
    """The polynomial r² − |point − center|², which is positive inside the circle.

    Parameters
    ----------
    center : array_like, shape (..., 2)
    r : number or array
        The radius, not negative. With arrays, which broadcast, the result is a `PolynomialBatch`.

    Examples
    --------
    >>> circle((1, 0), 2)
    Polynomial('3 + 2*x - x^2 - y^2')
    """
    if (row := _plain(center, r)) and row[2] > 0:
        return _one(Form.CIRCLE, row)
    return one_or_many(_shape(Form.CIRCLE, center, r=_length(r, "r", "the radius r")))


@overload
def ellipse(center: OnePoint, a: Number, b: Number, angle: Number = 0) -> Polynomial: ...
@overload
def ellipse(center: ArrayLike, a: Number, b: Number, angle: Number = 0) -> Any: ...
@overload
def ellipse(center: ArrayLike, a: ArrayLike, b: ArrayLike, angle: ArrayLike = 0) -> PolynomialBatch | Any: ...
def ellipse(center: ArrayLike, a: ArrayLike, b: ArrayLike, angle: ArrayLike = 0) -> Polynomial | PolynomialBatch:
    """The polynomial 1 − (u/a)² − (v/b)² in coordinates u and v along the axes, which is positive inside the ellipse.

    Parameters
    ----------
    center : array_like, shape (..., 2)
    a, b : number or array
        The semi-axes, positive. They are exact at any angle, so the area is exactly πab.
    angle : number or array
        From the x axis to the axis `a`, counter-clockwise in radians. The axis points along (cos, sin), each of them
        correctly rounded to 53 bits. With arrays, which broadcast, the result is a `PolynomialBatch`.

    Examples
    --------
    >>> ellipse((0, 0), 2, 1)
    Polynomial('1 - x^2/4 - y^2')
    >>> ellipse((0, 0), 1, 1, angle=0.7) == circle((0, 0), 1)
    True
    """
    if (row := _plain(center, a, b, angle)) and row[2] > 0 and row[3] > 0:
        if abs(row[4]) > _LEAST_ANGLE:
            sin, cos = _SIN_COS(row[4])
            return _one(Form.ELLIPSE, (*row[:4], float(cos), float(sin)))
        if not any(struct.pack("d", row[4])):  # by the bits, which flush-to-zero cannot hide
            return _one(Form.ELLIPSE, (*row[:4], 1.0, 0.0))
    along, across = (_length(value, n, f"the semi-axis {n}", positive=True) for value, n in ((a, "a"), (b, "b")))
    return one_or_many(_shape(Form.ELLIPSE, center, *_direction(angle), a=along, b=across))


def rectangle(center: ArrayLike, width: ArrayLike, height: ArrayLike, angle: ArrayLike = 0) -> Region:
    """The region inside a rectangle. Its two curves are its pairs of opposite sides.

    Parameters
    ----------
    center : array_like, shape (..., 2)
    width, height : number or array
        Not negative. They are exact at any angle.
    angle : number or array
        From the x axis to the width, as for `ellipse`. Arrays broadcast, and give a batch.

    Examples
    --------
    >>> from robustconic import integrate
    >>> integrate(rectangle((0, 0), 3, 2, angle=0.7))
    6.0
    """
    cos, sin = _direction(angle)
    along, across = _length(width, "width", "width"), _length(height, "height", "height")
    broadcast(width=along.shape, height=across.shape)
    strips = (
        _shape(Form.STRIP, center, cos, sin, width=along),
        _shape(Form.STRIP, center, np.asarray(-sin), cos, height=across),
    )
    return conjunction([of_curve(curve((strip,))) for strip in strips])


def polygon(vertices: ArrayLike) -> Region:
    """The region inside a convex polygon. Curve i is the line from vertex i to the next.

    Parameters
    ----------
    vertices : array_like, shape (..., k, 2)
        In either orientation. Repeated and collinear vertices are fine. Leading axes make a batch.

    Examples
    --------
    >>> from robustconic import circle, integrate
    >>> integrate(circle((0, 0), 1) & polygon([(0, 0), (2, 0), (2, 2), (0, 2)]))
    0.7853981633974483
    """
    array = real_array(vertices, "vertices")
    if array.ndim < 2 or array.shape[-1] != 2 or array.shape[-2] < 3:
        raise ValueError(f"vertices must have shape (..., k, 2) with k ≥ 3, not {array.shape}")
    check_count(array.shape[-2])
    ends = np.concatenate([array, np.roll(array, -1, axis=-2)], axis=-1)
    corners = rows.as_rationals(array).reshape(-1, *array.shape[-2:])
    turns = np.zeros(array.shape[:-2], int)
    for index, ring in enumerate(corners.tolist()):
        turns.flat[index] = _turn(ring, entry_name("vertices", unravel(index, turns.shape)))
    ends = np.where(turns[..., None, None] < 0, np.roll(ends, 2, axis=-1), ends)
    sides = [curve((Factor(Numbers(ends[..., k, :], 1), Form.SIDE, 1),)) for k in range(array.shape[-2])]
    if not turns.all():  # a polygon without area may have no side at all
        sides.append(curve((Factor(Numbers(np.where(turns, 1.0, -1.0)[..., None], 1), Form.COEFFICIENTS, 0),)))
    return conjunction([of_curve(side) for side in sides])


def conic(A: Number, B: Number, C: Number, D: Number, E: Number, F: Number) -> Polynomial:
    """The polynomial Ax² + Bxy + Cy² + Dx + Ey + F.

    Parameters
    ----------
    A, B, C, D, E, F : number

    Examples
    --------
    >>> conic(0, 1, 0, 0, 0, -1)
    Polynomial('-1 + x*y')
    """
    return Polynomial([rational(value, name) for value, name in zip((F, D, E, A, B, C), "FDEABC", strict=True)])


def _plain(center: Any, *rest: Any) -> tuple[float, ...] | None:
    """The numbers of one shape, if it is plain that they are finite floats. The checks of arrays cost far more."""
    if type(center) is np.ndarray and center.shape == (2,) and (center.dtype == float or center.dtype.kind in "iu"):
        center = center.tolist()
    if type(center) not in (tuple, list) or len(center) != 2:
        return None
    row = (*center, *rest)
    for number in row:
        if not (math.isfinite(number) if isinstance(number, float) else type(number) is int and abs(number) <= 2**53):
            return None
    return row


def _one(form: Form, row: tuple[float, ...]) -> Polynomial:
    return from_factor(Factor(Numbers(np.array(row, np.float64), 1), form, 2))


def _shape(form: Form, center: object, *direction: Array, **lengths: Array) -> Factor:
    centre = points(center, "center")
    shapes = {name: length.shape for name, length in lengths.items()}
    broadcast(center=centre.batch, **shapes, angle=direction[0].shape if direction else ())
    row = rows.stacked([centre.array[..., 0], centre.array[..., 1], *lengths.values(), *direction])
    return Factor(Numbers(row, 1), form, 2)


def _length(value: object, name: str, title: str, *, positive: bool = False) -> Array:
    array = real_array(value, name)

    def passes(part: Array) -> Array:
        # By the bits, which flush-to-zero cannot hide.
        negative = np.signbit(part) if part.dtype.kind == "f" else np.asarray(part < 0)
        return np.where(is_zero(part), not positive, ~negative)

    if (index := first_failure(array, passes)) is not None:
        raise ValueError(f"{entry_name(title, index)} must {'be positive' if positive else 'not be negative'}")
    return array


def _direction(angle: object) -> tuple[Array, Array]:
    """Cosine and sine, correctly rounded to 53 bits."""
    angles = real_array(angle, "angle")
    floats, turned = as_floats(angles), ~is_zero(angles)
    if (np.abs(floats[turned]) > _LEAST_ANGLE).all():
        cos, sin = np.ones(angles.shape), np.zeros(angles.shape)
        pairs = chain.from_iterable(map(_SIN_COS, floats[turned].tolist()))
        sin[turned], cos[turned] = np.fromiter(map(float, pairs), np.float64).reshape(-1, 2).T
        return cos, sin
    with gmpy2.context():
        # Enough bits to hold a binary angle exactly, and any other to well below its sine's last place.
        exact = (gmpy2.mpfr(a, a.numerator.bit_length() + 128) for a in rows.as_rationals(angles).flat)
        rationals = np.array([tuple(map(mpq, _SIN_COS(a))) for a in exact], object)
    return rationals[:, 1].reshape(angles.shape), rationals[:, 0].reshape(angles.shape)


def _turn(ring: list[list[mpq]], name: str) -> int:
    """+1 for a convex polygon that runs counter-clockwise, −1 for a clockwise one, and 0 for one on a line."""
    kept = [k for k in range(len(ring)) if ring[k] != ring[k - 1]]
    turns, reversals = {}, []
    for position, k in enumerate(kept):
        a, b, c = ring[kept[position - 1]], ring[k], ring[kept[(position + 1) % len(kept)]]
        turns[k] = int(gmpy2.sign((b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])))
        if (a < b) != (b < c):
            reversals.append(k)
    sense = turns[min(kept, key=ring.__getitem__)] if kept else 0  # the least vertex is convex in any simple polygon
    if any(turns.values()):
        wrong = [k for k in kept if turns[k] * sense < 0] + [k for k in reversals if not turns[k]] + reversals[2:]
        if wrong:
            raise ValueError(
                f"{name} must make a convex polygon, but vertex {wrong[0]} turns the wrong way or too far: "
                "give any other polygon as cells, or as a union of convex ones"
            )
    return sense
