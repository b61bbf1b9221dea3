"""A user's program, which `mypy` checks with the source. Each `type: ignore` marks an error that mypy must find."""

from decimal import Decimal
from fractions import Fraction
from typing import assert_type

import numpy as np

import robustconic as rc
from robustconic import fem, x, y
from robustconic.typing import Floats

DISC = "x^2 + y^2 <= 1"
TRIANGLE = [(0, 0), (2, 0), (0, 2)]
CELLS = np.array([TRIANGLE, TRIANGLE], float)
GRID = rc.Grid(np.linspace(0, 1, 3), [0, Fraction(1, 3), 1])
MESH = rc.Mesh(TRIANGLE, [[0, 1, 2]], {"T": [0, 1, 2.5]})


def test_what_the_types_allow_runs() -> None:
    assert_type(rc.integrate(DISC, TRIANGLE), float)
    assert_type(rc.integrate(1 - x**2 - y**2, TRIANGLE, x * y, between=(0, Decimal("0.5"))), float)
    assert_type(rc.integrate(DISC, CELLS, total=True), float)
    assert_type(rc.integrate(DISC, triangles=CELLS, total=True, workers=2, engine="exact"), float)
    assert_type(rc.integrate(rc.circle((0, 0), 1) & ~rc.rectangle((0, 0), 1, 1), GRID, total=True), float)
    assert_type(rc.integrate(MESH.field("T") >= 1, MESH, MESH.field("T"), total=True), float)
    assert_type(rc.integrate(GRID.nodal(np.eye(3)), GRID, total=True), float)
    assert_type(rc.integrate(DISC, rc.Segments((0, 0), TRIANGLE), total=True), float)
    assert_type(rc.integrate(DISC, rc.CurvedTriangles([*TRIANGLE, (1, 0), (1, 1.5), (0, 1)]), total=True), float)
    assert_type(rc.enclose(DISC, CELLS, total=True), rc.Enclosure)
    assert_type(rc.enclose(DISC, TRIANGLE, digits=30), rc.Enclosure)
    assert_type((x >= 0) | (y < 1), rc.Region)
    assert_type(x * y + 1, rc.Polynomial)
    assert_type(rc.quadrature(DISC, CELLS, 2), rc.Rule)
    assert_type(fem.mass_matrices(rc.region(DISC) & (y >= 0), TRIANGLE), Floats)
    assert_type(rc.interface_quadrature(DISC, CELLS, 2), rc.InterfaceRule)
    assert_type(rc.explain(DISC, TRIANGLE), rc.Explanation)
    assert_type(rc.orientation((0, 0), (1, 0), (0, 1)), int)
    assert_type(rc.subdivide(DISC, TRIANGLE), list[rc.Piece])
    areas: Floats = rc.integrate(DISC, GRID, rc.PerCell(np.ones((2, 2))))
    assert np.array_equal(areas, rc.integrate(DISC, GRID))


def what_the_types_refuse() -> None:
    rc.integrate(print, TRIANGLE)  # type: ignore[call-overload]
    rc.integrate(DISC, TRIANGLE, lambda x, y: x)  # type: ignore[call-overload]
    rc.integrate(DISC, "plate.msh")  # type: ignore[arg-type]
    rc.integrate(DISC, TRIANGLE, engine="fast")  # type: ignore[call-overload]
    rc.integrate(DISC, TRIANGLE, totl=True)  # type: ignore[call-overload]
    len(rc.integrate(DISC, CELLS, total=True))  # type: ignore[arg-type]
    len(rc.integrate(DISC, GRID).shap)  # type: ignore[union-attr]
    rc.enclose(None, TRIANGLE)  # type: ignore[call-overload]
    rc.moments(print, TRIANGLE, 2)  # type: ignore[arg-type]
    rc.quadrature(DISC, TRIANGLE, 2.5)  # type: ignore[arg-type]
    rc.subdivide(print, TRIANGLE)  # type: ignore[arg-type]
    rc.circle("origin", 1)  # type: ignore[arg-type]
    rc.orientation("a", "b", "c")  # type: ignore[arg-type]
    rc.read_mesh(3)  # type: ignore[arg-type]
