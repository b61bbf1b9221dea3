"""Areas and moments from the textbook, at 120 digits, which share no code with the library."""

from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.dps = 120


def exactly(number):
    fraction = Fraction(number)
    return mp.mpf(int(fraction.numerator)) / int(fraction.denominator)


def rounded(value):
    """The nearest float, and 0 for what is left of a cancellation."""
    return float(value) if abs(value) > 1e-100 else 0.0


def disc_in_box(centre, r, xs, ys):
    """The area that a disc shares with the rectangle between two x and two y."""
    r = exactly(r)

    def to_corner(u, v):
        """The signed area between the axes and the point (u, v)."""
        a, b = min(abs(u), r), min(abs(v), r)
        start = min(a, mp.sqrt(r * r - b * b))
        under_arc = [(t * mp.sqrt(r * r - t * t) + r * r * mp.asin(t / r)) / 2 for t in (start, a)]
        return mp.sign(u * v) * (start * b + under_arc[1] - under_arc[0])

    x0, x1 = (exactly(end) - exactly(centre[0]) for end in sorted(xs))
    y0, y1 = (exactly(end) - exactly(centre[1]) for end in sorted(ys))
    return to_corner(x1, y1) - to_corner(x0, y1) - to_corner(x1, y0) + to_corner(x0, y0)


def disc_on_grid(centre, r, x_edges, y_edges):
    """Rows of areas, by y and then x."""
    return [
        [disc_in_box(centre, r, x_edges[i : i + 2], y_edges[j : j + 2]) for i in range(len(x_edges) - 1)]
        for j in range(len(y_edges) - 1)
    ]


def lens(distance, r, s):
    """The area that two crossing discs share."""
    d, r, s = map(exactly, (distance, r, s))
    angles = mp.acos((d * d + r * r - s * s) / (2 * d * r)), mp.acos((d * d + s * s - r * r) / (2 * d * s))
    return sum(radius**2 * (angle - mp.sin(2 * angle) / 2) for radius, angle in zip((r, s), angles, strict=True))


def shoelace(ring):
    """A polygon's area and its integral of x, as fractions."""
    points = [tuple(map(Fraction, point)) for point in ring]
    sides = [(p[0] * q[1] - q[0] * p[1], p[0] + q[0]) for p, q in zip(points, points[1:] + points[:1], strict=True)]
    area, moment = sum(cross for cross, _ in sides) / 2, sum(cross * x for cross, x in sides) / 6
    return (area, moment) if area >= 0 else (-area, -moment)


def shape_functions(count, s, t):
    """Those of a bilinear quadrilateral, or of a quadratic triangle."""
    if count == 4:
        return [(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t]
    r = 1 - s - t
    return [r * (2 * r - 1), s * (2 * s - 1), t * (2 * t - 1), 4 * r * s, 4 * s * t, 4 * t * r]
