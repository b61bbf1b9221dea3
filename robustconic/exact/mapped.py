"""Regions on a tile that is a quadratic image (x(s, t), y(s, t)) of the reference triangle."""

from collections.abc import Sequence
from itertools import chain, combinations_with_replacement

from flint import fmpq_poly
from gmpy2 import mpq

from robustconic.cells.tiles import REFERENCE
from robustconic.exact.arithmetic import RATIONALS, as_mpq
from robustconic.exact.arrangement import Arrangement
from robustconic.exact.conic import Coefficients, Conic, Pair, Triangle, degree_of, evaluate
from robustconic.exact.overlay import Overlay, Traced, side_lines, simple_parts
from robustconic.exact.pieces import Point
from robustconic.exact.predicates import classify_triangle
from robustconic.exact.quantity import Quantity
from robustconic.exact.surd import sign
from robustconic.regions import FALSE, ONE_CURVE, TRUE, Formula

_ZERO, _ONE = mpq(0), mpq(1)


class QuadraticMap:
    """A map that does not fold over on that triangle. `turn` is the sign of its Jacobian there, and 0 if it is flat."""

    def __init__(self, x: Coefficients, y: Coefficients) -> None:
        self.x, self.y = x, y
        (xs, xt), (ys, yt) = (((c[1], 2 * c[3], c[4]), (c[2], c[4], 2 * c[5])) for c in (x, y))
        jacobian = [one - other for one, other in zip(_times(xs, yt), _times(xt, ys), strict=True)]
        self.turn = classify_triangle(jacobian, REFERENCE) if any(jacobian) else 0
        self.density = [self.turn * term for term in jacobian]
        self._conics = Conic(x), Conic(y)

    def control(self, p: Pair, q: Pair) -> tuple[mpq, mpq]:
        """Return the control point of the image of the side pq. With q = p it is the image of p."""
        x, y = (evaluate(conic.polar(*p), *q) for conic in self._conics)
        return x, y

    def net(self, triangle: Triangle) -> list[tuple[mpq, mpq]]:
        """Return six points whose hull holds the triangle's image."""
        return [self.control(p, q) for p, q in combinations_with_replacement(triangle, 2)]

    def rough_side(self, f: Coefficients, triangle: Triangle) -> int:
        """Return +1 only if f ≥ 0 on the triangle's image, and −1 only if f ≤ 0: f is a mean of its polar forms."""
        net, conic = self.net(triangle), Conic(f)
        polars = [conic.polar(*p) for p in net]
        signs = {sign(evaluate(polar, *q)) for k, polar in enumerate(polars) for q in net[k:]}
        return 1 if -1 not in signs else -1 if 1 not in signs else 0


class CurvedOverlay(Traced):
    """The part of a map's image in which a formula over curves in x and y holds.

    The image of a triangle is the straight one on its corners, plus or minus a parabolic segment on each side. As the
    map is one-to-one, a point is in it just if it is in an odd number of those four.
    """

    def __init__(self, curves: Sequence[Coefficients], formula: Formula, image: QuadraticMap) -> None:
        super().__init__(Point(image.x[0], image.y[0]), [*image.x, *image.y])
        if image.turn:
            for part, cutting, rest in simple_parts(curves, formula, REFERENCE, image.rough_side):
                self._add_image(image, part, cutting, rest)

    def _add_image(self, image: QuadraticMap, triangle: Triangle, curves: list[Coefficients], formula: Formula) -> None:
        """The triangle is counter-clockwise, as are the halves of any that is."""
        a, b, c = (Point(*image.control(p, p)) for p in triangle)
        sides, lines = ((a, b), (b, c), (c, a)), side_lines((a, b, c))
        bulges = {}
        for k, (p, q) in enumerate(sides):
            if (found := _parabola(p, image.control(triangle[k], triangle[k - 2]), q)) is not None:
                bulges[k] = found
        parabolas = [parabola for parabola, _ in bulges.values()]
        self.add_inputs([*chain(*curves, *parabolas, *triangle)], len(curves) + 1)
        if not curves:
            self.has_area = True
            self.add_triangle((a, b, c), image.turn)
            for k, (parabola, is_left) in bulges.items():
                p, q = sides[k] if is_left else sides[k][::-1]
                self.add_segment(Conic(parabola), p, q, -image.turn if is_left else image.turn)
            return

        def is_inside(signs: list[bool]) -> bool:
            count = int(signs[0] == signs[1] == signs[2])
            for place, (k, (_, is_left)) in enumerate(bulges.items(), 3):
                count += signs[place] and signs[k] == is_left
            return count % 2 == 1 and formula.holds(signs[3 + len(bulges) :])

        arrangement = Arrangement([*lines, *parabolas, *curves])
        places = [x - arrangement.shear * y for x, y in image.net(triangle)]
        self.add_border(arrangement, arrangement.strips(min(places), max(places)), is_inside)


