"""What the numbers in a row of a polynomial mean. A shape is held by its parameters, so no coefficient is rounded."""

from enum import IntEnum

from gmpy2 import mpq

_ZERO = mpq(0)


class Form(IntEnum):
    """Those up to DENSITY are known to the kernel, in geometry/forms.hpp.

    (cos, sin) is a direction of any length n. With (x, y) measured from the centre, u = cos·x + sin·y runs along it
    and v = cos·y − sin·x across it.
    """

    COEFFICIENTS = 0  # of 1, x, y, x², xy, y², …
    NODAL = 1  # Lagrange values on the cell
    CIRCLE = 2  # (x, y, r)
    ELLIPSE = 3  # (x, y, a, b, cos, sin): 1 − (u²/a² + v²/b²)/n²
    STRIP = 4  # (x, y, width, cos, sin): width²n² − 4u²
    SIDE = 5  # (x₀, y₀, x₁, y₁): positive to the left of the line from the first point to the second
    TILES = 6  # Lagrange values, with a row for each triangle of a Tiling
    BILINEAR = 7  # values at a quadrilateral's corners, whose tiles are (0, 1, 2) and (0, 2, 3)
    MAP = 8  # 1, but later factors in x and y are pulled back: the x and then the y of a cell's 3, 4 or 6 nodes
    DENSITY = 9  # the same, with the map's Jacobian in place of 1
    POINTS = 10  # a value for each point of a mesh, which a Problem turns into TILES
    PER_CELL = 11  # a constant that may be NaN or infinite, which a Problem makes finite
    MASK = 12  # 1 where PER_CELL factors are masked


SHAPES = (Form.CIRCLE, Form.ELLIPSE, Form.STRIP, Form.SIDE)


def coefficients(form: Form, row: tuple[mpq, ...]) -> tuple[mpq, ...]:
    """The coefficients of a shape. Any other row is returned as it is."""
    if form == Form.CIRCLE:
        x, y, r = row
        return _about(x, y, r * r, mpq(-1), _ZERO, mpq(-1))
    if form == Form.ELLIPSE:
        x, y, a, b, cos, sin = row
        along, across = (-1 / (axis * axis * (cos * cos + sin * sin)) for axis in (a, b))
        xx, yy = along * cos * cos + across * sin * sin, along * sin * sin + across * cos * cos
        return _about(x, y, mpq(1), xx, 2 * (along - across) * cos * sin, yy)
    if form == Form.STRIP:
        x, y, width, cos, sin = row
        return _about(x, y, width * width * (cos * cos + sin * sin), -4 * cos * cos, -8 * cos * sin, -4 * sin * sin)
    if form == Form.SIDE:
        x0, y0, x1, y1 = row
        return x0 * y1 - x1 * y0, y0 - y1, x1 - x0
    return row


def interpolate(values: tuple[mpq, ...], tile: int = 0) -> tuple[mpq, ...]:
    """The coefficients in s and t from three or six values on a triangle, or on a tile from a quadrilateral's four."""
    v0, v1, v2 = values[:3]
    if len(values) == 3:
        return v0, v1 - v0, v2 - v0
    if len(values) == 4:
        v3, middle = values[3], sum(values) / 4
        if tile % 2:
            return interpolate((v0, v2, v3, middle, (v2 + v3) / 2, (v3 + v0) / 2))
        return interpolate((v0, v1, v2, (v0 + v1) / 2, (v1 + v2) / 2, middle))
    m01, m12, m20 = values[3:]
    return (
        v0,
        4 * m01 - 3 * v0 - v1,
        4 * m20 - 3 * v0 - v2,
        2 * (v0 + v1) - 4 * m01,
        4 * (v0 + m12 - m01 - m20),
        2 * (v0 + v2) - 4 * m20,
    )


def _about(x: mpq, y: mpq, peak: mpq, xx: mpq, xy: mpq, yy: mpq) -> tuple[mpq, ...]:
    """The polynomial with this quadratic part that is stationary at (x, y), with the value `peak`."""
    return peak + (xx * x + xy * y) * x + yy * y * y, -2 * xx * x - xy * y, -xy * x - 2 * yy * y, xx, xy, yy
