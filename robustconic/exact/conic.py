"""A polynomial of degree at most two as a symmetric matrix, and the kind of its zero set."""

from collections.abc import Sequence
from math import isqrt
from typing import TypeAlias

from gmpy2 import mpq

from robustconic.exact.surd import Real
from robustconic.kinds import ConicKind

Coefficients: TypeAlias = Sequence[mpq]  # of 1, x, y, x², xy, y², ...
Pair: TypeAlias = Sequence[mpq]
Triangle: TypeAlias = Sequence[Pair]
Line: TypeAlias = tuple[Real, Real, Real]  # the coefficients of x, y and 1

PROPER = (ConicKind.ELLIPSE, ConicKind.PARABOLA, ConicKind.HYPERBOLA)


class Conic:
    """f = ax² + 2bxy + cy² + 2dx + 2ey + k, whose matrix has the rows (a, b, d), (b, c, e) and (d, e, k)."""

    __slots__ = ("a", "b", "c", "d", "determinant", "e", "k", "minor")

    def __init__(self, f: Coefficients) -> None:
        k, d, e, a, b, c = f[0], f[1] / 2, f[2] / 2, f[3], f[4] / 2, f[5]
        self.a, self.b, self.c, self.d, self.e, self.k = a, b, c, d, e, k
        self.minor = a * c - b * b
        self.determinant = k * self.minor + d * (f[4] * e - c * d) - a * e * e

    def polar(self, x: Real, y: Real) -> Line:
        """Return q ↦ B(p, q) for p = (x, y), where B is the polar form of f. Its slope is half the gradient at p."""
        return self.a * x + self.b * y + self.d, self.b * x + self.c * y + self.e, self.d * x + self.e * y + self.k

    def value(self, x: Real, y: Real) -> Real:
        """Return f(x, y)."""
        return evaluate(self.polar(x, y), x, y)

    def about(self, origin: Pair) -> "Conic":
        """Return the same function in coordinates that are measured from `origin`."""
        if not any(origin):
            return self
        d, e, _ = self.polar(*origin)
        return Conic((self.value(*origin), 2 * d, 2 * e, self.a, 2 * self.b, self.c))

    def centre(self) -> tuple[mpq, mpq]:
        """Return the point where the gradient vanishes. The minor must not be zero."""
        return (self.b * self.e - self.c * self.d) / self.minor, (self.b * self.d - self.a * self.e) / self.minor

    def kind(self) -> ConicKind:
        """Return the kind of the real zero set."""
        a, c, d, e, k = self.a, self.c, self.d, self.e, self.k
        if self.minor < 0:
            return ConicKind.HYPERBOLA if self.determinant else ConicKind.CROSSING_LINES
        if self.minor > 0:
            if not self.determinant:
                return ConicKind.POINT
            return ConicKind.ELLIPSE if a * self.determinant < 0 else ConicKind.EMPTY
        if self.determinant:
            return ConicKind.PARABOLA
        if a or c:
            discriminant = d * d + e * e - (a + c) * k
            if not discriminant:
                return ConicKind.DOUBLE_LINE
            return ConicKind.PARALLEL_LINES if discriminant > 0 else ConicKind.EMPTY
        if d or e:
            return ConicKind.LINE
        return ConicKind.EMPTY if k else ConicKind.PLANE


def degree_of(polynomial: Coefficients) -> int:
    """Return the degree of the last coefficient, zero or not."""
    return (isqrt(8 * len(polynomial) + 1) - 3) // 2


def evaluate(line: Line, x: Real, y: Real) -> Real:
    """Return the value of a linear function at (x, y)."""
    return line[0] * x + line[1] * y + line[2]


def classify(f: Coefficients) -> ConicKind:
    """Return the kind of the real zero set of f."""
    return Conic(f).kind()