class Pulled:
    """The image of a figure in s and t. Its integrals have a further factor `weight`, which is in s and t too."""

    def __init__(self, figure: Overlay, image: QuadraticMap, weight: Coefficients) -> None:
        self._figure, self._image, self._weight = figure, image, weight
        self.has_area = figure.has_area and image.turn != 0
        self._growth = 2 if any(image.x[3:]) or any(image.y[3:]) else 1

    def integral(self, g: Coefficients) -> Quantity:
        """Return the integral of g, which is in x and y."""
        if not self.has_area:
            return Quantity(_ZERO)
        degree = degree_of(g)
        top, x, y, density = self._packed(degree)
        total = fmpq_poly()
        for i in range(degree, -1, -1):
            row = fmpq_poly()
            for n in range(degree, i - 1, -1):
                row = row * y + RATIONALS.number(g[n * (n + 1) // 2 + n - i])
            total = total * x + row
        return self._figure.integral(_unpack(total * density, top))

    def moments(self, degree: int, origin: Pair) -> list[Quantity]:
        """Return the integrals of the monomials about `origin`."""
        if not self.has_area:
            return [Quantity(_ZERO)] * ((degree + 1) * (degree + 2) // 2)
        top, x, y, density = self._packed(degree)
        x, y = x - RATIONALS.number(origin[0]), y - RATIONALS.number(origin[1])
        row, found = [density], []
        for _ in range(degree + 1):
            found += [self._figure.integral(_unpack(monomial, top)) for monomial in row]
            row = [row[0] * x, *(monomial * y for monomial in row)]
        return found

    def _packed(self, degree: int) -> tuple[int, fmpq_poly, fmpq_poly, fmpq_poly]:
        """Return the degree in s and t of an integrand of this degree, and then x, y and all else that it has."""
        top = self._growth * (degree + 2) - 2 + degree_of(self._weight)
        x, y, density, weight = (
            _pack(c, top) for c in (self._image.x, self._image.y, self._image.density, self._weight)
        )
        return top, x, y, density * weight


def on_image(
    curves: Sequence[Coefficients],
    in_plane: Sequence[bool],
    formula: Formula,
    image: QuadraticMap,
    weight: Coefficients,
) -> Pulled | CurvedOverlay | None:
    """Return the region on a tile, with integrals times `weight`. Some curves are in x and y, and the rest in s and t.

    Return None if a curve in x and y cuts the tile, and a curve in s and t does too or `weight` is not 1.
    """

    def rough(f: Coefficients, is_plane: bool) -> int:
        return image.rough_side(f, REFERENCE) if is_plane else classify_triangle(f, REFERENCE)

    def side(own: list[Coefficients], formula: Formula) -> int:
        if not CurvedOverlay(own, formula, image).has_area:
            return -1
        return 0 if CurvedOverlay(own, formula._replace(root=formula.root ^ 1), image).has_area else 1

    formula, kept = formula.reduced(list(map(rough, curves, in_plane)))
    if len({in_plane[k] for k in kept}) == 2:
        formula, again = formula.reduced([side([curves[k]], ONE_CURVE) if in_plane[k] else 0 for k in kept])
        kept = [kept[k] for k in again]
    left, kinds = [curves[k] for k in kept], {in_plane[k] for k in kept}
    if len(kinds) == 2:
        return None
    if True in kinds:
        if weight[0] == 1 and not any(weight[1:]):
            return CurvedOverlay(left, formula, image)
        if not (verdict := side(left, formula)):
            return None
        left, formula = [], Formula(0, (), TRUE if verdict > 0 else FALSE)
    return Pulled(Overlay(left, formula, REFERENCE), image, weight)


def _times(p: Coefficients, q: Coefficients) -> list[mpq]:
    """Return the product of two linear functions."""
    mixed = (p[i] * q[j] + p[j] * q[i] for i, j in ((0, 1), (0, 2)))
    return [p[0] * q[0], *mixed, p[1] * q[1], p[1] * q[2] + p[2] * q[1], p[2] * q[2]]


def _parabola(p: Point, control: Pair, q: Point) -> tuple[list[mpq], bool] | None:
    """Return the parabola of a side, positive on its convex side, and whether the side bulges to the left of pq.

    In the control triangle's barycentric coordinates the side is ((1 − t)², 2t(1 − t), t²), on which 4λ₀λ₂ = λ₁².
    """
    chord, first, last = (line[:3] for line in side_lines((p, q, Point(*control))))
    if not (height := chord[0] + chord[1] * control[0] + chord[2] * control[1]):
        return None
    return [4 * one - other for one, other in zip(_times(first, last), _times(chord, chord), strict=True)], height > 0


def _pack(polynomial: Coefficients, top: int) -> fmpq_poly:
    """Return it with z for s and z^(top + 1) for t, which keeps apart the terms of any product of degree `top`."""
    packed = fmpq_poly()
    for n in range(min(degree_of(polynomial), top) + 1):
        for j in range(n + 1):
            packed[n + j * top] = RATIONALS.number(polynomial[n * (n + 1) // 2 + j])
    return packed


def _unpack(packed: fmpq_poly, top: int) -> list[mpq]:
    return [as_mpq(packed[n + j * top]) for n in range(top + 1) for j in range(n + 1)]
