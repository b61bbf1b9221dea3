"""A signed sum of polygons, conic segments and ellipses, and the integrals over it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TypeAlias

from flint import arb, ctx
from gmpy2 import mpq

from robustconic.exact.arithmetic import BALLS, RATIONALS, Number, as_mpq, ball
from robustconic.exact.arrangement import AlgebraicPoint
from robustconic.exact.conic import Coefficients, Conic, Pair, degree_of
from robustconic.exact.curve import Curve
from robustconic.exact.moments import ellipse_moments, rational_triangle_moments, triangle_moments
from robustconic.exact.pieces import Corners, Piece, Point
from robustconic.exact.quantity import Quantity, bit_size
from robustconic.exact.segment import segment_moments

_ZERO = mpq(0)
_ORIGIN = (_ZERO, _ZERO)

Vertex: TypeAlias = Point | AlgebraicPoint


class Figure:
    """Built once with the `add_` methods, and then integrated over.

    Polygons are kept as directed sides, so those between two pieces cancel before anything is evaluated. Each side
    stands for its triangle with the `apex`. `inputs` are the numbers that define the figure.
    """

    def __init__(self, apex: Point, inputs: list[mpq]) -> None:
        self._apex, self._inputs, self._conics = apex, inputs, 1
        self._sides: dict[tuple[Vertex, Vertex], int] = {}
        self._segments: list[tuple[Conic, Vertex, Vertex, int]] = []
        self._ellipses: list[tuple[Conic, int]] = []
        self._known: dict[tuple[int, Pair, int], list[Number]] = {}  # moments by degree, origin and precision

    def add_inputs(self, inputs: list[mpq], conics: int) -> None:
        """Note more numbers that define it, among them those of so many conics that may meet."""
        self._inputs += inputs
        self._conics = max(self._conics, conics)

    def add_side(self, p: Vertex, q: Vertex, weight: int) -> None:
        if p is not self._apex and q is not self._apex:
            weight += self._sides.pop((p, q), 0) - self._sides.pop((q, p), 0)
            if weight:
                self._sides[p, q] = weight

    def add_triangle(self, corners: Corners, weight: int) -> None:
        for i in range(3):
            self.add_side(corners[i - 1], corners[i], weight)

    def add_segment(self, conic: Conic, p: Vertex, q: Vertex, weight: int) -> None:
        """Add the segment to the left of the chord pq. The conic must be positive on its convex side."""
        self._segments.append((conic, p, q, weight))

    def add_ellipse(self, conic: Conic, weight: int) -> None:
        if weight:
            self._ellipses.append((conic, weight))

    def add_pieces(self, f: Coefficients, pieces: Iterable[tuple[Piece, int]]) -> None:
        """Add the part of each piece where f ≥ 0, with the piece's weight."""
        conic = Curve(f).conic
        for piece, weight in pieces:
            if piece.sign >= 0:
                self.add_triangle(piece.vertices, weight)
            if piece.holds == "segment":
                self.add_segment(conic, piece.vertices[0], piece.vertices[1], -piece.sign * weight)
            elif piece.holds == "ellipse":
                self.add_ellipse(conic, -piece.sign * weight)

    def integral(self, g: Coefficients) -> Quantity:
        """Return the integral of g."""
        if not (any(g) and (self._sides or self._segments or self._ellipses)):
            return Quantity(_ZERO)
        degree = degree_of(g)
        if self._is_rational():
            exact = self._moments(self._rational_parts, degree, _ORIGIN, 0)
            return Quantity(sum(term * moment for term, moment in zip(g, exact, strict=True)))

        def evaluate() -> arb:
            moments = self._moments(self._ball_parts, degree, _ORIGIN, ctx.prec)
            return sum(ball(term) * moment for term, moment in zip(g, moments, strict=True) if term)

        return Quantity(_ZERO, (evaluate,), self._input_bits(degree, g))

    def moments(self, degree: int, origin: Pair = _ORIGIN) -> list[Quantity]:
        """Return the integrals of the monomials about `origin`."""
        origin = mpq(origin[0]), mpq(origin[1])
        if self._is_rational():
            return [Quantity(moment) for moment in self._moments(self._rational_parts, degree, origin, 0)]

        def evaluate(index: int) -> arb:
            return self._moments(self._ball_parts, degree, origin, ctx.prec)[index]

        input_bits = self._input_bits(degree, origin * (degree + 1))
        return [Quantity(_ZERO, (partial(evaluate, index),), input_bits) for index in range(_width(degree))]

    def _input_bits(self, degree: int, integrand: Coefficients) -> int:
        """A feature as small as the inputs' last bit adds about that size to the power degree + 2: allow twice that.

        And n bits of input can be tuned to bring a value within about 2⁻ⁿ of any other: allow that for the
        integrand, and for the 14 numbers of each f, its bounds and a triangle.
        """
        longest = max(map(bit_size, self._inputs))
        return (2 * (degree + 2) + 14) * self._conics * longest + sum(map(bit_size, integrand))

    def _points(self) -> set[Vertex]:
        return set[Vertex]([self._apex]).union(*self._sides, *(segment[1:3] for segment in self._segments))

    def _is_rational(self) -> bool:
        transcendental = self._ellipses or any(conic.minor for conic, *_ in self._segments)
        return not transcendental and all(p.is_rational() for p in self._points())

    def _moments(
        self, parts: Callable[[int, Pair], Iterator[list[Number]]], degree: int, origin: Pair, bits: int
    ) -> list[Number]:
        if (moments := self._known.get((degree, origin, bits))) is None:
            moments = []
            for part in parts(degree, origin):
                moments = [old + new for old, new in zip(moments, part, strict=True)] if moments else part
            moments = self._known[degree, origin, bits] = moments or [_ZERO] * _width(degree)
        return moments

    def _rational_parts(self, degree: int, origin: Pair) -> Iterator[list[mpq]]:
        at: dict[Vertex, tuple[mpq, mpq]]
        at = {p: (p.x - origin[0], p.y - origin[1]) for p in self._points() if isinstance(p, Point)}
        for (p, q), weight in self._sides.items():
            yield rational_triangle_moments(at[self._apex], at[p], at[q], weight, degree)
        for conic, p, q, weight in self._segments:
            px, py, qx, qy = map(RATIONALS.number, at[p] + at[q])
            moments = segment_moments(RATIONALS, conic.about(origin), (px, py), (qx, qy), weight, degree)
            yield list(map(as_mpq, moments))

    def _ball_parts(self, degree: int, origin: Pair) -> Iterator[list[arb]]:
        at = {p: p.balls(origin) for p in self._points()}
        for (p, q), weight in self._sides.items():
            yield triangle_moments(at[self._apex], at[p], at[q], weight, degree)
        for conic, p, q, weight in self._segments:
            yield segment_moments(BALLS, conic.about(origin), at[p], at[q], weight, degree)
        for conic, weight in self._ellipses:
            yield ellipse_moments(conic.about(origin), weight, degree)


def _width(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2
