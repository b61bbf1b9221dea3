"""The pieces into which the exact engine cuts a triangle."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any, Literal

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from robustconic import exact
from robustconic._rounding import as_fraction, nearest_float
from robustconic.arguments import Problem, rational
from robustconic.exact import surd
from robustconic.exact.quantity import as_float
from robustconic.kinds import BaseCase
from robustconic.typing import ArrayLike, Number, PolynomialLike

__all__ = ["Piece", "Surd", "subdivide"]


@dataclass(frozen=True, eq=False)
class Surd:
    """An irrational coordinate a + b√d, with `a`, `b` and `d` as Fractions.

    ``float`` gives the nearest float64, and ``sympy.sympify`` the exact number.

    Examples
    --------
    >>> float(Surd(Fraction(1), Fraction(1, 2), Fraction(8)))
    2.414213562373095
    """

    a: Fraction
    b: Fraction
    d: Fraction

    def __float__(self) -> float:
        return as_float(mpq(self.a) + mpq(self.b) * surd.sqrt(mpq(self.d)))

    def __eq__(self, other: object) -> bool:
        return self._canonical() == other._canonical() if isinstance(other, Surd) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._canonical())

    def _canonical(self) -> tuple[Fraction, Fraction]:
        return self.a, self.b * abs(self.b) * self.d

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.a) + sympy.Rational(self.b) * sympy.sqrt(sympy.Rational(self.d))


@dataclass(frozen=True)
class Piece:
    """One triangle of a subdivision, as returned by `subdivide`.

    Attributes
    ----------
    exact_vertices : three pairs of Fraction or Surd
        Counter-clockwise. The two coordinates of a vertex have the same square root, if any.
    on_conic : three bools
        Whether each vertex lies exactly on the conic.
    base_case : BaseCase
        How the piece's border meets the conic.
    sign : int
        The sign of f inside the piece, apart from what it `holds`. It is 0 only where f ≡ 0.
    holds : "segment", "ellipse" or None
        The part in which f has the other sign: the segment between the conic and the chord from the first vertex to
        the second, or the whole ellipse.

    Examples
    --------
    >>> (piece,) = subdivide("1 - x^2 - y^2", [(1, 0), (2, 2), (0, 1)])
    >>> piece.base_case.name, piece.on_conic, piece.sign, piece.holds
    ('TWO_VERTICES', (True, True, False), -1, 'segment')
    """

    exact_vertices: tuple[tuple[Fraction | Surd, Fraction | Surd], ...]
    on_conic: tuple[bool, ...]
    base_case: BaseCase
    sign: int
    holds: Literal["segment", "ellipse"] | None

    @property
    def vertices(self) -> NDArray[np.float64]:
        """The nearest float64 to each coordinate, with the shape (3, 2)."""
        return np.array(
            [[float(c) if isinstance(c, Surd) else nearest_float(mpq(c)) for c in p] for p in self.exact_vertices]
        )


def subdivide(f: PolynomialLike, triangle: ArrayLike, *, level: Number = 0) -> list[Piece]:
    """Cut a triangle into the pieces that the exact engine integrates.

    For an ellipse, parabola or hyperbola these are at most eleven free triangles: the conic meets the border of each
    at vertices only, or touches it in one point. For a degenerate conic they are triangles on which f keeps its sign.

    Parameters
    ----------
    f : polynomial
        Of degree two at most, in any form that `integrate` takes.
    triangle : array_like, shape (3, 2)
        One triangle, in either orientation.
    level : number
        Cut along f = level. The pieces then describe f − level.

    Returns
    -------
    list of Piece
        They tile the triangle. A flat triangle has none.

    Examples
    --------
    >>> outer, inner = subdivide("x^2 + y^2 <= 1", [(0, 0), (1, 0), (1, 1)])
    >>> outer.sign, outer.holds, inner.sign, inner.holds
    (-1, 'segment', 1, None)
    >>> inner.vertices.tolist()
    [[1.0, 0.0], [0.7071067811865476, 0.7071067811865476], [0.0, 0.0]]
    >>> inner.exact_vertices[1][0]
    Surd(a=Fraction(0, 1), b=Fraction(1, 2), d=Fraction(2, 1))
    """
    problem = Problem(f, triangle, 1, (0, inf))
    if not problem.is_simple:
        raise TypeError(
            "subdivide takes one polynomial and one triangle, not a region of several curves or other cells"
        )
    if problem.shape:
        raise ValueError(f"subdivide takes one f and one triangle, not a batch of shape {problem.shape}")
    case = problem.case(0)
    pieces = exact.subdivide((case.f[0] - rational(level, "level"), *case.f[1:]), case.triangle)
    return [
        Piece(tuple((_public(p.x), _public(p.y)) for p in corners), on_conic, base_case, sign, holds)
        for corners, on_conic, base_case, sign, holds in pieces
    ]


def _public(value: surd.Real) -> Fraction | Surd:
    if isinstance(value, surd.Surd):
        return Surd(as_fraction(value.a), as_fraction(value.b), as_fraction(value.d))
    return as_fraction(value)
