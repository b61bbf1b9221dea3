"""Gauss rules along and across the exact engine's strips, for any region in a triangle.

Between two branches the integral over a slice is analytic in t, but for the zeros of the branches' spreads. So the
rules are chosen as in the kernel's slices.hpp. The slices' ends are found in long floats, and no region is too thin.
"""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from flint import fmpq_poly
from gmpy2 import mpfr, mpq

from robustconic._rounding import exponent
from robustconic.exact.arithmetic import as_mpq, ends, working_precision
from robustconic.exact.branches import Graph
from robustconic.exact.contours import Band, Contours
from robustconic.exact.roots import Root
from robustconic.kernel import Floats
from robustconic.rules._gauss import gauss_rule

_LEAST_RATE = 3
_LEAST_SHARE = 2.0**-60


class Slices(NamedTuple):
    """Nodes at origin + offsets·axes in (s, t), with weights as shares of the region's area."""

    origin: tuple[mpq, mpq]
    axes: tuple[tuple[mpq, mpq], ...]
    offsets: Floats
    shares: Floats


def slices(contours: Contours, area: mpq, degree: int) -> Slices:
    """The nodes for a region of this area."""
    bands, shear = contours.bands(), contours.arrangement.shear
    # A square root halves the bits of an error, and every error must stay far below the area.
    bits = 2 * (80 - exponent(area) + max(map(_size, contours.arrangement.graphs)))
    with gmpy2.context(precision=bits):
        with working_precision(bits):
            slicers = [_Slicer(band, area, degree) for band in bands]
        t, low, length, shares = map(np.concatenate, zip(*(rule for s in slicers for rule in s.rules()), strict=True))
        start = t + shear * low, low
        origin = start[0][0], start[1][0]
        moves = [np.stack([start[0] - origin[0], shear * length]), np.stack([low - origin[1], length])]
        scales = [mpq(2) ** exponent(mpq(abs(move).max())) for move in moves]
        first, along = np.stack([(move / scale).astype(float) for move, scale in zip(moves, scales, strict=True)], -1)
    at, parts = gauss_rule(degree // 2 + 1)
    offsets, axes = first[:, None] + at[:, None] * along[:, None], ((scales[0], mpq(0)), (mpq(0), scales[1]))
    shares = np.outer(np.maximum(shares, 0), parts).ravel()
    return Slices((mpq(origin[0]), mpq(origin[1])), axes, offsets.reshape(-1, 2), shares)


def _coefficients(polynomial: fmpq_poly | None) -> list[mpq]:
    return [mpq(0) if polynomial is None else as_mpq(polynomial[k]) for k in range(3)]


def _size(graph: Graph) -> int:
    """The bits that cancellation can cost in evaluating it."""
    return max(0, *map(exponent, _coefficients(graph.middle) + _coefficients(graph.spread)))


def _position(root: Root) -> mpfr:
    return mpfr(ends(root.ball())[0])


_clipped_root = np.frompyfunc(lambda number: gmpy2.sqrt(number) if number > 0 else 0, 1, 1)


class _Branch:
    def __init__(self, graph: Graph, side: int) -> None:
        spread = _coefficients(graph.spread)
        self._middle, self._spread = list(map(mpfr, _coefficients(graph.middle))), list(map(mpfr, spread))
        self._side, self.zeros = side, _simple_zeros(*spread)

    def __call__(self, t: Any) -> Any:
        middle, (c, b, a) = self._middle[0] + t * self._middle[1], self._spread
        if not self._side:
            return middle
        root = _clipped_root((t * a + b) * t + c)
        return middle + root if self._side > 0 else middle - root


def _simple_zeros(c: mpq, b: mpq, a: mpq) -> list[tuple[mpfr, mpfr]]:
    """Real and imaginary parts, with one zero for a complex pair. At a double zero two smooth lines cross."""
    discriminant = b * b - 4 * a * c
    if discriminant < 0:
        return [(mpfr(-b / (2 * a)), gmpy2.sqrt(-discriminant / (4 * a * a)))]
    if not discriminant:
        return []
    z = -(b + gmpy2.sqrt(discriminant) * (1 if b > 0 else -1)) / 2
    return [(c / z, mpfr(0)), (z / a, mpfr(0))][: 2 if a else 1]


def _rate(z: complex) -> float:
    """The parameter ρ of the ellipse through z that has its foci at 0 and 1."""
    axis = abs(z) + abs(z - 1)
    return axis + math.sqrt(max(axis * axis - 1, 0))


class _Slicer:
    """Each rule is arrays of t, of the slices' starts and lengths, and of their shares of the area."""

    def __init__(self, band: Band, area: mpq, degree: int) -> None:
        self._low, self._high = _Branch(*band.low), _Branch(*band.high)
        self._left, self._right = _position(band.left), _position(band.right)
        self._zeros = set(self._low.zeros + self._high.zeros)
        self._area, self._degree = mpfr(area), degree

    def rules(self) -> Iterator[tuple[Any, Any, Any, Floats]]:
        waists = (real for real, imaginary in self._zeros if imaginary and self._left < real < self._right)
        waiting = list(pairwise([self._left, *sorted(waists), self._right]))
        while waiting:
            left, right = waiting.pop()
            width, middle = right - left, (left + right) / 2
            probes = np.array([left, middle, right])
            share = float((self._high(probes) - self._low(probes)).max() * width / self._area)
            if not (width > 0 and share > _LEAST_SHARE):
                continue
            near = ((real - left, imaginary) for real, imaginary in self._zeros)
            zeros = [complex(x / width, y / width) for x, y in near if abs(x) + y < width * 2**60]
            if (rule := self._rule(sorted(zeros, key=_rate), share)) is None:
                waiting += (left, middle), (middle, right)
                continue
            at, from_right, weights = rule
            t = right - width * at.astype(object) if from_right else left + width * at.astype(object)
            low = self._low(t)
            length = self._high(t) - low
            yield t, low, length, (length * (width / self._area)).astype(float) * weights

    def _rule(self, zeros: list[complex], share: float) -> tuple[Floats, bool, Floats] | None:
        """Nodes on [0, 1], whether they count from its right end, and weights. None if the zeros are too near.

        A real zero is removed by taking the root of the distance from it as the variable.
        """
        if not self._zeros:
            at, weights = gauss_rule((self._degree + 3) // 2)
            return at, False, weights
        if points := self._points(zeros, share):
            at, weights = gauss_rule(points)
            return at, False, weights
        nearest, *others = zeros
        from_right = nearest.real > 0.5
        gap = max(nearest.real - 1 if from_right else -nearest.real, 0)
        low, high = math.sqrt(gap), math.sqrt(1 + gap)
        moved = [(cmath.sqrt((1 - z if from_right else z) + gap) - low) * (high + low) for z in others]
        if nearest.imag or not (points := self._points(moved, share)):
            return None
        at, weights = gauss_rule(points)
        step = 1 / (high + low)
        u = low + at * step
        return at * step * (u + low), from_right, 2 * u * step * weights

    def _points(self, zeros: list[complex], share: float) -> int:
        """How many Gauss points give a part of this share its accuracy, or 0 if too many."""
        rate, accuracy = min(map(_rate, zeros), default=2.0**60), 36 + min(math.log(share), 0)
        if rate < _LEAST_RATE:
            return 0
        return self._degree + 2 + math.ceil(max(accuracy + self._degree, 0) / (2 * math.log(rate)))
