"""The coordinates in which a picture is drawn. They are rational, so a case moves into them exactly."""

from decimal import Decimal
from math import floor, log10
from typing import NamedTuple

import numpy as np
from gmpy2 import isqrt, mpq
from numpy.typing import NDArray

from robustconic.arguments import Case
from robustconic.exact.conic import Coefficients, Conic, Pair, Triangle
from robustconic.parsing import rows
from robustconic.parsing.scanning import Array, as_floats

_THINNEST = 25  # a shape with a greater ratio of length to height is stretched
_FARTHEST = 1000  # in its own sizes: beyond it, tick labels grow long
_PLAIN_EXPONENTS = range(-3, 4)
_MOST_DIGITS = 24  # of a label
_SAFE_SIZES = 1e-290, 1e290


class Frame(NamedTuple):
    """The point (X, Y) of the picture is origin + X·first + Y·second. The axes are perpendicular and right-handed."""

    origin: Pair
    first: Pair
    second: Pair
    labels: tuple[str, str]
    stretched: bool

    def point(self, p: Pair) -> tuple[mpq, mpq]:
        return self.vector((p[0] - self.origin[0], p[1] - self.origin[1]))

    def vector(self, v: Pair) -> tuple[mpq, mpq]:
        x, y = ((v[0] * ex + v[1] * ey) / (ex * ex + ey * ey) for ex, ey in (self.first, self.second))
        return x, y

    def floats(self, points: Array) -> NDArray[np.float64]:
        """Return points of shape (n, 2) in the picture, whose axes must be those of `_box_frame`."""
        given = as_floats(points)
        if not _SAFE_SIZES[0] < np.abs(given).max(initial=0) < _SAFE_SIZES[1]:  # NaN stands for no float64
            return np.array([self.point(p) for p in rows.as_rationals(points)], float).reshape(-1, 2)
        rounded = np.array(self.origin, float)  # in a tiny picture, its distance from the origin shows
        units = np.array([self.first[0], self.second[1]], float)
        return np.asarray((given - rounded) / units + np.array(self.point(list(map(mpq, rounded))), float))

    def conic(self, f: Coefficients) -> tuple[mpq, ...]:
        """Return the same polynomial in the picture's coordinates."""
        moved, u, v = Conic(f).about(self.origin), self.first, self.second

        def quadratic(p: Pair, q: Pair) -> mpq:
            return moved.a * p[0] * q[0] + moved.b * (p[0] * q[1] + p[1] * q[0]) + moved.c * p[1] * q[1]

        slopes = (2 * (moved.d * ex + moved.e * ey) for ex, ey in (u, v))
        return moved.k, *slopes, quadratic(u, u), 2 * quadratic(u, v), quadratic(v, v)

    def case(self, case: Case) -> Case:
        """Return the same region in the picture's coordinates. An affine map does not change the subdivision."""
        return case._replace(f=self.conic(case.f), triangle=tuple(map(self.point, case.triangle)))


def _box_frame(low: Pair, high: Pair) -> Frame:
    """Return a frame for a bounding box: the plane's own, unless the box is tiny, huge or far from the origin."""
    sizes = [high[0] - low[0], high[1] - low[1]]
    stretched = 0 < min(sizes) * _THINNEST < max(sizes)
    if not stretched:
        sizes = [max(sizes) or mpq(1)] * 2
    origin, units, labels = [], [], []
    for name, start, size in zip("xy", low, sizes, strict=True):
        (zero, shifted), (unit, divisor) = _origin(name, start, size), _unit(size)
        origin.append(zero)
        units.append(unit)
        labels.append(shifted + divisor)
    return Frame(origin, (units[0], mpq(0)), (mpq(0), units[1]), (labels[0], labels[1]), stretched)


def frame_about(points: Array) -> Frame:
    """Return the `_box_frame` of points of shape (n, 2)."""
    given = as_floats(points)
    given = rows.as_rationals(points) if np.isnan(given).any() else given
    return _box_frame(list(map(mpq, given.min(axis=0))), list(map(mpq, given.max(axis=0))))


def element_frame(triangle: Triangle) -> Frame:
    """Return a frame for one triangle. That of a sliver runs along its longest side."""
    sides = [(triangle[(i + 1) % 3][0] - p[0], triangle[(i + 1) % 3][1] - p[1]) for i, p in enumerate(triangle)]
    squared_length, i = max((dx * dx + dy * dy, i) for i, (dx, dy) in enumerate(sides))
    doubled_area = abs(sides[0][0] * sides[1][1] - sides[0][1] * sides[1][0])
    if not 0 < doubled_area * _THINNEST < squared_length:
        xs, ys = zip(*triangle, strict=True)
        return _box_frame((min(xs), min(ys)), (max(xs), max(ys)))
    top, bottom = squared_length.numerator, squared_length.denominator
    length = mpq(isqrt(top * bottom << 128), bottom << 64)  # to 64 bits: only the tick labels depend on it
    dx, dy = sides[i][0] / length, sides[i][1] / length
    (along, along_divisor), (across, across_divisor) = _unit(length), _unit(doubled_area / length)
    labels = f"distance along side {i}-{(i + 1) % 3}{along_divisor}", f"distance across it{across_divisor}"
    return Frame(triangle[i], (dx * along, dy * along), (-dy * across, dx * across), labels, True)


def _exponent(size: mpq) -> int:
    return floor(log10(int(size.numerator)) - log10(int(size.denominator)))


def _unit(size: mpq) -> tuple[mpq, str]:
    """Return the power of ten in which to measure a size, and its mark for a label."""
    exponent = _exponent(size)
    return (mpq(1), "") if exponent in _PLAIN_EXPONENTS else (mpq(10) ** exponent, f" / 1e{exponent}")


def _origin(name: str, start: mpq, size: mpq) -> tuple[mpq, str]:
    """Return where an axis starts, and its label. That is a short decimal, so that the label can state it exactly."""
    if abs(start) <= _FARTHEST * size:
        return mpq(0), name
    exponent = _exponent(size) + 1
    count = round(start / mpq(10) ** exponent)
    digits = str(abs(count))
    shown = digits.rstrip("0")[:_MOST_DIGITS]
    mantissa, mark, power = f"{Decimal(f'{shown}e{exponent + len(digits) - len(shown)}'):g}".partition("e")
    cut_short = "…" if len(digits.rstrip("0")) > len(shown) else ""
    return count * mpq(10) ** exponent, f"({name} {'−' if start > 0 else '+'} {mantissa}{cut_short}{mark}{power})"
